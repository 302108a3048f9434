"""The `elements` layer, which holds all that is needed to draw the same zones again."""

import geopandas as gpd
import numpy as np
import shapely

from rnimap.common.arrays import (
    Array,
    Floats,
    Indices,
    Mask,
    Texts,
    first_rows,
)
from rnimap.common.notes import Flag
from rnimap.common.quantities import range_text
from rnimap.outputs.antimeridian import cut_at_antimeridian
from rnimap.outputs.frames import frame, per_range
from rnimap.readers.properties import ANTENNA_PROPERTIES, RANGES
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import ROLES, Elements, stated_ground_m

_POWER_COLUMNS = ("power_w", "gain_dbi", "eirp_w", "loss_db")
_RESTATED = ("erp_w", "gain_ratio", "band")
"""These are written as `eirp_w`, `gain_dbi` and `frequency_mhz`."""
_ELEMENT_RADIO = (
    *_POWER_COLUMNS,
    *(name for name in ANTENNA_PROPERTIES if name not in (*_POWER_COLUMNS, *_RESTATED)),
    "assumed",
)


def elements_layer(inventory: Inventory, antenna_columns: dict[str, Array], shown_sites: Mask) -> gpd.GeoDataFrame:
    elements, antenna = _element_rows(inventory, shown_sites)
    site = inventory.site_ids[inventory.antennas.site_index]
    owned = (antenna >= 0) & (inventory.record_owner[elements.record] >= 0)
    radio = antenna_columns | {"antenna": inventory.antennas.id, "loss_db": inventory.antennas.stated_loss_db}
    for name in ("gain_dbi", "eirp_w"):  # left empty, the gain is assumed again, and said so again
        radio[name] = np.where(inventory.antennas.flags & (Flag.GAIN_ASSUMED | Flag.GAIN_IMPLIED), np.nan, radio[name])
    radio |= {low: _range_column(radio[low], radio[high]) for low, high in RANGES.items()}
    columns = {
        "site": np.where(antenna >= 0, site[antenna], inventory.records["site"][elements.record]),
        "antenna": _only(owned, radio["antenna"][antenna]),
        "name": inventory.records["name"][elements.record],
        "role": np.array(ROLES, dtype=object)[elements.role],
        "radiating": elements.radiating,
        "generated": elements.generated,
        "height_m": elements.top_m,
        "base_height_m": elements.base_m,
        "ground_elevation_m": np.where(shapely.has_z(elements.geometry), 0.0, np.nan),
        "site_ground_m": stated_ground_m(inventory.records, elements),
    }
    columns |= {name: _only(owned, radio[name][antenna]) for name in _ELEMENT_RADIO}
    columns |= {
        name: _only(~elements.generated, inventory.records[name][elements.record]) for name in ("feed", "diameter_m")
    }
    return frame(columns, cut_at_antimeridian(elements.geometry))


def _element_rows(inventory: Inventory, shown_sites: Mask) -> tuple[Elements, Indices]:
    """The elements to write, each with an antenna that it is part of, or -1 for a building."""
    areas = inventory.passive_areas
    written = inventory.record_owner[inventory.elements.record[inventory.link_element]] >= 0
    written[first_rows(inventory.link_element, len(inventory.elements))] = True  # once, if the whole site shares it
    links = np.flatnonzero(written & shown_sites[inventory.antennas.site_index[inventory.link_antenna]])
    buildings = areas.take(~np.isin(areas.record, inventory.elements.record))
    elements = Elements.join([inventory.elements.take(inventory.link_element[links]), buildings])
    return elements, np.append(inventory.link_antenna[links], np.full(len(buildings), -1))


def _only(kept: Mask, values: Array) -> Array:
    return np.where(kept, values, None if values.dtype == object else np.nan)  # type: ignore[arg-type]


def _range_column(low: Floats, high: Floats) -> Floats | Texts:
    """Numbers, unless one of them is a range."""
    if not (low < high).any():
        return low
    return per_range(low, high, lambda *ends: None if np.isnan(ends[0]) else range_text(*ends))
