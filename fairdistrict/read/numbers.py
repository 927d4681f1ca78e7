"""Numbers as people write them: +32.46, -086.48, 1,234.5, 1.234,5 and 1 234."""

import re
from decimal import Decimal

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError
from fairdistrict.read.table import Table

OTHER_MARK = {".": ",", ",": "."}
_PLAIN = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_EITHER = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_DECIMAL = r"[+-]?[0-9]{1,20}(\.[0-9]+)?"
_UNTELLING = rf"([+-]?[0-9]+|{_EITHER})"
_FULL_WIDTH = "[\uff10-\uff19]"
"""The digits of East Asian keyboards."""
_SPACES = "[ \u00a0\u202f\u2009'’]"


def read_numbers(
    table: Table, column: str, mark: str | None = None, *, assumed: str | None = None, degrees: bool = False
) -> tuple[Floats, str | None]:
    """A column's values, NaN where there is no number, and the decimal mark that the column shows, if any.

    "1.234" could be either of two numbers. It is read by the ``mark`` that the user gave, else as the column's
    other values show, else as a decimal if these are ``degrees``, else by the mark ``assumed`` from other columns.
    """
    cells = table.frame[column]
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(dtype=float, na_value=np.nan), None
    values = np.full(len(cells), np.nan)
    if not isinstance(cells.dtype, pd.StringDtype):
        typed = np.array(
            [isinstance(cell, int | float | Decimal) and not isinstance(cell, bool) for cell in cells], bool
        )
        values[typed] = cells[typed].to_numpy(dtype=float)
        cells = cells.astype(object).where(~typed).astype("str")
    text = cells.fillna("").str.strip()
    if text.str.fullmatch("[0-9]+").all():  # Plain counts, as most columns are, read the same by either mark.
        return text.to_numpy(dtype=object).astype(float), mark
    # Plain decimals, as most coordinates are, need only their mark, which any that cannot be thousands shows.
    if mark != "," and text.str.fullmatch(_DECIMAL).all() and (mark or not text.str.fullmatch(_UNTELLING).all()):
        return text.to_numpy(dtype=object).astype(float), "."
    if text.str.contains(_FULL_WIDTH).any():
        text = text.str.normalize("NFKC")
    text = text.str.replace("−", "-").str.removesuffix("°" if degrees else "")
    text = text.str.removeprefix("'").str.replace(r'^="(.*)"$', r"\1", regex=True)

    either = text.str.fullmatch(_EITHER).to_numpy(bool)
    as_point, as_comma = (_by_mark(text, candidate) for candidate in ".,")
    shown = [
        candidate
        for candidate, mine, other in ((".", as_point, as_comma), (",", as_comma, as_point))
        if (~either & np.isfinite(mine) & np.isnan(other)).any()
    ]
    if mark is None and len(shown) == 1:
        mark = shown[0]
    if mark is not None:
        parsed = as_point if mark == "." else as_comma
    elif degrees or not either.any():
        has_comma = text.str.contains(",", regex=False).to_numpy(bool)
        parsed = np.where(np.isfinite(as_comma) & (has_comma | np.isnan(as_point)), as_comma, as_point)
    else:
        parsed = as_point if _settle(table, column, text, either, None if shown else assumed) == "." else as_comma
    return np.where(np.isnan(values), parsed, values), mark


def loose_numbers(table: Table, column: str) -> Floats:
    """A column's values, good enough to judge what it holds. Nothing is refused: "1.234" is taken for thousands."""
    with_point, with_comma = (read_numbers(table, column, mark)[0] for mark in ".,")
    return np.fmax(with_point, with_comma)


def _by_mark(text: pd.Series, mark: str) -> Floats:
    """The values if ``mark`` is the decimal mark. Thousands may be grouped, but only in a proper pattern."""
    separator = f"({re.escape(OTHER_MARK[mark])}|{_SPACES})"
    grouped = rf"[+-]?[1-9][0-9]{{0,2}}({separator}[0-9]{{2,3}})*{separator}[0-9]{{3}}({re.escape(mark)}[0-9]*)?"
    is_grouped = text.str.fullmatch(grouped)
    if is_grouped.any():
        text = text.where(~is_grouped, text.str.replace(separator, "", regex=True))
    if mark == ",":
        text = text.str.replace(".", "?", regex=False).str.replace(",", ".", regex=False)
    valid = text.str.fullmatch(_PLAIN).to_numpy(bool)
    values = np.full(len(text), np.nan)
    values[valid] = text[valid].to_numpy(dtype=object).astype(float)
    return values


def _settle(table: Table, column: str, text: pd.Series, either: np.ndarray, assumed: str | None) -> str:
    """The decimal mark for a column that does not show its own."""
    used = {mark for mark in ".," if text[either].str.contains(mark, regex=False).any()}
    if assumed is None and table.delimiter == ",":
        assumed = "."
    if assumed is not None and assumed not in used:
        return assumed
    # Three decimals on some values and none on others is what thousands look like.
    if assumed is not None and used == {assumed} and (either | text.str.contains(assumed, regex=False)).all():
        table.warnings.append(
            f"Values such as {text[either].iloc[0]!r} in {column!r} were read as decimals, like the coordinates. "
            f"If they are thousands, pass --decimal '{OTHER_MARK[assumed]}'."
        )
        return assumed
    raise InputError(
        f"In {table.name}, {column!r} could hold decimals or thousands: {table.where(either, text)}. "
        "Say which mark is the decimal one with --decimal '.' or --decimal ','."
    )
