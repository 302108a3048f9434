"""Reference fields in free space that share nothing with rnimap's model.

Points are metres east, north and up from the antenna's centre, with the beam along north. They run from just outside
the body to the far field. `properties` is what a user would type from a data sheet, worked out from the reference's
own far field.
"""

import tempfile
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import nec2c
import numpy as np
from build import shared

LIGHT_SPEED_M_MHZ = 299.792458
IMPEDANCE_OHM = 376.73
EAST, NORTH, UP = np.eye(3)
CUT_DEG = np.linspace(-180, 180, 7201)


@dataclass(frozen=True)
class Reference:
    points_m: np.ndarray
    e_v_m: np.ndarray
    """RMS."""
    properties: dict
    h_v_m: np.ndarray | None = None
    """377 times the rms H, where the reference gives it."""
    clearance_m: np.ndarray | None = None
    """From each point to the nearest wire, for the antennas solved by nec2c."""


def directions(azimuth_deg, elevation_deg):
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    return np.stack([np.sin(azimuth) * np.cos(elevation), np.cos(azimuth) * np.cos(elevation), np.sin(elevation)], -1)


def sphere(radius_m, rings=90):
    """Points on a sphere, and the area that each stands for."""
    sines, weights = np.polynomial.legendre.leggauss(rings)
    points = directions(np.arange(0, 360, 5)[None], np.degrees(np.arcsin(sines))[:, None]).reshape(-1, 3)
    return radius_m * points, np.repeat(weights, 72) * 2 * np.pi / 72 * radius_m**2


def _points_round(body_m, nearest_m, farthest_m, count, beam=NORTH):
    """Seeded points at every range from a body of close-set points: a quarter along the beam, the rest all round."""
    random = np.random.default_rng(count)
    away = random.normal(size=(count, 3))
    away[::4] = beam + 0.03 * away[::4]
    away *= (np.geomspace(nearest_m, farthest_m, count) / np.linalg.norm(away, axis=1))[:, None]
    points = body_m[random.integers(len(body_m), size=count)] + away
    return points[_clearance_m(points, body_m) >= nearest_m]


def _clearance_m(points_m, body_m):
    return np.linalg.norm(points_m[:, None] - body_m, axis=2).min(axis=1)


def half_power_width_deg(angles_deg, power, peak=None):
    """The width of the lobe round the peak; 360 if the cut never falls to half."""
    peak = power.argmax() if peak is None else peak
    below = np.flatnonzero(np.roll(power, -peak) < power[peak] / 2)
    return float((below[0] + len(power) - below[-1] - 1) * (angles_deg[1] - angles_deg[0])) if len(below) else 360.0


def _decibels(ratio):
    return float(10 * np.log10(ratio))


@dataclass(frozen=True)
class PhasedArray:
    """A panel: half-wave dipoles, each with a reflector's pattern and its exact path length. Tilts are positive down.

    The element is about 70° wide, and 22 dB down behind. An active panel has several columns, half a wavelength apart.
    It steers groups of `rows_in_group` rows as one, and within a group the phases keep a fixed tilt of 6°.
    """

    rows: int
    spacing_m: float
    frequency_mhz: float
    electrical_tilt_deg: float = 0
    tilt_deg: float = 0
    power_w: float = 100
    columns: int = 1
    steering_deg: float = 0
    rows_in_group: int = 1
    taper_db: float = 0
    """By how much the end rows are weaker than the middle."""
    slant_deg: float = 0
    """Of the dipoles, from upright."""

    @property
    def wavelength_m(self):
        return LIGHT_SPEED_M_MHZ / self.frequency_mhz

    @property
    def size_m(self):
        return (self.rows - 1) * self.spacing_m + self.wavelength_m / 2

    @property
    def axes(self):
        """East, front and along the column."""
        return np.stack([EAST, directions(0, -self.tilt_deg), directions(0, 90 - self.tilt_deg)])

    def field_v_m(self, points_m):
        """The rms E as a complex vector, at points measured from the centre."""
        return self._scale * self._unscaled(points_m)

    def data_sheet(self):
        """Of an active panel, the gain is that of its best beam, and the beam is the one that it broadcasts."""
        if self.columns > 1:
            sheet = replace(self, steering_deg=0, electrical_tilt_deg=6)._measured()
            return sheet | {"beamwidth_deg": 65}
        return self._measured()

    def _measured(self):
        far_m = 1e6 * self.wavelength_m
        cone = directions(CUT_DEG[::10], -self.electrical_tilt_deg) @ self.axes
        horizontal, vertical = (self._squared(far_m * each) for each in (cone, directions(0, CUT_DEG)))
        peak_v_m = self._scale * np.sqrt(vertical.max())
        return {
            "antenna_kind": "panel",
            "power_w": self.power_w,
            "frequency_mhz": self.frequency_mhz,
            "size_m": self.size_m,
            "gain_dbi": _decibels(4 * np.pi * (far_m * peak_v_m) ** 2 / IMPEDANCE_OHM / self.power_w),
            "azimuth_deg": 0,
            "beamwidth_deg": half_power_width_deg(CUT_DEG[::10], horizontal),
            "vertical_beamwidth_deg": half_power_width_deg(CUT_DEG, vertical),
            "tilt_deg": self.tilt_deg,
            "electrical_tilt_deg": self.electrical_tilt_deg,
        }

    @cached_property
    def _scale(self):
        rings = 40 + int(2 * np.pi * self.size_m / self.wavelength_m)
        shell, areas_m2 = sphere(1e6 * self.wavelength_m, rings)
        # The rings must follow the lobes.
        return np.sqrt(self.power_w * IMPEDANCE_OHM / (self._squared(shell @ self.axes) @ areas_m2))

    def _squared(self, points_m):
        return np.linalg.norm(self._unscaled(points_m), axis=1) ** 2

    def _unscaled(self, points_m):
        beta, (east, front, axis) = 2 * np.pi / self.wavelength_m, self.axes
        along_m = (np.arange(self.rows) - (self.rows - 1) / 2) * self.spacing_m
        group_m = along_m.reshape(-1, self.rows_in_group).mean(axis=1).repeat(self.rows_in_group)
        beam = directions(self.steering_deg, -self.electrical_tilt_deg)
        delay_m = -group_m * beam[2] + (along_m - group_m) * np.sin(np.radians(6))
        feeds = 10 ** (-self.taper_db / 20 * (along_m / along_m[-1]) ** 2) * np.exp(1j * beta * delay_m)
        rod = np.cos(np.radians(self.slant_deg)) * axis + np.sin(np.radians(self.slant_deg)) * east
        total = 0
        for aside_m in (np.arange(self.columns) - (self.columns - 1) / 2) * self.wavelength_m / 2:
            rays = points_m[:, None] - along_m[:, None] * axis - aside_m * east
            range_m = np.linalg.norm(rays, axis=2)
            rays /= range_m[..., None]
            cosine = rays @ rod
            dipole = np.cos(np.pi / 2 * cosine) / np.maximum(1 - cosine**2, 1e-12)
            # An active panel's element is wider, about 100°, so that the beam can be steered.
            reflector = 0.08 + 0.92 * ((1 + rays @ front) / 2) ** (4 if self.columns == 1 else 2)
            waves = feeds * dipole * reflector * np.exp(-1j * beta * (range_m + aside_m * beam[0])) / range_m
            total = total + (waves[..., None] * (rod - cosine[..., None] * rays)).sum(axis=1)
        return total


def column(
    elements=8, spacing_m=0.25, frequency_mhz=900, electrical_tilt_deg=0, tilt_deg=0, power_w=100, points_m=None
):
    """A phased column of upright dipoles."""
    return panel(PhasedArray(elements, spacing_m, frequency_mhz, electrical_tilt_deg, tilt_deg, power_w), points_m)


def panel(array, points_m=None):
    if points_m is None:
        body_m = np.linspace(-array.size_m / 2, array.size_m / 2, 101)[:, None] * array.axes[2]
        nearest_m = array.wavelength_m / 4 if array.columns == 1 else array.size_m / 2
        farthest_m = max(4 * array.size_m**2 / array.wavelength_m, 20 * array.wavelength_m)
        beam = directions(array.steering_deg, -array.tilt_deg - array.electrical_tilt_deg)
        points_m = _points_round(body_m, nearest_m, farthest_m, 3000, beam)
    return Reference(points_m, np.linalg.norm(array.field_v_m(points_m), axis=1), array.data_sheet())


def dish(diameter_m=1.2, frequency_mhz=6000, taper_db=10, power_w=10, points_m=None):
    """A circular aperture lit as a parabola on a pedestal, `taper_db` down at the rim, by the Kirchhoff integral.

    It knows nothing of the feed, of spillover or of the rim's currents, so it is too low behind the dish. Its cost
    grows as (D/λ)², so large dishes get fewer points.
    """
    wavelength_m = LIGHT_SPEED_M_MHZ / frequency_mhz
    beta, radius_m = 2 * np.pi / wavelength_m, diameter_m / 2
    nodes, weights = np.polynomial.legendre.leggauss(16 + int(0.6 * beta * radius_m))
    ring_m = radius_m * (nodes + 1) / 2
    ring_area_m2 = np.pi * ring_m * radius_m * weights
    lit = 1 - (1 - 10 ** (-taper_db / 20)) * (ring_m / radius_m) ** 2
    lit *= np.sqrt(power_w * IMPEDANCE_OHM / (lit**2 @ ring_area_m2))
    spokes = 16 + int(0.7 * beta * radius_m)  # over half a turn: the other half is its mirror image
    cosines = np.cos((np.arange(spokes) + 0.5) * np.pi / spokes)

    def field_v_m(point):
        ahead_m, aside_m = point[1], np.hypot(point[0], point[2])
        range_m = np.sqrt(ahead_m**2 + aside_m**2 + ring_m[:, None] ** 2 - 2 * aside_m * ring_m[:, None] * cosines)
        obliquity = 1j * beta + (1j * beta + 1 / range_m) * ahead_m / range_m
        waves = obliquity * np.exp(-1j * beta * range_m) / (4 * np.pi * range_m)
        return abs(waves.mean(axis=1) @ (lit * ring_area_m2))

    far_m = 1e3 * diameter_m**2 / wavelength_m
    angles_deg = np.linspace(0, 60 * wavelength_m / diameter_m, 25)
    cut = np.array([field_v_m(point) for point in far_m * directions(angles_deg, 0)]) ** 2
    width_deg = float(2 * np.interp(-0.5, -np.minimum.accumulate(cut) / cut[0], angles_deg))
    if points_m is None:
        count = int(np.clip(8e6 / (len(ring_m) * spokes), 24, 1200))
        nearest_m, farthest_m = max(2 * wavelength_m, diameter_m / 10), 4 * diameter_m**2 / wavelength_m
        across_m = np.linspace(-radius_m, radius_m, 21)
        grid_m = (across_m[:, None, None] * EAST + across_m[:, None] * UP).reshape(-1, 3)
        body_m = grid_m[np.linalg.norm(grid_m, axis=1) <= radius_m]
        axis_m = np.geomspace(nearest_m, farthest_m, count // 3)[:, None] * NORTH
        points_m = np.concatenate([axis_m, _points_round(body_m, nearest_m, farthest_m, count)])
    properties = {
        "antenna_kind": "dish",
        "power_w": power_w,
        "frequency_mhz": frequency_mhz,
        "size_m": diameter_m,
        "gain_dbi": _decibels(4 * np.pi * far_m**2 * cut[0] / IMPEDANCE_OHM / power_w),
        "azimuth_deg": 0,
        "beamwidth_deg": width_deg,
        "vertical_beamwidth_deg": width_deg,
        "tilt_deg": 0,
    }
    return Reference(points_m, np.array([field_v_m(point) for point in points_m]), properties)


def yagi_wires_m(elements, wavelength_m, upright):
    """The two ends of each element, from the reflector on. One element alone is a dipole."""
    lengths = np.array([0.495, 0.47, 0.44, 0.435, 0.43, 0.426, 0.423, 0.42, 0.418, 0.416])
    lengths = lengths[:elements] if elements > 1 else lengths[1:2]
    boom = np.cumsum([0, 0.18, 0.15, 0.2, 0.25, 0.28, 0.3, 0.3, 0.32, 0.32][:elements])
    centres, halves = np.outer(boom - boom[-1] / 2, NORTH), np.outer(lengths / 2, UP if upright else EAST)
    return wavelength_m * np.stack([centres - halves, centres + halves], axis=1)


def yagi(elements=3, frequency_mhz=144, power_w=100, upright=False, points_m=None):
    """A Yagi of 2 to 10 level or upright elements, by nec2c. Its size is the diagonal of boom and reflector."""
    wavelength_m = LIGHT_SPEED_M_MHZ / frequency_mhz
    wires_m = yagi_wires_m(elements, wavelength_m, upright)
    size_m = np.linalg.norm(np.ptp(wires_m.reshape(-1, 3), axis=0))
    stated = {"power_w": power_w, "frequency_mhz": frequency_mhz, "size_m": float(size_m)}
    return _solved(wires_m, 11, 0.0015 * wavelength_m, 2, stated, points_m)


def loop(diameter_m=1.0, frequency_mhz=14.2, power_w=100, points_m=None):
    """A lossless upright loop of twelve sides that faces east, fed at the bottom, by nec2c."""
    corners_m = diameter_m / 2 * directions(0, np.arange(13) * 30 - 105)
    stated = {"antenna_kind": "small", "power_w": power_w, "frequency_mhz": frequency_mhz, "size_m": diameter_m}
    return _solved(np.stack([corners_m[:-1], corners_m[1:]], axis=1), 1, diameter_m / 100, 1, stated, points_m)


def whip(length_m=2.0, frequency_mhz=14.2, power_w=100, points_m=None):
    """A lossless short upright dipole, fed at its centre, by nec2c."""
    stated = {"antenna_kind": "small", "power_w": power_w, "frequency_mhz": frequency_mhz, "size_m": length_m}
    return _solved(np.array([[-UP, UP]]) * length_m / 2, 21, length_m / 1000, 1, stated, points_m)


def _solved(wires_m, segments, radius_m, fed_wire, stated, points_m):
    wavelength_m, size_m = LIGHT_SPEED_M_MHZ / stated["frequency_mhz"], stated["size_m"]
    cards = [
        f"GW {tag} {segments} {' '.join(f'{metres:.5f}' for metres in ends.flat)} {radius_m:.6f}"
        for tag, ends in enumerate(wires_m, 1)
    ]
    cards += ["GE 0", f"EX 0 {fed_wire} {segments // 2 + 1} 0 1 0", f"FR 0 1 0 0 {stated['frequency_mhz']} 0"]
    body_m = np.linspace(wires_m[:, 0], wires_m[:, 1], 21).reshape(-1, 3)
    if points_m is None:
        farthest_m = max(4 * size_m**2 / wavelength_m, 10 * wavelength_m)
        points_m = _points_round(body_m, min(wavelength_m / 20, size_m / 4), farthest_m, 600)
    far_m = 300 * wavelength_m
    shell_m, areas_m2 = sphere(far_m, rings=16)
    angles_deg = CUT_DEG[:-1:20]
    cuts_m = far_m * np.concatenate([directions(angles_deg, 0), directions(0, angles_deg)])
    with tempfile.TemporaryDirectory() as folder:
        fields = nec2c.near_fields(Path(folder), "\n".join(cards), 1, np.concatenate([shell_m, cuts_m, points_m]))
    shell, cuts, near = np.split(fields, np.cumsum([len(shell_m), len(cuts_m)]), axis=1)
    # NEC's input power is a few per cent out for small antennas, so scale by the power that leaves.
    radiated_w = shell[0] ** 2 @ areas_m2 / IMPEDANCE_OHM
    horizontal, vertical = cuts[0].reshape(2, -1) ** 2
    properties = stated | {"gain_dbi": _decibels(4 * np.pi * (far_m * cuts[0].max()) ** 2 / IMPEDANCE_OHM / radiated_w)}
    if stated.get("antenna_kind") != "small":
        properties |= {
            "azimuth_deg": 0,
            "beamwidth_deg": half_power_width_deg(angles_deg, horizontal),
            "vertical_beamwidth_deg": half_power_width_deg(angles_deg, vertical),
            "tilt_deg": 0,
        }
    e_v_m, h_a_m = near * np.sqrt(stated["power_w"] / radiated_w)
    return Reference(points_m, e_v_m, properties, IMPEDANCE_OHM * h_a_m, _clearance_m(points_m, body_m))


def feko_panel():
    """FEKO's fields round the validation panel of IEC 62232. The properties are those published with them."""
    table = np.genfromtxt(shared("samples/fields/panel_feko.csv"), delimiter=",", names=True)
    properties = {
        "antenna_kind": "panel",
        "power_w": float(table["power_w"][0]),
        "frequency_mhz": float(table["frequency_mhz"][0]),
        "size_m": 2.25,
        "gain_dbi": 17.03,
        "azimuth_deg": 0,
        "beamwidth_deg": 84,
        "vertical_beamwidth_deg": 8.3,
        "tilt_deg": 0,
    }
    points_m = np.stack([-table["y_m"], table["x_m"], table["z_m"]], axis=1)  # the file's beam is along x
    return Reference(points_m, table["e_rms_v_m"], properties, np.sqrt(IMPEDANCE_OHM * table["s_from_h_w_m2"]))
