// The search box. A position is read by the editor's own server. An address is sent out, on Enter only.

import { button, data, fill, node, typed, words } from "../../outputs/pages/static/page.js";
import { ask } from "./api.js";
import { on } from "./store.js";
import { SPOT_ZOOM, looksAtFrance } from "./viewing.js";

const ADDRESS_ZOOMS = { house: 19, street: 17, town: 14 };
const MARK = { color: "#0050c8", weight: 2, fill: false, interactive: false, pane: "roofs", dashArray: "3 4" };

export function addSearch(map) {
  const form = document.getElementById("locate"), input = form.querySelector("input");
  const [notice, error, matches] = ["locate-notice", "locate-error", "matches"].map((id) => document.getElementById(id));
  const mark = L.layerGroup().addTo(map), geocoder = () => (looksAtFrance(map) ? "ign" : "photon");
  let searches = 0; // so that a slow reply does not move the map once the user has gone on

  function goTo({ lat, lon, size_deg: size = 0, extent }) {
    const square = L.latLngBounds([lat - size / 2, lon - size], [lat + size / 2, lon + size]);
    map.setView([lat, lon], size ? Math.min(map.getBoundsZoom(square), SPOT_ZOOM) : (ADDRESS_ZOOMS[extent] ?? SPOT_ZOOM), { animate: false });
    mark.clearLayers().addLayer(size ? L.rectangle(square, MARK) : L.circleMarker([lat, lon], { ...MARK, radius: 12 }));
  }

  function close() {
    searches++;
    error.textContent = "";
    matches.replaceChildren();
  }

  function choose(spot) {
    close();
    goTo(spot);
    map.getContainer().focus({ preventScroll: true });
  }

  /** The map goes to the first match at once. The list says which that is, and offers the others and the other geocoder. */
  async function searchAddress(text, asked) {
    close();
    const search = searches, other = asked === "ign" ? "photon" : "ign";
    matches.append(node("li", "quiet", fill(words.searching, { service: data.geocoders[asked] })));
    const { found = [], failure } = await ask("addresses", { text, geocoder: asked }).then((found) => ({ found }), (failure) => ({ failure }));
    if (search !== searches) return;
    const rows = found.map((address) => node("li", "", button("", typed(address.label), () => choose(address))));
    const remark = failure ? node("li", "error", failure.message) : node("li", "quiet", found.length ? words[`found_by_${asked}`] : words.no_address);
    const elsewhere = button("elsewhere", fill(words[`search_${other}`], { service: data.geocoders[other] }), () => searchAddress(text, other));
    matches.replaceChildren(...rows, remark, node("li", "", elsewhere));
    if (found.length) goTo(found[0]);
  }

  form.onsubmit = async (event) => {
    event.preventDefault();
    const text = input.value, named = geocoder();
    close();
    const search = searches;
    try {
      const spot = await ask("spot", { text });
      if (search !== searches) return;
      if (spot) choose(spot);
      else await searchAddress(text, named);
    } catch (refusal) {
      error.textContent = refusal.message;
    }
  };
  input.oninput = close;
  form.addEventListener("keydown", ({ key }) => key === "Escape" && close());
  addEventListener("pointerdown", ({ target }) => form.contains(target) || !matches.firstChild || close(), { capture: true });
  on("items", () => mark.clearLayers());

  const showNotice = () => (notice.textContent = fill(words.address_notice, { service: data.geocoders[geocoder()] }));
  map.on("moveend", showNotice);
  showNotice();
}
