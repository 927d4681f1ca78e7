"""OpenDocument spreadsheets, as LibreOffice saves them."""

import re

from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.rows import HEADER_WITHIN, Rows
from fairdistrict.read.formats.sheets import calamine_rows
from fairdistrict.read.table import check_bytes, check_rows

_REPEATED_ROWS = re.compile(rb'number-rows-repeated="(\d+)"')
_REPEATED_CELLS = re.compile(rb'number-columns-repeated="(\d+)"')
_BYTES_A_CELL = 32


def recognizes(content: Content) -> bool:
    return content.zips("content.xml") and content.zips("mimetype")


def read(content: Content) -> Rows:
    assert content.archive is not None
    for sheet in content.archive.read("content.xml").split(b"<table:table "):
        _check_size(content.name, sheet)
    return calamine_rows(content)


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


FORMAT = Format((".ods",), recognizes, read, has_layers=True, is_zip=True)
