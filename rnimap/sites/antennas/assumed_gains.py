"""The gain to assume for an antenna that states none."""

import numpy as np

from rnimap.common.arrays import Array, Floats, Mask
from rnimap.physics.aperture import implied_gain_ratio
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ, UNKNOWN_GAIN_RATIO
from rnimap.physics.patterns import SPHERE_SQUARE_DEG
from rnimap.readers.properties import PROPERTIES

_LARGE_WAVELENGTHS = 2.0
"""From this length on, even a plain column of dipoles has more gain than the default."""
_FAR_TOO_LOW = 0.25
"""A quarter of the gain halves the distance. No real dish is that much worse than its size implies."""


def implied_gains(columns: dict[str, Array], highest_mhz: Floats) -> Floats:
    """The greater of what both beamwidths and a dish's size imply. NaN where neither exceeds the default."""
    # As if no power went outside the main lobe, which errs high.
    from_beam = SPHERE_SQUARE_DEG / (columns["beamwidth_deg"] * columns["vertical_beamwidth_deg"])
    implied = np.minimum(np.fmax(from_beam, _dish_gains(columns, highest_mhz)), PROPERTIES["gain_ratio"].highest)
    return np.where(implied > UNKNOWN_GAIN_RATIO, implied, np.nan)


def _dish_gains(columns: dict[str, Array], highest_mhz: Floats) -> Floats:
    return implied_gain_ratio(np.where(columns["antenna_kind"] == "dish", columns["size_m"], np.nan), highest_mhz)


def outgrows_default_gain(columns: dict[str, Array], highest_mhz: Floats) -> Mask:
    """Where the size or the kind shows that the gain is well above the default."""
    is_large = columns["size_m"] * highest_mhz / LIGHT_SPEED_M_MHZ > _LARGE_WAVELENGTHS
    return np.asarray(is_large | (columns["antenna_kind"] == "dish") | (columns["antenna_kind"] == "panel"))


def outgrows_gain(columns: dict[str, Array], highest_mhz: Floats) -> Mask:
    """Where a dish's size shows that the gain is far too low."""
    return np.asarray(columns["gain_ratio"] < _FAR_TOO_LOW * _dish_gains(columns, highest_mhz))
