"""The verdict on each place: its greatest field, who causes it, and how far it is from the zones."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rnimap.common.arrays import Floats, Metres, first_rows, group_max, offsets_of
from rnimap.common.language import round_up, say
from rnimap.field.evaluate.bounds import each_term
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.probes import Probe
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.heights import Heights
from rnimap.field.scene import Scene
from rnimap.field.search.peaks import Peaks, in_batches, peaks_in_each
from rnimap.field.search.regions import Regions
from rnimap.field.sums import Sums
from rnimap.physics.limits import PEAK_FIELD, Level
from rnimap.sites.places import Places
from rnimap.study.calculation import Calculation
from rnimap.study.verdicts.clearances import clearances
from rnimap.study.verdicts.doubts import Doubts
from rnimap.study.verdicts.margins import FieldLimit, clearing_power, peak_limit, with_averaging
from rnimap.study.verdicts.standpoints import NO_ROOF, Standpoints
from rnimap.study.verdicts.typical_values import NEEDS_FIGURES, need_figures
from rnimap.study.verdicts.verdict import Verdict, threshold_v_m

TOLERANCE = 0.002
"""On the square of the field, so 0.1 % on the field. The value given is an upper bound."""
_MAIN_CONTRIBUTORS = 3
_LEAST_PART_NAMED = 0.01
_REDUCTION_MARGIN_DB = 0.01
"""More than TOLERANCE, which is 0.009 dB, so that a run at the reduced power does clear the place."""


class Causes(NamedTuple):
    """What causes the field at one position."""

    antennas: list[tuple[int, float]]
    """The main ones, and their parts of the governing sum."""
    is_magnetic: bool


def judge_places(calculation: Calculation, places: Places, levels: Sequence[Level] = ()) -> list[Verdict]:
    """A verdict for each place and level, sorted by place. By default the levels are those of the run."""
    calculation.progress(say("progress.places"))
    verdicts = _Judge(calculation, places).verdicts(levels or calculation.settings.levels)
    return sorted(verdicts, key=lambda verdict: verdict.place)


class _Judge:
    """Searches every way in which each place may stand. The worst of them governs the place's verdict."""

    def __init__(self, calculation: Calculation, places: Places) -> None:
        self._calculation = calculation
        self._names = places.name
        self._measured_v_m = places.measured_v_m
        self._summed = calculation.settings.summed
        self._standpoints = Standpoints.of(places, calculation.surroundings, calculation.people)
        self._regions = self._standpoints.regions
        self._doubts = Doubts(calculation, self._regions, self._standpoints.place)

    def verdicts(self, levels: Sequence[Level]) -> Iterator[Verdict]:
        scenes = [self._scene(level) for level in (PEAK_FIELD, *levels)]
        field, *by_level = peaks_in_each(scenes, self._regions, self._summed, TOLERANCE)
        fields_v_m = group_max(self._standpoints.place, field.share, len(self._names))
        for level, scene, found in zip(levels, scenes[1:], by_level, strict=True):
            yield from self._verdicts_at(level, scene, found, fields_v_m)

    def _verdicts_at(self, level: Level, scene: Scene, found: Peaks, fields_v_m: Floats) -> Iterator[Verdict]:
        inventory = self._calculation.inventory
        owner = self._standpoints.place
        worst = found.worst_regions(owner)
        is_inside = found.inside[worst]
        clearance = clearances(self._calculation, level, self._regions, is_clear=~is_inside[owner])
        nearest_first = np.argsort(clearance.distance_m, kind="stable")
        nearest = nearest_first[first_rows(owner[nearest_first], len(self._names))]
        causes = _causes(scene, self._regions, found.xy, self._summed)
        tables_v_m = self._calculation.distances(level).e_ref_v_m
        doubts = self._doubts.at(level)
        needs_figures = need_figures(self._calculation, level, self._regions, owner, is_inside)
        for place in np.flatnonzero(is_inside).tolist():
            doubts[place] = NEEDS_FIGURES if needs_figures[place] else None
        roofs = self._worst_roofs(found.share)

        for place, region in enumerate(worst.tolist()):
            field_v_m = float(fields_v_m[place])
            share = float(found.share[region])
            main = causes[region].antennas
            reduction_db = np.inf if found.within_floor[region] else _reduction_db(share)
            can_be_cleared = main and 0 < reduction_db < np.inf
            yield Verdict(
                place=place,
                name=self._names[place],
                level=level.name,
                threshold_v_m=threshold_v_m(level),
                heights=self._heights(region),
                roof=roofs.get(place),
                roof_governs=bool(self._standpoints.roof[region] != NO_ROOF),
                inside=bool(is_inside[place]),
                field_v_m=field_v_m,
                share_of_limit=share,
                limit=_limit(field_v_m, share, causes[region], tables_v_m, inventory.antennas.duty),
                clearance_m=float(clearance.distance_m[nearest[place]]),
                clearance_direction=clearance.direction[nearest[place]],
                clearance_to=list(inventory.site_ids[clearance.sites[nearest[place]]]),
                reduction_db=reduction_db,
                power=clearing_power(inventory, main[0][0], reduction_db) if can_be_cleared else None,
                contributors=[(*inventory.label(antenna), part) for antenna, part in main],
                is_magnetic=causes[region].is_magnetic,
                doubt=doubts[place],
                measured_v_m=float(self._measured_v_m[place]),
            )

    def _scene(self, level: Level) -> Scene:
        """Antennas are not merged, so that each can be named."""
        in_plan = self._regions.people.at_any_height and not self._regions.has_own_heights.any()
        return self._calculation.by_transmitter(self._calculation.antenna_scene(level, in_plan))

    def _heights(self, region: int) -> Heights | None:
        """None stands for any height."""
        stance = self._regions.stances.take(region)
        if np.isnan(stance.high_m):
            return self._calculation.settings.heights
        return None if np.isinf(stance.high_m) else (float(stance.low_m), float(stance.high_m))

    def _worst_roofs(self, shares: Floats) -> dict[int, str]:
        """For each place that was checked on roofs, the name of the building where its share is greatest."""
        surroundings = self._calculation.surroundings
        names = surroundings.whole_buildings.name[surroundings.whole_building]
        on_roofs = np.flatnonzero(self._standpoints.roof != NO_ROOF)
        worst_last = on_roofs[np.argsort(shares[on_roofs])]
        return {int(self._standpoints.place[each]): names[self._standpoints.roof[each]] for each in worst_last}


def _limit(field_v_m: float, share: float, causes: Causes, tables_v_m: Floats, duty: Floats) -> FieldLimit:
    """The limit to show beside the field. `tables_v_m` and `duty` are given for every antenna."""
    if not causes.antennas:
        return peak_limit(field_v_m, share, tables_v_m)
    main, parts = map(np.array, zip(*causes.antennas, strict=True))
    return with_averaging(peak_limit(field_v_m, share, tables_v_m[main]), parts, tables_v_m[main], duty[main])


def _reduction_db(share: float) -> float:
    reduction_db = float(20 * np.log10(max(share, 1)))
    return round_up(reduction_db + _REDUCTION_MARGIN_DB, 2) if 0 < reduction_db < np.inf else reduction_db


def _causes(scene: Scene, regions: Regions, xy: Metres, summed: bool) -> list[Causes]:
    """The causes of the field at one position in each region."""
    found: list[Causes] = []
    for batch in in_batches(scene, regions):
        probe = Probe.over([scene], batch.discs, batch.frames, batch.datum_m, summed)
        terms = probe.terms
        offsets = offsets_of(terms.frame, len(batch))
        cells = batch.cells(np.arange(len(batch)), xy[len(found) : len(found) + len(batch)]).take(terms.frame)
        added = each_term(scene, terms, cells).map(np.ravel)
        for region in range(len(batch)):
            own = slice(offsets[region], offsets[region + 1])
            found.append(
                _leaders(scene, terms.take(own), cells.take(own), added.take(own), probe.background.take(region))
            )
    return found


def _leaders(scene: Scene, terms: Terms, cells: Cells, added: Sums, background: Sums) -> Causes:
    """The antennas that add most to the governing sum at one position. `added` is what each term adds there."""
    emitters, emitter = np.unique(terms.emitter, return_inverse=True)
    totals = added.map(lambda each: group_max(emitter, each, len(emitters)).sum()) + background
    stimulation_governs = totals.stimulation**2 > totals.heating
    parts = added.stimulation / totals.stimulation if stimulation_governs else added.heating / totals.heating
    greatest_first = np.argsort(-parts, kind="stable")
    _, first_of_each_emitter = np.unique(emitter[greatest_first], return_index=True)
    leaders = greatest_first[np.sort(first_of_each_emitter)][:_MAIN_CONTRIBUTORS]
    named = leaders[parts[leaders] >= _LEAST_PART_NAMED]
    antennas = scene.emissions.antenna[terms.emission[named]]
    first = leaders[:1]
    return Causes(
        list(zip(antennas.tolist(), parts[named].tolist(), strict=True)),
        len(first) > 0 and scene.models[terms.model[first[0]]].is_magnetic(terms.take(first), cells.take(first)),
    )
