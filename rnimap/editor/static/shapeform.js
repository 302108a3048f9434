// The fields that give a shape an exact position, length or bearing. The server reads what is typed, units and all.

import { coordinatesText } from "../../outputs/pages/static/geodesy.js";
import { node, words } from "../../outputs/pages/static/page.js";
import { ask } from "./api.js";
import { anchorOf, carry, companionsOf, geometryOf, heightList, vertexHeights, withGeometry } from "./edits.js";
import { labelled } from "./fields.js";
import { bearing, distance, middleOf, pathLength, pathsOf, stretched, towards, withVertexAt } from "./geometry.js";
import { textOf } from "./numbers.js";
import { headerOf, numberOf, ownValue, withValue } from "./properties.js";
import { announce, itemOf, replaceItems, state } from "./store.js";
import { whileReading } from "./typing.js";

const LEAST_LENGTH_M = 0.01, MOST_LENGTH_M = 20000;

/** `shown(item)` is the field's text. `apply(item, value)` takes what `read(text)` made of a new one, on Enter or on leaving. */
function typedField(item, name, shown, read, apply) {
  const input = node("input", "read-later"), field = labelled(item, name, input), { key } = item;
  let last = null;
  input.onchange = () => whileReading(take());
  async function take() {
    try {
      const value = await read(input.value);
      last = null;
      field.showError("");
      const edited = itemOf(key) ?? state.items.find((each) => item.sector && each.sector === item.sector); // its row may be gone
      if (edited) apply(edited, value);
      announce("reshaped");
    } catch (error) {
      field.showError(error.message);
    }
  }
  field.refresh = (current) => {
    if (shown(current) === last) return;
    input.value = last = shown(current);
    field.showError("");
  };
  return field;
}

async function readLength(text) {
  const metres = await ask("quantity", { text, dimension: "length" });
  if (!(metres >= LEAST_LENGTH_M && metres <= MOST_LENGTH_M)) throw new Error(words.length_range);
  return metres;
}

const readBearing = (text) => ask("quantity", { text, dimension: "angle" });
const readPosition = async (text) => (({ lon, lat }) => [lon, lat])(await ask("spot", { text }));
const metresText = (metres) => textOf(Number(metres.toFixed(2)));
const degreesText = (degrees) => textOf(Number(degrees.toFixed(1)) % 360);
const positionText = ([lon, lat]) => coordinatesText([lat, lon]);
const reshape = (item, geometry) => replaceItems([withGeometry(item, geometry)]);

function positionField(item, positionOf, apply) {
  const field = typedField(item, "position", (each) => positionText(positionOf(each)), readPosition, apply);
  field.element.classList.add("wide");
  return field;
}

/** A wire fed at its centre stretches and turns about that; any other about its first point. */
function wireFields(item) {
  const positions = (each) => pathsOf(geometryOf(each))[0].positions;
  const pivot = (each) => (ownValue(each, "feed") === "center" ? middleOf(positions(each)[0], positions(each).at(-1)) : positions(each)[0]);
  const length = (each) => pathLength(positions(each)), heading = (each) => bearing(positions(each)[0], positions(each).at(-1));
  return [
    typedField(item, "length", (each) => metresText(length(each)), readLength, (each, metres) => reshape(each, stretched(geometryOf(each), pivot(each), metres / (length(each) || metres), 0))),
    typedField(item, "bearing", (each) => degreesText(heading(each)), readBearing, (each, degrees) => reshape(each, stretched(geometryOf(each), pivot(each), 1, degrees - heading(each)))),
  ];
}

/** A wire's one height becomes a list when a single point is raised. */
function heightFields(item, { index }) {
  const paths = (each) => pathsOf(geometryOf(each)), level = (each) => numberOf(each, "height_m");
  const heights = (each) => vertexHeights(each) ?? paths(each)[0].positions.map(() => level(each));
  if (item.part !== "sites" || paths(item).length > 1 || paths(item)[0].kind !== "linestring") return [];
  if (headerOf(item, "height_m") !== "height_m" || heights(item).some((each) => typeof each !== "number")) return []; // it may be in feet
  function raise(each, metres) {
    const raised = heights(each).with(index, Number(metres.toFixed(3)));
    if (paths(each)[0].closed && index === 0) raised[raised.length - 1] = raised[0];
    replaceItems(withValue(each, "height_m", heightList(raised)));
  }
  return [typedField(item, "point_height", (each) => textOf(heights(each)[index]), (text) => ask("quantity", { text }), raise)];
}

/** A vertex is measured from the one before it, and the first from the second. */
export function vertexFields(item, vertex) {
  const at = (each, index) => pathsOf(geometryOf(each))[vertex.path].positions[index];
  const own = (each) => at(each, vertex.index), other = (each) => at(each, vertex.index ? vertex.index - 1 : 1) ?? own(each);
  const length = (each) => distance(other(each), own(each)), heading = (each) => bearing(other(each), own(each));
  const put = (each, position) => reshape(each, withVertexAt(geometryOf(each), vertex, position));
  return [
    typedField(item, "edge_length", (each) => metresText(length(each)), readLength, (each, metres) => put(each, towards(other(each), metres, heading(each)))),
    typedField(item, "edge_bearing", (each) => degreesText(heading(each)), readBearing, (each, degrees) => put(each, towards(other(each), length(each), degrees))),
    ...heightFields(item, vertex),
    positionField(item, own, put),
  ];
}

export function lengthFields(item) {
  const paths = pathsOf(geometryOf(item));
  return paths.length === 1 && paths[0].kind === "linestring" && !paths[0].closed ? wireFields(item) : [];
}

export function positionFields(item) {
  return anchorOf(item) ? [positionField(item, anchorOf, (each, position) => carry(companionsOf(each), anchorOf(each), position))] : [];
}
