// Handing the browser the pages and files that the server makes of the drawing as it stands.

import { node, words } from "../../outputs/pages/static/page.js";
import { dismiss, lower, raise } from "./alerts.js";
import { send } from "./api.js";
import { isSector } from "./sectors.js";
import { draft, on, state } from "./store.js";
import { takeTyping } from "./typing.js";

export function offer(blob, name) {
  const link = Object.assign(node("a", ""), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** Never with the old value of a field that shows a new one. */
async function typedDraft() {
  if (!(await takeTyping())) throw new Error(words.mend_typing);
  return draft();
}

async function download(control) {
  const name = control.dataset.download;
  control.setAttribute("aria-busy", true);
  try {
    offer(await (await send(`download/${name}`, await typedDraft())).blob(), name);
    lower("download");
  } catch (error) {
    raise("download", error.message, dismiss);
  }
  control.removeAttribute("aria-busy");
}

/** `asked` is the request that was last answered, or null when there is no result. */
export function offerView3d(asked) {
  const control = document.getElementById("open-3d");
  control.disabled = !asked;
  control.onclick = async () => {
    const tab = window.open(); // now, since a browser blocks a tab that opens long after the click
    tab?.document.body.append(control.textContent, "…");
    try {
      await send("view3d", { ...(await typedDraft()), feature: asked.feature });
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

export function addDownloads() {
  const controls = document.querySelectorAll("[data-download]");
  controls.forEach((control) => (control.onclick = () => download(control)));
  // The likely range, which that page is about, has been checked on mobile networks only.
  on("items choices", () => (document.querySelector('[data-download="parents.html"]').hidden = !(state.choices.likely || state.items.some(isSector))));
  on("answer", () => controls.forEach((control) => (control.disabled = ["empty", "failed"].includes(document.body.dataset.result))));
}
