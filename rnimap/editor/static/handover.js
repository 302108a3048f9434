// Carrying the work, and its history, to the page in the other language.

import { history, restoreHistory, state } from "./store.js";

const STORED_AS = "rnimap-draft";

/** The steps share most of their items, so each item is written once and the lists hold its index. */
function packed(steps, more) {
  const lists = new Map(), items = new Map();
  const indexIn = (known, each) => known.get(each) ?? known.set(each, known.size).get(each);
  const pack = (step) => ({ ...step, items: indexIn(lists, step.items) });
  const [done, undone, [present, saved]] = [steps.done, steps.undone, [state, { items: state.savedItems }].map(({ items: list, selectedKey }) => ({ items: list, selectedKey }))].map((each) => each.map(pack));
  const indexLists = [...lists.keys()].map((list) => list.map((item) => indexIn(items, item)));
  return JSON.stringify({ ...more, done, undone, present, saved, lists: indexLists, items: [...items.keys()], members: state.members, choices: state.choices });
}

/** False if even the work alone is too large. Otherwise as much of the history goes with it as fits. */
export function handOver(more) {
  const { done, undone } = history();
  for (let kept = Math.max(done.length, undone.length, 1); ; kept = Math.floor(kept / 2)) {
    const latest = (steps) => steps.slice(Math.max(steps.length - kept, 0));
    try {
      sessionStorage.setItem(STORED_AS, packed({ done: latest(done), undone: latest(undone) }, more));
      return true;
    } catch {
      if (kept === 0) return false;
    }
  }
}

/** Restores the state, and returns what else was handed over. Null if this page follows no other. */
export function takeOver() {
  const stored = JSON.parse(sessionStorage.getItem(STORED_AS));
  sessionStorage.removeItem(STORED_AS);
  if (!stored) return null;
  const lists = stored.lists.map((list) => list.map((index) => stored.items[index]));
  const unpack = (step) => ({ ...step, items: lists[step.items] });
  Object.assign(state, unpack(stored.present), { savedItems: unpack(stored.saved).items, members: stored.members, choices: stored.choices });
  restoreHistory(stored.done.map(unpack), stored.undone.map(unpack));
  return stored;
}
