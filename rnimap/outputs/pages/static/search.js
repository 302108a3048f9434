// What can be searched for. Each target gives the texts that find it, and how it is listed and opened.

import { buildingDetails, buildingEntries, buildingMark } from "./buildings.js";
import { antennas, levels, placeEntries, sites } from "./data.js";
import { reachText, siteDetails } from "./details.js";
import { pair } from "./page.js";
import { placeDetails } from "./verdicts.js";

const siteTarget = (site) => ({
  texts: () => [site.id, site.name, ...antennas.of(site.index).flatMap((row) => [antennas.id(row), antennas.name(row)])],
  describe: () => ({
    mark: site.warned && "⚠\ufe0e", name: site.name, remark: reachText(site, levels[0]) && pair(levels[0].label, reachText(site, levels[0])),
    shapes: site.shapes, details: () => siteDetails([site]),
  }),
});

const placeTarget = (entry) => ({
  texts: () => [entry.name],
  describe: () => ({ mark: entry.mark, name: entry.name, shapes: entry.shapes, details: () => placeDetails(entry) }),
});

const buildingTarget = (entry) => ({
  texts: () => [entry.name],
  describe: () => ({
    mark: buildingMark(entry), name: entry.name, remark: entry.headline,
    shapes: entry.shapes, details: () => buildingDetails(entry),
  }),
});

const targets = [...sites.map(siteTarget), ...placeEntries.map(placeTarget), ...buildingEntries.map(buildingTarget)];
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("’", "'").toLowerCase();

export function matching(query) {
  const wanted = folded(query.trim());
  return wanted ? targets.filter((target) => (target.haystack ??= folded(target.texts().join("\n"))).includes(wanted)) : targets;
}
