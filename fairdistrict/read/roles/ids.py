"""The units' own ids: which column holds them, and whether they will do."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.read.columns import lookup, matching, plain
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.locations import Locations
from fairdistrict.read.table import Table, as_text

CENSUS_CODES = {"STATEFP": 2, "COUNTYFP": 3, "TRACTCE": 6, "BLKGRPCE": 1, "BLOCKCE": 4}
"""The parts of a Census id, with their numbers of digits."""
AREA_CODE = r"geoid.*|geocode.*|fips.*|(block|precinct|site|school|place)id.*"
"""Columns that are ids in a list of areas or schools, but in a list of homes only say where each belongs."""


def id_text(column: pd.Series) -> pd.Series:
    """Ids as text, without the ="…" that keeps a spreadsheet from dropping their zeros."""
    return as_text(column).str.replace(r'^="(.*)"$', r"\1", regex=True)


def id_column(table: Table, options: ReadOptions) -> str | None:
    """The column of ids. Names serve if there is no other and they can."""
    return options.column(table, "id") or distinct_names(table, options)


def own_id_column(table: Table, options: ReadOptions, locations: Locations) -> str | None:
    """The same, passing over the codes of areas that many points lie in."""
    if options.id is not None or locations.polygons is not None:
        return id_column(table, options)
    shared = [column for column in matching(table.frame.columns, "id") if _is_shared(table, column, locations)]
    return id_column(replace(table, frame=table.frame.drop(columns=shared)), options)


def _is_shared(table: Table, column: str, locations: Locations) -> bool:
    """A list of areas that has some of them twice by mistake is not like this, and must still be refused."""
    if not re.fullmatch(AREA_CODE, plain(column)):
        return False
    codes = id_text(table.frame[column])
    if codes.is_unique:
        return False
    refuse_rounded(table, codes)
    places = pd.DataFrame({"code": codes.to_numpy(), "lon": locations.lon, "lat": locations.lat}).drop_duplicates()
    repeats = int(places.code.duplicated().sum())
    has_populations = bool(matching(table.frame.columns, "population"))
    return repeats > (max(1, len(places) / 10) if has_populations else 0)


def row_ids(table: Table, options: ReadOptions) -> pd.Series | None:
    """The ids that the rows would have as units, named after their column. The table is left as it is."""
    scratch = replace(table, frame=table.frame.copy(deep=False), warnings=[])
    if options.id in (None, "GEOID"):
        join_census_codes(scratch)
    column = id_column(scratch, options)
    return id_text(scratch.frame[column]).rename(column) if column else None


def distinct_names(table: Table, options: ReadOptions) -> str | None:
    column = lookup(list(table.frame.columns), "name") if options.id is None else None
    if column is None:
        return None
    names = as_text(table.frame[column])
    return column if names.is_unique and (names != "").all() else None


def join_census_codes(table: Table) -> list[str]:
    """Give a Centers of Population file the GEOID that it lacks. Returns its states' codes."""
    columns = list(table.frame.columns)
    looked_up = {code: lookup(columns, code) for code in CENSUS_CODES}
    found = {code: column for code, column in looked_up.items() if column}
    if "BLOCKCE" in found:  # A block's code begins with its group's.
        found.pop("BLKGRPCE", None)
    has_gaps = list(found)[:3] != list(CENSUS_CODES)[: min(len(found), 3)]
    if len(found) < 2 or has_gaps or matching(columns, "id"):
        return []
    codes = [_code(table, code, column) for code, column in found.items()]
    joined = codes[0].str.cat(codes[1:])
    if not joined.is_unique and len(columns) > len(found) + 3:
        return []  # These codes only say where the units lie: with population and coordinates, the Bureau has no more.
    table.frame["GEOID"] = joined
    return sorted(set(codes[0]))


def _code(table: Table, code: str, column: str) -> pd.Series:
    """Read as numbers, since a spreadsheet may have dropped their zeros or added marks. They are never fractions."""
    point, comma = (read_numbers(table, column, mark)[0] for mark in ".,")
    values = np.where((point % 1 == 0) & ~(comma > 999 * point), point, comma)
    wrong = ~((values % 1 == 0) & (values >= 0) & (values < 10 ** CENSUS_CODES[code]))
    if wrong.any():
        raise InputError(
            f"{table.name} has no valid {code} in {table.where(wrong, table.frame[column])}. Correct those rows."
        )
    return pd.Series(values.astype(int)).astype("str").str.zfill(CENSUS_CODES[code])


def checked_ids(table: Table, column: str) -> np.ndarray:
    ids = id_text(table.frame[column])
    blank = (ids == "").to_numpy(bool)
    if blank.any():
        raise InputError(f"{table.name} has no {column!r} in {table.where(blank)}. Fill it in, or choose another --id.")
    refuse_rounded(table, ids)
    repeated = ids.duplicated(keep=False).to_numpy(bool)
    if repeated.any():
        raise InputError(
            f"{table.name} repeats ids in {column!r}: {table.where(repeated, ids)}. "
            "Give each unit its own id, merge those rows, or choose another --id. With --id '' the rows are numbered."
        )
    return ids.to_numpy(object)


def refuse_rounded(table: Table, ids: pd.Series) -> None:
    rounded = ids.str.fullmatch(r"\d[.,]\d+E\+\d+").to_numpy(bool)
    if rounded.any():
        raise InputError(
            f"A spreadsheet has rounded the ids of {table.name}: {table.where(rounded, ids)}. "
            "Export it again with that column formatted as text."
        )
