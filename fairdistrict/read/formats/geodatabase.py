"""Esri's file geodatabase: a folder of numbered tables, usually zipped."""

import html
import re
import tempfile
from pathlib import Path

import pyogrio

from fairdistrict.errors import InputError
from fairdistrict.read.crs import refuse_file_references
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.gdal import read_with_gdal
from fairdistrict.read.table import Table, choose_layer

CATALOG = "a00000001.gdbtable"
_TABLE_FILE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")
_VERSIONS = (b"\3\0\0\0", b"\4\0\0\0")
_FREE_TEXT_IN_WKT = re.compile(r"(?i)(?:extension|remark|parameterfile|method)\s*[\[(]\s*\"[^\]]{0,2000}")


def read(content: Content) -> Table:
    name, asked = content.name, content.opening.layer
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload.gdb")
        path.mkdir()
        # Only the tables are copied, so no other driver finds anything to open.
        for part, data in content.parts.items():
            if _TABLE_FILE.fullmatch(part):
                _check(name, data)
                (path / part).write_bytes(data)
        listed = dict(pyogrio.list_layers(path).tolist())
        if not listed:
            raise InputError(f"{name} has no layer that can be read. If it is compressed, uncompress it in ArcGIS.")
        layers = [layer for layer, shape in listed.items() if shape] or list(listed)
        layer = asked if asked in listed else choose_layer(name, layers, asked)
        return read_with_gdal(name, path, content.opening.own_crs, layer=layer)


def _check(name: str, data: bytes) -> None:
    if not data.startswith(_VERSIONS):
        raise InputError(f"{name} is not a file geodatabase, whatever its name. Export it again.")
    # A CRS is stored as UTF-16 and again inside XML. Without its zero bytes and escapes, it reads the same in both.
    text = html.unescape(data.replace(b"\0", b"").decode("latin-1"))
    for found in _FREE_TEXT_IN_WKT.finditer(text):
        refuse_file_references(found[0])


FORMAT = Format((), lambda content: CATALOG in content.parts, read, has_layers=True)
