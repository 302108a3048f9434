// Loading, saving and downloading, and noticing that a file changed on disk or that the server stopped.

import { button, data, fill, node, words } from "../../outputs/pages/static/page.js";
import { CONFLICT, ask, send } from "./api.js";
import { learnHeaders } from "./properties.js";
import { announce, change, draft, endStep, isUnsaved, itemsOf, newItem, on, select, state } from "./store.js";

const WATCH_EVERY_MS = 2000, HANDOVER = "rnimap-draft", PARTS = ["sites", "places"];
const byId = (id) => document.getElementById(id);
let versions = {}, headers = [], saves = 0, isSaving = false, isLeaving = false, alertTopic = null;

/** One line across the page. `actions` are pairs of a label and what it does. */
function raise(topic, text, ...actions) {
  if (topic === alertTopic && byId("alert").firstChild?.textContent === text) return;
  alertTopic = topic;
  byId("alert").replaceChildren(node("span", "", text), ...actions.map(([label, act]) => button("", label, act)));
}

function lower(...topics) {
  if (topics.length && !topics.includes(alertTopic)) return;
  alertTopic = null;
  byId("alert").replaceChildren();
}

const dismiss = [words.close, () => lower()];

function offer(blob, name) {
  const link = Object.assign(node("a", ""), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** Made in the page, so that it works when the server no longer answers. */
function offerCopy(parts) {
  for (const part of parts.filter((each) => itemsOf(each).length)) {
    const collection = { ...JSON.parse(state.members[part]), features: itemsOf(part).map((item) => item.feature) };
    offer(new Blob([JSON.stringify(collection)], { type: "application/geo+json" }), data.fileNames[part]);
  }
}

const keepCopy = [words.keep_copy, () => offerCopy(PARTS)];

function adopt(opened) {
  ({ versions, headers } = opened);
  learnHeaders(headers);
  state.members = Object.fromEntries(PARTS.map((part) => [part, opened[part].members]));
  return PARTS.flatMap((part) => opened[part].entries.map(({ feature, original }) => newItem(part, feature, original)));
}

/** From the disk or, after a change of language, from where the last page left off. */
export async function load() {
  const handedOver = JSON.parse(sessionStorage.getItem(HANDOVER));
  sessionStorage.removeItem(HANDOVER);
  const opened = handedOver ?? (await ask("files"));
  state.items = adopt(opened);
  state.savedItems = opened.isUnsaved ? null : state.items;
  state.choices = opened.choices ?? state.choices;
  if (opened.warnings?.length) raise("opened", opened.warnings.join(" "), dismiss);
  ["choices", "items"].forEach(announce);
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
  const focused = document.activeElement;
  focused.blur(); // a length that is still being typed is taken too
  focused.focus({ preventScroll: true });
  await state.typing;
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
    if (changed && !isSaving && saves === savesBefore && known === versions && !alertTopic) raiseConflict(fill(words.changed, { file: data.fileNames[changed] }));
  } catch (error) {
    raise("unreachable", error.message, keepCopy);
  }
}

async function download(control) {
  const name = control.dataset.download;
  control.setAttribute("aria-busy", true);
  try {
    offer(await (await send(`download/${name}`, draft())).blob(), name);
    lower("download");
  } catch (error) {
    raise("download", error.message, dismiss);
  }
  control.removeAttribute("aria-busy");
}

/** `asked` is the request that was last answered, or null when there is no result. */
export function offerView3d(asked) {
  const control = byId("open-3d");
  control.disabled = !asked;
  control.onclick = async () => {
    const tab = window.open(); // now, since a browser blocks a tab that opens long after the click
    tab?.document.body.append(control.textContent, "…");
    try {
      await send("view3d", { ...draft(), feature: asked.feature });
      const address = new URL("view3d.html", location.href);
      if (tab) tab.location = address;
      else offer(await (await fetch(address)).blob(), "view3d.html");
      lower("download");
    } catch (error) {
      tab?.close();
      raise("download", error.message, dismiss);
    }
  };
}

function switchLanguage(event) {
  try {
    sessionStorage.setItem(HANDOVER, JSON.stringify({ ...draft(), versions, headers, isUnsaved: isUnsaved() }));
    isLeaving = true;
  } catch {
    // Too large to hand over, so the browser asks before leaving.
  }
  location.search = `lang=${event.currentTarget.lang}`;
}

function showSaved() {
  const isNew = versions.sites === "absent";
  byId("saved").textContent = isUnsaved() ? words.unsaved : isNew ? words.new_file : words.saved;
  byId("saved").className = isUnsaved() ? "unsaved" : "";
  document.title = `${isUnsaved() ? "• " : ""}${data.fileNames.sites} – rnimap`;
  byId("get-places")?.toggleAttribute("hidden", !itemsOf("places").length);
}

export function addFiles() {
  byId("save").onclick = () => save();
  byId("get-places")?.addEventListener("click", () => offerCopy(["places"]));
  document.querySelectorAll("[data-download]").forEach((control) => (control.onclick = () => download(control)));
  document.querySelectorAll("button[lang]").forEach((control) => (control.onclick = switchLanguage));
  on("items saved", showSaved);
  on("answer", () => document.querySelectorAll("[data-download]").forEach((control) => (control.disabled = ["empty", "failed"].includes(document.body.dataset.result))));
  addEventListener("beforeunload", (event) => isUnsaved() && !isLeaving && event.preventDefault());
  setInterval(() => document.hidden || !state.members.sites || watch(), WATCH_EVERY_MS);
}

export const showFailure = (error) => raise("failed", error.message, [words.reload, () => location.reload()]);
