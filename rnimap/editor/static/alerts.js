// The line across the page that tells of a conflict, a failure or a remark on the file.

import { button, node, words } from "../../outputs/pages/static/page.js";

const line = document.getElementById("alert");
let shownTopic = null;

/** `actions` are pairs of a label and what it does. */
export function raise(topic, text, ...actions) {
  if (topic === shownTopic && line.firstChild?.textContent === text) return;
  shownTopic = topic;
  line.replaceChildren(node("span", "", text), ...actions.map(([label, act]) => button("", label, act)));
}

/** With no topic, whatever is shown. */
export function lower(...topics) {
  if (topics.length && !topics.includes(shownTopic)) return;
  shownTopic = null;
  line.replaceChildren();
}

export const dismiss = [words.close, () => lower()];
export const raisedTopic = () => shownTopic;
