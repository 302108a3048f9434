"""What users are told about an antenna or a run. The words are in `locales`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, IntFlag, auto
from pathlib import PurePath

from rnimap.common.errors import Problem
from rnimap.common.language import Language


class Flag(IntFlag):
    """A note on an antenna. They are bits, so that a whole register's notes are one integer column."""

    # Warnings, which ask the user to act. They are told in this order.
    REACTIVE_FIELD = auto()
    NO_SUPPORTS = auto()
    LOW_REFLECTION = auto()
    DOUBTFUL_MODEL = auto()
    SEVERAL_FILES = auto()
    SEPARATE_EMITTERS = auto()
    COUNTED_ONCE = auto()
    LOOSE_ENDS = auto()
    NO_EXTENT = auto()
    TRANSMITTER_IS_A_NAME = auto()
    BANDS_SUMMED = auto()
    GAIN_TOO_LOW = auto()
    DECK_WITHOUT_GAIN = auto()
    NO_STEERING = auto()
    NO_TILT = auto()
    NO_RADIALS = auto()
    SIZE_TOO_SMALL = auto()

    # Notes, which say what was assumed or done.
    GAIN_ASSUMED = auto()
    GAIN_IMPLIED = auto()
    GAIN_FROM_PATTERN = auto()
    GAIN_BELOW_PATTERN = auto()
    FREQUENCY_UNKNOWN = auto()
    FREQUENCY_FROM_DECK = auto()
    DEFAULT_USED = auto()
    TYPICAL_USED = auto()
    PULSE_RULE = auto()
    DIRECTIVE_NEAR_FIELD = auto()
    WIRE_NEAR_FIELD = auto()
    REACTIVE_LARGE = auto()
    FLOOR_APPLIED = auto()
    SMALL_BOUND = auto()
    LOW_WIRE = auto()
    DISH_CAPPED = auto()
    STEERING_ASSUMED = auto()
    MAY_BE_STACKED = auto()
    HEIGHT_UNKNOWN = auto()
    BELOW_GROUND = auto()
    ON_THE_GROUND = auto()
    ANCHORS_UNKNOWN = auto()
    NO_PATTERN = auto()
    NO_AZIMUTH = auto()
    IMPLAUSIBLE_BEAM = auto()
    PATTERN_UNUSED = auto()
    EVERY_ORIENTATION = auto()
    FULL_WAVE_ENLARGED = auto()
    FULL_WAVE_WITHIN = auto()
    FULL_WAVE_NO_MODEL = auto()
    GUYS_WORSE_CASE = auto()
    DIAMETER_ASSUMED = auto()
    GROUND_ASSUMED = auto()
    MAGNETIC_ASSUMED = auto()


_FIRST_NOTE = Flag.GAIN_ASSUMED
WARNINGS = Flag(sum(flag for flag in Flag if flag < _FIRST_NOTE))
ON_METHOD = Flag.DIRECTIVE_NEAR_FIELD | Flag.WIRE_NEAR_FIELD | Flag.REACTIVE_LARGE


@dataclass(frozen=True)
class Remark:
    """A note or a flag, put into words."""

    text: str
    warning: bool


class MethodRemark(Remark):
    """One that explains the method, and asks nothing of its reader."""


def flag_remark(flag: Flag, text: str) -> Remark:
    return MethodRemark(text, False) if flag in ON_METHOD else Remark(text, flag in WARNINGS)


def in_order(remarks: Iterable[Remark]) -> list[Remark]:
    """Warnings, then what was assumed, then notes on method, each once."""
    return sorted(dict.fromkeys(remarks), key=lambda each: (not each.warning, isinstance(each, MethodRemark)))


def flag_texts(flags: int, words: Language, hints: bool = False, small_bound_m: float | None = None) -> list[str]:
    """The notes in a set of flags, warnings first. The one on the reactive field gives `small_bound_m` if it can."""
    keys = {flag: f"flag.{str(flag.name).lower()}" for flag in Flag if flags & flag}
    if small_bound_m and Flag.REACTIVE_FIELD in keys:
        keys[Flag.REACTIVE_FIELD] = "note.reactive_up_to"
    phrase = words.advise if hints else words.say
    return [phrase(key, distance=words.up(small_bound_m or 0)) for key in keys.values()]


class Concern(Enum):
    """What a run must use for a note to matter to it."""

    PATTERNS = auto()
    HEIGHTS = auto()
    SUMS = auto()
    FORMULA_ALONE = auto()


FLAGS_BY_CONCERN = {
    Concern.PATTERNS: Flag.NO_STEERING | Flag.NO_TILT,
    Concern.SUMS: Flag.TRANSMITTER_IS_A_NAME | Flag.BANDS_SUMMED,
    Concern.FORMULA_ALONE: Flag.DECK_WITHOUT_GAIN,
}


@dataclass(frozen=True)
class Figure:
    """A number in a note, to be written as its reader's language does."""

    value: float
    round_up: bool = False

    def text(self, words: Language) -> str:
        return words.up(self.value) if self.round_up else words.number(self.value)


@dataclass(frozen=True)
class Note:
    """A note on a file or on the whole run."""

    key: str
    values: dict[str, object] = field(default_factory=dict)
    warning: bool = False
    concern: Concern | None = None

    def text(self, words: Language, hints: bool = False) -> str:
        # Notes reach pages that are handed out, where the user's folders have no place.
        file = {"file": PurePath(str(self.values["file"])).name} if "file" in self.values else {}
        values = {name: _worded(value, words, hints) for name, value in self.values.items()}
        return (words.advise if hints else words.say)(f"note.{self.key}", **values | file)


def _worded(value: object, words: Language, hints: bool) -> object:
    if isinstance(value, Figure):
        return value.text(words)
    return value.for_pages() if isinstance(value, Problem) and not hints else value
