// Where the map looks: at the drawing, and through which backgrounds.

import { addBackgrounds } from "../../outputs/pages/static/backgrounds.js";
import { data } from "../../outputs/pages/static/page.js";
import { geometryOf } from "./edits.js";
import { isInside, latLngOf, positionOf, positionsOf } from "./geometry.js";
import { guyAnchors } from "./sketch.js";

export const SPOT_ZOOM = 20;
const CLOSEST_FIT_ZOOM = 21.5, LEAST_EDITING_ZOOM = 18, MARGIN = 0.25, LEAST_FRENCH_ZOOM = 5;

function boundsOf(map, items) {
  const positions = items.flatMap((item) => [...positionsOf(geometryOf(item)), ...guyAnchors(item)]);
  if (positions.length) map.setView([positions[0][1], positions[0][0]], map.getZoom(), { animate: false }); // to its side of the antimeridian
  return L.latLngBounds(positions.map((position) => latLngOf(position, map)));
}

/** `zones` are layers to take in too. */
export function showAll(map, items, zones) {
  const bounds = zones.reduce((all, zone) => all.extend(zone.getBounds()), boundsOf(map, items));
  if (bounds.isValid()) map.fitBounds(bounds.pad(MARGIN / 2), { maxZoom: CLOSEST_FIT_ZOOM, animate: false });
}

function goTo(map, item) {
  const bounds = boundsOf(map, [item]);
  if (bounds.isValid()) map.fitBounds(bounds.pad(MARGIN), { maxZoom: Math.max(map.getZoom(), SPOT_ZOOM), animate: false });
}

export function showBounds(map, [west, south, east, north]) {
  const bounds = L.latLngBounds(latLngOf([west, south], map), latLngOf([east, north], map));
  if (!map.getBounds().contains(bounds)) map.fitBounds(bounds.pad(MARGIN), { maxZoom: SPOT_ZOOM, animate: false });
}

export function keepInView(map, item) {
  if (!positionsOf(geometryOf(item)).some((position) => map.getBounds().contains(latLngOf(position, map)))) goTo(map, item);
}

/** Also comes near enough to edit it. */
export const reveal = (map, item) => (map.getZoom() < LEAST_EDITING_ZOOM ? goTo : keepInView)(map, item);

export const looksAtFrance = (map) => map.getZoom() >= LEAST_FRENCH_ZOOM && isInside(positionOf(map.getCenter()), data.france);

export function addAerialBackgrounds(map) {
  const { world, france = world } = data.backgrounds, wanted = () => (looksAtFrance(map) ? france : world);
  const offer = addBackgrounds(map, wanted());
  map.on("moveend", () => offer(wanted()));
}
