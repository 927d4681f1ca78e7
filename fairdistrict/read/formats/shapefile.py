"""Shapefiles."""

from fairdistrict.errors import InputError
from fairdistrict.read.crs import parse_crs
from fairdistrict.read.formats import dbf
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.table import Table

MAGIC = b"\x00\x00\x27\x0a"
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read(content: Content) -> Table:
    name, parts = content.name, content.parts
    missing = [suffix for suffix in (".shx", ".dbf") if suffix not in parts]
    if missing:
        raise InputError(f"{name} lacks its {' and '.join(missing)}. Keep a shapefile's parts together, or zip them.")
    if not content.data.startswith(MAGIC):
        raise InputError(f"{name} is not a shapefile, whatever its name. Export it again.")
    # The CRS is read here, where it is checked, and never by GDAL.
    table = dbf.read_parts(content, ".shp", {suffix: parts[suffix] for suffix in parts.keys() - {".prj"}})
    definition = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip()
    if content.opening.own_crs and definition:
        table.crs = parse_crs(definition)
    return table


FORMAT = Format((".shp",), lambda content: ".shp" in content.parts or content.data.startswith(MAGIC), read)
