"""The verdict on each place: its greatest field, who causes it, and how far it is from the zones."""

from typing import NamedTuple

import numpy as np

from rnimap.common.arrays import Floats, Metres, group_max, offsets_of
from rnimap.common.language import round_up, say
from rnimap.field.evaluate.bounds import each_term
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.probes import Probe
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.heights import Heights
from rnimap.field.ground.people import PERSON_M
from rnimap.field.scene import Scene
from rnimap.field.search.peaks import in_batches, peaks
from rnimap.field.search.regions import Regions, Storeys
from rnimap.field.sums import Sums
from rnimap.physics.limits import PEAK_FIELD, Level
from rnimap.sites.places import Places
from rnimap.study.calculation import Calculation
from rnimap.study.verdicts.clearances import clearances
from rnimap.study.verdicts.margins import FieldLimit, clearing_power, peak_limit, with_averaging
from rnimap.study.verdicts.verdict import Verdict

TOLERANCE = 0.002
"""On the square of the field. The value given is an upper bound."""
_MAIN_CONTRIBUTORS = 3


class Causes(NamedTuple):
    """Of the field at one position."""

    antennas: list[tuple[int, float]]
    """The main ones, and their parts of the governing sum."""
    is_magnetic: bool


def place_storeys(places: Places, heights: Heights | None) -> Storeys:
    """A place with a base alone is a floor that people stand on. With no heights asked for, it counts at any height."""
    high_m = places.high_m
    if heights is not None:
        standing_m = np.maximum(places.low_m + max(heights[1] - heights[0], PERSON_M), heights[1])
        high_m = np.where(np.isnan(high_m), standing_m, high_m)
    return Storeys(np.where(np.isnan(high_m), np.nan, places.low_m), high_m, places.ground_elevation_m)


def judge_places(calculation: Calculation, places: Places) -> list[Verdict]:
    calculation.progress(say("progress.places"))
    inventory, settings = calculation.inventory, calculation.settings
    storeys = place_storeys(places, settings.heights)
    regions, has_heights = (
        Regions.of(places.parts, places.part_place, storeys, calculation.people),
        ~np.isnan(storeys.high_m),
    )
    in_plan = calculation.people.at_any_height and not has_heights.any()

    def scene_at(level: Level) -> Scene:
        """Antennas are not merged, so that each can be named."""
        return calculation.by_transmitter(calculation.antenna_scene(level, in_plan))

    fields_v_m, verdicts = peaks(scene_at(PEAK_FIELD), regions, settings.summed, TOLERANCE).share, []
    for level in settings.levels:
        scene = scene_at(level)
        found = peaks(scene, regions, settings.summed, TOLERANCE)
        inside = (found.share >= 1) | found.within_floor
        clearance = clearances(calculation, level, regions, ~inside)
        causes = _causes(scene, regions, found.xy, settings.summed)
        tables_v_m = calculation.distances(level).e_ref_v_m
        for index, name in enumerate(places.name):
            field_v_m, share, main = float(fields_v_m[index]), float(found.share[index]), causes[index].antennas
            reduction_db = np.inf if found.within_floor[index] else _reduction_db(share)
            can_be_cleared = main and 0 < reduction_db < np.inf
            verdict = Verdict(
                place=index,
                name=name,
                level=level.name,
                is_threshold=level.is_threshold,
                heights=(float(storeys.low_m[index]), float(storeys.high_m[index]))
                if has_heights[index]
                else settings.heights,
                inside=bool(inside[index]),
                field_v_m=field_v_m,
                share_of_limit=share,
                limit=_limit(field_v_m, share, causes[index], tables_v_m, inventory.antennas.duty),
                clearance_m=float(clearance.distance_m[index]),
                clearance_direction=clearance.direction[index],
                clearance_to=list(inventory.site_ids[clearance.sites[index]]),
                reduction_db=reduction_db,
                power=clearing_power(inventory, main[0][0], reduction_db) if can_be_cleared else None,
                contributors=[(*inventory.label(antenna), part) for antenna, part in main],
                is_magnetic=causes[index].is_magnetic,
            )
            verdicts.append(verdict)
    return sorted(verdicts, key=lambda verdict: verdict.place)


def _limit(field_v_m: float, share: float, causes: Causes, tables_v_m: Floats, duty: Floats) -> FieldLimit:
    """The two arrays hold every antenna."""
    if not causes.antennas:
        return peak_limit(field_v_m, share, tables_v_m)
    main, parts = map(np.array, zip(*causes.antennas, strict=True))
    return with_averaging(peak_limit(field_v_m, share, tables_v_m[main]), parts, tables_v_m[main], duty[main])


def _reduction_db(share: float) -> float:
    reduction_db = float(20 * np.log10(max(share, 1)))
    return round_up(reduction_db + 0.01, 2) if 0 < reduction_db < np.inf else reduction_db


def _causes(scene: Scene, regions: Regions, xy: Metres, summed: bool) -> list[Causes]:
    """At one position in each region."""
    found: list[Causes] = []
    for batch in in_batches(scene, regions):
        probe = Probe.over(scene, batch.discs, batch.frames, batch.datum_m, summed)
        terms, offsets = probe.terms, offsets_of(probe.terms.frame, len(batch))
        cells = batch.cells(np.arange(len(batch)), xy[len(found) : len(found) + len(batch)]).take(terms.frame)
        added = each_term(scene, terms, cells).map(np.ravel)
        for region in range(len(batch)):
            own = slice(offsets[region], offsets[region + 1])
            found.append(
                _leaders(scene, terms.take(own), cells.take(own), added.take(own), probe.background.take(region))
            )
    return found


def _leaders(scene: Scene, terms: Terms, cells: Cells, added: Sums, background: Sums) -> Causes:
    emitters, emitter = np.unique(terms.emitter, return_inverse=True)
    totals = added.map(lambda each: group_max(emitter, each, len(emitters)).sum()) + background
    by_stimulation = totals.stimulation**2 > totals.heating
    parts = added.stimulation / totals.stimulation if by_stimulation else added.heating / totals.heating
    order = np.argsort(-parts, kind="stable")
    leaders = order[np.sort(np.unique(emitter[order], return_index=True)[1])][:_MAIN_CONTRIBUTORS]
    antennas, first = scene.emissions.antenna[terms.emission[leaders]], leaders[:1]
    return Causes(
        [(int(antenna), float(part)) for antenna, part in zip(antennas, parts[leaders], strict=True) if part >= 0.01],
        len(first) > 0 and scene.models[terms.model[first[0]]].is_magnetic(terms.take(first), cells.take(first)),
    )
