"""How one place stands to one level."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto

from rnimap.common.notes import Note
from rnimap.field.geometry.heights import Heights
from rnimap.field.search.nearest import Direction
from rnimap.physics.limits import Level
from rnimap.study.likely.outlook import Estimate, Outlook
from rnimap.study.verdicts.margins import FieldLimit, Power


class Standing(StrEnum):
    """Gravest first. Above and below are said of a threshold, which is no limit."""

    INSIDE = auto()
    UNCLEARED = auto()
    """Inside a zone, but only on typical values."""
    UNSURE = auto()
    ABOVE = auto()
    CLEAR = auto()
    BELOW = auto()


def standing_of(inside: bool, is_doubted: bool, is_threshold: bool) -> Standing:
    if inside and is_threshold:
        return Standing.ABOVE
    if inside:
        return Standing.UNCLEARED if is_doubted else Standing.INSIDE
    if is_doubted:
        return Standing.UNSURE
    return Standing.BELOW if is_threshold else Standing.CLEAR


def threshold_v_m(level: Level) -> float | None:
    """None for a limit."""
    return level.heating.bands[0].factor if level.is_threshold else None


def gravest(standings: Iterable[Standing]) -> Standing:
    return min(standings, key=list(Standing).index)


@dataclass(frozen=True)
class Verdict:
    """Field, share and reduction are infinite for a place that touches a structure."""

    place: int
    name: str
    level: str
    threshold_v_m: float | None
    """None where the level is a limit."""
    heights: Heights | None
    """Those that govern, above the ground. None stands for any height."""
    roof: str | None
    """The building on whose roof the place was checked too. Of several, it is the worst."""
    roof_governs: bool
    """The place fares worse on that roof than on the ground."""
    inside: bool
    field_v_m: float
    share_of_limit: float
    limit: FieldLimit
    clearance_m: float
    """Horizontal at the place's heights, unless a zone is nearer in another direction."""
    clearance_direction: Direction
    clearance_to: list[str]
    """The sites of that zone. There are none for a place that is inside."""
    reduction_db: float
    power: Power | None
    """Set where less power would clear the place."""
    contributors: list[tuple[str, str, float]]
    """Site, antenna and part of the governing sum."""
    is_magnetic: bool
    """The share is that of the magnetic field, by the full-wave result. `field_v_m` stays the electric field."""
    doubt: Note | None = None
    """Why a place that is not inside still cannot be called clear, or why being inside is no finding."""
    measured_v_m: float = math.nan
    likely: Estimate | None = None
    """These two are shown beside the verdict, and have no part in it."""

    @property
    def is_threshold(self) -> bool:
        return self.threshold_v_m is not None

    @property
    def cleared(self) -> bool:
        return not self.inside and self.doubt is None

    @property
    def contradicts_bound(self) -> bool:
        return self.measured_v_m > self.field_v_m

    @property
    def outlook(self) -> Outlook | None:
        """Beside a threshold, if the likely range was asked for. A measurement outweighs the calculation."""
        if self.likely is None or self.threshold_v_m is None:
            return None
        if self.measured_v_m >= self.threshold_v_m:
            return Outlook.MEASURED_ABOVE
        if self.contradicts_bound:
            return Outlook.WORTH_MEASURING
        return self.likely.outlook(self.threshold_v_m, self.cleared)

    @property
    def touches_structure(self) -> bool:
        return math.isinf(self.field_v_m) or math.isinf(self.share_of_limit)

    @property
    def standing(self) -> Standing:
        return standing_of(self.inside, self.doubt is not None, self.is_threshold)
