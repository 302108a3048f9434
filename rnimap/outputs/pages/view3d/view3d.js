// Hands the figure to plotly, and adds what plotly lacks: pinching, tapping, and details that stay text.

import { data, definitions, node, typed, words } from "rnimap/page.js";
import { placeDetails } from "rnimap/verdicts.js";

const FIELD_OF_VIEW = Math.PI / 4, ZOOM_STEP = 1.4, TAP_PX = 8;
const ELEVATION_DEG = { first: 24, side: 2, above: 89 };
const byId = (id) => document.getElementById(id);
const view = byId("view"), instructions = byId("pointed").textContent;
const switches = [...document.querySelectorAll("[data-layer]")];
const isOn = ({ layer }) => switches.find((each) => each.dataset.layer === layer)?.checked ?? true;
const xyz = (valueOf) => Object.fromEntries(["x", "y", "z"].map((axis, index) => [axis, valueOf(index, axis)]));
const annotations = () => data.labels.map((label) => ({ ...label.annotation, visible: isOn(label) }));

// The camera counts from the middle of the axes, in units of plotly's own. Its depths are finest near the camera, so
// the site is kept small in them: otherwise what lies on the ground would flicker.
const { centre, radius } = data.view, unitM = 8 * radius;
const aspectratio = xyz((index) => (data.ranges[index][1] - data.ranges[index][0]) / unitM);

function cameraFrom(azimuthDeg, elevationDeg) {
  const [azimuth, elevation] = [azimuthDeg, elevationDeg].map((degrees) => (degrees * Math.PI) / 180);
  const center = xyz((index) => (centre[index] - (data.ranges[index][0] + data.ranges[index][1]) / 2) / unitM);
  const distance = radius / unitM / Math.tan(FIELD_OF_VIEW / 2) / Math.min(1, view.clientWidth / view.clientHeight);
  const back = [-Math.sin(azimuth) * Math.cos(elevation), -Math.cos(azimuth) * Math.cos(elevation), Math.sin(elevation)];
  return { center, eye: xyz((index, axis) => center[axis] + distance * back[index]), up: { x: 0, y: 0, z: 1 } };
}

const look = (camera) => Plotly.relayout(view, { "scene.camera": camera });

function zoom(factor) {
  const { center, eye, up } = view.layout.scene.camera;
  look({ center, up, eye: xyz((_, axis) => center[axis] + (eye[axis] - center[axis]) / factor) });
}

function show(about) {
  const details = data.details[about];
  if (!details) return byId("pointed").replaceChildren(instructions);
  const { place, title, headline, facts = [], note } = details;
  const parts = [node("h3", "", typed(title)), node("p", "headline", headline), definitions(facts), node("p", "quiet", note)];
  byId("pointed").replaceChildren(place ? placeDetails(place) : node("div", "details", ...parts));
}

function addPointing() {
  let isOnLabel = false;
  function point({ points: [{ curveNumber, pointNumber }] }) {
    const { about } = data.traces[curveNumber];
    if (!isOnLabel) show(about[pointNumber] ?? about);
  }
  view.on("plotly_hover", point);
  view.on("plotly_click", point); // once the screen has been touched, plotly sends this instead
  view.addEventListener("pointerover", ({ target }) => {
    const label = target.closest("[data-index]");
    isOnLabel = label !== null;
    if (label) show(data.labels[label.dataset.index].about);
  });
}

function addTouch() {
  const spread = ([one, other]) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
  let first = null, lastSpread = null;
  const listen = (type, listener) => view.addEventListener(type, listener, { capture: true });
  listen("touchstart", ({ touches }) => {
    first = touches.length === 1 ? touches[0] : null;
    lastSpread = touches.length === 2 ? spread(touches) : null;
  });
  listen("touchmove", (event) => {
    if (lastSpread === null) return;
    event.stopPropagation(); // plotly would turn the view with one of the fingers
    if (event.touches.length !== 2) return;
    zoom(spread(event.touches) / lastSpread);
    lastSpread = spread(event.touches);
  });
  listen("touchend", ({ target, changedTouches: [last] }) => {
    // plotly finds what is pointed at only when a mouse moves, and records the camera only when it is released.
    const isTap = first && spread([first, last]) < TAP_PX;
    target.dispatchEvent(new MouseEvent(isTap ? "mousemove" : "mouseup", { clientX: last.clientX, clientY: last.clientY }));
  });
}

async function draw() {
  const firstCamera = () => cameraFrom(data.view.azimuth, ELEVATION_DEG.first);
  const axes = ["xaxis", "yaxis", "zaxis"].map((axis, index) => [axis, { range: data.ranges[index], visible: false, showspikes: false }]);
  const scene = { ...Object.fromEntries(axes), aspectratio, camera: firstCamera(), dragmode: "turntable", annotations: annotations() };
  const font = { family: getComputedStyle(view).fontFamily, size: 12 };
  const layout = { scene, font, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false, paper_bgcolor: "rgba(0,0,0,0)" };
  const traces = data.traces.map((each) => ({ ...each.trace, visible: isOn(each) }));
  await Plotly.newPlot(view, traces, layout, { displayModeBar: false, responsive: true });

  for (const each of switches) {
    each.onchange = () => Plotly.update(view, { visible: data.traces.map(isOn) }, { "scene.annotations": annotations() });
  }
  byId("zoom-in").onclick = () => zoom(ZOOM_STEP);
  byId("zoom-out").onclick = () => zoom(1 / ZOOM_STEP);
  byId("from-side").onclick = () => look(cameraFrom(data.view.azimuth, ELEVATION_DEG.side));
  byId("from-above").onclick = () => look(cameraFrom(0, ELEVATION_DEG.above));
  byId("first-view").onclick = () => look(firstCamera());
  addPointing();
  addTouch();
  document.body.dataset.ready = "";
}

byId("expand").onclick = ({ currentTarget }) => {
  const isExpanded = byId("panel").classList.toggle("expanded");
  currentTarget.setAttribute("aria-expanded", isExpanded);
  currentTarget.textContent = isExpanded ? words.less : words.more;
};

if (document.createElement("canvas").getContext("webgl")) draw();
else byId("no-webgl").hidden = false;
