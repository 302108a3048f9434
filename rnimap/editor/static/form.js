// The form of the selected item. It is built when the selection changes, and only refreshed as values do.

import { button, fill, node, typed, words } from "../../outputs/pages/static/page.js";
import { bandTable, sectorNameField } from "./bandtable.js";
import { canDeleteVertex, deleteVertex } from "./edits.js";
import { propertyField } from "./fields.js";
import { footingField } from "./footing.js";
import { isKnown, propertiesOf, propertyOf } from "./headers.js";
import { antennaOf, assumedNames, bandOf, confirmed, hasPower, isAssumed, isBandProperty, isBlank, kindOf, rowsOf, sharingSectors, siteOf, valueOf, withValue } from "./properties.js";
import { isSector } from "./sectors.js";
import { lengthFields, positionFields, vertexFields } from "./shapeform.js";
import { itemsOf, on, replaceItems, selected, state } from "./store.js";

const GUYS = ["guy_count", "guy_radius_m", "guy_azimuth_deg", "guy_height_m"];
const BEAM = ["size_m", "azimuth_deg", "tilt_deg", "electrical_tilt_deg", "steering_deg", "beamwidth_deg", "vertical_beamwidth_deg", "pattern", "pattern_angles"];
const FILING = ["site", "antenna", "role", "radiating"];
/** For each kind: the fields always shown, those shown when they hold a value, and the rest, which are under "More". */
const FORMS = {
  antenna: [
    ["name", "height_m", "power_w", "gain_dbi", "frequency_mhz", "duty", "feeder", "feeder_m", "callsign"],
    ["eirp_w", "erp_w", "base_height_m", "loss_db", ...BEAM, ...GUYS, "nec_model", "system"],
    ["k", "antenna_kind", "transmitter", ...FILING],
  ],
  sector: [["name", "height_m", "azimuth_deg"], ["base_height_m"], ["frequency_mhz", ...BEAM.filter((name) => name !== "azimuth_deg"), "erp_w", "loss_db", "duty", "k", "antenna_kind", "site", "antenna"]],
  support: [["name", "height_m", "base_height_m"], [...GUYS, "power_w", "frequency_mhz"], FILING],
  passive: [["name", "height_m"], ["base_height_m"], FILING],
  place: [["name", "height_m", "base_height_m"], [], []],
};

/** The properties at the top of the form, those that follow because they hold a value, and those under "More". */
function namesFor(item) {
  const [always, ifGiven, rest] = FORMS[isSector(item) ? "sector" : kindOf(item)], isGiven = (name) => !isBlank(valueOf(item, name));
  const given = ifGiven.filter(isGiven), more = [...ifGiven.filter((name) => !isGiven(name)), ...rest];
  const bandStandsIn = always.includes("frequency_mhz") && isGiven("band") && !isGiven("frequency_mhz");
  return bandStandsIn ? [always.with(always.indexOf("frequency_mhz"), "band"), given, ["frequency_mhz", ...more]] : [always, given, more];
}

const grid = (fields) => node("div", "grid", ...fields.map((field) => field.element));

/** The form shows one value for all of these. */
const shownWith = (item) => rowsOf(item).flatMap(antennaOf);

/** Confirming a sector confirms the bands that others share with it, but not where those point. */
function confirmAll(item) {
  const sharers = sharingSectors(item).slice(1).flat();
  replaceItems([...shownWith(item).map((each) => confirmed(each)), ...sharers.map((row) => confirmed(row, assumedNames(row).filter(isBandProperty)))]);
}

function defaultsNotice() {
  const confirm = button("", words.confirm, () => {
    confirmAll(selected());
    document.getElementById("field-name").focus();
  });
  const element = node("div", "defaults", node("span", "", words.defaults), confirm);
  return { element, refresh: (item) => (element.hidden = !shownWith(item).some((each) => assumedNames(each).length)) };
}

/** Saved as one `transmitter` for the site's antennas, so that the command line counts them the same way. */
function oneAtATime() {
  const emitters = (item) => itemsOf("sites").filter((each) => siteOf(item) && siteOf(each) === siteOf(item) && hasPower(each));
  const box = Object.assign(node("input", ""), { type: "checkbox" }), element = node("label", "switch", box, words.one_at_a_time);
  box.onchange = () => replaceItems(emitters(selected()).flatMap((each) => withValue(each, "transmitter", box.checked ? "TX" : null)));
  function refresh(item) {
    const transmitters = emitters(item).map((each) => valueOf(each, "transmitter"));
    element.hidden = transmitters.length < 2 || kindOf(item) !== "antenna" || emitters(item).some(isSector);
    box.checked = transmitters.every((each) => !isBlank(each) && each === transmitters[0]);
  }
  return { element, refresh };
}

function vertexBox(fields) {
  const remove = Object.assign(button("", words.delete_point, deleteVertex), { hidden: !canDeleteVertex() });
  return node("fieldset", "", node("legend", "", fill(words.point, { number: state.vertex.index + 1 })), grid(fields), remove);
}

function keptProperties(item) {
  const names = Object.keys(propertiesOf(item)).filter((header) => !isKnown(item, header) && header !== "callsign");
  return names.length > 0 && node("p", "quiet", `${words.kept} `, typed(names.join(", ")));
}

/** What the folded fields hold may differ from band to band, so their heading names the one in hand. */
function foldHeading(fields) {
  const title = node("span", ""), badge = node("span", "badge", words.has_defaults);
  function refresh(item) {
    title.textContent = rowsOf(item).length > 1 ? fill(words.more_of_band, { band: bandOf(item) }) : words.more_fields;
    badge.hidden = !fields.some((field) => isAssumed(item, field.name));
  }
  return { element: node("summary", "", title, badge), refresh };
}

export function addForm() {
  const form = document.getElementById("form"), body = document.getElementById("fields"), problems = document.getElementById("form-errors");
  let parts = [], checked = [], builtFor = null;
  const fieldOf = (fault) => fault.key === state.selectedKey && checked.find((field) => propertyOf(field.name) === propertyOf(fault.property.replace(/^gain$/, "gain_dbi")));

  function build(item) {
    const fieldFor = (name) => (name === "name" && isSector(item) ? sectorNameField(item) : propertyField(item, name));
    const [first, given, more] = namesFor(item).map((names) => names.map(fieldFor));
    const [lengths, position] = [lengthFields(item), state.vertex ? [] : positionFields(item)], ofVertex = state.vertex ? vertexFields(item, state.vertex) : [];
    const footing = item.part === "places" ? [footingField()] : [], bands = isSector(item) ? [bandTable(fieldOf)] : [];
    const [notice, together, heading] = [defaultsNotice(), oneAtATime(), foldHeading(more)];
    const shown = grid([...footing, ...first.toSpliced(2, 0, ...lengths), ...given, ...bands]);
    const folded = node("details", "", heading.element, grid([...position, ...more]), keptProperties(item));
    shown.classList.toggle("sector", isSector(item));
    body.replaceChildren(...[notice.element, state.vertex && vertexBox(ofVertex), shown, together.element, folded].filter((each) => each));
    checked = [...first, ...given, ...more];
    parts = [...checked, ...lengths, ...position, ...ofVertex, ...footing, ...bands, notice, together, heading];
  }

  /** A fault whose property has no field stands at the top of the form or, in a sector, under its table. */
  function showFaults(item) {
    const own = state.faults.filter((fault) => fault.key === item.key), homeless = isSector(item) ? [] : own.filter((fault) => !fieldOf(fault));
    for (const field of checked) field.showError(own.filter((fault) => fieldOf(fault) === field).map((fault) => fault.message).join(" "));
    problems.replaceChildren(...homeless.map((fault) => node("p", "error", fill(words.pair, { label: fault.property, text: fault.message }))));
  }

  function refresh() {
    const item = selected(), subject = item && JSON.stringify([item.sector ?? item.key, isSector(item), state.vertex]);
    form.hidden = !item;
    if (item && subject !== builtFor) build(item);
    builtFor = subject;
    if (!item) return;
    parts.forEach((part) => part.refresh(item));
    showFaults(item);
  }

  form.onsubmit = (event) => event.preventDefault();
  on("items selection answer", refresh);
}
