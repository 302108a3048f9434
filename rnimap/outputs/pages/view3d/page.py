"""The page itself: one site's solids and antennas, among their scenery."""

from collections.abc import Sequence
from functools import cached_property
from importlib.resources import files

import numpy as np
import shapely

from rnimap.common.arrays import Metres, norm
from rnimap.common.language import Language
from rnimap.common.notes import Note
from rnimap.outputs import record, styles
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.drawings.flat_site import SiteMap
from rnimap.outputs.pages.drawings.side import Ground
from rnimap.outputs.pages.facts import metres
from rnimap.outputs.pages.map.embedding import import_map
from rnimap.outputs.pages.verdict_styles import MARKS
from rnimap.outputs.pages.view3d.antennas import Antennas
from rnimap.outputs.pages.view3d.figure import Figure, raised
from rnimap.outputs.pages.view3d.scenery import Scenery
from rnimap.physics.limits import Level
from rnimap.study.sideview.planes import Plane
from rnimap.study.solid.enclosure import Mesh
from rnimap.study.solid.zone_solid import Solid, zone_solids
from rnimap.version import __version__

_LEAST_SURROUNDINGS_M = 120.0
_MOST_WIDENING = 6
_TURN_DEG = -25
"""The first view is this far from square on, so that it shows depth."""


class View3d:
    """Heights count from the ground under the site's first antenna."""

    def __init__(self, layers: Layers, site: int, words: Language) -> None:
        self.layers, self.study, self.words, self.figure = layers, layers.study, words, Figure()
        self.site = SiteMap(self.study, site)
        self.ground = Ground(self.site)
        self.has_buildings = self.study.has_buildings and len(self.study.shown_buildings) > 0
        self.antennas = Antennas(layers, self.site, self.ground, words)
        if np.isnan(self.ground.datum_m):  # the terrain model has a gap under the site
            self.ground.terrain, self.ground.datum_m = None, 0.0

    @cached_property
    def solids(self) -> dict[Level, Solid]:
        if not self.antennas.has_known_radiator:
            return {}
        heights_m = self.antennas.top_m
        unknown_m = self.ground.datum_m + np.array([min(np.nanmin(heights_m), 0), np.nanmax(heights_m)])
        solids = zone_solids(self.study.calculation, self.site.site, self.site.frame, unknown_m)
        return {level: solid for level, solid in solids.items() if len(solid.mesh.triangles)}

    @property
    def notes(self) -> list[Note]:
        unknown = self.antennas.of_unknown_height
        named = ", ".join(unknown[: record.NAMED_ANTENNAS]) + "…" * (len(unknown) > record.NAMED_ANTENNAS)
        return [Note("no_solid", {"count": len(unknown), "antennas": named}, warning=True)] if unknown else []

    def html(self) -> str:
        study, words = self.study, self.words
        framed = self._framed_levels()
        low, high = self._bounds_m(framed)
        centre, size_m = (low + high) / 2, float((high - low).max())
        square_on = Plane.through(self.site.frame, self.antennas.xy.reshape(-1, 2), azimuth_deg=90)
        azimuth_deg = square_on.view_azimuth_deg + _TURN_DEG
        scenery = self._add_scenery(centre[:2], size_m, azimuth_deg)
        self.antennas.add_to(scenery)
        # Translucent things are drawn in order, so the inner solids go first.
        inner_first = sorted(study.settings.levels, key=lambda each: study.calculation.distance_m(each).sum())
        spans = {level: self._add_level(level, scenery) for level in inner_first}

        west, south, east, north = scenery.area.bounds
        top_m = max(self._bounds_m(study.settings.levels)[1, 2], scenery.top_m) + size_m / 10
        own_words = {"lang": words.code, "more": words.say("view3d.more"), "less": words.say("view3d.less")}
        data = {
            "words": words.phrases["map"] | own_words,
            "ranges": [[west, east], [south, north], [scenery.bottom_m - 2 * scenery.lift_m, top_m]],
            "view": {"centre": centre.tolist(), "radius": float(norm(high - low) / 2), "azimuth": azimuth_deg},
            **vars(self.figure),
        }
        standings = {verdict.standing for verdict in study.verdicts}
        return styles.TEMPLATES.get_template("view3d.html").render(
            words=words,
            data=data,
            name=study.inventory.site_names()[self.site.site],
            limits=record.limits_title(study, words),
            levels=[(each, self.site.looks[each.name], spans[each], each in framed) for each in study.settings.levels],
            has_buildings=self.has_buildings,
            has_typical_values=study.inventory.antennas.has_typical_values.any(),
            marks={standing: mark for standing, mark in MARKS.items() if standing in standings},
            roles=self.antennas.roles,
            remarks=record.study_remarks(study, words, self.notes),
            explanations=self._explanations(scenery),
            assumptions=record.assumptions(study, words),
            credits=record.attributions(study),
            styles=styles,
            version=__version__,
            css=_text("rnimap.outputs.pages", "static/map.css") + _text(__package__, "view3d.css"),
            import_map=import_map(),
            plotly=_text("plotly", "package_data/plotly.min.js"),
            script=_text(__package__, "view3d.js"),
        )

    def _add_scenery(self, centre: Metres, size_m: float, azimuth_deg: float) -> Scenery:
        """It reaches under every zone, and far enough round the site to show its neighbours."""
        half_m = max(size_m, 1.1 * np.abs(self._bounds_m(self.study.settings.levels)[:, :2] - centre).max())
        if self.has_buildings or self.study.places:
            half_m = max(half_m, 2 * size_m, _LEAST_SURROUNDINGS_M)
        scenery = Scenery(self.figure, self.site, self.ground, self.words, centre, half_m, size_m)
        scenery.add_ground()
        front_right = np.radians(azimuth_deg + 150)
        near = centre + 0.3 * size_m * np.array([np.sin(front_right), np.cos(front_right)])
        zones = [self.site.zones[level.name] for level in self.site.framed_levels]
        scenery.add_north_and_scale(near, np.array([*zones, *self.site.buildings_in(scenery.area).footprint]))
        if self.has_buildings:
            scenery.add_buildings(self.layers)
        if self.study.places:
            scenery.add_places()
        return scenery

    def _vertices_m(self, mesh: Mesh) -> Metres:
        return np.asarray(mesh.vertices_m - (0, 0, self.ground.datum_m))

    def _framed_levels(self) -> list[Level]:
        """Those that the first view shows. A threshold is left switched off if it would make the others a dot."""

        def size_m(levels: list[Level]) -> float:
            return float(np.ptp(self._bounds_m(levels), axis=0).max())

        most_m = _MOST_WIDENING * size_m(self.site.framed_levels)
        return [level for level in self.study.settings.levels if size_m([level]) <= most_m]

    def _bounds_m(self, levels: Sequence[Level]) -> Metres:
        """The low and high corners of the structure and these levels' zones, from the ground up."""
        on_plan = shapely.get_coordinates([self.site.zones[level.name] for level in levels])
        solids = [self._vertices_m(self.solids[level].mesh) for level in levels if level in self.solids]
        structure = raised(self.antennas.xy, np.nan_to_num(self.antennas.top_m)).reshape(-1, 3)
        points = np.concatenate([raised(on_plan, 0.0), structure, *solids])
        low, high = points.min(axis=0), points.max(axis=0)
        return np.array([[low[0] - 0.1, low[1] - 0.1, 0], high + 0.1])

    def _add_level(self, level: Level, scenery: Scenery) -> str:
        """Draws its solid and its outline on the map, and returns the heights of the solid in words."""
        words, colour, layer = self.words, self.site.looks[level.name].colour, f"level {level.name}"
        title = words.say("view3d.threshold" if level.is_threshold else "view3d.zone", level=words.level(level.name))
        (about,) = self.figure.describe([{"title": title, "note": words.say("view3d.outline")}])
        scenery.add_zones_on_map(level, about, layer)
        if level not in self.solids:
            return words.say("view3d.no_solid")
        mesh = self.solids[level].mesh
        vertices_m = self._vertices_m(mesh)
        lowest_m, highest_m = self.ground.range_m(vertices_m[:, :2], mesh.cube_m)
        gap_m = float((vertices_m[:, 2] - highest_m).min())  # NaN over a gap in the terrain, which may be any height
        top = metres(np.fmax.reduce(vertices_m[:, 2] - lowest_m, initial=0), words)
        span = words.say("view3d.to_the_ground", top=top)
        if gap_m > 0:
            span = words.say("view3d.overhead", gap=words.down(gap_m), top=top)
        (about,) = self.figure.describe([{"title": title, "headline": span, "note": words.say("view3d.solid")}])
        self.figure.mesh(vertices_m, mesh.triangles, about, layer, color=colour, opacity=0.25)
        return span

    def _explanations(self, scenery: Scenery) -> list[str]:
        applies = {
            "solid": bool(self.solids),
            "outline": True,
            "other_sites": len(self.study.inventory.site_ids) > 1,
            "unknown_heights": any(solid.has_unknown_heights for solid in self.solids.values()),
            "places": bool(self.study.places),
            "square": True,
        }
        said = [self.words.say(f"view3d.{key}", square=scenery.square_text) for key in applies if applies[key]]
        return said + scenery.remarks


def _text(package: str, path: str) -> str:
    return files(package).joinpath(path).read_text("utf-8")
