"""Excel workbooks. They are read with openpyxl, which tells how a cell is formatted."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import openpyxl

from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.formats.sheets import sheet_rows


def read(content: Content) -> Rows:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and extensions, which hold no data.
        book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True, keep_links=False)
        return sheet_rows(content, [sheet.title for sheet in book.worksheets], lambda title: _cells(book[title]))


def _cells(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # Some programs record too small a range, which would cut rows off.
    for row in sheet.iter_rows():
        yield [_value(cell) for cell in row]


def _value(cell: Any) -> Any:
    """A number that is formatted with leading zeros is an id, and keeps them."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


FORMAT = Format((".xlsx",), lambda content: content.zips("xl/workbook.xml"), read, has_layers=True, is_zip=True)
