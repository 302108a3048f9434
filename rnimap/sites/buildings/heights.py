"""How high each building is: the greatest height that its attributes show, or none where they leave a doubt."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Mask, Metres, group_max, group_min
from rnimap.sites.buildings.attributes import Attributes, Column
from rnimap.sites.buildings.roles import Resemblance, Role, key_of

STOREY_M = 3.0
"""A generous storey. It is also what a roof adds above its gutter, where the file does not say."""
_LOW_STOREY_M = 2.5
"""About the least that a storey measures, with its floor."""
_LEAST_HEIGHT_FROM_Z_M = 2.0
"""A polygon closer to its ground than this was drawn on the ground, and not at the roof."""
_ROUNDING_M = 0.5
"""Two figures for one height may differ by this much, since some files give whole metres."""

# Values on or beyond these ends are marks for no data, such as 0, 999 and -1000.
_HEIGHTS_M = (0, 999)
_STOREY_COUNTS = (0, 200)
_ELEVATIONS_M = (-500, 9000)
_NINES = (999, 9999, 99999)

_NUMERIC_ROLES = (
    Role.HEIGHT, Role.STOREYS, Role.ROOF_HEIGHT, Role.ROOF_STOREYS,
    Role.GROUND_ELEVATION, Role.GUTTER_ELEVATION, Role.RIDGE_ELEVATION,
)  # fmt: skip
_FRENCH_REGISTER_KEY = re.compile(
    r"cleabs|precalti|precisionalti.*|originbat|originedu.*|z(min|max)(sol|toit)|altitude(m(in|ax)imale.*|s|sol)"
    r"|nbetages|nombrede(tages)?|batiment(c|g|construction.*|groupe.*)|sgeom(cst|gro.*)|bdtopo.*|(identifiants|ids)?rnb(id)?"
)
"""Columns of BD TOPO and of the registers that are made from it (BDNB, RNB), whole or as a Shapefile cuts them."""
_FRENCH_REGISTER_ID = re.compile(r"BATIMENT\d")
_OSM_HEADER = re.compile(r"(?i).*:.*|osm_?(way_?)?id|building(_p.*|_l.*)?|(other_|all_)?tags")


@dataclass(frozen=True)
class BuildingHeights:
    """One entry for each row. NaN stands for unknown."""

    height_m: Metres
    least_height_m: Metres
    """How low the roof may be. It is less than `height_m` for a pitched roof, and for an estimate from storeys."""
    ground_elevation_m: Metres
    roof_elevation_m: Metres
    is_unreadable: Mask
    """A value could not be understood. It may have been the greatest, so the height is unknown."""
    doubts: dict[str, Mask]
    """For some unread columns, the rows whose height they put in doubt, which makes it unknown."""
    elevation_headers: list[str]
    """The columns that the elevations may come from."""


@dataclass(frozen=True)
class _Figures:
    """What the columns that are read say about each row: the greatest of each kind, but the lowest ground."""

    stated_m: Metres
    storeys: Floats
    roof_m: Metres
    """The height of the roof alone."""
    underside_m: Metres
    ground_m: Metres
    outline_elevation_m: Metres
    """That of the gutter, or the highest z of the shape."""
    ridge_elevation_m: Metres
    shape_height_m: Metres
    """From the lowest z of the shape to the highest."""

    @classmethod
    def of(cls, attributes: Attributes) -> "_Figures":
        def greatest(role: Role, ends: tuple[int, int]) -> Floats:
            return _extreme(attributes, attributes.with_role(role), ends, np.fmax)

        def height_m(in_metres: Role, in_storeys: Role) -> Metres:
            by_storeys_m = STOREY_M * greatest(in_storeys, _STOREY_COUNTS)
            return np.asarray(np.fmax(greatest(in_metres, _HEIGHTS_M), by_storeys_m))

        lowest_z_m, highest_z_m = _z_range_m(attributes)
        return cls(
            stated_m=greatest(Role.HEIGHT, _HEIGHTS_M),
            storeys=greatest(Role.STOREYS, _STOREY_COUNTS),
            roof_m=height_m(Role.ROOF_HEIGHT, Role.ROOF_STOREYS),
            underside_m=height_m(Role.UNDERSIDE_HEIGHT, Role.STOREYS_BELOW),
            ground_m=_extreme(attributes, attributes.with_role(Role.GROUND_ELEVATION), _ELEVATIONS_M, np.fmin),
            outline_elevation_m=np.fmax(greatest(Role.GUTTER_ELEVATION, _ELEVATIONS_M), highest_z_m),
            ridge_elevation_m=greatest(Role.RIDGE_ELEVATION, _ELEVATIONS_M),
            shape_height_m=highest_z_m - lowest_z_m,
        )

    @property
    def ridge_m(self) -> Metres:
        return _where(self.ridge_elevation_m > self.ground_m, self.ridge_elevation_m - self.ground_m)

    @property
    def outline_m(self) -> Metres:
        above_ground_m = self.outline_elevation_m - self.ground_m
        return _where(above_ground_m >= _LEAST_HEIGHT_FROM_Z_M, above_ground_m)

    @property
    def least_height_m(self) -> Metres:
        gutter_m = np.maximum(self.stated_m - np.nan_to_num(self.roof_m), 0)
        return np.asarray(np.fmin.reduce([gutter_m, self.outline_m, self.ridge_m, _LOW_STOREY_M * self.storeys]))


def building_heights(attributes: Attributes) -> BuildingHeights:
    figures = _Figures.of(attributes)
    counts_from_underside = _counts_from_underside(attributes)
    # A height cannot include an underside or a roof that is as great as itself.
    raised_m = np.where(counts_from_underside | (figures.underside_m >= figures.stated_m), figures.underside_m, 0)
    raised_m = np.nan_to_num(raised_m)
    left_out_roof_m = np.where(figures.roof_m > figures.stated_m, figures.roof_m, 0)
    measured_m = np.fmax(raised_m + figures.stated_m + left_out_roof_m, figures.outline_m)
    has_ridge = figures.ridge_m >= measured_m - _ROUNDING_M
    above_gutter_m = np.where(_stops_at_gutter(attributes) & ~has_ridge, STOREY_M, 0)
    by_storeys_m = raised_m + STOREY_M * figures.storeys + np.fmax(figures.roof_m, STOREY_M)
    height_m = np.fmax.reduce([measured_m + above_gutter_m, figures.ridge_m, by_storeys_m])
    # A shape need not reach down to the ground, so it can raise a height, but not give one.
    height_m = np.maximum(height_m, np.nan_to_num(figures.shape_height_m)).round(6)

    unread = _Unread(attributes)
    doubts = unread.doubts(figures, height_m, is_estimate=np.isnan(np.fmax(measured_m, figures.ridge_m)))
    needed = [*_NUMERIC_ROLES, *((Role.UNDERSIDE_HEIGHT, Role.STOREYS_BELOW) if counts_from_underside else ())]
    is_unreadable = _any(attributes, [column.is_unreadable for column in attributes.with_role(*needed)])
    is_known = ~_any(attributes, [np.isnan(height_m), is_unreadable, *doubts.values()])

    # A doubtful elevation is harmless here: a roof only ever counts at the higher of this and the ground's reading.
    other_elevation_m = np.fmax(figures.outline_elevation_m, unread.highest_elevation_m) + above_gutter_m
    roof_elevation_m = np.fmax.reduce([figures.ground_m + height_m, figures.ridge_elevation_m, other_elevation_m])
    elevations = attributes.with_role(Role.GROUND_ELEVATION, Role.GUTTER_ELEVATION, Role.RIDGE_ELEVATION)
    return BuildingHeights(
        height_m=_where(is_known, height_m),
        least_height_m=_where(is_known, figures.least_height_m),
        ground_elevation_m=figures.ground_m,
        roof_elevation_m=_where(is_known, roof_elevation_m),
        is_unreadable=is_unreadable,
        doubts=doubts,
        elevation_headers=[column.header for column in (*elevations, *unread.elevations)],
    )


class _Unread:
    """The columns that are not read, but whose names suggest that they bear on the height."""

    def __init__(self, attributes: Attributes) -> None:
        self._attributes = attributes
        self._columns = [column for column in attributes.with_role(None) if column.resemblance]
        kinds = (Resemblance.ELEVATION, Resemblance.ROOF_ELEVATION)
        self.elevations = [
            column for column in self._columns if column.resemblance in kinds and not np.isnan(column.numbers).all()
        ]
        self._elevations_m = [
            _where(each.numbers != 0, _within(each.numbers, _ELEVATIONS_M)) for each in self.elevations
        ]
        self.highest_elevation_m = np.fmax.reduce([np.full(len(attributes), np.nan), *self._elevations_m])

    def doubts(self, figures: _Figures, height_m: Metres, is_estimate: Mask) -> dict[str, Mask]:
        """The rows in which each column may give a truer height. `is_estimate` marks those that have only storeys."""
        doubts = {}
        for column in self._columns:
            values = _where((column.numbers > 0) & ~np.isin(column.numbers, _NINES), column.numbers)
            if column.resemblance is Resemblance.HEIGHT:
                doubts[column.header] = (values > height_m + _ROUNDING_M) | (is_estimate & ~np.isnan(values))
            elif column.resemblance is Resemblance.STOREYS:
                doubts[column.header] = STOREY_M * _within(values, _STOREY_COUNTS) > height_m
            elif column.resemblance is Resemblance.ROOF_ELEVATION:
                doubts[column.header] = is_estimate & ~np.isnan(values)

        # One elevation says nothing about a height, but the span between two does.
        top_m = np.fmax.reduce([self.highest_elevation_m, figures.outline_elevation_m, figures.ridge_elevation_m])
        bottom_m = np.fmin.reduce([figures.ground_m, *self._elevations_m])
        spans_more = top_m - bottom_m > height_m + _ROUNDING_M
        for column, elevation_m in zip(self.elevations, self._elevations_m, strict=True):
            doubts[column.header] = doubts.get(column.header, False) | (spans_more & ~np.isnan(elevation_m))

        is_open = ~np.isnan(height_m) & ~self._is_settled(figures.ground_m)
        return {header: rows & is_open for header, rows in doubts.items() if (rows & is_open).any()}

    def _is_settled(self, ground_m: Metres) -> Mask:
        """The rows whose height the user has pointed out with --column."""

        def is_given(role: Role) -> Mask:
            chosen = [column for column in self._attributes.with_role(role) if column.is_chosen]
            return _any(self._attributes, [column.numbers > 0 for column in chosen])

        return is_given(Role.HEIGHT) | (is_given(Role.RIDGE_ELEVATION) & ~np.isnan(ground_m))


def _counts_from_underside(attributes: Attributes) -> bool:
    """Overture measures a raised part from its own underside, and OSM from the ground. In doubt, take the higher."""
    is_overture = any(key_of(header) == "numfloors" for header in attributes.headers)
    return is_overture or not any(map(_OSM_HEADER.fullmatch, attributes.headers))


def _stops_at_gutter(attributes: Attributes) -> bool:
    """Whether the file comes from BD TOPO, whose heights and outlines leave out the roof."""
    has_its_column = any(_FRENCH_REGISTER_KEY.fullmatch(key_of(header)) for header in attributes.headers)
    first_cells = [cell for column in attributes.columns for cell in column.cells[:1]] + attributes.table.feature_ids[
        :1
    ]
    return has_its_column or any(isinstance(cell, str) and _FRENCH_REGISTER_ID.search(cell) for cell in first_cells)


def _z_range_m(attributes: Attributes) -> tuple[Metres, Metres]:
    """The lowest and highest z of each row's shape. A z of 0 stands for none."""
    table = attributes.table
    xyz, part = shapely.get_coordinates(table.parts, include_z=True, return_index=True)
    z_m = _within(xyz[:, 2], _ELEVATIONS_M)
    is_given = ~np.isnan(z_m) & (z_m != 0)
    row = table.part_row[part[is_given]]
    lowest_m = group_min(row, z_m[is_given], len(table))
    highest_m = group_max(row, z_m[is_given], len(table), -np.inf)
    return _where(np.isfinite(lowest_m), lowest_m), _where(np.isfinite(highest_m), highest_m)


def _extreme(attributes: Attributes, columns: list[Column], ends: tuple[int, int], choose: np.ufunc) -> Floats:
    """The greatest or least value of each row over these columns."""
    values = [_within(column.numbers, ends) for column in columns]
    return np.asarray(choose.reduce([np.full(len(attributes), np.nan), *values]))


def _any(attributes: Attributes, masks: list[Mask]) -> Mask:
    return np.asarray(np.logical_or.reduce([np.zeros(len(attributes), dtype=bool), *masks]))


def _within(values: Floats, ends: tuple[int, int]) -> Floats:
    return _where((values > ends[0]) & (values < ends[1]), values)


def _where(condition: Mask, values: Floats) -> Floats:
    return np.where(condition, values, np.nan)
