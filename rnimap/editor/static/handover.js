// Carrying the work, and its history, to the page in the other language.

import { history, restoreHistory, state } from "./store.js";

const STORED_AS = "rnimap-draft";

/** The steps share most of their items, so each item and each list is written once, and is then known by its index. */
function packed(done, undone, more) {
  const lists = new Map(), items = new Map();
  const indexIn = (known, each) => known.get(each) ?? known.set(each, known.size).get(each);
  const pack = (step) => ({ items: indexIn(lists, step.items), selectedKey: step.selectedKey });
  const steps = { done: done.map(pack), undone: undone.map(pack), present: pack(state), saved: pack({ items: state.savedItems }) };
  const indexLists = [...lists.keys()].map((list) => list.map((item) => indexIn(items, item)));
  return JSON.stringify({ ...more, ...steps, lists: indexLists, items: [...items.keys()], members: state.members, choices: state.choices });
}

/** False if even the work alone is too large. Otherwise as much of the history goes with it as fits. */
export function handOver(more) {
  const { done, undone } = history();
  for (let kept = Math.max(done.length, undone.length, 1); ; kept = Math.floor(kept / 2)) {
    const latest = (steps) => steps.slice(Math.max(steps.length - kept, 0));
    try {
      sessionStorage.setItem(STORED_AS, packed(latest(done), latest(undone), more));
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
