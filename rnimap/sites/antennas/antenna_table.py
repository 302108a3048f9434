"""The table of antennas: one row for each."""

from dataclasses import dataclass

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, Texts
from rnimap.common.notes import Flag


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
    def has_default_gain(self) -> Mask:
        """Where nothing gives or implies a gain, so that it is the bare ratio of 3."""
        return (self.flags & Flag.GAIN_ASSUMED) > 0
