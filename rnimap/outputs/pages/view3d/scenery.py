"""What stands round the zone: the ground with north and a scale, the buildings and the places."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Geometries, Metres, group_max, group_min, norm
from rnimap.common.language import Language
from rnimap.field.ground.under_antennas import ground_ranges_m
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.drawings.flat_site import SiteMap
from rnimap.outputs.pages.drawings.side import Ground
from rnimap.outputs.pages.facts import SPACE
from rnimap.outputs.pages.map.building_styles import ShownBuildings, building_styles
from rnimap.outputs.pages.verdict_styles import STYLES, place_entries
from rnimap.outputs.pages.view3d.figure import NOTHING, Figure, raised, sides, triangles_in, walls
from rnimap.physics.limits import Level
from rnimap.study.verdicts.verdict import Standing
from rnimap.zones.polygons import flattened, repaired

INK = "#1d2329"
MOST_BUILDINGS, MOST_PLACE_LABELS = 2000, 20
_GROUND_COLOUR, _GRID_COLOUR = "#e9e6d8", "#c4c0ad"
_MOST_SQUARES_ACROSS = 100


class Scenery:
    """A square of ground, `half_m` each way from `centre`, ruled so as to measure something of `size_m`."""

    def __init__(
        self,
        figure: Figure,
        site: SiteMap,
        ground: Ground,
        words: Language,
        centre: Metres,
        half_m: float,
        size_m: float,
    ) -> None:
        self.figure, self.site, self.ground, self.words = figure, site, ground, words
        self.square_m = _round_length_m(max(size_m / 10, 2 * half_m / _MOST_SQUARES_ACROSS))
        self.squares_across = 2 * int(np.ceil(half_m / self.square_m))
        self.centre, self.half_m = centre, self.squares_across * self.square_m / 2
        self.area = shapely.box(*(centre - self.half_m), *(centre + self.half_m))
        self.lift_m = size_m / 500  # a line at the very height of the ground would flicker
        self.top_m, self.bottom_m = 0.0, 0.0
        self.remarks: list[str] = []

    def on_ground(self, xy: Metres, above_m: Metres | float = 0.0) -> Metres:
        points = raised(xy, np.mean(self.ground.range_m(xy), axis=0) + self.lift_m + above_m)
        self._make_room_for(points[..., 2])
        return points

    def _make_room_for(self, heights_m: Metres) -> None:
        self.bottom_m = np.fmin.reduce(heights_m, axis=None, initial=self.bottom_m)
        self.top_m = np.fmax.reduce(heights_m, axis=None, initial=self.top_m)

    def add_ground(self) -> None:
        per_square = max(_MOST_SQUARES_ACROSS // self.squares_across, 1) if self.ground.terrain else 1
        steps_m = np.linspace(-self.half_m, self.half_m, self.squares_across * per_square + 1)
        nodes = self.on_ground(self.centre + np.stack(np.meshgrid(steps_m, steps_m), axis=-1))
        rows = np.stack([nodes[:, :-1], nodes[:, 1:]], axis=2)
        columns = np.stack([nodes[:-1], nodes[1:]], axis=2).swapaxes(0, 1)
        surface = walls(rows[:-1].reshape(-1, 2, 3), rows[1:].reshape(-1, 2, 3)) - (0, 0, self.lift_m)
        self.figure.faces(surface, NOTHING, color=_GROUND_COLOUR)
        self.figure.lines(np.reshape([rows[::per_square], columns[::per_square]], (-1, 2, 3)), _GRID_COLOUR, 1.5)
        if np.isnan(nodes).any():
            self.remarks.append(self.words.say("side.gaps"))

    def add_north_and_scale(self, near: Metres, taken: Geometries) -> None:
        """An arrow and a bar along two sides of the nearest square that meets none of the `taken` shapes."""
        corners = self.centre - self.half_m + self.square_m * np.argwhere(np.ones((self.squares_across,) * 2))
        squares = shapely.box(*corners.T, *(corners + self.square_m).T)
        is_taken = np.isin(np.arange(len(corners)), shapely.STRtree(taken).query(squares, "intersects")[0])
        corner = corners[np.lexsort((norm(corners + self.square_m / 2 - near), is_taken))[0]]
        strokes = [[(0, 0), (0, 1)], [(0, 1), (-0.12, 0.7)], [(0, 1), (0.12, 0.7)]]
        strokes += [[(0, 0), (1, 0)], [(1, -0.08), (1, 0.08)]]
        self.figure.lines(self.on_ground(corner + self.square_m * np.array(strokes), self.lift_m), INK, 4)
        north, scale = self.on_ground(corner + self.square_m * np.array([(0, 1.3), (0.5, -0.35)]))
        self.figure.label(north, self.words.say("view3d.north"), INK)
        self.figure.label(scale, self.square_text, INK)

    @property
    def square_text(self) -> str:
        return f"{self.words.number(self.square_m)}{SPACE}m"

    def add_zones_on_map(self, level: Level, about: int, layer: str) -> None:
        """Those of every site, so that no neighbour's zone looks like safe ground."""
        zones, colour = self.site.study.calculation.zones(level), self.site.looks[level.name].colour
        reach_m = zones.discs.radius_m + norm(np.abs(self.centre) + self.half_m)
        near = zones.geometry[norm(zones.discs.centre - self.site.frame.origin) <= reach_m]
        flat = repaired(flattened(near, self.site.frame))
        outline, _ = sides(shapely.segmentize(flat, self.square_m / 4))
        outline = outline[(np.abs(outline - self.centre) <= self.half_m).all(axis=(1, 2))]
        self.figure.lines(self.on_ground(outline, self.lift_m), colour, 3, about, layer)
        # A footprint for any height is not filled, since the solid may be far above.
        # Large triangles would not follow a slope.
        if self.site.study.settings.heights and not self.ground.terrain:
            self.figure.faces(self.on_ground(triangles_in(flat)[0]), about, layer, color=colour, opacity=0.3)

    def add_buildings(self, layers: Layers) -> None:
        """A building may have several blocks, each with its own height. They share its colour and its figures."""
        shown, words = ShownBuildings(layers, self.words), self.words
        blocks = self.site.buildings_in(self.area)
        row = pd.Index(self.site.study.shown_buildings[shown.rows.index]).get_indexer(blocks.whole_building)
        rows = np.unique(row[row >= 0])[:MOST_BUILDINGS]
        blocks, row = blocks.take(np.isin(row, rows)), row[np.isin(row, rows)]
        if np.isnan(blocks.height_m).any():
            self.remarks.append(words.say("view3d.flat_buildings"))
        if left_out := len(shown.rows) - len(rows):
            self.remarks.append(words.say("view3d.more_buildings", count=left_out))
        about = self.figure.describe(_building_details(shown, rows.tolist()))[np.searchsorted(rows, row)]
        footprints, looks = blocks.footprint, shown.looks[row]

        xy, owner = sides(footprints)
        low_m, high_m = self.ground.range_m(xy[:, 0])
        base_m = group_min(owner, low_m, len(blocks))
        roof_m = group_max(owner, high_m, len(blocks), -np.inf) + np.fmax(blocks.height_m, 2 * self.lift_m)
        roof_m = np.fmax(roof_m, blocks.roof_level_m - self.ground.datum_m)
        self._make_room_for(roof_m[np.isfinite(roof_m)])
        feet, eaves = raised(xy, base_m[owner, None]), raised(xy, roof_m[owner, None])
        triangles, covered = triangles_in(footprints)
        roofs = raised(triangles, roof_m[covered, None])
        faces, building = np.concatenate([walls(feet, eaves), roofs]), np.concatenate([owner.repeat(2), covered])
        edges, edge_owner = np.concatenate([eaves, np.stack([feet[:, 0], eaves[:, 0]], axis=1)]), np.tile(owner, 2)
        for look, style in enumerate(building_styles()):
            own, own_edges = looks[building] == look, looks[edge_owner] == look
            self.figure.faces(faces[own], about[building[own]], "buildings", color=_over_white(style))
            outline, width = style.get("outline", style["colour"]), 1 + style["width"]
            self.figure.lines(edges[own_edges], outline, width, about[edge_owner[own_edges]], "buildings")

    def add_places(self) -> None:
        """Each is a fence round the heights at which it was judged, or an outline where that was at any height."""
        study, figure = self.site.study, self.figure
        assert study.places is not None
        entries, (low_m, high_m) = place_entries(study, self.words), self._place_heights_m()
        parts = shapely.clip_by_rect(flattened(study.places.parts, self.site.frame), *self.area.bounds)
        is_in_view = ~shapely.is_empty(parts)
        parts, place = shapely.segmentize(parts[is_in_view], self.square_m / 2), study.places.part_place[is_in_view]
        if left_out := len(entries) - len(np.unique(place)):
            self.remarks.append(self.words.say("view3d.more_places", count=left_out))
        about = figure.describe([{"place": entry} for entry in entries])
        spots = shapely.get_coordinates(shapely.point_on_surface(parts))
        posts = np.stack([self.on_ground(spots, each[place]) for each in (low_m, high_m)], axis=1)
        is_point = shapely.get_dimensions(parts) == 0
        xy, part = sides(parts)
        feet, tops = (self.on_ground(xy, each[place[part], None]) for each in (low_m, high_m))

        standings, labels = np.array([entry["standing"] for entry in entries])[place], []
        for standing in Standing:
            colour, is_own = STYLES[standing].colour, standings == standing
            own, owners = is_own[part], about[place[part[is_own[part]]]]
            figure.faces(walls(feet[own], tops[own]), owners.repeat(2), "places", color=colour, opacity=0.25)
            figure.lines(np.concatenate([feet[own], tops[own]]), colour, 3, np.tile(owners, 2), "places")
            figure.lines(posts[is_own & is_point], colour, 9, about[place[is_own & is_point]], "places")
            figure.dots(posts[is_own & is_point, 1], colour, about[place[is_own & is_point]], "places")
            labels += [(row, colour) for row in np.unique(place, return_index=True)[1] if is_own[row]]
        for row, colour in labels[:MOST_PLACE_LABELS]:
            entry = entries[place[row]]
            figure.label(posts[row, 1], f"{entry['mark']} {entry['name']}", colour, about[place[row]], "places")

    def _place_heights_m(self) -> tuple[Metres, Metres]:
        """Over the ground as it is drawn. Flat ground is at the site's level, and a place may state another."""
        study = self.site.study
        assert study.places is not None
        judged_m = {verdict.place: verdict.heights or (0, 0) for verdict in study.verdicts}
        low_m = np.array([low for low, _ in judged_m.values()], dtype=float)
        high_m = np.array([high if np.isfinite(high) else low for low, high in judged_m.values()], dtype=float)
        if self.ground.terrain:
            return low_m, high_m
        first_element = study.inventory.link_element[study.inventory.link_antenna == self.site.antennas[0]][0]
        shift_m = np.nan_to_num(
            study.places.ground_elevation_m - ground_ranges_m(study.inventory)[first_element].mean()
        )
        return low_m + shift_m, high_m + shift_m


def _building_details(shown: ShownBuildings, rows: list[int]) -> list[dict[str, object]]:
    words, headlines, facts = shown.words, shown.headlines, shown.facts()
    verdicts = {words.level(level.name): (shown.verdicts(level), shown.shares(level)) for level in shown.by_level}

    def verdict(text: str, share: str) -> str:
        return f"{text} ({share})" if share else text

    return [
        {
            "title": shown.names[row],
            "headline": headlines[row],
            "facts": [(label, texts[row]) for label, texts in facts.items()]
            + [(label, verdict(texts[row], shares[row])) for label, (texts, shares) in verdicts.items()],
            "note": words.say("map.upper_bound"),
        }
        for row in rows
    ]


def _over_white(style: dict[str, Any]) -> str:
    """The opaque colour that a translucent fill shows on paper."""
    channels = bytes.fromhex(style["colour"][1:])
    return "#" + bytes(round(255 - style["opacity"] * (255 - each)) for each in channels).hex()


def _round_length_m(least_m: float) -> float:
    """The next of 1, 2, 5, 10, 20 and so on."""
    power = 10.0 ** np.floor(np.log10(least_m))
    return float(next(each * power for each in (1, 2, 5, 10) if each * power >= least_m))
