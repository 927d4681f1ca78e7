"""Which units each row of a plan's or communities' file is about: those it names by id, or those inside its shape."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import matching
from fairdistrict.read.formats.files import open_file
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.assignments import IdMatcher
from fairdistrict.read.roles.ids import id_text, join_census_codes
from fairdistrict.read.roles.locations import has_shapes, locate, polygon_rows
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table

_SAME_PLACE = 1e-5
"""Degrees, about a meter."""
_SHORTEST_SURE_ID = 5
"""Districts are numbered 1, 2, 3, and so are some units. Only a longer id shows that a polygon is a unit."""


@dataclass(frozen=True, eq=False)
class ById:
    table: Table
    matcher: IdMatcher
    column: str

    def no_match(self) -> InputError:
        theirs = listing(id_text(self.table.frame[self.column])[:2])
        return InputError(
            f"No id in {self.table.name} is a unit's, so it assigns no inhabited unit. The units' ids look like "
            f"{listing(self.matcher.units.ids[:2])}, and its {self.column!r} like {theirs}. Use a file with the "
            "units' ids, or one of polygons."
        )


@dataclass(frozen=True, eq=False)
class ByShape:
    table: Table
    unit: Ints
    row: Ints
    """Each unit with each polygon that holds its point."""

    @property
    def are_units(self) -> bool:
        """Whether the polygons are as small as the units, and so are no districts."""
        return len(self.row) > 3 and bool(np.bincount(self.row).max() == 1)


def open_members(units: Units, choice: SideFile) -> ById | ByShape:
    """The file of ``choice``, and how its rows lead to units."""
    members = _members(units, choice)
    if isinstance(members, ById):
        members.table.warnings += choice.ignored(f"the rows of {members.table.name} were matched by id", ["crs"])
    return members


def _members(units: Units, choice: SideFile) -> ById | ByShape:
    matcher = IdMatcher(units)
    needs_labels = choice.kind != "community"  # A bare list of ids is one community.
    opened = open_file(choice.source, choice.opening)
    table = matcher.table(opened, list(choice.opening.named), needs_labels) if isinstance(opened, Rows) else opened
    if has_shapes(table) and polygon_rows(table).any():
        column = _column_of_units_ids(table, matcher)
        if column is None:
            return ByShape(*choice.polygons_and_units(units, table))
        return ById(table, matcher, column)
    if not len(table.frame.columns):
        raise InputError(f"{table.name} holds no polygons, and no ids. Give each feature the id of its unit.")
    join_census_codes(table)
    column = matcher.id_column(table)
    has_points = table.geometry is not None and not shapely.is_missing(table.geometry).all()
    has_coordinates = all(matching(table.frame.columns, axis) for axis in ("lon", "lat"))
    if (has_points or has_coordinates) and not _holds_ids(table, column, matcher):
        return _by_point(units, table, choice)
    return ById(table, matcher, column)


def _holds_ids(table: Table, column: str, matcher: IdMatcher) -> bool:
    """A few values of any column can equal ids by chance, as districts 1 and 2 do those of numbered units."""
    ids = id_text(table.frame[column]).drop_duplicates()
    found = int(np.count_nonzero(matcher.rows(ids)[0] >= 0))
    is_named_so = bool(matching([column], "id")) and (found > 0 or ids.str.len().min() >= _SHORTEST_SURE_ID)
    return is_named_so or 2 * found > len(table.frame)


def _by_point(units: Units, table: Table, choice: SideFile) -> ByShape:
    """Points without ids stand for the units at the same places, or for the units whose polygons they are in."""
    locations = locate(table, ReadOptions(crs=choice.crs))
    table.frame = table.frame.drop(columns=list(locations.columns.values()))
    shapes = shapely.points(units.lon, units.lat) if units.polygons is None else units.polygons
    reach = _SAME_PLACE if units.polygons is None else 0
    row, unit = shapely.STRtree(shapes).query(shapely.points(locations.lon, locations.lat), "dwithin", distance=reach)
    if not len(row):
        raise InputError(f"{table.name} has neither the units' ids nor their places. Give each row its unit's id.")
    strays = ~np.isin(np.arange(len(table.frame)), row)
    table.warnings.append(f"{table.name} has no ids of the units, so its points were matched to them by place.")
    if strays.any():
        table.warnings.append(f"No unit is at the point of {table.where(strays)} of {table.name}.")
    return ByShape(table, unit, row)


def _column_of_units_ids(table: Table, matcher: IdMatcher) -> str | None:
    """Polygons that are the units themselves, or their blocks, are matched more surely by id than by place."""
    for column in matching(table.frame.columns, "id"):
        ids = id_text(table.frame[column])
        if ids.str.len().min() < _SHORTEST_SURE_ID:
            continue
        if (matcher.rows(ids)[0] >= 0).all() or _are_blocks_of(ids, matcher):
            return column
    return None


def _are_blocks_of(ids: pd.Series, matcher: IdMatcher) -> bool:
    length = len(matcher.units.ids[0])
    return bool(ids.str.fullmatch(r"\d{15}").all() and pd.Index(matcher.units.ids).isin(ids.str[:length]).all())
