// Puts the viewer together on folium's map.

import { addBackgrounds } from "./backgrounds.js";
import { elements, levels, places, sites } from "./data.js";
import { addLayers } from "./layers.js";
import { data, node, words } from "./page.js";
import { addPanel } from "./panel.js";
import { closePopupsOnEscape, showClicked } from "./popups.js";
import { addRuler, isMeasuring } from "./ruler.js";
import { addButton, addScale, addZoomAndCredit, fit, keepSubpixels, polarView } from "./view.js";

/** Modules run after folium's script, so the map already holds whatever users added to it. */
export function start(map) {
  document.documentElement.lang = words.lang;
  if (data.pole) map.options.crs = polarView(data.pole);
  keepSubpixels(map);
  map.on("popupopen popupclose", ({ type }) => map.getContainer().classList.toggle("reading", type === "popupopen"));
  const everything = [...levels.flatMap((level) => level.zones), ...elements, ...places];
  const userChoseView = map.getZoom() > map.getMinZoom() && !data.pole;
  map.invalidateSize();
  if (!userChoseView) fit(map, everything);
  addZoomAndCredit(map);
  data.attributions.forEach((html) => map.attributionControl.addAttribution(html));
  addButton(map, "fit", words.fit, () => fit(map.closePopup(), everything));
  addRuler(map);
  closePopupsOnEscape(map);
  map.on("click", ({ latlng }) => !isMeasuring(map) && showClicked(map, latlng, node("div", "details")));
  addScale(map, () => sites[0].position);
  addBackgrounds(map, data.backgrounds);
  addPanel(map, addLayers(map));
  document.body.dataset.ready = "true";
}
