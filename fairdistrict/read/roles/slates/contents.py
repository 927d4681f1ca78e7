"""The bytes of a slate's files, wherever they are kept, and never more of them than the limit."""

import io
import re
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath

from fairdistrict.errors import InputError, counted, listing
from fairdistrict.read.formats.content import is_zip
from fairdistrict.read.formats.files import File, file_name, gunzip
from fairdistrict.read.roles.labels import natural
from fairdistrict.read.table import Upload, check_bytes

Files = dict[str, Callable[[], bytes]]
"""Each file's name, in natural order, and a way to read it."""

OWN_FILE = "maps.csv.gz"
MAP_SUFFIXES = {".csv", ".tsv", ".txt", ".dbf", ".xlsx", ".xls", ".ods", ".parquet", ".gz"}
MAP_SUFFIXES |= {".json", ".jsonl", ".ndjson", ".geojson", ".gpkg"}
NOTES = re.compile(r"(?i)read.?me|licen[sc]e")


def content_of(file: File) -> bytes:
    name = file_name(file)
    if isinstance(file, Upload):
        check_bytes(name, len(file.content))
        return _unpacked(name, file.content)
    path = Path(file).expanduser()
    try:
        check_bytes(name, path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot open {file}: {error.strerror}. Check the path.") from None
    return _unpacked(name, content)


def is_archive(content: bytes) -> bool:
    """Whether this is a zip of files. A workbook is a zip too, but holds one table."""
    if not is_zip(content):
        return False
    return not {"xl/workbook.xml", "mimetype"} & set(zipfile.ZipFile(io.BytesIO(content)).namelist())


def files_in_zip(name: str, archive: zipfile.ZipFile, warnings: list[str]) -> Files:
    entries = {entry.filename.replace("\\", "/"): entry for entry in archive.infolist() if not entry.is_dir()}
    check_bytes(name, sum(entry.file_size for entry in entries.values()))
    if any(entry.flag_bits & 1 for entry in entries.values()):
        raise InputError(f"{name} needs a password. Zip the maps again without one.")
    chosen = _map_files(name, list(entries), warnings)
    return {path: partial(_member, archive, entries[path]) for path in chosen}


def files_in_folder(folder: Path, warnings: list[str]) -> Files:
    """Like a zip of the folder, so that both give the same slate."""
    paths = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    return {path: partial(content_of, folder / path) for path in _map_files(folder.name, paths, warnings)}


def _map_files(name: str, paths: list[str], warnings: list[str]) -> list[str]:
    visible = [path for path in paths if not any(part.startswith((".", "__MACOSX")) for part in _parts(path))]
    own = [path for path in visible if _parts(path)[-1] == OWN_FILE]
    if len(own) == 1:  # A folder that FairDistrict wrote, whose other tables are no maps.
        return own
    maps = sorted(filter(_may_hold_a_map, visible), key=_in_natural_order)
    if not maps:
        raise InputError(f"{name} holds no maps. It needs a file for each, such as a CSV of ids and districts.")
    others = sorted(set(visible) - set(maps), key=_in_natural_order)
    if others:
        warnings.append(f"Passed over {counted(len(others), 'file')} in {name}, as no map: {listing(others)}.")
    return maps


def _in_natural_order(path: str) -> tuple[object, str]:
    return natural(path.casefold()), path


def _parts(path: str) -> tuple[str, ...]:
    return PurePosixPath(path).parts or (".",)


def _may_hold_a_map(path: str) -> bool:
    file = PurePosixPath(path)
    return file.suffix.lower() in MAP_SUFFIXES and not NOTES.match(file.name)


def _member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    return _unpacked(entry.filename, archive.read(entry))


def _unpacked(name: str, content: bytes) -> bytes:
    return gunzip(name, content) if content.startswith(b"\x1f\x8b") else content
