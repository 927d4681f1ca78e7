"""maps.csv.gz: a row for each unit, and a column for each map."""

import gzip
import io

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import chunks
from fairdistrict.csv_cells import csv_cells
from fairdistrict.methods.slate.maps import Maps

MAPS_FILE = "maps.csv.gz"


def maps_table(maps: Maps) -> pd.DataFrame:
    table = pd.DataFrame(maps.labels.T + 1, columns=[str(number) for number in range(1, len(maps) + 1)])
    table.insert(0, "id", pd.array(maps.units.ids, dtype="str"))
    return table


def maps_file(maps: Maps) -> bytes:
    """Written from a table of each district's bytes, since formatting 70 million cells one by one takes a minute."""
    cell_of_district = np.array([f",{district}".encode() for district in range(1, maps.k + 1)])
    header = ",".join(["id", *map(str, range(1, len(maps) + 1))])
    ids = csv_cells(pd.Series(maps.units.ids, dtype="str"))
    packed = io.BytesIO()
    # With no time in it, the same maps give the same bytes.
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=5, mtime=0) as file:
        file.write(f"{header}\n".encode())
        for part in chunks(len(ids), len(maps)):
            cells = cell_of_district[maps.labels[:, part].T]
            rows = (
                unit.encode() + row.tobytes().replace(b"\0", b"") for unit, row in zip(ids[part], cells, strict=True)
            )
            file.write(b"\n".join(rows) + b"\n")
    return packed.getvalue()
