// The edits that buttons, keys and handles ask for.

import { data } from "../../outputs/pages/static/page.js";
import { canLoseVertex, carried, distance, isInside, moved, pathsOf, positionsOf, withNewVertex, withoutVertex } from "./geometry.js";
import { antennaOf, hasPower, headerOf, isBlank, kindOf, ownValue, siteOf, withProperties } from "./properties.js";
import { change, itemsOf, newItem, replaceItems, select, selected, state } from "./store.js";

const SAME_SITE_M = 200, SAME_SPOT_M = 0.01;
export const PERSON_M = 2;

export const geometryOf = (item) => item.feature?.geometry;
export const anchorOf = (item) => positionsOf(geometryOf(item))[0];
export const withGeometry = (item, geometry) => ({ ...item, feature: { ...item.feature, geometry } });
export const isPoint = (item) => positionsOf(geometryOf(item)).length === 1;

/** The drawn roof, of known height, over which all of this geometry lies. */
export function drawnRoofUnder(geometry) {
  const positions = positionsOf(geometry), roofs = itemsOf("sites").filter((item) => kindOf(item) === "passive" && !isBlank(ownValue(item, "height_m")));
  const rings = (roof) => pathsOf(geometryOf(roof)).filter((path) => path.kind === "polygon").map((path) => path.positions);
  return positions.length > 0 && roofs.findLast((roof) => positions.every((position) => isInside(position, rings(roof))));
}

function unused(wish, name, more = []) {
  const taken = new Set([...state.items.map((item) => String(ownValue(item, name))), ...more]);
  const stem = wish.replace(/ \d+$/, "");
  let label = wish;
  for (let number = 2; taken.has(label); number++) label = `${stem} ${number}`;
  return label;
}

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
  const tool = data.tools[name], geometries = tool.elements.map(geometryFor), labels = [];
  const [site, joined] = tool.is_place ? [undefined, []] : siteAt(positionsOf(geometries[0])[0], !tool.elements[0].assumed.power_w);
  // Elements that name an antenna are parts of one. Otherwise each is an antenna, such as a sector.
  const antenna = tool.elements[0].fixed?.antenna && unused(data.labels.tool[name], "antenna");
  const added = tool.elements.map(({ fixed, assumed: usual = {} }, index) => {
    const assumed = tool.is_place && drawnRoofUnder(geometries[index]) ? { height_m: PERSON_M } : usual;
    labels.push(unused(geometries.length > 1 && !antenna ? `${data.labels.tool.sector} 1` : data.labels.tool[name], "name", labels));
    const label = antenna && index > 0 ? `${data.labels.role[fixed.role]} ${index}` : labels.at(-1);
    const item = newItem(tool.is_place ? "places" : "sites", { type: "Feature", properties: {}, geometry: geometries[index] });
    return withProperties(item, { site, name: label, ...fixed, antenna, ...assumed, assumed: Object.keys(assumed).join(", ") || undefined });
  });
  change([...state.items.map((item) => joined.find((each) => each.key === item.key) ?? item), ...added]);
  select(added[0].key);
  return added;
}

/** The copy of an antenna is a new emitter. With the same id it would add its shape, but not its power. */
export function duplicateSelected(shiftM) {
  const item = selected(), isEmitter = kindOf(item) === "antenna", from = anchorOf(item);
  const renamed = (each, name) => (ownValue(each, name) === null ? {} : { [headerOf(each, name)]: unused(String(ownValue(each, name)), name) });
  const copies = (isEmitter ? antennaOf(item) : [item]).map((each) => {
    const feature = { ...each.feature, id: undefined, geometry: from ? carried(geometryOf(each), from, moved(from, [shiftM, -shiftM])) : geometryOf(each) };
    return withProperties(newItem(each.part, feature, each.original), { ...renamed(each, "name"), ...(isEmitter && renamed(each, "antenna")) });
  });
  change([...state.items, ...copies]);
  select(copies[0].key);
}

export function deleteSelected() {
  const key = state.selectedKey;
  change(state.items.filter((item) => item.key !== key));
  select(null);
}

/** What moves with an item: the rest of its antenna, and whatever stands on the same spot of its site, like three sectors. */
export function companionsOf(item) {
  const onSameSpot = (other) => isPoint(other) && distance(anchorOf(other), anchorOf(item)) < SAME_SPOT_M && siteOf(other) === siteOf(item);
  const together = item.part === "sites" && isPoint(item) ? itemsOf("sites").filter(onSameSpot) : [item];
  return [...new Map(together.flatMap(antennaOf).map((each) => [each.key, each])).values()];
}

export function carry(items, from, to, step) {
  replaceItems(items.map((item) => withGeometry(item, carried(geometryOf(item), from, to))), step);
}

/** A height for each vertex of the item's one path, or null if it has no such list. */
export function vertexHeights(item) {
  const value = ownValue(item, "height_m"), paths = pathsOf(geometryOf(item));
  const heights = typeof value === "string" ? value.split(";").map((text) => text.trim()) : value;
  if (!Array.isArray(heights) || heights.length < 2 || paths.length !== 1) return null;
  const count = paths[0].positions.length;
  return heights.length === count ? [...heights] : paths[0].closed && heights.length === count - 1 ? [...heights, heights[0]] : null;
}

export const heightList = (heights) => (heights.every((each) => typeof each === "number") ? heights : heights.join("; "));

function reshape(item, geometry, heights, step) {
  replaceItems([withGeometry(heights ? withProperties(item, { [headerOf(item, "height_m")]: heightList(heights) }) : item, geometry)], step);
}

export function addVertex(vertex, step) {
  const item = selected(), heights = vertexHeights(item), [before, after] = heights?.slice(vertex.index - 1) ?? [];
  const halfway = (Number(before) + Number(after)) / 2;
  heights?.splice(vertex.index, 0, Number.isFinite(halfway) ? Number(halfway.toFixed(2)) : before);
  reshape(item, withNewVertex(geometryOf(item), vertex), heights, step);
  select(item.key, vertex);
}

export const canDeleteVertex = () => Boolean(state.vertex) && canLoseVertex(pathsOf(geometryOf(selected()))[state.vertex.path]);

export function deleteVertex() {
  const item = selected(), { vertex } = state, heights = vertexHeights(item);
  heights?.splice(vertex.index, 1);
  if (pathsOf(geometryOf(item))[vertex.path].closed) heights?.splice(-1, 1, heights[0]);
  select(item.key);
  reshape(item, withoutVertex(geometryOf(item), vertex), heights);
}
