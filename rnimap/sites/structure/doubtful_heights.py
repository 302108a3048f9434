"""Heights that may be altitudes, and ground levels that cannot all be right. Their elements lose their heights.

An antenna of unknown height counts at every height, so this can only enlarge a zone. `--column` settles the doubt.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Mask, Metres, first_rows, group_max, norm
from rnimap.common.geodesy import to_earth
from rnimap.common.notes import Concern, Figure, Note
from rnimap.readers.properties.words import column_option, words_of
from rnimap.sites.columns.candidates import unused_columns
from rnimap.sites.columns.meanings import is_register
from rnimap.sites.columns.unused import columns_of_numbers, states_another_unit, with_samples
from rnimap.sites.records import Records
from rnimap.sites.structure.elements import Elements

MOST_HEIGHT_M = 700.0
"""The tallest radio mast ever built stood 646 m."""
_TALL_M = 100.0
_TALL_SHARE = 0.25
"""Where this share of a column is in doubt, so is the rest: the altitudes of a coast are small."""
_FROM_THE_GROUND = {"agl", "sol"}
_MOST_STEP_M = 20.0
"""The ground of one site may differ by this much, and by the distance between its points: a slope of 45°."""


def without_doubtful_heights(records: Records, elements: Elements) -> Elements:
    _, _, vertex_top_m, element = elements.vertices()
    top_m = group_max(elements.record[element], np.nan_to_num(vertex_top_m), len(records))
    doubtful = _on_doubtful_ground(records, elements)
    for table in range(len(records.tables)):
        rows = records.rows_of(table)
        if not records.is_chosen(table, "height_m"):
            like_altitudes = _beside_smaller_numbers(records, table)
            doubtful[rows] |= like_altitudes | _too_tall(records, table, np.where(like_altitudes, 0, top_m[rows]))
    lost = doubtful[elements.record]
    if not lost.any():
        return elements
    return replace(
        elements,
        geometry=np.where(lost, shapely.force_2d(elements.geometry), elements.geometry),
        base_m=np.where(lost, np.nan, elements.base_m),
        top_m=np.where(lost, np.nan, elements.top_m),
    )


def _beside_smaller_numbers(records: Records, table: int) -> Mask:
    """A height of hundreds of metres, beside a column that could be the true height or the ground's level."""
    rows = records.rows_of(table)
    header = records.header_of(table, "height_m")
    says_from_the_ground = header.strip().lower() == "height_m" or _FROM_THE_GROUND.intersection(words_of(header))
    if not header or says_from_the_ground or is_register(records.tables[table]):
        return np.zeros(rows.stop - rows.start, dtype=bool)
    height_m = records.greatest_heights_m()[rows]
    unused = unused_columns(records, table, rows)
    has_named_rival = any("agl" in words_of(name) for name in unused)  # then even a small height is in doubt
    is_tall = height_m >= (0 if has_named_rival else _TALL_M)
    if not is_tall.any():
        return is_tall

    cells = {name: column[is_tall] for name, column in unused.items()}
    rivals = {
        name: cells[name]
        for name, numbers in columns_of_numbers(cells).items()
        if ((numbers > 0) & (numbers < height_m[is_tall])).any() and not states_another_unit(name, ["length"])
    }
    above_ground_m = (height_m - records["ground_elevation_m"][rows])[is_tall]
    if ((above_ground_m >= 0) & (above_ground_m < _TALL_M) & (above_ground_m < height_m[is_tall] / 2)).all():
        rivals[records.header_of(table, "ground_elevation_m")] = records["ground_elevation_m"][rows][is_tall]
    if not rivals:
        return np.zeros_like(is_tall)
    _warn(records, table, "height_may_be_altitude", height_m[is_tall], Concern.HEIGHTS, columns=with_samples(rivals))
    is_given = np.isfinite(height_m)
    return is_given if is_tall.sum() >= _TALL_SHARE * is_given.sum() else is_tall


def _too_tall(records: Records, table: int, top_m: Metres) -> Mask:
    too_tall = top_m > MOST_HEIGHT_M
    if not too_tall.any():
        return too_tall
    _warn(records, table, "height_too_great", top_m[too_tall], None)
    return top_m > 0 if too_tall.sum() >= _TALL_SHARE * (top_m > 0).sum() else too_tall


def _warn(records: Records, table: int, key: str, heights_m: Metres, concern: Concern | None, **more: str) -> None:
    header = records.header_of(table, "height_m") or "height_m"
    about = {"file": records.tables[table].file, "column": header, "value": Figure(heights_m[0])}
    records.notes.append(Note(key, {**about, **more}, True, concern))


def _on_doubtful_ground(records: Records, elements: Elements) -> Mask:
    """The records of a site whose ground levels are too far apart, as when one is in feet or stands for "unknown"."""
    ground_m = records["ground_elevation_m"]
    is_settled = np.array([records.is_chosen(table, "ground_elevation_m") for table in range(len(records.tables))])
    # An `elements` layer gives a ground of 0 to say that its z are heights.
    is_datum = (ground_m[elements.record] == 0) & shapely.has_z(elements.geometry)
    stated = elements.take(np.isfinite(ground_m[elements.record]) & ~is_datum)
    if len(stated) < 2:
        return np.zeros(len(records), dtype=bool)
    lon, lat = shapely.get_coordinates(shapely.centroid(stated.geometry)).T
    site_ids = records["site"][stated.record]
    site, sites = pd.factorize(np.where(pd.isna(site_ids), lon + 1j * lat, site_ids))
    first = first_rows(site, len(sites))[site]
    earth, level_m = to_earth(lon, lat), ground_m[stated.record]
    is_cliff = np.abs(level_m - level_m[first]) > _MOST_STEP_M + norm(earth - earth[first])
    is_cliff &= ~is_settled[records.table_index[stated.record]]
    for at in np.flatnonzero(is_cliff)[:1]:
        table = records.table_index[stated.record[at]]
        header = records.header_of(table, "ground_elevation_m")
        about = {"file": records.tables[table].file, "column": header, "one": Figure(level_m[first[at]])}
        about |= {"other": Figure(level_m[at]), "use": column_option("ground_elevation_m", header)}
        records.notes.append(Note("ground_in_doubt", dict(about), True, Concern.HEIGHTS))
    return np.isin(np.arange(len(records)), stated.record[np.isin(site, site[is_cliff])])
