"""What `transmitter` takes off each site's zone."""

import numpy as np

from rnimap.common.arrays import Indices, Mask, Metres, first_rows, group_max, group_sum
from rnimap.common.notes import Figure, Note
from rnimap.sites.antennas.radio import transmitter_groups
from rnimap.study.calculation import Calculation

NAMED_SITES = 5


def transmitter_notes(calculation: Calculation, shown_sites: Mask) -> list[Note]:
    """A note for each of the sites whose zone `transmitter` shrinks most.

    It gives the formula's distance for all the site's antennas on one spot, with and without their transmitters.
    """
    inventory = calculation.inventory
    group = transmitter_groups(inventory.antennas.site_index, inventory.antennas.transmitter)
    is_each_alone = group.max() + 1 == len(group)
    if not calculation.settings.summed or is_each_alone:
        return []
    grouped_m = _combined_m(calculation, group)
    summed_m = _combined_m(calculation, np.arange(len(group)))
    lowered = np.flatnonzero(shown_sites & (grouped_m < summed_m))
    lowered = lowered[np.argsort((grouped_m - summed_m)[lowered], kind="stable")]
    notes = []
    for site in lowered[:NAMED_SITES]:
        grouped, summed = (Figure(distance_m[site], round_up=True) for distance_m in (grouped_m, summed_m))
        values = {"site": inventory.site_ids[site], "grouped": grouped, "summed": summed}
        notes.append(Note("transmitter_effect", values))
    if len(lowered) > NAMED_SITES:
        notes.append(Note("transmitter_elsewhere", {"count": len(lowered) - NAMED_SITES}))
    return notes


def _combined_m(calculation: Calculation, group: Indices) -> Metres:
    """Each group counts by its strongest antenna. Heating adds in power, and stimulation in field."""
    inventory = calculation.inventory
    groups = int(group.max()) + 1
    distances = calculation.distances(calculation.settings.main_level)
    site = inventory.antennas.site_index[first_rows(group, groups)]
    sites = len(inventory.site_ids)
    heating_m2 = group_sum(site, group_max(group, distances.heating_m**2, groups), sites)
    stimulation_m = group_sum(site, group_max(group, distances.stimulation_m, groups), sites)
    return np.asarray(np.maximum(np.sqrt(heating_m2), stimulation_m))
