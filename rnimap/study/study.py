"""A finished calculation, with the places checked against it and the sites chosen for the outputs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from rnimap.common.arrays import Geometries, Indices, Mask
from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.field.search.regions import Regions
from rnimap.physics.formula import checked
from rnimap.physics.limits import Level
from rnimap.readers.vicinity import Vicinity
from rnimap.sites.inventory import Inventory
from rnimap.sites.places import Places
from rnimap.study.calculation import Calculation
from rnimap.study.likely.estimates import estimates, with_estimates
from rnimap.study.likely.notes import likely_notes, measurement_notes
from rnimap.study.likely.outlook import Estimate, Outlook
from rnimap.study.notes.caveats import antenna_flags, run_notes
from rnimap.study.notes.ground import ground_notes
from rnimap.study.notes.transmitter_savings import transmitter_notes
from rnimap.study.provenance import coverage_notes
from rnimap.study.settings import Settings
from rnimap.study.surroundings import neighbourhoods
from rnimap.study.verdicts.buildings import BuildingVerdicts, building_regions, judge_buildings
from rnimap.study.verdicts.doubts import distance_notes
from rnimap.study.verdicts.places import judge_places
from rnimap.study.verdicts.typical_values import NEEDS_FIGURES, need_figures
from rnimap.study.verdicts.verdict import Verdict, threshold_v_m
from rnimap.zones.drawing import Zones


@dataclass(frozen=True)
class Selection:
    """What the outputs show. The antennas left out still count in the sums."""

    site_ids: tuple[str, ...] = ()
    bbox: tuple[float, ...] | None = None

    @classmethod
    def of(cls, site_ids: str | Iterable[str] | None, bbox: Sequence[float] | None) -> "Selection":
        edges = None if bbox is None else tuple(checked("bbox", bbox, -180, 180).ravel().tolist())
        if edges is not None and (len(edges) != 4 or not -90 <= edges[1] < edges[3] <= 90):
            raise InputError(say("selection.bad_bbox"))
        return cls((site_ids,) if isinstance(site_ids, str) else tuple(map(str, site_ids or ())), edges)

    def __bool__(self) -> bool:
        return bool(self.site_ids or self.bbox)

    def touches(self, geometry: Geometries) -> Mask:
        if self.bbox is None:
            return np.ones(len(geometry), dtype=bool)
        west, south, east, north = self.bbox
        # A box whose west lies east of its east crosses the antimeridian.
        spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
        area = shapely.MultiPolygon([shapely.box(left, south, right, north) for left, right in spans])
        return np.asarray(shapely.intersects(area, geometry))

    def named_sites(self, inventory: Inventory) -> Mask:
        """True for each site that is asked for by its id, and for all of them if none is."""
        wanted = set(self.site_ids)
        if missing := wanted - set(inventory.site_ids):
            some_ids = quoted(list(inventory.site_ids[:40]), 400)
            raise InputError(say("selection.no_such_site", site=repr(min(missing)), ids=some_ids))
        return np.array([not wanted or site in wanted for site in inventory.site_ids])


class Study:
    def __init__(self, calculation: Calculation, places: Places | None, selection: Selection) -> None:
        self.calculation = calculation
        self.places = places
        self.selection = selection
        self.inventory: Inventory = calculation.inventory
        self.settings: Settings = calculation.settings
        self._named_sites = selection.named_sites(self.inventory)

    def finish(self) -> Self:
        """Work out the zones and verdicts now, so that any refusal comes now."""
        _ = self.calculation.surroundings, self._zones, self.verdicts
        return self

    def zones(self, level: Level) -> Zones:
        return self._zones[level.name]

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return self._judged_places(self.settings.levels)

    @cached_property
    def public_verdicts(self) -> list[Verdict]:
        """One for each place, at the limit set's main level, even if the run asks only for others."""
        level = self.settings.main_level
        asked = [verdict for verdict in self.verdicts if verdict.level == level.name]
        return asked or self._judged_places([level])

    def _judged_places(self, levels: Sequence[Level]) -> list[Verdict]:
        if not self.places:
            return []
        verdicts = judge_places(self.calculation, self.places, levels)
        return with_estimates(self.calculation, self.places, verdicts) if self.settings.likely else verdicts

    @property
    def has_buildings(self) -> bool:
        """Whether building files were given, or the site files draw a roof."""
        return bool(self.settings.buildings or len(self.calculation.surroundings.buildings))

    @cached_property
    def building_verdicts(self) -> dict[str, BuildingVerdicts]:
        """By level name."""
        verdicts = judge_buildings(self.calculation)
        return {level.name: self._with_typical_doubts(verdicts[level.name], level) for level in self.settings.levels}

    def _with_typical_doubts(self, verdicts: BuildingVerdicts, level: Level) -> BuildingVerdicts:
        if not (verdicts.inside.any() and self.inventory.antennas.has_typical_values.any()):
            return verdicts
        doubt = verdicts.doubt.copy()
        doubt[need_figures(self.calculation, level, *self._building_regions, verdicts.inside)] = NEEDS_FIGURES
        return replace(verdicts, doubt=doubt)

    @cached_property
    def _building_regions(self) -> tuple[Regions, Indices]:
        return building_regions(self.calculation)

    @cached_property
    def building_estimates(self) -> list[Estimate] | None:
        """The likely range of each of the `whole_buildings`, if it was asked for."""
        if not self.settings.likely:
            return None
        bounds_v_m = next(iter(self.building_verdicts.values())).field_v_m
        return estimates(self.calculation, *self._building_regions, bounds_v_m) if len(bounds_v_m) else []

    def building_outlooks(self, level: Level, rows: Indices) -> list[Outlook | None]:
        """For these rows of the `whole_buildings`. There is none beside a limit, or without the likely range."""
        threshold = threshold_v_m(level)
        if threshold is None or self.building_estimates is None:
            return [None] * len(rows)
        cleared = self.building_verdicts[level.name].take(rows).cleared
        return [self.building_estimates[row].outlook(threshold, each) for row, each in zip(rows, cleared, strict=True)]

    @cached_property
    def shown_buildings(self) -> Indices:
        """Those of the `whole_buildings` that are near the sites shown."""
        buildings = self.calculation.surroundings.whole_buildings
        if not self.selection:
            return np.arange(len(buildings))
        vicinity = Vicinity.of(*neighbourhoods(self.inventory).take(self.shown_sites).as_circles())
        return np.flatnonzero(vicinity.meets(buildings.footprint))

    @cached_property
    def shown_sites(self) -> Mask:
        """Those that are named, and that have an antenna or a zone in the box."""
        if self.selection.bbox is None:
            return self._named_sites
        antennas = self.inventory.antennas
        touches = self.selection.touches
        reached = np.zeros(len(self._named_sites), dtype=bool)
        reached[antennas.site_index[touches(shapely.points(antennas.lon, antennas.lat))]] = True
        for zones in self.calculation.zones_by_level().values():
            reached[zones.pair_site[touches(zones.geometry)[zones.pair_part]]] = True
        if not (self._named_sites & reached).any():
            raise InputError(say("selection.empty_bbox"))
        return self._named_sites & reached

    @cached_property
    def _zones(self) -> dict[str, Zones]:
        drawn = self.calculation.zones_by_level()
        return {name: zones.of_sites(self.shown_sites) for name, zones in drawn.items()} if self.selection else drawn

    @cached_property
    def shown_antennas(self) -> Indices:
        return np.flatnonzero(self.shown_sites[self.inventory.antennas.site_index])

    @cached_property
    def flags(self) -> Indices:
        """What the user is told about each antenna, as the bits of `Flag`."""
        return antenna_flags(self.calculation)

    @property
    def notes(self) -> list[Note]:
        notes = run_notes(self.calculation) + transmitter_notes(self.calculation, self.shown_sites)
        if self.places:
            notes += self.places.notes + distance_notes(self.places, self.inventory)
        if doubted := {each.place for each in self.verdicts if each.doubt and each.doubt.key.startswith("skipped")}:
            notes.append(Note("not_cleared", {"count": len(doubted)}, warning=True))
        notes += measurement_notes(self.verdicts)
        if self.settings.likely:
            notes += likely_notes(self.inventory) if self.places or self.has_buildings else [Note("likely_of_nothing")]
        notes += ground_notes(self.calculation, self.places, self.shown_sites)
        notes += coverage_notes(self.calculation)
        if not self.shown_sites.all():
            notes.append(Note("selection", {"shown": int(self.shown_sites.sum()), "all": len(self.shown_sites)}, True))
        return notes
