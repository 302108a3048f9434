// Zones, structures, buildings and places. A large register draws only what is in view.

import { buildingDetails, buildings, buildingStyle } from "./buildings.js";
import { elements, levels, places, shapes } from "./data.js";
import { siteDetails } from "./details.js";
import { arrangeLabels, placeLabels, siteMarkers } from "./labels.js";
import { data, fill, node, words } from "./page.js";
import { showClicked } from "./popups.js";
import { placeDetails } from "./verdicts.js";
import { pathStyle } from "./view.js";

const MOST_SVG_SHAPES = 3000, MAST_LOOK = 1;
const LEAST_ZONE_PIXELS = 1.5, STRUCTURE_PIXELS = 12;
const UNDER_OVERLAYS = 390; // what users add with folium stays on top

export function addLayers(map) {
  const isLarge = elements.length + buildings.length + levels.reduce((total, level) => total + level.zones.length, 0) > MOST_SVG_SHAPES;
  const pane = "zones";
  map.createPane(pane).style.zIndex = UNDER_OVERLAYS;
  const renderer = isLarge ? L.canvas({ pane, padding: 0.3, tolerance: 3 }) : L.svg({ pane, padding: 0.5 });
  const groups = new Map();
  let byLikelyRange = false;

  function draw(shape, style, more = {}) {
    const paths = shape.paths(), options = { ...pathStyle(style, !isLarge), renderer, bubblingMouseEvents: false, ...more };
    if (shape.dimension > 0) return shape.dimension === 2 ? L.polygon(paths, options) : L.polyline(paths[0], options);
    if (shape.look !== MAST_LOOK) return L.circleMarker(paths[0][0], { ...options, radius: 3.5, color: "#fff", weight: 1, dashArray: null, fillOpacity: 1 });
    const square = node("div", "mast");
    square.style.cssText = `width:10px;height:10px;background:${style.colour}`;
    return L.marker(paths[0][0], { icon: L.divIcon({ html: square, className: "", iconSize: [10, 10] }), keyboard: false, zIndexOffset: -1000 });
  }

  const pixelsAcross = ({ box }, zoom) => ((box.east - box.west) * 256 * 2 ** zoom) / 360;

  /** In drawing order. `worthDrawing` hides what a site's marker would cover anyway. */
  function addGroup(name, members, make, details, worthDrawing = () => true) {
    const build = (shape) => make(shape).on("click", (event) => showClicked(map, event.latlng, details(shape)));
    groups.set(name, { members, build, worthDrawing, on: true });
  }

  const isLargeEnough = (shape, zoom) => pixelsAcross(shape, zoom) >= LEAST_ZONE_PIXELS;
  const totalWidth = (level) => level.zones.reduce((total, zone) => total + pixelsAcross(zone, 0), 0);
  function addZones(chosen) {
    for (const level of chosen.sort((one, other) => totalWidth(other) - totalWidth(one))) {
      const details = (zone) => siteDetails(zone.sites, fill(level.isThreshold ? words.threshold_area : words.zone_area, { level: level.label, area: zone.area() }));
      addGroup(`level${levels.indexOf(level)}`, level.zones, (zone) => draw(zone, level.style), details, isLargeEnough);
    }
  }

  // A threshold can cover a whole town, so it lies under the buildings and places that people want to click.
  addZones(levels.filter((level) => level.isThreshold));
  addGroup("buildings", buildings.toReversed(), (part) => draw(part, buildingStyle(part.entry, byLikelyRange)), (part) => buildingDetails(part.entry), isLargeEnough);
  addGroup("places", places, (place) => draw(place, data.styles.standings[place.entry.standing]), (place) => placeDetails(place.entry));
  addZones(levels.filter((level) => !level.isThreshold));
  addGroup("fullWave", shapes(data.fullWave), (shape) => draw(shape, data.styles.fullWave, { interactive: false }));
  for (const [look, style] of [...data.styles.roles.entries()].reverse()) {
    const visible = (element, zoom) => zoom >= 17 || element.site.shapes.some((shape) => pixelsAcross(shape, zoom) > STRUCTURE_PIXELS * 4);
    const members = elements.filter((element) => element.look === look);
    addGroup(`role${look}`, members, (element) => draw(element, style), (element) => siteDetails([element.site]), visible);
  }

  function refresh() {
    const view = map.getBounds().pad(0.3), zoom = map.getZoom();
    const [west, south, east, north] = [view.getWest(), view.getSouth(), view.getEast(), view.getNorth()];
    const inView = ({ box }) => data.pole || (box.east >= west && box.west <= east && box.north >= south && box.south <= north);
    let added = false;
    for (const group of groups.values()) {
      for (const shape of group.members) {
        const wanted = group.on && (!isLarge || (inView(shape) && group.worthDrawing(shape, zoom)));
        if (wanted && !shape.layer) {
          shape.layer = group.build(shape).addTo(map);
          added = true;
        } else if (wanted && added) {
          shape.layer.bringToFront?.();
        } else if (!wanted && shape.layer) {
          shape.layer.remove();
          shape.layer = null;
        }
      }
    }
  }

  const markers = { sites: siteMarkers(map).addTo(map), places: placeLabels(map).addTo(map) };
  map.on("moveend", refresh).on("moveend", () => arrangeLabels(map));
  markers.sites.on("animationend", () => arrangeLabels(map));
  refresh();
  arrangeLabels(map);

  function switchLayer(name, on) {
    if (groups.has(name)) groups.get(name).on = on;
    if (markers[name]) map[on ? "addLayer" : "removeLayer"](markers[name]);
    refresh();
    arrangeLabels(map);
  }

  function colourBuildings(isLikely) {
    byLikelyRange = isLikely;
    for (const part of buildings) part.layer?.setStyle(pathStyle(buildingStyle(part.entry, isLikely), !isLarge));
  }
  return { switchLayer, colourBuildings };
}
