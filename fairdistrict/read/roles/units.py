"""A table as units: ids, populations and locations, checked and put in order."""

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Source, Units
from fairdistrict.read import census
from fairdistrict.read.columns import county_columns, lookup, matching, plain
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.coverage import fit_together
from fairdistrict.read.roles.locations import locate
from fairdistrict.read.sources import bundled
from fairdistrict.read.table import Table, as_text

CENSUS_CODES = {"STATEFP": 2, "COUNTYFP": 3, "TRACTCE": 6, "BLKGRPCE": 1, "BLOCKCE": 4}
BLANK = r"(?i)|na|n/a|#n/a|nan|null|<null>|none|\.|-|–|—"
"""How programs and publishers write a missing number."""
NO_POPULATION = (
    "No population column was found, so every unit counts 1. To use one, pass --population, or add one from another "
    "file with --join."
)
NO_POPULATION_FOR_AREAS = (
    "NO POPULATION: this file does not say how many people live in each unit, so every unit counts 1, and EVERY "
    "FIGURE ABOUT PEOPLE IS REALLY A COUNT OF UNITS. Add a table of ids and populations with --join FILE, or name a "
    "column with --population."
)


def table_to_units(table: Table, options: ReadOptions) -> Units:
    states = _join_census_codes(table) if options.id in (None, "GEOID") else []
    locations = locate(table, options)
    columns = dict(locations.columns)
    population = np.ones(len(table.frame))
    if column := options.column(table, "population"):
        columns["population"] = column
        population = _population(table, column, options, locations.decimal_mark)

    if column := options.column(table, "id") or _distinct_names(table, options):
        columns["id"] = column
        ids = _ids(table, column)
        order = np.argsort(ids, kind="stable")
        ids = ids[order]
    else:
        # Rows alike in place and population are ordered by their other values, never by the file.
        rest = pd.util.hash_pandas_object(table.frame.apply(as_text), index=False) if table.frame.size else population
        order = np.lexsort([rest, population, locations.lat, locations.lon])
        ids = np.char.zfill(np.arange(1, len(order) + 1).astype(str), len(str(len(order)))).astype(object)
        if options.id is None:
            table.warnings.append(
                "No id column was found, so units are numbered from west to east. To use one, pass --id."
            )

    polygons = None if locations.polygons is None else fit_together(locations.polygons[order], table.warnings)
    if empty := int((population == 0).sum()):
        table.warnings.append(f"{counted(empty, 'unit')} with no people will go with the nearest inhabited unit.")
    attributes = table.frame.iloc[order].reset_index(drop=True)
    lon, lat = locations.lon[order], locations.lat[order]
    counties = _counties(columns["id"], ids, lon, lat) if "id" in columns else None
    if counties is not None and not counties.is_unique and not county_columns(attributes.columns):
        attributes["county"] = bundled.county_names(counties)
    if "population" not in columns and options.population is None:
        are_areas = polygons is not None or counties is not None
        table.warnings.insert(0, NO_POPULATION_FOR_AREAS if are_areas else NO_POPULATION)
    if counties is not None and polygons is not None:
        landmarks = bundled.landmarks(sorted(set(counties.str[:2])))
    else:
        landmarks = bundled.landmarks(states)
    source = Source(
        name=table.name,
        credit="US Census Bureau" if states else "",
        columns=columns,
        warnings=tuple(dict.fromkeys(table.warnings)),
        census_ids=_are_2020_ids(table, columns.get("id", ""), counties is not None),
        decimal_mark=options.decimal or locations.decimal_mark,
        outline=bundled.state_outlines(states),
        landmarks=landmarks,
    )
    return Units(ids, lon, lat, population[order], attributes, source, polygons)


def _named_as_census_ids(column: str) -> bool:
    return plain(column).startswith(("geoid", "geocode"))


def _counties(column: str, ids: np.ndarray, lon: Floats, lat: Floats) -> pd.Series | None:
    """Each unit's county code, if the ids are the Census Bureau's."""
    counties = census.county_codes(ids)
    if counties is None or _named_as_census_ids(column) or census.lie_in_their_states(counties, lon, lat):
        return counties
    return None


def _are_2020_ids(table: Table, column: str, start_with_counties: bool) -> bool:
    """Whether the ids may be exported as GEOID20. An undated GEOID is taken to be of the latest census."""
    year = census.census_year(column, table.frame.columns, table.name)
    if _named_as_census_ids(column):
        return year in (None, 2020)
    return start_with_counties and year == 2020


def _join_census_codes(table: Table) -> list[str]:
    """Give a Centers of Population file the GEOID and county names that it lacks. Returns its states' codes."""
    frame = table.frame
    columns = list(frame.columns)
    found = {code: column for code in CENSUS_CODES if (column := lookup(columns, code))}
    if "BLOCKCE" in found:  # A block's code begins with its group's.
        found.pop("BLKGRPCE", None)
    if len(found) < 2 or list(found)[:3] != list(CENSUS_CODES)[: min(len(found), 3)] or matching(columns, "id"):
        return []
    codes = []
    for code, column in found.items():
        # Read as numbers, since a spreadsheet may have dropped their zeros or added marks. They are never fractions.
        point, comma = (read_numbers(table, column, mark)[0] for mark in ".,")
        values = np.where((point % 1 == 0) & ~(comma > 999 * point), point, comma)
        if (wrong := ~((values % 1 == 0) & (values >= 0) & (values < 10 ** CENSUS_CODES[code]))).any():
            raise InputError(
                f"{table.name} has no valid {code} in {table.where(wrong, frame[column])}. Correct those rows."
            )
        codes.append(pd.Series(values.astype(int)).astype("str").str.zfill(CENSUS_CODES[code]))
    joined = codes[0].str.cat(codes[1:])
    if not joined.is_unique and len(columns) > len(found) + 3:
        return []  # These codes only say where the units lie: with population and coordinates, the Bureau has no more.
    frame["GEOID"] = joined
    if len(codes) > 2 and not matching(columns, "communities"):
        frame["county"] = bundled.county_names(codes[0] + codes[1])
    return sorted(set(codes[0]))


def _distinct_names(table: Table, options: ReadOptions) -> str | None:
    """A column of names serves as the ids if there is no other and it can."""
    column = lookup(list(table.frame.columns), "name") if options.id is None else None
    return column if column and (names := as_text(table.frame[column])).is_unique and (names != "").all() else None


def id_text(column: pd.Series) -> pd.Series:
    """Ids as text, without the ="…" that keeps a spreadsheet from dropping their zeros."""
    return as_text(column).str.replace(r'^="(.*)"$', r"\1", regex=True)


def _ids(table: Table, column: str) -> np.ndarray:
    ids = id_text(table.frame[column])
    if (blank := (ids == "").to_numpy(bool)).any():
        raise InputError(f"{table.name} has no {column!r} in {table.where(blank)}. Fill it in, or choose another --id.")
    rounded = ids.str.fullmatch(r"\d[.,]\d+E\+\d+").to_numpy(bool)
    if rounded.any():
        raise InputError(
            f"A spreadsheet has rounded the ids of {table.name}: {table.where(rounded, ids)}. "
            "Export it again with that column formatted as text."
        )
    if (repeated := ids.duplicated(keep=False).to_numpy(bool)).any():
        raise InputError(
            f"{table.name} repeats ids in {column!r}: {table.where(repeated, ids)}. "
            "Give each unit its own id, merge those rows, or choose another --id."
        )
    return ids.to_numpy(object)


def _population(table: Table, column: str, options: ReadOptions, assumed: str | None) -> Floats:
    population = read_numbers(table, column, options.decimal, assumed=assumed)[0]
    blank = np.isnan(population)
    blank[blank] = as_text(table.frame[column][blank]).str.fullmatch(BLANK)
    if blank.any() and options.blank_population == "zero":
        population = np.where(blank, 0, population)
        table.warnings.append(f"Read {counted(int(blank.sum()), 'blank population')} as 0: {table.where(blank)}.")
    elif blank.any():
        raise InputError(
            f"{table.name} has no number for {column!r} in {table.where(blank, table.frame[column])}. "
            "Fill those in or, if nobody lives there, pass --blank-population zero."
        )
    if (wrong := ~((population >= 0) & (population <= 1e15))).any():
        raise InputError(
            f"{table.name} needs a number of 0 or more for {column!r}, but see "
            f"{table.where(wrong, table.frame[column])}. Correct those, writing 0 where nobody lives."
        )
    if not population.any():
        others = listing([other for other in table.frame.columns if other != column], 20)
        raise InputError(f"Every {column!r} in {table.name} is 0. Choose another --population among: {others}.")
    return population


def column_values(units: Units, column: str) -> Floats:
    """One of the units' columns as numbers, for summing."""
    table = Table(units.source.name, units.attributes, units.ids)
    values = read_numbers(table, column, assumed=units.source.decimal_mark)[0]
    if (wrong := ~np.isfinite(values)).any():
        raise InputError(
            f"{column!r} cannot be summed: it has no number for the id in "
            f"{table.where(wrong, units.attributes[column])}. Fill those in, writing 0 for none."
        )
    return values
