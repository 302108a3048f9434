// What a popup says of a place, on the map and in the editor.

import { fill, node, pair, typed, words } from "./page.js";

export function verdictDetails(verdicts) {
  const [{ heights, measured, contributors }] = verdicts;
  const eachLevel = verdicts.map((verdict) => node(
    "div", "",
    node("h4", verdict.standing, pair(verdict.level, verdict.verdict)),
    node("p", "", verdict.share && `${fill(words.share, verdict)} `, verdict.advice),
  ));
  return [node("p", "", measured), node("p", "quiet", heights), ...eachLevel, node("p", "quiet", contributors && `${words.contributors} `, typed(contributors))];
}

export const fieldLine = ({ verdicts }) => verdicts[0].likely || verdicts[0].headline;
export const placeDetails = (entry) => node("div", "details", node("h3", "", typed(entry.name)), node("p", "headline", fieldLine(entry)), ...verdictDetails(entry.verdicts));
