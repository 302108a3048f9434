// Moving and measuring GeoJSON geometries. A position is [longitude, latitude], and whatever follows is kept.

import { RADIANS, metresPerDegree } from "../../outputs/pages/static/geodesy.js";

const DECIMALS = 9; // a tenth of a millimetre
const NESTING = { point: 0, multipoint: 1, linestring: 1, multilinestring: 2, polygon: 2, multipolygon: 3 };

const rounded = (degrees) => Number(degrees.toFixed(DECIMALS));
const wrapped = (longitude) => longitude - 360 * Math.round(longitude / 360);
export const positionOf = ({ lat, lng }) => [rounded(wrapped(lng)), rounded(lat)];

/** On the copy of the world that is in view. */
export function latLngOf([lon, lat], map) {
  const middle = map.getCenter().lng;
  return L.latLng(Number(lat), middle + wrapped(lon - middle));
}

/** Changes when the view has gone so far round the world that `latLngOf` may choose another copy. */
export const worldInView = (map) => Math.round(map.getCenter().lng / 90);

/** Metres east and north. Exact to the millimetre over the length of any wire. */
export function offset(from, to) {
  const [east, north] = metresPerDegree((Number(from[1]) + Number(to[1])) / 2);
  return [wrapped(to[0] - from[0]) * east, (to[1] - from[1]) * north];
}

export function moved(position, [eastM, northM]) {
  const [lon, lat] = position.map(Number);
  const [east, north] = metresPerDegree(lat + northM / metresPerDegree(lat)[1] / 2);
  return [rounded(wrapped(lon + eastM / east)), rounded(lat + northM / north)];
}

export const distance = (from, to) => Math.hypot(...offset(from, to));
export const bearing = (from, to) => (Math.atan2(...offset(from, to)) / RADIANS + 360) % 360;
export const towards = (from, metres, degrees) => moved(from, [metres * Math.sin(degrees * RADIANS), metres * Math.cos(degrees * RADIANS)]);
export const pathLength = (positions) => positions.slice(1).reduce((total, each, index) => total + distance(positions[index], each), 0);
export const middleOf = (from, to) => moved(from, offset(from, to).map((metres) => metres / 2));

/** A ray from the position crosses the rings an odd number of times if it is inside. */
export function isInside([lon, lat], rings) {
  const crosses = ([x0, y0], [x1, y1]) => y0 > lat !== y1 > lat && lon < x0 + ((lat - y0) / (y1 - y0)) * (x1 - x0);
  return rings.flatMap((ring) => ring.slice(1).filter((end, index) => crosses(ring[index], end))).length % 2 === 1;
}

const isPosition = (value) => Array.isArray(value) && Math.abs(value[0]) <= 180 && Math.abs(value[1]) <= 90;

/**
 * Each point, line and ring as { kind, positions, closed }. The positions are the geometry's own arrays.
 * What cannot be drawn is left out here, and reported by the library.
 */
export function pathsOf(geometry) {
  const type = String(geometry?.type).toLowerCase();
  if (type === "geometrycollection") return Array.isArray(geometry.geometries) ? geometry.geometries.flatMap(pathsOf) : [];
  if (!Object.hasOwn(NESTING, type) || !Array.isArray(geometry.coordinates)) return [];
  const kind = type.replace("multi", ""), members = [geometry.coordinates].flat(NESTING[type] - Math.min(NESTING[kind], 1));
  return members
    .map((member) => (kind === "point" ? [member] : member))
    .filter((positions) => Array.isArray(positions) && positions.length > 0 && positions.every(isPosition))
    .map((positions) => ({ kind, positions, closed: positions.length > 3 && distance(positions[0], positions.at(-1)) === 0 }));
}

export const positionsOf = (geometry) => pathsOf(geometry).flatMap((path) => path.positions);

/** A copy of the geometry, after `edit` has changed its paths in place. */
function edited(geometry, edit) {
  const copy = structuredClone(geometry);
  edit(pathsOf(copy));
  return copy;
}

const mapped = (geometry, place) => edited(geometry, (paths) => paths.forEach((path) => path.positions.forEach((each) => each.splice(0, 2, ...place(each)))));

/** In metres rather than degrees, so that a wire keeps its length however far it goes. */
export const carried = (geometry, from, to) => mapped(geometry, (each) => moved(to, offset(from, each)));

export function stretched(geometry, pivot, factor, turnDeg) {
  return mapped(geometry, (each) => towards(pivot, distance(pivot, each) * factor, bearing(pivot, each) + turnDeg));
}

export function withVertexAt(geometry, { path, index }, position) {
  return edited(geometry, (paths) => {
    const { positions, closed } = paths[path];
    for (const each of closed && index === 0 ? [positions[0], positions.at(-1)] : [positions[index]]) each.splice(0, 2, ...position);
  });
}

/** A new vertex at this index, halfway along the edge that it splits. */
export function withNewVertex(geometry, { path, index }) {
  return edited(geometry, (paths) => {
    const { positions } = paths[path], [before, after] = positions.slice(index - 1);
    const altitude = before.length > 2 && after.length > 2 ? [(Number(before[2]) + Number(after[2])) / 2] : [];
    positions.splice(index, 0, [...middleOf(before, after), ...altitude]);
  });
}

export const canLoseVertex = ({ kind, positions, closed }) => positions.length > (closed ? 4 : kind === "polygon" ? 3 : 2);

export function withoutVertex(geometry, { path, index }) {
  return edited(geometry, (paths) => {
    const { positions, closed } = paths[path];
    positions.splice(index, 1);
    if (closed) positions.splice(-1, 1, [...positions[0]]);
  });
}
