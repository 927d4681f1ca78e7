"""Parquet and GeoParquet."""

import io
import json

import geopandas as gpd
import pyarrow.parquet as pq
import shapely

from fairdistrict.read.crs import refuse_file_references
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.frames import read_frame
from fairdistrict.read.geometry import from_well_known
from fairdistrict.read.table import Table, check_bytes, check_rows


def recognizes(content: Content) -> bool:
    return content.data.startswith(b"PAR1") and b"\0" in content.data


def read(content: Content) -> Table:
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
        frame, about = file.read().to_pandas(), json.loads(geo)
        column = about["primary_column"]
        frame[column] = from_well_known(frame[column].to_numpy(object))
        frame = gpd.GeoDataFrame(frame, geometry=column, crs=about["columns"][column].get("crs", "OGC:CRS84"))
    return read_frame(content.name, frame, content.opening.own_crs)


FORMAT = Format((".parquet", ".geoparquet"), recognizes, read)
