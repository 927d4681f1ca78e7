"""Spreadsheets: which sheet to read, and its rows. Excel's newer format is read with openpyxl, which tells how a cell
is formatted. Its older one and OpenDocument are read with calamine.
"""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import openpyxl

from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_BYTES, MAX_UNITS
from fairdistrict.read.columns import header_score
from fairdistrict.read.formats import calamine
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.rows import HEADER_WITHIN, Rows
from fairdistrict.read.table import cell_text, check_bytes, check_cells, check_rows, choose_layer


def _sheet_rows(content: Content, titles: Sequence[str], cells_of: Callable[[str], Iterable[Sequence[Any]]]) -> Rows:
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


def _calamine_rows(content: Content) -> Rows:
    sheets = calamine.read_sheets(content.data, MAX_UNITS + HEADER_WITHIN, MAX_BYTES)
    if sheets == calamine.TOO_LARGE:
        raise InputError(
            f"{content.name} is over the limit of {MAX_UNITS:,} rows or 1 GB unpacked. Delete unused rows, columns "
            "and sheets, or save the data as CSV."
        )
    if isinstance(sheets, str):
        raise InputError(f"{content.name} is damaged, needs a password, or is no spreadsheet. Save it as .xlsx or CSV.")
    return _sheet_rows(content, list(sheets), sheets.__getitem__)


_XLS_MAGIC = b"\xd0\xcf\x11\xe0"

XLS = Format((".xls",), lambda content: content.data.startswith(_XLS_MAGIC), _calamine_rows, has_layers=True)


def _read_xlsx(content: Content) -> Rows:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and extensions, which hold no data.
        book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True, keep_links=False)
        return _sheet_rows(content, [sheet.title for sheet in book.worksheets], lambda title: _cells(book[title]))


def _cells(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # Some programs record too small a range, which would cut rows off.
    for row in sheet.iter_rows():
        yield [_value(cell) for cell in row]


def _value(cell: Any) -> Any:
    """A number that is formatted with leading zeros is an id, and keeps them."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


XLSX = Format((".xlsx",), lambda content: content.zips("xl/workbook.xml"), _read_xlsx, has_layers=True, is_zip=True)


_REPEATED_ROWS = re.compile(rb'number-rows-repeated="(\d+)"')
_REPEATED_CELLS = re.compile(rb'number-columns-repeated="(\d+)"')
_BYTES_A_CELL = 32


def _is_ods(content: Content) -> bool:
    return content.zips("content.xml") and content.zips("mimetype")


def _read_ods(content: Content) -> Rows:
    assert content.archive is not None
    for sheet in content.archive.read("content.xml").split(b"<table:table "):
        _check_size(content.name, sheet)
    return _calamine_rows(content)


def _check_size(name: str, sheet: bytes) -> None:
    """A row or a cell can say that it repeats a million times. The empty ones after the last value cost nothing."""
    last_value = sheet.rfind(b"value-type")
    if last_value < 0:
        return
    rows = sheet[: sheet.find(b"</table:table-row", last_value)].split(b"<table:table-row")[1:]
    height = sum(1 + _repeats(_REPEATED_ROWS, row) for row in rows)
    check_rows(name, height - HEADER_WITHIN)
    width = max((_width(row) for row in rows), default=0)
    check_bytes(name, _BYTES_A_CELL * height * width)


def _width(row: bytes) -> int:
    last_value = row.rfind(b"value-type")
    if last_value < 0:
        return 0
    filled = row[: last_value + len(row[last_value:].partition(b">")[0])]
    return filled.count(b"<table:table-cell") + _repeats(_REPEATED_CELLS, filled)


def _repeats(pattern: re.Pattern[bytes], text: bytes) -> int:
    return sum(int(times) - 1 for times in pattern.findall(text))


ODS = Format((".ods",), _is_ods, _read_ods, has_layers=True, is_zip=True)
