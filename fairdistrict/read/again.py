"""Reads an input as a stored record did, however much better this release is at detecting columns.

The record's hash of the units says when a reading is the right one. So the likely readings are tried in turn: with
the options that were given, with the columns that were used, and, for a record that names none, with each choice of
columns that could have given its totals.
"""

import copy
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import matching
from fairdistrict.read.formats.files import File, read_table
from fairdistrict.read.load import read_units
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.communities import with_communities
from fairdistrict.read.roles.units import table_to_units
from fairdistrict.read.sources.datasets import is_dataset_name
from fairdistrict.read.table import Table, as_text

ROLES = ("id", "population", "lon", "lat")
MOST_GUESSES = 80


def columns_read(units: Units) -> dict[str, str | None]:
    """As the record has them. None says that no column played that role, or that a data set needs none."""
    return dict.fromkeys([*ROLES, "communities"]) | dict(units.source.columns)


def read_again(
    source: File | pd.DataFrame, settings: Mapping[str, Any], recorded: Mapping[str, Any], **side_files: Any
) -> Units:
    """The reading that has the ``recorded`` input's hash. If none has, the likeliest, which will show what differs."""
    readings: list[Units] = []
    errors: list[InputError] = []
    for read in _readers(source, settings, recorded, side_files):
        try:
            units = read()
        except InputError as error:
            errors.append(error)
            continue
        if units.sha256 == recorded["sha256"]:
            return units
        readings = readings or [units]
    if readings:
        return readings[0]
    raise errors[0]


def _readers(
    source: File | pd.DataFrame, settings: Mapping[str, Any], recorded: Mapping[str, Any], side_files: dict[str, Any]
) -> Iterator[Callable[[], Units]]:
    given = ReadOptions(**{option.name: settings.get(option.name) for option in fields(ReadOptions)})
    choices = [given]
    is_ready_made = isinstance(source, str) and is_dataset_name(source)
    if "columns" in recorded and not is_ready_made:
        choices.append(replace(given, **{role: recorded["columns"][role] or NO_COLUMN for role in ROLES}))
    choices.append(ReadOptions())  # A copy in another format has other columns.
    for options in dict.fromkeys(choices):
        yield partial(read_units, source, options, **side_files)
    if "columns" in recorded or is_ready_made or isinstance(source, pd.DataFrame):
        return
    try:
        table = read_table(source, given.opening)
    except InputError:
        return  # The first reading has met the same error.
    for options in islice(_guesses(table, given, recorded), MOST_GUESSES):
        yield partial(_read_copy, table, options)


def _read_copy(table: Table, options: ReadOptions) -> Units:
    """Reading adds columns and warnings to a table, so each attempt gets its own."""
    own = copy.copy(table)
    own.frame, own.warnings = table.frame.copy(), list(table.warnings)
    return with_communities(table_to_units(own, options), None)


def _guesses(table: Table, given: ReadOptions, recorded: Mapping[str, Any]) -> Iterator[ReadOptions]:
    columns = list(table.frame.columns)
    populations = [NO_COLUMN] if recorded["population"] == recorded["units"] else []
    populations += [column for column in columns if _adds_up_to(table, column, given, recorded["population"])]
    likely_ids = [*matching(columns, "id"), *matching(columns, "name")]
    distinct = [column for column in dict.fromkeys(likely_ids + columns) if as_text(table.frame[column]).is_unique]
    ids = [given.id, *distinct[:2], NO_COLUMN, *distinct[2:8]]
    axes = [
        (given.lon, given.lat),
        (NO_COLUMN, NO_COLUMN),
        *product(matching(columns, "lon"), matching(columns, "lat")),
    ]
    for (lon, lat), unit_id, population in product(axes, ids, populations[:3]):
        yield replace(given, id=unit_id, population=population, lon=lon, lat=lat)


def _adds_up_to(table: Table, column: str, given: ReadOptions, total: float) -> bool:
    for mark in [given.decimal] if given.decimal else ".,":
        try:
            values = read_numbers(replace(table, warnings=[]), column, mark)[0]
        except InputError:
            continue
        if np.isclose(np.nansum(values), total, rtol=1e-12):
            return True
    return False
