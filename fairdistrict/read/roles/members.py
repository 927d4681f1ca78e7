"""Which units each row of a plan's or communities' file is about: those it names by id, or those inside its shape."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import matching
from fairdistrict.read.formats.files import open_file
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.roles.assignments import IdMatcher
from fairdistrict.read.roles.ids import id_text
from fairdistrict.read.roles.locations import has_shapes, polygon_rows
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table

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
    matcher = IdMatcher(units)
    opened = open_file(choice.source, choice.opening)
    table = matcher.table(opened, list(choice.opening.named)) if isinstance(opened, Rows) else opened
    if has_shapes(table) and polygon_rows(table).any():
        column = _column_of_units_ids(table, matcher)
        if column is None:
            return ByShape(*choice.polygons_and_units(units, table))
        return ById(table, matcher, column)
    if not len(table.frame.columns):
        raise InputError(f"{table.name} holds no polygons, and no ids. Give each feature the id of its unit.")
    return ById(table, matcher, matcher.id_column(table))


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
