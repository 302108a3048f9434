// The side panel: layer switches and the searchable list.

import { button, counted, fill, node, typed, words } from "./page.js";
import { POPUP_SHARE, showDetails } from "./popups.js";
import { matching } from "./search.js";
import { fit } from "./view.js";

const MOST_LISTED = 100;

export function addPanel(map, { switchLayer, colourBuildings }) {
  const [panel, expand, search, list, count] = ["panel", "expand", "search", "site-list", "site-count"].map((id) => document.getElementById(id));
  for (const box of panel.querySelectorAll("[data-layer]")) {
    box.checked = true; // browsers restore the state from before a reload
    box.onchange = () => switchLayer(box.dataset.layer, box.checked);
  }
  for (const choice of panel.querySelectorAll("[name=colouring]")) {
    choice.checked = choice.defaultChecked;
    choice.onchange = () => {
      colourBuildings(choice.value === "likely");
      for (const key of panel.querySelectorAll("[data-colouring]")) key.hidden = key.dataset.colouring !== choice.value;
    };
  }

  function setExpanded(expanded) {
    panel.classList.toggle("expanded", expanded);
    expand.setAttribute("aria-expanded", expanded);
    expand.textContent = expanded ? words.less : words.more;
    map.invalidateSize({ animate: false });
  }
  expand.onclick = () => setExpanded(!panel.classList.contains("expanded"));

  function row(target) {
    const { mark, name, remark, shapes, details } = target.describe();
    const choose = button("", mark && `${mark} `, () => {
      setExpanded(false);
      showDetails(map, fit(map, shapes, POPUP_SHARE), details());
    });
    choose.append(typed(name), remark ? node("small", "", remark) : "");
    return node("li", "", choose);
  }

  function update() {
    const found = matching(search.value);
    list.replaceChildren(...found.slice(0, MOST_LISTED).map(row));
    const tooMany = fill(words.listed, { shown: MOST_LISTED, count: counted(found.length) });
    count.textContent = found.length > MOST_LISTED ? tooMany : found.length ? "" : words.no_match;
  }
  search.oninput = update;
  search.onkeydown = (event) => event.key === "Enter" && list.querySelector("button")?.click();
  update();
}
