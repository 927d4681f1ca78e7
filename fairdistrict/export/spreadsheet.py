"""CSV in which users' text stays text. Several times faster than ``DataFrame.to_csv`` with a float format."""

import io

import pandas as pd

from fairdistrict.cluster.arrays import chunks
from fairdistrict.csv_cells import csv_cells


def to_csv(table: pd.DataFrame) -> bytes:
    file = io.BytesIO()
    file.write(",".join(csv_cells(pd.Series(table.columns, dtype="str"))).encode() + b"\n")
    for part in chunks(*table.shape):
        columns = [csv_cells(column) for _, column in table.iloc[part].items()]
        file.write("\n".join(map(",".join, zip(*columns, strict=True))).encode() + b"\n")
    return file.getvalue()
