"""Tables whose columns have types already: DataFrames, GeoDataFrames, lists of records, and Parquet files."""

import io
import json
from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import shapely
from pyproj import CRS

from fairdistrict.errors import InputError
from fairdistrict.read.crs import parse_crs, refuse_file_references
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.geometry import from_well_known
from fairdistrict.read.table import Table, check_bytes, check_cells, check_rows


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


def _is_parquet(content: Content) -> bool:
    return content.data.startswith(b"PAR1") and b"\0" in content.data


def _read_parquet(content: Content) -> Table:
    file = pq.ParquetFile(io.BytesIO(content.data))
    check_rows(content.name, file.metadata.num_rows)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    check_bytes(content.name, sum(group.total_byte_size for group in groups))
    geo = (file.metadata.metadata or {}).get(b"geo")
    if geo:
        refuse_file_references(json.dumps(json.loads(geo)))  # Parsed first, so that no escape hides a word.
    try:
        frame = gpd.read_parquet(io.BytesIO(content.data)) if geo else file.read().to_pandas()
    except shapely.errors.GEOSException:
        frame, about = file.read().to_pandas(), json.loads(geo or "{}")
        column = about["primary_column"]
        frame[column] = from_well_known(frame[column].to_numpy(object))
        frame = gpd.GeoDataFrame(frame, geometry=column, crs=about["columns"][column].get("crs", "OGC:CRS84"))
    return read_frame(content.name, frame, content.opening.own_crs)


PARQUET = Format((".parquet", ".geoparquet"), _is_parquet, _read_parquet)
