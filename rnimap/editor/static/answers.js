// Keeping the result in step with the drawing. One request is out at a time, and the next takes all that changed since.
//
// The zones are asked for first, so that they follow a drag; the figures come once the drawing rests. The body's
// data-result is empty, stale (all of it), partial (the zones are current), current or failed.

import { words } from "../../outputs/pages/static/page.js";
import { ask } from "./api.js";
import { propertyOf } from "./headers.js";
import { isInDoubt } from "./numbers.js";
import { kindOf, siteOf, valueOf } from "./properties.js";
import { announce, draft, itemOf, itemsOf, on, selected, state } from "./store.js";

const QUIET_BEFORE_FAILING_MS = 400; // so that "1 k", on the way to "1 kW", raises no error

/** The fault with the key of its item. The library cannot know why the page put a number in doubt. */
function located(fault, keys) {
  const key = keys[fault.part]?.[fault.index], item = itemOf(key);
  const isDoubted = item && isInDoubt(valueOf(item, propertyOf(fault.property)));
  return { ...fault, key, message: isDoubted ? words.thousands_or_decimals : fault.message };
}

/** `showZones` gets the zones, and `show` gets { answer, asked }, { error }, or neither when there is no antenna. */
export function followChanges(showZones, show) {
  let revision = 0, isAsking = false, changedAt = 0, shownSite = null, hasSeveralSites = false;

  function settle(result, outcome, keys) {
    const { answer, error } = outcome, byKey = (part, values = []) => new Map(values.map((value, index) => [keys[part][index], value]));
    state.verdicts = byKey("places", answer?.places);
    if (answer) state.readings = byKey("sites", answer.readings);
    state.faults = (error?.faults ?? []).map((fault) => located(fault, keys));
    state.hasUnusedBeams = Boolean(answer?.hasUnusedBeams);
    hasSeveralSites = answer?.siteCount > 1;
    document.body.dataset.result = result;
    if (!answer) showZones([]);
    show(outcome);
    announce("answer");
  }

  /** Stops short if the drawing changes meanwhile. */
  async function fetchOutcome(isCurrent, feature) {
    const asked = draft();
    try {
      showZones(await ask("zones", asked));
      if (!isCurrent()) return {};
      document.body.dataset.result = "partial";
      return { answer: await ask("answer", { ...asked, feature }), asked: { ...asked, feature } };
    } catch (error) {
      if (isCurrent()) await new Promise((resolve) => setTimeout(resolve, changedAt + QUIET_BEFORE_FAILING_MS - performance.now()));
      return { error };
    }
  }

  async function request() {
    const sites = itemsOf("sites"), asked = revision;
    const keys = { sites: sites.map((item) => item.key), places: itemsOf("places").map((item) => item.key) };
    if (sites.every((item) => kindOf(item) !== "antenna")) return settle("empty", {}, keys);
    if (selected()?.part === "sites") shownSite = selected();
    isAsking = true;
    const outcome = await fetchOutcome(() => asked === revision, keys.sites.indexOf(shownSite?.key));
    isAsking = false;
    return asked === revision ? settle(outcome.error ? "failed" : "current", outcome, keys) : request();
  }

  function update() {
    revision++;
    changedAt = performance.now();
    document.body.dataset.result = "stale";
    if (!isAsking) queueMicrotask(() => isAsking || request()); // after the rest of this edit, such as its selection
  }

  on("items choices", update);
  on("selection", () => {
    const item = selected(), isElsewhere = item?.part === "sites" && item.key !== shownSite?.key && !(shownSite && siteOf(item) && siteOf(item) === siteOf(shownSite));
    if (hasSeveralSites && isElsewhere) update();
  });
}
