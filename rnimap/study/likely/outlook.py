"""What is said of one place or building: its likely range, and how that stands to a threshold."""

from dataclasses import dataclass
from enum import StrEnum, auto

HIGH_OVER_LOW = 5.0
"""A range this wide holds about three measurements in four."""


class Outlook(StrEnum):
    CERTAINLY_BELOW = auto()
    BELOW_ON_TYPICAL_VALUES = auto()
    """The bound is under the threshold, but an operator may use more than the typical power."""
    PROBABLY_BELOW = auto()
    WORTH_MEASURING = auto()
    MEASURED_ABOVE = auto()


@dataclass(frozen=True)
class Estimate:
    high_v_m: float
    """It is 0 where no antenna is near enough to count."""
    lacks_antennas: bool
    """A skipped antenna may be near."""
    has_typical_values: bool

    @property
    def low_v_m(self) -> float:
        return self.high_v_m / HIGH_OVER_LOW

    def outlook(self, threshold_v_m: float, is_cleared: bool) -> Outlook:
        if self.lacks_antennas:
            return Outlook.WORTH_MEASURING
        if is_cleared:
            return Outlook.BELOW_ON_TYPICAL_VALUES if self.has_typical_values else Outlook.CERTAINLY_BELOW
        return Outlook.PROBABLY_BELOW if self.high_v_m < threshold_v_m else Outlook.WORTH_MEASURING
