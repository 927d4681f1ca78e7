"""CSV in which users' text stays text. Several times faster than ``DataFrame.to_csv`` with a float format."""

import pandas as pd

from fairdistrict.cluster.arrays import chunks


def to_csv(table: pd.DataFrame) -> bytes:
    blocks = [",".join(_cells(pd.Series(table.columns, dtype="str"))).encode()]
    for part in chunks(*table.shape):
        columns = [_cells(column) for _, column in table.iloc[part].items()]
        blocks.append("\n".join(map(",".join, zip(*columns, strict=True))).encode())
    return b"\n".join([*blocks, b""])


def _cells(column: pd.Series) -> list[str]:
    if pd.api.types.is_float_dtype(column):
        return [f"{value:.9f}" if value == value else "" for value in column.tolist()]
    if pd.api.types.is_integer_dtype(column):
        return list(map(str, column.tolist()))
    text = column.astype("str").fillna("")
    # An apostrophe goes before whatever a spreadsheet would run as a formula. A signed number is left alone.
    text = text.mask(text.str.match(r"\s*[=+\-@\t\r]") & ~text.str.fullmatch(r"[+-]\d+(\.\d+)?"), "'" + text)
    return text.mask(text.str.contains('[",;\t\r\n]'), '"' + text.str.replace('"', '""') + '"').tolist()
