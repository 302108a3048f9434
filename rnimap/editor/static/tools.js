// Placing a preset, and drawing point by point. Without a pointer, Enter stands for a click at the centre of the map.

import { button, data, fill, node, words } from "../../outputs/pages/static/page.js";
import { isMeasuring } from "../../outputs/pages/static/ruler.js";
import { lengthText } from "../../outputs/pages/static/view.js";
import { addFromTool, addSectorPreset } from "./adding.js";
import { latLngOf, moved, pathLength, positionOf } from "./geometry.js";
import { addPasting, openPasting } from "./pasting.js";
import { select } from "./store.js";

const SAME_POINT_PIXELS = 9, LEAST_DRAWING_ZOOM = 16, DRAWING_ZOOM = 20, NEIGHBOURHOOD_ZOOM = 18;

/** What these points make, or null if they are too few. A place may also be a spot or a path. */
function drawnGeometry(tool, positions, closed) {
  const ring = [...positions, [...positions[0]]];
  if (tool.draws === "Polygon" && positions.length > 2) return { type: "Polygon", coordinates: [ring] };
  if (tool.draws === "Polygon" && !tool.is_place) return null;
  if (positions.length > 1) return { type: "LineString", coordinates: closed ? ring : positions };
  return tool.draws === "LineString" ? null : { type: "Point", coordinates: positions[0] };
}

function presetGeometry(element, centre) {
  const positions = element.offsets_m.map((offsetM) => moved(centre, offsetM));
  return positions.length > 1 ? { type: "LineString", coordinates: positions } : { type: "Point", coordinates: positions[0] };
}

/** `otherwise` gets the clicks that no tool wants. */
export function addTools(map, otherwise) {
  const container = map.getContainer(), buttons = [...document.querySelectorAll("[data-tool]")];
  const look = { color: "#0050c8", weight: 3, interactive: false, pane: "structure" };
  const trace = L.polyline([], { ...look, dashArray: "6 6" }).addTo(map), dots = L.layerGroup().addTo(map);
  const [hint, reading] = [node("span", ""), node("b", "")], finishButton = button("primary", words.finish, () => finish());
  const bar = document.getElementById("hint");
  bar.append(hint, reading, finishButton, button("", words.cancel, () => arm(null)));
  let armed = null, points = [], addPasted = null;

  const geometry = (closed) => points.length > 0 && drawnGeometry(data.tools[armed], points.map(positionOf), closed);
  const byKeyboard = () => document.body.classList.contains("by-keyboard");
  const isAt = (one, other) => map.project(one).distanceTo(map.project(other)) < SAME_POINT_PIXELS;

  function follow(pointer) {
    const line = pointer && points.length ? [...points, pointer] : points;
    trace.setLatLngs(line);
    reading.textContent = line.length > 1 ? lengthText(pathLength(line.slice(-2).map(positionOf))) : "";
  }

  function show() {
    const isPath = armed && ["LineString", "Polygon"].includes(data.tools[armed].draws);
    buttons.forEach((each) => each.setAttribute("aria-pressed", each.dataset.tool === armed));
    container.classList.toggle("drawing", Boolean(armed));
    Object.assign(bar, { hidden: !armed });
    Object.assign(finishButton, { hidden: !isPath, disabled: !geometry() });
    const phrase = words[`${isPath ? "draw" : "put"}_${byKeyboard() ? "by_keys" : "by_pointer"}`];
    hint.textContent = armed ? fill(phrase, { tool: data.labels.tool[data.tools[armed].is_pasted ? "mast" : armed] }) : "";
    dots.clearLayers();
    points.forEach((point) => L.circleMarker(point, { ...look, radius: 5, fillColor: "#fff", fillOpacity: 1 }).addTo(dots));
    follow();
  }

  function arm(name) {
    [armed, points] = [name, []];
    if (name) {
      if (isMeasuring(map)) document.getElementById("ruler").click();
      select(null);
      map.closePopup().doubleClickZoom.disable();
      container.focus({ preventScroll: true });
      document.getElementById("view").scrollIntoView({ block: "nearest" }); // on a phone, the buttons are below it
    }
    show();
  }

  function finish(closed = false) {
    const [name, drawn] = [armed, geometry(closed)];
    if (!drawn) return;
    arm(null);
    addFromTool(name, () => drawn);
  }

  function press(latlng) {
    if (!armed) return otherwise(latlng);
    const name = armed, tool = data.tools[name];
    if (map.getZoom() < LEAST_DRAWING_ZOOM && !points.length) map.setView(latlng, DRAWING_ZOOM, { animate: false }); // or it would be a speck
    if (!tool.draws) {
      arm(null);
      if (tool.is_pasted) return addPasted(positionOf(latlng));
      return tool.rows ? addSectorPreset(tool, positionOf(latlng)) : addFromTool(name, (element) => presetGeometry(element, positionOf(latlng)));
    }
    if (points.length && isAt(latlng, points.at(-1))) return finish();
    if (points.length > 2 && isAt(latlng, points[0])) return finish(true);
    points.push(latlng);
    return tool.draws === "Point" ? finish() : show();
  }

  function take(name) {
    if (name === armed) return arm(null);
    return data.tools[name].is_pasted ? openPasting(null) : arm(name);
  }

  for (const each of buttons) each.onclick = () => take(each.dataset.tool);
  addPasting((add) => {
    addPasted = (position) => {
      map.setView(latLngOf(position, map), Math.min(map.getZoom(), NEIGHBOURHOOD_ZOOM), { animate: false }); // the places come next
      add(position);
    };
    arm("pasted");
  });
  // The second click of a double click that ended a drawing asks for nothing more.
  map.on("click", ({ latlng, originalEvent }) => isMeasuring(map) || (originalEvent.detail > 1 && !armed) || press(latlng));
  map.on("mousemove", ({ latlng }) => armed && follow(latlng)).on("move", () => armed && byKeyboard() && follow(map.getCenter()));
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && armed) return arm(null);
    if (event.target !== container) return;
    if (event.key === "Backspace" && points.pop()) show();
    if (event.key === "Enter") return points.length && !byKeyboard() ? finish() : press(map.getCenter());
  });
}
