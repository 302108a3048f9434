"""The plan of one site: its zones and antennas, what stands round them, and the barrier's dimensions."""

from collections import defaultdict
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import norm
from rnimap.common.geodesy import to_earth
from rnimap.common.language import Language
from rnimap.outputs import styles
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.drawings.barrier import Barrier, compass_point, part_letter
from rnimap.outputs.pages.drawings.flat_places import MOST_NAMED, FlatPlace
from rnimap.outputs.pages.drawings.flat_site import BUILDING_STYLE, SiteMap
from rnimap.outputs.pages.drawings.paper import MARGIN_MM, Drawing, padded, shortened
from rnimap.outputs.pages.facts import SPACE
from rnimap.zones.polygons import flattened

HEIGHT_MM = 86.0
BARRIER_STYLE = styles.Style("#1d2329", 1.3, "9 3 1 3")
_NEIGHBOUR_STYLE = styles.Style("#868e96", 1)
_GREY = "#56606a"
_ONE_SPOT_MM = 2.0
_MOST_NAMES = 12
_MOST_PLACES_OFF_THE_PLAN = 5
_ROOF_STYLE = styles.Style("#1d2329", 3)
_ROOF_HEIGHT_MM = 118.0
_WITHOUT_A_ZONE_M = 25.0


def draw_plan(
    layers: Layers, site: SiteMap, barrier: Barrier | None, places: list[FlatPlace], words: Language
) -> Drawing:
    framed = [*site.structure, *(site.zones[level.name] for level in site.framed_levels)]
    framed += [place.framed for place in places if place.is_near]
    if barrier:
        framed += [barrier.datum.shape, *map(barrier.datum.rectangle, barrier.parts)]
    else:
        framed.append(shapely.Point(0, 0).buffer(_WITHOUT_A_ZONE_M))
    drawing = Drawing(padded(shapely.total_bounds(framed)), HEIGHT_MM if barrier else 0.7 * HEIGHT_MM, has_north=True)
    drawing.caption = "" if barrier else words.say("plan.no_zone")
    for name, zone in sorted(site.zones.items(), key=lambda entry: -entry[1].area):
        drawing.add(zone, site.looks[name], "zone")
    if site.study.settings.full_wave:
        added = layers.full_wave_shown
        for zone in added.geometry[added["site"] == layers.inventory.site_ids[site.site]]:
            drawing.add(flattened(zone, site.frame), styles.FULL_WAVE_STYLE, "zone")
    _add_structure(drawing, site)
    if barrier and barrier.datum.kind != "roof":
        drawing.mark(barrier.datum.shape.coords[0])
    # Labels take what room is left, so the most needed come first.
    _add_antennas(drawing, site, words)
    if barrier:
        _add_barrier(drawing, barrier, words)
    _add_places(drawing, places, words)
    _add_neighbours(drawing, site)
    _add_buildings(drawing, site, words)
    return drawing


def draw_roof(site: SiteMap, roof: Any, zones: dict[str, Any], words: Language) -> Drawing:
    """A plan that is filled by the roof's outline, for its door. `zones` are by level name."""
    drawing = Drawing(padded(roof.bounds), _ROOF_HEIGHT_MM, has_north=True, side_margin_mm=2 * MARGIN_MM)
    for name, zone in sorted(zones.items(), key=lambda entry: -entry[1].area):
        drawing.add(zone, site.looks[name], "zone")
    _add_structure(drawing, site)
    drawing.add(roof, _ROOF_STYLE, "roof")
    _add_antennas(drawing, site, words)
    _add_neighbours(drawing, site)
    _add_buildings(drawing, site, words)
    return drawing


def number_ranges(numbers: list[int]) -> str:
    """For 1, 2, 3 and 5: "1–3, 5"."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def _add_structure(drawing: Drawing, site: SiteMap) -> None:
    for element in np.argsort(-site.elements.role, kind="stable"):
        if site.girth_m[element]:
            drawing.add(site.structure[element].buffer(site.girth_m[element]), site.style_of(element)[0], "body")
        drawing.add(site.structure[element], *site.style_of(element))


def _add_antennas(drawing: Drawing, site: SiteMap, words: Language) -> None:
    """Antennas on one spot with one azimuth share an arrow and a label."""
    paper, groups = drawing.on_paper(site.antenna_xy), defaultdict(list)
    for position, azimuth_deg in enumerate(site.study.inventory.antennas.azimuth_deg[site.antennas] % 360):
        first = int(np.argmax(norm(paper - paper[position]) < _ONE_SPOT_MM))
        groups[first, None if np.isnan(azimuth_deg) else float(azimuth_deg)].append(position + 1)
        drawing.keep_clear(site.antenna_xy[position])
    for (first, azimuth_deg), numbers in groups.items():
        text = words.say("plan.antennas", count=len(numbers), numbers=number_ranges(numbers))
        if azimuth_deg is None:
            drawing.label(site.antenna_xy[first], text, is_needed=True)
        else:
            drawing.point_towards(site.antenna_xy[first], azimuth_deg, f"{text} ({words.number(azimuth_deg)}°)")


def _add_barrier(drawing: Drawing, barrier: Barrier, words: Language) -> None:
    datum, parts = barrier.datum, barrier.parts
    for (start, end), beyond_m in zip(datum.dimensions(parts[0]), datum.beyond_m(parts[0]), strict=True):
        drawing.measure(start, end, datum.figure(beyond_m, words))
    if len(parts) > 1:
        drawing.caption = words.say("plan.several", letter=part_letter(0))
    for number, part in enumerate(parts):
        drawing.add(datum.rectangle(part), BARRIER_STYLE, "barrier")
        if len(parts) > 1:
            drawing.label(datum.rectangle(part).coords[0], part_letter(number), is_needed=True)


def _add_places(drawing: Drawing, places: list[FlatPlace], words: Language) -> None:
    """The gravest are drawn last and named first. The caption says where the others lie."""
    seen = [place for place in places if place.shape.intersects(drawing.window)]
    for place in reversed(seen):
        drawing.add(place.shape, place.style, place.role)
        if place.shape.geom_type == "Point":
            drawing.keep_clear(place.shape.coords[0])
    for place in seen[:MOST_NAMED]:
        on_paper = place.shape.intersection(drawing.window)
        drawing.label(_middle(on_paper).coords[0], place.label, place.style.colour, is_needed=True)
    unseen = [place for place in places if not place.shape.intersects(drawing.window)]
    named = [_whereabouts(place, words) for place in unseen[:_MOST_PLACES_OFF_THE_PLAN]]
    if named:
        listed = ", ".join(named + ["…"] * (len(unseen) > len(named)))
        drawing.caption = f"{drawing.caption} {words.say('plan.off_the_plan', places=listed)}".strip()


def _middle(shape: Any) -> Any:
    return shape.interpolate(0.5, normalized=True) if shape.geom_type == "LineString" else shape.representative_point()


def _whereabouts(place: FlatPlace, words: Language) -> str:
    direction = compass_point(float(np.degrees(np.arctan2(place.nearest.x, place.nearest.y))), words).lower()
    return f"{shortened(place.label, 40)} ({words.down(place.distance_m)}{SPACE}m, {direction})"


def _add_neighbours(drawing: Drawing, site: SiteMap) -> None:
    inventory, window = site.study.inventory, drawing.window
    earth = to_earth(inventory.antennas.lon, inventory.antennas.lat)
    xy, antenna_site = site.frame.flatten(earth), inventory.antennas.site_index
    is_seen = shapely.contains_xy(window, xy) & site.frame.faces(earth) & (antenna_site != site.site)
    drawing.add(shapely.multipoints(np.unique(xy[is_seen], axis=0)), _NEIGHBOUR_STYLE, "neighbour", behind=True)
    others, first = np.unique(antenna_site[is_seen], return_index=True)
    for other, at in list(zip(others, xy[is_seen][first], strict=True))[:_MOST_NAMES]:
        drawing.label(at, inventory.site_ids[other], _GREY)


def _add_buildings(drawing: Drawing, site: SiteMap, words: Language) -> None:
    buildings = site.buildings_in(drawing.window)
    for footprint in buildings.footprint:
        drawing.add(footprint, BUILDING_STYLE, "building", behind=True)
    seen = shapely.intersection(buildings.footprint, drawing.window)
    for index in np.argsort(shapely.distance(seen, shapely.Point(0, 0)))[:_MOST_NAMES]:
        height_m = buildings.height_m[index]
        height = "" if np.isnan(height_m) else f" ({words.number(height_m, 3)}{SPACE}m)"
        drawing.label(
            seen[index].representative_point().coords[0], shortened(buildings.name[index], 26) + height, _GREY
        )
