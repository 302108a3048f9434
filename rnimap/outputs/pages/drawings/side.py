"""The side view of one site: its zones and antennas over the ground and the roofs.

Heights on the drawing count from the ground under the site's first antenna.
"""

from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Metres, run_numbers
from rnimap.common.geodesy import to_lon_lat
from rnimap.common.language import Language
from rnimap.field.geometry.pieces import TRIANGLE, element_pieces
from rnimap.field.ground.under_antennas import ground_by_site_m
from rnimap.outputs.pages.drawings.flat_places import MOST_NAMED, FlatPlace
from rnimap.outputs.pages.drawings.flat_site import BUILDING_STYLE, SiteMap
from rnimap.outputs.pages.drawings.paper import Drawing, padded, shortened
from rnimap.outputs.pages.facts import SPACE, metres
from rnimap.outputs.styles import Style
from rnimap.study.sideview.planes import Plane, outlines
from rnimap.study.sideview.view import side_view

HEIGHT_MM = 58.0
PEOPLE_STYLE = Style("#1b7f3b", 0.2, opacity=0.16)
_GROUND_STYLE, _RIDGE_STYLE = Style("#6b5d42", 1.5, opacity=0.3), Style("#6b5d42", 0, opacity=0.14)
_UNKNOWN_BUILDING_STYLE = Style("#868e96", 1, "2 3", 0.06)
_STEPS_ALONG, _STEPS_ACROSS = 120, 24
_NARROWEST_PLACE_MM = 1.5
_LONGEST_PLACE_NAME = 24


def draw_side(site: SiteMap, places: list[FlatPlace], words: Language) -> Drawing | None:
    """None where the heights of the antennas, or the ground under them, are not known."""
    _, _, top_m, element = site.elements.vertices()
    ground = Ground(site)
    if np.isnan(top_m[site.elements.radiating[element]]).all() or np.isnan(ground.datum_m):
        return None
    return _Side(site, ground, words).draw([place for place in places if place.is_near])


class Ground:
    """Heights are NaN where the terrain model has no data."""

    def __init__(self, site: SiteMap) -> None:
        self.frame, self.terrain, self.datum_m = site.frame, site.study.calculation.surroundings.terrain, 0.0
        self.datum_m = float(self.range_m(np.zeros((1, 2)))[1][0])

    def range_m(self, xy: Metres, radius_m: float = 0.0) -> tuple[Metres, Metres]:
        if self.terrain is None:
            return np.zeros(xy.shape[:-1]), np.zeros(xy.shape[:-1])
        lon_lat = to_lon_lat(self.frame.lift(xy.reshape(-1, 2))).reshape(xy.shape)
        low_m, high_m = self.terrain.elevation_range_m(lon_lat[..., 0], lon_lat[..., 1], radius_m)
        datum_m = np.where(np.isfinite(low_m), self.datum_m, np.nan)
        return low_m - datum_m, high_m - datum_m


class _Side:
    def __init__(self, site: SiteMap, ground: Ground, words: Language) -> None:
        self.site, self.ground, self.words, self.settings = site, ground, words, site.study.settings
        pieces = element_pieces(site.elements)
        xy, is_active = site.frame.flatten(pieces.corners), site.elements.radiating[pieces.owner]
        azimuth_deg = np.nan_to_num(site.study.inventory.antennas.azimuth_deg[site.antennas[0]], nan=90)
        extent = xy[is_active].reshape(-1, 2)
        if site.roof:  # seen square on
            extent = shapely.get_coordinates(shapely.oriented_envelope(site.roof.footprint[0]))[:4]
        self.plane = Plane.through(site.frame, extent, azimuth_deg)
        corners = outlines(self.plane.turned(xy)[..., 0], pieces)
        corners[..., 1] += ground.range_m(xy)[1][:, [0, 1, 1, 0]]
        is_passive_area = ~is_active & (shapely.get_dimensions(site.structure) == 2)[pieces.owner]
        is_drawn = (pieces.kind != TRIANGLE) & ~is_passive_area & ~np.isnan(corners).any(axis=(1, 2))
        self.structure = shapely.convex_hull(shapely.multipoints(np.round(corners[is_drawn], 4)))
        self.element = pieces.owner[is_drawn]

        unknown_m = ground.datum_m + np.array([np.nanmin([0, *corners[..., 1].flat]), np.nanmax(corners[..., 1])])
        calculation = site.study.calculation
        views = {
            each.name: side_view(calculation, each, site.site, self.plane, unknown_m) for each in site.framed_levels
        }
        self.zones = {
            name: shapely.transform(view.zone, lambda xy: xy - (0, ground.datum_m)) for name, view in views.items()
        }
        self.across_m = (
            min(view.across_m[0] for view in views.values()),
            max(view.across_m[1] for view in views.values()),
        )
        self.has_unknown_heights = any(view.has_unknown_heights for view in views.values())

    def draw(self, places: list[FlatPlace]) -> Drawing:
        left, _, right, top = shapely.total_bounds([*self.structure, *self.zones.values()])
        for place in places:
            place_left, _, place_right, _ = self._place_box(place, place.framed, top)
            left, right = min(left, place_left), max(right, place_right)
        lowest_m = np.nanmin([0, *self._ground_across_m(np.linspace(left, right, _STEPS_ALONG))[0]])
        asked_m = self.settings.heights[1] if self.settings.heights and self.settings.heights[1] < 2 * top else 0
        drawing = Drawing(padded((left, lowest_m, right, max(top, asked_m))), HEIGHT_MM)
        start_m, bottom_m, end_m, _ = drawing.window.bounds
        along_m = np.linspace(start_m, end_m, _STEPS_ALONG)
        low_m, high_m = self._ground_across_m(along_m)
        self._add_ground(drawing, along_m, low_m, high_m)
        self._add_buildings(drawing)
        underground = _between(along_m, np.minimum(low_m, bottom_m) - 1e7, low_m)
        zones = {name: zone - underground for name, zone in self.zones.items()}
        for name, zone in sorted(zones.items(), key=lambda entry: -entry[1].area):
            drawing.add(zone, self.site.looks[name], "zone")
        for shape, element in zip(self.structure, self.element, strict=True):
            if self.site.girth_m[element]:
                drawing.add(shape.buffer(self.site.girth_m[element]), self.site.style_of(element)[0], "body")
            drawing.add(shape, *self.site.style_of(element))
        if measured := self.site.measured(zones):
            self._add_dimensions(drawing, zones[measured], along_m, high_m)
        self._add_places(drawing, places)
        drawing.caption = self._caption(drawing, bool(np.isnan(high_m).any()))
        return drawing

    def _ground_across_m(self, along_m: Metres) -> tuple[Metres, Metres]:
        """The lowest and highest ground under the zone's slab, at even steps along the page."""
        across_m = np.linspace(*self.across_m, _STEPS_ACROSS)
        xy = self.plane.on_the_map(np.stack(np.meshgrid(along_m, across_m), axis=-1))
        low_m, high_m = self.ground.range_m(xy, float(np.hypot(along_m[1] - along_m[0], across_m[1] - across_m[0])) / 2)
        return low_m.min(axis=0), high_m.max(axis=0)

    def _add_ground(self, drawing: Drawing, along_m: Metres, low_m: Metres, high_m: Metres) -> None:
        section_m = np.mean(self.ground.range_m(self.plane.on_the_map(along_m[:, None] * (1, 0))), axis=0)
        under_m = np.minimum(section_m, drawing.window.bounds[1]) - drawing.scale / 1000
        drawing.add(_between(along_m, under_m, section_m), _GROUND_STYLE, "ground", behind=True)
        if self.ground.terrain:
            drawing.add(_between(along_m, low_m, high_m + 1e-3), _RIDGE_STYLE, "ground", behind=True)
        if heights := self.settings.heights:
            band = _between(along_m, low_m + heights[0], high_m + heights[1] + 1e-3)
            drawing.add(band, PEOPLE_STYLE, "people", behind=True)

    def _add_buildings(self, drawing: Drawing) -> None:
        """Those in the zone's slab, as the zone is seen through them."""
        start_m, _, end_m, top_m = drawing.window.bounds
        slab = shapely.transform(shapely.box(start_m, self.across_m[0], end_m, self.across_m[1]), self.plane.on_the_map)
        buildings, people = self.site.buildings_in(slab), self.site.study.calculation.people
        footprints = shapely.intersection(buildings.footprint, slab)
        for footprint, height_m, level_m in zip(footprints, buildings.height_m, buildings.roof_level_m, strict=True):
            left, base_m, right, roof_m = self._seen(footprint, height_m, level_m)
            if np.isnan(base_m):
                continue
            style = _UNKNOWN_BUILDING_STYLE if np.isnan(height_m) else BUILDING_STYLE
            drawing.add(shapely.box(left, base_m, right, np.fmin(roof_m, top_m + 1)), style, "building", behind=True)
            if people.roofs and roof_m < top_m:
                on_roof = shapely.box(left, roof_m, right, roof_m + people.on_roofs_m)
                drawing.add(on_roof, PEOPLE_STYLE, "people", behind=True)

    def _add_places(self, drawing: Drawing, places: list[FlatPlace]) -> None:
        """The gravest are drawn last and named first."""
        least_m = _NARROWEST_PLACE_MM * drawing.scale / 1000
        seen = []
        for place in places:
            left, base_m, right, top_m = self._place_box(place, place.shape, drawing.window.bounds[3])
            if np.isnan(base_m):
                continue
            spare_m = max(least_m - (right - left), 0) / 2
            box = shapely.box(left - spare_m, base_m, right + spare_m, max(top_m, base_m + least_m))
            if box.intersection(drawing.window).area:
                seen.append((place, box))
        for place, box in reversed(seen):
            drawing.add(box, place.style, place.role)
            drawing.keep_clear(box.centroid.coords[0])
        named = shapely.Polygon()
        for place, box in seen[:MOST_NAMED]:  # each label goes where no graver place hides its own
            on_paper = box.intersection(drawing.window)
            its_own = max(shapely.get_parts(on_paper - named), key=lambda part: part.area)
            left, _, right, top_m = (on_paper if its_own.is_empty else its_own).bounds
            drawing.label(((left + right) / 2, top_m), self._place_label(place), place.style.colour, is_needed=True)
            named |= on_paper

    def _place_label(self, place: FlatPlace) -> str:
        """A clear place may seem to be in the zone, so one that is wholly behind it or in front of it says so."""
        depth_m = self.plane.turned(shapely.get_coordinates(place.shape))[:, 1]
        if depth_m.min() <= self.across_m[1] and depth_m.max() >= self.across_m[0]:
            return place.label
        key = "side.behind" if depth_m.min() > self.across_m[1] else "side.in_front"
        return self.words.say(key, place=shortened(place.label, _LONGEST_PLACE_NAME))

    def _place_box(self, place: FlatPlace, shape: Any, any_height_m: float) -> tuple[float, float, float, float]:
        """The left, base, right and top of this part of a place, at the heights that govern its verdict."""
        xy = shapely.get_coordinates(shape)
        along_m, (low_m, high_m) = self.plane.turned(xy)[:, 0], self.ground.range_m(xy)
        step_m = self._stated_step_m(place)
        base_m, top_m = place.heights or (0, any_height_m)
        return along_m.min(), low_m.min() + step_m + base_m, along_m.max(), high_m.max() + step_m + top_m

    def _stated_step_m(self, place: FlatPlace) -> float:
        """Without a terrain model, how far the place says that its ground is above the site's."""
        study = self.site.study
        if self.ground.terrain or study.places is None or np.isnan(study.places.ground_elevation_m[place.place]):
            return 0.0
        site_m = ground_by_site_m(study.inventory)[self.site.site, 0]
        return float(np.nan_to_num(study.places.ground_elevation_m[place.place] - site_m))

    def _seen(self, footprint: Any, height_m: float, roof_level_m: float) -> tuple[float, float, float, float]:
        """A building's left, base, right and roof."""
        xy = shapely.get_coordinates(footprint)
        along_m, (low_m, high_m) = self.plane.turned(xy)[:, 0], self.ground.range_m(xy)
        roof_m = np.fmax(high_m.max() + height_m, roof_level_m - self.ground.datum_m)
        return along_m.min(), low_m.min(), along_m.max(), roof_m

    def _add_dimensions(self, drawing: Drawing, zone: Any, along_m: Metres, ground_m: Metres) -> None:
        (left, _, right, top_m), words = zone.bounds, self.words
        drawing.measure((right, 0), (right, top_m), metres(top_m, words), shift_mm=7)
        edge = shapely.get_coordinates(shapely.segmentize(zone, along_m[1] - along_m[0]))
        gaps_m = edge[:, 1] - np.interp(edge[:, 0], along_m, ground_m)
        if (gap_m := gaps_m.min()) > 0:
            x, y = edge[gaps_m.argmin()]
            shift_mm = 1000 * (left - x) / drawing.scale - 7
            drawing.measure((x, y - gap_m), (x, y), f"{words.down(gap_m)}{SPACE}m", shift_mm)
        if not self.site.roof:
            return
        roof = self.site.roof
        start_m, _, end_m, roof_m = self._seen(roof.footprint[0], roof.height_m[0], roof.roof_level_m[0])
        over = shapely.get_coordinates(shapely.clip_by_rect(zone, start_m, -1e7, end_m, 1e7))
        if len(over) and (gap_m := over[:, 1].min() - roof_m) > 0:
            x = over[over[:, 1].argmin(), 0]
            drawing.measure((x, roof_m), (x, roof_m + gap_m), f"{words.down(gap_m)}{SPACE}m")
        if not np.isnan(roof_m):
            drawing.label(
                ((start_m + end_m) / 2, roof_m / 2),
                words.say("side.roof", height=words.number(roof.height_m[0], 3)),
            )

    def _caption(self, drawing: Drawing, has_gaps: bool) -> str:
        looks = [shape["style"] for shape in drawing.backdrop]
        said = {
            "caption": True,
            "terrain": self.ground.terrain is not None,
            "gaps": has_gaps,
            "people": PEOPLE_STYLE in looks,
            "places": any(shape["role"].startswith("place_") for shape in drawing.shapes),
            "unknown": self.has_unknown_heights,
            "unknown_building": _UNKNOWN_BUILDING_STYLE in looks,
        }
        values = {
            "azimuth": round(self.plane.view_azimuth_deg) % 360,
            "datum": self.words.fixed(self.ground.datum_m, 0),
        }
        return " ".join(self.words.say(f"side.{key}", **values) for key, applies in said.items() if applies)


def _between(along_m: Metres, low_m: Metres, high_m: Metres) -> Any:
    """The strip between two profiles, with gaps where they are NaN."""
    is_known, strips = ~np.isnan(low_m + high_m), []
    run = run_numbers(is_known)
    for rows in (np.flatnonzero(run == each) for each in np.unique(run[is_known])):
        if len(rows) > 1:
            lower, upper = (np.column_stack([along_m[rows], each[rows]]) for each in (low_m, high_m))
            strips.append(shapely.Polygon([*upper, *lower[::-1]]))
    return shapely.MultiPolygon(strips)
