// The buildings, the most exposed first, and what a popup says of one.

import { lookup, shapes, unpack } from "./data.js";
import { data, definitions, node, pair, typed, words } from "./page.js";

function unpacked(packed) {
  const [nameOf, headlineOf] = [packed.names, packed.headlines].map(lookup), parts = shapes(packed), owners = unpack(packed.owners);
  const entries = Array.from(unpack(packed.looks), (look, row) => ({ row, name: nameOf(row), headline: headlineOf(row), style: data.styles.buildings[look], shapes: [] }));
  for (const part of parts) {
    part.entry = entries[owners[part.index]];
    part.entry.shapes.push(part);
  }
  return [parts, entries];
}

export const [buildings, buildingEntries] = data.buildings ? unpacked(data.buildings) : [[], []];
const facts = data.buildings?.facts.map(([label, column]) => [label, lookup(column)]);
const levels = data.buildings?.levels.map(({ label, standings, shares }) => ({ label, standing: lookup(standings), share: lookup(shares) }));

export const isOverLimit = ({ row }) => levels.some((level) => level.standing(row) === "inside");

export function buildingDetails({ row, name, headline }) {
  const verdicts = levels.map(({ label, standing, share }) => {
    const verdict = node("b", standing(row), pair(label, words[`building_${standing(row)}`] ?? words[standing(row)]));
    return node("p", "", verdict, share(row) && ` (${share(row)})`);
  });
  return node(
    "div", "details",
    node("h3", "", typed(name)),
    node("p", "headline", headline),
    definitions(facts.map(([label, text]) => [label, text(row)])),
    ...verdicts,
    node("p", "quiet", words.upper_bound),
  );
}
