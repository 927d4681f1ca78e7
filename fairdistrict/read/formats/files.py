"""Opens a file as one of the supported formats, judging by its content, and as nothing else."""

import gzip
import io
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path, PurePosixPath

from fairdistrict.errors import InputError
from fairdistrict.read.formats import gis
from fairdistrict.read.formats.encoding import decode
from fairdistrict.read.formats.rows import Rows, delimited_rows
from fairdistrict.read.formats.workbook import workbook_rows
from fairdistrict.read.table import LayerChoiceError, Table, Upload, check_bytes, choose_layer

File = str | PathLike[str] | Upload
FORMATS = "CSV, TSV, Excel (.xlsx), GeoJSON, GeoPackage, shapefile or Parquet"
DATA_SUFFIXES = (".shp", ".gpkg", ".geojson", ".parquet", ".geoparquet", ".csv", ".tsv", ".xlsx")
TEXT_SUFFIXES = (".json", ".txt")
"""Often a zip's notes, so they count as layers only where it has no other."""


@dataclass(frozen=True)
class Opening:
    """How to open a file. ``named`` are columns that the user asked for, which help to find the header."""

    layer: str | None = None
    encoding: str | None = None
    own_crs: bool = True
    named: Sequence[str] = ()


def file_name(file: File) -> str:
    """Without its folder, which is nobody else's business once a record is published."""
    return file.name if isinstance(file, Upload) else Path(file).name


def read_table(file: File, opening: Opening) -> Table:
    opened = open_file(file, opening)
    table = opened.table(opening.named) if isinstance(opened, Rows) else opened
    if not len(table.frame):
        raise InputError(f"{table.name} has no features. Check the export, or choose another layer.")
    return table


def open_file(file: File, opening: Opening) -> Table | Rows:
    """A table or, for text and worksheets, rows that may or may not have a header."""
    name = file_name(file)
    try:
        if isinstance(file, Upload):
            check_bytes(name, len(file.content))
            return _open(name, file.content, opening)
        path = Path(file).expanduser()
        if path.suffix.lower() in gis.SHAPEFILE_PARTS and path.is_file():
            parts = [part for part in path.parent.iterdir() if part.stem.lower() == path.stem.lower()]
            check_bytes(name, sum(part.stat().st_size for part in parts if part.suffix.lower() in gis.SHAPEFILE_PARTS))
            return _open_members(
                name,
                {part.name: part.read_bytes for part in parts if part.suffix.lower() in gis.SHAPEFILE_PARTS},
                opening,
            )
        check_bytes(name, path.stat().st_size)
        return _open(name, path.read_bytes(), opening)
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


def _open(name: str, content: bytes, opening: Opening, packed: bool = False) -> Table | Rows:
    if content.startswith(b"\x1f\x8b") and not packed:
        return _open(name, _gunzip(name, content), opening, packed=True)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(io.BytesIO(content))
        # zipfile stops at the size that an entry declares, so the sum cannot understate what is unpacked.
        check_bytes(name, sum(entry.file_size for entry in archive.infolist()))
        if "xl/workbook.xml" in archive.namelist():
            return workbook_rows(name, content, opening.layer, opening.named)
        if any(entry.flag_bits & 1 for entry in archive.infolist()):
            raise InputError(f"{name} needs a password. Zip the data again without one.")
        if not packed:
            return _open_members(name, {entry: partial(archive.read, entry) for entry in archive.namelist()}, opening)
    if content.startswith((b"PK", b"\x1f\x8b")) and packed and b"\0" in content[:30]:
        raise InputError(f"{name} is an archive inside an archive. Unpack the outer one first.")
    if content.startswith(b"SQLite format 3\0"):
        return gis.read_geopackage(name, content, opening.layer, opening.own_crs)
    if opening.layer is not None:
        raise InputError(f"{name} has no layers. Leave out --layer.")
    if content.startswith(b"PAR1") and b"\0" in content:
        return gis.read_parquet(name, content, opening.own_crs)
    if content.startswith(gis.SHAPEFILE_MAGIC):
        return gis.read_shapefile(name, {".shp": content}, opening.encoding, opening.own_crs)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old (.xls) or password-protected workbook. Save it as .xlsx or CSV.")
    warnings: list[str] = []
    text = decode(name, content, opening.encoding, warnings)
    start = text[:1000].lstrip()
    if start.startswith("<") and Path(name).suffix.lower() not in (".csv", ".tsv"):
        raise InputError(f"{name} is XML or a web page, which is not read. Save the data as {FORMATS}.")
    is_json = start.startswith(("{", "[")) and start[1:].lstrip().startswith(('"', "{", "[", "}", "]"))
    opened = gis.read_geojson(name, text, opening.own_crs) if is_json else delimited_rows(name, text, opening.named)
    opened.warnings += warnings
    return opened


def _gunzip(name: str, content: bytes) -> bytes:
    """Measured first, without keeping anything, so that an oversized file costs no memory."""
    with gzip.open(io.BytesIO(content)) as stream:
        while stream.read(1 << 22):
            check_bytes(name, stream.tell())
    return gzip.decompress(content)


def _open_members(name: str, members: Mapping[str, Callable[[], bytes]], opening: Opening) -> Table | Rows:
    """One layer from the files of a zip, or from a shapefile's parts."""
    paths = {
        path: read
        for member, read in sorted(members.items())
        if "__MACOSX" not in (path := PurePosixPath(member.replace("\\", "/"))).parts and not path.name.startswith(".")
    }
    found = [path for path in paths if path.suffix.lower() in DATA_SUFFIXES]
    found = found or [path for path in paths if path.suffix.lower() in TEXT_SUFFIXES]
    if not found:
        raise InputError(f"{name} holds no data that can be read. It needs a file in one of these formats: {FORMATS}.")
    stems = [path.stem for path in found]
    layers = {path.stem if stems.count(path.stem) == 1 else str(path): path for path in found}
    outer, inner = opening.layer, None
    if outer is not None and outer not in layers:
        by_file = [layer for layer, path in layers.items() if outer in (str(path), path.name)]
        if len(by_file) == 1:
            outer = by_file[0]
        elif len(layers) == 1 and found[0].suffix.lower() in (".gpkg", ".xlsx"):
            outer, inner = None, outer
        elif ":" in outer:
            outer, inner = outer.split(":", 1)
    layer = choose_layer(name, list(layers), outer)
    chosen = layers[layer]
    if chosen.suffix.lower() == ".shp":
        stem = str(chosen.with_suffix("")).lower()
        parts = {
            path.suffix.lower(): read()
            for path, read in paths.items()
            if path.suffix.lower() in gis.SHAPEFILE_PARTS and str(path.with_suffix("")).lower() == stem
        }
        return gis.read_shapefile(name, parts, opening.encoding, opening.own_crs)
    try:
        return _open(name, paths[chosen](), replace(opening, layer=inner), packed=True)
    except LayerChoiceError as error:
        if len(layers) == 1:
            raise
        others = [other for other in layers if other != layer]
        raise LayerChoiceError(name, [*(f"{layer}:{part}" for part in error.layers), *others], inner) from None
