"""Bands joined by "+", which emit together, each at the stated power. Each becomes an antenna of its own."""

from typing import Any

import numpy as np
import pandas as pd

from rnimap.common.quantities import JoinedBands, spectrum_text
from rnimap.readers.properties import POWERS
from rnimap.sites.antennas.grouping import Grouping, group_records
from rnimap.sites.antennas.naming import unused_label
from rnimap.sites.records import Records


def group_by_band(records: Records, defaults: dict[str, Any]) -> tuple[Records, Grouping]:
    """Group the records into antennas, after repeating an antenna's records for each of its further bands."""
    has_default_power = any(name in defaults for name in POWERS) or (
        records.system_gives_power and "system" in defaults
    )
    earlier_faults = list(records.faults)
    grouping = group_records(records, has_default_power)
    joined = _joined_bands(records, grouping, defaults.get("frequency_mhz"))
    if not joined:
        return records, grouping
    records.faults = earlier_faults  # grouping again finds the others again

    # What the whole site shares is not repeated: it will serve the new antennas too.
    links = np.isin(grouping.link_antenna, list(joined)) & (grouping.owner[grouping.link_record] >= 0)
    copies = [
        (record, antenna, rank)
        for record, antenna in zip(grouping.link_record[links], grouping.link_antenna[links], strict=True)
        for rank in range(1, len(joined[antenna].bands))
    ]
    labels = _labels(records, grouping, joined)

    # Each copy goes right after its original, so that it stays in the same table.
    source = np.append(np.arange(len(records)), [record for record, _, _ in copies]).astype(int)
    order = np.argsort(source, kind="stable")
    ids = [*records["antenna"], *(labels[antenna, rank] for _, antenna, rank in copies)]
    ranks = np.append(np.zeros(len(records), dtype=int), [rank for _, _, rank in copies])

    repeated = records.repeated(source[order])
    repeated.add_property("antenna")
    repeated.values["antenna"][:] = np.array(ids, dtype=object)[order]
    repeated.band_rank = ranks[order].astype(int)
    return repeated, group_records(repeated, has_default_power)


def _joined_bands(records: Records, grouping: Grouping, default: Any) -> dict[int, JoinedBands]:
    """The joined bands of each antenna that has some. A frequency wins over a band, and a band over the default."""
    spectra: dict[int, Any] = {}
    sources = (records["band"], records["frequency_mhz"])
    if not any(isinstance(each, JoinedBands) for each in (default, *pd.unique(np.concatenate(sources)))):
        return {}
    for column in sources:
        given = pd.notna(column)[grouping.link_record]
        pairs = zip(grouping.link_antenna[given].tolist(), column[grouping.link_record[given]], strict=True)
        spectra |= dict(pairs)
    stated = {antenna: spectra.get(antenna, default) for antenna in range(len(grouping.main_record))}
    return {antenna: spectrum for antenna, spectrum in stated.items() if isinstance(spectrum, JoinedBands)}


def _labels(records: Records, grouping: Grouping, joined: dict[int, JoinedBands]) -> dict[tuple[int, int], str | None]:
    """An id for each further band of each antenna. A row that is an antenna by itself needs none."""
    ids = records["antenna"]
    sites = records["site"]
    stands_alone = pd.isna(ids) & (records.are_powered() | records.are_radiators())
    taken: dict[str | None, set[str]] = {}
    for site, label in zip(sites, ids, strict=True):
        taken.setdefault(site, set()).add(label)
    labels: dict[tuple[int, int], str | None] = {}
    for antenna, spectrum in joined.items():
        main = grouping.main_record[antenna]
        for rank, band in enumerate(spectrum.bands[1:], 1):
            wish = f"{ids[main] or ''} {spectrum_text(band)} MHz".strip()
            labels[antenna, rank] = None if stands_alone[main] else unused_label(wish, taken[sites[main]])
    return labels
