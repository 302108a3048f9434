"""The ways in which one antenna may be used: each of its bands, with each duty."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.amateur import BAND_EDGES_MHZ, MODE_DUTIES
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
        powers_w = [watts] if self.quantity == "power" else []
        if np.isnan(self.inventory.antennas.power_w[self.antenna]):
            powers_w.append(np.nan)
        return [self._with(power_w=each, eirp_w=watts * self.eirp_per_w, duty=duty) for each in powers_w]

    def _with(self, **values: float) -> Inventory:
        inventory = self.inventory
        values |= {"loss_db": self.loss_db, "spectrum": len(inventory.spectra)}
        columns = {name: getattr(inventory.antennas, name).copy() for name in values}
        for name, value in values.items():
            columns[name][self.antenna] = value
        return replace(
            inventory, antennas=replace(inventory.antennas, **columns), spectra=[*inventory.spectra, self.band]
        )
