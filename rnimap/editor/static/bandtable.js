// The form of a sector: its name, and a table with a row for each band.

import { button, data, fill, node, words } from "../../outputs/pages/static/page.js";
import { ask } from "./api.js";
import { labelled, showValue } from "./fields.js";
import { propertyOf, unitOf } from "./headers.js";
import { openPasting } from "./pasting.js";
import { assumedNames, bandOf, headerOf, isAssumed, isBlank, ownValue, rowsOf, sharingSectors, siteOf, storedValue, withValue } from "./properties.js";
import { addBand, bandPropertiesOf, named, removeBands, sectorName, sectorsOfSite, setBand, shareBands } from "./sectors.js";
import { endStep, itemOf, replaceItems, select, selected, state } from "./store.js";
import { whileReading } from "./typing.js";

const COLUMNS = ["power_w", "eirp_w", "gain_dbi", "tilt_deg"];
const BAND_NAMES = ["frequency_mhz", "band", "system"];
const rows = () => rowsOf(selected());

export function sectorNameField(item) {
  const input = node("input", ""), field = labelled(item, "name", input);
  input.oninput = () => replaceItems(rows().map((row) => named(row, input.value.trim())), `name ${item.key}`);
  input.onblur = endStep;
  field.refresh = (current) => input.value.trim() === sectorName(rowsOf(current)[0]) || (input.value = sectorName(rowsOf(current)[0]));
  return field;
}

/** A row that gives an electrical tilt, or an ERP, shows that in the column. */
function nameIn(row, column) {
  const other = { tilt_deg: "electrical_tilt_deg", eirp_w: "erp_w" }[column];
  return other && !isBlank(ownValue(row, other)) ? other : column;
}

/** The title and the unit of what this row shows in the column. */
function labelIn(row, name) {
  const [title, usualUnit] = data.labels.form[name].split(" | ");
  return [title, unitOf(row, headerOf(row, name)) ?? usualUnit];
}

/** After the first row. A cell that holds something else says so itself. */
const headingOf = (column) => labelIn(rows()[0], nameIn(rows()[0], column));

/** Another band has other typical values, so the server completes the row anew. What the user gave stays. */
async function takeBand(key, text) {
  const row = itemOf(key), dropped = [...BAND_NAMES, "assumed", ...assumedNames(row).map(propertyOf)];
  const stated = Object.fromEntries(Object.entries(bandPropertiesOf(row)).filter(([header]) => !dropped.includes(propertyOf(header))));
  const [band] = await ask("bands", { rows: [{ band: String(storedValue(text, "frequency_mhz") ?? ""), stated }] });
  if (itemOf(key) === row) setBand(row, band);
  else if (itemOf(key)) await takeBand(key, text); // the user has typed in the row meanwhile
}

function bandCell(index) {
  const input = Object.assign(node("input", "read-later"), { ariaLabel: fill(words.band_number, { number: index + 1 }) });
  let shown = null;
  input.onchange = () => whileReading(takeBand(rows()[index].key, input.value).catch(() => input.setAttribute("aria-invalid", true)));
  function refresh(row) {
    if (bandOf(row) !== shown) input.value = shown = bandOf(row);
    return BAND_NAMES;
  }
  return { input, refresh };
}

function valueCell(index, column) {
  const input = node("input", "");
  let name = column;
  input.oninput = () => replaceItems(withValue(rows()[index], name, storedValue(input.value, name)), `type ${rows()[index].key} ${name}`);
  input.onblur = endStep;
  function refresh(row) {
    if (document.activeElement !== input) name = nameIn(row, column);
    const [title, unit] = labelIn(row, name), label = `${title} (${unit})`, isAsHeading = String([title, unit]) === String(headingOf(column));
    showValue(input, ownValue(row, name), name);
    input.classList.toggle("default", isAssumed(row, name));
    input.ariaLabel = input.title = `${bandOf(row)}, ${label}`;
    input.parentElement.dataset.holds = isAsHeading ? "" : label;
    return [propertyOf(name)];
  }
  return { input, refresh };
}

function bandLine(index) {
  const cells = [bandCell(index), ...COLUMNS.map((column) => valueCell(index, column))];
  const remove = Object.assign(button("remove", "×", () => removeBands([index])), { ariaLabel: words.remove_band, title: words.remove_band });
  const element = node("tr", "", ...cells.map(({ input }) => node("td", "", input)), node("td", "", remove));
  cells.forEach(({ input }) => Object.assign(input, { autocomplete: "off", spellcheck: false, onfocus: () => select(rows()[index].key) }));
  function refresh(row, faults) {
    element.classList.toggle("current", row.key === state.selectedKey);
    remove.disabled = rows().length < 2;
    for (const cell of cells) {
      const properties = cell.refresh(row);
      cell.input.setAttribute("aria-invalid", faults.some((fault) => fault.key === row.key && properties.includes(propertyOf(fault.property))));
    }
  }
  return { element, refresh };
}

function bandChips() {
  const indexesOf = (band) => rows().flatMap((row, index) => (bandOf(row).match(/\d+/g)?.filter((figure) => figure.length > 1).join() === band ? [index] : []));
  const chips = Object.entries(data.mobileBands).map(([band, properties]) => [band, button("chip", band, () => (indexesOf(band).length ? removeBands(indexesOf(band)) : addBand(properties)))]);
  function refresh() {
    for (const [band, chip] of chips) {
      chip.setAttribute("aria-pressed", indexesOf(band).length > 0);
      chip.disabled = indexesOf(band).length === rows().length; // a sector keeps one band at least
    }
  }
  return { element: node("div", "chips", ...chips.map(([, chip]) => chip)), refresh };
}

function sharingSwitch() {
  const box = Object.assign(node("input", ""), { type: "checkbox", onchange: () => shareBands(box.checked) });
  const element = node("label", "switch", box, words.share_bands);
  function refresh(item) {
    const [all, sharing] = [sectorsOfSite(item).length, sharingSectors(item).length];
    element.hidden = all < 2 || !siteOf(item);
    Object.assign(box, { checked: sharing === all, indeterminate: sharing > 1 && sharing < all });
  }
  return { element, refresh };
}

/** It shows the faults of every row, but for those that `hasField` says are shown beside a field. */
export function bandTable(hasField) {
  const heading = ([title, unit]) => node("th", "", title, node("span", "unit", ` ${unit}`));
  const head = node("tr", ""), body = node("tbody", ""), errors = node("div", ""), chips = bandChips(), sharing = sharingSwitch();
  const table = node("table", "", node("thead", "", head), body);
  const actions = node("div", "row-actions", sharing.element, button("", words.paste_rows, () => openPasting(selected())));
  const element = node("div", "field wide bands", node("div", "title", words.bands_together), chips.element, table, errors, actions);
  const lines = [];

  table.onpaste = (event) => {
    const text = event.clipboardData.getData("text");
    if (!/\S\s*[\t\n]\s*\S/.test(text)) return; // one cell
    event.preventDefault();
    openPasting(selected(), text);
  };

  function refresh(item) {
    const shown = rowsOf(item), rowOf = (fault) => shown.find((row) => row.key === fault.key), faults = state.faults.filter(rowOf);
    head.replaceChildren(...[data.labels.form.row_band.split(" | "), ...COLUMNS.map(headingOf)].map(heading), node("td", ""));
    lines.splice(shown.length).forEach((line) => line.element.remove());
    while (lines.length < shown.length) body.append(lines[lines.push(bandLine(lines.length)) - 1].element);
    shown.forEach((row, index) => lines[index].refresh(row, faults));
    errors.replaceChildren(...faults.filter((fault) => !hasField(fault)).map((fault) => node("p", "error", fill(words.pair, { label: bandOf(rowOf(fault)), text: fault.message }))));
    chips.refresh();
    sharing.refresh(item);
  }
  return { element, refresh };
}
