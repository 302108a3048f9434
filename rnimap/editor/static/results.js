// Showing an answer: the zones on the map, and beside it their reach, the faults and the warnings.

import { button, data, fill, node, typed, words } from "../../outputs/pages/static/page.js";
import { pathStyle } from "../../outputs/pages/static/view.js";
import { latLngOf } from "./geometry.js";
import { assumedNames, headerOf, nameOf, siteOf, withProperties } from "./properties.js";
import { itemOf, itemsOf, replaceItems, select, state } from "./store.js";

const byId = (id) => document.getElementById(id);

/** One of the server's own drawings, in which its templates have escaped users' text. */
export const svgOf = (markup) => new DOMParser().parseFromString(markup, "text/html").querySelector("svg") ?? "";

function reachCard({ label, swatch, reach, alone, clearance }) {
  const figure = clearance ? [node("p", "", clearance)] : [node("b", "", reach), alone !== reach && node("small", "", fill(words.alone_reach, { distance: alone }))];
  return node("div", "reach", node("span", "level", svgOf(swatch), label), ...figure);
}

function faultRow(fault, reveal) {
  const item = itemOf(fault.key);
  if (!item) return fault.part !== "choices" && node("li", "error", fault.message);
  const text = fill(words.pair, { label: data.labels.form[fault.property]?.split(" | ")[0] ?? fault.property, text: fault.message });
  return node("li", "", button("verdict", node("span", "error", typed(nameOf(item)), " · ", text), () => {
    select(item.key);
    reveal(item.key);
    document.querySelector('#form [aria-invalid="true"]')?.focus();
  }));
}

/** Typing here renames the whole site. The name of another site is not taken: the two would become one. */
function showSiteName({ id, name }) {
  const input = byId("site-name"), members = () => itemsOf("sites").filter((item) => siteOf(item) === id);
  if (document.activeElement !== input) input.value = name;
  input.readOnly = !members().length || name !== id;
  input.onchange = () => {
    const typedName = input.value.trim(), isFree = typedName && !itemsOf("sites").some((item) => siteOf(item) === typedName);
    if (isFree) replaceItems(members().map((item) => withProperties(item, { [headerOf(item, "site")]: typedName })));
    else input.value = name;
  };
}

export function showFigures({ answer, error }, reveal) {
  const site = answer?.site, hasDefaults = answer && state.items.some((item) => assumedNames(item).length);
  const warnings = [...(hasDefaults ? [words.rests_on_defaults] : []), ...(answer?.warnings ?? [])];
  byId("failure").textContent = error?.message ?? "";
  byId("faults").replaceChildren(...state.faults.map((fault) => faultRow(fault, reveal)).filter((row) => row));
  if (site) showSiteName(site);
  byId("reaches").replaceChildren(...(site?.levels.map(reachCard) ?? []));
  byId("cautions").replaceChildren(...warnings.map((text) => node("li", "warning", text)));
  Object.assign(byId("caution-count"), { hidden: !warnings.length, textContent: `⚠\ufe0e ${warnings.length}`, onclick: () => byId("cautions").scrollIntoView() });
  byId("notes").replaceChildren(...(answer?.notes ?? []).map((text) => node("li", "", text)));
  byId("command").textContent = answer?.command ?? "";
}

export const shapesLayer = (map, pane, shapes, style) => L.geoJSON(shapes, {
  pane, style, interactive: false,
  coordsToLatLng: (position) => latLngOf(position, map),
  pointToLayer: (_, latlng) => L.circleMarker(latlng, { pane, radius: 2, interactive: false }),
});

export function showZones(map, group, drawn) {
  group.clearLayers();
  for (const { shapes, style, isThreshold } of drawn) {
    const casing = { color: "#fff", weight: style.width + 2.5, opacity: 0.7, fill: false, smoothFactor: 0 }; // to show on a dark photo
    for (const each of [casing, pathStyle(style)]) group.addLayer(Object.assign(shapesLayer(map, "zones", shapes, each), { isThreshold }));
  }
}
