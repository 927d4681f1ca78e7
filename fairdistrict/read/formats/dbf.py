"""A dBase table with no shapes beside it, which is how Maptitude and many legislatures give out a plan."""

import struct
import tempfile
from pathlib import Path

from fairdistrict.errors import InputError
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.gdal import read_with_gdal
from fairdistrict.read.table import Table, check_rows

_VERSIONS = b"\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\xcb\xf5"
_SIZES = struct.Struct("<4xIHH")
"""The number of records, and the lengths of the header and of a record."""


def recognizes(content: Content) -> bool:
    data = content.data
    if len(data) < 65 or data[0] not in _VERSIONS:
        return False
    # A date, two reserved bytes, and the first field's type. UTF-16 text has zeros too, but never these.
    return data[2] <= 12 and data[3] <= 31 and data[12:14] == b"\0\0" and data[43:44].isalpha()


def read(content: Content) -> Table:
    records, header_length, record_length = _SIZES.unpack_from(content.data)
    # This also leaves a zero in the eighth byte, at which GDAL's drivers for text formats stop looking.
    check_rows(content.name, records)
    if header_length + records * record_length > len(content.data):
        raise InputError(f"{content.name} is cut off before the last of its {records:,} rows. Copy or save it again.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload.dbf")
        path.write_bytes(content.data)
        if ".cpg" in content.parts:
            path.with_suffix(".cpg").write_bytes(content.parts[".cpg"])
        return read_with_gdal(content.name, path, False, encoding=encoding(content, content.data))


def encoding(content: Content, table: bytes) -> str | None:
    """The user's encoding, or UTF-8 where the records are valid as that. None leaves it to what the file declares."""
    if content.opening.encoding or ".cpg" in content.parts:
        return content.opening.encoding
    records = table[int.from_bytes(table[8:10], "little") :]
    return None if "\ufffd" in records.decode("utf-8", "replace") else "utf-8"


FORMAT = Format((".dbf",), recognizes, read)
