"""Reads an input as a stored record did, however much better this release is at detecting columns.

The record's hash of the units says when a reading is the right one. So the likely readings are tried in turn: with
the options that were given, with the columns that were used, and, for a record that names none, with each choice of
columns that could have given its totals.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import matching
from fairdistrict.read.formats.files import File
from fairdistrict.read.load import Input, read_input, recorded_choices
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.table import Table, as_text

AXES = ("lon", "lat")
ROLES = ("id", "population", *AXES)
MOST_GUESSES = 80


def columns_read(units: Units) -> dict[str, str | None]:
    """As the record has them. None says that no column played that role, or that a data set needs none."""
    return dict.fromkeys([*ROLES, "communities"]) | dict(units.source.columns)


def read_again(source: File | pd.DataFrame, record: Mapping[str, Any], folders: Sequence[Path]) -> Units:
    """The reading that has the record's hash. If none has, the likeliest, which will show what differs.

    Files that were joined to the input, or cut it down, are looked for in ``folders``.
    """
    settings, recorded = record["settings"], record["input"]
    given = ReadOptions(**{option.name: settings.get(option.name) for option in fields(ReadOptions)})

    def as_recorded(options: ReadOptions) -> Input:
        # The input's folder comes first, as the results beside the record may have a file of the same name.
        return read_input(source, options, *recorded_choices(settings, folders[::-1]))

    # The last is for a copy in another format, which has other columns and needs no join.
    attempts: list[tuple[ReadOptions, Callable[[ReadOptions], Input]]]
    attempts = [(given, as_recorded), (ReadOptions(), partial(read_input, source))]
    if "columns" in recorded and (settings.get("join") or settings.get("within")):
        attempts.insert(1, (_with_recorded_columns(given, recorded), as_recorded))
    # Releases before 0.3 read a shapefile that names no encoding as Latin-1, and so may have garbled its ids.
    attempts.append((replace(given, encoding="latin-1"), as_recorded))
    likeliest: Units | InputError | None = None
    for options, open_input in attempts:
        for outcome in _readings(open_input, options, recorded):
            if isinstance(outcome, Units) and outcome.sha256 == recorded["sha256"]:
                return outcome
            # An error says more than a wrong reading only if it is about a missing side file.
            replaces_error = isinstance(likeliest, InputError) and not (settings.get("join") or settings.get("within"))
            if likeliest is None or (replaces_error and isinstance(outcome, Units)):
                likeliest = outcome
    if isinstance(likeliest, Units):
        return likeliest
    raise likeliest or AssertionError("There is always a first attempt.")


def with_recorded_columns(units: Units, record: Mapping[str, Any]) -> Units:
    """Units that were read already, perhaps with other columns, as the record read them. Failing that, as they are."""
    recorded, settings = record["input"], record["settings"]
    if units.sha256 == recorded["sha256"] or "columns" not in recorded:
        return units
    # What --join and --within did, and the choice of a layer, were done when the units were first read.
    options = ReadOptions(**{name: settings.get(name) for name in ("crs", "decimal", "blank_population")})
    columns = {role: recorded["columns"][role] for role in ROLES}
    table = units.attributes
    if units.polygons is not None or columns["lon"] is None:
        shapes = shapely.points(units.lon, units.lat) if units.polygons is None else units.polygons
        table = gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(shapes, crs=4326))
        options = options if columns["lon"] else replace(options, crs=None)
    try:
        again = read_input(table, options).units(_with_recorded_columns(options, recorded))
    except InputError:
        return units
    if np.array_equal(again.ids, units.ids) and all(columns[axis] == units.source.columns.get(axis) for axis in AXES):
        # Only the populations differ. The rest is kept as it is, since shapes that are read twice can move by a hair.
        again = replace(units, population=again.population, source=again.source)
    if again.sha256 != recorded["sha256"]:
        return units
    read = {name: getattr(again.source, name) for name in ("columns", "warnings")}
    return replace(again, source=replace(units.source, **read))


def _readings(
    open_input: Callable[[ReadOptions], Input], options: ReadOptions, recorded: Mapping[str, Any]
) -> Iterator[Units | InputError]:
    try:
        opened = open_input(options)
    except InputError as error:
        yield error
        return
    for choice in _choices(opened, options, recorded):
        try:
            yield opened.units(choice)
        except InputError as error:
            yield error


def _choices(opened: Input, given: ReadOptions, recorded: Mapping[str, Any]) -> Iterator[ReadOptions]:
    yield given
    if opened.bundled is not None:
        return
    if "columns" in recorded:
        yield _with_recorded_columns(given, recorded)
    else:
        yield from islice(_guesses(opened.table, given, recorded), MOST_GUESSES)


def _with_recorded_columns(given: ReadOptions, recorded: Mapping[str, Any]) -> ReadOptions:
    return replace(given, **{role: recorded["columns"][role] or NO_COLUMN for role in ROLES})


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
