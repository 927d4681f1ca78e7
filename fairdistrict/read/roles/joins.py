"""A second table's columns, added to the input's rows by id.

This happens before any column is given a role, so a file of bare shapes can get its people from a table. The input
keeps its own ids and locations, and whatever finds no partner on either side is reported.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.read import census
from fairdistrict.read.columns import lookup, matching, named, plain
from fairdistrict.read.formats.files import read_table
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.assignments import as_number, undressed
from fairdistrict.read.roles.ids import id_text, join_census_codes, refuse_rounded, row_ids
from fairdistrict.read.roles.locations import has_shapes
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table, as_text, distinct_names

CODE_COLUMNS = (("state", 2), ("county", 3), ("tract", 6), ("block group", 1), ("block", 4))
"""The Census Bureau's API gives an id in these parts, each with so many digits."""


@dataclass(frozen=True)
class Join:
    """What was added from which file, and what matched nothing."""

    name: str
    columns: tuple[str, ...]
    mismatches: tuple[str, ...]

    def explained(self, error: InputError) -> InputError:
        """A refusal of a joined column names the input's rows, in which nothing can be seen to be wrong."""
        blamed = [column for column in self.columns if repr(column) in str(error)]
        if not blamed:
            return error
        return InputError(" ".join([str(error), f"{blamed[0]!r} comes from {self.name}.", *self.mismatches]))


def scratch_copy(table: Table) -> Table:
    """A copy that readers may add columns and warnings to."""
    return replace(table, frame=table.frame.copy(deep=False), warnings=list(table.warnings))


def has_locations(table: Table, options: ReadOptions) -> bool:
    columns = list(table.frame.columns)
    has_longitude = lookup(columns, options.lon) if options.lon else matching(columns, "lon")
    return has_shapes(table) or bool(has_longitude)


def joined(table: Table, options: ReadOptions, choice: SideFile) -> tuple[Table, Join]:
    """The table with the other file's columns, blank where that has no row."""
    ids = row_ids(table, options)
    if ids is None:
        raise InputError(
            f"--join matches rows by id, and no id column was found in {table.name}. "
            f"Give --id one of: {listing(table.frame.columns, 40) or 'none'}."
        )
    with choice.explaining():
        other = read_table(choice.source, choice.opening)
    keys, units = _key_column(ids, other, choice)
    row_of_unit = _row_of_each_unit(len(ids), units, keys, other)

    added = other.frame.drop(columns=keys.name, errors="ignore").reindex(row_of_unit).reset_index(drop=True)
    notes = [*map(choice.in_own_terms, other.warnings), *_other_census(table, ids, other, keys)]
    added = _without_clashes(added, table, options, other.name, notes)
    result = replace(
        table,
        frame=pd.concat([table.frame, added], axis=1).set_axis(distinct_names([*table.frame, *added]), axis=1),
        # The delimiter is evidence of the decimal mark only if the two files do not disagree.
        delimiter=(other.delimiter or table.delimiter) if _agree(table.delimiter, other.delimiter) else None,
    )
    if other.geometry is not None and not has_locations(table, options):
        result.geometry, result.crs = np.array([*other.geometry, None])[row_of_unit], other.crs
    mismatches = _mismatches(ids[row_of_unit < 0], keys, units < 0, other)
    result.warnings = [*table.warnings, *mismatches, *notes]
    return result, Join(other.name, tuple(added.columns), tuple(mismatches))


def _agree(delimiter: str | None, other: str | None) -> bool:
    return delimiter == other or None in (delimiter, other)


def _positions(ids: pd.Series, keys: pd.Series) -> Ints:
    """For each key, the position of the id that it names, or -1. An id may be in another dress, or lack its zeros."""
    found = np.full(len(keys), -1)
    for spelled in (pd.Series.copy, undressed, as_number):
        known = pd.Series(np.arange(len(ids)), spelled(ids))
        known = known[~known.index.duplicated(keep=False) & (known.index != "")]
        missing = found < 0
        found[missing] = spelled(keys[missing]).map(known).fillna(-1)
        if (found >= 0).all():
            break
    return found


def _key_column(ids: pd.Series, other: Table, choice: SideFile) -> tuple[pd.Series, Ints]:
    """The other table's ids, and the unit that each of its rows belongs to.

    Counts can equal ids by chance, so a column that is named like an id is tried before the rest.
    """
    columns = list(other.frame.columns)
    if choice.column:
        rounds = [[named(columns, choice.column, "--join-column", other.name)]]
    else:
        by_name = [column for column in columns if plain(column) == plain(str(ids.name))] + matching(columns, "id")
        rounds = [list(dict.fromkeys(by_name)), [column for column in columns if column not in by_name]]
    if not choice.column and (_positions(ids, pd.Series(columns[:1], dtype="str")) >= 0).any():
        raise InputError(
            f"The first row of {other.name} is the unit {columns[0]!r}. Add a header that names its columns."
        )

    for tried in rounds:
        candidates = [id_text(other.frame[column]).rename(column) for column in tried]
        if tried is rounds[0] and not choice.column:
            candidates += _ids_in_parts(other)
        found = [_positions(ids, keys) for keys in candidates]
        counts = [len(np.unique(units[units >= 0])) for units in found]
        if max(counts, default=0) == 0:
            for keys in candidates if tried is rounds[0] else []:
                refuse_rounded(other, keys)
            continue
        best, *tied = (position for position, count in enumerate(counts) if count == max(counts))
        rivals = [candidates[position].name for position in tied if not np.array_equal(found[position], found[best])]
        if rivals and plain(str(candidates[best].name)) != plain(str(ids.name)):
            raise InputError(
                f"In {other.name}, either {candidates[best].name!r} or {rivals[0]!r} could hold the units' ids. "
                "Choose with --join-column."
            )
        if tried is not rounds[0]:
            other.warnings.append(f"The rows of {other.name} were matched to units by {candidates[best].name!r}.")
        refuse_rounded(other, candidates[best].where(found[best] < 0, ""))
        return candidates[best], found[best]

    likeliest = (rounds[0] or columns)[0]
    raise InputError(
        f"No row of {other.name} matches a unit. The units' ids look like {listing(ids[:2])}, and its {likeliest!r} "
        f"like {listing(as_text(other.frame[likeliest][:2]))}. Use a table of the same kind of unit, or choose the "
        "columns with --id and --join-column."
    )


def _ids_in_parts(other: Table) -> list[pd.Series]:
    """The Census ids of a table that has a column for each part of them, if it has."""
    columns = list(other.frame.columns)
    parts = [(lookup(columns, name), digits) for name, digits in CODE_COLUMNS]
    if parts[-1][0]:  # A block's code begins with its group's.
        del parts[-2]
    codes = [id_text(other.frame[column]).str.zfill(digits) for column, digits in parts if column]
    if len(codes) > 1 and parts[0][0]:
        return [codes[0].str.cat(codes[1:]).rename("its Census codes")]
    coded = scratch_copy(other)
    return [coded.frame["GEOID"].rename("its Census codes")] if join_census_codes(coded) else []


def _row_of_each_unit(count: int, units: Ints, keys: pd.Series, other: Table) -> Ints:
    """Each unit's row in the other table, or -1. A unit may have several rows only if they say the same."""
    repeated = pd.Series(units).duplicated(keep=False).to_numpy() & (units >= 0)
    if repeated.any():
        values = other.frame[repeated].drop(columns=keys.name, errors="ignore").apply(as_text)
        versions = values.set_axis(range(values.shape[1]), axis=1).assign(unit=units[repeated]).drop_duplicates()
        disputed = np.isin(units, versions.unit[versions.unit.duplicated()])
        if disputed.any():
            raise InputError(
                f"{other.name} has differing rows for one unit: {other.where(disputed, keys)}. "
                "Keep one row for each unit, or add them up."
            )
        other.warnings.append(
            f"{other.name} repeats itself, and each unit was read once: {other.where(repeated, keys)}."
        )
    rows = np.full(count, -1)
    rows[units[units >= 0]] = np.flatnonzero(units >= 0)
    return rows


def _without_clashes(
    added: pd.DataFrame, table: Table, options: ReadOptions, name: str, notes: list[str]
) -> pd.DataFrame:
    """Renames the added columns that share a name with one of the input's, or could be taken for its ids or places."""
    own = {plain(column): column for column in table.frame.columns}
    roles = ("id", "lon", "lat") if has_locations(table, options) else ("id",)
    telling = {column for role in roles for column in matching(added.columns, role)}
    chosen = {options.lon, options.lat}
    renamed = {}
    for column in list(added.columns):
        namesake = own.get(plain(column))
        if namesake and as_text(table.frame[namesake]).equals(as_text(added[column])):
            added = added.drop(columns=column)
        elif namesake or (column in telling and column not in chosen):
            renamed[column] = f"joined_{column}"
    # Nearly every pair of Census files differs in NAME, which nobody computes with.
    if worth_saying := [new for old, new in renamed.items() if not re.fullmatch(r"name|geoid", plain(old))]:
        notes.append(f"To keep them apart from the input's own, columns of {name} are called {listing(worth_saying)}.")
    return added.rename(columns=renamed)


def _other_census(table: Table, ids: pd.Series, other: Table, keys: pd.Series) -> list[str]:
    ours = census.census_year(str(ids.name), table.frame.columns, table.name)
    theirs = census.census_year(str(keys.name), other.frame.columns, other.name)
    if not (ours and theirs) or ours == theirs or census.county_codes(ids) is None:
        return []
    return [
        f"{other.name} seems to use the areas of the {theirs} census, and {table.name} those of {ours}. Many ids kept "
        "their digits when their borders moved, so matched rows may be of other places. Use files of one census."
    ]


def _mismatches(lonely_ids: pd.Series, keys: pd.Series, lonely_rows: np.ndarray, other: Table) -> list[str]:
    messages = []
    if len(lonely_ids):
        messages.append(
            f"{counted(len(lonely_ids), 'unit')} matched no row of {other.name}, and got blanks in its columns: "
            f"{listing(lonely_ids)}."
        )
    if lonely_rows.any():
        messages.append(
            f"{counted(int(lonely_rows.sum()), 'row')} of {other.name} matched no unit, and went unused: "
            f"{other.where(lonely_rows, keys)}."
        )
    return messages
