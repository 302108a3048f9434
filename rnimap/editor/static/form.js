// The form of the selected item. It is built when the selection changes, and only refreshed as values do.

import { button, fill, node, typed, words } from "../../outputs/pages/static/page.js";
import { canDeleteVertex, deleteVertex } from "./edits.js";
import { propertyField } from "./fields.js";
import { footingField } from "./footing.js";
import { antennaOf, assumedNames, confirmed, hasPower, isBlank, isKnown, kindOf, propertiesOf, propertyOf, siteOf, valueOf, withValue } from "./properties.js";
import { lengthFields, positionFields, vertexFields } from "./shapeform.js";
import { itemsOf, on, replaceItems, selected, state } from "./store.js";

const GUYS = ["guy_count", "guy_radius_m", "guy_azimuth_deg", "guy_height_m"];
const BEAM = ["size_m", "azimuth_deg", "tilt_deg", "electrical_tilt_deg", "steering_deg", "beamwidth_deg", "vertical_beamwidth_deg", "pattern", "pattern_angles"];
const FILING = ["site", "antenna", "role", "radiating"];
/** For each kind: the fields always shown, those shown when they hold a value, and the rest, which are under "More". */
const FORMS = {
  antenna: [
    ["name", "height_m", "power_w", "gain_dbi", "frequency_mhz", "duty"],
    ["eirp_w", "erp_w", "base_height_m", "loss_db", ...BEAM, ...GUYS, "nec_model"],
    ["k", "antenna_kind", "transmitter", ...FILING],
  ],
  support: [["name", "height_m", "base_height_m"], [...GUYS, "power_w", "frequency_mhz"], FILING],
  passive: [["name", "height_m"], ["base_height_m"], FILING],
  place: [["name", "height_m", "base_height_m"], [], []],
};

/** The properties at the top of the form, those that follow because they hold a value, and those under "More". */
function namesFor(item) {
  const [always, ifGiven, rest] = FORMS[kindOf(item)], isGiven = (name) => !isBlank(valueOf(item, name));
  const given = ifGiven.filter(isGiven), more = [...ifGiven.filter((name) => !isGiven(name)), ...rest];
  const bandStandsIn = always.includes("frequency_mhz") && isGiven("band") && !isGiven("frequency_mhz");
  return bandStandsIn ? [always.with(always.indexOf("frequency_mhz"), "band"), given, ["frequency_mhz", ...more]] : [always, given, more];
}

const grid = (fields) => node("div", "grid", ...fields.map((field) => field.element));

function defaultsNotice() {
  const confirm = button("", words.confirm, () => {
    replaceItems(antennaOf(selected()).map((each) => confirmed(each)));
    document.getElementById("field-name").focus();
  });
  const element = node("div", "defaults", node("span", "", words.defaults), confirm);
  return { element, refresh: (item) => (element.hidden = !antennaOf(item).some((each) => assumedNames(each).length)) };
}

/** Saved as one `transmitter` for the site's antennas, so that the command line counts them the same way. */
function oneAtATime() {
  const emitters = (item) => itemsOf("sites").filter((each) => siteOf(item) && siteOf(each) === siteOf(item) && hasPower(each));
  const box = Object.assign(node("input", ""), { type: "checkbox" }), element = node("label", "switch", box, words.one_at_a_time);
  box.onchange = () => replaceItems(emitters(selected()).flatMap((each) => withValue(each, "transmitter", box.checked ? "TX" : null)));
  function refresh(item) {
    const transmitters = emitters(item).map((each) => valueOf(each, "transmitter"));
    element.hidden = transmitters.length < 2 || kindOf(item) !== "antenna";
    box.checked = transmitters.every((each) => !isBlank(each) && each === transmitters[0]);
  }
  return { element, refresh };
}

function vertexBox(fields) {
  const remove = Object.assign(button("", words.delete_point, deleteVertex), { hidden: !canDeleteVertex() });
  return node("fieldset", "", node("legend", "", fill(words.point, { number: state.vertex.index + 1 })), grid(fields), remove);
}

function keptProperties(item) {
  const names = Object.keys(propertiesOf(item)).filter((header) => !isKnown(item, header));
  return names.length > 0 && node("p", "quiet", `${words.kept} `, typed(names.join(", ")));
}

export function addForm() {
  const form = document.getElementById("form"), body = document.getElementById("fields"), problems = document.getElementById("form-errors");
  let parts = [], checked = [], builtFor = null;

  function build(item) {
    const [first, given, more] = namesFor(item).map((names) => names.map((name) => propertyField(item, name)));
    const [lengths, position] = [lengthFields(item), state.vertex ? [] : positionFields(item)], ofVertex = state.vertex ? vertexFields(item, state.vertex) : [];
    const [notice, together] = [defaultsNotice(), oneAtATime()], footing = item.part === "places" ? [footingField()] : [];
    const folded = node("details", "", node("summary", "", words.more_fields), grid([...position, ...more]), keptProperties(item));
    body.replaceChildren(...[notice.element, state.vertex && vertexBox(ofVertex), grid([...footing, ...first.toSpliced(2, 0, ...lengths), ...given]), together.element, folded].filter((each) => each));
    checked = [...first, ...given, ...more];
    parts = [...checked, ...lengths, ...position, ...ofVertex, ...footing, notice, together];
  }

  /** A fault whose property has no field stands at the top of the form. */
  function showFaults() {
    const own = state.faults.filter((fault) => fault.key === state.selectedKey);
    const fieldOf = (fault) => checked.find((field) => propertyOf(field.name) === propertyOf(fault.property.replace(/^gain$/, "gain_dbi")));
    for (const field of checked) field.showError(own.filter((fault) => fieldOf(fault) === field).map((fault) => fault.message).join(" "));
    problems.replaceChildren(...own.filter((fault) => !fieldOf(fault)).map((fault) => node("p", "error", fill(words.pair, { label: fault.property, text: fault.message }))));
  }

  function refresh() {
    const item = selected(), subject = item && JSON.stringify([item.key, state.vertex]);
    form.hidden = !item;
    if (item && subject !== builtFor) build(item);
    builtFor = subject;
    if (!item) return;
    parts.forEach((part) => part.refresh(item));
    showFaults();
  }

  form.onsubmit = (event) => event.preventDefault();
  on("items selection answer", refresh);
}
