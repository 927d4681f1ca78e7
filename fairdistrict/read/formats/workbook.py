"""Excel workbooks."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import openpyxl

from fairdistrict.read.columns import header_score
from fairdistrict.read.formats.rows import HEADER_WITHIN, Rows
from fairdistrict.read.table import cell_text, choose_layer


def workbook_rows(name: str, content: bytes, layer: str | None, named: Sequence[str]) -> Rows:
    """One sheet's rows. Sheets are layers, but notes beside a single sheet of data need no choice."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and extensions, which hold no data.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        tops = {sheet.title: [row for _, row in islice(_filled(sheet), HEADER_WITHIN)] for sheet in book.worksheets}
        sheets = [title for title, top in tops.items() if top] or list(tops)[:1]
        with_data = [
            title
            for title in sheets
            if any(header_score([cell_text(cell) for cell in row], named) > 1 for row in tops[title])
        ]
        rows = Rows(name, [], [])
        if layer is None and len(with_data) == 1 < len(sheets):
            layer = with_data[0]
            rows.warnings.append(f"Of the sheets in {name}, only {layer!r} looks like data, and only it was read.")
        for number, cells in _filled(book[choose_layer(name, sheets, layer)]):
            rows.numbers.append(number)
            rows.cells.append(cells)
    width = max(map(len, rows.cells), default=0)
    rows.cells = [(*cells, *[None] * (width - len(cells))) for cells in rows.cells]
    return rows


def _filled(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # Some programs record too small a range, which would cut rows off.
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = [_value(cell) for cell in row]
        while cells and not cell_text(cells[-1]):
            cells.pop()
        if cells:
            yield number, cells


def _value(cell: Any) -> Any:
    """A number that is formatted with leading zeros is an id, and keeps them."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value
