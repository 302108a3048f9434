"""The roofs that are drawn in the site files, and the footprints that they belong to."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rnimap.common.arrays import Indices, first_rows, group_max, group_min, number_rows
from rnimap.common.language import say
from rnimap.readers.table import cells
from rnimap.sites.buildings.building_table import Buildings
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import stated_ground_m

_LEAST_SHARED_AREA = 0.5
"""A roof and a footprint are one building if this share of the smaller one lies in the other."""
_HULL_MARGIN_DEG = 1e-7
"""About a centimetre, which gives an area to an outline that is flat."""


def drawn_roofs(inventory: Inventory) -> Buildings:
    """The passive polygons of the site files that have a height."""
    areas = inventory.passive_areas
    _, _, top_m, area = areas.vertices()
    highest_m = group_max(area, np.nan_to_num(top_m), len(areas))
    lowest_m = group_min(area, np.nan_to_num(top_m), len(areas))
    is_roof = highest_m > 0
    roofs = areas.take(is_roof)

    footprint = shapely.force_2d(roofs.geometry)
    is_broken = ~shapely.is_valid(footprint)
    footprint[is_broken] = shapely.buffer(shapely.convex_hull(footprint[is_broken]), _HULL_MARGIN_DEG)
    records = inventory.records
    names = [records["name"][row] or records["site"][row] for row in roofs.record]
    numbers = [say("footprints.unnamed", number=row + 1) for row in roofs.record]
    ground_m = stated_ground_m(records, roofs)
    return Buildings(
        footprint=footprint,
        name=cells([name or number for name, number in zip(names, numbers, strict=True)]),
        is_named=np.array([bool(name) for name in names], dtype=bool),
        height_m=highest_m[is_roof],
        least_height_m=lowest_m[is_roof],
        ground_elevation_m=ground_m,
        roof_elevation_m=ground_m + highest_m[is_roof],
        elevation_source=np.full(len(roofs), "ground_elevation_m", dtype=object),
    )


def as_whole_buildings(drawn: Buildings, from_files: Buildings) -> tuple[Buildings, Indices]:
    """Each drawn roof joined with the footprints under it, and which of the results each of the two belongs to.

    The indices are those of `drawn`, followed by those of `from_files`.
    """
    blocks = Buildings.join([drawn, from_files])
    if not (len(drawn) and len(from_files)):
        return blocks, np.arange(len(blocks))
    roof, footprint = shapely.STRtree(from_files.footprint).query(drawn.footprint, "intersects")
    above, below = drawn.footprint[roof], from_files.footprint[footprint]
    smaller_area = np.minimum(shapely.area(above), shapely.area(below))
    is_one = shapely.area(shapely.intersection(above, below)) >= _LEAST_SHARED_AREA * smaller_area
    links = coo_array((is_one[is_one], (roof[is_one], len(drawn) + footprint[is_one])), shape=(len(blocks),) * 2)
    building, count = number_rows(connected_components(links, directed=False)[1])

    # A building goes by the name in its file, or else by that of its roof, or else by its id in the file.
    is_drawn = np.arange(len(blocks)) < len(drawn)
    by_preference = np.lexsort((is_drawn, ~blocks.is_named))
    whole = blocks.take(by_preference[first_rows(building[by_preference], count)])
    for each in np.flatnonzero(np.bincount(building) > 1):
        whole.footprint[each] = shapely.union_all(blocks.footprint[building == each])
    with np.errstate(invalid="ignore"):  # the height of the whole is unknown if that of any block is
        height_m = group_max(building, blocks.height_m, count)
    return replace(whole, height_m=height_m), building
