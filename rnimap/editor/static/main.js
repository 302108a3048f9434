// Puts the editor together.

import { words } from "../../outputs/pages/static/page.js";
import { closePopupsOnEscape } from "../../outputs/pages/static/popups.js";
import { addRuler } from "../../outputs/pages/static/ruler.js";
import { addButton, addScale, addZoomAndCredit, keepSubpixels } from "../../outputs/pages/static/view.js";
import { followChanges } from "./answers.js";
import { addChoices } from "./choices.js";
import { addCommands } from "./commands.js";
import { addDownloads, offerView3d } from "./downloads.js";
import { addFetching } from "./fetching.js";
import { addFieldPopup } from "./field.js";
import { addFiles, load, showFailure } from "./files.js";
import { addForm } from "./form.js";
import { addHandles } from "./handles.js";
import { addLaterParts } from "./later.js";
import { addList } from "./list.js";
import { addPower } from "./power.js";
import { showFigures, showZones } from "./results.js";
import { addSearch } from "./search.js";
import { addSketch } from "./sketch.js";
import { itemOf, itemsOf, on, selected, state } from "./store.js";
import { addTools } from "./tools.js";
import { addVerdicts } from "./verdictlist.js";
import { addAerialBackgrounds, keepInView, reveal, showAll } from "./viewing.js";

const PANES = ["buildings", "roofs", "zones", "places", "structure"], LOWEST_PANE = 350;
const FIRST_VIEW = words.lang === "fr" ? { center: [46.6, 2.4], zoom: 5.5 } : { center: [35, 0], zoom: 2.5 };

/** On the antennas, however far the places lie. The view widens to the first zones, unless it would move under the user's hand. */
function showOpenedFile(map, zones) {
  const items = itemsOf("sites").length ? itemsOf("sites") : state.items;
  const show = () => showAll(map, items, zones.getLayers().filter((zone) => !zone.isThreshold));
  let isUntouched = items.length > 0;
  show();
  for (const type of ["pointerdown", "keydown", "wheel"]) addEventListener(type, () => (isUntouched = false), { once: true, capture: true });
  zones.once("layeradd", () => queueMicrotask(() => isUntouched && show()));
}

const map = L.map("map", { ...FIRST_VIEW, minZoom: 1, maxZoom: 26, zoomSnap: 0.25, zoomControl: false, doubleClickZoom: false, boxZoom: false, keyboardPanDelta: 40 });
keepSubpixels(map);
PANES.forEach((name, rank) => (map.createPane(name).style.zIndex = LOWEST_PANE + rank));
new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(map.getContainer());

const revealKey = (key) => reveal(map, itemOf(key));
addZoomAndCredit(map);
const zones = L.featureGroup().addTo(map), showLaterParts = addLaterParts(map), showField = addFieldPopup(map);
addButton(map, "fit", words.fit, () => showAll(map, state.items, zones.getLayers()));
addRuler(map);
addScale(map, () => [Math.round(map.getCenter().lat), Math.round(map.getCenter().lng)]);
closePopupsOnEscape(map);
addSearch(map);
addChoices();
const showFetching = addFetching(map), showPower = addPower();
followChanges((drawn) => showZones(map, zones, drawn), (outcome) => {
  showFigures(outcome, revealKey);
  showLaterParts(outcome.asked ?? null);
  showPower(outcome);
  showFetching(outcome);
  offerView3d(outcome.asked ?? null);
});
addSketch(map, showField);
addHandles(map);
addList(revealKey);
addVerdicts(map);
on("reshaped", () => selected() && keepInView(map, selected()));
addForm();
addFiles(map);
addDownloads();
try {
  const earlierView = await load();
  addTools(map, showField);
  addCommands(map);
  if (earlierView) map.setView(earlierView.centre, earlierView.zoom, { animate: false });
  else showOpenedFile(map, zones);
  addAerialBackgrounds(map);
  document.body.dataset.ready = "true";
} catch (error) {
  showFailure(error);
}
