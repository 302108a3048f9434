// The markers and names of sites and places.

import { places, sites } from "./data.js";
import { siteDetails } from "./details.js";
import { counted, data, node } from "./page.js";
import { showDetails } from "./popups.js";
import { placeDetails } from "./verdicts.js";

export { arrangeLabels } from "./crowding.js";

const MOST_UNCLUSTERED_SITES = 50;

/** By a click, or by Enter on the marker that has the focus. */
const onChosen = (layer, act) => layer.on("click", act).on("keypress", (event) => event.originalEvent.key === "Enter" && act(event));

export function siteMarkers(map) {
  const Pin = L.DivIcon.extend({
    options: { className: "", iconSize: [16, 16], iconAnchor: [8, 22] },
    createIcon() {
      const { site } = this.options;
      this.options.html = node("div", "", node("span", site.warned ? "site-pin warned" : "site-pin"), node("span", "site-name", site.name));
      return L.DivIcon.prototype.createIcon.call(this);
    },
  });
  const pins = sites.map((site) => L.marker(site.position, { icon: new Pin({ site }), title: site.name, site }));
  const iconCreateFunction = (cluster) => L.divIcon({ html: counted(cluster.getChildCount()), className: "cluster", iconSize: [36, 36] });
  const clustering = { iconCreateFunction, showCoverageOnHover: false, disableClusteringAtZoom: 17, spiderfyOnMaxZoom: false, maxClusterRadius: 60 };
  const group = sites.length > MOST_UNCLUSTERED_SITES && !data.pole ? L.markerClusterGroup(clustering).addLayers(pins) : L.featureGroup(pins);
  return onChosen(group, ({ layer }) => showDetails(map, layer.getLatLng(), siteDetails([layer.options.site])));
}

export function placeLabels(map) {
  return L.featureGroup(places.map((place) => {
    const { standing, mark, name } = place.entry, lowest = place.paths()[0].reduce((one, other) => (other[0] < one[0] ? other : one));
    const position = place.dimension === 2 ? [place.box.south, (place.box.west + place.box.east) / 2] : lowest;
    const html = node("span", standing, `${mark} ${name}`);
    const marker = L.marker(position, { icon: L.divIcon({ html, className: "place-name", iconSize: [0, 0] }), title: name });
    return onChosen(marker, () => showDetails(map, position, placeDetails(place.entry)));
  }));
}
