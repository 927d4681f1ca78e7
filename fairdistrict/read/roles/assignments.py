"""Assignment files: a unit's id and its district on each row, with or without a header."""

import re

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import header_score, matching
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.roles.units import id_text
from fairdistrict.read.table import Table, cell_text


class IdMatcher:
    """Finds units by the ids that another file has for them."""

    def __init__(self, units: Units) -> None:
        self.units = units
        self._known = known = pd.Index(units.ids, dtype="str")
        bare = pd.Series(np.arange(len(known)), known.str.lstrip("0"))[known.str.fullmatch(r"\d+")]
        self._without_zeros = bare[~bare.index.duplicated(keep=False)]

    def rows(self, ids: pd.Series) -> tuple[Ints, Bools]:
        """Each id's unit, or -1; and which ids fit only once leading zeros are ignored."""
        rows = self._known.get_indexer(ids)
        # FairDistrict's own files put an apostrophe before an id that looks like a formula.
        rows = np.where(rows < 0, self._known.get_indexer(ids.str.removeprefix("'")), rows)
        rescued = ids.str.lstrip("0").map(self._without_zeros).where((rows < 0) & ids.str.fullmatch(r"\d+"))
        return np.where(rescued.notna(), rescued.fillna(-1), rows).astype(int), rescued.notna().to_numpy()

    def table(self, rows: Rows, named: list[str]) -> Table:
        """The rows as a table. A first row that could be data is taken as data, and given a header."""
        first = [cell_text(cell) for cell in rows.cells[rows.header_position(named)]] if rows.cells else []
        if len(first) == 1:
            raise InputError(f"{rows.name} has one column. An assignment file needs two: the id, then the district.")
        is_unit = bool((self.rows(pd.Series(first, dtype="str"))[0] >= 0).any())
        if first and not is_unit and not header_score(first, named):
            is_unit = _shape(first[0]) in {_shape(unit) for unit in self.units.ids[:5000]}
            if not is_unit:
                rows.warnings.append(
                    f"The row {listing(first)} of {rows.name} matches no unit, and was read as its header."
                )
        if is_unit and header_score(first) < 2:
            return rows.table_without_header()
        return rows.table(named)

    def id_column(self, table: Table) -> str:
        """The column that finds the most units. On a tie, an id by its name, and last of all a bare row number."""
        by_name = matching(table.frame.columns, "id")

        def merit(column: str) -> tuple[int, bool, bool]:
            rows = self.rows(id_text(table.frame[column]))[0]
            return len(np.unique(rows[rows >= 0])), column in by_name, not column.startswith("Column ")

        return max(table.frame.columns, key=merit)

    def assign(self, table: Table, id_column: str, labels: pd.Series) -> tuple[pd.Series, tuple[str, ...]]:
        """Each unit's label, blank if it has no row, and the ids that match no unit."""
        rows, rescued = self.rows(ids := id_text(table.frame[id_column]))
        if rescued.any():
            table.warnings.append(
                f"Matched {counted(int(rescued.sum()), 'id')} that differed only in leading zeros, which "
                f"spreadsheets drop: {listing(ids[rescued], 3)}."
            )
        matched = rows >= 0
        if (conflict := (labels.groupby(rows).transform("nunique") > 1).to_numpy() & matched).any():
            raise InputError(
                f"{table.name} puts one unit in two districts: {table.where(conflict, ids)}. Keep one row for each."
            )
        text = np.full(len(self.units), "", dtype=object)
        text[rows[matched]] = labels[matched]
        return pd.Series(text, dtype="str"), tuple(ids[~matched])


def _shape(unit_id: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", unit_id))
