// The edits that buttons, keys and handles ask for.

import { canLoseVertex, carried, distance, isInside, pathsOf, positionsOf, withNewVertex, withoutVertex } from "./geometry.js";
import { antennaOf, headerOf, isBlank, kindOf, ownValue, rowsOf, siteOf, withProperties } from "./properties.js";
import { change, itemsOf, replaceItems, select, selected, state } from "./store.js";

const SAME_SPOT_M = 0.01;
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

export function deleteSelected() {
  const gone = rowsOf(selected());
  change(state.items.filter((item) => !gone.includes(item)));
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
