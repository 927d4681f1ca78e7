"""CSV, TSV and other delimited text, which any text is taken for if no other format knows it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import PurePath

from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_UNITS
from fairdistrict.read.columns import header_score
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.rows import HEADER_WITHIN, Rows
from fairdistrict.read.table import check_rows

DELIMITERS = "\t|;, "
"""On a tie the earlier wins, since it is less likely to stand inside a value."""


def read(content: Content) -> Rows:
    is_markup = content.text[:1000].lstrip().startswith("<")
    if is_markup and PurePath(content.name).suffix.lower() not in (".csv", ".tsv"):
        raise InputError(f"{content.name} is XML or a web page, which is not read. Save the data as CSV or GeoJSON.")
    return delimited_rows(content.name, content.text, content.opening.named)


def delimited_rows(name: str, text: str, named: Sequence[str] = ()) -> Rows:
    """CSV, TSV or the like, with whichever delimiter gives a header and rows of one width."""
    declared = re.match(r'"?sep=(.)"?\r?\n', text)  # Excel's way to name the delimiter
    if declared:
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
    """How well a delimiter suits the start of a file. Higher is better."""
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


csv.field_size_limit(2**24)  # A polygon can be one value.

FORMAT = Format((".csv", ".tsv", ".txt"), lambda content: True, read)
