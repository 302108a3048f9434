"""Ids for the sites and antennas that the file gives none."""

import numpy as np
import pandas as pd

from rnimap.common.arrays import Floats, Texts, first_rows, number_rows
from rnimap.sites.antennas.grouping import Grouping
from rnimap.sites.records import Records


def name_antennas(records: Records, grouping: Grouping, lon: Floats, lat: Floats) -> tuple[Texts, Texts]:
    """The site and antenna ids, made up where the file gives none. Antennas on one spot share a site."""
    site, antenna, name = (records[column][grouping.main_record] for column in ("site", "antenna", "name"))
    homeless = np.flatnonzero(pd.isna(site))
    spot, spots = number_rows(lon[homeless], lat[homeless])
    first = homeless[first_rows(spot, spots)]
    taken = set(site)
    hints = [(name[index] or "").strip() or antenna[index] or f"S{n}" for n, index in enumerate(first, 1)]
    site[homeless] = np.array([unused_label(hint, taken) for hint in hints], dtype=object)[spot]

    # Twins share an id, and so may two files on one spot. They must stay apart when the elements are read back.
    is_twin = grouping.any_record(grouping.twins.separate)
    wish, doubtful = np.where(is_twin, antenna, name), np.union1d(homeless, np.flatnonzero(is_twin))
    repeated = pd.DataFrame({"site": site[doubtful], "antenna": antenna[doubtful]}).duplicated().to_numpy()
    antenna[doubtful[repeated]] = None
    unnamed = np.flatnonzero(pd.isna(antenna))
    if len(unnamed):
        labels: dict[str, set[str]] = {}
        for own_site, label in zip(site, antenna, strict=True):
            labels.setdefault(own_site, set()).add(label)
        for index in unnamed:
            known = labels[site[index]]
            antenna[index] = unused_label((wish[index] or "").strip() or f"A{len(known)}", known)
    return site, antenna


def unused_label(wish: str, taken: set[str]) -> str:
    label, number = wish, 1
    while label in taken:
        number = number + 1 if number < 20 else max(number + 1, len(taken))
        label = f"{wish} ({number})"
    taken.add(label)
    return label
