// Tile backgrounds. One that gives no tile hands over to the next, and the last to the grid.
// One that is `onRequest` needs a licence that the user may not have, so it is shown only when chosen.

import { fill, node, words } from "./page.js";
import { addControl } from "./view.js";

const TILE_PATIENCE_MS = 6000, LAST_TILE_ZOOM = 23;

/** Returns a function that offers other choices in their place. */
export function addBackgrounds(map, firstChoices) {
  const select = document.getElementById("background");
  const notice = Object.assign(node("div", "notice"), { id: "tile-notice", role: "status" });
  addControl(map, "topleft", notice);
  // From disk a page sends no Referer. OpenStreetMap then answers with a picture of its refusal, which would load.
  const isFromDisk = !/^http/.test(location.protocol);
  const cannotWork = (choice) => !navigator.onLine && /^https:/.test(choice.url) || choice.needsReferrer && isFromDisk;
  const failed = new Set();
  let choices, chosenName, layer, timer;

  function show(index) {
    clearTimeout(timer);
    layer?.remove();
    layer = null;
    select.value = index;
    if (index < 0) return;
    const choice = choices[index];
    if (cannotWork(choice)) return giveUp(index);
    const options = { attribution: choice.credit, maxNativeZoom: choice.maxZoom, maxZoom: map.getMaxZoom(), zIndex: 0 };
    const tiles = L.tileLayer(choice.url, options), group = L.layerGroup(choice.overlay ? [tiles, L.tileLayer(choice.overlay, options)] : [tiles]);
    let loaded = 0;
    const judge = () => layer === group && !loaded && giveUp(index);
    tiles.on("tileload", () => loaded++).on("load", () => setTimeout(judge));
    timer = setTimeout(judge, TILE_PATIENCE_MS);
    layer = group.addTo(map);
  }

  function giveUp(index) {
    failed.add(index);
    const next = choices.findIndex((choice, other) => !failed.has(other) && !choice.onRequest);
    const isOnlyRefused = isFromDisk && navigator.onLine && choices[0].needsReferrer;
    notice.textContent = next < 0 ? (isOnlyRefused ? words.osm_from_disk : words.no_tiles) : fill(words.other_tiles, { failed: choices[index].name, shown: choices[next].name });
    show(next);
  }

  select.onchange = () => {
    failed.clear();
    notice.textContent = choices[select.value]?.onRequest ? words.esri_notice : "";
    chosenName = select.selectedOptions[0].text;
    show(Number(select.value));
  };
  // Far past their last zoom, tiles are one blur of colour: the grid says more.
  const hideBlur = () => (map.getPane("tilePane").style.display = map.getZoom() > LAST_TILE_ZOOM ? "none" : "");
  map.on("zoomend", hideBlur);
  hideBlur();

  function offer(offered) {
    if (offered === choices) return;
    choices = offered;
    failed.clear();
    notice.textContent = "";
    select.replaceChildren(...choices.map((choice, index) => new Option(choice.name, index)), new Option(words.grid, -1));
    const chosen = choices.findIndex((choice) => choice.name === chosenName); // a street map stays one across a border
    show(chosen >= 0 ? chosen : choices.findIndex((choice) => !choice.onRequest));
  }
  offer(firstChoices);
  return offer;
}
