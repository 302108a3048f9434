// The switches over the results. They stand for options of the command line, and are not saved in the file.

import { data } from "../../outputs/pages/static/page.js";
import { announce, on, state } from "./store.js";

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
  on("answer", () => (document.getElementById("choice-error").textContent = state.faults.find((fault) => fault.part === "choices")?.message ?? ""));
}
