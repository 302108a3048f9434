// Keeping the names of sites and places readable where they crowd each other, on the map and in the editor.

const EDGE_PIXELS = 4;
/** The classes of the labels that get their room first. */
const PRECEDENCE = ["inside", "uncleared", "unsure", "site-name", "above"];
/** Where a place's name may go, in its own heights from where it belongs. */
const LINES_TRIED = [0, 1.1, -1.7, 2.2, -2.8];

const boxOf = (element) => element.getBoundingClientRect();
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

function rankOf(label) {
  const rank = PRECEDENCE.findIndex((name) => label.classList.contains(name));
  return rank < 0 ? PRECEDENCE.length : rank;
}

/** How far to move a label sideways so that it fits in the frame. A site's name goes to the other side of its pin. */
function shiftToFit(label, box, frame) {
  const marker = boxOf(label.closest(".leaflet-marker-icon"));
  if (marker.right < frame.left || marker.left > frame.right) return 0;
  const overRight = box.right + EDGE_PIXELS - frame.right;
  const leftward = overRight <= 0 ? 0 : label.matches(".site-name") ? box.right + EDGE_PIXELS - marker.left : overRight;
  return Math.max(-leftward, frame.left + EDGE_PIXELS - box.left);
}

/** Each way to put the label, as its shift and the box that it then fills. */
function placingsOf(label, frame) {
  const box = boxOf(label), right = shiftToFit(label, box, frame), lines = label.matches(".site-name") ? [0] : LINES_TRIED;
  return lines.map((line) => line * box.height).map((down) => ({ right, down, box: new DOMRect(box.x + right, box.y + down, box.width, box.height) }));
}

/** Keep the names inside the map and off each other, and hide those that find no room. Markers and shapes stay. */
export function arrangeLabels(map) {
  const container = map.getContainer(), frame = boxOf(container);
  const labels = [...container.querySelectorAll(".site-name, .place-name span")].sort((one, other) => rankOf(one) - rankOf(other));
  labels.forEach((label) => (label.style.translate = ""));
  const placings = labels.map((label) => placingsOf(label, frame)); // all is measured before anything moves
  const taken = [...container.querySelectorAll(".site-pin, .leaflet-bar, #scale")].map(boxOf);
  labels.forEach((label, index) => {
    const free = placings[index].find(({ box }) => !taken.some((each) => overlap(each, box)));
    const { right, down } = free ?? placings[index][0];
    label.style.translate = `${right}px ${down}px`;
    label.classList.toggle("crowded-out", !free);
    if (free) taken.push(free.box);
  });
}
