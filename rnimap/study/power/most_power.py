"""The most power at which every place is cleared, for each antenna, band and duty.

No formula is inverted. A figure is tried, as it will be printed, with the search that `check` uses. So it holds for
any model, sum or doubt, and the estimates below only decide how soon it is found.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rnimap.common.arrays import Floats, Indices
from rnimap.common.language import round_down, say
from rnimap.common.notes import Note
from rnimap.field.safety_distances import MOST_RADIUS_M
from rnimap.physics.formula import LOWEST_DUTY
from rnimap.study.power.set_ups import SetUp, bands_of, duties_of, joined_with
from rnimap.study.power.trials import FULL_LOAD, Bench, Outcome, Trial

LEAST_W = 0.001
"""If even this does not clear a place, no power is said to."""
CLOSE_ENOUGH = 1.012
"""The search ends within this ratio of the answer. Figures of three digits are up to 1 % apart."""
_DIGITS = 3
_LONGEST_STEP = 1e4
_ESTIMATES = 6
"""After so many, the search only halves its interval, which is slower but certain."""


@dataclass(frozen=True)
class MostPower:
    set_up: SetUp
    duty: float
    watts: float
    """In the set-up's quantity. It is 0 if no power clears the place."""
    place: int
    """The one that limits it."""
    doubt: Note | None = None
    """More power would leave that place undecided for this reason, rather than inside a zone."""
    is_barred_by_others: bool = False
    alone_w: float | None = None
    """Where `watts` is 0, what it may have while the other antennas of its site are silent."""


class _Tried(NamedTuple):
    watts: float
    load: Floats
    is_clear: bool
    place: int
    """The one that fares worst."""
    doubt: Note | None = None


def most_powers(bench: Bench, antennas: Indices) -> list[MostPower]:
    """In the order of the antennas, then of rising frequency, then of falling duty."""
    found = []
    for antenna in antennas.tolist():
        bench.calculation.progress(say("power.progress", antenna=bench.calculation.inventory.label(antenna)[1]))
        found += _with_figures_alone(bench, antenna, list(_of_antenna(bench, antenna)))
    return found


def _of_antenna(bench: Bench, antenna: int) -> Iterator[MostPower]:
    inventory = bench.calculation.inventory
    is_itself = joined_with(inventory, antenna)
    taking_turns = bench.taking_turns_with(antenna)
    others = bench.without(is_itself)
    added = bench.without(is_itself | taking_turns) if taking_turns.any() else others
    duties = duties_of(inventory, antenna)
    guess_w = None
    for band in bands_of(inventory, antenna):
        set_up = SetUp.of(inventory, antenna, band)
        if others.is_barred.any():
            yield from (MostPower(set_up, duty, 0.0, _worst(others), is_barred_by_others=True) for duty in duties)
            continue
        search = _Search(bench, set_up, added)
        at_most_duty = search.most_power(duties[0], guess_w or set_up.stated_w)
        guess_w = at_most_duty.watts
        yield at_most_duty
        yield from (search.at_less_duty(at_most_duty, duty) for duty in duties[1:])


def _with_figures_alone(bench: Bench, antenna: int, rows: list[MostPower]) -> list[MostPower]:
    """Two antennas that are both too strong leave each other no power at all, which tells their owner nothing."""
    site = bench.calculation.inventory.antennas.site_index
    kept = (site != site[antenna]) | joined_with(bench.calculation.inventory, antenna)
    if kept.all() or all(row.watts for row in rows):
        return rows
    alone = _of_antenna(bench.of_antennas(kept), int(kept[:antenna].sum()))
    return [row if row.watts else replace(row, alone_w=own.watts) for row, own in zip(rows, alone, strict=True)]


def _worst(outcome: Outcome) -> int:
    return int(np.where(outcome.within_floor, np.inf, outcome.load).argmax())


class _Search:
    """For one set-up. `added` is what the antennas that emit together with it give by themselves."""

    def __init__(self, bench: Bench, set_up: SetUp, added: Outcome) -> None:
        self.set_up = set_up
        self._bench = bench
        self._added = added
        # Those that take turns with it are known to be clear, and would only hide its own field from the estimates.
        self._silent = bench.taking_turns_with(set_up.antenna)
        self._changed = joined_with(set_up.inventory, set_up.antenna)

    def most_power(self, duty: float, guess_w: float) -> MostPower:
        """The first power that fails is the limit, even if a greater one would clear the place again.

        That happens to an antenna that may be short: the doubt ends once its zone outgrows the reactive field.
        """
        if not self._is_in_doubt(LEAST_W, duty):
            return self._from(guess_w, duty, as_if_short=False)
        most = self._from(guess_w, duty, as_if_short=True)
        if not most.watts or self._is_in_doubt(most.watts * CLOSE_ENOUGH, duty):
            return most
        return self._from(most.watts, duty, as_if_short=False)

    def at_less_duty(self, known: MostPower, duty: float) -> MostPower:
        """Heating goes by the mean power alone. Only a limit on the peak, against stimulation, needs a new search."""
        watts = known.watts * max(known.duty, LOWEST_DUTY) / max(duty, LOWEST_DUTY)
        if not watts:
            return replace(known, duty=duty)
        trial = self._trials(watts, duty)[0]
        if any(trial.distances(level).stimulation_m[self._changed].any() for level in trial.settings.levels):
            return self.most_power(duty, watts)
        return replace(known, duty=duty, watts=_printable(watts))

    def _from(self, guess_w: float, duty: float, as_if_short: bool) -> MostPower:
        most_w = self._widest_zone_w(duty)
        cleared: _Tried | None = None
        barred: _Tried | None = None
        previous = silence = _Tried(0.0, self._added.load, is_clear=True, place=0)
        watts = _printable(min(max(guess_w, LEAST_W), most_w))
        steps = 0
        while True:
            tried = self._try(watts, duty, as_if_short)
            if tried.is_clear:
                cleared = tried
                # The field's square grows about as the power does, so the line from silence shows what room is left.
                full_w = _filling_powers_w(silence, tried)
                if min(full_w.min(), most_w) <= watts * CLOSE_ENOUGH:
                    return MostPower(self.set_up, duty, watts, int(full_w.argmin()))
            else:
                barred = tried
            if barred and barred.watts <= (cleared.watts * CLOSE_ENOUGH if cleared else LEAST_W):
                return MostPower(self.set_up, duty, cleared.watts if cleared else 0.0, barred.place, barred.doubt)
            steps += 1
            estimate_w = float(_filling_powers_w(previous, tried).min()) if steps <= _ESTIMATES else math.nan
            watts = _next_w(estimate_w, cleared, barred, most_w)
            previous = tried

    def _try(self, watts: float, duty: float, as_if_short: bool) -> _Tried:
        trials = self._trials(watts, duty)
        outcomes = [trial.outcome(self._silent, as_if_short) for trial in trials]
        outcome = Outcome(
            np.max([each.load for each in outcomes], axis=0), np.any([each.within_floor for each in outcomes], axis=0)
        )
        if outcome.is_barred.any():
            return _Tried(watts, outcome.load, False, _worst(outcome))
        for trial in trials:
            for place, doubt in enumerate(trial.doubts()):
                if doubt:
                    return _Tried(watts, outcome.load, False, place, doubt)
        return _Tried(watts, outcome.load, True, _worst(outcome))

    def _trials(self, watts: float, duty: float) -> list[Trial]:
        return [Trial(self._bench, each, self.set_up.antenna) for each in self.set_up.inventories(watts, duty)]

    def _is_in_doubt(self, watts: float, duty: float) -> bool:
        if self.set_up.antenna in self._bench.calculation.solved:  # asking would solve it again, for a certain no
            return False
        return any(self.set_up.antenna in trial.models.near_field.in_doubt for trial in self._trials(watts, duty))

    def _widest_zone_w(self, duty: float) -> float:
        """Beyond this power the zone is too wide to be worked out, and `check` refuses the antenna."""
        trial = self._trials(1.0, duty)[0]
        levels = trial.settings.needed_levels
        at_1_w_m = max(trial.distances(level).formula_m[self._changed].max() for level in levels)
        return float((MOST_RADIUS_M / at_1_w_m) ** 2)


def _filling_powers_w(one: _Tried, other: _Tried) -> Floats:
    """The power that would fill each place's limit, if its load went on along the line through these two."""
    with np.errstate(divide="ignore", invalid="ignore"):
        load_per_w = (other.load - one.load) / (other.watts - one.watts)
        return np.where(load_per_w > 0, other.watts + (FULL_LOAD - other.load) / load_per_w, np.inf)


def _next_w(estimate_w: float, cleared: _Tried | None, barred: _Tried | None, most_w: float) -> float:
    """The estimate if it lies between what is known, and otherwise a step that narrows the interval."""
    low_w = cleared.watts if cleared else 0.0
    high_w = barred.watts if barred else min(most_w, low_w * _LONGEST_STEP)
    if low_w < estimate_w < high_w:
        return _printable(max(estimate_w, low_w * CLOSE_ENOUGH, LEAST_W))
    if not cleared:
        return LEAST_W
    return _printable(max(math.sqrt(low_w * high_w), low_w * CLOSE_ENOUGH) if barred else high_w)


def _printable(watts: float) -> float:
    return round_down(watts, _DIGITS - 1 - math.floor(math.log10(watts)))
