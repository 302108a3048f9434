// The most power that each band and mode may have. It takes a while, so it is asked for only while it is unfolded.

import { node, typed } from "../../outputs/pages/static/page.js";
import { later } from "./later.js";
import { on } from "./store.js";

function powerTable({ title, headings, rows, remarks }) {
  const head = node("thead", "", node("tr", "", ...headings.map((text) => node("th", "", text))));
  const body = node("tbody", "", ...rows.map((cells) => node("tr", "", ...cells.map((text) => node("td", "", typed(text))))));
  return node("div", "", node("table", "", node("caption", "", typed(title)), head, body), ...remarks.map((text) => node("p", "", text)));
}

/** Returns the function that takes each outcome. It unfolds for an amateur's bands, until the user has a say. */
export function addPower() {
  const fold = document.getElementById("power"), tables = document.getElementById("power-tables");
  const want = later("power", [tables], ({ powers = [], caption }) => tables.replaceChildren(...powers.map(powerTable), node("p", "quiet", caption)));
  let current = null, isUsersChoice = false;
  fold.firstElementChild.onclick = () => {
    isUsersChoice = true;
    if (!fold.open) want(current);
  };
  on("items choices", () => (current = null));
  return ({ answer, asked = null }) => {
    current = asked;
    if (answer && !isUsersChoice) fold.open = answer.site.isAmateur;
    want(fold.open ? asked : null);
  };
}
