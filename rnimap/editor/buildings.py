"""What the page shows of the buildings: those of files, and the roofs that the user drew."""

from typing import Any

import shapely

from rnimap.common.language import Language
from rnimap.editor.answers import shapes_of
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.map.building_styles import ShownBuildings, building_styles
from rnimap.outputs.pages.verdict_styles import MARKS
from rnimap.study.study import Study
from rnimap.study.verdicts.verdict import Standing, gravest


def judged_buildings(study: Study, words: Language) -> dict[str, Any]:
    """Their colours on the map, and a verdict on each that cannot be cleared."""
    if not (study.has_buildings and len(study.shown_buildings)):
        return {"drawn": [], "uncleared": [], "caption": words.say("editor.no_buildings")}
    buildings = ShownBuildings(Layers(study), words)
    drawn = [
        {"style": style, "shapes": shapes_of(buildings.footprints[buildings.looks == look])}
        for look, style in enumerate(building_styles())
    ]
    caption = words.say("editor.most_exposed", name=buildings.names[0], headline=buildings.headlines[0])
    return {"drawn": drawn, "uncleared": _uncleared_buildings(buildings, words), "caption": caption}


def _uncleared_buildings(buildings: ShownBuildings, words: Language) -> list[dict[str, Any]]:
    limits = [level for level in buildings.by_level if not level.is_threshold]
    standings = {level: buildings.standings(level) for level in limits}
    headlines, entries = buildings.headlines, []
    for row, name in enumerate(buildings.names):
        standing = gravest(Standing(standings[level][row]) for level in limits)
        if standing is Standing.CLEAR:
            continue
        levels = ", ".join(words.level(level.name) for level in limits if standings[level][row] == standing)
        height = words.fixed(buildings.rows["worst_height_m"].iloc[row], 1)
        entry = {
            "name": name,
            "standing": standing,
            "mark": MARKS[standing],
            "verdict": words.say(f"editor.building_{standing}", levels=levels),
            "figures": words.say("editor.building_field", headline=headlines[row], height=height),
            "bounds": shapely.bounds(buildings.footprints[row]).tolist(),
        }
        entries.append(entry)
    return entries
