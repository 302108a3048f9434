// The list of what is drawn. It selects what the map cannot: an item out of view, under another, or with no position.

import { button, node, typed, words } from "../../outputs/pages/static/page.js";
import { assumedNames, kindOf, nameOf, siteOf } from "./properties.js";
import { on, select, state } from "./store.js";

export function addList(reveal) {
  const list = document.getElementById("items");
  let shown = "";

  function refresh() {
    const hasSeveralSites = new Set(state.items.map(siteOf).filter((site) => site)).size > 1;
    const rows = state.items.map((item) => ({
      key: item.key,
      kind: kindOf(item),
      label: hasSeveralSites && siteOf(item) ? `${siteOf(item)} / ${nameOf(item)}` : nameOf(item),
      trouble: state.faults.some((fault) => fault.key === item.key) ? "faulty" : assumedNames(item).length ? "default" : "",
    }));
    if (JSON.stringify(rows) !== shown) list.replaceChildren(...rows.map(row)); // else the focus would be lost
    shown = JSON.stringify(rows);
    list.querySelectorAll("button").forEach((each, index) => each.setAttribute("aria-pressed", rows[index].key === state.selectedKey));
    document.getElementById("welcome").hidden = rows.length > 0;
    list.parentElement.hidden = !rows.length;
  }

  function row({ key, kind, label, trouble }) {
    const choose = button(`chip ${kind} ${trouble}`, typed(label), () => {
      select(key);
      reveal(key);
    });
    return node("li", "", Object.assign(choose, { title: { faulty: words.has_fault, default: words.has_defaults }[trouble] ?? "" }));
  }

  on("items selection answer", refresh);
  // The list alone scrolls. On a phone, scrolling the page would take the map from under the user's finger.
  on("selection", () => queueMicrotask(() => (list.scrollTop = list.querySelector('[aria-pressed="true"]')?.offsetTop ?? list.scrollTop)));
}
