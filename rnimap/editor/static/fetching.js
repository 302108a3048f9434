// The button that gets the buildings and the ground, and the switches and credits that come with them.

import { data } from "../../outputs/pages/static/page.js";
import { ask } from "./api.js";
import { choose } from "./choices.js";
import { later } from "./later.js";
import { draft, on, state } from "./store.js";

const ASK_PROGRESS_EVERY_MS = 400;
const byId = (id) => document.getElementById(id);

function showSwitches(present) {
  state.surroundings = present;
  for (const [name, isPresent] of Object.entries(present)) document.querySelector(`[data-choice="${name}"]`).parentElement.hidden = !isPresent;
}

function tell(text, isFailure = false) {
  Object.assign(byId("fetch-outcome"), { textContent: text, className: isFailure ? "error" : "" });
}

/** Returns the function that stops it. */
function followProgress() {
  const bar = byId("fetch-progress");
  const timer = setInterval(async () => {
    const { step, done, total } = await ask("fetch/progress").catch(() => ({}));
    if (bar.hidden || !step) return;
    tell(step);
    if (total) bar.value = done / total;
    else bar.removeAttribute("value");
  }, ASK_PROGRESS_EVERY_MS);
  bar.removeAttribute("value");
  bar.hidden = false;
  return () => {
    clearInterval(timer);
    bar.hidden = true;
  };
}

async function fetchSurroundings() {
  const stopFollowing = followProgress();
  tell("");
  try {
    const { message, present } = await ask("fetch", draft());
    tell(message);
    showSwitches(present);
    choose({ buildings: true, terrain: true });
  } catch (error) {
    tell(error.message, true);
  }
  stopFollowing();
}

function creditsOn(map) {
  let shown = [];
  return (attributions) => {
    shown.forEach((html) => map.attributionControl.removeAttribution(html));
    shown = attributions;
    shown.forEach((html) => map.attributionControl.addAttribution(html));
  };
}

/** Returns the function that takes each outcome. The button works only while the notice beside it is true of the drawing. */
export function addFetching(map) {
  const button = byId("fetch"), showCredits = creditsOn(map);
  let isNoticeCurrent = false, isFetching = false;
  const enable = () => (button.disabled = isFetching || !isNoticeCurrent);
  const wantNotice = later("fetch/notice", [byId("fetch-notice")], ({ notice, caption: refusal }) => {
    byId("fetch-notice").textContent = notice ?? refusal;
    isNoticeCurrent = Boolean(notice);
    enable();
  });
  on("items choices", () => {
    isNoticeCurrent = false;
    enable();
  });
  button.onclick = async () => {
    isFetching = true;
    enable();
    await fetchSurroundings();
    isFetching = false;
    enable();
  };
  showSwitches(data.surroundings);
  return ({ answer, asked = null }) => {
    showCredits(answer?.attributions ?? []);
    wantNotice(asked);
  };
}
