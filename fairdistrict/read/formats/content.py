"""What a format is, and the file that it is asked to recognize and read."""

import io
import json
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fairdistrict.caching import cached_property
from fairdistrict.errors import InputError
from fairdistrict.read.formats.encoding import decode
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.table import Table, check_bytes, check_rows

_ONCE_A_ROW = ('"Feature"', '"attributes"', '"arcs"')
"""Counting these in JSON refuses a file with too many rows before the memory is spent on parsing it."""


def is_zip(data: bytes) -> bool:
    """Whether the bytes begin as a zip does, or as an empty one."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@dataclass(frozen=True)
class Opening:
    """How to open a file. ``named`` are columns that the user asked for, which help to find the header."""

    layer: str | None = None
    encoding: str | None = None
    own_crs: bool = True
    """False where the user overrides the file's CRS, which then need not make sense."""
    named: Sequence[str] = ()


@dataclass(eq=False)
class Content:
    """A file's bytes. Seeing them as a zip, text or JSON is done once, however many formats ask."""

    name: str
    data: bytes = field(repr=False)
    opening: Opening
    parts: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    """The files that belong with it: a shapefile's by their extensions, and a geodatabase's by their names."""
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def archive(self) -> zipfile.ZipFile | None:
        if not is_zip(self.data):
            return None
        archive = zipfile.ZipFile(io.BytesIO(self.data))
        # zipfile stops at the size that an entry declares, so the sum cannot understate what is unpacked.
        check_bytes(self.name, sum(entry.file_size for entry in archive.infolist()))
        if any(entry.flag_bits & 1 for entry in archive.infolist()):
            raise InputError(f"{self.name} needs a password. Zip the data again without one.")
        return archive

    def zips(self, member: str) -> bool:
        return self.archive is not None and member in self.archive.namelist()

    @cached_property
    def text(self) -> str:
        return decode(self.name, self.data, self.opening.encoding, self.warnings)

    @cached_property
    def document(self) -> Any:
        """The parsed JSON, or None if the text is not meant as JSON. A value on each line gives a list."""
        start = self.text[:1000].lstrip()
        if re.match(r"(//|```).*\n\s*[{\[]", start):
            raise InputError(f"{self.name} has a line before its JSON, which does not allow one. Delete that line.")
        if not (start.startswith(("{", "[")) and start[1:].lstrip().startswith(('"', "{", "[", "}", "]"))):
            return None
        check_rows(self.name, max(self.text.count(mark) for mark in _ONCE_A_ROW))
        try:
            return json.loads(self.text)
        except json.JSONDecodeError as error:
            if error.msg == "Extra data" and "\n" not in self.text[: error.pos].strip():
                check_rows(self.name, self.text.count("\n"))
                return [json.loads(line) for line in self.text.split("\n") if line.strip()]
            raise InputError(
                f"{self.name} is not valid JSON at line {error.lineno}: {error.msg}. Export it again."
            ) from None

    def member(self, key: str) -> Any:
        """A value at the top of a JSON object, or None."""
        return self.document.get(key) if isinstance(self.document, dict) else None


@dataclass(frozen=True)
class Format:
    """A kind of file. ``suffixes`` only pick the data out of a zip: a file itself is judged by its content."""

    suffixes: tuple[str, ...]
    recognizes: Callable[[Content], bool]
    read: Callable[[Content], Table | Rows]
    has_layers: bool = False
    is_zip: bool = False
