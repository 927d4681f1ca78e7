"""GeoPackage."""

import re
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from fairdistrict.errors import InputError
from fairdistrict.read.crs import refuse_file_references
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.gdal import read_with_gdal
from fairdistrict.read.table import Table, choose_layer

_SPATIAL_INDEX = re.compile(r'create virtual table ("[^"]*"|\w+) using rtree ?\([\w, ]*\)', re.I)


def read(content: Content) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload.gpkg")
        path.write_bytes(content.data)
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            _check(content.name, database)
            listed = database.execute("select table_name, data_type from gpkg_contents order by 1").fetchall()
        layers = [table for table, kind in listed if kind == "features"] or [table for table, _ in listed]
        # A table without shapes can be a plan or a list of communities, so it is read if it is asked for.
        asked = content.opening.layer
        layer = asked if asked in dict(listed) else choose_layer(content.name, layers, asked)
        return read_with_gdal(content.name, path, content.opening.own_crs, layer=layer)


def _check(name: str, database: sqlite3.Connection) -> None:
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


FORMAT = Format((".gpkg",), lambda content: content.data.startswith(b"SQLite format 3\0"), read, has_layers=True)
