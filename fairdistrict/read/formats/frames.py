"""Tables that are already in memory: DataFrames, GeoDataFrames and lists of records."""

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from fairdistrict.errors import InputError
from fairdistrict.read.crs import parse_crs
from fairdistrict.read.nested import check_cells
from fairdistrict.read.table import Table, check_rows


def read_frame(name: str, frame: pd.DataFrame, own_crs: bool) -> Table:
    """A DataFrame or GeoDataFrame. A named index counts as a column."""
    check_rows(name, len(frame))
    if not len(frame):
        raise InputError(f"{name} has no rows. It needs one for each unit.")
    frame = frame.reset_index(drop=not any(frame.index.names) or frame.index.name in frame.columns)
    if isinstance(frame, gpd.GeoDataFrame):
        return from_geodataframe(name, frame, frame.crs if own_crs else None)
    return Table.of_features(name, frame, None, None)


def from_geodataframe(name: str, frame: gpd.GeoDataFrame, crs: CRS | None) -> Table:
    columns = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return Table.of_features(name, columns, frame.geometry.to_numpy(), crs and parse_crs(crs.to_wkt()))


def records_frame(name: str, records: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each record and a column for each key, with the values as they are."""
    check_rows(name, len(records))
    check_cells(name, len(records), len({key for record in records for key in record}))
    return pd.DataFrame(list(records), index=range(len(records)), dtype=object)
