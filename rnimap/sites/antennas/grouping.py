"""Which features make up which antenna, and which antennas stand on which site."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rnimap.common.arrays import (
    Indices,
    Mask,
    first_rows,
    matches,
    number_rows,
)
from rnimap.common.language import say
from rnimap.readers.properties import POWERS
from rnimap.sites.antennas.repeated_rows import RepeatedRows, find_repeated_rows
from rnimap.sites.columns.candidates import refuse_powerless
from rnimap.sites.records import Records

MOST_LINKS = 30_000_000
"""Each takes some tens of bytes in several arrays, so this keeps a run within a few gigabytes."""
_NO_ID = _NO_ANTENNA = -1


@dataclass(frozen=True)
class Grouping:
    """A link says that a record is part of an antenna. A mast that a site shares has a link to each of its antennas."""

    owner: Indices
    """The antenna of each record; -1 where the record belongs to every antenna of its site."""
    main_record: Indices
    """For each antenna, the record that best stands for it."""
    link_record: Indices
    link_antenna: Indices
    repeats: RepeatedRows

    def any_record(self, condition: Mask) -> Mask:
        """The antennas for which one of their records meets the condition."""
        return np.isin(np.arange(len(self.main_record)), self.link_antenna[condition[self.link_record]])


def group_records(records: Records, has_default_power: bool) -> Grouping:
    """Apply the table "Which element belongs to which antenna" of docs/input.md, and refuse what belongs to none."""
    site, _ = pd.factorize(records["site"])
    owned, identity = _identities(records, site, has_default_power)
    scope = np.where(site == _NO_ID, -1 - records.table_index, site)  # ids without a site hold within one file

    def number_antennas() -> tuple[Indices, int]:
        owner = np.full(len(records), _NO_ANTENNA)
        owner[owned], count = number_rows(scope[owned], identity[owned])
        return owner, count

    # Where one id turns out to cover several emitters, each but the first gets an identity of its own.
    by_id, id_count = number_antennas()
    repeats = find_repeated_rows(records, by_id)
    separate = np.flatnonzero(repeats.separate)
    is_first = first_rows(by_id[separate], id_count)[by_id[separate]] == np.arange(len(separate))
    further = separate[~is_first]
    identity[further] = _own_identity(further)
    owner, count = number_antennas()
    main_record = _main_records(records, owned, owner, count)

    # Two kinds of record serve several antennas: those of a whole site, and the other rows of such an id.
    of_site = np.flatnonzero((owner == _NO_ANTENNA) & (site != _NO_ID))
    of_id = owned[~repeats.separate[owned] & np.isin(by_id[owned], by_id[further])]
    if _match_count(site[of_site], site[main_record]) + _match_count(by_id[of_id], by_id[further]) > MOST_LINKS:
        records.refuse([*of_site, *of_id][:1], "site", say("grouping.too_many_links", most=MOST_LINKS))
        return Grouping(owner, main_record, owned, owner[owned], repeats)
    site_part, site_antenna = matches(site[of_site], site[main_record])
    id_part, id_emitter = matches(by_id[of_id], by_id[further])
    link_record = np.concatenate([owned, of_site[site_part], of_id[id_part]])
    link_antenna = np.concatenate([owner[owned], site_antenna, owner[further[id_emitter]]])
    _refuse_orphans(records, link_record)
    return Grouping(owner, main_record, link_record, link_antenna, repeats)


def _are_active(records: Records) -> Mask:
    return np.asarray(records["radiating"] != "false")


def _identities(records: Records, site: Indices, has_default_power: bool) -> tuple[Indices, Indices]:
    """The records that belong to one antenna, and for every record a number that is equal within an antenna."""
    label, _ = pd.factorize(records["antenna"])
    is_radiator = records.are_radiators()
    is_active = _are_active(records)
    has_label = label != _NO_ID
    has_site = site != _NO_ID
    # A row with a frequency but no power is an antenna whose power was left out, not a shared structure.
    is_like_antenna = is_radiator & is_active & records.has("frequency_mhz", "gain_ratio", "nec_model", "pattern")
    stands_alone = ~has_label & (records.are_powered() | is_like_antenna)
    forms_site_antenna = np.zeros(len(records), dtype=bool)
    if has_default_power:
        # The default makes antennas on a site that has none: one of each radiator, or else one of all its structure.
        is_loose = ~has_label & ~stands_alone
        site_has_no_antenna = ~has_site | ~np.isin(site, site[~is_loose])
        is_lone_mast = ~has_site & (records["role"] == "mast")
        stands_alone |= is_loose & site_has_no_antenna & is_active & (is_radiator | is_lone_mast)
        forms_site_antenna = is_loose & ~stands_alone & has_site & ~np.isin(site, site[stands_alone | has_label])
    owned = np.flatnonzero(has_label | stands_alone | forms_site_antenna)
    return owned, np.where(stands_alone, _own_identity(np.arange(len(records))), label)


def _own_identity(record: Indices) -> Indices:
    """A number that no label has, and no other record."""
    return _NO_ID - 1 - record


def _main_records(records: Records, owned: Indices, owner: Indices, count: int) -> Indices:
    """Of each antenna's records, the first that has a power, or else that is a radiator. Passive ones come last."""
    rank = np.select([records.has(*POWERS), records.are_powered(), records.are_radiators()], [0, 1, 2], default=3)
    rank[~_are_active(records)] += 4
    by_rank = owned[np.argsort(rank[owned], kind="stable")]
    return by_rank[first_rows(owner[by_rank], count)]


def _match_count(left: Indices, right: Indices) -> int:
    """How many pairs `matches` would give, without making them."""
    ordered = np.sort(right)
    return int((np.searchsorted(ordered, left, side="right") - np.searchsorted(ordered, left)).sum())


def _refuse_orphans(records: Records, link_record: Indices) -> None:
    is_active = _are_active(records)
    is_building = ~is_active & records.are_areas()
    is_orphan = ~is_building
    is_orphan[link_record] = False
    lacks_only_power = is_orphan & records.are_radiators() & is_active
    refuse_powerless(records, np.flatnonzero(lacks_only_power))
    records.refuse(np.flatnonzero(is_orphan & ~lacks_only_power), "antenna", say("grouping.orphan"))
