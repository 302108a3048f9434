"""Which antennas have a usable pattern, what sort of antenna each is, and how it is mounted."""

from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres
from rnimap.common.notes import Flag
from rnimap.field.geometry.bodies import Bodies, beamwidths_deg, has_radiating
from rnimap.physics import patterns
from rnimap.physics.nearfield import wavelengths_m
from rnimap.sites.antennas.antenna_table import Antennas
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import GUY, RADIAL

STAYS = (GUY, RADIAL)
_GAIN_GUESSED = Flag.GAIN_ASSUMED | Flag.GAIN_IMPLIED

ACTIVE_BAND_MHZ = (3300.0, 4200.0)
"""The 5G band n77, which holds n78."""
ACTIVE_FROM_DBI = 21.0
"""A single column has at most about 19 dBi, so more takes several, and in this band they are steered."""
ACTIVE_STEERING_DEG = 60.0
ACTIVE_TILT_DEG = (-5.0, 15.0)
"""The usual ranges in French operators' files."""
DISH_FROM_DBI = 30.0
"""No panel or stack of Yagis has this much gain, so such an antenna is aimed like a dish, whatever its kind."""
STACKED_UNDER_DEG = 60.0
"""Two bays half a wavelength apart have a beam this tall. Bays that are closer still have no grating lobe."""
GRATING_LOBES_FROM_DEG = 30.0
"""The first grating lobe of bays two wavelengths apart. Only long Yagis are stacked wider than that."""
SHORT_YAGIS_FROM_M = 0.5
"""At longer wavelengths a bay may have only two or three elements, and a strong back lobe that stacking multiplies."""
TALL_CRESTS_FROM_M = 0.5
"""At longer wavelengths, the crest of a grazing reflection is as tall as a person, and holds 3 dB more than k = 2."""
TALLEST_BAY_DEG = 90.0
"""About the vertical beamwidth of such a bay. Stacking gains the ratio by which it narrows that beam."""


class Lobes(IntEnum):
    """What may lie outside a main beam that is known by its vertical beamwidth alone."""

    SIDE = auto()
    GRATING = auto()
    SECOND_BEAM = auto()


@dataclass(frozen=True)
class Beams(Columns):
    """Patterns as mounted. Tilts are positive down."""

    across_deg: Floats
    upright_deg: Floats
    """The half-power widths; infinite in a plane with no loss."""
    most_loss_db: Floats
    lobes: Indices
    """Which of `Lobes` the vertical beamwidth may hide."""
    lobes_deg: Floats
    """The angle from which grating lobes may stand, or the width of the pattern that holds a second beam. Else 0."""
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
    column_m: Metres
    """The height over which the pattern is averaged for people below it. It is 0 where that does not apply."""
    lean_m: Metres
    """How far the tilt moves the aperture's ends on the map."""
    overhang_m: Metres
    """How much nearer than the structure the pattern may seem to start. Infinite with guys, which take none."""

    def tilts_deg(self, off_axis_deg: Floats) -> tuple[Floats, Floats]:
        """The least and greatest tilt of the beam, up to this angle off its azimuth.

        Mechanical tilt fades to the sides and reverses behind. Simpler models keep it all round, so both are covered.
        """
        least, most = self.least_tilt_deg, self.most_tilt_deg
        if not (least.any() or most.any()):
            return self.least_electrical_deg, self.most_electrical_deg
        fading = np.cos(np.minimum(off_axis_deg, 180) * (np.pi / 180))
        return (
            np.minimum(least, np.minimum(least * fading, most * fading)) + self.least_electrical_deg,
            np.maximum(most, np.maximum(least * fading, most * fading)) + self.most_electrical_deg,
        )


@dataclass(frozen=True)
class Sorts:
    """What each antenna's figures show it to be."""

    is_active: Mask
    lacks_steering: Mask
    lacks_tilt_range: Mask
    """These two are true only of an active panel."""
    may_be_stacked: Mask
    """It is known by its beamwidths alone, and they may hide a grating lobe."""

    @classmethod
    def of(cls, inventory: Inventory) -> "Sorts":
        antennas = inventory.antennas
        gain_dbi = _known_gain_dbi(antennas)
        is_panel = antennas.antenna_kind == "panel"
        is_dish = (antennas.antenna_kind == "dish") | (~is_panel & (gain_dbi >= DISH_FROM_DBI))
        first, last = ACTIVE_BAND_MHZ
        in_band = np.array([any(low <= last and high >= first for low, high in each) for each in inventory.spectra])
        is_gain_stated = np.isfinite(np.fmax(antennas.gain_ratio, antennas.power_w))
        is_gain_stated &= antennas.flags & _GAIN_GUESSED == 0
        has_high_gain = np.round(gain_dbi, 6) >= ACTIVE_FROM_DBI
        # With no gain to judge by, only a beam that is said to be fixed is taken as passive.
        may_be_active = np.where(is_gain_stated, has_high_gain, antennas.steering_deg != 0)
        is_active = in_band[antennas.spectrum] & ~is_dish & may_be_active
        # Many files have one column for both tilts.
        has_tilt_range = np.where(
            np.isnan(antennas.electrical_tilt_deg),
            antennas.tilt_deg < antennas.tilt_high_deg,
            antennas.electrical_tilt_deg < antennas.electrical_tilt_high_deg,
        )
        has_flat_beam = pd.isna(antennas.pattern) & (antennas.vertical_beamwidth_deg < STACKED_UNDER_DEG)
        return cls(
            is_active=is_active,
            lacks_steering=is_active & np.isnan(antennas.steering_deg),
            lacks_tilt_range=is_active & ~has_tilt_range,
            may_be_stacked=has_flat_beam & ~(is_panel | is_dish | is_active),
        )


def pattern_obstacles(inventory: Inventory, solved: Mask) -> Indices:
    """For each antenna, the flag that says why it must count as omnidirectional, or 0."""
    antennas = inventory.antennas
    from_file = pd.notna(antennas.pattern)
    across_deg, upright_deg = antennas.beamwidth_deg, antennas.vertical_beamwidth_deg
    has_area = has_radiating(inventory, shapely.get_dimensions(inventory.elements.geometry) == 2)
    obstacles = {
        Flag.NO_PATTERN: ~from_file & np.isnan(across_deg) & np.isnan(upright_deg),
        Flag.NO_AZIMUTH: np.isnan(antennas.azimuth_deg),
        Flag.IMPLAUSIBLE_BEAM: ~from_file & patterns.implausible(across_deg, upright_deg, antennas.gain_ratio),
        Flag.PATTERN_UNUSED: has_area | solved | np.isnan(wavelengths_m(inventory.spectra)[1])[antennas.spectrum],
    }
    return np.select(list(obstacles.values()), list(map(int, obstacles)), 0)


def beams_of(inventory: Inventory, bodies: Bodies, sorts: Sorts, cap_db: float) -> Beams:
    """For every antenna, though only those with no obstacle are meaningful."""
    antennas = inventory.antennas
    from_file = pd.notna(antennas.pattern)
    across_deg, upright_deg = (
        np.where(each < patterns.ALL_ROUND_DEG, each, np.inf) for each in beamwidths_deg(inventory)
    )
    tilts_deg = np.nan_to_num([antennas.tilt_deg, antennas.tilt_high_deg])
    steepest_deg = np.abs(tilts_deg).max(axis=0)
    least_electrical_deg, most_electrical_deg = _electrical_tilts_deg(antennas, sorts)
    steering_deg = np.where(sorts.lacks_steering, ACTIVE_STEERING_DEG, np.nan_to_num(antennas.steering_deg))

    wavelength_m = wavelengths_m(inventory.spectra)[1][antennas.spectrum]
    # No loss counts within one diameter of a dish's axis, so its aperture is twice its size.
    size_m = np.nan_to_num(antennas.size_m) * np.where(antennas.antenna_kind == "dish", 2, 1)
    width_m = np.where(bodies.is_column, 0, size_m)
    half_width_m = np.maximum(width_m, patterns.aperture_m(across_deg, wavelength_m)) / 2
    half_height_m = np.maximum(size_m, patterns.aperture_m(upright_deg, wavelength_m)) / 2
    lean_m = half_height_m * np.sin(np.radians(steepest_deg))
    has_stays = has_radiating(inventory, np.isin(inventory.elements.role, STAYS))

    is_averaged = bodies.is_column & (from_file | (antennas.antenna_kind == "panel")) & ~sorts.is_active
    is_averaged &= np.isfinite(upright_deg)
    # A stack's lobes are as strong as one bay is in their direction, and a Yagi's two beamwidths are much alike.
    lobes_from_deg = np.minimum(GRATING_LOBES_FROM_DEG, across_deg / 2)
    is_yagi_stack = sorts.may_be_stacked & np.isfinite(across_deg) & (wavelength_m > SHORT_YAGIS_FROM_M)
    stacking_gain_ratio = np.maximum(np.minimum(across_deg, TALLEST_BAY_DEG) / upright_deg, 1)
    bay_gain_dbi = _known_gain_dbi(antennas) - np.where(is_yagi_stack, 10 * np.log10(stacking_gain_ratio), 0)
    # The pattern of an active panel's group of rows must be about as wide as the range that it is steered over.
    group_deg = most_electrical_deg - least_electrical_deg + np.ptp(tilts_deg, axis=0)
    # Towards the ground, a stack's beam keeps its full gain out to its half-power edge: see `TALL_CRESTS_FROM_M`.
    has_tall_crests = sorts.may_be_stacked & (wavelength_m > TALL_CRESTS_FROM_M)
    most_electrical_deg = most_electrical_deg + np.where(has_tall_crests, upright_deg / 2, 0)
    hidden_lobes = [sorts.may_be_stacked, sorts.is_active & ~from_file & (group_deg > upright_deg)]
    return Beams(
        across_deg=across_deg,
        upright_deg=upright_deg,
        # A pattern made from beamwidths says nothing of back lobes, so no bay's ever falls below 0 dBi.
        most_loss_db=np.where(from_file, cap_db, np.clip(bay_gain_dbi, 0, cap_db)),
        lobes=np.select(hidden_lobes, [Lobes.GRATING, Lobes.SECOND_BEAM], Lobes.SIDE),
        lobes_deg=np.select(hidden_lobes, [lobes_from_deg, group_deg], 0.0),
        swing_deg=steering_deg + patterns.tilt_spread_deg(steepest_deg),
        least_tilt_deg=tilts_deg[0],
        most_tilt_deg=tilts_deg[1],
        least_electrical_deg=least_electrical_deg,
        most_electrical_deg=most_electrical_deg,
        wavelength_m=wavelength_m,
        half_width_m=half_width_m,
        half_height_m=half_height_m,
        column_m=np.where(is_averaged, patterns.shortest_column_m(upright_deg, wavelength_m), 0),
        lean_m=lean_m,
        overhang_m=np.where(has_stays, np.inf, half_height_m + 2 * lean_m + bodies.across_m),
    )


def _electrical_tilts_deg(antennas: Antennas, sorts: Sorts) -> tuple[Floats, Floats]:
    least_deg, most_deg = np.nan_to_num([antennas.electrical_tilt_deg, antennas.electrical_tilt_high_deg])
    least_deg = np.where(sorts.lacks_tilt_range, np.minimum(least_deg, ACTIVE_TILT_DEG[0]), least_deg)
    most_deg = np.where(sorts.lacks_tilt_range, np.maximum(most_deg, ACTIVE_TILT_DEG[1]), most_deg)
    # A file's cut holds an electrical tilt already, which may or may not be the one stated.
    from_file = pd.notna(antennas.pattern)
    return (
        np.where(from_file, np.minimum(least_deg, 0), least_deg),
        np.where(from_file, np.maximum(most_deg, 0), most_deg),
    )


def _known_gain_dbi(antennas: Antennas) -> Floats:
    """EIRP over the power at the antenna. With an EIRP alone, the stated gain, or else a low guess."""
    guessed = patterns.least_likely_gain_ratio(antennas.beamwidth_deg, antennas.vertical_beamwidth_deg)
    stated = np.where(np.isnan(antennas.gain_ratio), guessed, antennas.gain_ratio)
    gain_ratio = np.where(np.isnan(antennas.power_w), stated, antennas.eirp_w / fed_power_w(antennas))
    return np.asarray(10 * np.log10(gain_ratio))


def fed_power_w(antennas: Antennas) -> Floats:
    """The power after losses; NaN where only an EIRP is given."""
    return antennas.power_w * 10 ** (-antennas.loss_db / 10)
