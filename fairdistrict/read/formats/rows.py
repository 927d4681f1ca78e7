"""Rows of cells, from delimited text or a worksheet, and the header among them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_UNITS
from fairdistrict.read.columns import header_score
from fairdistrict.read.nested import flattened
from fairdistrict.read.table import Table, cell_text, check_rows, distinct_names

HEADER_WITHIN = 60
DELIMITERS = "\t|;, "
"""On a tie the earlier wins, since it is less likely to stand inside a value."""


@dataclass
class Rows:
    """The rows that are not empty, with their numbers in the file."""

    name: str
    cells: list[Sequence[Any]]
    numbers: list[int]
    delimiter: str | None = None
    warnings: list[str] = field(default_factory=list)

    def header_position(self, named: Sequence[str] = ()) -> int:
        """The row that names the most known columns, or else the first that is as wide as the data."""
        top = [[cell_text(cell) for cell in row] for row in self.cells[:HEADER_WITHIN]]
        widths = [sum(map(bool, row)) for row in top]
        usual = Counter(reversed(widths)).most_common(1)[0][0]
        first_wide = next(position for position, width in enumerate(widths) if width >= usual)
        scores = [header_score(row, named) for row in top]
        best = max(range(len(top)), key=lambda position: (scores[position], widths[position] >= usual, -position))
        return best if scores[best] > 1 or (scores[best] and best <= first_wide) else first_wide

    def table(self, named: Sequence[str] = ()) -> Table:
        """The rows below the header. Any above it are a title, and a warning says that they were passed over."""
        if not self.cells:
            raise InputError(f"{self.name} is empty. It needs a header row, then one row for each unit.")
        position = self.header_position(named)
        table = self._table(self.cells[position], position + 1)
        if position:
            table.warnings.append(
                f"The header of {self.name} is on row {self.numbers[position]}; the text above it was not read."
            )
        return table

    def table_without_header(self) -> Table:
        return self._table([""] * max(map(len, self.cells)), 0)

    def _table(self, header: Sequence[Any], start: int) -> Table:
        body = self.cells[start:]
        check_rows(self.name, len(body))
        if not body:
            raise InputError(f"{self.name} has no rows below its header. Add one row for each unit.")
        lengths = np.array([len(row) for row in body])
        width = max(len(header), lengths.max())
        padded = [row if len(row) == width else (*row, *[None] * (width - len(row))) for row in body]
        frame = pd.DataFrame(padded, dtype="str" if self.delimiter else object)
        table = Table(self.name, frame, np.array(self.numbers[start:]), None, None, self.delimiter, list(self.warnings))
        spilled = frame.iloc[:, len(header) :].map(cell_text).to_numpy().astype(bool).any(axis=1)
        if self.delimiter == "," and start:
            # An unquoted 1,234 can spill into a spare column, and then only makes its row longer than the others.
            for row in np.flatnonzero(lengths > max(lengths.min(), sum(map(bool, header)))):
                spilled[row] |= bool(re.search(r",[1-9]\d{0,2},\d{3},*$", ",".join(body[row])))
        if spilled.any():
            raise InputError(
                f"{self.name} has more values than its header has names, in {table.where(spilled)}. "
                f"Put quotes round values that contain {self.delimiter!r}, or name every column."
            )
        named = frame.iloc[:, : len(header)].set_axis(distinct_names(header), axis=1)
        table.frame = flattened(self.name, named)
        return table


def delimited_rows(name: str, text: str, named: Sequence[str] = ()) -> Rows:
    """CSV, TSV or the like, with whichever delimiter gives a header and rows of one width."""
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        head = text[:200_000]
        delimiter = max(DELIMITERS, key=lambda candidate: _fit(head, candidate, named))
    if max(text.count("\n"), text.count("\r")) > MAX_UNITS + HEADER_WITHIN:
        check_rows(name, sum(1 for _ in islice(_records(name, text, delimiter), HEADER_WITHIN, 2 * MAX_UNITS)))
    rows = Rows(name, [], [], delimiter)
    for number, cells in _records(name, text, delimiter):
        rows.numbers.append(number)
        rows.cells.append(cells)
    return rows


def _records(name: str, text: str, delimiter: str, strict: bool = True) -> Iterator[tuple[int, tuple[str, ...]]]:
    if strict:  # Spaces after a closing quote are harmless, but the strict reader would stop at them.
        text = re.sub(rf'(?<=[^"{re.escape(delimiter)}\n])" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for cells in reader:
            if (
                strict
                and reader.line_num > number + 1
                and any(_swallows_rows(cell, delimiter, len(cells)) for cell in cells)
            ):
                raise csv.Error("a quoted value holds whole rows")
            if "".join(cells).strip():
                yield number + 1, tuple(cells)
            number = reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{name} has a stray quotation mark, or a value too long to read, in row {number + 1} ({error}). "
            'Close the quotation, and write a mark inside one as "".'
        ) from None


def _swallows_rows(cell: str, delimiter: str, width: int) -> bool:
    """Whether a value is what lies between two ditto or inch marks on different rows, and no text of its own."""
    lines = cell.splitlines() or [""]
    return len(lines) > 1 and cell.count(delimiter) >= width - 1 and (not lines[0] or cell.endswith(delimiter))


def _fit(head: str, delimiter: str, named: Sequence[str]) -> tuple[bool, int, bool, float]:
    try:
        rows = [cells for _, cells in islice(_records("", head, delimiter, strict=False), HEADER_WITHIN)]
    except InputError:
        rows = []
    if not rows:
        return False, 0, False, 0
    width, times = Counter(map(len, reversed(rows))).most_common(1)[0]
    # A title in words can look like a header that is split on spaces.
    score = max(header_score(row, named) for row in rows if delimiter != " " or len(row) == width)
    return width > 1, score, delimiter != " ", times / len(rows)


csv.field_size_limit(2**24)
