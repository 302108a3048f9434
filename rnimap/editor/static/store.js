// What is being edited, and its history.
//
// An item is { key, part, feature, original }, where part is "sites" or "places". Items and their list are never
// changed in place: an edit makes new ones, so undoing is going back to an earlier list.

const MOST_UNDO_STEPS = 500;

export const state = {
  items: [],
  members: {}, // of each part's file, handed back untouched
  savedItems: [],
  choices: {},
  surroundings: {}, // whether there is a file of buildings, and of terrain
  selectedKey: null,
  vertex: null, // { path, index } in the selected item
  verdicts: new Map(), // by item key, like readings
  readings: new Map(),
  faults: [],
  hasUnusedBeams: false, // whether switching the patterns on would change the result
  buildings: [], // those that are not cleared
};

const listeners = new Map(), undone = [], done = [];
let lastKey = 0, openStep = null;

/** The topics are items, choices, selection, reshaped, answer, buildings and saved. */
export function on(topics, listener) {
  for (const topic of topics.split(" ")) listeners.set(topic, [...(listeners.get(topic) ?? []), listener]);
}

export const announce = (topic) => listeners.get(topic)?.forEach((listener) => listener());
export const newKey = () => ++lastKey;
export const newItem = (part, feature, original = null) => ({ key: newKey(), part, feature, original });
export const itemOf = (key) => state.items.find((item) => item.key === key);
export const itemsOf = (part) => state.items.filter((item) => item.part === part);
export const selected = () => itemOf(state.selectedKey);
export const isUnsaved = () => state.items !== state.savedItems;
export const canUndo = () => done.length > 0;
export const canRedo = () => undone.length > 0;

export function select(key, vertex = null) {
  if (key === state.selectedKey && JSON.stringify(vertex) === JSON.stringify(state.vertex)) return;
  Object.assign(state, { selectedKey: key, vertex });
  announce("selection");
}

/** Changes that name the same `step`, such as the moves of one drag, are undone together until `endStep`. */
export function change(items, step = null) {
  if (step === null || step !== openStep) done.push({ items: state.items, selectedKey: state.selectedKey });
  if (done.length > MOST_UNDO_STEPS) done.shift();
  openStep = step;
  undone.length = 0;
  state.items = items;
  announce("items");
}

export const endStep = () => (openStep = null);

export function replaceItems(edited, step) {
  const byKey = new Map(edited.map((item) => [item.key, item]));
  change(state.items.map((item) => byKey.get(item.key) ?? item), step);
}

function travel(from, to) {
  if (!from.length) return;
  to.push({ items: state.items, selectedKey: state.selectedKey });
  Object.assign(state, from.pop(), { vertex: null });
  endStep();
  announce("selection");
  announce("items");
}

export const undo = () => travel(done, undone);
export const redo = () => travel(undone, done);

export const history = () => ({ done, undone });

export function restoreHistory(earlierDone, earlierUndone) {
  done.push(...earlierDone);
  undone.push(...earlierUndone);
  const lists = [state.items, state.savedItems, ...[...done, ...undone].map((step) => step.items)];
  lastKey = lists.flat().reduce((last, item) => Math.max(last, item.key, item.sharesBands || 0), lastKey);
}

/** As the server takes it. */
export function draft() {
  const collection = (part) => ({ members: state.members[part], entries: itemsOf(part).map(({ feature, original }) => ({ feature, original })) });
  return { sites: collection("sites"), places: collection("places"), choices: state.choices };
}
