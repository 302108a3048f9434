"""A place's share of the limit in the units that people act on: V/m and watts."""

import math
from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np

from rnimap.common.arrays import Floats
from rnimap.physics.formula import EIRP_PER_ERP
from rnimap.sites.inventory import Inventory

_NEARLY_ALL = 0.99
"""One value of the table is shown if it holds to within 1 %, which is about how finely a field is printed."""


class Basis(StrEnum):
    TABLE = auto()
    """The table's own value, which holds for the peak field."""
    MEAN = auto()
    """The table's own value, which holds for the field averaged over time."""
    EQUIVALENT = auto()
    """No single value holds, as when frequencies mix: this is the peak field at which the share would be 1."""


class FieldLimit(NamedTuple):
    v_m: float
    basis: Basis


class Power(NamedTuple):
    """The power of the antenna that adds most. `quantity` is "power", "eirp" or "erp", as its file states it."""

    quantity: str
    present_w: float
    clearing_w: float
    is_alone: bool
    """It is the run's only antenna. If not, every other antenna must be turned down in the same ratio."""


def peak_limit(field_v_m: float, share: float, tables_v_m: Floats) -> FieldLimit:
    """The limit to show beside a peak field. `tables_v_m` are the limits of the antennas that may count."""
    if not (0 < share < math.inf and field_v_m < math.inf):
        return FieldLimit(float(tables_v_m.min()), Basis.TABLE)
    equivalent_v_m = field_v_m / share
    nearest_v_m = float(tables_v_m[np.abs(tables_v_m - equivalent_v_m).argmin()])
    agrees_with_verdict = (field_v_m >= nearest_v_m) == (share >= 1)
    if agrees_with_verdict and math.isclose(nearest_v_m, equivalent_v_m, rel_tol=1 - _NEARLY_ALL):
        return FieldLimit(nearest_v_m, Basis.TABLE)
    return FieldLimit(equivalent_v_m, Basis.EQUIVALENT)


def with_averaging(limit: FieldLimit, parts: Floats, tables_v_m: Floats, duty: Floats) -> FieldLimit:
    """The table's own value in place of an equivalent limit, if the two differ only because of the duty.

    The arrays are of the main antennas, strongest first. `parts` are their shares of the sum.
    """
    if limit.basis is not Basis.EQUIVALENT or not (duty < 1).any():
        return limit
    has_one_limit = parts[tables_v_m == tables_v_m[0]].sum() >= _NEARLY_ALL
    return FieldLimit(float(tables_v_m[0]), Basis.MEAN) if has_one_limit and limit.v_m > tables_v_m[0] else limit


def clearing_power(inventory: Inventory, antenna: int, reduction_db: float) -> Power:
    antennas = inventory.antennas
    if not np.isnan(antennas.power_w[antenna]):
        quantity, present_w = "power", antennas.power_w[antenna]
    elif inventory.records.has("erp_w")[inventory.record_owner == antenna].any():
        quantity, present_w = "erp", antennas.eirp_w[antenna] / EIRP_PER_ERP
    else:
        quantity, present_w = "eirp", antennas.eirp_w[antenna]
    return Power(quantity, float(present_w), float(present_w * 10 ** (-reduction_db / 10)), len(inventory) == 1)
