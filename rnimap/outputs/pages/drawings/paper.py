"""A drawing to scale, as shapes, dimensions and labels in millimetres of paper."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from rnimap.common.arrays import Floats
from rnimap.outputs.pages.drawings.labels import Label, Labels
from rnimap.outputs.styles import Style

WIDTH_MM, MARGIN_MM = 178.0, 9.0
INK = "#1d2329"
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)
_FINEST_MM = 0.02
_LONGEST_LABEL = 36


def shortened(text: str, most: int) -> str:
    """On one line, and cut with an ellipsis."""
    line = re.sub(r"\s+", " ", text, flags=re.ASCII).strip()  # no-break spaces stay
    return line if len(line) <= most else f"{line[: most - 1]}…"


@dataclass
class Drawing:
    """A view of `bounds`, in metres, at the largest usual scale that fits."""

    bounds: tuple[float, float, float, float]
    most_height_mm: float
    has_north: bool = False
    side_margin_mm: float = 3 * MARGIN_MM
    """Room for labels and dimensions, to the left and to the right."""
    backdrop: list[dict[str, Any]] = field(default_factory=list)
    shapes: list[dict[str, Any]] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    """Paths of the dimensions and marks."""
    arrows: list[str] = field(default_factory=list)
    caption: str = ""
    width_mm = WIDTH_MM

    def __post_init__(self) -> None:
        left, bottom, right, top = self.bounds
        room_mm = WIDTH_MM - 2 * self.side_margin_mm, self.most_height_mm - 2 * MARGIN_MM
        needed = max(1000 * (right - left) / room_mm[0], 1000 * (top - bottom) / room_mm[1], 1)
        decade = 10 ** math.floor(math.log10(needed))
        self.scale = decade * next(step for step in _SCALES if step * decade >= needed)
        self.height_mm = max(1000 * (top - bottom) / self.scale + 2 * MARGIN_MM, 40)
        self.bar_m = self.round_length_m(30)
        scale_bar, north_arrow = (0, self.height_mm - 8, 36, self.height_mm), (WIDTH_MM - 12, 0, WIDTH_MM, 20)
        self._labels = Labels((WIDTH_MM, self.height_mm))
        self._labels.taken += [shapely.box(*scale_bar), *[shapely.box(*north_arrow)] * self.has_north]

    @property
    def labels(self) -> list[Label]:
        return self._labels.placed

    def round_length_m(self, most_mm: float) -> float:
        """The longest of 1, 2 or 5 times a power of ten that fits so much paper."""
        most_m = most_mm * self.scale / 1000 * 1.003
        decade = 10.0 ** math.floor(math.log10(most_m))
        return decade * next(step for step in (5, 2, 1) if step * decade <= most_m)

    def on_paper(self, xy: ArrayLike) -> Floats:
        return np.asarray(
            (np.asarray(xy) - self._centre) * (1000 / self.scale) * (1, -1) + (WIDTH_MM / 2, self.height_mm / 2)
        )

    @property
    def window(self) -> Any:
        """All that the paper shows, in metres."""
        half_m = np.array([WIDTH_MM, self.height_mm]) * self.scale / 2000
        return shapely.box(*(self._centre - half_m), *(self._centre + half_m))

    @property
    def _centre(self) -> Floats:
        return np.asarray(np.reshape(self.bounds, (2, 2)).mean(axis=0))

    def add(self, geometry: Any, style: Style, role: str, behind: bool = False) -> None:
        shapes = self.backdrop if behind else self.shapes
        for part in shapely.get_parts(shapely.simplify(shapely.transform(geometry, self.on_paper), _FINEST_MM)):
            paths = shapely.get_rings(part) if part.geom_type == "Polygon" else [part]
            data = " ".join(_path(shapely.get_coordinates(path)) for path in paths)
            shape = {"kind": part.geom_type, "data": data, "at": part.bounds[:2], "style": style, "role": role}
            if not part.is_empty and shape not in shapes[-50:]:
                shapes.append(shape)

    def measure(self, start: ArrayLike, end: ArrayLike, text: str, shift_mm: float = 0.0) -> None:
        """A dimension. Its line is drawn `shift_mm` to the right."""
        ends = self.on_paper(np.array([start, end]))
        line = ends + np.array([shift_mm, 0])
        ticks = [_path(each + np.array([(-0.9, 0.9), (0.9, -0.9)])) for each in line]
        self.lines.append(" ".join([_path([ends[0], *line, ends[1]]), *ticks]))
        is_level = abs(line[1, 0] - line[0, 0]) > abs(line[1, 1] - line[0, 1])
        side = (0, -1) if is_level else (np.sign(shift_mm) or 1, 0)
        self._labels.write(line.mean(axis=0), text, INK, side, is_figure=True, is_needed=True)

    def point_towards(self, xy: ArrayLike, azimuth_deg: float, text: str, length_mm: float = 8.0) -> None:
        start, angle = self.on_paper(xy), math.radians(azimuth_deg)
        heading = np.array([math.sin(angle), -math.cos(angle)])
        tip, aside = start + length_mm * heading, 0.6 * heading[::-1] * (1, -1)
        self.arrows.append(_path([start, tip, tip - 2 * heading + aside, tip - 2 * heading - aside, tip]))
        self._labels.taken.append(shapely.LineString([start, tip]))
        self._labels.write(tip, text, INK, np.round(heading), is_figure=False, is_needed=True)

    def mark(self, xy: ArrayLike) -> None:
        """A cross in a circle."""
        x, y = self.on_paper(xy)
        self._labels.taken.append(shapely.box(x - 2.5, y - 2.5, x + 2.5, y + 2.5))
        self.lines.append(f"M{x - 3:.2f},{y:.2f}h6m-3,-3v6m-2,-3a2,2 0 1 0 4,0a2,2 0 1 0 -4,0")

    def label(self, xy: ArrayLike, text: str, colour: str = INK, is_needed: bool = False) -> None:
        """Beside a point. Where there is no room, it is left out, or if it `is_needed` stands further off."""
        text = shortened(text, _LONGEST_LABEL)
        self._labels.write(self.on_paper(xy), text, colour, (0, -1), is_figure=False, is_needed=is_needed)

    def keep_clear(self, xy: ArrayLike) -> None:
        """Let no label hide this point."""
        self._labels.taken.append(shapely.box(*(self.on_paper(xy) - 1), *(self.on_paper(xy) + 1)))


def padded(bounds: Any) -> tuple[float, float, float, float]:
    """A bare point still needs some ground around it."""
    left, bottom, right, top = map(float, bounds)
    pad_m = 5.0 if max(right - left, top - bottom) < 1e-3 else 0.0
    return left - pad_m, bottom - pad_m, right + pad_m, top + pad_m


def _path(points: Any) -> str:
    return "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in points)
