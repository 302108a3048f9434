"""Which antennas have a usable pattern, and how it is mounted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres
from rnimap.common.notes import Flag
from rnimap.field.geometry.bodies import Bodies, beamwidths_deg, has_radiating
from rnimap.physics.nearfield import wavelengths_m
from rnimap.physics.patterns import ALL_ROUND_DEG, aperture_m, implausible, least_likely_gain_ratio, tilt_spread_deg
from rnimap.sites.antennas.antenna_table import Antennas
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import GUY, RADIAL

STAYS = (GUY, RADIAL)


@dataclass(frozen=True)
class Beams(Columns):
    """Patterns as mounted. Tilts are positive down."""

    across_deg: Floats
    upright_deg: Floats
    """The half-power widths; infinite in a plane with no loss."""
    most_loss_db: Floats
    swing_deg: Floats
    """How far to either side of the azimuth the beam may point."""
    least_tilt_deg: Floats
    most_tilt_deg: Floats
    least_electrical_deg: Floats
    most_electrical_deg: Floats
    wavelength_m: Metres
    half_width_m: Metres
    half_height_m: Metres
    """Of the aperture."""
    lean_m: Metres
    """How far the tilt moves the aperture's ends on the map."""
    overhang_m: Metres
    """How much nearer than the structure the pattern may seem to start. Infinite with guys, which take none."""

    def tilts_deg(self, off_axis_deg: Floats) -> tuple[Floats, Floats]:
        """The least and greatest tilt of the beam, up to this angle off its azimuth.

        Mechanical tilt fades to the sides and reverses behind. Simpler models keep it all round: cover both.
        """
        fading, least, most = (
            np.cos(np.minimum(off_axis_deg, 180) * (np.pi / 180)),
            self.least_tilt_deg,
            self.most_tilt_deg,
        )
        return (
            np.minimum(least, np.minimum(least * fading, most * fading)) + self.least_electrical_deg,
            np.maximum(most, np.maximum(least * fading, most * fading)) + self.most_electrical_deg,
        )


def pattern_obstacles(inventory: Inventory, solved: Mask) -> Indices:
    """For each antenna, the flag that says why it must count as omnidirectional, or 0."""
    antennas, from_file = inventory.antennas, pd.notna(inventory.antennas.pattern)
    across_deg, upright_deg = antennas.beamwidth_deg, antennas.vertical_beamwidth_deg
    has_area = has_radiating(inventory, shapely.get_dimensions(inventory.elements.geometry) == 2)
    obstacles = {
        Flag.NO_PATTERN: ~from_file & np.isnan(across_deg) & np.isnan(upright_deg),
        Flag.NO_AZIMUTH: np.isnan(antennas.azimuth_deg),
        Flag.IMPLAUSIBLE_BEAM: ~from_file & implausible(across_deg, upright_deg, antennas.gain_ratio),
        Flag.PATTERN_UNUSED: has_area | solved | np.isnan(wavelengths_m(inventory.spectra)[1])[antennas.spectrum],
    }
    return np.select(list(obstacles.values()), list(map(int, obstacles)), 0)


def beams_of(inventory: Inventory, bodies: Bodies, cap_db: float) -> Beams:
    """For every antenna, though only those with no obstacle are meaningful."""
    antennas, from_file = inventory.antennas, pd.notna(inventory.antennas.pattern)
    across_deg, upright_deg = beamwidths_deg(inventory)
    # A pattern made from beamwidths says nothing of side lobes, so it never falls below 0 dBi.
    gain_dbi = 10 * np.log10(np.maximum(_known_gain_ratio(antennas), 1))
    across_deg, upright_deg = (np.where(each < ALL_ROUND_DEG, each, np.inf) for each in (across_deg, upright_deg))
    tilts_deg = np.nan_to_num([antennas.tilt_deg, antennas.tilt_high_deg])
    least_deg, most_deg = np.nan_to_num([antennas.electrical_tilt_deg, antennas.electrical_tilt_high_deg])
    # A file's cut holds an electrical tilt already, which may or may not be the one stated.
    least_deg, most_deg = np.where(
        from_file, [np.minimum(least_deg, 0), np.maximum(most_deg, 0)], [least_deg, most_deg]
    )
    steepest_deg = np.abs(tilts_deg).max(axis=0)

    wavelength_m = wavelengths_m(inventory.spectra)[1][antennas.spectrum]
    # No loss counts within one diameter of a dish's axis.
    size_m = np.nan_to_num(antennas.size_m) * np.where(antennas.antenna_kind == "dish", 2, 1)
    half_width_m = np.maximum(size_m * ~bodies.is_column, aperture_m(across_deg, wavelength_m)) / 2
    half_height_m = np.maximum(size_m, aperture_m(upright_deg, wavelength_m)) / 2
    lean_m = half_height_m * np.sin(np.radians(steepest_deg))
    has_stays = has_radiating(inventory, np.isin(inventory.elements.role, STAYS))
    return Beams(
        across_deg=across_deg,
        upright_deg=upright_deg,
        most_loss_db=np.where(from_file, cap_db, np.minimum(cap_db, gain_dbi)),
        swing_deg=np.nan_to_num(antennas.steering_deg) + tilt_spread_deg(steepest_deg),
        least_tilt_deg=tilts_deg[0],
        most_tilt_deg=tilts_deg[1],
        least_electrical_deg=least_deg,
        most_electrical_deg=most_deg,
        wavelength_m=wavelength_m,
        half_width_m=half_width_m,
        half_height_m=half_height_m,
        lean_m=lean_m,
        overhang_m=np.where(has_stays, np.inf, half_height_m + 2 * lean_m + bodies.across_m),
    )


def _known_gain_ratio(antennas: Antennas) -> Floats:
    """EIRP over the power at the antenna. With an EIRP alone, the stated gain, or else a low guess."""
    guessed = least_likely_gain_ratio(antennas.beamwidth_deg, antennas.vertical_beamwidth_deg)
    stated = np.where(np.isnan(antennas.gain_ratio), guessed, antennas.gain_ratio)
    return np.where(np.isnan(antennas.power_w), stated, antennas.eirp_w / fed_power_w(antennas))


def fed_power_w(antennas: Antennas) -> Floats:
    """The power after losses; NaN where only an EIRP is given."""
    return antennas.power_w * 10 ** (-antennas.loss_db / 10)
