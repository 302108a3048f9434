// The items on the map. Pressing one selects it, and dragging it moves it.

import { arrangeLabels } from "../../outputs/pages/static/crowding.js";
import { data, node } from "../../outputs/pages/static/page.js";
import { pathStyle } from "../../outputs/pages/static/view.js";
import { onPress } from "./dragging.js";
import { anchorOf, carry, companionsOf, geometryOf, isPoint } from "./edits.js";
import { latLngOf, pathsOf, positionsOf, towards, worldInView } from "./geometry.js";
import { kindOf, nameOf, numberOf, roleOf, rowsOf } from "./properties.js";
import { isFirstRow } from "./sectors.js";
import { itemOf, on, select, state } from "./store.js";

export const ARROW_PIXELS = 56;
const MOST_DRAWN_GUYS = 60, GRIP_PIXELS = 22, LEAST_ARROW_ZOOM = 18;
const UNJUDGED_STYLE = { colour: "#56606a", width: 2, dashes: "5 4", opacity: 0.05 };
const SELECTED_COLOUR = "#ffe066";

/** Where the guys that a mast describes reach the ground. */
export function guyAnchors(item) {
  const [count, radiusM, firstDeg] = ["guy_count", "guy_radius_m", "guy_azimuth_deg"].map((name) => numberOf(item, name));
  if (!(isPoint(item) && count >= 1 && count <= MOST_DRAWN_GUYS && radiusM > 0)) return [];
  return Array.from({ length: count }, (_, rank) => towards(anchorOf(item), radiusM, (firstDeg ?? 0) + (360 * rank) / count));
}

/** All that decides how an item is drawn, but for its feature. */
function lookOf(item, zoom) {
  const kind = kindOf(item), verdict = state.verdicts.get(item.key), isSelected = rowsOf(item).some((row) => row.key === state.selectedKey);
  const placeStyle = verdict ? data.styles.standings[verdict.standing] : UNJUDGED_STYLE;
  return {
    style: kind === "place" ? placeStyle : kind === "passive" ? { ...data.styles.passive, opacity: 0.15 } : data.styles.roles[roleOf(item)],
    pane: kind === "place" ? "places" : kind === "passive" ? "roofs" : "structure",
    standing: verdict?.standing,
    mark: verdict?.mark,
    isSelected,
    azimuthDeg: isPoint(item) && (zoom >= LEAST_ARROW_ZOOM || isSelected) ? numberOf(item, "azimuth_deg") : null,
    anchors: guyAnchors(item),
  };
}

export function addSketch(map, showField) {
  const drawn = new Map();
  const onMap = (positions) => positions.map((position) => latLngOf(position, map));
  const icon = (position, html, options) => L.marker(latLngOf(position, map), { icon: L.divIcon({ html, className: "", iconSize: [0, 0] }), keyboard: false, ...options });

  /** An area that is not selected lets the map pan, and a click in any area also asks for the field there. */
  function grip(layer, key, isArea) {
    layer.on("add", () => onPress(map, layer.getElement(), ({ shiftKey }) => {
      if (isArea && key !== state.selectedKey) return null;
      select(key);
      const moving = shiftKey ? rowsOf(itemOf(key)) : companionsOf(itemOf(key));
      return { move: (from, to) => carry(moving, from, to, "drag"), end: (wasDragged, latlng) => isArea && !wasDragged && showField(latlng) };
    }));
    return layer.on("click", () => select(key));
  }

  /** A pale line under the dark one shows it on any photo, and a wide unseen one is what a finger grips. */
  function line(key, positions, { style, pane, isSelected }) {
    const latLngs = onMap(positions);
    return [
      L.polyline(latLngs, { pane, color: isSelected ? SELECTED_COLOUR : "#fff", weight: style.width + (isSelected ? 6 : 3), opacity: 0.85, interactive: false }),
      L.polyline(latLngs, { ...pathStyle(style), pane, interactive: false }),
      grip(L.polyline(latLngs, { pane, weight: GRIP_PIXELS, opacity: 0, className: "grip" }), key),
    ];
  }

  function dot(item, position, { style, pane, isSelected, azimuthDeg, anchors }) {
    const body = node("span", `dot ${roleOf(item)} ${isSelected ? "selected" : ""}`);
    body.style.background = style.colour;
    const guys = anchors.flatMap((anchor) => line(item.key, [position, anchor], { style: data.styles.roles.guy, pane }));
    const layers = [...guys, grip(icon(position, body, { pane, zIndexOffset: 1000 * (1 + isSelected) }), item.key)];
    if (azimuthDeg === null) return layers;
    const arrow = node("span", "arrow");
    arrow.style.cssText = `height:${ARROW_PIXELS}px;rotate:${azimuthDeg}deg`;
    return [...layers, icon(position, arrow, { pane, zIndexOffset: 500, bubblingMouseEvents: false }).on("click", () => select(item.key))];
  }

  function label(item, { standing, mark }) {
    const positions = onMap(positionsOf(geometryOf(item))), bounds = L.latLngBounds(positions);
    const isArea = pathsOf(geometryOf(item))[0].kind === "polygon";
    const text = node("span", standing ?? "", mark && node("b", "mark", `${mark} `), nameOf(item));
    const at = isArea ? L.latLng(bounds.getSouth(), bounds.getCenter().lng) : positions.find(({ lat }) => lat === bounds.getSouth());
    return L.marker(at, { icon: L.divIcon({ html: text, className: "place-name", iconSize: [0, 0] }), keyboard: false, interactive: false, pane: "places" });
  }

  function layersOf(item, look) {
    const paths = pathsOf(geometryOf(item)), rings = paths.filter((path) => path.kind === "polygon").map((path) => onMap(path.positions));
    const { style, pane, isSelected } = look, layers = [];
    if (rings.length) {
      layers.push(L.polygon(rings, { pane, color: isSelected ? SELECTED_COLOUR : "#fff", weight: style.width + 4, opacity: 0.8, fill: false, interactive: false }));
      layers.push(grip(L.polygon(rings, { ...pathStyle(style), pane, className: isSelected ? "grip" : "" }), item.key, true));
    }
    for (const { kind, positions } of paths) {
      if (kind === "linestring") layers.push(...line(item.key, positions, look));
      if (kind === "point") layers.push(...dot(item, positions[0], look));
    }
    return item.part === "places" && paths.length ? [...layers, label(item, look)] : layers;
  }

  function redraw() {
    const gone = new Set(drawn.keys()), world = worldInView(map);
    for (const item of state.items.filter(isFirstRow)) {
      const look = lookOf(item, map.getZoom()), signature = JSON.stringify([look, world]), earlier = drawn.get(item.key);
      gone.delete(item.key);
      if (earlier?.item === item && earlier.signature === signature) continue;
      earlier?.group.remove();
      drawn.set(item.key, { item, signature, group: L.layerGroup(layersOf(item, look)).addTo(map) });
    }
    for (const key of gone) {
      drawn.get(key).group.remove();
      drawn.delete(key);
    }
    arrangeLabels(map);
  }

  on("items selection answer", redraw);
  map.on("moveend", redraw);
}
