"""CSV in which users' text stays text."""

import pandas as pd


def _defused(text: pd.Series) -> pd.Series:
    """An apostrophe before whatever a spreadsheet would run as a formula. A signed number is left alone."""
    suspect = text.str.match(r"\s*[=+\-@\t\r]") & ~text.str.fullmatch(r"[+-]\d+(\.\d+)?")
    return text.where(~suspect, "'" + text) if suspect.any() else text


def to_csv(table: pd.DataFrame) -> bytes:
    text_columns = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    table = table.assign(**{name: _defused(table[name].astype("str")) for name in text_columns})
    header = _defused(pd.Series(table.columns, dtype="str")).tolist()
    return table.to_csv(index=False, header=header, float_format="%.9f", lineterminator="\n").encode()
