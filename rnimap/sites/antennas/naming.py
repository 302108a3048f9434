"""Ids for the sites and antennas that the file gives none."""

import numpy as np
import pandas as pd

from rnimap.common.arrays import Floats, Texts, first_rows, number_rows
from rnimap.sites.antennas.grouping import Grouping
from rnimap.sites.records import Records

_NUMBERED_IN_TURN = 20
"""Beyond "(20)" the number jumps ahead, or thousands of rows with one name would each try every number."""


def name_antennas(records: Records, grouping: Grouping, lon: Floats, lat: Floats) -> tuple[Texts, Texts]:
    """The site id and the antenna id of each antenna. Antennas on one spot that name no site share one."""
    site, antenna, name = (records[column][grouping.main_record] for column in ("site", "antenna", "name"))
    siteless = np.flatnonzero(pd.isna(site))
    spot, spot_count = number_rows(lon[siteless], lat[siteless])
    first_on_spot = siteless[first_rows(spot, spot_count)]
    taken = set(site)
    wishes = [(name[index] or "").strip() or antenna[index] or f"S{n}" for n, index in enumerate(first_on_spot, 1)]
    site[siteless] = np.array([unused_label(wish, taken) for wish in wishes], dtype=object)[spot]

    # Repeated rows share an id, and so may two files on one spot. Each needs its own, to be read back as it was.
    is_repeated = grouping.any_record(grouping.repeats.separate)
    wish = np.where(is_repeated, antenna, name)
    may_clash = np.union1d(siteless, np.flatnonzero(is_repeated))
    clashes = pd.DataFrame({"site": site[may_clash], "antenna": antenna[may_clash]}).duplicated().to_numpy()
    antenna[may_clash[clashes]] = None
    unnamed = np.flatnonzero(pd.isna(antenna))
    if len(unnamed):
        labels_by_site: dict[str, set[str]] = {}
        for own_site, label in zip(site, antenna, strict=True):
            labels_by_site.setdefault(own_site, set()).add(label)
        for index in unnamed:
            known = labels_by_site[site[index]]
            antenna[index] = unused_label((wish[index] or "").strip() or f"A{len(known)}", known)
    return site, antenna


def unused_label(wish: str, taken: set[str]) -> str:
    """The wish, or the wish with a number if that is taken. It is then added to `taken`."""
    label = wish
    number = 1
    while label in taken:
        number = number + 1 if number < _NUMBERED_IN_TURN else max(number + 1, len(taken))
        label = f"{wish} ({number})"
    taken.add(label)
    return label
