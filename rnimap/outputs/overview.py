"""The short table of sites: reaches, areas, what summing added, and clearances."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Indices
from rnimap.common.language import Language
from rnimap.study.figures.site_figures import site_figures, summing_added_m2
from rnimap.study.study import Study

MOST_SITES = 20


@dataclass(frozen=True)
class SiteRow:
    site: str
    antennas: int
    level: str
    reach_m: float
    """How far the zone as drawn reaches from the site's structure; 0 where there is none."""
    distance_m: float
    """Of its strongest antenna alone."""
    area_m2: float
    summing_added_m2: float
    summed_reach_m: float | None
    """The reach again, set only when summing enlarged the zone."""
    clearance_m: float | None
    """Set when the zone does not reach the heights asked for."""
    shared_with: int
    """How many other sites take part in the zone. The reach and the area then take in their share of it."""

    def remark(self, words: Language) -> str:
        """What a reader needs beside the reach, with no full stop."""
        if self.clearance_m is not None:
            return words.say("site.clear", clearance=words.down(self.clearance_m))
        shared = words.say("site.shared", count=self.shared_with) if self.shared_with else ""
        return ". ".join(filter(None, [shared, self._summing(words)]))

    def _summing(self, words: Language) -> str:
        if not self.summing_added_m2:
            return ""
        alone_m2 = self.area_m2 - self.summing_added_m2
        if alone_m2 < 1e-6 * self.area_m2:
            return words.say("site.only_summed")
        percent = words.fixed(100 * self.summing_added_m2 / alone_m2, 0)
        return words.say("site.enlarged", area=words.up(self.summing_added_m2), percent=percent)


def site_rows(study: Study, most: int = MOST_SITES) -> list[tuple[int, SiteRow]]:
    """A row for each level of each site or, past `most`, of those with the largest zones."""
    inventory, levels = study.inventory, study.settings.levels
    figures = [site_figures(study, level) for level in levels]
    sites: Indices = np.flatnonzero(study.shown_sites)
    if len(sites) > most:
        sites = sites[np.lexsort((-figures[0].distance_m[sites], -figures[0].area_m2[sites]))[:most]]
    antennas, rows = np.bincount(inventory.antennas.site_index), []
    for level, each in zip(levels, figures, strict=True):
        reach_m, clearance_m = each.reaches_m(sites).tolist(), each.clearances_m(sites).tolist()
        added_m2 = summing_added_m2(study, level, sites).tolist()
        for position, site in enumerate(sites.tolist()):
            row = SiteRow(
                site=inventory.site_ids[site],
                antennas=int(antennas[site]),
                level=level.name,
                reach_m=reach_m[position],
                distance_m=float(each.distance_m[site]),
                area_m2=float(each.area_m2[site]),
                summing_added_m2=added_m2[position],
                summed_reach_m=reach_m[position] if added_m2[position] else None,
                clearance_m=None if np.isnan(clearance_m[position]) else clearance_m[position],
                shared_with=len(each.sharers(site)),
            )
            rows.append((position, site, row))
    return [(site, row) for _, site, row in sorted(rows, key=lambda entry: entry[0])]
