"""The page's switches, which start from the options of the command line."""

from dataclasses import replace

import msgspec
import numpy as np

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.common.quantities import Notation, parse_quantity, range_text
from rnimap.editor.faults import Fault, FaultyDraft
from rnimap.physics.limits import BUILT_IN, LimitSet, load_limits
from rnimap.sites.reading_options import ReadingOptions
from rnimap.study.settings import Options

USUAL_THRESHOLD_V_M = 6.0
"""Where France's agency reviews a site."""
_OWN_TABLE = "own"


class Choices(msgspec.Struct):
    """A switch that is None stays as the command line set it."""

    limits: str | None = None
    height: str | None = None
    directional: bool | None = None
    compare: bool | None = None
    thresholds: str | None = None
    """In V/m, separated by semicolons. They count only with `compare`."""
    likely: bool | None = None
    typical: bool | None = None
    buildings: bool = True
    terrain: bool = True


class Switches:
    def __init__(self, given: Options, reading: ReadingOptions) -> None:
        self._given, self._reading = given, reading
        limit_set = given.settings().limits
        thresholds_v_m = np.atleast_1d(np.asarray(given.thresholds)).tolist()
        self.at_opening = Choices(
            limits=_OWN_TABLE if limit_set.path else limit_set.name,
            height=str(given.height or ""),
            directional=given.directional,
            compare=bool(thresholds_v_m),
            thresholds="; ".join(range_text(each, each) for each in thresholds_v_m or [USUAL_THRESHOLD_V_M]),
            likely=given.likely,
            typical=reading.typical,
        )
        self.limit_sets: dict[str, LimitSet] = {name: load_limits(name) for name in BUILT_IN}
        """Those that the page may choose. It cannot name a table of its own, which would be a file to read."""
        if limit_set.path:
            self.limit_sets[_OWN_TABLE] = limit_set

    def _completed(self, sent: Choices) -> Choices:
        changed = {name: value for name, value in msgspec.structs.asdict(sent).items() if value is not None}
        return msgspec.structs.replace(self.at_opening, **changed)

    def reading(self, sent: Choices) -> ReadingOptions:
        if self._completed(sent).typical:
            return replace(self._reading, typical=True)
        return replace(self._reading, typical=False, typical_table=None)

    def options(self, sent: Choices) -> Options:
        choices = self._completed(sent)
        if choices.limits not in self.limit_sets:
            raise InputError(say("editor.unknown_limits", name=quoted(choices.limits)))
        options = replace(
            self._given,
            limits=self._given.limits if choices.limits == _OWN_TABLE else str(choices.limits),
            height=str(choices.height).strip() or None,
            directional=bool(choices.directional),
            likely=bool(choices.likely),
            thresholds=_thresholds_v_m(str(choices.thresholds)) if choices.compare else (),
        )
        try:
            options.settings()
        except InputError as error:  # all but the height is checked by now
            raise FaultyDraft([Fault("choices", 0, "height", str(error))]) from None
        return options


def _thresholds_v_m(text: str) -> list[float]:
    try:
        fields_v_m = [parse_quantity(each, "number", "", Notation()) for each in text.split(";")]
        Options(thresholds=fields_v_m).settings()
    except InputError:
        raise FaultyDraft([Fault("choices", 0, "thresholds", say("editor.bad_threshold"))]) from None
    return fields_v_m
