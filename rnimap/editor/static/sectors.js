// A sector is a panel with a row for each band. In the file, each row is an ordinary feature: an antenna of its own.
//
// Only the page knows which rows belong together. They have the same `sector`, beside their `feature`, and those of
// sectors that keep the same bands have the same `sharesBands`.

import { data } from "../../outputs/pages/static/page.js";
import { positionsOf } from "./geometry.js";
import { propertiesOf } from "./headers.js";
import { textOf } from "./numbers.js";
import { antennaOf, assumedNames, bandOf, headerOf, isBandProperty, isBlank, kindOf, ownValue, rowsOf, sharingSectors, siteOf, withProperties } from "./properties.js";
import { change, newItem, newKey, select, selected, state } from "./store.js";

const NAME_JOINT = " · ";
const OF_SECTOR = ["azimuth_deg", "height_m", "base_height_m"];

const namesAPanel = (item) => data.panelNames.includes(String(ownValue(item, "antenna_kind")).toLowerCase());
const hasAmateurBands = (item) => /\d ?c?m\b/.test(bandOf(item));

/** An emitter on one spot, whose bands would not take turns. */
function canBeARow(item) {
  const isPoint = positionsOf(item.feature?.geometry).length === 1;
  return isPoint && kindOf(item) === "antenna" && isBlank(ownValue(item, "transmitter")) && !hasAmateurBands(item);
}

export const isSector = (item) => item.sector !== undefined || (namesAPanel(item) && canBeARow(item) && antennaOf(item).length === 1);
export const isFirstRow = (item) => rowsOf(item)[0].key === item.key;

function grouped(items, identityOf) {
  const groups = new Map();
  for (const item of items) {
    const identity = JSON.stringify(identityOf(item));
    if (!groups.has(identity)) groups.set(identity, []);
    groups.get(identity).push(item);
  }
  return [...groups.values()];
}

/** The rows of a file make a sector if they stand on one spot, at one height, and point one way. */
export function withSectorsFound(items) {
  const antennas = grouped(items, (item) => [siteOf(item), ownValue(item, "antenna") ?? { key: item.key }]);
  const aimed = antennas.filter((elements) => elements.length === 1).flat().filter((item) => canBeARow(item) && !isBlank(ownValue(item, "azimuth_deg")));
  const panels = grouped(aimed, (item) => [siteOf(item), item.feature.geometry, OF_SECTOR.map((name) => ownValue(item, name)), isOurName(item) && sectorName(item)]);
  const sectors = panels.filter((rows) => rows.length > 1 || namesAPanel(rows[0]) || !isBlank(ownValue(rows[0], "system")));
  const sectorOf = new Map(sectors.flatMap((rows) => rows.map((row) => [row.key, rows[0].key])));
  return items.map((item) => (sectorOf.has(item.key) ? { ...item, sector: sectorOf.get(item.key) } : item));
}

const isOurName = (row) => textOf(ownValue(row, "name")).includes(NAME_JOINT);

export function sectorName(row) {
  const id = rowsOf(row).length > 1 ? null : ownValue(row, "antenna"); // of several rows, each has its own
  return textOf(ownValue(row, "name") ?? id ?? data.labels.tool.sector).split(NAME_JOINT)[0];
}

/** Each row is named after its sector and its band, so that the results tell them apart. */
export const named = (row, name) => withProperties(row, { [headerOf(row, "name")]: `${name}${NAME_JOINT}${bandOf(row)}` });

export const bandPropertiesOf = (row) => Object.fromEntries(Object.entries(propertiesOf(row)).filter(([header]) => isBandProperty(header) || header === "assumed"));

/** The row with another band's properties in place of its own. `band` may list some as `assumed`. */
function withBand(row, band) {
  const isOfSector = (name) => OF_SECTOR.includes(name);
  const assumed = [...(band.assumed?.split(", ") ?? []).filter((name) => !isOfSector(name)), ...assumedNames(row).filter(isOfSector)];
  const emptied = withProperties(row, Object.fromEntries(Object.keys(bandPropertiesOf(row)).map((header) => [header, undefined])));
  const filled = withProperties(emptied, { ...band, assumed: assumed.join(", ") || undefined });
  return isOurName(row) ? named(filled, sectorName(row)) : filled;
}

/** A new emitter on the same panel. With the same `antenna` id, its power would not count. */
function newRow(model) {
  const row = { ...model, ...newItem("sites", { ...model.feature, id: undefined }) };
  return named(withProperties(row, { [headerOf(row, "antenna")]: undefined }), sectorName(model));
}

/** The rows of a new sector. `shared` are the properties that they all have. */
export function newSector(geometry, name, shared, bands, sharesBands) {
  const blank = newItem("sites", { type: "Feature", properties: {}, geometry });
  const model = withProperties({ ...blank, sector: blank.key, sharesBands }, { site: shared.site, name, ...shared });
  return bands.map((band) => withBand(newRow(model), band));
}

/** Puts each sector's new rows where its old ones stood in the file, and keeps the sector selected. */
export function replaceSectors(replacements) {
  const byKey = new Map(replacements.flatMap(([old, rows]) => old.map((row, index) => [row.key, index ? [] : rows])));
  const successors = replacements.find(([old]) => old.some((row) => row.key === state.selectedKey))?.[1];
  const kept = successors?.find((row) => row.key === state.selectedKey) ?? successors?.[0];
  change(state.items.flatMap((item) => byKey.get(item.key) ?? item));
  if (kept) select(kept.key);
}

/** Edits the item's sector, and those that share its bands. `edit(rows)` gives a sector's new rows. */
function editRows(item, edit) {
  const asSector = (rows) => rows.map((row) => ({ ...row, sector: rows[0].sector ?? rows[0].key }));
  replaceSectors(sharingSectors(item).map((rows) => [rows, edit(asSector(rows))]));
}

export const addBand = (band) => editRows(selected(), (rows) => [...rows, withBand(newRow(rows[0]), band)]);
export const removeBands = (indexes) => editRows(selected(), (rows) => rows.filter((_, index) => !indexes.includes(index)));
export const setBands = (bands) => editRows(selected(), (rows) => bands.map((band) => withBand(newRow(rows[0]), band)));

export function setBand(row, band) {
  const index = rowsOf(row).indexOf(row);
  editRows(row, (rows) => rows.with(index, withBand(rows[index], band)));
}

/** The rows of each sector of the item's site. */
export const sectorsOfSite = (item) => state.items.filter((each) => siteOf(each) === siteOf(item) && isSector(each) && isFirstRow(each)).map(rowsOf);

/** Sharing gives the selected sector's bands to the others of its site. */
export function shareBands(isShared) {
  const own = rowsOf(selected()), bands = own.map(bandPropertiesOf), sharesBands = isShared && newKey();
  replaceSectors(sectorsOfSite(selected()).map((rows) => {
    const takesBands = sharesBands && rows[0].key !== own[0].key;
    const edited = takesBands ? bands.map((band, index) => withBand(rows[index] ?? newRow(rows[0]), band)) : rows;
    return [rows, edited.map((row) => ({ ...row, sector: rows[0].sector ?? rows[0].key, sharesBands }))];
  }));
}
