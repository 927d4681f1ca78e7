"""Named communities, from a column or from a second file of polygons."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.units import Grouping, Units
from fairdistrict.read.columns import lookup, matching, named, plain
from fairdistrict.read.files import File, Opening, read_table
from fairdistrict.read.locations import locate
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.table import Table, as_names


def column_or_file(units: Units, choice: File, option: str) -> str | None:
    """The column that ``choice`` names, or None if it is a file."""
    if not isinstance(choice, str):
        return None
    columns = list(units.attributes.columns)
    if choice not in columns and Path(choice).expanduser().is_file():
        return None
    return lookup(columns, choice) or named(columns, choice, f"{option} a file that exists, or", units.source.name)


def with_communities(units: Units, choice: File | None, name_column: str | None, layer: str | None) -> Units:
    """The units with their communities. With no ``choice``, a column with a telling name is used if there is one."""
    if choice is None:
        choice = next(iter(matching(units.attributes.columns, "communities")), NO_COLUMN)
    if choice == NO_COLUMN:
        return units
    warnings = []
    rows: Ints
    of_row: Ints
    if column := column_or_file(units, choice, "--communities"):
        text = as_names(units.attributes[column])
        rows = np.flatnonzero(text != "")
        names, of_row, origin = text.to_numpy(object), rows, column
    else:
        table = read_table(choice, Opening(layer))
        rows, of_row = units_in_polygons(units, table)
        if not len(rows):
            raise InputError(f"No unit lies in any polygon of {table.name}. Check that it covers the same area.")
        text = polygon_names(table, name_column, ("name", "communities", "id"), "--community-name")
        if text is None or (text == "").any():
            table.warnings.append(f"Polygons of {table.name} that have no name are called by their number in it.")
        numbered = pd.Series([f"Unnamed {number}" for number in table.row_numbers])
        names, origin = (numbered if text is None else text.where(text != "", numbered)).to_numpy(object), table.name
        warnings = table.warnings
        if merged := len(names) - len(set(names)):
            warnings.append(f"{counted(merged, 'polygon')} of {table.name} joined another of the same name.")
    codes, distinct = pd.factorize(np.where(names == "", None, names), sort=True)
    if not len(distinct):
        warnings.append(f"The column {origin!r} is blank, so it names no communities.")
        return replace(units, source=replace(units.source, warnings=(*units.source.warnings, *warnings)))
    community, rows = np.divmod(np.unique(codes[of_row] * len(units) + rows), len(units))
    members = Groups(np.searchsorted(community, np.arange(len(distinct) + 1)), rows)
    if outside := len(units) - len(np.unique(rows)):
        warnings.append(f"{counted(outside, 'unit')} of {len(units):,} belong to no community in {origin!r}.")
    source = replace(
        units.source,
        columns={**units.source.columns, "communities": origin},
        warnings=(*units.source.warnings, *warnings),
    )
    return replace(units, source=source, grouping=Grouping(list(distinct), members, *_nouns(origin)))


def units_in_polygons(units: Units, table: Table) -> tuple[Ints, Ints]:
    """Each unit with each polygon that holds its point, as two arrays of rows."""
    has_shapes = table.geometry is not None or matching(table.frame.columns, "geometry")
    polygons = locate(table, ReadOptions(lon=NO_COLUMN, lat=NO_COLUMN)).polygons if has_shapes else None
    if polygons is None:
        raise InputError(f"{table.name} holds no polygons. Use a GeoJSON, GeoPackage or shapefile of areas.")
    west, _, east, _ = shapely.total_bounds(polygons)
    lon = np.where(units.lon < west, units.lon + 360, np.where(units.lon > east, units.lon - 360, units.lon))
    polygon, unit = shapely.STRtree(shapely.points(lon, units.lat)).query(polygons, predicate="intersects")
    return unit, polygon


def polygon_names(table: Table, wanted: str | None, roles: tuple[str, ...], option: str) -> pd.Series | None:
    """The column that the user named, or one that is known to play a role, or else the only one."""
    columns = list(table.frame.columns)
    if wanted:
        return as_names(table.frame[named(columns, wanted, option, table.name)])
    found = [column for role in roles for column in matching(columns, role)] or (columns if len(columns) == 1 else [])
    return as_names(table.frame[found[0]]) if found else None


def _nouns(origin: str) -> tuple[str, str]:
    if "neighbo" in plain(origin):
        return "neighborhood", "neighborhoods"
    return ("county", "counties") if plain(origin).startswith("count") else ("community", "communities")
