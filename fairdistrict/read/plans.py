"""A plan that someone else drew: from a column, from polygons, or from an assignment file."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.limits import MAX_K
from fairdistrict.read.columns import header_score, matching, named
from fairdistrict.read.communities import column_or_file, polygon_names, units_in_polygons
from fairdistrict.read.files import File, Opening, open_file
from fairdistrict.read.rows import Rows
from fairdistrict.read.table import Table, as_names, as_text, cell_text
from fairdistrict.read.units import id_text

UNASSIGNED_LABELS = ("", "ZZ", "ZZZ")


@dataclass(frozen=True, eq=False)
class GivenPlan:
    """A plan, with what could not be matched. Nothing about it is guessed."""

    name: str
    plan: Plan
    unmatched_ids: tuple[str, ...]
    warnings: tuple[str, ...]


def read_plan(units: Units, choice: File, label_column: str | None = None, layer: str | None = None) -> GivenPlan:
    unmatched: tuple[str, ...] = ()
    if column := column_or_file(units, choice, "--plan"):
        name, text, warnings = column, as_names(units.attributes[column]), []
    else:
        opened = open_file(choice, Opening(layer, named=[label_column] if label_column else []))
        table = _with_header(opened, units, label_column) if isinstance(opened, Rows) else opened
        name, warnings = table.name, table.warnings
        if table.geometry is not None or matching(table.frame.columns, "geometry"):
            text = _from_polygons(units, table, label_column)
        else:
            text, unmatched = _from_assignment(units, table, label_column)
    text = text.where(~text.str.upper().isin(UNASSIGNED_LABELS))
    districts = sorted(text.dropna().unique(), key=_natural)
    labels = pd.Index(districts).get_indexer(text)
    if not (labels[units.inhabited] >= 0).any():
        raise InputError(f"The plan {name!r} assigns no inhabited unit. Check that it is for this data and these ids.")
    if len(districts) > MAX_K:
        raise InputError(
            f"The plan {name!r} has {len(districts):,} districts, over the limit of {MAX_K:,}. Is it the right column?"
        )
    if (missed := labels < 0).any():
        warnings.append(
            f"The plan leaves out {counted(int(missed.sum()), 'unit')} with {units.population[missed].sum():,.0f} "
            f"people, counted in none of its districts: {listing(units.ids[missed])}."
        )
    if unmatched:
        warnings.append(f"{counted(len(unmatched), 'row')} of the plan matched no unit: {listing(unmatched)}.")
    return GivenPlan(name, Plan(units, labels, districts), unmatched, tuple(warnings))


def _natural(label: str) -> tuple[list[str], str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", label)], label


def _with_header(rows: Rows, units: Units, label_column: str | None) -> Table:
    """Assignment files often have no header. A first row that could be data is taken as data."""
    position = rows.header_position([label_column] if label_column else []) if rows.cells else 0
    first = [cell_text(cell) for cell in rows.cells[position]] if rows.cells else []
    is_header = header_score(first, [label_column] if label_column else []) or (
        first and units.row_of(first[0]) is None and _shape(first[0]) not in {_shape(unit) for unit in units.ids[:5000]}
    )
    if first and (not is_header or (len(first) == 2 and units.row_of(first[0]) is not None)):
        if max(map(len, rows.cells)) < 2:
            raise InputError(f"{rows.name} has one column. An assignment file needs two: the id, then the district.")
        rows.cells.insert(0, ("id", "district"))
        rows.numbers.insert(0, 0)
    elif first and not header_score(first):
        rows.warnings.append(f"The row {listing(first)} of {rows.name} matches no unit, and was read as its header.")
    return rows.table([label_column] if label_column else [])


def _shape(unit_id: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", unit_id))


def _from_assignment(units: Units, table: Table, label_column: str | None) -> tuple[pd.Series, tuple[str, ...]]:
    columns = list(table.frame.columns)
    id_column = (matching(columns, "id") or columns)[0]
    others = [column for column in columns if column != id_column and (as_text(table.frame[column]) != "").any()]
    found = [named(columns, label_column, "--plan-column", table.name)] if label_column else others
    if len(found) != 1 and not (found := matching(others, "district")):
        raise InputError(
            f"Which column of {table.name} holds the districts? Give --plan-column one of: {listing(columns)}."
        )
    ids, labels = id_text(table.frame[id_column]), as_names(table.frame[found[0]])

    known = pd.Index(units.ids, dtype="str")
    rows = known.get_indexer(ids)
    # FairDistrict's own files put an apostrophe before an id that looks like a formula.
    rows = np.where(rows < 0, known.get_indexer(ids.str.removeprefix("'")), rows)
    bare = pd.Series(np.arange(len(known)), known.str.lstrip("0"))[known.str.fullmatch(r"\d+")]
    bare = bare[~bare.index.duplicated(keep=False)]
    rescued = ids.str.lstrip("0").map(bare).where((rows < 0) & ids.str.fullmatch(r"\d+"))
    if rescued.notna().any():
        rows = np.where(rescued.notna(), rescued.fillna(-1), rows).astype(int)
        table.warnings.append(
            f"Matched {counted(int(rescued.count()), 'id')} that differed only in leading zeros, which "
            f"spreadsheets drop: {listing(ids[rescued.notna()], 3)}."
        )
    matched = rows >= 0
    if (conflict := (labels.groupby(rows).transform("nunique") > 1).to_numpy() & matched).any():
        raise InputError(
            f"{table.name} puts one unit in two districts: {table.where(conflict, ids)}. Keep one row for each."
        )
    text = np.full(len(units), "", dtype=object)
    text[rows[matched]] = labels[matched]
    return pd.Series(text, dtype="str"), tuple(ids[~matched])


def _from_polygons(units: Units, table: Table, label_column: str | None) -> pd.Series:
    unit, polygon = units_in_polygons(units, table)
    labels = polygon_names(table, label_column, ("district", "name", "id"), "--plan-column")
    if labels is None:
        if len(table.frame.columns):
            raise InputError(
                f"Which column of {table.name} labels the districts? "
                f"Give --plan-column one of: {listing(table.frame.columns, 40)}."
            )
        labels = pd.Series(table.row_numbers, dtype="str")
    claims = pd.DataFrame({"unit": unit, "label": labels.to_numpy()[polygon]}).drop_duplicates()
    claims = claims[~claims.label.str.upper().isin(UNASSIGNED_LABELS)]
    if (disputed := claims.unit.duplicated(keep=False)).any():
        table.warnings.append(
            f"{counted(claims.unit[disputed].nunique(), 'unit')} lay in two districts at once, and got neither."
        )
    if unused := sorted(set(labels) - set(claims.label) - set(UNASSIGNED_LABELS), key=_natural):
        table.warnings.append(
            f"{counted(len(unused), 'district')} of the plan held no unit, and do not count: {listing(unused)}."
        )
    return claims[~disputed].set_index("unit").label.reindex(range(len(units)), fill_value="").astype("str")
