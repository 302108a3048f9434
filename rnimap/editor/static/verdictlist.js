// The verdicts on places and buildings. What is not cleared comes first, and is named under the map too.

import { button, data, fill, node, pair, typed, words } from "../../outputs/pages/static/page.js";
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

/** The first level gets its advice, and so does any that is not cleared. */
function levelLines(verdicts) {
  const told = new Set();
  return verdicts.map((verdict, index) => {
    const advice = (index === 0 || isUncleared(verdict)) && !told.has(verdict.advice) && verdict.advice;
    const finding = node("span", verdict.standing, pair(verdict.level, verdict.verdict));
    told.add(advice);
    return node("small", "", finding, verdict.share ? fill(words.share_of_limit, verdict) : ".", advice && ` ${advice}`);
  });
}

function placeRow(map, key, entry) {
  const { verdicts } = entry, gravest = verdicts.find((verdict) => verdict.standing === entry.standing);
  const figures = line("figures", fill(gravest.field ? words.field_at_heights : words.at_heights, gravest));
  return row(entry, gravest.verdict, [figures, ...levelLines(verdicts)], () => {
    select(key);
    reveal(map, itemOf(key));
  });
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
  headline.className = `answer ${gravest?.standing}`;
  headline.replaceChildren(node("b", "", node("span", "mark", `${gravest?.mark} `), words.not_cleared), " ", typed(uncleared.map(({ name }) => name).join(", ")));
}

export function addVerdicts(map) {
  const list = document.getElementById("verdicts");
  document.getElementById("headline").onclick = () => list.scrollIntoView();
  on("answer buildings", () => {
    const places = [...state.verdicts].filter(([key]) => itemOf(key)).sort(([, one], [, other]) => gravity(one) - gravity(other));
    const rows = (wanted) => places.filter(([, entry]) => isUncleared(entry) === wanted).map(([key, entry]) => placeRow(map, key, entry));
    list.replaceChildren(...rows(true), ...buildingRows(map), ...rows(false));
    showHeadline(places.map(([, entry]) => entry));
  });
}
