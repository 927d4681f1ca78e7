"""A plan that someone else drew: from a column, from polygons, or from an assignment file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.limits import MAX_K
from fairdistrict.read.formats.files import open_file
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.roles.assignments import IdMatcher
from fairdistrict.read.roles.locations import has_shapes
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table, as_names

UNASSIGNED = r"(?i)(zz+)?"
"""Blank, or the Census Bureau's ZZ, ZZZ and so on."""
LOOKS_MISSING = {"na", "n/a", "nan", "none", "null", "unassigned", "-1"}


@dataclass(frozen=True, eq=False)
class GivenPlan:
    """A plan, with what could not be matched. Nothing about it is guessed."""

    name: str
    plan: Plan
    unmatched_ids: tuple[str, ...]
    warnings: tuple[str, ...]
    options: dict[str, str | None]


def read_plan(units: Units, choice: SideFile) -> GivenPlan:
    unmatched: tuple[str, ...] = ()
    if column := choice.column_of(units):
        name, text, warnings = column, as_names(units.attributes[column]), []
    else:
        with choice.explaining():
            opened, matcher = open_file(choice.source, choice.opening), IdMatcher(units)
            table = matcher.table(opened, list(choice.opening.named)) if isinstance(opened, Rows) else opened
            if has_shapes(table):
                text = _from_polygons(units, table, choice)
            else:
                ids = matcher.id_column(table)
                text, unmatched = matcher.assign(table, ids, _labels(table, choice, ids))
        name, warnings = table.name, list(map(choice.in_own_terms, table.warnings))
    districts = sorted(text[~text.str.fullmatch(UNASSIGNED)].unique(), key=_natural)
    labels = pd.Index(districts, dtype="str").get_indexer(text)
    if not (labels[units.inhabited] >= 0).any():
        raise InputError(f"The plan {name!r} assigns no inhabited unit. Check that it is for this data and these ids.")
    if len(districts) > MAX_K:
        raise InputError(
            f"The plan {name!r} has {len(districts):,} districts, over the limit of {MAX_K:,}. Is it the right column?"
        )
    plan = Plan(units, labels, districts)
    return GivenPlan(name, plan, unmatched, (*warnings, *_doubts(plan, districts, unmatched)), choice.recorded)


def _natural(label: str) -> tuple[list[str], str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", label)], label


def _labels(table: Table, choice: SideFile, ids: str | None = None) -> pd.Series:
    """The district of each row. ``ids`` is the column of units' ids, which a file of polygons lacks."""
    columns = list(table.frame.columns)
    if not columns:
        return pd.Series(table.row_numbers, dtype="str")
    found = choice.label_columns(table, ("district",) if ids else ("district", "name", "id"), ids)
    # Several columns may spell out one and the same plan.
    if len({pd.factorize(as_names(table.frame[column]))[0].tobytes() for column in found}) != 1:
        raise InputError(
            f"Which column of {table.name} holds the districts? Give --plan-column one of: "
            f"{listing(found or columns, 40)}."
        )
    if len(columns) > 1 + bool(ids) and (ids or not choice.column):
        matched_by = f", and units' ids from {ids!r}" if ids else ""
        table.warnings.append(f"In {table.name}, districts were read from {found[0]!r}{matched_by}.")
    return as_names(table.frame[found[0]])


def _from_polygons(units: Units, table: Table, choice: SideFile) -> pd.Series:
    unit, polygon = choice.units_inside(units, table)
    labels = _labels(table, choice)
    claims = pd.DataFrame({"unit": unit, "label": labels.array[polygon]}).drop_duplicates()
    claims = claims[~claims.label.str.fullmatch(UNASSIGNED)]
    if (disputed := claims.unit.duplicated(keep=False)).any():
        table.warnings.append(
            f"{counted(claims.unit[disputed].nunique(), 'unit')} lay in two districts at once, and got neither."
        )
    if unused := sorted(set(labels[~labels.str.fullmatch(UNASSIGNED)]) - set(claims.label), key=_natural):
        table.warnings.append(
            f"{counted(len(unused), 'district')} of the plan held no unit, and do not count: {listing(unused)}."
        )
    return claims[~disputed].set_index("unit").label.reindex(range(len(units)), fill_value="").astype("str")


def _doubts(plan: Plan, districts: list[str], unmatched: tuple[str, ...]) -> Iterator[str]:
    units = plan.units
    if (missed := plan.labels < 0).any():
        yield (
            f"The plan leaves out {counted(int(missed.sum()), 'unit')} with {units.population[missed].sum():,.0f} "
            f"people, counted in none of its districts: {listing(units.ids[missed])}."
        )
    if unmatched:
        yield f"{counted(len(unmatched), 'row')} of the plan matched no unit: {listing(unmatched)}."
    labels = pd.Series(districts, dtype="str")
    bare = labels.str.casefold().str.replace(r"^0+(\d)", r"\1", regex=True).str.replace(r"\.0+$", "", regex=True)
    if (alike := bare.duplicated(keep=False)).any():
        yield f"These labels look alike, but each counts as a district: {listing(labels[alike])}. Spell each one way."
    if (odd := bare.isin(LOOKS_MISSING)).any():
        yield f"Counted as a district: {listing(labels[odd])}. To leave units unassigned, make their label blank or ZZ."
    inhabited = units.inhabited
    if hidden := np.count_nonzero(plan.labels[inhabited] != plan.place_labels[units.places.of_unit[inhabited]]):
        yield (
            f"The plan parts {counted(int(hidden), 'unit')} from others at the very same coordinates. Populations and "
            "communities count them rightly, but maps, shapes and neighbors follow the first unit at each place."
        )
