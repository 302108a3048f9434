"""The options of a calculation, checked once."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.common.quantities import Notation, parse_quantity
from rnimap.field.geometry.heights import Heights
from rnimap.physics.formula import checked
from rnimap.physics.limits import Level, LimitSet, load_limits
from rnimap.readers.sources import Source, as_list

DEFAULT_PATTERN_CAP_DB = 15.0
MOST_HEIGHT_M = 20_000.0


@dataclass(frozen=True)
class Settings:
    limits: LimitSet
    levels: tuple[Level, ...]
    summed: bool
    heights: Heights | None
    directional: bool
    pattern_cap_db: float
    near_field_floor: bool
    full_wave: bool
    likely: bool
    buildings: Sequence[Source]
    terrain: Sequence[str | PathLike[str]]

    @property
    def main_level(self) -> Level:
        return self.limits.main_level

    @property
    def needed_levels(self) -> tuple[Level, ...]:
        return tuple(dict.fromkeys((*self.levels, self.main_level)))


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user asks for, unchecked: the keywords of `compute_zones`."""

    limits: str | PathLike[str] = "eu"
    levels: str | Iterable[str] | None = None
    thresholds: float | Iterable[float] = ()
    combine: str = "sum"
    height: float | str | Sequence[float] | None = None
    directional: bool = False
    pattern_cap_db: float = DEFAULT_PATTERN_CAP_DB
    near_field_floor: bool = False
    full_wave: bool = False
    likely: bool = False
    places: Source | Sequence[Source] | None = None
    buildings: Source | Sequence[Source] | None = None
    terrain: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None
    site_ids: str | Iterable[str] | None = None
    bbox: Sequence[float] | None = None

    def settings(self) -> Settings:
        limit_set = load_limits(self.limits)
        if self.combine not in ("sum", "union"):
            raise InputError(say("error.bad_combine", value=quoted(self.combine)))
        return Settings(
            limits=limit_set,
            levels=self._levels(limit_set),
            summed=self.combine == "sum",
            heights=None if self.height is None else parse_heights(self.height),
            directional=self.directional,
            pattern_cap_db=float(checked("pattern_cap_db", self.pattern_cap_db, 0, 60)),
            near_field_floor=self.near_field_floor,
            full_wave=self.full_wave,
            likely=self.likely,
            buildings=_listed(self.buildings),
            terrain=_listed(self.terrain),
        )

    def _levels(self, limit_set: LimitSet) -> tuple[Level, ...]:
        names = limit_set.levels if self.levels is None else self.levels
        fields_v_m = self.thresholds if isinstance(self.thresholds, Iterable) else [self.thresholds]
        chosen = [limit_set.level(name) for name in ([names] if isinstance(names, str) else names)]
        chosen += [Level.threshold(float(checked("threshold", field, 0))) for field in fields_v_m]
        if not chosen:
            raise InputError(say("error.no_level"))
        return tuple({level.name: level for level in chosen}.values())


def _listed(sources: Any) -> list[Any]:
    return [] if sources is None else as_list(sources)


def parse_heights(height: Any) -> Heights:
    ends = height.split(":") if isinstance(height, str) else list(height) if isinstance(height, Iterable) else [height]
    try:
        metres = [
            parse_quantity(end if isinstance(end, str) else float(end), "length", "m", Notation()) for end in ends
        ]
        low, high = [0.0, *metres] if len(metres) == 1 else metres
    except (ValueError, TypeError):
        low = high = math.nan
    if not 0 <= low <= high <= MOST_HEIGHT_M:
        raise InputError(say("error.bad_height", value=quoted(height)))
    return low, high
