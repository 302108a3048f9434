// Where the map looks: at the drawing, and through which backgrounds.

import { addBackgrounds } from "../../outputs/pages/static/backgrounds.js";
import { data } from "../../outputs/pages/static/page.js";
import { geometryOf } from "./edits.js";
import { latLngOf, positionsOf } from "./geometry.js";
import { guyAnchors } from "./sketch.js";

export const SPOT_ZOOM = 20;
const CLOSEST_FIT_ZOOM = 21.5, LEAST_EDITING_ZOOM = 18, MARGIN = 0.25, LEAST_FRENCH_ZOOM = 5;

function boundsOf(map, items) {
  const positions = items.flatMap((item) => [...positionsOf(geometryOf(item)), ...guyAnchors(item)]);
  if (positions.length) map.setView([positions[0][1], positions[0][0]], map.getZoom(), { animate: false }); // to its side of the antimeridian
  return L.latLngBounds(positions.map((position) => latLngOf(position, map)));
}

/** `zones` is a layer to take in too. */
export function showAll(map, items, zones) {
  const bounds = boundsOf(map, items).extend(zones.getBounds());
  if (bounds.isValid()) map.fitBounds(bounds.pad(MARGIN / 2), { maxZoom: CLOSEST_FIT_ZOOM, animate: false });
}

function goTo(map, item) {
  const bounds = boundsOf(map, [item]);
  if (bounds.isValid()) map.fitBounds(bounds.pad(MARGIN), { maxZoom: Math.max(map.getZoom(), SPOT_ZOOM), animate: false });
}

export function keepInView(map, item) {
  if (!positionsOf(geometryOf(item)).some((position) => map.getBounds().contains(latLngOf(position, map)))) goTo(map, item);
}

/** Also comes near enough to edit it. */
export const reveal = (map, item) => (map.getZoom() < LEAST_EDITING_ZOOM ? goTo : keepInView)(map, item);

/** A ray from the point crosses the outline an odd number of times if the point is inside. */
function isInFrance({ lat, lng }) {
  const crosses = ([x0, y0], [x1, y1]) => y0 > lat !== y1 > lat && lng < x0 + ((lat - y0) / (y1 - y0)) * (x1 - x0);
  return data.france.flatMap((ring) => ring.slice(1).filter((end, index) => crosses(ring[index], end))).length % 2 === 1;
}

export const looksAtFrance = (map) => map.getZoom() >= LEAST_FRENCH_ZOOM && isInFrance(map.getCenter().wrap());

export function addAerialBackgrounds(map) {
  const { world, france = world } = data.backgrounds, wanted = () => (looksAtFrance(map) ? france : world);
  const offer = addBackgrounds(map, wanted());
  map.on("moveend", () => offer(wanted()));
}
