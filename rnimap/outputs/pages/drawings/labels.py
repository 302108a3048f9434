"""Finding room on the paper for each label, so that none covers another."""

import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from rnimap.common.arrays import Floats, norm

FONT_MM, LINE_MM = 2.7, 3.4
_AROUND = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_GAPS_MM = (0.6, 1.6, 4.0)
_SEARCH_STEP_MM = 3.0
_NEEDS_A_LEADER_MM = 3.0
_BOLD_WIDENING = 1.12
_PADDING_MM = 0.8


@dataclass(frozen=True)
class Label:
    text: str
    colour: str
    is_figure: bool
    x: float
    y: float
    """Its centre."""
    width_mm: float
    leader: Floats | None
    """A line to what it names, if it had to stand far from it."""
    height_mm = LINE_MM


@dataclass
class Labels:
    """Positions are in millimetres of paper."""

    size_mm: tuple[float, float]
    placed: list[Label] = field(default_factory=list)
    taken: list[Any] = field(default_factory=list)
    """What no label may cover."""

    def write(self, at: Floats, text: str, colour: str, side: ArrayLike, is_figure: bool, is_needed: bool) -> None:
        """Beside a point, on that `side` if it can be. One that `is_needed` may go anywhere there is room."""
        half_mm = np.array([_width_mm(text, is_figure), LINE_MM]) / 2
        centres = self._beside(at, half_mm, side)
        centre = self._first_free(centres, half_mm)
        if centre is None and is_needed:
            centre = self._first_free(self._all_over(at, half_mm), half_mm)
        if centre is None:
            return
        edge = np.clip(at, centre - half_mm, centre + half_mm)
        leader = np.array([at, edge]) if norm(edge - at) > _NEEDS_A_LEADER_MM else None
        self.taken.append(shapely.box(*(centre - half_mm), *(centre + half_mm)))
        if leader is not None:
            self.taken.append(shapely.LineString(leader))
        x, y = np.round(centre, 2).tolist()
        self.placed.append(Label(text, colour, is_figure, x, y, round(2 * float(half_mm[0]), 2), leader))

    def _beside(self, at: Floats, half_mm: Floats, side: ArrayLike) -> Floats:
        sides = _AROUND[np.argsort(norm(_AROUND - np.asarray(side)), kind="stable")]
        centres = np.concatenate([at + sides * (half_mm + gap_mm) for gap_mm in _GAPS_MM])
        return np.asarray(np.clip(centres, half_mm + 1, np.array(self.size_mm) - half_mm - 1))

    def _all_over(self, at: Floats, half_mm: Floats) -> Floats:
        """A grid over the paper, nearest first."""
        pairs = zip(half_mm + 1, self.size_mm, strict=True)
        axes = [np.arange(margin_mm, size_mm - margin_mm, _SEARCH_STEP_MM) for margin_mm, size_mm in pairs]
        centres = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        gaps_mm = norm(np.maximum(np.abs(centres - at) - half_mm, 0))
        return np.asarray(centres[np.argsort(gaps_mm, kind="stable")])

    def _first_free(self, centres: Floats, half_mm: Floats) -> Floats | None:
        boxes = shapely.box(*(centres - half_mm).T, *(centres + half_mm).T)
        is_free = np.ones(len(boxes), dtype=bool)
        is_free[shapely.STRtree(self.taken).query(boxes, "intersects")[0]] = False
        return centres[is_free.argmax()] if is_free.any() else None


def _width_mm(text: str, is_bold: bool) -> float:
    return sum(map(_width_em, text)) * FONT_MM * (_BOLD_WIDENING if is_bold else 1) + _PADDING_MM


def _width_em(character: str) -> float:
    """The reader's font is not known, so these are a little over the widths in DejaVu Sans, which is a wide one."""
    if character in "mwMW%…" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    if character in " \u00a0.,:;'’()-/fijlrtI":
        return 0.38
    return 0.62 if character.islower() or character.isdigit() else 0.8
