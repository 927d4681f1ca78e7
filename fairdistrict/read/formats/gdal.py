"""GeoPackages and Esri's file geodatabases, which GDAL reads from checked copies."""

import html
import re
import sqlite3
import tempfile
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio

from fairdistrict.errors import InputError
from fairdistrict.read.crs import refuse_file_references
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.frames import from_geodataframe
from fairdistrict.read.geometry import from_well_known
from fairdistrict.read.table import Table, check_rows, choose_layer


def read_with_gdal(name: str, path: Path, own_crs: bool, **options: Any) -> Table:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")  # Of ring order and M values, which are dealt with later.
        layer = pyogrio.read_info(path, force_feature_count=True, **options)
        check_rows(name, layer["features"])
        frame = pyogrio.read_dataframe(path, fid_as_index=True, on_invalid="fix", **options)
        crs = frame.crs if isinstance(frame, gpd.GeoDataFrame) else None
        if isinstance(frame, gpd.GeoDataFrame) and frame.geometry.isna().any():
            frame.geometry = from_well_known(pyogrio.raw.read(path, columns=[], **options)[2])
    key = layer["fid_column"]
    if key not in ("", "fid", *frame.columns):  # A database's key can be its ids.
        frame.insert(0, key, frame.index)
    if not isinstance(frame, gpd.GeoDataFrame):
        return Table.of_features(name, frame, None, None)
    is_defined = crs is not None and not crs.name.lower().startswith("undefined")
    return from_geodataframe(name, frame, crs if own_crs and is_defined else None)


_SPATIAL_INDEX = re.compile(r'create virtual table ("[^"]*"|\w+) using rtree ?\([\w, ]*\)', re.I)


def _read_geopackage(content: Content) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload.gpkg")
        path.write_bytes(content.data)
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            _check_database(content.name, database)
            listed = database.execute("select table_name, data_type from gpkg_contents order by 1").fetchall()
        layers = [table for table, kind in listed if kind == "features"] or [table for table, _ in listed]
        # A table without shapes can be a plan or a list of communities, so it is read if it is asked for.
        asked = content.opening.layer
        layer = asked if asked in dict(listed) else choose_layer(content.name, layers, asked)
        return read_with_gdal(content.name, path, content.opening.own_crs, layer=layer)


def _check_database(name: str, database: sqlite3.Connection) -> None:
    """Refuses a database that could make GDAL read anything else."""
    schema = database.execute("select name, type, sql, rootpage from sqlite_master").fetchall()
    if "gpkg_contents" not in {row[0] for row in schema}:
        raise InputError(f"{name} is a SQLite database, but not a GeoPackage. Export it as GeoPackage or CSV.")
    for table, kind, sql, page in schema:
        is_virtual = kind == "table" and not page
        if kind == "view" or (is_virtual and not _SPATIAL_INDEX.fullmatch(sql or "")):
            raise InputError(
                f"{name} has a view or virtual table, {table!r}, and those can read other files. "
                "Export the layer to a new GeoPackage."
            )
    for definition in database.execute("select * from gpkg_spatial_ref_sys"):
        refuse_file_references(" ".join(map(str, definition)))


GEOPACKAGE = Format(
    (".gpkg",), lambda content: content.data.startswith(b"SQLite format 3\0"), _read_geopackage, has_layers=True
)


# A file geodatabase is a folder of numbered tables, usually zipped.

CATALOG = "a00000001.gdbtable"
_TABLE_FILE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")
_VERSIONS = (b"\3\0\0\0", b"\4\0\0\0")
_FREE_TEXT_IN_WKT = re.compile(r"(?i)(?:extension|remark|parameterfile|method)\s*[\[(]\s*\"[^\]]{0,2000}")


def _read_geodatabase(content: Content) -> Table:
    name, asked = content.name, content.opening.layer
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload.gdb")
        path.mkdir()
        # Only the tables are copied, so no other driver finds anything to open.
        for part, data in content.parts.items():
            if _TABLE_FILE.fullmatch(part):
                _check_table(name, data)
                (path / part).write_bytes(data)
        listed = dict(pyogrio.list_layers(path).tolist())
        if not listed:
            raise InputError(f"{name} has no layer that can be read. If it is compressed, uncompress it in ArcGIS.")
        layers = [layer for layer, shape in listed.items() if shape] or list(listed)
        layer = asked if asked in listed else choose_layer(name, layers, asked)
        return read_with_gdal(name, path, content.opening.own_crs, layer=layer)


def _check_table(name: str, data: bytes) -> None:
    if not data.startswith(_VERSIONS):
        raise InputError(f"{name} is not a file geodatabase, whatever its name. Export it again.")
    # A CRS is stored as UTF-16 and again inside XML. Without its zero bytes and escapes, it reads the same in both.
    text = html.unescape(data.replace(b"\0", b"").decode("latin-1"))
    for found in _FREE_TEXT_IN_WKT.finditer(text):
        refuse_file_references(found[0])


GEODATABASE = Format((), lambda content: CATALOG in content.parts, _read_geodatabase, has_layers=True)
