"""Invented site files that each strain one part of rnimap. All are seeded."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

Feature = dict[str, Any]
_METRES_PER_DEGREE = np.array([76_000.0, 111_200.0])
_ORIGIN = np.array([2.0, 47.0])
_BANDS_MHZ = (700, 800, 900, 1800, 2100, 2600, 3500)


def _feature(xy_m: Any, **properties: Any) -> Feature:
    coordinates = np.round(_ORIGIN + np.asarray(xy_m) / _METRES_PER_DEGREE, 8)
    geometry = {"type": "Point" if coordinates.ndim == 1 else "LineString", "coordinates": coordinates.tolist()}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _panel(rng: np.random.Generator, xy_m: Any, site: str) -> Feature:
    radio = {"power_w": int(rng.integers(10, 80)), "gain_dbi": round(rng.uniform(14, 18), 1)}
    return _feature(
        xy_m, site=site, antenna=f"{rng.integers(2**40):x}", frequency_mhz=int(rng.choice(_BANDS_MHZ)), **radio
    )


def _mast(rng: np.random.Generator, xy_m: Any, site: str) -> Iterator[Feature]:
    for arm_m in rng.normal(0, 1, (rng.integers(1, 5), 2)):
        for _ in range(rng.integers(1, 5)):
            yield _panel(rng, xy_m + arm_m, site)


def country(sites: int) -> Iterator[Feature]:
    """One site for every 4 km², with no two sectors on one spot and a wire on every tenth."""
    rng = np.random.default_rng(1)
    for number, xy_m in enumerate(rng.uniform(0, 2000 * np.sqrt(sites), (sites, 2))):
        if number % 10:
            yield from _mast(rng, xy_m, f"S{number}")
        else:
            radio = {"power_w": 400, "gain_dbi": 2.15, "frequency_mhz": 7.1}
            yield _feature(xy_m + rng.normal(0, 15, (3, 2)), site=f"S{number}", antenna="wire", **radio)


def city() -> Iterator[Feature]:
    """5,000 sites, so dense that their 6 V/m zones merge."""
    rng = np.random.default_rng(2)
    for number, xy_m in enumerate(rng.normal(0, 9000, (5000, 2))):
        yield from _mast(rng, xy_m, f"S{number}")


def rooftop() -> Iterator[Feature]:
    """200 antennas, each on a spot of its own."""
    rng = np.random.default_rng(3)
    return (_panel(rng, xy_m, "Roof") for xy_m in rng.uniform(0, 40, (200, 2)))


def wire() -> Iterator[Feature]:
    """One wandering wire of 10,000 vertices."""
    heading = np.cumsum(np.random.default_rng(4).normal(0, 0.1, 10_000))
    yield _feature(np.cumsum([np.cos(heading), np.sin(heading)], axis=1).T, power_w=500, frequency_mhz=14)


def write(features: Iterator[Feature], path: Path) -> Path:
    path.write_text(json.dumps({"type": "FeatureCollection", "features": list(features)}), "utf-8")
    return path
