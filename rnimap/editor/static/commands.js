// Undo, redo, duplicate and delete: their buttons and their keys.

import { metresPerPixel } from "../../outputs/pages/static/view.js";
import { duplicateSelected } from "./adding.js";
import { canDeleteVertex, deleteSelected, deleteVertex } from "./edits.js";
import { save } from "./files.js";
import { focusHandle } from "./handles.js";
import { canRedo, canUndo, on, redo, select, selected, state, undo } from "./store.js";

const COPY_SHIFT_PIXELS = 30;

export function addCommands(map) {
  const byId = (id) => document.getElementById(id), container = map.getContainer();
  const duplicate = () => selected() && duplicateSelected(COPY_SHIFT_PIXELS * metresPerPixel(map));
  const remove = () => {
    if (selected()) deleteSelected();
    container.focus({ preventScroll: true });
  };
  Object.entries({ undo, redo, duplicate, delete: remove, move: () => focusHandle("move") }).forEach(([id, act]) => (byId(id).onclick = act));
  const offerHistory = () => ([byId("undo").disabled, byId("redo").disabled] = [!canUndo(), !canRedo()]);
  on("items", offerHistory);
  offerHistory();

  // Before Leaflet, which keeps the keys that it uses to itself.
  document.addEventListener("keydown", (event) => {
    if (event.target.closest("dialog")) return;
    const key = event.key.toLowerCase(), isTyping = event.target.matches("input:not([type=checkbox]), select");
    if (key === "tab" || (key.startsWith("arrow") && !isTyping)) document.body.classList.add("by-keyboard");
    if (event.ctrlKey || event.metaKey) {
      const isElsewhere = isTyping && !event.target.closest("#form");
      const act = { s: () => save(), d: duplicate, ...(!isElsewhere && { z: event.shiftKey ? redo : undo, y: redo }) }[key];
      if (act) event.preventDefault();
      act?.();
    } else if (key === "escape" && !isTyping && !document.querySelector(".leaflet-popup")) {
      select(null);
    } else if (["delete", "backspace"].includes(key) && selected() && event.target.closest("#map, #items")) { // in the form, it was meant for a field
      if (state.vertex && canDeleteVertex()) deleteVertex();
      else remove();
    }
  }, true);
  document.addEventListener("pointerdown", () => document.body.classList.remove("by-keyboard"), true);
}
