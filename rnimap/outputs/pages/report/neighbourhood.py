"""The plan on the page for parents: some places, numbered, with the antennas and buildings round them."""

import numpy as np
import shapely

from rnimap.common.arrays import Indices, Metres, first_rows, norm
from rnimap.common.geodesy import Frames, to_earth
from rnimap.common.language import Language
from rnimap.field.geometry.discs import Discs
from rnimap.outputs.pages.drawings.flat_site import BUILDING_STYLE
from rnimap.outputs.pages.drawings.paper import Drawing
from rnimap.outputs.pages.facts import SPACE
from rnimap.outputs.styles import Style
from rnimap.readers.vicinity import Vicinity
from rnimap.study.likely.point_sources import MOBILE_REACH_M
from rnimap.study.study import Study
from rnimap.zones.polygons import flattened, repaired

PLACE_STYLE = Style("#0b6e75", 2, opacity=0.25)
_ANTENNA_STYLE = Style("#1d2329", 1, opacity=1)
_SPOT_MM = 1.6
_MAST_MM = 2.0
_LEAST_HALF_WIDTH_M = 20.0
_MOST_SITES_FRAMED = 3
_MOST_SITES_NAMED = 8


def draw_neighbourhood(study: Study, places: list[int], height_mm: float, words: Language) -> Drawing:
    assert study.places is not None
    shapes = [study.places.parts[study.places.part_place == place] for place in places]
    frame = Frames.at(to_earth(*shapely.get_coordinates(np.concatenate(shapes)).T).mean(axis=0, keepdims=True))
    flat = [shapely.geometrycollections(flattened(shapely.force_2d(parts), frame)) for parts in shapes]
    sites, site_xy = _nearest_sites(study, frame)
    apart_m = shapely.distance(shapely.points(site_xy), shapely.geometrycollections(flat))
    framed = shapely.points(site_xy[apart_m <= MOBILE_REACH_M][:_MOST_SITES_FRAMED])
    bounds = shapely.total_bounds([*flat, *framed, shapely.Point(0, 0).buffer(_LEAST_HALF_WIDTH_M)])
    drawing = Drawing(tuple(bounds.tolist()), height_mm, has_north=True)
    metres_per_mm = drawing.scale / 1000

    _add_buildings(drawing, study, frame)
    for shape in flat:
        for part in shapely.get_parts(shape):
            drawing.add(
                part.buffer(_SPOT_MM * metres_per_mm) if part.geom_type == "Point" else part, PLACE_STYLE, "place"
            )
    is_seen = shapely.contains_xy(drawing.window, site_xy)
    for xy in site_xy[is_seen]:
        corners = xy + _MAST_MM * metres_per_mm * np.array([(0, 1), (0.87, -0.5), (-0.87, -0.5)])
        drawing.add(shapely.Polygon(corners), _ANTENNA_STYLE, "antenna")
        for corner in corners:
            drawing.keep_clear(corner)
    for number, (place, shape) in enumerate(zip(places, flat, strict=True), 1):
        label = f"{number}. {study.places.name[place]}"
        drawing.label(shapely.make_valid(shape).representative_point().coords[0], label, PLACE_STYLE.colour, True)
    names = study.inventory.site_names()
    for site, xy in list(zip(sites[is_seen], site_xy[is_seen], strict=True))[:_MOST_SITES_NAMED]:
        drawing.label(xy, names[site], _ANTENNA_STYLE.colour)
    drawing.caption = words.say("parents.antennas_marked") if is_seen.any() else ""
    if len(sites) and apart_m.min() >= 1:
        distance = f"{words.number(float(apart_m.min()), 2)}{SPACE}m"
        drawing.caption += " " + words.say("parents.nearest", distance=distance, count=len(places))
    return drawing


def _nearest_sites(study: Study, frame: Frames) -> tuple[Indices, Metres]:
    """The sites on this side of the Earth, nearest first, and the position of each one's first antenna."""
    antennas = study.inventory.antennas
    first = first_rows(antennas.site_index, len(study.inventory.site_ids))
    earth = to_earth(antennas.lon[first], antennas.lat[first])
    sites = np.argsort(norm(earth - frame.origin))
    sites = sites[frame.faces(earth[sites])]
    return sites, frame.flatten(earth[sites])


def _add_buildings(drawing: Drawing, study: Study, frame: Frames) -> None:
    footprints = study.calculation.surroundings.whole_buildings.footprint
    if not len(footprints):
        return
    radius_m = norm(shapely.get_coordinates(drawing.window)).max(keepdims=True)
    near = footprints[Vicinity.of(*Discs(frame.origin, radius_m).as_circles()).meets(footprints)]
    flat = repaired(flattened(near, frame))
    for footprint in flat[shapely.intersects(flat, drawing.window)]:
        drawing.add(footprint, BUILDING_STYLE, "building", behind=True)
