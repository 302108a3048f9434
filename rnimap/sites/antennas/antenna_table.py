"""The table of antennas: one row for each."""

from dataclasses import dataclass

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, Texts
from rnimap.readers.properties import ANTENNA_PROPERTIES

TYPICAL_EIRP = "typical_eirp"
TYPICAL_ANTENNA = "typical_antenna"
"""Marks that the EIRP rests on a typical power or gain, and that another value is typical."""
ASSUMABLE = (*ANTENNA_PROPERTIES, "height_m", TYPICAL_EIRP, TYPICAL_ANTENNA)
"""Bit n of an antenna's `assumed` column stands for the n-th of these."""


def assumed_bit(name: str) -> int:
    return 1 << ASSUMABLE.index(name)


@dataclass(frozen=True)
class Antennas(Columns):
    """Input properties keep their documented names. An absent number is NaN, and an absent text is None."""

    id: Texts
    name: Texts
    site_index: Indices
    record: Indices
    """The feature that best stands for the antenna."""
    lon: Floats
    lat: Floats
    flags: Indices
    """Bits of `Flag`."""
    assumed: Indices
    """Bits of `ASSUMABLE`."""

    eirp_w: Floats
    power_w: Floats
    gain_ratio: Floats
    loss_db: Floats
    """All of it: `stated_loss_db`, and that of the feeder."""
    stated_loss_db: Floats
    feeder: Texts
    feeder_m: Metres
    spectrum: Indices
    """Indexes the inventory's `spectra`."""
    k: Floats
    duty: Floats
    transmitter: Texts

    system: Texts
    service: Texts
    """What the table of typical values calls the system: see `SERVICES`. None where there is no system."""
    usual_eirp_w: Floats
    usual_tilt_deg: Floats
    """For the likely field, the median EIRP and the usual tilt. NaN unless the antenna has a typical one."""

    antenna_kind: Texts
    """One of "panel", "dish" and "small", or the user's own label."""
    size_m: Metres
    azimuth_deg: Floats
    steering_deg: Floats
    tilt_deg: Floats
    tilt_high_deg: Floats
    """A tilt runs from its plain column to this one. They are equal for a single value."""
    electrical_tilt_deg: Floats
    electrical_tilt_high_deg: Floats
    beamwidth_deg: Floats
    vertical_beamwidth_deg: Floats
    pattern: Texts
    pattern_angles: Texts
    """Which way the pattern file's horizontal angles run, seen from above. None covers both ways."""

    nec_model: Texts
    deck_height_m: Metres
    """How far the deck's origin is raised."""
    guy_bonding: Texts
    loss_ohm: Floats
    soil: Texts

    @property
    def has_typical_power(self) -> Mask:
        """Where the power or the gain is a typical one, so that the EIRP is not the operator's."""
        return (self.assumed & assumed_bit(TYPICAL_EIRP)) > 0

    @property
    def has_typical_values(self) -> Mask:
        """Where any value is a typical one."""
        return self.has_typical_power | ((self.assumed & assumed_bit(TYPICAL_ANTENNA)) > 0)
