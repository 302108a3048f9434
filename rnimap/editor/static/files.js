// Loading and saving, and noticing that a file changed on disk or that the server stopped.

import { data, fill, words } from "../../outputs/pages/static/page.js";
import { dismiss, lower, raise, raisedTopic } from "./alerts.js";
import { CONFLICT, ask } from "./api.js";
import { offer } from "./downloads.js";
import { handOver, takeOver } from "./handover.js";
import { learnHeaders } from "./headers.js";
import { withSectorsFound } from "./sectors.js";
import { announce, change, draft, endStep, isUnsaved, itemsOf, newItem, on, select, state } from "./store.js";
import { takeTyping } from "./typing.js";

const WATCH_EVERY_MS = 2000, PARTS = ["sites", "places"];
const byId = (id) => document.getElementById(id);
let versions = {}, names = {}, saves = 0, isSaving = false, isLeaving = false;

/** Made in the page, so that it works when the server no longer answers. */
function offerCopy(parts) {
  for (const part of parts.filter((each) => itemsOf(each).length)) {
    const collection = { ...JSON.parse(state.members[part]), features: itemsOf(part).map((item) => item.feature) };
    offer(new Blob([JSON.stringify(collection)], { type: "application/geo+json" }), data.fileNames[part]);
  }
}

const keepCopy = [words.keep_copy, () => offerCopy(PARTS)];

function learn(opened) {
  versions = opened.versions;
  names = { headers: opened.headers, chosen: opened.chosen };
  learnHeaders(names);
}

function adopt(opened) {
  learn(opened);
  state.members = Object.fromEntries(PARTS.map((part) => [part, opened[part].members]));
  return withSectorsFound(PARTS.flatMap((part) => opened[part].entries.map(({ feature, original }) => newItem(part, feature, original))));
}

/** From the disk or, after a change of language, from where the last page left off. Then it returns that page's view. */
export async function load() {
  const handedOver = takeOver();
  if (handedOver) {
    learn(handedOver);
  } else {
    const opened = await ask("files");
    state.items = state.savedItems = adopt(opened);
    if (opened.warnings.length) raise("opened", opened.warnings.join(" "), dismiss);
  }
  ["choices", "items"].forEach(announce);
  return handedOver?.view;
}

/** The work that it replaces can be brought back by undoing. */
async function reload() {
  try {
    const items = adopt(await ask("files"));
    select(null);
    change((state.savedItems = items));
    lower();
  } catch (error) {
    raise("failed", error.message, keepCopy, dismiss);
  }
}

function raiseConflict(text) {
  raise("conflict", text, [words.reload, reload], [words.overwrite, () => save(true)], keepCopy);
}

export async function save(overwrite = false) {
  if (isSaving) return;
  isSaving = true;
  await takeTyping();
  const { items } = state;
  endStep();
  try {
    versions = await ask("files", { ...draft(), versions: overwrite ? null : versions });
    state.savedItems = items;
    lower();
  } catch (error) {
    if (error.status === CONFLICT) raiseConflict(`${words.not_saved} ${error.message}`);
    else raise("failed", `${words.not_saved} ${error.message}`, keepCopy, dismiss);
  }
  isSaving = false;
  saves++;
  announce("saved");
}

async function watch() {
  const [savesBefore, known] = [saves, versions];
  try {
    const present = await ask("versions"), changed = Object.keys(present).find((part) => present[part] !== known[part]);
    lower("unreachable");
    if (changed && !isSaving && saves === savesBefore && known === versions && [null, "opened", "download"].includes(raisedTopic())) raiseConflict(fill(words.changed, { file: data.fileNames[changed] }));
  } catch (error) {
    raise("unreachable", error.message, keepCopy);
  }
}

async function switchLanguage(code, map) {
  await takeTyping();
  // If the work is too large to hand over, the browser asks before leaving.
  isLeaving = handOver({ versions, ...names, view: { centre: map.getCenter(), zoom: map.getZoom() } });
  location.search = `lang=${code}`;
}

function showSaved() {
  const isNew = versions.sites === "absent";
  byId("saved").textContent = isUnsaved() ? words.unsaved : isNew ? words.new_file : words.saved;
  byId("saved").className = isUnsaved() ? "unsaved" : "";
  document.title = `${isUnsaved() ? "• " : ""}${data.fileNames.sites} – rnimap`;
  byId("get-places")?.toggleAttribute("hidden", !itemsOf("places").length);
}

export function addFiles(map) {
  byId("save").onclick = () => save();
  byId("get-places")?.addEventListener("click", () => offerCopy(["places"]));
  document.querySelectorAll("button[lang]").forEach((control) => (control.onclick = () => switchLanguage(control.lang, map)));
  on("items saved", showSaved);
  addEventListener("beforeunload", (event) => isUnsaved() && !isLeaving && event.preventDefault());
  setInterval(() => document.hidden || !state.members.sites || watch(), WATCH_EVERY_MS);
}

export const showFailure = (error) => raise("failed", error.message, [words.reload, () => location.reload()]);
