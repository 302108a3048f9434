// The verdicts on places and buildings. What is not cleared comes first, and is named under the map too.

import { button, data, fill, node, pair, typed, words } from "../../outputs/pages/static/page.js";
import { addControl } from "../../outputs/pages/static/view.js";
import { choose } from "./choices.js";
import { itemOf, on, select, state } from "./store.js";
import { reveal, showBounds } from "./viewing.js";

const MOST_BUILDINGS = 5, NOT_CLEARED = ["inside", "uncleared", "unsure"];
const gravity = ({ standing }) => Object.keys(data.styles.standings).indexOf(standing);
const isUncleared = ({ standing }) => NOT_CLEARED.includes(standing);
const line = (className, ...texts) => node("small", className, texts.filter((text) => text).join(" "));

function row({ name, standing, mark }, verdict, lines, onclick) {
  const choice = button(`verdict ${standing}`, node("b", "", node("span", "mark", `${mark} `), typed(name), " · ", verdict), onclick);
  choice.append(...lines);
  return node("li", "", choice);
}

/** Only the first level, which is the strictest, gets its advice. */
function levelLine(verdict, index) {
  const finding = node("span", verdict.standing, pair(verdict.level, verdict.verdict));
  return node("small", "", finding, verdict.share ? fill(words.share_of_limit, verdict) : ".", index === 0 && node("span", "advice", ` ${verdict.advice}`));
}

function placeRow(map, key, entry) {
  const { verdicts } = entry, gravest = verdicts.find((verdict) => verdict.standing === entry.standing);
  const figures = line("figures", `${gravest.headline}, ${gravest.heights}.`);
  const estimates = [gravest.likely, gravest.measured].filter((text) => text).map((text) => line("figures", text));
  const title = ["above", "below"].includes(entry.standing) ? pair(gravest.level, gravest.verdict) : gravest.verdict; // a threshold is named
  const element = row(entry, title, [figures, ...estimates, ...verdicts.map(levelLine)], () => {
    select(key);
    reveal(map, itemOf(key));
  });
  element.firstChild.dataset.key = key;
  return element;
}

function buildingRows(map) {
  const rows = state.buildings.slice(0, MOST_BUILDINGS).map((entry) => row(entry, entry.verdict, [line("", entry.figures)], () => showBounds(map, entry.bounds)));
  if (state.buildings.length > MOST_BUILDINGS) rows.push(node("li", "quiet", fill(words.more_buildings, { count: state.buildings.length - MOST_BUILDINGS })));
  rows.forEach((each) => each.classList.add("building"));
  return rows;
}

function showHeadline(places) {
  const headline = document.getElementById("headline"), uncleared = [...places.filter(isUncleared), ...state.buildings].sort((one, other) => gravity(one) - gravity(other));
  const [gravest] = uncleared;
  headline.hidden = !gravest;
  NOT_CLEARED.forEach((standing) => headline.classList.toggle(standing, standing === gravest?.standing));
  headline.replaceChildren(node("b", "", node("span", "mark", `${gravest?.mark} `), words.not_cleared), " ", typed(uncleared.map(({ name }) => name).join(", ")));
}

export function addVerdicts(map) {
  const list = document.getElementById("verdicts");
  addControl(map, "topleft", document.getElementById("headline"));
  document.getElementById("headline").onclick = () => list.scrollIntoView();
  document.querySelector("#refining button").onclick = () => choose({ directional: true });
  const markSelected = () => list.querySelectorAll("[data-key]").forEach((each) => (each.ariaCurrent = Number(each.dataset.key) === state.selectedKey));
  on("selection", markSelected);
  on("answer buildings", () => {
    const places = [...state.verdicts].filter(([key]) => itemOf(key)).sort(([, one], [, other]) => gravity(one) - gravity(other));
    const rows = (wanted) => places.filter(([, entry]) => isUncleared(entry) === wanted).map(([key, entry]) => placeRow(map, key, entry));
    list.replaceChildren(...rows(true), ...buildingRows(map), ...rows(false));
    document.getElementById("refining").hidden = !(state.hasUnusedBeams && (state.buildings.length || places.some(([, entry]) => entry.standing === "above" || isUncleared(entry))));
    markSelected();
    showHeadline(places.map(([, entry]) => entry));
  });
}
