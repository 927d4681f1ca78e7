"""GeoJSON, GeoPackage, shapefiles and Parquet.

GDAL picks a driver by a file's content, and some drivers follow paths and addresses. So GeoJSON never reaches it,
and the others only as checked copies, alone in a temporary folder.
"""

import io
import json
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pyogrio
import shapely
from pyproj import CRS

from fairdistrict.errors import InputError
from fairdistrict.read.crs import WGS84, parse_crs, refuse_file_references
from fairdistrict.read.table import Table, check_bytes, check_rows, choose_layer

SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_geojson(name: str, text: str, own_crs: bool) -> Table:
    """``own_crs`` is False where the user overrides the file's CRS, which then need not make sense."""
    check_rows(name, text.count('"Feature"'))
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{name} is not valid JSON at line {error.lineno}: {error.msg}. Export it again.") from None
    kind = document.get("type") if isinstance(document, dict) else None
    if kind not in ("FeatureCollection", "Feature"):
        raise InputError(f"{name} is JSON, but not a GeoJSON FeatureCollection. Export it as GeoJSON or CSV.")
    features = document["features"] if kind == "FeatureCollection" else [document]
    frame = pd.DataFrame([feature.get("properties") or {} for feature in features], dtype=object)
    if "id" not in frame and features and all("id" in feature for feature in features):
        frame["feature id"] = [feature["id"] for feature in features]
    geometry = np.array([_geojson_shape(feature.get("geometry")) for feature in features], dtype=object)
    crs = WGS84
    if own_crs and (declared := document.get("crs")):
        if declared.get("type") != "name":
            raise InputError(f"{name} links to its CRS, and links are never followed. Give the CRS with --crs.")
        crs = parse_crs(declared["properties"]["name"])
    return Table.of_features(name, frame, geometry, crs)


def _geojson_shape(geometry: Any) -> shapely.Geometry | None:
    try:
        return shapely.geometry.shape(geometry)
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        return None  # Reported with the other features that have no geometry.


def read_geopackage(name: str, content: bytes, layer: str | None, own_crs: bool) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload.gpkg")
        path.write_bytes(content)
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            schema = database.execute("select name, type, sql, rootpage from sqlite_master").fetchall()
            if "gpkg_contents" not in {row[0] for row in schema}:
                raise InputError(f"{name} is a SQLite database, but not a GeoPackage. Export it as GeoPackage or CSV.")
            for table, kind, sql, page in schema:
                index = re.fullmatch(r'create virtual table ("[^"]*"|\w+) using rtree ?\([\w, ]*\)', sql or "", re.I)
                if kind == "view" or (kind == "table" and not page and not index):
                    raise InputError(
                        f"{name} has a view or virtual table, {table!r}, and those can read other files. "
                        "Export the layer to a new GeoPackage."
                    )
            listed = database.execute("select table_name, data_type from gpkg_contents order by 1").fetchall()
            for definition in database.execute("select * from gpkg_spatial_ref_sys"):
                refuse_file_references(" ".join(map(str, definition)))
        layers = [table for table, kind in listed if kind == "features"] or [table for table, _ in listed]
        return _read_with_gdal(name, path, own_crs, layer=choose_layer(name, layers, layer))


def read_shapefile(name: str, parts: Mapping[str, bytes], encoding: str | None, own_crs: bool) -> Table:
    """``parts`` maps lower-case extensions to their content."""
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(f"{name} lacks its {' and '.join(missing)}. Keep a shapefile's parts together, or zip them.")
    if not parts[".shp"].startswith(SHAPEFILE_MAGIC):
        raise InputError(f"{name} is not a shapefile, whatever its name. Export it again.")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in parts.keys() - {".prj"}:
            Path(folder, "upload" + suffix).write_bytes(parts[suffix])
        if encoding is None and ".cpg" not in parts and _is_utf8_table(parts[".dbf"]):
            encoding = "utf-8"
        table = _read_with_gdal(name, Path(folder, "upload.shp"), False, encoding=encoding)
    if own_crs and (definition := parts.get(".prj", b"").decode("utf-8-sig", "replace").strip()):
        table.crs = parse_crs(definition)
    return table


def _is_utf8_table(dbf: bytes) -> bool:
    records = dbf[int.from_bytes(dbf[8:10], "little") :]
    return "\ufffd" not in records.decode("utf-8", "replace")


def _read_with_gdal(name: str, path: Path, own_crs: bool, **options: Any) -> Table:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")  # Of ring order and M values, which are dealt with later.
        layer = pyogrio.read_info(path, force_feature_count=True, **options)
        check_rows(name, layer["features"])
        frame = pyogrio.read_dataframe(path, fid_as_index=True, on_invalid="fix", **options)
    if (key := layer["fid_column"]) not in ("", "fid", *frame.columns):  # A GeoPackage's key can be its ids.
        frame.insert(0, key, frame.index)
    if not isinstance(frame, gpd.GeoDataFrame):
        return Table.of_features(name, frame, None, None)
    crs = frame.crs if own_crs and frame.crs and not frame.crs.name.lower().startswith("undefined") else None
    return _from_geodataframe(name, frame, crs)


def read_parquet(name: str, content: bytes, own_crs: bool) -> Table:
    file = pq.ParquetFile(io.BytesIO(content))
    check_rows(name, file.metadata.num_rows)
    check_bytes(name, sum(file.metadata.row_group(group).total_byte_size for group in range(file.num_row_groups)))
    geo = (file.metadata.metadata or {}).get(b"geo")
    if geo:
        refuse_file_references(json.dumps(json.loads(geo)))
    frame = gpd.read_parquet(io.BytesIO(content)) if geo else file.read().to_pandas()
    return read_frame(name, frame, own_crs)


def read_frame(name: str, frame: pd.DataFrame, own_crs: bool) -> Table:
    """A DataFrame or GeoDataFrame. A named index counts as a column."""
    check_rows(name, len(frame))
    if not len(frame):
        raise InputError(f"{name} has no rows. It needs one for each unit.")
    frame = frame.reset_index(drop=not any(frame.index.names) or frame.index.name in frame.columns)
    if isinstance(frame, gpd.GeoDataFrame):
        return _from_geodataframe(name, frame, frame.crs if own_crs else None)
    return Table.of_features(name, frame, None, None)


def _from_geodataframe(name: str, frame: gpd.GeoDataFrame, crs: CRS | None) -> Table:
    columns = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return Table.of_features(name, columns, frame.geometry.to_numpy(), crs and parse_crs(crs.to_wkt()))
