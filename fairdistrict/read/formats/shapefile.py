"""Shapefiles, and their dBase tables, which Maptitude and many legislatures give out alone as a plan."""

import codecs
import struct
import tempfile
from collections.abc import Mapping
from itertools import chain
from pathlib import Path

from fairdistrict.errors import InputError
from fairdistrict.read.crs import parse_crs
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.encoding import decode, guessed_encoding, is_mostly_utf8
from fairdistrict.read.formats.gdal import read_with_gdal
from fairdistrict.read.table import Table, check_rows, distinct_names

MAGIC = b"\x00\x00\x27\x0a"
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def _read_shapefile(content: Content) -> Table:
    name, parts = content.name, content.parts
    missing = [suffix for suffix in (".shx", ".dbf") if suffix not in parts]
    if missing:
        raise InputError(f"{name} lacks its {' and '.join(missing)}. Keep a shapefile's parts together, or zip them.")
    if not content.data.startswith(MAGIC):
        raise InputError(f"{name} is not a shapefile, whatever its name. Export it again.")
    # The CRS is read here, where it is checked, and never by GDAL.
    table = _read_parts(content, ".shp", {suffix: parts[suffix] for suffix in parts.keys() - {".prj"}})
    definition = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip()
    if content.opening.own_crs and definition:
        table.crs = parse_crs(definition)
    return table


SHAPEFILE = Format(
    (".shp",), lambda content: ".shp" in content.parts or content.data.startswith(MAGIC), _read_shapefile
)


_VERSIONS = b"\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\xcb\xf5"
_SIZES = struct.Struct("<4xIHH")
"""The number of records, and the lengths of the header and of a record."""
_NO_CODE_PAGE = (0, 0x03, 0x57)
"""What a header says when it names none, or only the Windows default, which programs write whatever the text is."""


def _is_dbf(content: Content) -> bool:
    data = content.data
    if len(data) < 65 or data[0] not in _VERSIONS:
        return False
    # A date, two reserved bytes, and the first field's type. UTF-16 text has zeros too, but never these.
    return data[2] <= 12 and data[3] <= 31 and data[12:14] == b"\0\0" and data[43:44].isalpha()


def _read_dbf(content: Content) -> Table:
    records, header_length, record_length = _SIZES.unpack_from(content.data)
    # This also leaves a zero in the eighth byte, at which GDAL's drivers for text formats stop looking.
    check_rows(content.name, records)
    if header_length + records * record_length > len(content.data):
        raise InputError(f"{content.name} is cut off before the last of its {records:,} rows. Copy or save it again.")
    return _read_parts(content, ".dbf", {".dbf": content.data})


def _read_parts(content: Content, suffix: str, parts: Mapping[str, bytes]) -> Table:
    """Reads the part with this suffix. The text of the table among them gets the same care as a CSV file's."""
    declared = content.parts.get(".cpg", b"").removeprefix(codecs.BOM_UTF8).strip()
    with tempfile.TemporaryDirectory() as folder:
        for each, data in {**parts, ".cpg": declared}.items():
            if data:
                Path(folder, "upload" + each).write_bytes(data)
        path = Path(folder, "upload" + suffix)
        # Latin-1 has a letter for every byte, so the bytes can be had back.
        table = read_with_gdal(content.name, path, False, encoding="ISO-8859-1")
        frame, of_text = table.frame, list(table.frame.select_dtypes(["str", "object"]))
        cells = chain(frame.columns, *(frame[column].tolist() for column in of_text))
        raw = {text: text.encode("latin-1") for text in filter(_is_foreign, cells)}
        if not raw:
            return table
        sample, encoding = b"\n".join(sorted(raw.values())), content.opening.encoding
        if encoding:
            decode(content.name, sample, encoding, [])  # Refuses an encoding that is unknown, or does not fit.
        elif is_mostly_utf8(sample):
            encoding = "utf-8"
        elif (declared and b"utf" not in declared.lower()) or (not declared and parts[".dbf"][29] not in _NO_CODE_PAGE):
            return read_with_gdal(content.name, path, False)
        else:
            encoding = guessed_encoding(content.name, sample, content.warnings)
    # A field has a fixed number of bytes, which can end in the middle of a letter.
    decoded = {text: data.decode(encoding, "replace").rstrip("\ufffd") for text, data in raw.items()}
    for column in of_text:
        frame[column] = frame[column].map(lambda cell: decoded.get(cell, cell) if _is_foreign(cell) else cell)
    table.frame = frame.set_axis(distinct_names(decoded.get(column, column) for column in frame.columns), axis=1)
    return table


def _is_foreign(cell: object) -> bool:
    return isinstance(cell, str) and not cell.isascii()


DBF = Format((".dbf",), _is_dbf, _read_dbf)
