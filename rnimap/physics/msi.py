"""MSI/Planet pattern files."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rnimap.common.arrays import Floats
from rnimap.common.errors import InputError, quoted
from rnimap.common.files import read_side_file
from rnimap.common.language import say
from rnimap.common.quantities import Notation, parse_quantity
from rnimap.physics.patterns import ANGLES_DEG, Cut

MOST_GAP_DEG = 30.0


@dataclass(frozen=True)
class PatternFile:
    horizontal: Cut
    """The format does not say which way its angles run, so each side has the lesser loss of the two."""
    vertical: Cut
    """At each depression, the lesser loss of the front and the back."""
    clockwise: Cut
    """The horizontal cut, if its angles run clockwise as seen from above."""
    gain_ratio: float
    """NaN when the file gives none."""

    def running(self, direction: str | None) -> "PatternFile":
        """The same, where the user says that its angles run "clockwise" or "counterclockwise"."""
        if direction is None:
            return self
        loss_db = self.clockwise.loss_db
        return replace(self, horizontal=Cut(loss_db if direction == "clockwise" else loss_db[::-1]))


def read_pattern(path: Path) -> PatternFile:
    gain_ratio, section = np.nan, ""
    samples: dict[str, list[tuple[float, float]]] = {"HORIZONTAL": [], "VERTICAL": []}
    announced: dict[str, int] = {}
    for number, line in enumerate(read_side_file(path).splitlines(), 1):
        keyword, rest = [*line.split(maxsplit=1), "", ""][:2]
        try:
            if keyword.upper() in samples:
                section = keyword.upper()
                announced[section] = int(rest.strip() or 0)
            elif keyword.upper() == "GAIN":
                gain_ratio = parse_quantity(rest.replace(",", "."), "gain", "dbd", Notation())
            elif section and re.match(r"[-+.]?\d", keyword):
                angle_deg, loss_db = (float(word.replace(",", ".")) for word in line.split())
                samples[section].append((angle_deg, loss_db))
        except ValueError:
            raise InputError(say("msi.unreadable", file=path.name, line=number, text=quoted(line.strip()))) from None
    for name, rows in samples.items():
        if not rows or len(rows) < announced[name]:
            raise InputError(say("msi.cut_missing", file=path.name, cut=name))
    horizontal = _least_of(samples["HORIZONTAL"], -ANGLES_DEG, path)
    vertical = _least_of(samples["VERTICAL"], 180 - ANGLES_DEG, path)
    clockwise = _least_of(samples["HORIZONTAL"], ANGLES_DEG, path)
    return PatternFile(horizontal, vertical, clockwise, gain_ratio)


def _least_of(samples: list[tuple[float, float]], mirrored_deg: Floats, path: Path) -> Cut:
    """At each of ANGLES_DEG, the lesser of the loss there and at its counterpart in `mirrored_deg`."""
    angle_deg, loss_db = np.array(samples).T
    circle = np.sort(angle_deg % 360)
    if not np.isfinite(samples).all() or np.diff(circle, append=circle[0] + 360).max() > MOST_GAP_DEG:
        raise InputError(say("msi.gap", file=path.name, most=f"{MOST_GAP_DEG:g}"))
    if np.median(loss_db) < 0:  # some makers write relative gain, not loss
        loss_db = -loss_db
    both = [np.interp(angles, angle_deg, loss_db, period=360) for angles in (ANGLES_DEG, mirrored_deg)]
    least = np.minimum(*both)
    return Cut(least - least.min())  # a cut that misses the peak would otherwise shrink the zone
