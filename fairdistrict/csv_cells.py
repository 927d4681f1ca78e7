"""CSV cells in which users' text stays text."""

import pandas as pd

FORMULA = r"\s*[=+\-@\t\r]"
"""How one begins."""


def csv_cells(column: pd.Series) -> list[str]:
    if pd.api.types.is_float_dtype(column):
        return [f"{value:.9f}" if value == value else "" for value in column.tolist()]
    if pd.api.types.is_integer_dtype(column) and not column.hasnans:
        return list(map(str, column.tolist()))
    text = escaped(column.astype("str").fillna(""))
    return text.mask(text.str.contains('[",;\t\r\n]'), '"' + text.str.replace('"', '""') + '"').tolist()


def escaped(text: pd.Series) -> pd.Series:
    """With an apostrophe before whatever a spreadsheet would run as a formula. A signed number is left alone.

    A formula that has apostrophes already gets one more, so that no two texts come out the same.
    """
    return text.mask(text.str.match(f"'*{FORMULA}") & ~text.str.fullmatch(r"[+-]\d+(\.\d+)?"), "'" + text)


def unescaped(text: pd.Series) -> pd.Series:
    return text.mask(text.str.match(f"'+{FORMULA}"), text.str[1:])
