// The slow parts of a result: the side view and the buildings. They come after the rest, and hold nothing up.

import { addControl, pathStyle } from "../../outputs/pages/static/view.js";
import { ask } from "./api.js";
import { kindOf } from "./properties.js";
import { shapesLayer, svgOf } from "./results.js";
import { announce, itemsOf, on, state } from "./store.js";

const byId = (id) => document.getElementById(id);

/** The elements are busy, and so grey, until `show` has the reply to the latest request. */
export function later(path, elements, show) {
  const setBusy = (isBusy) => elements.forEach((element) => element.setAttribute("aria-busy", isBusy));
  let wanted = null, isAsking = false;

  async function request() {
    const asked = wanted;
    isAsking = true;
    const reply = await ask(path, asked).catch((error) => ({ caption: error.message }));
    isAsking = false;
    if (wanted !== asked) return wanted && request();
    show(reply);
    setBusy(false);
  }

  function want(asked) {
    wanted = asked;
    setBusy(true);
    if (wanted && !isAsking) request();
  }

  on("items choices", () => want(null));
  return want;
}

function sideView() {
  return later("side", [byId("side").parentElement], ({ drawing = "", caption }) => {
    byId("side").replaceChildren(svgOf(drawing));
    byId("side").scrollLeft = (byId("side").scrollWidth - byId("side").clientWidth) / 2;
    byId("side-caption").textContent = caption;
  });
}

/** The roofs that the user drew are judged too, though only the buildings of a file are coloured. */
function buildings(map) {
  const key = byId("building-key"), group = L.layerGroup().addTo(map);
  addControl(map, "bottomright", key); // so that it stands above the credits, however long they are
  function show({ drawn, uncleared = [], caption = "" }) {
    group.clearLayers();
    if (!key.hidden) drawn?.forEach(({ shapes, style }) => group.addLayer(shapesLayer(map, "buildings", shapes, pathStyle(style))));
    byId("most-exposed").textContent = caption;
    byId("judging-error").textContent = drawn ? "" : caption;
    state.buildings = uncleared;
    announce("buildings");
  }
  const want = later("buildings", [key, map.getPane("buildings"), byId("judging")], show);
  return (asked) => {
    key.hidden = !(asked?.choices.buildings && state.surroundings.buildings);
    const areAny = !key.hidden || (asked && itemsOf("sites").some((item) => kindOf(item) === "passive"));
    if (key.hidden) group.clearLayers();
    if (!areAny) show({});
    byId("judging").hidden = !areAny;
    want(areAny ? asked : null);
  };
}

/** Returns the function that takes a request which was just answered, or null when there is no result. */
export function addLaterParts(map) {
  const parts = [sideView(), buildings(map)];
  return (asked) => parts.forEach((want) => want(asked));
}
