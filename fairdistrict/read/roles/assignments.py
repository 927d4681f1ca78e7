"""Tables that name units by their ids: finding the column of ids, and the unit that each row is about.

Another file may spell the same id differently, or list other areas than the units: the blocks that they are made of,
or the counties that they lie in.
"""

import re

import numpy as np
import pandas as pd

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.csv_cells import unescaped
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.read import census
from fairdistrict.read.columns import header_score, matching
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.roles import nesting
from fairdistrict.read.roles.ids import id_text, refuse_rounded
from fairdistrict.read.table import Table, cell_text

_SAMPLE = 2000


def undressed(ids: pd.Series) -> pd.Series:
    """Ids without what publishers and spreadsheets add to them."""
    if ids.str.fullmatch("[0-9]+").all():
        return ids
    # FairDistrict's own files put an apostrophe before an id that looks like a formula.
    text = ids.str.normalize("NFKC").str.removeprefix("'")
    is_grouped = text.str.fullmatch(r"\d{1,3}([., ]\d{3}){2,}")
    text = text.where(~is_grouped, text.str.replace(r"\D", "", regex=True))
    text = text.str.replace(r"^(\d{10,})\.0+$", r"\1", regex=True)
    return census.bare_ids(_without_exponents(text))


def _without_exponents(ids: pd.Series) -> pd.Series:
    """4.40070001001E+11 is still a whole id, if it has as many decimals as its exponent says."""
    written = ids[ids.str.fullmatch(r"\d[.,]\d+E\+\d\d")]
    digits = written.str[0] + written.str[2:-4]
    is_whole = digits.str.len() == written.str[-2:].astype(int) + 1
    return ids.mask(ids.index.isin(digits.index[is_whole]), digits)


def as_number(ids: pd.Series) -> pd.Series:
    """Ids as a program that took them for numbers would write them."""
    return undressed(ids).str.replace(r"^0*(\d+)(\.0+)?$", r"\1", regex=True)


class IdMatcher:
    """Finds units by the ids that another file has for them."""

    def __init__(self, units: Units) -> None:
        self.units = units
        self.known_ids = pd.Index(units.ids, dtype="str")

    @property
    def are_numbered(self) -> bool:
        """Whether the units have no ids of their own, and were numbered from west to east.

        Only a column called ``id``, as in our own files, is then likely to hold those numbers. Any other counts the
        rows of its own file, and would match every unit, but the wrong one.
        """
        return "id" not in self.units.source.columns and self.units.ids[-1] == str(len(self.units))

    @cached_property
    def _spellings(self) -> list[pd.Series]:
        """The units' rows by their ids in looser spellings. One that two units share finds neither."""
        rows = np.arange(len(self.known_ids))
        spelled = [pd.Series(rows, spell(pd.Series(self.known_ids))) for spell in (undressed, as_number)]
        return [known[~known.index.duplicated(keep=False)] for known in spelled]

    def rows(self, ids: pd.Series) -> tuple[Ints, Bools]:
        """Each id's unit, or -1; and which ids fit only once leading zeros are ignored."""
        ids = ids.reset_index(drop=True)
        rows = self.known_ids.get_indexer(ids)
        rescued = np.zeros(len(rows), bool)
        if (rows >= 0).all():
            return rows, rescued
        if ids.str.startswith("'").any():
            # In a file that escapes formulas, '=1 stands for =1, even if another unit is called '=1.
            as_escaped = self.known_ids.get_indexer(unescaped(ids))
            if (as_escaped >= 0).sum() > (rows >= 0).sum():
                rows = np.where(as_escaped >= 0, as_escaped, rows)
        missing = rows < 0
        rows[missing] = self.known_ids.get_indexer(ids[missing].str.removeprefix("'"))
        for spell, known in zip((undressed, as_number), self._spellings, strict=True):
            missing = rows < 0
            rows[missing] = np.append(known.to_numpy(), -1)[known.index.get_indexer(spell(ids[missing]))]
        return rows, missing & (rows >= 0)

    def table(self, rows: Rows, named: list[str], needs_labels: bool = True) -> Table:
        """The rows as a table. A first row that could be data is taken as data, and given a header."""
        rows.known_ids = self.known_ids
        first = [cell_text(cell) for cell in rows.cells[rows.header_position(named)]] if rows.cells else []
        if len(first) == 1 and needs_labels:
            raise InputError(f"{rows.name} has one column. An assignment file needs two: the id, then the district.")
        cells = id_text(pd.Series(first, dtype="str"))
        is_unit = bool((self.rows(cells)[0] >= 0).any() or self._are_census_areas(cells).any())
        if first and not is_unit and not header_score(first, named):
            is_unit = _shape(first[0]) in {_shape(unit) for unit in self.units.ids[:5000]}
            if not is_unit:
                rows.warnings.append(
                    f"The row {listing(first)} of {rows.name} matches no unit, and was read as its header."
                )
        if is_unit and header_score(first) < 2:
            return rows.table_without_header(named)
        return rows.table(named)

    @cached_property
    def _census_ids(self) -> pd.Series | None:
        return census.full_ids(self.units.ids)

    def _are_census_areas(self, ids: pd.Series) -> Bools:
        """Which ids could be of Census areas in the units' states."""
        if self._census_ids is None:
            return np.zeros(len(ids), bool)
        areas = census.with_lost_zeros(undressed(ids))
        in_states = areas.str[:2].isin(self._census_ids.str[:2].unique())
        return (in_states & census.start_with_counties(areas)).to_numpy(bool)

    def id_column(self, table: Table) -> str:
        """The column that finds the most units. On a tie, an id by its name, and last of all a bare row number."""
        by_name = matching(table.frame.columns, "id")
        step = max(1, len(table.frame) // _SAMPLE)
        samples = {column: id_text(table.frame[column][::step]) for column in table.frame.columns}
        # In a long table, most columns can be ruled out without reading them through.
        hopeful = [column for column, ids in samples.items() if step == 1 or (self.rows(ids)[0] >= 0).any()]

        def merit(column: str) -> tuple[int, bool, bool]:
            rows = self.rows(id_text(table.frame[column]))[0]
            return len(np.unique(rows[rows >= 0])), column in by_name, not column.startswith("Column ")

        merits = {column: merit(column) for column in hopeful or by_name}
        best = max(merits, key=merits.__getitem__, default=table.frame.columns[0])
        if best in merits and merits[best][0]:
            return best
        areas = {column: ids[self._are_census_areas(ids)].nunique() for column, ids in samples.items()}
        return max(areas, key=lambda column: (areas[column], column in by_name))

    def pairs(self, table: Table, id_column: str) -> pd.DataFrame:
        """Each ``row`` of the table with each ``unit`` that it is about, and whether it ``is_block`` of that unit."""
        ids = id_text(table.frame[id_column])
        rows, rescued = self.rows(ids)
        if rescued.any():
            table.warnings.append(
                f"Matched {counted(int(rescued.sum()), 'id')} that differed only in leading zeros, which "
                f"spreadsheets drop: {listing(ids[rescued], 3)}."
            )
        if self.are_numbered and id_column != "id":
            table.warnings.append(
                f"The input has no id column, so {id_column!r} of {table.name} was taken to number the units from west "
                "to east. If it numbers them otherwise, the results are wrong: give both files ids, and pass --id."
            )
        found = [pd.DataFrame({"row": np.flatnonzero(rows >= 0), "unit": rows[rows >= 0], "is_block": False})]
        others = ids[rows < 0]
        refuse_rounded(table, undressed(ids).where(rows < 0, ""))
        # A file that lists every unit by its own id says all there is to say.
        if len(np.unique(rows[rows >= 0])) < len(self.units) and self._census_ids is not None:
            areas = census.with_lost_zeros(undressed(others[self._are_census_areas(others)]))
            nested = nesting.pairs(self._census_ids, areas, has_exact=bool((rows >= 0).any()), warnings=table.warnings)
            found.append(nested[~nested.unit.isin(rows)])
        self._warn_of_other_census(table, id_column)
        return pd.concat(found, ignore_index=True)

    def _warn_of_other_census(self, table: Table, id_column: str) -> None:
        source = self.units.source
        theirs = census.census_year(id_column, table.frame.columns, table.name)
        ours = census.census_year(source.columns.get("id", ""), self.units.attributes.columns, source.name)
        if self._census_ids is not None and theirs and ours and theirs != ours:
            table.warnings.append(
                f"The ids of {table.name} look like those of the {theirs} census, and the units' like those of {ours}. "
                "One id can mean different places in the two. Use files of the same census."
            )

    def assign(self, table: Table, id_column: str, labels: pd.Series) -> tuple[pd.Series, tuple[str, ...]]:
        """Each unit's label, blank if it has no row, and the ids that match no unit."""
        ids = id_text(table.frame[id_column])
        pairs = self.pairs(table, id_column)
        pairs["label"] = labels.array[pairs.row.to_numpy()]
        # Blocks may divide a unit, but one block, or the unit itself, can lie in only one district.
        pairs["area"] = np.where(pairs.is_block, pd.factorize(ids)[0][pairs.row], -1)
        pairs = pairs[(pairs.label != "") | pairs.is_block | ~pairs.unit.isin(pairs.unit[pairs.label != ""])].copy()
        disputed = pairs.groupby(["unit", "area"]).label.transform("nunique") > 1
        if disputed.any():
            wrong = np.isin(np.arange(len(ids)), pairs.row[disputed])
            raise InputError(
                f"{table.name} puts one unit in two districts: {table.where(wrong, ids)}. Keep one row for each."
            )
        text = np.full(len(self.units), "", dtype=object)
        whole = pairs[~pairs.is_block]
        text[whole.unit] = whole.label
        if pairs.is_block.any():
            chosen = nesting.majorities(self.units, table, pairs[pairs.is_block].drop_duplicates(["unit", "area"]))
            text[chosen.index] = chosen
        unmatched = ids[~ids.isin(ids.iloc[pairs.row]) & ((ids != "") | (labels != ""))]
        return pd.Series(text, dtype="str"), tuple(unmatched)


def _shape(unit_id: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", unit_id))
