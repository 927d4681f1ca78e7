"""Rows of cells, from text or a worksheet, and the header among them."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError, listing
from fairdistrict.read.columns import header_score
from fairdistrict.read.formats.stray_rows import stray_rows
from fairdistrict.read.table import Table, cell_text, check_cells, check_rows, distinct_names, flattened

HEADER_WITHIN = 60


@dataclass
class Rows:
    """The rows that are not empty, with their numbers in the file."""

    name: str
    cells: list[Sequence[Any]]
    numbers: list[int]
    delimiter: str | None = None
    warnings: list[str] = field(default_factory=list)
    known_ids: Container[str] = ()
    """The units' ids, where the file is about units that are already read. One of them may well be "Total"."""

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
        table = self._without_stray_rows(position, named)._table(self.cells[position], position + 1)
        if position:
            table.warnings.append(
                f"The header of {self.name} is on row {self.numbers[position]}; the text above it was not read."
            )
        return table

    def _without_stray_rows(self, header: int, named: Sequence[str]) -> "Rows":
        start = header + 1
        check_rows(self.name, len(self.cells) - start)
        stray = stray_rows(self.cells[header], self.cells[start:], named, self.known_ids) if self.cells[start:] else {}
        if not stray:
            return self
        kept = [position for position in range(len(self.cells)) if position - start not in stray]
        rows = Rows(self.name, [self.cells[at] for at in kept], [self.numbers[at] for at in kept], self.delimiter)
        rows.warnings += self.warnings
        for kind in dict.fromkeys(stray.values()):
            positions = sorted(start + position for position in stray if stray[position] == kind)
            numbers = listing(self.numbers[position] for position in positions)
            example = next(filter(None, map(cell_text, self.cells[positions[0]])), "")[:40]
            rows.warnings.append(
                f"Left out of {self.name} as {kind}: row{'s' * (len(positions) > 1)} {numbers} ({example!r})."
            )
        return rows

    def table_without_header(self, named: Sequence[str] = ()) -> Table:
        """Every row as data, under numbered columns."""
        blank = [""] * max(map(len, self.cells))
        headed = replace(self, cells=[blank, *self.cells], numbers=[0, *self.numbers])
        rows = headed._without_stray_rows(0, named)
        rows.cells, rows.numbers = rows.cells[1:], rows.numbers[1:]
        return rows._table([""] * max(map(len, rows.cells)), 0)

    def _table(self, header: Sequence[Any], start: int) -> Table:
        body = self.cells[start:]
        check_rows(self.name, len(body))
        if not body:
            raise InputError(f"{self.name} has no rows below its header. Add one row for each unit.")
        lengths = np.array([len(row) for row in body])
        width = max(len(header), lengths.max())
        if lengths.min() < width:
            check_cells(self.name, len(body), width)  # One very wide row would have all the others padded to it.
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
