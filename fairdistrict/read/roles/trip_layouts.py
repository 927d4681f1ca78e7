"""Finds the units and the sites in a table of trips, however the program that wrote it laid them out.

There may be a row for each pair, or a matrix with the units down the side or along the top. Column names differ from
one program to the next, so every reading is tried, and the one that accounts for the most pairs wins.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.trips import Sites
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import matching, named, plain
from fairdistrict.read.formats.rows import HEADER_WITHIN, Rows
from fairdistrict.read.numbers import loose_numbers
from fairdistrict.read.roles.assignments import IdMatcher
from fairdistrict.read.roles.units import id_text
from fairdistrict.read.table import Table, as_names, cell_text, distinct_names

TRIP_COLUMNS = (
    r"(total|network|road|walk(ing)?)?dist(ance)?(km|m|mi|miles|meters|metres|ft|feet)?",
    r"(total)?traveltime(p0?50|min|minutes|s|sec|seconds)?",
    r"(total)?duration(min|minutes|s|sec|seconds)?",
    r"(total|agg)?cost",
    r"trip|(total)?(\w*time|minutes|seconds|hours|length|kilometers|meters|miles|km)",
    r"total.*|traveltime.*|networkcost",
)
"""From the most telling name to the least: those of r5r, r5py, ArcGIS, QGIS and pgRouting among them."""
NEVER_A_LABEL = r"objectid\d*|fid|oid|.*rank|shape.*|(entry|exit)cost"
MADE_UP_BY_ARCGIS = r"(origin|destination|facility|incident)o?id"
"""These number the points in the order that they were loaded, and match real ids only by chance."""
STARTS_A_TRIP = r"from|orig|source|start|input|home"
MOST_LABEL_COLUMNS = 30


@dataclass(frozen=True, eq=False)
class Labels:
    """A column or a header, read as units or as sites."""

    title: str
    found: Ints
    """For each cell, the row of its unit or the position of its site, or -1."""
    strangers: Sequence[str]
    """The distinct texts that match nothing."""
    is_doubtful: bool = False

    @property
    def distinct(self) -> int:
        return int(np.count_nonzero(np.bincount(self.found + 1)[1:]))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Any layout, as one row for each cell that could hold a trip."""

    units: Labels
    sites: Labels
    cells: Table
    """One column, of the trips as the file has them."""
    column: str | None
    """The file's name for that column. A matrix has none."""


class Labeler:
    """Matches text to the units' ids, and to the sites' names or else their ids."""

    def __init__(self, units: Units, sites: Sites, site_columns: Table | None) -> None:
        self._units, self._sites = units, sites
        self.matcher = IdMatcher(units)
        self._site_keys = [pd.Series(sites.names, dtype="str")]
        if site_columns is not None:  # r5r and r5py know a school only by its id.
            ids = (id_text(site_columns.frame[column]) for column in matching(site_columns.frame.columns, "id"))
            self._site_keys += [column for column in ids if column.is_unique]

    def units(self, title: str, cells: pd.Series) -> Labels:
        codes, texts = _distinct_texts(cells)
        rows, inexact = self.matcher.rows(texts)
        if self.matcher.are_numbered:
            rows = np.where(inexact | (title != "id"), -1, rows)
        return Labels(title, rows[codes], texts[(rows < 0) & (texts != "")].array, _is_made_up(title))

    def sites(self, title: str, cells: pd.Series) -> Labels:
        codes, texts = _distinct_texts(cells)
        readings = [_positions(texts, keys) for keys in self._site_keys]
        best = max(readings, key=lambda positions: len(np.unique(positions[positions >= 0])))
        is_doubtful = _is_made_up(title) or best is not readings[0]
        return Labels(title, best[codes], texts[(best < 0) & (texts != "")].array, is_doubtful)

    def knows(self, cells: Sequence[str]) -> bool:
        """Whether any of the cells is a unit or a site."""
        column = pd.Series(cells, dtype="str")
        return bool(self.units("", column).distinct or self.sites("", column).distinct)

    def refusal(self, table: Table) -> InputError:
        remedy = (
            "The input has no id column, so name one with --id."
            if self.matcher.are_numbered
            else "If it knows them by other columns, name those with --id and --sites-column."
        )
        return InputError(
            f"{table.name} needs the units' ids, such as {listing(self._units.ids[:2])}, and the sites' names, such as "
            f"{listing(self._sites.names[:2])}: in two columns, or down the side and along the top of a matrix. They "
            f"were not found in its columns ({listing(table.frame.columns)}). {remedy}"
        )


def with_header(rows: Rows, labeler: Labeler) -> Table:
    """The rows as a table. A matrix's header often lacks its first cell, which misleads the usual search for one."""
    rows.known_ids = labeler.matcher.known_ids
    top = [[cell_text(cell) for cell in row] for row in rows.cells[:HEADER_WITHIN]]
    if not top:
        raise InputError(f"{rows.name} is empty. It needs the trips from the units to the sites.")
    ends = [max((place for place, cell in enumerate(row, 1) if cell), default=0) for row in top]
    # The last column may be blank in most rows, and a stray value may lengthen one.
    width = max(ends[: 1 + ends.index(Counter(reversed(ends)).most_common(1)[0][0])])
    if len(top) > 1 and ends[0] == width - 1 > 0 and len(top[0]) < len(top[1]) and labeler.knows(top[0][-1:]):
        # R writes no cell at all above the rows' names.
        return _table_below(replace(rows, cells=[("", *rows.cells[0]), *rows.cells[1:]]), 0)
    position = ends.index(width)
    first = top[position]
    has_number = any(re.fullmatch(r"[\d.,]+", cell) for cell in first[1:])
    if has_number and first[0] != "id" and labeler.knows(first[:1]):
        return rows.table_without_header()
    return _table_below(rows, position)


def _table_below(rows: Rows, position: int) -> Table:
    header = rows.cells[position]
    body = replace(rows, cells=rows.cells[position + 1 :], numbers=rows.numbers[position + 1 :])
    if not body.cells:
        raise InputError(f"{rows.name} has no rows below its header. Add the trips from the units to the sites.")
    table = body.table_without_header()
    titles = distinct_names([*header, *[""] * (table.frame.shape[1] - len(header))])
    spilled = table.frame.iloc[:, len(header) :].map(cell_text).to_numpy().astype(bool).any(axis=1)
    if spilled.any():
        raise InputError(
            f"{rows.name} has more values than its header has names, in {table.where(spilled)}. "
            "Write numbers without separators of thousands, and put quotes round names that contain commas."
        )
    table.frame = table.frame.set_axis(titles[: table.frame.shape[1]], axis=1)
    if position:
        table.warnings.append(
            f"The header of {rows.name} is on row {rows.numbers[position]}; the text above it was not read."
        )
    return table


def find_pairs(table: Table, labeler: Labeler, trip_column: str | None) -> Pairs:
    """The reading of the table that accounts for the most pairs of a unit and a site."""
    titles = list(table.frame.columns)
    # A repeated heading comes marked "(2)", and must be recognized as the repeat that it is.
    known = set(titles)
    headings = pd.Series([_unmarked(title, known, labeler) for title in titles], dtype="str")
    top_sites, top_units = labeler.sites("", headings), labeler.units("", headings)
    is_label = (top_sites.found < 0) & (top_units.found < 0)
    is_label[0] |= titles[0] == "id"  # As in trips.csv.gz, whatever the sites are called.
    columns = dict(_label_columns(table, [titles[place] for place in np.flatnonzero(is_label)], trip_column))
    as_units = _likeliest(labeler.units, columns)
    as_sites = _likeliest(labeler.sites, columns)

    # On a tie the earlier reading wins, so that a square matrix's trips run from its side to its top.
    readings = [(units.distinct * top_sites.distinct, units, top_sites) for units in as_units[:1]]
    readings += [(top_units.distinct * sites.distinct, top_units, sites) for sites in as_sites[:1]]
    two_columns = [
        (_pairs_found(units, sites), units, sites)
        for units, sites in product(as_units, as_sites)
        if units.title != sites.title and not any(_counts_rows(table, labels.title) for labels in (units, sites))
    ]
    readings += sorted(two_columns, key=lambda reading: _doubt(*reading[1:]))
    count, units, sites = max(readings, key=lambda reading: reading[0], default=(0, top_units, top_sites))
    if not count:
        raise labeler.refusal(table)
    if sites is not top_sites and units is not top_units:
        column = _trip_column(table, trip_column, (units.title, sites.title))
        return Pairs(units, sites, replace(table, frame=table.frame[[column]], geometry=None), column)
    if trip_column is not None:
        raise InputError(f"{table.name} is a matrix, so no one column holds its trips. Leave out --trip-column.")
    return _matrix(table, units, sites, sites_on_top=sites is top_sites)


def _matrix(table: Table, units: Labels, sites: Labels, sites_on_top: bool) -> Pairs:
    side, top = (units, sites) if sites_on_top else (sites, units)
    used = np.flatnonzero((top.found >= 0) & (table.frame.columns != side.title))
    height = len(table.frame)
    stacked = pd.concat([column for _, column in table.frame.iloc[:, used].items()], ignore_index=True)
    cells = replace(table, frame=stacked.to_frame("trip"), row_numbers=np.tile(table.row_numbers, len(used)))
    strangers = [text for text in top.strangers if text not in (side.title, table.frame.columns[0])]
    top = replace(top, found=np.repeat(top.found[used], height), strangers=strangers)
    side = replace(side, found=np.tile(side.found, len(used)))
    return Pairs(side, top, cells, None) if sites_on_top else Pairs(top, side, cells, None)


def _label_columns(table: Table, titles: list[str], trip_column: str | None) -> Iterator[tuple[str, pd.Series]]:
    """The columns that could name units or sites. ArcGIS puts both in one, as "origin - destination"."""
    for title in titles[:MOST_LABEL_COLUMNS]:
        holds_trips = _trip_rank(title) is not None or plain(title) == plain(trip_column or "?")
        # A matrix's corner often says what is in it, above a column of labels.
        if (holds_trips and title != titles[0]) or re.fullmatch(NEVER_A_LABEL, plain(title)):
            continue
        cells = table.frame[title]
        yield title, cells
        if all(isinstance(cell, str) and " - " in cell for cell in cells.dropna()[:20]):
            text = cells.astype("str")
            # Either name may hold a dash of its own, so cut at the first and at the last.
            for part, rest in enumerate((r" - .*$", r"^.*? - ", r" - (?:[^ ]| [^-])*$", r"^.* - ")):
                yield f"{title}, {'to' if part % 2 else 'from'} {part // 2}", text.str.replace(rest, "", regex=True)


def _likeliest(read: Callable[[str, pd.Series], Labels], columns: dict[str, pd.Series]) -> list[Labels]:
    # A column of numbers in no way like ids is spared the full search by a look at a sample of it.
    promising = (title for title, cells in columns.items() if read(title, cells[:: 1 + len(cells) // 100_000]).distinct)
    readings = [read(title, columns[title]) for title in promising]
    return sorted(readings, key=lambda labels: (-labels.distinct, labels.is_doubtful))[:4]


def _pairs_found(units: Labels, sites: Labels) -> int:
    both = (units.found >= 0) & (sites.found >= 0)
    return len(pd.unique(units.found[both].astype(np.int64) * (sites.found.max() + 1) + sites.found[both]))


def _doubt(units: Labels, sites: Labels) -> tuple[int, bool]:
    """Orders equally good readings: names before numbers, and then trips that start at the unit."""
    return units.is_doubtful + sites.is_doubtful, not re.search(STARTS_A_TRIP, units.title, re.I)


def _counts_rows(table: Table, title: str) -> bool:
    """Whether this is the unnamed column of row numbers that R and pandas write."""
    return title == "Column 1" and bool((np.diff(loose_numbers(table, title)) == 1).all())


def _trip_rank(title: str) -> int | None:
    name = plain(re.sub(r"[(\[].*[)\]]$", "", title))
    return next((rank for rank, pattern in enumerate(TRIP_COLUMNS) if re.fullmatch(pattern, name)), None)


def _trip_column(table: Table, wanted: str | None, labels: tuple[str, str]) -> str:
    others = [title for title in table.frame.columns if title not in labels]
    if wanted is not None:
        return named(others, wanted, "--trip-column", table.name)
    numeric = [
        title
        for title in others
        if not re.fullmatch(NEVER_A_LABEL, plain(title))
        and not _is_made_up(title)
        and np.isfinite(loose_numbers(table, title)).any()
        and not _counts_rows(table, title)
    ]
    ranks = {title: rank for title in numeric if (rank := _trip_rank(title)) is not None}
    candidates = sorted(ranks, key=ranks.__getitem__) or numeric
    if not candidates:
        raise InputError(
            f"{table.name} has no numbers for the trips in its other columns: {listing(others, 20) or 'none'}. "
            "Write each trip as one number, such as 12.5 for its minutes."
        )
    if len(candidates) > 1 and not ranks:
        raise InputError(
            f"No column of {table.name} is known by its name to hold the trips. "
            f"Give --trip-column one of: {listing(others, 20)}."
        )
    chosen, *rivals = candidates
    if rivals:
        table.warnings.append(
            f"The trips were taken from {chosen!r}. To use {' or '.join(map(repr, rivals))}, pass --trip-column."
        )
    return chosen


def _distinct_texts(cells: pd.Series) -> tuple[Ints, pd.Series]:
    """Each cell's position among the distinct values, and those as text. A long table repeats each many times."""
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    return codes, id_text(pd.Series(values))


def _positions(texts: pd.Series, keys: pd.Series) -> Ints:
    """Where each text is among the keys, or -1: as written, or else whatever its case, spaces, quotes and zeros."""

    def loosely(column: pd.Series) -> pd.Series:
        column = as_names(column).str.removeprefix("'").str.replace(r"\s+", " ", regex=True).str.lower()
        return column.str.replace("’", "'").str.replace(r"^0+(\d+)$", r"\1", regex=True)

    exact = pd.Index(keys).get_indexer(texts)
    loose_keys = pd.Series(np.arange(len(keys)), loosely(keys))
    loose = loosely(texts).map(loose_keys[~loose_keys.index.duplicated(keep=False)]).fillna(-1).to_numpy(int)
    return np.where(texts == "", -1, np.where(exact >= 0, exact, loose))


def _is_made_up(title: str) -> bool:
    return re.fullmatch(MADE_UP_BY_ARCGIS, title.lower()) is not None


def _unmarked(title: str, titles: set[str], labeler: Labeler) -> str:
    original = re.sub(r" \(\d+\)$", "", title)
    is_repeat = original != title and original in titles and not labeler.knows([title])
    return original if is_repeat else title
