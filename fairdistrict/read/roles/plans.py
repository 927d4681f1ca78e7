"""A plan that someone else drew: from a column, from polygons, or from a table of ids."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.limits import MAX_K
from fairdistrict.read.roles.assignments import IdMatcher
from fairdistrict.read.roles.labels import UNASSIGNED, district_column, natural
from fairdistrict.read.roles.members import ById, ByShape, open_members
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.sources.congress import congress_table, is_plan_name
from fairdistrict.read.table import Table, as_names

__all__ = ["LOOKS_MISSING", "UNASSIGNED", "GivenPlan", "natural", "read_plan"]

LOOKS_MISSING = {"na", "n/a", "nan", "none", "null", "un", "undefined", "water"}
_OFTEN_NO_DISTRICT = LOOKS_MISSING | {"0", "99", "999", "9999"}


@dataclass(frozen=True, eq=False)
class GivenPlan:
    """A plan, with what could not be matched. Nothing about it is guessed."""

    name: str
    plan: Plan
    unmatched_ids: tuple[str, ...]
    warnings: tuple[str, ...]
    options: dict[str, str | None]


def read_plan(units: Units, choice: SideFile) -> GivenPlan:
    """The plan that ``choice`` names: one such as congress:md, a column of the units, or a file."""
    unmatched: tuple[str, ...] = ()
    is_ready_made = is_plan_name(choice.source)
    column = None if is_ready_made else choice.column_of(units)
    if is_ready_made:
        name, text, warnings = _ready_made(units, choice)
    elif column:
        name, text = column, as_names(units.attributes[column])
        warnings = choice.ignored(f"--{choice.option} names a column, and no file")
    else:
        with choice.explaining():
            members = open_members(units, choice)
            if isinstance(members, ById):
                text, unmatched = _by_id(members, choice)
            else:
                text = _by_shape(units, members, choice)
        name, warnings = members.table.name, list(map(choice.in_own_terms, members.table.warnings))
    text = _without_empty_placeholders(units, text, warnings)
    districts = sorted(text[~text.str.fullmatch(UNASSIGNED)].unique(), key=natural)
    labels = pd.Index(districts, dtype="str").get_indexer(text)
    if not (labels[units.inhabited] >= 0).any():
        raise InputError(f"The plan {name!r} assigns no inhabited unit. Check that it is for this data and these ids.")
    if len(districts) > MAX_K:
        raise InputError(
            f"The plan {name!r} has {len(districts):,} districts, over the limit of {MAX_K:,}. Is it the right column?"
        )
    plan = Plan(units, labels, districts)
    return GivenPlan(name, plan, unmatched, (*warnings, *_doubts(plan, districts, unmatched)), choice.recorded)


def _ready_made(units: Units, choice: SideFile) -> tuple[str, pd.Series, list[str]]:
    """Its name, each unit's district and its warnings. Its blocks outside the units are no news, and go unreported."""
    if choice.column or choice.layer or choice.crs:
        raise InputError(
            f"{choice.source} is a ready-made plan. Leave out --{choice.kind}-column, --{choice.kind}-layer and "
            f"--{choice.kind}-crs."
        )
    table = congress_table(str(choice.source), units)
    text, _ = IdMatcher(units).assign(table, "GEOID20", as_names(table.frame["District"]))
    return table.name, text, table.warnings


def _labels(table: Table, choice: SideFile, ids: str | None, are_units: bool) -> pd.Series:
    """The district of each row. ``ids`` is the column of units' ids, if rows are matched by it."""
    column = district_column(table, choice, ids, are_units)
    if column is None:
        table.warnings.append(f"{table.name} has no labels, so each of its polygons is a district of its own.")
        return pd.Series(table.row_numbers, dtype="str")
    if len(table.frame.columns) > 1 + bool(ids) and (ids or not choice.column):
        matched_by = f", and units' ids from {ids!r}" if ids else ""
        table.warnings.append(f"In {table.name}, districts were read from {column!r}{matched_by}.")
    return as_names(table.frame[column])


def _by_id(members: ById, choice: SideFile) -> tuple[pd.Series, tuple[str, ...]]:
    labels = _labels(members.table, choice, members.column, are_units=True)
    text, unmatched = members.matcher.assign(members.table, members.column, labels)
    if len(unmatched) == len(labels):
        raise members.no_match()
    return text, unmatched


def _by_shape(units: Units, members: ByShape, choice: SideFile) -> pd.Series:
    table = members.table
    labels = _labels(table, choice, None, members.are_units)
    claims = pd.DataFrame({"unit": members.unit, "label": labels.array[members.row]}).drop_duplicates()
    claims = claims[~claims.label.str.fullmatch(UNASSIGNED)]
    disputed = claims.unit.duplicated(keep=False)
    if disputed.any():
        table.warnings.append(
            f"{counted(claims.unit[disputed].nunique(), 'unit')} lay in two districts at once, and got neither."
        )
    unused = sorted(set(labels[~labels.str.fullmatch(UNASSIGNED)]) - set(claims.label), key=natural)
    if unused:
        table.warnings.append(
            f"{counted(len(unused), 'district')} of the plan held no unit, and do not count: {listing(unused)}."
        )
    return claims[~disputed].set_index("unit").label.reindex(range(len(units)), fill_value="").astype("str")


def _bare(labels: pd.Series) -> pd.Series:
    return labels.str.casefold().str.replace(r"^0+(\d)", r"\1", regex=True).str.replace(r"\.0+$", "", regex=True)


def _without_empty_placeholders(units: Units, text: pd.Series, warnings: list[str]) -> pd.Series:
    """Programs put water in a district 0 or 999. Counting it would lower the ideal population of every real one."""
    people = pd.Series(units.population).groupby(text.to_numpy(object)).sum()
    empty = pd.Series(people.index[people == 0], dtype="str")
    placeholders = empty[_bare(empty).isin(_OFTEN_NO_DISTRICT)]
    if len(placeholders):
        warnings.append(f"Nobody lives in district {listing(placeholders)}, so it was taken to mean unassigned.")
    return text.where(~text.isin(placeholders), "")


def _doubts(plan: Plan, districts: list[str], unmatched: tuple[str, ...]) -> Iterator[str]:
    units = plan.units
    missed = plan.labels < 0
    if missed.any():
        yield (
            f"The plan leaves out {counted(int(missed.sum()), 'unit')} with {units.population[missed].sum():,.0f} "
            f"people, counted in none of its districts: {listing(units.ids[missed])}."
        )
    if unmatched:
        yield f"{counted(len(unmatched), 'row')} of the plan matched no unit: {listing(unmatched)}."
    yield from _doubtful_labels(plan, pd.Series(districts, dtype="str"))
    inhabited = units.inhabited
    hidden = np.count_nonzero(plan.labels[inhabited] != plan.place_labels[units.places.of_unit[inhabited]])
    if hidden:
        yield (
            f"The plan parts {counted(int(hidden), 'unit')} from others at the very same coordinates. Populations and "
            "communities count them rightly, but maps, shapes and neighbors follow the first unit at each place."
        )


def _doubtful_labels(plan: Plan, labels: pd.Series) -> Iterator[str]:
    bare = _bare(labels)
    alike = bare.duplicated(keep=False)
    if alike.any():
        yield f"These labels look alike, but each counts as a district: {listing(labels[alike])}. Spell each one way."
    odd = bare.isin(LOOKS_MISSING)
    if odd.any():
        yield f"Counted as a district: {listing(labels[odd])}. To leave units unassigned, make their label blank or ZZ."
    zero = (bare == "0").to_numpy(bool)
    if zero.any() and (bare == "1").any():
        yield (
            f"District {labels[zero].iloc[0]}, with {plan.population[zero].sum():,.0f} people, counts as a district. "
            "Some programs number from 0, but in others 0 means unassigned. If it does here, make it blank or ZZ."
        )
