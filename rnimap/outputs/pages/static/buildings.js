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
const likelyLooks = data.buildings?.likelyLooks && unpack(data.buildings.likelyLooks);
const facts = data.buildings?.facts.map(([label, column]) => [label, lookup(column)]);
const levels = data.buildings?.levels.map(({ label, standings, verdicts, shares }) => ({ label, standing: lookup(standings), verdict: lookup(verdicts), share: lookup(shares) }));

const hasStanding = ({ row }, standing) => levels.some((level) => level.standing(row) === standing);
export const buildingMark = (entry) => (hasStanding(entry, "inside") ? "✕" : hasStanding(entry, "uncleared") ? "?" : "⌂");

/** The estimate changes only the fill: a building in a zone keeps the outline that says so. */
export function buildingStyle(entry, byLikelyRange) {
  if (!byLikelyRange) return entry.style;
  const { outline, colour, width, dashes } = entry.style;
  return { ...data.styles.buildings[likelyLooks[entry.row]], outline: outline ?? colour, width, dashes };
}

export function buildingDetails({ row, name, headline }) {
  const verdicts = levels.map(({ label, standing, verdict, share }) => (
    node("p", "", node("b", standing(row), pair(label, verdict(row))), share(row) && ` (${share(row)})`)
  ));
  return node(
    "div", "details",
    node("h3", "", typed(name)),
    node("p", "headline", headline),
    definitions(facts.map(([label, text]) => [label, text(row)])),
    ...verdicts,
    node("p", "quiet", likelyLooks ? words.bound_and_estimate : words.upper_bound),
  );
}
