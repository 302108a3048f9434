// The dialog that turns a pasted table into sectors, or into the rows of one. The user sees how each column is read.

import { data, node, typed, words } from "../../outputs/pages/static/page.js";
import { addSectors, sectorsAt } from "./adding.js";
import { ask } from "./api.js";
import { geometryOf } from "./edits.js";
import { POWERS, ownValue, sharingSectors, storedValue } from "./properties.js";
import { replaceSectors, setBands } from "./sectors.js";
import { itemOf, select } from "./store.js";

const OF_SECTOR = ["name", "azimuth_deg", "height_m"];
const OFFERED = [
  "band", "azimuth_deg", "height_m", "eirp_w", "eirp_w dBW", "eirp_w dBm", "eirp_w kW", "power_w", "power_w dBm", "power_w dBW", "erp_w", "erp_w dBW",
  "gain_dbi", "gain_dbi dBd", "tilt_deg", "electrical_tilt_deg", "beamwidth_deg", "vertical_beamwidth_deg", "loss_db", "name",
];
const UNSAID = "?", LEFT_OUT = "";
const byId = (id) => document.getElementById(id);
let table = null, target = null, place = null;

/** A choice is a property, followed by a unit unless that is the usual one. */
function choiceLabel(choice) {
  const [name, unit] = choice.split(" "), [title, usualUnit] = data.labels.form[name === "band" ? "row_band" : name].split(" | ");
  return unit || usualUnit ? `${title} (${unit ?? usualUnit})` : title;
}

function columnChooser({ header, holds, unit }, index) {
  const guess = holds === null ? UNSAID : `${holds} ${unit}`.trim(), choices = [...new Set([...OFFERED, ...(holds ? [guess] : [])])];
  const chooser = node("select", "", guess === UNSAID && new Option(words.choose_column, UNSAID), new Option(words.left_out, LEFT_OUT), ...choices.map((each) => new Option(choiceLabel(each), each)));
  return Object.assign(chooser, { value: guess, ariaLabel: header || String(index + 1), onchange: showAdvice });
}

const chosenColumns = () => [...byId("pasted").querySelectorAll("select")].map((chooser) => chooser.value.split(" "));

/** What stands in the way, if anything. */
function advice() {
  const names = chosenColumns().map(([name]) => name), values = names.filter((name) => ![LEFT_OUT, "band", "name"].includes(name));
  if (names.includes(UNSAID)) return words.say_columns;
  if (new Set(values).size < values.length) return words.column_twice;
  return names.some((name) => name === "band" || POWERS.includes(name)) ? "" : words.needs_band_or_power;
}

function showAdvice() {
  byId("pasted").querySelectorAll("select").forEach((chooser) => chooser.setAttribute("aria-invalid", chooser.value === UNSAID));
  byId("paste-error").textContent = table ? advice() : "";
  byId("paste-accept").disabled = !table || Boolean(advice());
}

async function preview() {
  const text = byId("paste-text").value;
  table = null;
  showAdvice();
  const reply = text.trim() ? await ask("table", { text }).catch((error) => error) : {};
  if (text !== byId("paste-text").value) return;
  table = reply.rows ? reply : null;
  const headings = table?.columns.map((column, index) => node("th", "", typed(column.header), columnChooser(column, index))) ?? [];
  const lines = table?.rows.map((cells) => node("tr", "", ...cells.map((cell) => node("td", "", typed(cell))))) ?? [];
  byId("pasted").replaceChildren(node("thead", "", node("tr", "", ...headings)), node("tbody", "", ...lines));
  showAdvice();
  if (reply.message) byId("paste-error").textContent = reply.message;
}

/** A row's values by property. Several columns may make up its band, or its name. */
function valuesOf(cells, columns) {
  const values = {};
  for (const [index, [name, unit]] of columns.entries()) {
    if (name === LEFT_OUT || !cells[index]) continue;
    const text = unit && /\d$/.test(cells[index]) ? `${cells[index]} ${unit}` : cells[index];
    values[name] = ["band", "name"].includes(name) ? `${values[name] ?? ""} ${text}`.trim() : storedValue(text, name);
  }
  return values;
}

/** Each is { name, shared, bands }. A row with none of a sector's values is under merged cells, and joins the one above. */
async function pastedSectors() {
  const columns = chosenColumns(), rows = table.rows.map((cells) => valuesOf(cells, columns)).filter((row) => Object.keys(row).length);
  const only = (row, isWanted) => Object.fromEntries(Object.entries(row).filter(([name]) => isWanted(name)));
  const asked = rows.map((row) => ({ band: row.band ?? "", stated: only(row, (name) => name !== "band" && !OF_SECTOR.includes(name)) }));
  const bands = await ask("bands", { rows: asked }), sectors = new Map();
  let above = {};
  for (const [index, row] of rows.entries()) {
    const own = only(row, (name) => OF_SECTOR.includes(name));
    above = "azimuth_deg" in own || "height_m" in own ? own : { ...above, ...own };
    const { name, ...shared } = above, identity = JSON.stringify(OF_SECTOR.map((each) => above[each]));
    if (!sectors.has(identity)) sectors.set(identity, { name, shared, bands: [] });
    sectors.get(identity).bands.push(bands[index]);
  }
  return [...sectors.values()];
}

/** A table that says where its panels point, or how high they are, replaces the sector and those that share its bands. */
function pasteOver(item, sectors) {
  select(item.key);
  if (sectors.every(({ shared }) => !Object.keys(shared).length)) return setBands(sectors.flatMap(({ bands }) => bands));
  const replaced = sharingSectors(item).flat(), inherited = { height_m: ownValue(item, "height_m") ?? undefined };
  const completed = sectors.map((sector) => ({ ...sector, shared: { ...inherited, ...sector.shared } }));
  return replaceSectors([[replaced, sectorsAt(geometryOf(item), ownValue(item, "site") ?? undefined, completed, { replaced })]]);
}

async function accept() {
  try {
    const sectors = await pastedSectors();
    if (!byId("pasting").open) return; // it was cancelled, or accepted twice, while the server answered
    byId("pasting").close();
    if (itemOf(target?.key)) pasteOver(itemOf(target.key), sectors);
    else place((position) => addSectors(position, sectors));
  } catch (error) {
    byId("paste-error").textContent = error.message;
  }
}

/** Over the rows of this item or, with none, for a new site. */
export function openPasting(item, text = "") {
  target = item;
  byId("paste-text").value = text;
  byId("paste-accept").textContent = item ? words.replace_rows : words.put_table;
  byId("pasting").showModal();
  preview();
}

/** `askPosition(add)` has the user click the map, and then calls `add` with that position. */
export function addPasting(askPosition) {
  place = askPosition;
  byId("paste-text").oninput = preview;
  byId("paste-accept").onclick = accept;
  byId("paste-cancel").onclick = () => byId("pasting").close();
}
