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
from rnimap.sites.antennas.repeated_rows import Twins, find_twins
from rnimap.sites.columns.candidates import refuse_powerless
from rnimap.sites.records import Records

MOST_LINKS = 30_000_000


@dataclass(frozen=True)
class Grouping:
    owner: Indices
    """The antenna of each record; -1 where the record belongs to every antenna of its site."""
    main_record: Indices
    """For each antenna, the record that best stands for it."""
    link_record: Indices
    link_antenna: Indices
    twins: Twins

    def any_record(self, condition: Mask) -> Mask:
        """The antennas for which one of their records meets the condition."""
        return np.isin(np.arange(len(self.main_record)), self.link_antenna[condition[self.link_record]])


def group_records(records: Records, has_default_power: bool) -> Grouping:
    site, _ = pd.factorize(records["site"])
    label, _ = pd.factorize(records["antenna"])
    radiator = ~records.has("role") | (records["role"] == "radiator")
    active = records["radiating"] != "false"
    has_power = records.has(*POWERS)
    # A row with a frequency but no power is an antenna whose power was left out, not a shared structure.
    looks_like_antenna = radiator & active & records.has("frequency_mhz", "gain_ratio", "nec_model", "pattern")
    alone = (label < 0) & (has_power | looks_like_antenna)
    loose = (label < 0) & ~alone
    bare_site = (site < 0) | ~np.isin(site, site[~loose])
    whole_site = np.zeros(len(records), dtype=bool)
    if has_default_power:
        alone |= loose & bare_site & active & (radiator | ((site < 0) & (records["role"] == "mast")))
        whole_site = loose & ~alone & (site >= 0) & ~np.isin(site, site[alone | (label >= 0)])
    owned = np.flatnonzero((label >= 0) | alone | whole_site)
    scope = np.where(site < 0, -1 - records.table_index, site)  # ids without a site hold within one file
    identity = np.where(alone, -2 - np.arange(len(records)), label)
    owner = np.full(len(records), -1)
    owner[owned], count = number_rows(scope[owned], identity[owned])
    twins, by_id = find_twins(records, owner), owner.copy()
    separate = np.flatnonzero(twins.separate)
    further = separate[first_rows(by_id[separate], count)[by_id[separate]] != np.arange(len(separate))]
    identity[further] = -2 - further
    owner[owned], count = number_rows(scope[owned], identity[owned])
    # The other rows of an id that covers several emitters are a structure that they all share.
    structure = owned[~twins.separate[owned] & np.isin(by_id[owned], by_id[further])]

    rank = np.where(has_power, 0, np.where(radiator, 1, 2)) + 3 * ~active
    by_rank = owned[np.argsort(rank[owned], kind="stable")]
    main_record = by_rank[first_rows(owner[by_rank], count)]
    shared = np.flatnonzero((owner < 0) & (site >= 0))
    antennas_on_site = np.bincount(site[main_record] + 1, minlength=site.max(initial=0) + 2)[site[shared] + 1]
    if antennas_on_site.sum() + np.bincount(by_id[further], minlength=count)[by_id[structure]].sum() > MOST_LINKS:
        records.refuse([*shared, *structure][:1], "site", say("grouping.too_many_links", most=MOST_LINKS))
        return Grouping(owner, main_record, owned, owner[owned], twins)
    part, emitter = matches(by_id[structure], by_id[further])
    position, antenna = matches(site[shared], site[main_record])
    orphan = (owner < 0) & (active | ~records.are_areas())  # a passive polygon is a building
    orphan[shared[position]] = False
    refuse_powerless(records, np.flatnonzero(orphan & radiator & active))
    records.refuse(
        np.flatnonzero(orphan & ~(radiator & active)),
        "antenna",
        say("grouping.orphan"),
    )
    link_record = np.concatenate([owned, shared[position], structure[part]])
    link_antenna = np.concatenate([owner[owned], antenna, owner[further[emitter]]])
    return Grouping(owner, main_record, link_record, link_antenna, twins)
