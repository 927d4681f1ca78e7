"""CSV cells in which users' text stays text."""

import pandas as pd


def csv_cells(column: pd.Series) -> list[str]:
    if pd.api.types.is_float_dtype(column):
        return [f"{value:.9f}" if value == value else "" for value in column.tolist()]
    if pd.api.types.is_integer_dtype(column) and not column.hasnans:
        return list(map(str, column.tolist()))
    text = column.astype("str").fillna("")
    # An apostrophe goes before whatever a spreadsheet would run as a formula. A signed number is left alone.
    text = text.mask(text.str.match(r"\s*[=+\-@\t\r]") & ~text.str.fullmatch(r"[+-]\d+(\.\d+)?"), "'" + text)
    return text.mask(text.str.contains('[",;\t\r\n]'), '"' + text.str.replace('"', '""') + '"').tolist()
