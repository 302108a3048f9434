"""Reference fields where people stand, over real ground or a roof. They share nothing with rnimap's model.

Positions are metres east and north of the antenna, and heights count from the surface that people stand on. Each spot
has a field at every one of `BODY_M`. `features` is what a user would draw and type.
"""

import tempfile
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import nec2c
import numpy as np
from build import line, point
from references import IMPEDANCE_OHM, LIGHT_SPEED_M_MHZ, UP, directions, half_power_width_deg, yagi_wires_m

BODY_M = np.linspace(0.2, 2, 10)
SURFACES = {"poor": (5, 0.001), "average": (13, 0.005), "good": (20, 0.03), "concrete": (6, 0.05), "metal": None}
"""Relative permittivity, and conductivity in S/m."""


@dataclass(frozen=True)
class StandingReference:
    features: list
    spots_m: np.ndarray
    fields_v_m: np.ndarray
    """The rms E and, where the reference gives it, 377 times the rms H, as (field, spot, height)."""

    @property
    def points_m(self):
        return _bodies_at(self.spots_m)


def _bodies_at(spots_m):
    return np.column_stack([np.repeat(spots_m, len(BODY_M), axis=0), np.tile(BODY_M, len(spots_m))])


def _spots_round(anchors_m, nearest_m, farthest_m, count):
    """Seeded spots at every range from these points of the map."""
    random = np.random.default_rng(count)
    away = np.geomspace(nearest_m, farthest_m, count) * np.exp(2j * np.pi * random.random(count))
    return anchors_m[random.integers(len(anchors_m), size=count)] + np.column_stack([away.real, away.imag])


def _wire_cards(wires_m, segments, radius_m):
    return [
        f"GW {tag} {count} {' '.join(f'{metres:.5f}' for metres in np.ravel(ends))} {radius_m:.6f}"
        for tag, (ends, count) in enumerate(zip(wires_m, segments, strict=True), 1)
    ]


def _ground_cards(surface, sommerfeld):
    """nec2c's Sommerfeld ground gives false spikes beyond about a wavelength, so it serves only within that."""
    if SURFACES[surface] is None:
        return ["GE 1", "GN 1"]
    return ["GE 1", "GN {} 0 0 0 {} {}".format(2 if sommerfeld else 0, *SURFACES[surface])]


def _by_nec2c(cards, power_w, points_m):
    with tempfile.TemporaryDirectory() as folder:
        e_v_m, h_a_m = nec2c.near_fields(Path(folder), "\n".join(cards), power_w, points_m)
    return np.array([e_v_m, IMPEDANCE_OHM * h_a_m])


def wire(
    path_m,
    frequency_mhz,
    feed,
    surface,
    coils=(),
    coil_q=300,
    earth_ohm=0,
    radials_m=(),
):
    """A copper wire of 2 mm along a path of (east, north, height), fed 100 W through a lossless tuner, by nec2c.

    `feed` is "center", "base" or "end". The last two are at the first vertex, and a free end keeps a twentieth of the
    wire as its counterpoise. `coils` are shares of the way from the feed to a tip, where a coil brings the wire near
    resonance. `radials_m` are the tips of wires from the first vertex. NEC-2 cannot join a wire to real soil, so one
    that starts at the ground stands on metal, with `earth_ohm` for the soil's loss.
    """
    path_m, wavelength_m, radius_m = np.array(path_m, float), LIGHT_SPEED_M_MHZ / frequency_mhz, 0.001
    wires_m = [*pairwise(path_m), *((path_m[0], np.array(tip_m)) for tip_m in radials_m)]
    lengths_m = np.array([np.linalg.norm(end - start) for start, end in wires_m])
    length_m = lengths_m[: len(path_m) - 1].sum()
    segments = np.ceil(lengths_m / length_m * 30.5).astype(int)
    ends_m = np.cumsum(np.repeat(lengths_m / segments, segments))

    def segment_at(share):
        return int(np.searchsorted(ends_m, share * length_m)) + 1

    has_counterpoise = path_m[0, 2] == 0 or len(radials_m)
    source = segment_at(0.5 if feed == "center" else 0 if has_counterpoise else 0.05)
    cards = _wire_cards(wires_m, segments, radius_m) + _ground_cards(surface, sommerfeld=True)
    cards += ["LD 5 0 0 0 5.8e7", f"LD 4 0 {source} {source} {earth_ohm} 0"]
    arm_m = length_m / 2 if feed == "center" else length_m
    for share in coils:
        # Each arm is taken as an open line. The coil cancels most of the reactance that it sees on its two sides.
        inner, outer = 2 * np.pi * arm_m * np.array([share, 1 - share]) / wavelength_m
        coil_ohm = max(0.85 * 60 * (np.log(2 * arm_m / radius_m) - 1) * (1 / np.tan(outer) - np.tan(inner)), 0)
        for segment in map(segment_at, (0.5 - share / 2, 0.5 + share / 2) if feed == "center" else (share,)):
            cards.append(f"LD 4 0 {segment} {segment} {coil_ohm / coil_q:.3f} {coil_ohm:.2f}")
    cards += [f"EX 0 0 {source} 0 1 0", f"FR 0 1 0 0 {frequency_mhz} 0"]

    along_m = np.concatenate([np.linspace(*ends, 5) for ends in wires_m])
    tips_m = np.array([path_m[0], path_m[-1], *radials_m])
    spots_m = _spots_round(np.concatenate([along_m, tips_m, tips_m])[:, :2], 0.4, 0.4 * wavelength_m, 40)
    # No body is put within 30 cm of a wire, where the field is that of a single segment.
    close_m = np.concatenate([np.linspace(*ends, 200) for ends in wires_m])
    clearance_m = np.linalg.norm(_bodies_at(spots_m)[:, None] - close_m, axis=2).min(axis=1)
    spots_m = spots_m[clearance_m.reshape(len(spots_m), -1).min(axis=1) > 0.3]

    radio = {"antenna": "wire", "power_w": 100, "frequency_mhz": frequency_mhz, "gain_dbi": 2.15, "feed": feed}
    if np.ptp(path_m[:, :2], axis=0).any():
        features = [line(path_m[:, :2], height_m=path_m[:, 2].tolist(), **radio)]
    else:
        features = [point(role="mast", base_height_m=path_m[0, 2], height_m=path_m[-1, 2], **radio)]
    for *tip_m, height_m in radials_m:
        features.append(line([(0, 0), tip_m], antenna="wire", role="radial", height_m=[path_m[0, 2], height_m]))
    fields_v_m = _by_nec2c(cards, 100, _bodies_at(spots_m))
    return StandingReference(features, spots_m, fields_v_m.reshape(2, len(spots_m), -1))


def stack(bays, spacing, elements, frequency_mhz, lowest_m, surface, upright=False, tilt_deg=0):
    """Dipoles or Yagis one above another, `spacing` wavelengths apart and fed 1 kW, by nec2c. They face north.

    The gain and beamwidths that the user types are those of the same antenna in free space.
    """
    wavelength_m = LIGHT_SPEED_M_MHZ / frequency_mhz
    bay_m = yagi_wires_m(elements, wavelength_m, upright)
    heights_m = lowest_m + np.arange(bays) * spacing * wavelength_m
    wires_m = np.concatenate([bay_m + height_m * UP for height_m in heights_m])
    cards = _wire_cards(wires_m, [7] * len(wires_m), 0.0015 * wavelength_m)
    feeds = np.exp(2j * np.pi * heights_m / wavelength_m * np.sin(np.radians(tilt_deg)))
    driven = [f"EX 0 {bay * elements + min(elements, 2)} 4 0 {v.real:.5f} {v.imag:.5f}" for bay, v in enumerate(feeds)]
    driven.append(f"FR 0 1 0 0 {frequency_mhz} 0")

    far_m, angles_deg = 1e4 * wavelength_m, np.arange(-180, 180, 0.5)
    cuts_m = far_m * np.concatenate([directions(angles_deg[::2], -tilt_deg), directions(0, angles_deg)])
    cuts = _by_nec2c([*cards, "GE 0", *driven], 1000, cuts_m + heights_m.mean() * UP)[0] ** 2
    horizontal, vertical = cuts[:360], cuts[360:]
    main_lobe = np.where(np.abs(angles_deg + tilt_deg) < 3, 1.5, 1) * vertical  # a grating lobe may be as strong
    antenna = point(
        power_w=1000,
        frequency_mhz=frequency_mhz,
        gain_dbi=float(10 * np.log10(cuts.max() * far_m**2 / 30_000)),
        height_m=heights_m.mean(),
        size_m=float(np.linalg.norm(np.ptp(wires_m.reshape(-1, 3), axis=0))),
        azimuth_deg=0,
        beamwidth_deg=half_power_width_deg(angles_deg[::2], horizontal) if elements > 1 else 360,
        vertical_beamwidth_deg=half_power_width_deg(angles_deg, vertical, main_lobe.argmax()),
        electrical_tilt_deg=tilt_deg,
    )
    spots_m = _spots_round(np.zeros((1, 2)), 0.5, 10 * heights_m.mean(), 120)
    fields_v_m = _by_nec2c([*cards, *_ground_cards(surface, sommerfeld=False), *driven], 1000, _bodies_at(spots_m))
    return StandingReference([antenna], spots_m, fields_v_m.reshape(2, len(spots_m), -1))


def _reflected_v_m(field_v_m, height_m, frequency_mhz, surface, spots_m):
    """The direct wave and its Fresnel reflection, for an antenna whose `field_v_m` is a complex vector at points."""
    points_m = _bodies_at(spots_m)
    mirrored_m = points_m * [1, 1, -1] - height_m * UP
    direct, incident = field_v_m(points_m - height_m * UP), field_v_m(mirrored_m)
    if SURFACES[surface] is None:
        level, upright = -1, 1
    else:
        permittivity = SURFACES[surface][0] - 60j * SURFACES[surface][1] * LIGHT_SPEED_M_MHZ / frequency_mhz
        sine = (-mirrored_m[:, 2] / np.linalg.norm(mirrored_m, axis=1))[:, None]
        root = np.sqrt(permittivity - 1 + sine**2)
        level, upright = (sine - root) / (sine + root), (permittivity * sine - root) / (permittivity * sine + root)
    across = np.cross(UP, mirrored_m)
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    level_part = (incident * across).sum(axis=1, keepdims=True) * across
    reflected = level * level_part + upright * (incident - level_part) * [-1, -1, 1]
    return np.linalg.norm(direct + reflected, axis=1).reshape(1, len(spots_m), -1)


def panel(array, height_m, surface, **stated):
    """A `references.PhasedArray` whose centre is this high, with its data sheet's figures and any that are stated."""
    spots_m = _spots_round(np.zeros((1, 2)), 0.5, 60, 400)
    spots_m[::2] = np.linalg.norm(spots_m[::2], axis=1)[:, None] * directions(array.steering_deg, 0)[:2]
    fields_v_m = _reflected_v_m(array.field_v_m, height_m, array.frequency_mhz, surface, spots_m)
    return StandingReference([point(**array.data_sheet() | stated, height_m=height_m)], spots_m, fields_v_m)
