"""Coordinate reference systems, with PROJ kept off the network."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pyproj

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say


def parse_crs(name: Any) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(name).to_2d()
    except pyproj.exceptions.CRSError:
        raise InputError(say("position.unknown_crs", name=quoted(name))) from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(say("position.unusable_crs", name=quoted(crs.name)))
    return crs


def fits_degrees(bounds: Iterable[float]) -> bool:
    """Whether west, south, east and north could be longitudes and latitudes."""
    return all(abs(side) <= most for side, most in zip(bounds, (180, 90, 180, 90), strict=True))


@contextmanager
def _offline() -> Iterator[None]:
    """PROJ_NETWORK=ON would let a file's CRS start the download of a grid. The caller's own setting is put back."""
    was_online = pyproj.network.is_network_enabled()  # type: ignore[attr-defined]
    if was_online:
        pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        yield
    finally:
        if was_online:
            pyproj.network.set_network_enabled(True)  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Transformer:
    """pyproj's transformer, kept offline while it works too, since PROJ opens a grid only when it first needs it."""

    _pyproj: pyproj.Transformer

    def transform(self, x: Any, y: Any, direction: str = "FORWARD") -> tuple[Any, Any]:
        with _offline():
            return self._pyproj.transform(x, y, direction=direction)

    def transform_bounds(
        self, left: float, bottom: float, right: float, top: float, points_per_side: int, direction: str = "FORWARD"
    ) -> tuple[float, float, float, float]:
        with _offline():
            return self._pyproj.transform_bounds(left, bottom, right, top, points_per_side, direction=direction)


def transformer(source: pyproj.CRS, target: pyproj.CRS) -> Transformer:
    try:
        with _offline():
            return Transformer(pyproj.Transformer.from_crs(source, target, always_xy=True))
    except pyproj.exceptions.ProjError:
        raise InputError(
            say("position.no_transformation", source=quoted(source.name), target=quoted(target.name))
        ) from None
