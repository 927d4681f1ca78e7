"""Fixed sites, from a file of named points."""

from dataclasses import replace

import numpy as np

from fairdistrict.errors import InputError
from fairdistrict.geo.sites import Sites
from fairdistrict.limits import MAX_K
from fairdistrict.read.columns import matching
from fairdistrict.read.formats.files import read_table
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.locations import locate
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table, as_names


def read_sites(choice: SideFile) -> Sites:
    """Sites in the order of their ids or names, or from west to east if they have neither."""
    return read_sites_with_table(choice)[0]


def read_sites_with_table(choice: SideFile) -> tuple[Sites, Table]:
    """The sites, and the file's other columns with a row for each site, in the same order."""
    with choice.explaining():
        table = read_table(choice.source, choice.opening)
        if len(table.frame) > MAX_K:
            raise InputError(f"{table.name} has {len(table.frame):,} sites, and the limit is {MAX_K:,}. Use fewer.")
        locations = locate(table, ReadOptions(crs=choice.crs))
    table.frame = table.frame.drop(columns=list(locations.columns.values()))
    columns = [column for role in ("site", "name", "id") for column in choice.label_columns(table, (role,))]
    if not (found := [as_names(table.frame[column]) for column in columns]):
        order = np.lexsort([locations.lat, locations.lon])
        names = [f"Site {number}" for number in range(1, len(order) + 1)]
        table.warnings.append(
            f"The sites of {table.name} are numbered from west to east. Name them with --sites-column."
        )
    else:
        text = max(found, key=lambda column: column.is_unique)
        if (wrong := (text.duplicated(keep=False) | (text == "")).to_numpy(bool)).any():
            raise InputError(
                f"Each site needs a name of its own, but see {text.name!r} in {table.where(wrong, text)} of "
                f"{table.name}. Rename them, or choose another --sites-column."
            )
        if text is not found[0]:
            table.warnings.append(f"Sites are named by {text.name!r}, since {columns[0]!r} repeats in {table.name}.")
        ids = [as_names(table.frame[column]) for column in matching(table.frame.columns, "id")[:1]]
        order = np.lexsort([key.to_numpy(str) for key in (text, *ids)])
        names = text.iloc[order].tolist()
    lon, lat = (tuple(degrees[order].tolist()) for degrees in (locations.lon, locations.lat))
    sites = Sites(tuple(names), lon, lat, tuple(map(choice.in_own_terms, table.warnings)), choice.recorded)
    return sites, replace(table.take(order), warnings=[])
