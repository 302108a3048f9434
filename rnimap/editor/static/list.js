// The list of what is drawn. It selects what the map cannot: an item out of view, under another, or with no position.

import { button, node, typed, words } from "../../outputs/pages/static/page.js";
import { textOf } from "./numbers.js";
import { assumedNames, isBlank, kindOf, nameOf, ownValue, rowsOf, siteOf } from "./properties.js";
import { isFirstRow, isSector, sectorName } from "./sectors.js";
import { on, select, selected, state } from "./store.js";

/** A sector stands for all its rows, and says where it points. */
function labelOf(item) {
  if (!isSector(item)) return nameOf(item);
  const azimuth = ownValue(item, "azimuth_deg");
  return isBlank(azimuth) ? sectorName(item) : `${sectorName(item)} · ${textOf(azimuth).replace(/\d$/, "$&°")}`;
}

function troubleOf(rows) {
  if (state.faults.some((fault) => rows.some((row) => row.key === fault.key))) return "faulty";
  return rows.some((row) => assumedNames(row).length) ? "default" : "";
}

export function addList(reveal) {
  const list = document.getElementById("items");
  let shown = "";

  function refresh() {
    const hasSeveralSites = new Set(state.items.map(siteOf).filter((site) => site)).size > 1, chosenKey = selected() && rowsOf(selected())[0].key;
    const rows = state.items.filter(isFirstRow).map((item) => ({
      key: item.key,
      kind: kindOf(item),
      label: hasSeveralSites && siteOf(item) ? `${siteOf(item)} / ${labelOf(item)}` : labelOf(item),
      trouble: troubleOf(rowsOf(item)),
    }));
    if (JSON.stringify(rows) !== shown) list.replaceChildren(...rows.map(row)); // else the focus would be lost
    shown = JSON.stringify(rows);
    list.querySelectorAll("button").forEach((each, index) => each.setAttribute("aria-pressed", rows[index].key === chosenKey));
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
