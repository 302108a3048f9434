// The form's controls. Each is { element, name, refresh(item), showError(text) }, and edits the selected item.

import { button, data, node, words } from "../../outputs/pages/static/page.js";
import { unitOf } from "./headers.js";
import { textOf } from "./numbers.js";
import { headerOf, isAssumed, isBlank, storedValue, valueOf, withValue } from "./properties.js";
import { isSector } from "./sectors.js";
import { endStep, replaceItems, selected } from "./store.js";

/** A place may have its own words for a property. */
const phrase = (section, item, name) => data.labels[section][`${item.part}_${name}`] ?? data.labels[section][name];

/** A control under its label, with its help and a place for its error. `ownUnit` is the one that the file's name for it gives. */
export function labelled(item, name, control, ownUnit) {
  const id = `field-${name}`, [title, unit] = phrase("form", item, name).split(" | "), help = phrase("form_help", item, name);
  const detail = ownUnit ?? unit, badge = Object.assign(node("span", "badge", words.default), { hidden: true });
  const label = Object.assign(node("label", "", title, detail && node("span", "unit", ` (${detail})`)), { htmlFor: id });
  const error = Object.assign(node("p", "error"), { id: `${id}-error`, role: "alert" });
  Object.assign(control, { id, autocomplete: "off", spellcheck: false });
  control.setAttribute("aria-describedby", `${id}-error ${id}-help`);
  const element = node("div", "field", node("div", "title", label, badge), control, error, help && Object.assign(node("p", "help", help), { id: `${id}-help` }));
  return {
    element, name,
    markDefault(isDefault) {
      element.classList.toggle("default", isDefault);
      badge.hidden = !isDefault;
    },
    showError(text) {
      if (error.textContent !== text) error.textContent = text;
      control.setAttribute("aria-invalid", Boolean(text));
      if (text) element.closest("details")?.setAttribute("open", "");
    },
  };
}

/** Never under the user's fingers: "1," is on its way to "1,5". */
export function showValue(input, value, name) {
  if (textOf(storedValue(input.value, name)) !== textOf(value)) input.value = textOf(value);
}

function textField(item, name) {
  const header = headerOf(item, name), input = node("input", "");
  const field = labelled(item, name, input, unitOf(item, header));
  field.set = (value, step) => replaceItems(withValue(selected(), name, value, header), step);
  input.placeholder = phrase("form_blank", item, name) ?? "";
  input.oninput = () => field.set(storedValue(input.value, name), `type ${item.key} ${name}`);
  input.onblur = endStep;
  field.refresh = (current) => {
    showValue(input, valueOf(current, name), name);
    field.markDefault(isAssumed(current, name));
  };
  return field;
}

/** A text field with a button for each usual name, which adds it to the list or takes it out. */
function fieldWithChips(item, name, names) {
  const field = textField(item, name), refreshText = field.refresh;
  const listed = (current) => textOf(valueOf(current, name)).split(";").map((text) => text.trim()).filter((text) => text);
  const chips = names.map((chip) => button("chip", chip, () => {
    const present = listed(selected());
    field.set((present.includes(chip) ? present.filter((text) => text !== chip) : [...present, chip]).join("; ") || null);
  }));
  field.element.classList.add("wide");
  field.element.querySelector(".error").after(node("div", "chips", ...chips));
  field.refresh = (current) => {
    refreshText(current);
    chips.forEach((chip, index) => chip.setAttribute("aria-pressed", listed(current).includes(names[index])));
  };
  return field;
}

/** `options` are pairs of a value and its label. A value of the file's own is offered too. */
function choiceField(item, name, options) {
  const own = valueOf(item, name), select = node("select", ""), field = labelled(item, name, select);
  const offered = isBlank(own) || options.some(([value]) => value === own) ? options : [...options, [own, textOf(own)]];
  select.append(...offered.map(([, label]) => new Option(label)));
  select.onchange = () => replaceItems(withValue(selected(), name, offered[select.selectedIndex][0]));
  field.refresh = (current) => (select.selectedIndex = Math.max(offered.findIndex(([value]) => value === valueOf(current, name)), 0));
  return field;
}

export function propertyField(item, name) {
  if (name === "feeder") return choiceField(item, name, [[null, words.no_cable], ...data.cables.map((cable) => [cable, cable])]);
  if (isSector(item) && ["frequency_mhz", "duty"].includes(name)) return textField(item, name); // an amateur's buttons do not suit it
  if (name === "frequency_mhz" || name === "band") return fieldWithChips(item, name, data.bands);
  if (name === "duty") return fieldWithChips(item, name, data.modes);
  if (name === "pattern_angles") return choiceField(item, name, [[null, words.either_way], ...["clockwise", "counterclockwise"].map((way) => [way, words[way]])]);
  if (name === "role") return choiceField(item, name, [[null, "—"], ...Object.keys(data.styles.roles).map((role) => [role, data.labels.role[role]])]);
  if (name === "radiating") return choiceField(item, name, [[null, words.radiates], [false, words.passive]]);
  if (name === "antenna_kind") return choiceField(item, name, [[null, "—"], ...["panel", "dish", "small"].map((kind) => [kind, words[kind]])]);
  return textField(item, name);
}
