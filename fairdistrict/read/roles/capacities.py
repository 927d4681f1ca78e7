"""How many people each site has room for: a column of the sites' file, or one number for all."""

import re
from dataclasses import replace

import numpy as np

from fairdistrict.errors import InputError
from fairdistrict.geo.sites import Sites
from fairdistrict.read.columns import lookup, named, plain
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.options import NO_COLUMN
from fairdistrict.read.table import Table

CAPACITY_COLUMNS = (
    r"capacity",
    r"(school|site|student|building|design|program|functional|target|total|max(imum)?|enrol+ment|seat)capacity\d*",
    r"(total|max)?seats|cap|capacity\d+|max(imum)?(enrol+ment|students)|capacidade?|capacite|kapazitat",
)
"""From the most telling name to the least."""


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
    candidates = capacity_columns(columns) if choice is None else [named(columns, choice, "--capacity", table.name)]
    if not candidates:
        return sites
    column, *rivals = candidates
    table = replace(table, warnings=[])
    try:
        capacity = _capacities(table, column, decimal)
    except InputError as error:
        return replace(sites, capacity_fault=str(error), warnings=(*sites.warnings, f"No capacities are used. {error}"))
    if rivals:
        others = " or ".join(map(repr, rivals))
        table.warnings.append(f"Capacities were taken from {column!r}. To use {others}, pass --capacity.")
    return replace(sites, capacity=capacity, warnings=(*sites.warnings, *table.warnings))


def capacity_columns(columns: list[str]) -> list[str]:
    """Those that are named like capacities, likeliest first."""
    names = {column: plain(re.sub(r"\(.*\)$", "", column)) for column in columns if "%" not in column}
    return [column for pattern in CAPACITY_COLUMNS for column, name in names.items() if re.fullmatch(pattern, name)]


def _capacities(table: Table, column: str, decimal: str | None) -> tuple[float, ...]:
    values = read_numbers(table, column, decimal)[0]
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
