"""Invented site files that each strain one part of rnimap. All are seeded.

Usage: scenes.py NAME FOLDER [ARGUMENT], which writes FOLDER/NAME.geojson and the files that it refers to.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import antenna_files
import numpy as np

Feature = dict[str, Any]
_METRES_PER_DEGREE = np.array([76_000.0, 111_200.0])
_ORIGIN = np.array([2.0, 47.0])
_BANDS_MHZ = (700, 800, 900, 1800, 2100, 2600, 3500)


def _feature(xy_m: Any, **properties: Any) -> Feature:
    coordinates = np.round(_ORIGIN + np.asarray(xy_m) / _METRES_PER_DEGREE, 8)
    geometry = {"type": ("Point", "LineString", "Polygon")[coordinates.ndim - 1], "coordinates": coordinates.tolist()}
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


def country(sites: str) -> Iterator[Feature]:
    """One site for every 4 km², with no two sectors on one spot and a wire on every tenth."""
    rng = np.random.default_rng(1)
    for number, xy_m in enumerate(rng.uniform(0, 2000 * np.sqrt(int(sites)), (int(sites), 2))):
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


def _toward(azimuth_deg: float, distance_m: float) -> Any:
    return distance_m * np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])


def _sectors(xy_m: Any, site: str, first_deg: float, bands_mhz: Any, **properties: Any) -> Iterator[Feature]:
    """Three sectors on short arms, with a panel for each band."""
    panel = {"power_w": 60, "gain_dbi": 17, "beamwidth_deg": 65, "vertical_beamwidth_deg": 7, "tilt_deg": 4}
    for azimuth_deg in (first_deg, first_deg + 120, first_deg + 240):
        for band_mhz in bands_mhz:
            own = {"antenna": f"{azimuth_deg}/{band_mhz}", "azimuth_deg": azimuth_deg, "frequency_mhz": band_mhz}
            yield _feature(xy_m + _toward(azimuth_deg, 0.5), site=site, **own, **panel | properties)


def guyed_sectors() -> Iterator[Feature]:
    """Six panels that share a mast and its guys."""
    yield _feature((0, 0), site="Mast", role="mast", height_m=25, guy_count=3, guy_radius_m=16)
    yield from _sectors(np.zeros(2), "Mast", 10, (900, 2100), height_m=23)


def yagi() -> Iterator[Feature]:
    """A low beam whose wires come from a deck, with a pattern."""
    pattern = {"azimuth_deg": 70, "beamwidth_deg": 65, "vertical_beamwidth_deg": 105}
    yield _feature((0, 0), power_w=400, gain_dbi=8, nec_model="yagi.nec", **pattern)


def insulated_mast(power_w: str) -> Iterator[Feature]:
    """A medium-wave mast whose guys are broken by insulators."""
    yield _feature((0, 0), power_w=float(power_w), gain_dbi=5, nec_model="insulated_mast.nec", azimuth_deg=0)


def six_panels(footprints: str = "") -> Iterator[Feature]:
    """A mast in the middle of `town`, or of the buildings in a file."""
    middle_m = np.zeros(2)
    if footprints:
        import geopandas as gpd

        spots = gpd.read_file(footprints).representative_point().to_crs(4326).get_coordinates()
        middle_m = (spots.median().to_numpy() - _ORIGIN) * _METRES_PER_DEGREE
    return _sectors(middle_m, "Mast", 20, (800, 2100), height_m=24)


def town(count: str = "1700") -> Iterator[Feature]:
    """Buildings within 1.6 km, denser and taller toward the middle. A third are L-shaped."""
    rng = np.random.default_rng(5)
    plots_m = 32 * (np.indices((50, 50)).reshape(2, -1).T - 24.5)
    nearness = np.exp(-np.hypot(*plots_m.T) / 500)
    box = np.array([0, 1, 1 + 1j, 1j, 0]) - (0.5 + 0.5j)
    ell = np.array([0, 1, 1 + 0.5j, 0.5 + 0.5j, 0.5 + 1j, 1j, 0]) - (0.5 + 0.5j)
    for plot in rng.choice(len(plots_m), int(count), replace=False, p=nearness / nearness.sum()):
        unit, (length_m, width_m) = ell if rng.random() < 1 / 3 else box, rng.uniform(7, 22, 2)
        corners = (length_m * unit.real + 1j * width_m * unit.imag) * np.exp(1j * rng.uniform(0, np.pi))
        height_m = round(3 + rng.uniform(0, 20) * nearness[plot], 1)
        yield _feature([plots_m[plot] + np.column_stack([corners.real, corners.imag])], height=height_m)


def _supports_m() -> Any:
    """Twenty, about a kilometre from their nearest neighbours."""
    return np.random.default_rng(6).uniform(0, 7000, (20, 2))


def _operator(rng: np.random.Generator, xy_m: Any, site: str, height_m: float) -> Iterator[Feature]:
    """Three sectors, with most of the bands on a passive panel and often 3.5 GHz on an active one."""
    passive = {"gain_dbi": 17, "size_m": 2, "beamwidth_deg": 65, "steering_deg": 0, "electrical_tilt_deg": "2-10"}
    active = {"gain_dbi": 24, "size_m": 0.8, "beamwidth_deg": 13, "steering_deg": 60, "electrical_tilt_deg": "-5 to 15"}
    eirps_w = dict(zip(_BANDS_MHZ, (3000, 3000, 4000, 10_000, 10_000, 7000, 80_000), strict=True))
    bands_mhz = [band_mhz for band_mhz in _BANDS_MHZ if rng.random() < (0.55 if band_mhz == 3500 else 0.85)]
    for azimuth_deg in int(rng.integers(120)) + np.array([0, 120, 240]):
        for band_mhz in bands_mhz:
            own = {"antenna": f"{rng.integers(2**40):x}", "frequency_mhz": band_mhz, "eirp_w": eirps_w[band_mhz]}
            aim = {"azimuth_deg": int(azimuth_deg), "height_m": height_m, "vertical_beamwidth_deg": 7}
            yield _feature(
                xy_m, site=site, antenna_kind="panel", **own, **aim, **active if band_mhz == 3500 else passive
            )


def town_masts() -> Iterator[Feature]:
    """About 900 emitters on 20 supports, each shared by up to four operators."""
    rng = np.random.default_rng(7)
    for number, xy_m in enumerate(_supports_m()):
        top_m = rng.uniform(24, 54)
        for below in range(rng.choice([1, 2, 3, 4], p=[0.1, 0.3, 0.3, 0.3])):
            yield from _operator(rng, xy_m, f"S{number}", round(top_m - 2 * below, 1))


def town_blocks() -> Iterator[Feature]:
    """9,000 blocks on a grid of 25 m, crowded round the `town_masts`."""
    rng = np.random.default_rng(8)
    spots_m = rng.choice(_supports_m(), 14_000) + rng.normal(0, 250, (14_000, 2))
    outline_m = np.array([(0, 0), (16, 0), (16, 12), (0, 12), (0, 0)])
    for corner_m in rng.permutation(np.unique(spots_m // 25 * 25, axis=0))[:9000]:
        yield _feature([corner_m + outline_m], height=round(rng.uniform(5, 18), 1))


def six_bands() -> Iterator[Feature]:
    """Three sectors of six bands, in the middle of `town`."""
    return _sectors(np.zeros(2), "Mast", 20, _BANDS_MHZ[:6], height_m=27, antenna_kind="panel", size_m=2)


def mixed(seed: str) -> Iterator[Feature]:
    """One to three sites close enough to add up, each of a kind drawn at random."""
    rng = np.random.default_rng(int(seed))
    for number in range(rng.integers(1, 4)):
        xy_m, site, height_m = rng.uniform(0, 60, 2), f"S{number}", round(rng.uniform(4, 30), 1)
        kind = rng.choice(["wire", "beam", "radiating mast", "panels", "guyed panels"])
        mast = {"site": site, "role": "mast", "height_m": height_m + 1}
        guys = {"guy_count": int(rng.integers(3, 5)), "guy_radius_m": round(0.6 * height_m, 1)}
        amateur = {"power_w": int(rng.choice([100, 400, 1000])), "frequency_mhz": float(rng.choice([3.6, 7.1, 28.5]))}
        pattern = {"azimuth_deg": int(rng.integers(360)), "beamwidth_deg": 70, "vertical_beamwidth_deg": 90}
        if kind == "wire":
            heights_m = rng.uniform(2, 12, 3).round(1).tolist()
            yield _feature(xy_m + rng.normal(0, 10, (3, 2)), site=site, gain_dbi=2.15, height_m=heights_m, **amateur)
        elif kind == "beam":
            boom_m = [xy_m, xy_m + _toward(pattern["azimuth_deg"], 4)]
            yield _feature(boom_m, site=site, gain_dbi=8, height_m=height_m / 2, **amateur, **pattern)
        elif kind == "radiating mast":
            yield _feature(xy_m, gain_dbi=4.8, **mast, **guys, **amateur)
        else:
            yield _feature(xy_m, **mast, **(guys if kind == "guyed panels" else {}))
            bands_mhz = rng.choice(_BANDS_MHZ, rng.integers(1, 4), replace=False).tolist()
            shape = {"pattern": "panel.msi", "beamwidth_deg": None, "vertical_beamwidth_deg": None}
            own = {"height_m": height_m, "tilt_deg": int(rng.integers(9))} | (shape if rng.random() < 0.4 else {})
            yield from _sectors(xy_m, site, int(rng.integers(120)), bands_mhz, **own)


def main(name: str, folder: str, *arguments: str) -> None:
    scenes = (
        country, city, rooftop, wire, guyed_sectors, yagi, insulated_mast, six_panels, six_bands, town, town_masts,
        town_blocks, mixed,
    )  # fmt: skip
    makers = {scene.__name__: scene for scene in scenes}
    files = {
        f"{name}.geojson": json.dumps({"type": "FeatureCollection", "features": list(makers[name](*arguments))}),
        "yagi.nec": antenna_files.YAGI,
        "insulated_mast.nec": antenna_files.insulated_mast(),
        "panel.msi": antenna_files.panel_pattern(),
    }
    Path(folder).mkdir(parents=True, exist_ok=True)
    for file, text in files.items():
        Path(folder, file).write_text(text, "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
