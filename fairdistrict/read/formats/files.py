"""Opens a file as one of the known formats, judging by its content, and as nothing else."""

import gzip
import hashlib
import io
from dataclasses import replace
from os import PathLike
from pathlib import Path

from fairdistrict.errors import InputError, ignored
from fairdistrict.read.formats import shapefile
from fairdistrict.read.formats.archive import Members, open_members, zip_members
from fairdistrict.read.formats.content import Content, Opening
from fairdistrict.read.formats.known import KNOWN, OF_FIXED_ENCODING
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.table import Table, Upload, check_bytes

__all__ = ["FORMATS", "File", "Opening", "file_name", "file_sha256", "gunzip", "open_file", "read_table"]

File = str | PathLike[str] | Upload
FORMATS = "CSV, a spreadsheet, GeoJSON, GeoPackage, shapefile, geodatabase, KML or Parquet"
"""The best known formats, for messages."""


def file_name(file: File) -> str:
    """Without its folder, which is nobody else's business once a record is published."""
    if not isinstance(file, str | PathLike | Upload):
        raise InputError(
            f"A file's path is needed here, not a value of type {type(file).__name__}. "
            "Save it as a file, for example with to_csv, and give its path."
        )
    return file.name if isinstance(file, Upload) else Path(file).name


def file_sha256(file: File) -> str:
    """Of its bytes. A folder's, such as a geodatabase's, are those of its files in the order of their names."""
    if isinstance(file, Upload):
        return hashlib.sha256(file.content).hexdigest()
    path, digest = Path(file).expanduser(), hashlib.sha256()
    for each in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
        with each.open("rb") as opened:
            while block := opened.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()


def read_table(file: File, opening: Opening) -> Table:
    """A file's rows of data under their header, with their shapes if they have any."""
    opened = open_file(file, opening)
    return opened.table(opening.named) if isinstance(opened, Rows) else opened


def open_file(file: File, opening: Opening) -> Table | Rows:
    """A table or, for text and worksheets, rows that may or may not have a header."""
    name = file_name(file)
    try:
        if isinstance(file, Upload):
            check_bytes(name, len(file.content))
            opened = _unpack(Content(name, file.content, opening))
        else:
            opened = _open_path(name, Path(file).expanduser(), opening)
    except InputError:
        raise
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(
            f"Cannot open {file}: {error.strerror}. Check the path; `fairdistrict datasets` lists the data sets."
        ) from None
    except Exception as error:  # Each format's library has its own ways of failing on a damaged file.
        raise InputError(
            f"{name} is damaged or cut off ({type(error).__name__}: {str(error)[:150]}). Save it again, as {FORMATS}."
        ) from error
    if isinstance(opened, Table) and not len(opened.frame):
        raise InputError(f"{name} has no features. Check the export, or choose another layer.")
    return opened


def _open_path(name: str, path: Path, opening: Opening) -> Table | Rows:
    if path.suffix.lower() in shapefile.PARTS and path.is_file():
        siblings = [part for part in path.parent.iterdir() if part.stem.lower() == path.stem.lower()]
        parts = {part.name: part for part in siblings if part.suffix.lower() in shapefile.PARTS}
    elif path.suffix.lower() == ".gdb" and path.is_dir():
        parts = {f"{path.name}/{part.name}": part for part in path.iterdir() if part.is_file()}
    else:
        check_bytes(name, path.stat().st_size)
        return _unpack(Content(name, path.read_bytes(), opening))
    check_bytes(name, sum(part.stat().st_size for part in parts.values()))
    members: Members = {member: part.read_bytes for member, part in parts.items()}
    return open_members(name, members, opening, _read)


def _unpack(content: Content) -> Table | Rows:
    """Reads a file through one layer of gzip or zip. More could hide any amount of data."""
    if content.data.startswith(b"\x1f\x8b"):
        return _read(replace(content, data=gunzip(content.name, content.data)))
    if content.archive is not None and not _is_workbook(content):
        return open_members(content.name, zip_members(content.archive), content.opening, _read)
    return _read(content)


def _is_workbook(content: Content) -> bool:
    """Some formats are themselves zips."""
    return any(known.recognizes(content) for known in KNOWN if known.is_zip)


def _read(content: Content) -> Table | Rows:
    if content.data.startswith(b"\x1f\x8b") or (content.archive is not None and not _is_workbook(content)):
        raise InputError(f"{content.name} is an archive inside an archive. Unpack the outer one first.")
    found = next(known for known in KNOWN if known.recognizes(content))
    if content.opening.layer is not None and not found.has_layers:
        raise InputError(f"{content.name} has no layers. Leave out --layer.")
    opened = found.read(content)
    opened.warnings += content.warnings
    if content.opening.encoding and found in OF_FIXED_ENCODING:
        opened.warnings.append(ignored("--encoding", f"the format of {content.name} sets its own"))
    return opened


def gunzip(name: str, data: bytes) -> bytes:
    """Measured first, without keeping anything, so that an oversized file costs no memory."""
    with gzip.open(io.BytesIO(data)) as stream:
        while stream.read(1 << 22):
            check_bytes(name, stream.tell())
    return gzip.decompress(data)
