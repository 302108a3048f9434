"""Seeded antennas of each family of references.

The rules were fitted on seeds under 400. The tables of margins use seeds from 400 up.
"""

import numpy as np
import references
import standing_references as standing
from references import PhasedArray

SHORT_WAVES_MHZ = (1.85, 3.65, 5.36, 7.1, 10.1, 14.2, 21.2, 28.5)


def column(rng):
    frequency_mhz = float(rng.choice([700, 900, 1800, 2600, 3500]))
    spacing_m = rng.uniform(0.6, 0.9) * 300 / frequency_mhz
    return references.column(int(rng.integers(4, 13)), spacing_m, frequency_mhz, rng.uniform(0, 10), rng.uniform(0, 8))


def active_panel(rng):
    return references.panel(_active_array(rng))


def dish(rng):
    return references.dish(rng.uniform(0.5, 1.8), rng.uniform(4000, 9000), rng.uniform(0, 15))


def yagi(rng):
    return references.yagi(
        int(rng.integers(2, 11)), float(rng.choice([14.2, 28.5, 50, 144, 432])), upright=rng.random() < 0.5
    )


def small(rng):
    kind = references.loop if rng.random() < 0.5 else references.whip
    return kind(rng.uniform(0.6, 1.6), float(rng.choice([3.6, 7.1, 14.2])))


IN_FREE_SPACE = {each.__name__: each for each in (column, active_panel, dish, yagi, small)}


def _active_array(rng):
    frequency_mhz = rng.uniform(3400, 3800)
    rows, rows_in_group = [(8, 1), (8, 2), (12, 2), (12, 3)][rng.integers(4)]
    return PhasedArray(
        rows,
        rng.uniform(0.55, 0.75) * 300 / frequency_mhz,
        frequency_mhz,
        electrical_tilt_deg=rng.choice([-5, 15, rng.uniform(-5, 15)]),
        tilt_deg=rng.choice([0, rng.uniform(0, 6)]),
        columns=8,
        steering_deg=rng.choice([0, 60, rng.uniform(-60, 60)]),
        rows_in_group=rows_in_group,
        slant_deg=rng.choice([0, 45]),
    )


def _band(rng, wavelengths, longest_m):
    """A frequency at which a wire of this many wavelengths fits a garden, and its length."""
    frequency_mhz = float(rng.choice([each for each in SHORT_WAVES_MHZ if 1.5 < wavelengths * 300 / each < longest_m]))
    return frequency_mhz, wavelengths * 300 / frequency_mhz


def _loading(rng):
    return {"coils": [(), (rng.uniform(0.1, 0.75),)][rng.integers(2)], "coil_q": rng.uniform(150, 500)}


def _dipole(rng, surface, wavelengths, **loading):
    """Level, or an inverted V."""
    frequency_mhz, length_m = _band(rng, wavelengths, 45)
    droop, tip_m = np.radians(rng.choice([0, rng.uniform(10, 45)])), rng.uniform(2.5, 9)
    east_m, apex_m = length_m / 2 * np.cos(droop), tip_m + length_m / 2 * np.sin(droop)
    path_m = [(-east_m, 0, tip_m), *([(0, 0, apex_m)] if droop else []), (east_m, 0, tip_m)]
    return standing.wire(path_m, frequency_mhz, "center", surface, **loading)


def _end_fed(rng, surface, wavelengths, **loading):
    frequency_mhz, length_m = _band(rng, wavelengths, 45)
    feed_m, slope = rng.uniform(1, 6), np.radians(rng.uniform(5, 35))
    path_m = [(0, 0, feed_m), (length_m * np.cos(slope), 0, feed_m + length_m * np.sin(slope))]
    return standing.wire(path_m, frequency_mhz, "end", surface, **loading)


def short_dipole(rng, surface):
    return _dipole(rng, surface, rng.uniform(0.08, 0.449), **_loading(rng))


def short_end_fed(rng, surface):
    return _end_fed(rng, surface, rng.uniform(0.1, 0.449), **_loading(rng))


def short_vertical(rng, surface):
    """On metal it stands on the ground, straight or as an inverted L. Over anything else it is raised on radials."""
    frequency_mhz, length_m = _band(rng, rng.uniform(0.04, 0.224), 30)
    if surface == "metal":
        height_m = rng.choice([length_m, min(max(rng.uniform(0.2, 0.7) * length_m, 2.5), 0.9 * length_m)])
        path_m = [(0, 0, 0), (0, 0, height_m), *([(length_m - height_m, 0, height_m)] if height_m < length_m else [])]
        return standing.wire(path_m, frequency_mhz, "base", surface, earth_ohm=rng.uniform(1, 20), **_loading(rng))
    foot_m, radial_m = rng.uniform(2.3, 5), rng.choice([length_m, rng.uniform(0.1, 0.25) * 300 / frequency_mhz])
    turns = np.linspace(0, 2 * np.pi, rng.integers(1, 5), endpoint=False)
    tips_m = [(radial_m * np.cos(turn), radial_m * np.sin(turn), foot_m) for turn in turns]
    path_m = [(0, 0, foot_m), (0, 0, foot_m + length_m)]
    return standing.wire(path_m, frequency_mhz, "base", surface, radials_m=tips_m, **_loading(rng))


def full_size_wire(rng, surface):
    """These keep the formula, so they show what can still exceed it."""
    return [_dipole, _end_fed][rng.integers(2)](rng, surface, 0.48)


def stacked_dipoles(rng, surface):
    return standing.stack(
        bays=int(rng.integers(2, 9)),
        spacing=rng.choice([1, rng.uniform(0.55, 1.3)]),
        elements=1,
        frequency_mhz=float(rng.choice([98, 145, 200, 435])),
        lowest_m=rng.uniform(5, 40),
        surface=surface,
        upright=rng.random() < 0.3,
        tilt_deg=rng.choice([0, rng.uniform(0, 4)]),
    )


def stacked_yagis(rng, surface):
    elements = int(rng.integers(2, 11))
    return standing.stack(
        bays=int(rng.integers(2, 5)),
        spacing=rng.uniform(0.7, 1 + elements / 6),
        elements=elements,
        frequency_mhz=float(rng.choice([50, 98, 145, 435])),
        lowest_m=rng.uniform(5, 25),
        surface=surface,
        upright=rng.random() < 0.3,
    )


def column_overhead(rng, surface):
    frequency_mhz = float(rng.choice([700, 900, 1800, 2600]))
    array = PhasedArray(
        int(rng.integers(4, 13)),
        rng.uniform(0.6, 0.9) * 300 / frequency_mhz,
        frequency_mhz,
        electrical_tilt_deg=rng.uniform(0, 10),
        tilt_deg=rng.choice([0, rng.uniform(0, 8)]),
        taper_db=rng.choice([0, rng.uniform(0, 8)]),
        slant_deg=rng.choice([0, 45]),
    )
    return standing.panel(array, array.size_m / 2 + rng.uniform(0.5, 6), surface)


def active_overhead(rng, surface):
    return standing.panel(_active_array(rng), rng.uniform(2.5, 12), surface)


WHERE_PEOPLE_STAND = {
    each.__name__: each
    for each in (
        short_dipole,
        short_end_fed,
        short_vertical,
        full_size_wire,
        stacked_dipoles,
        stacked_yagis,
        column_overhead,
        active_overhead,
    )
}
SOILS_AND_CONCRETE = ("poor", "average", "good", "concrete")
