"""Named communities, from a column or from a second file of polygons."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.units import Grouping, Units
from fairdistrict.read.columns import county_columns, matching, plain
from fairdistrict.read.formats.files import file_name, read_table
from fairdistrict.read.options import NO_COLUMN
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import as_names


def with_communities(units: Units, choice: SideFile | None) -> Units:
    """The units with their communities. With no ``choice``, a column with a telling name is used if there is one."""
    options = {**units.source.options, **(choice.recorded if choice else {"communities": None})}
    units = replace(units, source=replace(units.source, options=options))
    choice = choice or SideFile("community", _detected(units))
    if choice.source == NO_COLUMN:
        return units
    warnings: list[str] = []
    rows: Ints
    codes: Ints
    if origin := choice.column_of(units):
        text = as_names(units.attributes[origin])
        rows = np.flatnonzero(text != "")
        names, codes = np.unique(text.to_numpy(object)[rows], return_inverse=True)
    else:
        with choice.explaining():
            origin, (rows, names, codes) = file_name(choice.source), _from_polygons(units, choice, warnings)
    community, rows = np.divmod(np.unique(codes * len(units) + rows), len(units))
    members = Groups(np.searchsorted(community, np.arange(len(names) + 1)), rows)
    if outside := len(units) - len(np.unique(rows)):
        warnings.append(f"{counted(outside, 'unit')} of {len(units):,} belong to no community in {origin!r}.")
    source = replace(
        units.source,
        columns={**units.source.columns, "communities": origin},
        warnings=(*units.source.warnings, *map(choice.in_own_terms, warnings)),
    )
    return replace(
        units, source=source, grouping=Grouping(list(names), members, *_nouns(origin)) if len(names) else None
    )


def _detected(units: Units) -> str:
    """The column with the most telling name. One county that holds every unit is split by any plan, so it is none."""
    for column in matching(units.attributes.columns, "communities"):
        if not county_columns([column]) or units.attributes[column].nunique() > 1:
            return column
    return NO_COLUMN


def _from_polygons(units: Units, choice: SideFile, warnings: list[str]) -> tuple[Ints, np.ndarray, Ints]:
    """The rows of the units that lie in a polygon, the communities' names, and each of those rows' community."""
    table = read_table(choice.source, choice.opening)
    rows, polygons = choice.units_inside(units, table)
    if not len(rows):
        raise InputError(f"No unit lies in any polygon of {table.name}. Check that it covers the same area.")
    warnings += table.warnings
    found = [as_names(table.frame[column]) for column in choice.label_columns(table, ("name", "communities", "id"))]
    text = max(found, key=pd.Series.nunique, default=pd.Series([""] * len(table.frame)))
    if (text == "").any():
        warnings.append(f"Polygons of {table.name} with no name are numbered. Name a column with --community-column.")
    numbered = [f"Unnamed {number}" for number in table.row_numbers]
    names, codes = np.unique(text.where(text != "", numbered).to_numpy(object), return_inverse=True)
    if merged := len(codes) - len(names):
        warnings.append(f"{counted(merged, 'polygon')} of {table.name} joined another with the same {text.name!r}.")
    return rows, names, codes[polygons]


def _nouns(origin: str) -> tuple[str, str]:
    if "neighbo" in plain(origin):
        return "neighborhood", "neighborhoods"
    return ("county", "counties") if plain(origin).startswith(("county", "counties")) else ("community", "communities")
