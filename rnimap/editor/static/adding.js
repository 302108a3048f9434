// Adding items: from a tool, from a table of sectors, or as a copy. Each gets a name of its own, and joins a site.

import { data } from "../../outputs/pages/static/page.js";
import { PERSON_M, anchorOf, drawnRoofUnder, geometryOf } from "./edits.js";
import { carried, distance, moved, positionsOf } from "./geometry.js";
import { antennaOf, hasPower, headerOf, kindOf, numberOf, ownValue, rowsOf, siteOf, withProperties } from "./properties.js";
import { isSector, named, newSector, sectorName } from "./sectors.js";
import { change, itemsOf, newItem, newKey, select, selected, state } from "./store.js";

const SAME_SITE_M = 200;

function firstFree(wish, taken) {
  const stem = wish.replace(/ \d+$/, "");
  let label = wish;
  for (let number = 2; taken.includes(label); number++) label = `${stem} ${number}`;
  return label;
}

/** A value of this property that no item has. */
const unused = (wish, name) => firstFree(wish, state.items.map((item) => String(ownValue(item, name))));

/** The site that something new at this position joins, and the items that must be given its id. */
function siteAt(position, needsAntenna) {
  const awayM = (item) => Math.min(...positionsOf(geometryOf(item)).map((each) => distance(position, each)));
  const near = itemsOf("sites").map((item) => [awayM(item), item]).sort(([one], [other]) => one - other);
  const [, nearest] = near.find(([metres, item]) => metres <= SAME_SITE_M || (needsAntenna && hasPower(item))) ?? [];
  if (nearest && siteOf(nearest)) return [ownValue(nearest, "site"), []];
  const site = unused(`${data.words.site} 1`, "site");
  return [site, nearest && needsAntenna ? antennaOf(nearest).map((item) => withProperties(item, { site })) : []];
}

/** `geometryFor` gives the geometry of each of the tool's elements. Returns the new items. */
export function addFromTool(name, geometryFor) {
  const tool = data.tools[name], geometries = tool.elements.map(geometryFor);
  const [site, joined] = tool.is_place ? [undefined, []] : siteAt(positionsOf(geometries[0])[0], !tool.elements[0].assumed.power_w);
  const title = unused(data.labels.tool[name], "name"), antenna = tool.elements[0].fixed?.antenna && unused(data.labels.tool[name], "antenna");
  const added = tool.elements.map(({ fixed, assumed: usual = {} }, index) => {
    const assumed = tool.is_place && drawnRoofUnder(geometries[index]) ? { height_m: PERSON_M } : usual;
    const label = index > 0 ? `${data.labels.role[fixed.role]} ${index}` : title;
    const item = newItem(tool.is_place ? "places" : "sites", { type: "Feature", properties: {}, geometry: geometries[index] });
    return withProperties(item, { site, name: label, ...fixed, antenna, ...assumed, assumed: Object.keys(assumed).join(", ") || undefined });
  });
  change([...state.items.map((item) => joined.find((each) => each.key === item.key) ?? item), ...added]);
  select(added[0].key);
  return added;
}

/** The rows of new sectors, each given as { name, shared, bands }. They are numbered after those that stay. */
export function sectorsAt(geometry, site, sectors, { replaced = [], sharesBands = false }) {
  const names = state.items.filter((item) => isSector(item) && !replaced.includes(item)).map(sectorName);
  return sectors.flatMap(({ name = "1", shared, bands }) => {
    const isRepeated = sectors.filter((each) => each.name === name).length > 1;
    names.push(firstFree(/^\d+$/.test(name) ? `${data.labels.tool.sector} ${name}` : isRepeated ? `${name} 1` : name, names));
    return newSector(structuredClone(geometry), names.at(-1), { site, ...shared }, bands, sharesBands);
  });
}

export function addSectors(position, sectors, sharesBands = false) {
  const rows = sectorsAt({ type: "Point", coordinates: position }, siteAt(position, false)[0], sectors, { sharesBands });
  change([...state.items, ...rows]);
  select(rows[0].key);
}

/** Put on a drawn roof, the panels start above it. */
export function addSectorPreset({ azimuths_deg: azimuths, height_m: onMastM, above_roof_m: aboveRoofM, rows }, position) {
  const roof = drawnRoofUnder({ type: "Point", coordinates: position }), roofM = roof ? numberOf(roof, "height_m") : null;
  const shared = (azimuth) => ({ azimuth_deg: azimuth, height_m: roofM === null ? onMastM : Number((roofM + aboveRoofM).toFixed(2)), assumed: "azimuth_deg, height_m" });
  addSectors(position, azimuths.map((azimuth) => ({ shared: shared(azimuth), bands: rows })), azimuths.length > 1 && newKey());
}

/** The copy of an antenna is a new emitter. With the same id it would add its shape, but not its power. */
export function duplicateSelected(shiftM) {
  const item = selected(), isEmitter = kindOf(item) === "antenna", from = anchorOf(item);
  const renamed = (each, name) => (ownValue(each, name) === null ? {} : { [headerOf(each, name)]: unused(String(ownValue(each, name)), name) });
  const sector = item.sector && newKey(), nameOfSector = sector && firstFree(sectorName(item), state.items.filter(isSector).map(sectorName));
  const copies = (isEmitter ? rowsOf(item).flatMap(antennaOf) : [item]).map((each) => {
    const feature = { ...each.feature, id: undefined, geometry: from ? carried(geometryOf(each), from, moved(from, [shiftM, -shiftM])) : geometryOf(each) };
    const copy = withProperties(newItem(each.part, feature, each.original), { ...renamed(each, "name"), ...(isEmitter && renamed(each, "antenna")) });
    return sector ? { ...named(copy, nameOfSector), sector, sharesBands: each.sharesBands } : copy;
  });
  change([...state.items, ...copies]);
  select(copies[0].key);
}
