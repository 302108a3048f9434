// Where a place stands: on the ground, on the roof under it, or on a floor.
//
// A place on a roof is saved with no base height, so that the library finds the roof. It is then still judged
// rightly if the roof is raised, or if the place is dragged off it.

import { button, fill, node, words } from "../../outputs/pages/static/page.js";
import { PERSON_M, drawnRoofUnder } from "./edits.js";
import { isBlank, nameOf, ownValue, withValue } from "./properties.js";
import { replaceItems, selected, state } from "./store.js";

function roofName(item) {
  const drawn = drawnRoofUnder(item.feature?.geometry);
  return drawn ? nameOf(drawn) : state.verdicts.get(item.key)?.roof;
}

/** Null while it has no height, and so counts at any. */
function footingOf(item) {
  const base = ownValue(item, "base_height_m");
  if (!isBlank(base) && Number(base) !== 0) return "floor";
  if (isBlank(ownValue(item, "height_m"))) return null;
  return isBlank(base) && roofName(item) ? "roof" : "ground";
}

function stand(footing) {
  const item = selected(), keepsTop = ["ground", "roof"].includes(footingOf(item));
  // The ground is stated only against a roof that is known. One that is fetched later is then checked too.
  const [based] = withValue(item, "base_height_m", footing === "ground" && (roofName(item) || ownValue(item, "base_height_m") === 0) ? 0 : null);
  replaceItems(withValue(based, "height_m", keepsTop ? ownValue(item, "height_m") : PERSON_M));
}

export function footingField() {
  const chips = {
    roof: button("chip", "", () => stand("roof")),
    ground: button("chip", words.on_ground, () => stand("ground")),
    floor: button("chip", words.on_floor, () => document.getElementById("field-base_height_m").focus()),
  };
  const help = node("p", "help", words.any_footing);
  const element = node("div", "field wide", node("div", "title", words.footing), node("div", "chips", ...Object.values(chips)), help);
  function refresh(item) {
    const footing = footingOf(item), roof = roofName(item);
    Object.assign(chips.roof, { hidden: !roof, textContent: fill(words.on_roof, { roof }) });
    Object.entries(chips).forEach(([name, chip]) => chip.setAttribute("aria-pressed", name === footing));
    help.hidden = footing !== null;
  }
  return { element, refresh };
}
