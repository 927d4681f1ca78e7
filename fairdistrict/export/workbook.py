"""Tables as one Excel workbook. Unlike CSV, it marks text as text, so accents and the zeros of ids survive."""

import io
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from fairdistrict.errors import InputError
from fairdistrict.progress import report

MOST_ROWS = 1_048_575
"""Excel's limit, less the header."""
MOST_COLUMNS = 16_384
LONGEST_TEXT = 32_767
LONGEST_TITLE = 31
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""What XML cannot hold is written as _x0007_, and so text that already looks like that must be escaped too."""


def to_workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each table. One that is too large for a sheet goes on in "name (2)", under the same header."""
    book = Workbook(write_only=True)
    for name, table in tables.items():
        _check_lengths(name, table)
    for done, (name, table) in enumerate(tables.items()):
        report("Writing the workbook", done / len(tables))
        for part in _parts(table):
            _fill(book.create_sheet(_title(name, book.sheetnames)), part)
    book.save(output := io.BytesIO())
    return output.getvalue()


def _check_lengths(name: str, table: pd.DataFrame) -> None:
    for column, values in table.items():
        if not pd.api.types.is_numeric_dtype(values) and (values.astype("str").str.len() > LONGEST_TEXT).any():
            raise InputError(
                f"{column!r} of {name} has a text of over {LONGEST_TEXT:,} characters, more than a cell of a workbook "
                "holds. Shorten it, or use --format csv."
            )


def _parts(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Pieces that fit a sheet. Each repeats the first column, which says what its rows are."""
    others = np.arange(1, table.shape[1])
    for left in range(0, max(len(others), 1), MOST_COLUMNS - 1):
        columns = [0, *others[left : left + MOST_COLUMNS - 1]]
        for top in range(0, max(len(table), 1), MOST_ROWS):
            yield table.iloc[top : top + MOST_ROWS, columns]


def _title(name: str, taken: list[str]) -> str:
    stem = re.sub(r"[\[\]:*?/\\']", "_", name)
    title, repeat = stem[:LONGEST_TITLE], 1
    while title.lower() in map(str.lower, taken):
        repeat += 1
        suffix = f" ({repeat})"
        title = stem[: LONGEST_TITLE - len(suffix)] + suffix
    return title


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    sheet.freeze_panes = "A2"
    for position, (column, values) in enumerate(table.head(200).items(), 1):
        widest = max(len(str(value)[:10] if isinstance(value, float) else str(value)) for value in (column, *values))
        sheet.column_dimensions[get_column_letter(position)].width = min(widest + 3, 50)
    header = [_text(sheet, str(column)) for column in table.columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value != value or value == "":
        return None
    # A workbook has no infinity, and keeps only 15 digits of a number.
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, int) and abs(value) < 10**15:
        return value
    return _text(sheet, str(value))


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    # Left alone, openpyxl takes "=1+1" for a formula and "#N/A" for an error. The format keeps it text when edited.
    cell.data_type, cell.number_format = "s", "@"
    return cell
