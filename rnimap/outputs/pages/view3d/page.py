"""The page itself: one site's solids and antennas, among their scenery."""

from functools import cached_property
from importlib.resources import files
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Indices, Mask, Metres, first_rows, norm, number_rows
from rnimap.common.language import Language, say
from rnimap.common.notes import Note
from rnimap.field.geometry.pieces import POINT, TRIANGLE, element_pieces
from rnimap.outputs import record, styles
from rnimap.outputs.frames import per_value
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.drawings.flat_site import SiteMap
from rnimap.outputs.pages.drawings.side import Ground
from rnimap.outputs.pages.facts import antenna_facts, metres
from rnimap.outputs.pages.map.embedding import import_map
from rnimap.outputs.pages.verdict_styles import MARKS
from rnimap.outputs.pages.view3d.figure import Figure, raised, sides, triangles_in
from rnimap.outputs.pages.view3d.scenery import INK, Scenery
from rnimap.physics.limits import Level
from rnimap.study.sideview.planes import Plane
from rnimap.study.solid.enclosure import Mesh
from rnimap.study.solid.zone_solid import Solid, zone_solid
from rnimap.study.verdicts.verdict import Standing
from rnimap.version import __version__

_LEAST_SURROUNDINGS_M = 120.0
_MOST_ANTENNA_LABELS = 12
_TURN_DEG = -25
"""The first view is this far from square on, so that it shows depth."""


class View3d:
    """Heights count from the ground under the site's first antenna."""

    def __init__(self, layers: Layers, site: int, words: Language) -> None:
        self.layers, self.study, self.words, self.figure = layers, layers.study, words, Figure()
        self.site = SiteMap(self.study, site)
        self.ground = Ground(self.site)
        pieces = element_pieces(self.site.elements)
        self.pieces = pieces.take(pieces.kind != TRIANGLE)
        self.xy = self.site.frame.flatten(self.pieces.corners[:, :2])
        self.top_m = self.pieces.top_m + self.ground.range_m(self.xy)[1]
        self.is_known: Mask = np.isfinite(self.top_m.sum(axis=1))
        self.is_radiating = self.site.elements.radiating[self.pieces.owner]
        if np.isnan(self.ground.datum_m):  # the terrain model has a gap under the site
            self.ground.terrain, self.ground.datum_m = None, 0.0

    @cached_property
    def solids(self) -> dict[Level, Solid]:
        if not (self.is_known & self.is_radiating).any():
            return {}
        calculation, site, solids = self.study.calculation, self.site, {}
        unknown_m = self.ground.datum_m + np.array([min(np.nanmin(self.top_m), 0), np.nanmax(self.top_m)])
        for level in self.study.settings.levels:
            calculation.progress(say("view3d.progress", level=self.words.level(level.name)))
            solids[level] = zone_solid(calculation, level, site.site, site.frame, unknown_m)
        return {level: solid for level, solid in solids.items() if len(solid.mesh.triangles)}

    @cached_property
    def antennas_of(self) -> list[Indices]:
        """For each of the site's elements."""
        inventory = self.study.inventory
        is_own = np.isin(inventory.link_antenna, self.site.antennas)
        antenna, element = inventory.link_antenna[is_own], inventory.link_element[is_own]
        return [antenna[element == each] for each in np.unique(element)]

    @property
    def notes(self) -> list[Note]:
        elements = np.unique(self.pieces.owner[self.is_radiating & ~self.is_known])
        unknown = sorted({antenna for element in elements for antenna in self.antennas_of[element]})
        if not unknown:
            return []
        names = [self._name(antenna) for antenna in unknown[: record.NAMED_ANTENNAS]]
        named = ", ".join(names) + "…" * (len(unknown) > len(names))
        return [Note("no_solid", {"count": len(unknown), "antennas": named}, warning=True)]

    def html(self) -> str:
        study, words, levels = self.study, self.words, self.study.settings.levels
        low, high = self._bounds_m(self.site.framed_levels)
        widest = self._bounds_m(list(levels))
        centre, size_m = (low + high) / 2, float((high - low).max())
        has_buildings = study.has_buildings and len(study.shown_buildings) > 0
        half_m = max(size_m, 1.1 * np.abs(widest - centre)[:, :2].max())
        if has_buildings or study.places:
            half_m = max(half_m, _LEAST_SURROUNDINGS_M)
        azimuth_deg = Plane.through(self.site.frame, self.xy.reshape(-1, 2), 90).view_azimuth_deg + _TURN_DEG

        scenery = Scenery(self.figure, self.site, self.ground, words, centre[:2], half_m, size_m)
        scenery.add_ground()
        towards_viewer = -np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])
        scenery.add_north_and_scale(centre[:2] + 0.45 * size_m * towards_viewer)
        if has_buildings:
            scenery.add_buildings(self.layers)
        self._add_structure(scenery)
        if study.places:
            scenery.add_places()
        # Translucent things are drawn in order, so the inner solids go first.
        inner_first = sorted(levels, key=lambda level: study.calculation.distances(level).distance_m.sum())
        spans = {level: self._add_level(level, scenery) for level in inner_first}

        west, south, east, north = scenery.area.bounds
        top_m = max(widest[1, 2], scenery.top_m) + size_m / 10
        data = {
            "words": words.phrases["map"] | {"lang": words.code, "more": words.say("view3d.more")},
            "ranges": [[west, east], [south, north], [scenery.bottom_m - 2 * scenery.lift_m, top_m]],
            "view": {"centre": centre.tolist(), "radius": float(norm(high - low) / 2), "azimuth": azimuth_deg},
            **vars(self.figure),
        }
        data["words"]["less"] = words.say("view3d.less")
        own_files = files(__package__)
        return styles.TEMPLATES.get_template("view3d.html").render(
            words=words,
            data=data,
            name=study.inventory.site_names()[self.site.site],
            limits=record.limits_title(study, words),
            levels=[(level, self.site.looks[level.name], spans[level]) for level in levels],
            framed=self.site.framed_levels,
            has_buildings=has_buildings,
            standings=[each for each in Standing if any(verdict.standing == each for verdict in study.verdicts)],
            marks=MARKS,
            roles=dict(self.site.style_of(element)[::-1] for element in self.pieces.owner[self.is_known]),
            remarks=record.study_remarks(study, words, self.notes),
            explanations=self._explanations(scenery),
            assumptions=record.assumptions(study, words),
            styles=styles,
            version=__version__,
            css=files("rnimap.outputs.pages").joinpath("static/map.css").read_text("utf-8")
            + own_files.joinpath("view3d.css").read_text("utf-8"),
            import_map=import_map(),
            plotly=files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8"),
            script=own_files.joinpath("view3d.js").read_text("utf-8"),
        )

    def _vertices_m(self, mesh: Mesh) -> Metres:
        return np.asarray(mesh.vertices_m - (0, 0, self.ground.datum_m))

    def _bounds_m(self, levels: list[Level]) -> Metres:
        """The low and high corners of the structure and these levels' zones, from the ground up."""
        on_plan = shapely.get_coordinates([self.site.zones[level.name] for level in levels])
        solids = [self._vertices_m(self.solids[level].mesh) for level in levels if level in self.solids]
        structure = raised(self.xy, np.nan_to_num(self.top_m)).reshape(-1, 3)
        points = np.concatenate([raised(on_plan, 0.0), structure, *solids])
        low, high = points.min(axis=0), points.max(axis=0)
        return np.array([[low[0] - 0.1, low[1] - 0.1, 0], high + 0.1])

    def _add_level(self, level: Level, scenery: Scenery) -> str:
        """Draws its solid and its outline on the map, and returns the heights of the solid in words."""
        words, colour, layer = self.words, self.site.looks[level.name].colour, f"level {level.name}"
        title = words.say("view3d.threshold" if level.is_threshold else "view3d.zone", level=words.level(level.name))
        on_map = np.array([self.site.zones[level.name]])
        outline, _ = sides(shapely.segmentize(on_map, scenery.square_m / 4))
        (about,) = self.figure.describe([{"title": title, "note": words.say("view3d.outline")}])
        self.figure.lines(scenery.on_ground(outline, scenery.lift_m), colour, 3, about, layer)
        if not self.ground.terrain:  # large triangles would not follow a slope
            self.figure.faces(scenery.on_ground(triangles_in(on_map)[0]), about, layer, color=colour, opacity=0.3)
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

    def _add_structure(self, scenery: Scenery) -> None:
        pieces, figure = self.pieces, self.figure
        is_point = pieces.kind == POINT
        ends = raised(self.xy, self.top_m)
        ends[is_point, 0, 2] -= pieces.depth_m[is_point]
        ends[~self.is_known] = scenery.on_ground(self.xy[~self.is_known])
        # The bands of one panel are separate antennas in one spot, and are described together.
        spot, spots = number_rows(*np.nan_to_num(ends).reshape(-1, 6).round(2).T)
        sharing: list[set[int]] = [set() for _ in range(spots)]
        for piece in np.flatnonzero(self.is_radiating):
            sharing[spot[piece]].update(self.antennas_of[pieces.owner[piece]].tolist())
        first = first_rows(spot, spots)
        looks = [self.site.style_of(element) for element in pieces.owner[first]]
        about = figure.describe(
            [self._details(sorted(each), role) for each, (_, role) in zip(sharing, looks, strict=True)]
        )

        ends, is_point, is_known = ends[first], is_point[first], self.is_known[first]
        for style, role in dict.fromkeys(looks):
            is_own = np.array([each == role for _, each in looks])
            figure.lines(ends[is_own & is_known], style.colour, 2 * style.width, about[is_own & is_known])
            figure.dots(ends[is_own & is_point, 1], style.colour, about[is_own & is_point])
        plumb = np.stack([scenery.on_ground(ends[is_point, 0, :2]), ends[is_point, 0]], axis=1)
        figure.lines(plumb, styles.PASSIVE_STYLE.colour, 1.5)

        highest_last = np.lexsort((is_point, ends[..., 2].max(axis=1)))
        label_at = {antenna: each for each in highest_last for antenna in sharing[each]}
        for each in list(dict.fromkeys(label_at.values()))[:_MOST_ANTENNA_LABELS]:
            names = ", ".join(dict.fromkeys(self._name(antenna) for antenna in sorted(sharing[each])))
            figure.label(
                ends[each, ends[each, :, 2].argmax()], names if is_known[each] else f"? {names}", INK, about[each]
            )

    def _name(self, antenna: int) -> str:
        name = self.study.inventory.antennas.name[antenna]
        return name if isinstance(name, str) and name else str(self.study.inventory.antennas.id[antenna])

    def _details(self, antennas: list[int], role: str) -> dict[str, Any]:
        """Where antennas share an element, each figure lists their values in turn, or once if they agree."""

        def listed(texts: list[str]) -> str:
            return " | ".join(each or "–" for each in texts) if len(set(texts)) > 1 else "".join(texts[:1])

        return {
            "title": listed([self._name(antenna) for antenna in antennas]),
            "headline": self.words.say(f"role.{role}"),
            "facts": [(label, listed(list(texts[antennas]))) for label, texts in self._antenna_facts.items()],
        }

    @cached_property
    def _antenna_facts(self) -> dict[str, Any]:
        words, facts = self.words, antenna_facts(self.layers, self.words)
        for level in self.study.settings.levels:
            distances_m = self.study.calculation.distance_m(level)
            label = words.say("view3d.alone", level=words.level(level.name))
            facts[label] = per_value(distances_m, lambda value_m: metres(value_m, words))
        return facts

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
