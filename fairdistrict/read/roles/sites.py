"""Fixed sites, from a file of named points, and how many people each has room for."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.trips import Sites
from fairdistrict.limits import MAX_K
from fairdistrict.read.columns import lookup, matching, named, plain, words
from fairdistrict.read.formats.files import read_table
from fairdistrict.read.formats.stray_rows import TOTAL
from fairdistrict.read.numbers import loose_numbers, read_numbers
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.homes import without_summed_rows
from fairdistrict.read.roles.locations import POINTS, Locations, locate
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table, as_names

_ANOTHERS_NAME = re.compile(
    r"(agency|lea|district|dist|division|authority|board|operator|county|cnty|city|town|state|street|principal"
    r"|contact|first|last|cbsa|csa|borough|boro|region|neighbou?rhood|community)(name)?"
)
"""A list of schools also names each one's agency, town and principal, and those can all differ too."""
CAPACITY_COLUMNS = (
    r"capacity",
    r"(school|site|student|building|design|program|functional|target|total|max(imum)?|enrol+ment|seat)capacity\d*",
    r"(total|max)?seats|cap|capacity\d+|max(imum)?(enrol+ment|students)|capacidade?|capacite|kapazitat",
)
"""From the most telling name to the least."""
_ABOUT_CAPACITY = re.compile(
    r"capac|capien|kapa[sz]|kapac|^cap$|^cpcty$|seats|platze|plaetze|^plazas$|^vagas$|^cupos?$|^posti$|plaatsen"
    r"|定員|容量|정원|вместим"
)
_PERHAPS_CAPACITY = re.compile(r"places|spaces|slots|max(imum)?|limit|size|pan|stations|\w{3,}(?<!handi)cap|cap\w{0,4}")
_PART_OF_CAPACITY = re.compile(
    r"util\w*|percent\w*|pct|rate|ratio|per|used?|filled|avail\w*|remaining|open|empty|vacant|free|spare|over|under"
    r"|excess|surplus|deficit|portables?|temp\w*|modulars?|parking|bus|stadium|gym|cafeteria|auditorium|status|year"
)
"""Words for a share, a remainder or a part of the seats, and for other seats."""


def read_sites(choice: SideFile) -> Sites:
    """Sites in the order of their ids or names, or from west to east if they have neither."""
    return read_sites_with_table(choice)[0]


def read_sites_with_table(choice: SideFile) -> tuple[Sites, Table]:
    """The sites, and the file's other columns with a row for each site, in the same order."""
    with choice.explaining():
        table = without_summed_rows(_without_boundaries(read_table(choice.source, choice.opening)))
        if len(table.frame) > MAX_K:
            raise InputError(f"{table.name} has {len(table.frame):,} sites, and the limit is {MAX_K:,}. Use fewer.")
        locations = locate(table, ReadOptions(crs=choice.crs))
    table.frame = table.frame.drop(columns=list(locations.columns.values()))
    names, order = _names_in_order(table, choice, locations)
    totals = [name for name in names if TOTAL.fullmatch(name)]
    if totals:
        table.warnings.append(f"{table.name} has a site called {listing(totals)}. If it is a row of totals, remove it.")
    lon, lat = (tuple(degrees[order].tolist()) for degrees in (locations.lon, locations.lat))
    sites = Sites(tuple(names), lon, lat, tuple(map(choice.in_own_terms, table.warnings)), choice.recorded)
    sites = replace(sites, decimal_mark=locations.decimal_mark)
    return sites, replace(table.take(order), warnings=[])


def _without_boundaries(table: Table) -> Table:
    """A map that was drawn by hand often has today's zones, or routes, beside its pins."""
    if table.geometry is None:
        return table
    is_point = np.isin(shapely.get_type_id(table.geometry), POINTS)
    drawn = ~is_point & ~shapely.is_missing(table.geometry)
    if not (is_point.any() and drawn.any()):
        return table
    table.warnings.append(
        f"Left out of {table.name}, as no sites: {counted(int(drawn.sum()), 'line or polygon', 'lines or polygons')} "
        f"beside the points ({table.where(drawn)})."
    )
    return table.take(~drawn)


def _names_in_order(table: Table, choice: SideFile, locations: Locations) -> tuple[list[str], Ints]:
    columns = _name_columns(table, choice)
    if not columns:
        table.warnings.append(
            f"The sites of {table.name} are numbered from west to east. Name them with --sites-column."
        )
        order = np.lexsort([locations.lat, locations.lon])
        return [f"Site {number}" for number in range(1, len(order) + 1)], order
    text = _distinct_names(table, columns, was_chosen=bool(choice.column))
    ids = [as_names(table.frame[column]) for column in matching(table.frame.columns, "id")[:1]]
    order = np.lexsort([key.to_numpy(str) for key in (text, *ids)])
    return text.iloc[order].tolist(), order


def _name_columns(table: Table, choice: SideFile) -> list[str]:
    """The columns that could name the sites, likeliest first."""
    if choice.column:
        return [named(list(table.frame.columns), choice.column, "--sites-column", table.name)]
    texts = {column: as_names(table.frame[column]) for column in table.frame.columns}
    filled = [column for column, text in texts.items() if (text != "").any()]
    varying = [column for column in filled if texts[column].nunique() > 1] or filled
    own = [column for column in varying if not _names_another(column)]
    found = list(dict.fromkeys(column for role in ("site", "name") for column in matching(own, role)))
    # A column called "school" may hold codes, with the names beside it.
    found.sort(key=lambda column: bool(texts[column].str.fullmatch(r"[\d\W]*").all()))
    found += matching(own, "id")
    seats = [*capacity_columns(varying), _likeliest_capacity(table)[0]]
    remaining = [column for column in varying if column not in seats]
    if found or len(remaining) == 1:
        return found or remaining
    return matching(filled, "site") if lookup(filled, "NCESSCH") else []


def _names_another(column: str) -> bool:
    return any(_ANOTHERS_NAME.fullmatch(word) for word in words(column.partition("[")[0]))


def _distinct_names(table: Table, columns: list[str], was_chosen: bool) -> pd.Series:
    found = [as_names(table.frame[column]).rename(column) for column in columns]
    text = max(found, key=lambda names: names.is_unique)
    repeated = text.duplicated(keep=False)
    federal_id = lookup(list(table.frame.columns), "NCESSCH")
    if repeated.any() and federal_id:
        text = text.where(~repeated, text + " (" + as_names(table.frame[federal_id]) + ")").rename(text.name)
        table.warnings.append(f"Schools of one name in {table.name} are told apart by their {federal_id!r}.")
    wrong = (text.duplicated(keep=False) | (text == "")).to_numpy(bool)
    if wrong.any():
        raise InputError(
            f"Each site needs a name of its own, but see {text.name!r} in {table.where(wrong, text)} of "
            f"{table.name}. Rename them, or choose another --sites-column."
        )
    if text.name != columns[0]:
        table.warnings.append(f"Sites are named by {text.name!r}, since {columns[0]!r} repeats in {table.name}.")
    elif len(matching(table.frame.columns, "name")) > 1 and not was_chosen:
        table.warnings.append(f"Sites are named by {text.name!r}. To use another column, pass --sites-column.")
    return text


def with_capacities(sites: Sites, table: Table, choice: str | float | None, decimal: str | None = None) -> Sites:
    """The sites with their capacities, if they have any. ``table`` has a row for each, in the same order.

    ``choice`` is a column, a number, or None to look for a column by its name. A fault in the column is not raised but
    kept with the sites, since most methods only show capacities, and can do without.
    """
    if choice == NO_COLUMN:
        return sites
    columns = list(table.frame.columns)
    if choice is not None and not (isinstance(choice, str) and lookup(columns, choice)):
        return replace(sites, capacity=(_one_for_all(choice, table),) * len(sites))
    table = replace(table, warnings=[])
    if choice is None:
        column, rivals = _likeliest_capacity(table)
    else:
        column, rivals = named(columns, choice, "--capacity", table.name), []
    others = " or ".join(map(repr, rivals))
    if column is None:
        unused = f"No capacities are used. If {others} of {table.name} holds them, name it with --capacity."
        return replace(sites, warnings=(*sites.warnings, unused)) if rivals else sites
    try:
        capacity = _capacities(table, column, decimal, sites.decimal_mark)
    except InputError as error:
        return replace(sites, capacity_fault=str(error), warnings=(*sites.warnings, f"No capacities are used. {error}"))
    if rivals:
        table.warnings.append(f"Capacities were taken from {column!r}. To use {others}, pass --capacity.")
    elif choice is None and not capacity_columns([column]):
        table.warnings.append(f"Capacities were taken from {column!r}. To use none, pass --capacity ''.")
    return replace(sites, capacity=capacity, warnings=(*sites.warnings, *table.warnings))


def _likeliest_capacity(table: Table) -> tuple[str | None, list[str]]:
    """The column to use, if one is clear enough, and the others that could be meant."""
    known = capacity_columns(list(table.frame.columns))
    likely, possible = [], []
    for column in table.frame.columns:
        parts = [plain(word) for word in words(column)]
        is_about_it = any(_ABOUT_CAPACITY.search(part) for part in parts)
        is_perhaps = any(_PERHAPS_CAPACITY.fullmatch(part) for part in parts)
        if column in known or not (is_about_it or is_perhaps) or not np.isfinite(loose_numbers(table, column)).any():
            continue
        is_a_part = "%" in column or any(_PART_OF_CAPACITY.fullmatch(part) for part in parts)
        if is_about_it and not is_a_part:
            likely.append(column)
        elif is_about_it or not is_a_part:
            possible.append(column)
    ranked = [*known, *sorted(likely)]
    return (ranked[0], ranked[1:]) if ranked else (None, possible)


def capacity_columns(columns: list[str]) -> list[str]:
    """Those that are named like capacities, likeliest first."""
    names = {column: plain(re.sub(r"\(.*\)$", "", column)) for column in columns if "%" not in column}
    return [column for pattern in CAPACITY_COLUMNS for column, name in names.items() if re.fullmatch(pattern, name)]


def _capacities(table: Table, column: str, decimal: str | None, assumed: str | None) -> tuple[float, ...]:
    values = read_numbers(table, column, decimal, assumed=assumed)[0]
    wrong = ~(np.isfinite(values) & (values > 0))
    if wrong.any():
        raise InputError(
            f"{table.name} needs a number above 0 for {column!r}, but see {table.where(wrong, table.frame[column])}. "
            "Fill those in, or remove the sites that are closed."
        )
    return tuple(values.tolist())


def _one_for_all(choice: str | float, table: Table) -> float:
    text = str(choice).strip()
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
        text = text.replace(",", "")
    try:
        number = float(text)
    except ValueError:
        named(list(table.frame.columns), text, "--capacity a number, or", table.name)
        raise
    if not 0 < number < np.inf:
        raise InputError(f"--capacity must be a number above 0, or a column of {table.name}, not {choice!r}.")
    return number
