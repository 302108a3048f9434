"""The antennas as the estimate sees them: points, at their usual power and tilt. No figure here was fitted."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rnimap.common.arrays import (
    Array,
    Columns,
    Floats,
    Indices,
    Mask,
    Metres,
    first_rows,
    group_min,
    group_sum,
    norm,
    number_rows,
    offsets_of,
    rows_of,
    spread,
)
from rnimap.field.geometry.bodies import beamwidths_deg
from rnimap.field.geometry.pieces import TRIANGLE
from rnimap.field.geometry.structure import Structure
from rnimap.field.models.beams import Sorts
from rnimap.physics import patterns
from rnimap.physics.formula import LOWEST_DUTY
from rnimap.sites.inventory import Inventory
from rnimap.study.calculation import Calculation

MOBILE_BANDS_MHZ = ((694, 960), (1427, 1518), (1710, 2200), (2500, 2690), (3300, 4200))
MOBILE_REACH_M = 500.0
"""In a town, buildings shield the mobile antennas that are further off."""
FIXED_BEAM_DB = 4.0
STEERED_BEAM_DB = 14.75
"""The mean of a mobile antenna is this far under its full power in ANFR's simulations, which we know second-hand."""
STEERED_ENVELOPE_DEG = (105.0, 25.0)
STEERED_TILT_DEG = 3.0
"""The width, height and tilt of the space over which an active panel spreads its beams."""
MOST_VERTICAL_LOSS_DB = 18.0
MOST_LOSS_DB = 25.0
"""Side lobes and reflections fill whatever is deeper."""
_STRETCH_M = 5.0
"""A wire or a mast is a row of points, each of which stands for at most this much of it. The strongest one counts."""


@dataclass(frozen=True)
class PointSources(Columns):
    """Sorted by emitter. NaN stands for what is unknown."""

    emitter: Indices
    """The sources of one emitter count by their greatest, and emitters add up."""
    earth: Metres
    height_m: Metres
    ground_m: Metres
    """The stated elevation of the ground."""
    eirp_w: Floats
    """The mean over time, on the beam's axis."""
    reach_m: Metres
    azimuth_deg: Floats
    tilt_deg: Floats
    beamwidth_deg: Floats
    vertical_beamwidth_deg: Floats
    pattern: Array
    """A `PatternFile`, which takes the place of the beamwidths, or None."""
    most_vertical_loss_db: Floats
    most_loss_db: Floats


def point_sources(calculation: Calculation) -> PointSources:
    inventory = calculation.inventory
    emitter = calculation.transmitters if calculation.settings.summed else np.zeros(len(inventory), dtype=int)
    by_emitter = np.argsort(emitter, kind="stable")
    structure = calculation.structure(in_plan=False)
    shape, earth, height_m, ground_m = _points(structure)
    position, point = rows_of(offsets_of(shape, len(structure.discs)), structure.antenna_shape[by_emitter])
    sources = _unplaced(inventory, emitter).take(by_emitter[position])
    return _merged(replace(sources, earth=earth[point], height_m=height_m[point], ground_m=ground_m[point]))


def _merged(sources: PointSources) -> PointSources:
    """Lone sources that differ only in power become one, as most bands of a panel do. That saves most of the work."""
    is_alone = np.bincount(sources.emitter)[sources.emitter] == 1
    differences = [column for name, column in vars(sources).items() if name not in ("emitter", "earth", "eirp_w")]
    alike, count = number_rows(np.where(is_alone, -1, np.arange(len(sources))), *sources.earth.T, *differences)
    return replace(sources.take(first_rows(alike, count)), eirp_w=group_sum(alike, sources.eirp_w, count))


def are_mobile(inventory: Inventory) -> Mask:
    """True for the antennas of mobile networks: by their system, or else as sectors in a mobile band."""
    antennas = inventory.antennas
    in_band = np.array([_is_in_mobile_bands(spectrum) for spectrum in inventory.spectra])[antennas.spectrum]
    is_aimed = np.isfinite(antennas.azimuth_deg) & (antennas.antenna_kind != "dish")
    is_sector = in_band & (is_aimed | (antennas.antenna_kind == "panel"))
    return np.asarray(np.where(pd.isna(antennas.service), is_sector, antennas.service == "mobile"))


def have_beams(inventory: Inventory) -> Mask:
    """True for the antennas that the estimate does not count at full gain in every direction."""
    across_deg, upright_deg = _believed_beamwidths_deg(inventory)
    has_horizontal_cut = np.isfinite(across_deg) & np.isfinite(inventory.antennas.azimuth_deg)
    return np.asarray(has_horizontal_cut | np.isfinite(upright_deg) | _are_steered(inventory))


def _is_in_mobile_bands(spectrum: tuple[tuple[float, float], ...]) -> bool:
    ends_mhz = [end for band in spectrum for end in band]
    return bool(ends_mhz) and all(any(low <= end <= high for low, high in MOBILE_BANDS_MHZ) for end in ends_mhz)


def _are_steered(inventory: Inventory) -> Mask:
    steering_deg = inventory.antennas.steering_deg
    is_steered = np.where(np.isnan(steering_deg), Sorts.of(inventory).is_active, steering_deg > 0)
    return np.asarray(are_mobile(inventory) & is_steered)


def _unplaced(inventory: Inventory, emitter: Indices) -> PointSources:
    """A row for each antenna, with no position yet."""
    antennas = inventory.antennas
    is_mobile = are_mobile(inventory)
    is_steered = _are_steered(inventory)
    reduction_db = np.select([is_steered, is_mobile], [STEERED_BEAM_DB, FIXED_BEAM_DB], 0.0)
    across_deg, upright_deg = _believed_beamwidths_deg(inventory)
    files, tilt_deg = _files_and_tilts_deg(inventory)
    # Far from its axis a dish is no stronger than an isotropic antenna, so it may lose all its gain.
    is_dish = (antennas.antenna_kind == "dish") | (antennas.service == "link")
    dish_db = np.where(is_dish, 10 * np.log10(antennas.gain_ratio), np.nan)
    eirp_w = np.where(np.isnan(antennas.usual_eirp_w), antennas.eirp_w, antennas.usual_eirp_w)
    unknown_m = np.full(len(inventory), np.nan)
    return PointSources(
        emitter=emitter,
        earth=unknown_m,
        height_m=unknown_m,
        ground_m=unknown_m,
        eirp_w=eirp_w * np.maximum(antennas.duty, LOWEST_DUTY) * patterns.gain_ratio_of(reduction_db),
        reach_m=np.where(is_mobile, MOBILE_REACH_M, np.inf),
        azimuth_deg=antennas.azimuth_deg,
        tilt_deg=np.where(is_steered, STEERED_TILT_DEG, tilt_deg),
        beamwidth_deg=np.where(is_steered, STEERED_ENVELOPE_DEG[0], across_deg),
        vertical_beamwidth_deg=np.where(is_steered, STEERED_ENVELOPE_DEG[1], upright_deg),
        pattern=np.where(is_steered, np.array(None), files),
        most_vertical_loss_db=np.fmax(dish_db, MOST_VERTICAL_LOSS_DB),
        most_loss_db=np.fmax(dish_db, MOST_LOSS_DB),
    )


def _believed_beamwidths_deg(inventory: Inventory) -> tuple[Floats, Floats]:
    """Horizontal and vertical. They are NaN where they are unknown, all round, or far too narrow for the gain."""
    antennas = inventory.antennas
    across_deg, upright_deg = beamwidths_deg(inventory)
    is_wrong = pd.isna(antennas.pattern) & patterns.implausible(across_deg, upright_deg, antennas.gain_ratio)
    across_deg[is_wrong | (across_deg >= patterns.ALL_ROUND_DEG)] = np.nan
    upright_deg[is_wrong | (upright_deg >= patterns.ALL_ROUND_DEG)] = np.nan
    return across_deg, upright_deg


def _files_and_tilts_deg(inventory: Inventory) -> tuple[Array, Floats]:
    """Each antenna's pattern file or None, and how far its vertical cut is turned down.

    That is its system's usual tilt where its own is unknown, and else the middle of each range.
    """
    antennas = inventory.antennas
    mechanical_deg = (antennas.tilt_deg + antennas.tilt_high_deg) / 2
    mechanical_deg = np.where(np.isnan(antennas.usual_tilt_deg), mechanical_deg, antennas.usual_tilt_deg)
    electrical_deg = (antennas.electrical_tilt_deg + antennas.electrical_tilt_high_deg) / 2
    files = np.full(len(inventory), None, dtype=object)
    for path, file in inventory.patterns.items():
        users = np.flatnonzero(antennas.pattern == path)
        files[users] = [file.running(direction) for direction in antennas.pattern_angles[users]]
        # The cut holds an electrical tilt of its own, which a stated one replaces.
        in_front = np.abs(patterns.ANGLES_DEG) <= 90
        electrical_deg[users] -= patterns.ANGLES_DEG[in_front][file.vertical.loss_db[in_front].argmin()]
    return files, np.nan_to_num(mechanical_deg) + np.nan_to_num(electrical_deg)


def _points(structure: Structure) -> tuple[Indices, Metres, Metres, Metres]:
    """The shape, position, height and stated ground of points along the radiators, or else the masts."""
    pieces = structure.pieces
    first_role = group_min(pieces.owner, pieces.role, len(structure.discs))
    pieces = pieces.take((pieces.role == first_role[pieces.owner]) & (pieces.kind != TRIANGLE))
    start, end = pieces.corners[:, 0], pieces.corners[:, 1]
    rise_m = pieces.top_m[:, 1] - pieces.top_m[:, 0] + pieces.depth_m
    counts = np.ceil(np.hypot(norm(end - start), np.nan_to_num(rise_m)) / _STRETCH_M).astype(int).clip(1)
    piece, rank = spread(counts)
    share = (rank + 0.5) / counts[piece]
    earth = start[piece] + share[:, None] * (end - start)[piece]
    height_m = (pieces.top_m[:, 0] - pieces.depth_m)[piece] + share * rise_m[piece]
    return pieces.owner[piece], earth, height_m, pieces.stated_m.mean(axis=1)[piece]
