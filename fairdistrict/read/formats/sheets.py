"""What all spreadsheets share: which sheet to read, and its rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_BYTES, MAX_UNITS
from fairdistrict.read.columns import header_score
from fairdistrict.read.formats import calamine
from fairdistrict.read.formats.content import Content
from fairdistrict.read.formats.rows import HEADER_WITHIN, Rows
from fairdistrict.read.nested import check_cells
from fairdistrict.read.table import cell_text, check_rows, choose_layer


def sheet_rows(content: Content, titles: Sequence[str], cells_of: Callable[[str], Iterable[Sequence[Any]]]) -> Rows:
    """One sheet's rows. Sheets are layers, but notes beside a single sheet of data need no choice."""
    name, layer = content.name, content.opening.layer
    tops = {title: [row for _, row in islice(_filled(cells_of(title)), HEADER_WITHIN)] for title in titles}
    sheets = [title for title, top in tops.items() if top] or list(tops)[:1]
    with_data = [
        title
        for title in sheets
        if any(header_score([cell_text(cell) for cell in row], content.opening.named) > 1 for row in tops[title])
    ]
    rows = Rows(name, [], [])
    if layer is None and len(with_data) == 1 < len(sheets):
        layer = with_data[0]
        rows.warnings.append(f"Of the sheets in {name}, only {layer!r} looks like data, and only it was read.")
    width = 0
    for number, cells in _filled(cells_of(choose_layer(name, sheets, layer))):
        width = max(width, len(cells))
        check_rows(name, len(rows.cells) - HEADER_WITHIN)
        check_cells(name, len(rows.cells), width)
        rows.numbers.append(number)
        rows.cells.append(cells)
    rows.cells = [(*cells, *[None] * (width - len(cells))) for cells in rows.cells]
    return rows


def _filled(rows: Iterable[Sequence[Any]]) -> Iterator[tuple[int, list[Any]]]:
    """The rows that hold anything, with their numbers, and without their empty ends."""
    for number, row in enumerate(rows, 1):
        cells = list(row)
        while cells and not cell_text(cells[-1]):
            cells.pop()
        if cells:
            yield number, cells


def calamine_rows(content: Content) -> Rows:
    sheets = calamine.read_sheets(content.data, MAX_UNITS + HEADER_WITHIN, MAX_BYTES)
    if sheets == calamine.TOO_LARGE:
        raise InputError(
            f"{content.name} is over the limit of {MAX_UNITS:,} rows or 1 GB unpacked. Delete unused rows, columns "
            "and sheets, or save the data as CSV."
        )
    if isinstance(sheets, str):
        raise InputError(f"{content.name} is damaged, needs a password, or is no spreadsheet. Save it as .xlsx or CSV.")
    return sheet_rows(content, list(sheets), sheets.__getitem__)
