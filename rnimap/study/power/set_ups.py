"""The ways in which one antenna may be used: each of its bands, with each duty."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.amateur import BAND_EDGES_MHZ, MODE_DUTIES
from rnimap.common.arrays import Mask
from rnimap.common.quantities import Spectrum, spectrum_text
from rnimap.physics.formula import EIRP_PER_ERP
from rnimap.sites.antennas.feeders import feeder_losses_db
from rnimap.sites.inventory import Inventory

_BAND_NAMES: dict[Spectrum, str] = {(edges,): name for name, edges in BAND_EDGES_MHZ.items()}
_SHARED_WITH_NETWORKS = ("33cm", "13cm", "9cm", "6cm")
"""Mobile networks and Wi-Fi use these too, so a frequency there does not show an amateur."""


def band_label(band: Spectrum) -> str | None:
    """As `frequency_mhz` would take it: "2m", "14.2" or "791-821". None for an unknown frequency."""
    return _BAND_NAMES.get(band) or spectrum_text(band) or None


def bands_of(inventory: Inventory, antenna: int) -> list[Spectrum]:
    return [(each,) for each in inventory.spectra[inventory.antennas.spectrum[antenna]]] or [()]


def joined_with(inventory: Inventory, antenna: int) -> Mask:
    """This antenna, and the bands that "+" joins to it. Their file has one power for all, so they change together."""
    record, band_rank = inventory.antennas.record, inventory.records.band_rank
    original = record if band_rank is None else record - band_rank[record]  # each copy follows its original
    return np.asarray(original == original[antenna])


def is_amateur(band: Spectrum) -> bool:
    own = [edges for name, edges in BAND_EDGES_MHZ.items() if name not in _SHARED_WITH_NETWORKS]
    return band in _BAND_NAMES or any(first <= low and high <= last for low, high in band for first, last in own)


def duties_of(inventory: Inventory, antenna: int) -> list[float]:
    """Its own and, for an amateur, those of all the modes. The greatest comes first."""
    of_modes = MODE_DUTIES.values() if any(map(is_amateur, bands_of(inventory, antenna))) else ()
    return sorted({float(inventory.antennas.duty[antenna]), *of_modes}, reverse=True)


@dataclass(frozen=True)
class SetUp:
    """One antenna on one band. Its powers are counted in `quantity`, which is how its file states them."""

    inventory: Inventory
    antenna: int
    band: Spectrum
    quantity: str
    """"power" at the transmitter, or else "eirp" or "erp" if nothing says what the transmitter gives."""
    stated_w: float
    loss_db: float
    eirp_per_w: float

    @classmethod
    def of(cls, inventory: Inventory, antenna: int, band: Spectrum) -> "SetUp":
        row = inventory.antennas.take(np.array([antenna]))
        eirp_w, power_w, gain_ratio = row.eirp_w.item(), row.power_w.item(), row.gain_ratio.item()
        loss_db = row.loss_db.item()
        if loss_db > row.stated_loss_db.item():
            on_this_band_db = feeder_losses_db(row.feeder, row.feeder_m, np.array([band[0][0]]))
            loss_db = (row.stated_loss_db + on_this_band_db).item()
        if np.isnan(power_w) and np.isnan(gain_ratio):
            is_erp = inventory.records.has("erp_w")[inventory.record_owner == antenna].any()
            quantity, eirp_per_w = ("erp", EIRP_PER_ERP) if is_erp else ("eirp", 1.0)
            return cls(inventory, antenna, band, quantity, eirp_w / eirp_per_w, loss_db, eirp_per_w)
        if np.isnan(power_w):
            eirp_per_w = gain_ratio * 10 ** (-loss_db / 10)
            return cls(inventory, antenna, band, "power", eirp_w / eirp_per_w, loss_db, eirp_per_w)
        # With no gain, the EIRP is the file's own figure, and no loss of ours may lower it.
        further_db = 0.0 if np.isnan(gain_ratio) else loss_db - row.loss_db.item()
        return cls(inventory, antenna, band, "power", power_w, loss_db, eirp_w / power_w * 10 ** (-further_db / 10))

    def inventories(self, watts: float, duty: float) -> list[Inventory]:
        """The inventory with this set-up, once for each way in which the user may write the new power.

        A file that gives an EIRP and a gain may keep to its EIRP, or state the power instead. The bounds on small
        antennas and dishes differ between the two.
        """
        ways = [True] if self.quantity == "power" else []
        if np.isnan(self.inventory.antennas.power_w[self.antenna]):
            ways.append(False)
        return [self._with(watts, duty, states_power) for states_power in ways]

    def _with(self, watts: float, duty: float, states_power: bool) -> Inventory:
        inventory = self.inventory
        changed = ("power_w", "eirp_w", "duty", "loss_db", "spectrum")
        antennas = replace(inventory.antennas, **{name: getattr(inventory.antennas, name).copy() for name in changed})
        for each in np.flatnonzero(joined_with(inventory, self.antenna)).tolist():
            has_own_loss = states_power and each != self.antenna
            set_up = SetUp.of(inventory, each, inventory.spectra[antennas.spectrum[each]]) if has_own_loss else self
            antennas.power_w[each] = watts if states_power else np.nan
            antennas.eirp_w[each] = watts * set_up.eirp_per_w
            antennas.duty[each] = duty
        antennas.loss_db[self.antenna] = self.loss_db
        antennas.spectrum[self.antenna] = len(inventory.spectra)
        return replace(inventory, antennas=antennas, spectra=[*inventory.spectra, self.band])
