"""A table as units: ids, populations and locations, checked and put in order."""

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Source, Units
from fairdistrict.read import census
from fairdistrict.read.columns import county_columns, matching, plain
from fairdistrict.read.formats.stray_rows import TOTAL
from fairdistrict.read.geometry import fit_together
from fairdistrict.read.numbers import loose_numbers, read_numbers
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.homes import warn_of_strays, without_summed_rows
from fairdistrict.read.roles.ids import checked_ids, id_text, join_census_codes, own_id_column, row_ids
from fairdistrict.read.roles.locations import Locations, locate
from fairdistrict.read.sources import bundled
from fairdistrict.read.table import MISSING, Table, as_text, cell_text

__all__ = ["NO_POPULATION", "NO_POPULATION_FOR_AREAS", "column_values", "id_text", "table_to_units"]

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
    """The table's rows as units. What was chosen, repaired or assumed is in their ``source``."""
    population_column = options.column(table, "population")
    if population_column:
        table = _without_totals(table, population_column, options)
    elif options.lon is None and any(
        TOTAL.fullmatch(cell_text(cell)) for cell in table.frame.iloc[-1:].to_numpy().flat
    ):
        table = without_summed_rows(table)
    states = join_census_codes(table) if options.id in (None, "GEOID") else []
    locations = locate(table, options)
    columns = dict(locations.columns)
    population = np.ones(len(table.frame))
    if population_column:
        columns["population"] = population_column
        population = _population(table, population_column, options, locations.decimal_mark)

    column = own_id_column(table, options, locations)
    if locations.polygons is None:
        warn_of_strays(table, locations.lon, locations.lat, table.frame[column].to_numpy() if column else None)
    if column:
        columns["id"] = column
        ids = checked_ids(table, column)
        order: Ints = np.argsort(ids, kind="stable")
        ids = ids[order]
    else:
        ids, order = _numbered(table, options, locations, population)
    lon, lat, population = locations.lon[order], locations.lat[order], population[order]
    polygons = None if locations.polygons is None else fit_together(locations.polygons[order], table.warnings)
    attributes = table.frame.iloc[order].reset_index(drop=True)

    counties = _counties(column, ids, lon, lat) if column else None
    if counties is not None and not counties.is_unique and not county_columns(attributes.columns):
        attributes["county"] = bundled.county_names(counties)
    if counties is not None and _lost_zeros(ids, counties):
        table.warnings.append(
            f"Census ids in {column!r} have lost their leading zero, as they do in a spreadsheet. They are kept as "
            "they are, so other programs may not match them."
        )
    empty = int((population == 0).sum())
    if empty:
        table.warnings.append(f"{counted(empty, 'unit')} with no people will go with the nearest inhabited unit.")
    if not population_column and options.population is None:
        # Points without a population are often homes, each of which does count 1.
        are_areas = polygons is not None or counties is not None
        table.warnings.insert(0, NO_POPULATION_FOR_AREAS if are_areas else NO_POPULATION)

    labeled = sorted(set(counties.str[:2])) if counties is not None and polygons is not None else states
    source = Source(
        name=table.name,
        credit="US Census Bureau" if states else "",
        columns=columns,
        warnings=tuple(dict.fromkeys(table.warnings)),
        census_ids=_are_2020_ids(table, column or "", counties is not None),
        decimal_mark=options.decimal or locations.decimal_mark,
        outline=bundled.state_outlines(states),
        landmarks=bundled.landmarks(labeled),
    )
    return Units(ids, lon, lat, population, attributes, source, polygons)


def _without_totals(table: Table, column: str, options: ReadOptions) -> Table:
    """Rows of totals that have locations, and so look like units, would count everyone again.

    They are left out if they are called totals, or are the county or state that the others lie in, and add up to
    the others. Whoever names all four columns gets every row, which is also how an old record's file is read again.
    """
    people = np.nan_to_num(loose_numbers(table, column))
    largest = int(people.argmax())
    is_half = len(people) > 2 and people[largest] > 0 and np.isclose(2 * people[largest], people.sum(), rtol=1e-9)
    totals = np.zeros(len(people), bool)
    for label in [*matching(table.frame.columns, "id"), *matching(table.frame.columns, "name")]:
        text = as_text(table.frame[label])
        likely = text.str.contains("total", case=False).to_numpy(bool)
        totals[likely] |= np.array([bool(TOTAL.fullmatch(cell)) for cell in text[likely]], bool)
    if is_half:
        is_called_so = any(TOTAL.fullmatch(cell_text(cell)) for cell in table.frame.iloc[largest])
        totals[largest] = is_called_so or _holds_the_rest(table, largest, options)
    rest = people[~totals].sum()
    # Each level of subtotals counts everyone once more.
    adds_up = rest > 0 and np.isclose(people[totals].sum() / rest, (1, 2, 3), rtol=1e-9).any()
    if adds_up and None in (options.id, options.population, options.lon, options.lat):
        table.warnings.append(f"Left out of {table.name} as totals: {table.where(totals)}.")
        return table.take(~totals)
    totals[largest] |= is_half and np.count_nonzero(people) > 5
    if totals.any():
        table.warnings.append(
            f"Counted as units, though they look like totals of others: {table.where(totals)} of {table.name}. "
            "If they are, remove them."
        )
    return table


def _holds_the_rest(table: Table, row: int, options: ReadOptions) -> bool:
    ids = row_ids(table, options)
    if ids is None:
        return False
    bare = census.bare_ids(ids)
    return len(bare[row]) in (2, census.COUNTY) and bool(bare.str.startswith(bare[row]).all())


def _numbered(table: Table, options: ReadOptions, locations: Locations, population: Floats) -> tuple[np.ndarray, Ints]:
    """Ids from west to east, and the rows in that order."""
    # Rows alike in place and population are ordered by their other values, never by the file.
    rest = pd.util.hash_pandas_object(table.frame.apply(as_text), index=False) if table.frame.size else population
    order = np.lexsort([rest, population, locations.lat, locations.lon])
    if options.id is None:
        table.warnings.append("No id column was found, so units are numbered from west to east. To use one, pass --id.")
    return np.char.zfill(np.arange(1, len(order) + 1).astype(str), len(str(len(order)))).astype(object), order


def _named_as_census_ids(column: str) -> bool:
    return plain(column).startswith(("geoid", "geocode"))


def _counties(column: str, ids: np.ndarray, lon: Floats, lat: Floats) -> pd.Series | None:
    """Each unit's county code, if the ids are the Census Bureau's."""
    counties = census.county_codes(ids)
    if counties is None or _named_as_census_ids(column) or census.lie_in_their_states(counties, lon, lat):
        return counties
    return None


def _lost_zeros(ids: np.ndarray, counties: pd.Series) -> bool:
    return any(unit.startswith(county[1:]) for unit, county in zip(ids, counties, strict=True) if county[0] == "0")


def _are_2020_ids(table: Table, column: str, start_with_counties: bool) -> bool:
    """Whether the ids may be exported as GEOID20. An undated GEOID is taken to be of the latest census."""
    year = census.census_year(column, table.frame.columns, table.name)
    if _named_as_census_ids(column):
        return year in (None, 2020)
    return start_with_counties and year == 2020


def _population(table: Table, column: str, options: ReadOptions, assumed: str | None) -> Floats:
    cells = table.frame[column]
    population = read_numbers(table, column, options.decimal, assumed=assumed)[0]
    blank = np.isnan(population)
    blank[blank] = as_text(cells[blank]).str.fullmatch(MISSING)
    if blank.any() and options.blank_population != "zero":
        raise InputError(
            f"{table.name} has no number for {column!r} in {table.where(blank, cells)}. "
            "Fill those in or, if nobody lives there, pass --blank-population zero."
        )
    if blank.any():
        population = np.where(blank, 0, population)
        table.warnings.append(f"Read {counted(int(blank.sum()), 'blank population')} as 0: {table.where(blank)}.")
    wrong = ~((population >= 0) & (population <= 1e15))
    if wrong.any():
        raise InputError(
            f"{table.name} needs a number of 0 or more for {column!r}, but see {table.where(wrong, cells)}. "
            "Correct those, writing 0 where nobody lives."
        )
    if not population.any():
        others = listing([other for other in table.frame.columns if other != column], 20)
        raise InputError(f"Every {column!r} in {table.name} is 0. Choose another --population among: {others}.")
    return population


def column_values(units: Units, column: str, keep_blanks: bool = False) -> Floats:
    """One of the units' columns as numbers, for summing. A blank is NaN if kept, and else 0 where nobody lives."""
    table = Table(units.source.name, units.attributes, units.ids)
    values = read_numbers(table, column, assumed=units.source.decimal_mark)[0]
    blank = np.isnan(values)
    blank[blank] = as_text(units.attributes[column][blank]).str.fullmatch(MISSING)
    if not keep_blanks:
        values = np.where(blank & (units.population == 0), 0, values)
    wrong = ~np.isfinite(values) & ~(blank & keep_blanks)
    if wrong.any():
        raise InputError(
            f"{column!r} cannot be summed: it has no number for the id in "
            f"{table.where(wrong, units.attributes[column])}. Fill those in, writing 0 for none."
        )
    return values
