// The switches over the results. They stand for options of the command line, and are not saved in the file.

import { data } from "../../outputs/pages/static/page.js";
import { hasPower, isBlank, ownValue } from "./properties.js";
import { announce, itemsOf, on, state } from "./store.js";

export function choose(changes) {
  state.choices = { ...state.choices, ...changes };
  announce("choices");
}

export function addChoices() {
  const controls = [...document.querySelectorAll("[data-choice]")], property = (control) => (control.type === "checkbox" ? "checked" : "value");
  for (const control of controls) {
    const name = control.dataset.choice;
    control.oninput = () => choose({ [name]: control[property(control)], ...(name === "thresholds" && { compare: true }) });
  }
  state.choices = data.choices;
  on("choices", () => controls.forEach((control) => (control[property(control)] = state.choices[control.dataset.choice])));
  // Typical values are offered only where they have something to fill.
  const lacksValues = (item) => !isBlank(ownValue(item, "system")) && !(hasPower(item) && ownValue(item, "beamwidth_deg"));
  on("items choices", () => (document.querySelector('[data-choice="typical"]').parentElement.hidden = !(state.choices.typical || itemsOf("sites").some(lacksValues))));
  on("answer", () => (document.getElementById("choice-error").textContent = state.faults.find((fault) => fault.part === "choices")?.message ?? ""));
}
