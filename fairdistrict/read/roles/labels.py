"""Which column of a file labels its rows with their districts or communities.

A name such as DISTRICT settles it. Otherwise it depends on what the rows are. Where each is a whole district, its
name or number is the label. Where they are precincts, their own names are no use: the label is a column that gathers
them into groups. If two columns would give different answers, the user is asked.
"""

import re
from collections.abc import Sequence

import pandas as pd

from fairdistrict.caching import cached_property
from fairdistrict.errors import InputError, listing
from fairdistrict.read.columns import county_columns, matching, named, plain
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table, as_names

UNASSIGNED = r"(?i)(zz+|-1|unassigned|.* not defined)?"
"""Blank, the Census Bureau's ZZ and "Districts not defined", and Districtr's -1."""

_NEVER_A_LABEL = re.compile(
    r"shape.*|.*(area|length|perimeter|colou?r|opacity|pop|population|vap|votes?|geometry).*|(stroke|fill).*"
    r"|(aland|awater|intpt|label[xy]|state|county|cnty|tract|blkgrp|mtfcc|funcstat|lsad|vtdi|boundary|style).*"
    r"|lon|lat|longitude|latitude|x|y|description|.*(date|year)|(created|updated).*"
)
_ROW_NUMBER = re.compile(r"(feature|object|cartodb|ogcf|f|o|g|row)?id\d?|index|column1")
_SMALL_AREA_COLUMN = re.compile(r"(vtd(st)?|precinct(id|name)?|tractce|blkgrpce|blockce)\d*")
_SMALL_AREA_NAME = r"(?i)\b(?:precinct|pct|vtd|voting district|tract|block)\b"
_MOST_CHARACTERS = 120


def natural(label: str) -> tuple[list[str], str]:
    """Sorts labels as people do: 2 before 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", label)], label


def district_column(table: Table, choice: SideFile, ids: str | None, are_units: bool) -> str | None:
    """The column of districts, or None if the file has only shapes.

    ``ids`` is the column of units' ids, if rows are matched by it. ``are_units`` says that rows are no districts.
    """
    columns = _Columns(table, choice, ids)
    if choice.column:
        return columns.asked_for()
    # Districtr adds its column to a state's own file, which has the districts of today beside it.
    found = columns.districtrs or columns.named_as("district") or columns.named_as("district_like")
    if found:
        return columns.only(found)
    return columns.unnamed(are_units, ("name", "id"))


def community_column(table: Table, choice: SideFile, ids: str | None, are_units: bool) -> str | None:
    """The column of communities' names, or None if the file has nothing to call them by."""
    columns = _Columns(table, choice, ids)
    if choice.column:
        return columns.asked_for()
    # Someone may have drawn a single community, so here one value throughout is no objection.
    telling = columns.filled(matching(columns.all, "communities"))
    if not (columns.districtrs or ids):
        telling = [column for column in telling if column in columns.varying]
    counties = county_columns(telling)
    found = [column for column in telling if column not in counties] or columns.districtrs
    if found:
        return found[0]
    if ids and len(columns.varying) == 1:
        return columns.varying[0]
    if are_units or columns.look_like_small_areas():
        groups = columns.grouping()
        if groups or counties or ids:
            return columns.only(matching(groups, "name") or groups or counties or columns.named_as("name"))
    names = columns.named_as("name") or counties or columns.named_as("district") or columns.named_as("district_like")
    # Of several names, such as a neighborhood's and its borough's, the finest is the polygons' own.
    if names:
        return max(names, key=columns.distinct)
    if columns.could_label(columns.varying):
        return columns.unnamed(False, ("id",))
    return next(iter(columns.filled(matching(columns.all, "name")) or columns.named_as("id")), None)


class _Columns:
    """A table's columns, sorted by what their values allow them to be."""

    def __init__(self, table: Table, choice: SideFile, ids: str | None) -> None:
        self.table, self.choice = table, choice
        self.all = [column for column in table.frame.columns if column != ids]
        self._texts: dict[str, pd.Series] = {}

    @cached_property
    def varying(self) -> list[str]:
        """One value throughout, such as the state's name, labels nothing unless there is no other column."""
        filled = self.filled(self.all)
        return [column for column in filled if self.distinct(column) > 1] or filled

    @property
    def districtrs(self) -> list[str]:
        return self.filled([column for column in self.all if plain(column) == "districtr"])

    def text(self, column: str) -> pd.Series:
        if column not in self._texts:
            self._texts[column] = as_names(self.table.frame[column])
        return self._texts[column]

    def filled(self, columns: list[str]) -> list[str]:
        return [column for column in columns if (self.text(column) != "").any()]

    def distinct(self, column: str) -> int:
        return self.text(column).nunique()

    def asked_for(self) -> str:
        assert self.choice.column
        return named(self.all, self.choice.column, f"--{self.choice.kind}-column", self.table.name)

    def named_as(self, role: str) -> list[str]:
        """Columns that are named for a role and hold no measurements: DIST can be a distance."""
        by_name = [column for column in self.filled(matching(self.all, role)) if not self._is_measure(column)]
        found = [column for column in by_name if self.distinct(column) > 1 or column in self.varying]
        return found if role != "district_like" else self.could_label(found)

    def _is_measure(self, column: str) -> bool:
        return bool(self.text(column).str.fullmatch(r"-?\d+[.,]\d{2,}[1-9]\d*(e-?\d+)?").any())

    def could_label(self, columns: list[str]) -> list[str]:
        return [column for column in columns if self._could_label(column)]

    def _could_label(self, column: str) -> bool:
        is_prose = self.text(column).str.len().max() > _MOST_CHARACTERS
        is_excluded = _NEVER_A_LABEL.fullmatch(plain(column)) or self._is_measure(column)
        return not (is_prose or is_excluded)

    def _is_row_number(self, column: str) -> bool:
        text = self.text(column)
        if not (_ROW_NUMBER.fullmatch(plain(column)) and text.is_unique and text.str.fullmatch(r"\d+").all()):
            return False
        # A bare "id" that does not simply count the rows is somebody's own numbering.
        return plain(column) != "id" or max(map(int, text)) <= len(text)

    def grouping(self) -> list[str]:
        """Columns that could be labels, and give several rows the same one."""
        return [
            column
            for column in self.varying
            if self._could_label(column) and self.distinct(column) < len(self.table.frame)
        ]

    def look_like_small_areas(self) -> bool:
        """Whether the file's own names say that its rows are precincts, tracts or blocks."""
        if any(_SMALL_AREA_COLUMN.fullmatch(plain(column)) for column in self.varying):
            return True
        return any(self.text(column).str.contains(_SMALL_AREA_NAME).mean() > 0.5 for column in self.named_as("name"))

    def _numbers_groups(self, column: str) -> bool:
        """Whether a column counts 1, 2, 3 and so on, with several rows to each, as districts' numbers would."""
        labels = set(self.text(column).str.lstrip("0")) - {""}
        return labels == set(map(str, range(1, len(labels) + 1))) and 4 <= 2 * len(labels) <= len(self.table.frame)

    def unnamed(self, are_units: bool, roles: Sequence[str]) -> str | None:
        """The label, where no column's name says that it is one."""
        if not self.varying and not are_units:
            return None
        # The only column there is must be meant, unless it gives each of many units a name of its own.
        may_name_units = self.table.geometry is not None or (self.named_as("name") and len(self.table.frame) > 3)
        if len(self.varying) == 1 and not (are_units and may_name_units):
            return self.varying[0]
        if are_units:
            return self.only(self.grouping())
        own = [column for role in roles for column in self.named_as(role) if not self._is_row_number(column)]
        groups = [column for column in self.grouping() if self._numbers_groups(column) and column not in own]
        if self.look_like_small_areas() and self.grouping():
            return self.only(groups or self.grouping())
        if own:
            names = [column for column in own if column in self.named_as("name")]
            return self.only((names or own) + groups)
        # A feature's number is the last resort, since a district can be drawn as several features.
        numbers = [column for column in self.varying if self._is_row_number(column)]
        others = [column for column in self.varying if column not in numbers and self._could_label(column)]
        if self.choice.kind == "community" and not self.grouping():
            return max(others or numbers, key=lambda column: not self.text(column).str.isdigit().all())
        return self.only(others or numbers[:1]) if others or numbers else None

    def only(self, found: list[str]) -> str:
        """The first of some columns, provided that they all spell out one and the same division."""
        divisions = {pd.factorize(self.text(column))[0].tobytes() for column in found}
        if len(divisions) != 1:
            what = "communities" if self.choice.kind == "community" else "districts"
            if self.all and not self.varying:
                raise InputError(f"{self.table.name} has no {what}: {listing(self.all)} is blank. Fill it in.")
            raise InputError(
                f"Which column of {self.table.name} holds the {what}? Give --{self.choice.kind}-column one of: "
                f"{listing(found or self.all, 40) or 'none, so add one'}."
            )
        return found[0]
