"""Picks the data out of several files: those of a zip or KMZ, a shapefile's parts, or a geodatabase's folder."""

import re
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from fairdistrict.errors import InputError, listing
from fairdistrict.read.columns import matching
from fairdistrict.read.formats import gdal, shapefile
from fairdistrict.read.formats.content import Content, Opening
from fairdistrict.read.formats.known import KNOWN
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.table import LayerChoiceError, Table, choose_layer

Members = Mapping[str, Callable[[], bytes]]
Files = Mapping[PurePosixPath, Callable[[], bytes]]

SUFFIXES = list(dict.fromkeys(suffix for known in KNOWN for suffix in known.suffixes))
FIRST_CHOICE = (".shp", ".gpkg", ".geojson", ".parquet", ".geoparquet", ".csv", ".tsv", ".xlsx")
"""Publishers add other formats to these as copies, so they are read where a zip has both."""
MAPS = (".shp", ".gpkg", ".geojson", ".geoparquet")
LAST_CHOICE = (".json", ".txt")
"""Often a zip's notes, so they count as layers only where it has no other."""
_NOTES = re.compile(r"meta.?data|dictionary|read.?me|code.?book|notes|licen[cs]e|^landmarks|^point$", re.I)
"""Files that come with data. Districtr adds its landmarks, and Dave's Redistricting its label points."""


def zip_members(archive: zipfile.ZipFile) -> Members:
    return {entry: partial(archive.read, entry) for entry in archive.namelist() if not entry.endswith("/")}


def open_members(
    name: str, members: Members, opening: Opening, read: Callable[[Content], Table | Rows]
) -> Table | Rows:
    """One layer of the files. A layer inside one of several is named as ``file:layer``."""
    files = _without_litter(members)
    readable = _readable(files)
    if not readable:
        raise InputError(f"{name} holds no data that can be read. It needs a file ending in {listing(SUFFIXES, 30)}.")
    likeliest = _likeliest(readable, files)
    stems = [path.stem for path in likeliest]
    layers = {path.stem if stems.count(path.stem) == 1 else str(path): path for path in likeliest}
    chosen, inner = _choose(name, layers, readable, opening.layer)
    data = files[chosen]() if chosen in files else b""
    try:
        opened = read(Content(name, data, replace(opening, layer=inner), _parts(chosen, files)))
    except LayerChoiceError as error:
        if len(layers) == 1 and chosen in likeliest:
            raise
        outer = next((layer for layer, path in layers.items() if path == chosen), str(chosen))
        others = [layer for layer in layers if layer != outer]
        raise LayerChoiceError(name, [*(f"{outer}:{part}" for part in error.layers), *others], inner) from None
    passed_over = [path.name for path in readable if path != chosen and _suffix(path) not in LAST_CHOICE]
    if passed_over and opening.layer is None:
        opened.warnings.append(f"Of {name}, {chosen.name} was read. To read {listing(passed_over)}, pass --layer.")
    return opened


def _without_litter(members: Members) -> Files:
    paths = {PurePosixPath(member.replace("\\", "/")): read for member, read in sorted(members.items())}
    return {path: read for path, read in paths.items() if "__MACOSX" not in path.parts and path.name[:1] != "."}


def _readable(files: Files) -> list[PurePosixPath]:
    """The files, and the geodatabases' folders, that could hold data. A shapefile's table is a part of it."""
    shapefiles = {_without_suffix(path) for path in files if _suffix(path) == ".shp"}
    found = [path.parent for path in files if path.name.lower() == gdal.CATALOG]
    for path in files:
        if _suffix(path) in SUFFIXES and not (_suffix(path) == ".dbf" and _without_suffix(path) in shapefiles):
            found.append(path)
    return found


def _suffix(path: PurePosixPath) -> str:
    return path.suffix.lower()


def _without_suffix(path: PurePosixPath) -> str:
    return str(path.parent / path.stem).lower()


def _rank(path: PurePosixPath) -> int:
    """How unlikely a file is to be the data."""
    if _NOTES.search(path.stem):
        return 3
    if _suffix(path) in LAST_CHOICE:
        return 2
    return 0 if _suffix(path) in FIRST_CHOICE else 1


def _likeliest(readable: list[PurePosixPath], files: Files) -> list[PurePosixPath]:
    """The files of the best rank. Beside a shapefile, another file of the same name is a copy or an extra."""
    if any(_suffix(path) in MAPS and not _NOTES.search(path.stem) for path in readable):
        readable = [path for path in readable if _suffix(path) not in (".csv", ".tsv") or _has_places(files[path]())]
    best = min(map(_rank, readable))
    found = [path for path in readable if _rank(path) == best]
    shapefiles = {_without_suffix(path) for path in found if _suffix(path) == ".shp"}
    return [path for path in found if _suffix(path) == ".shp" or _without_suffix(path) not in shapefiles]


def _has_places(table: bytes) -> bool:
    """Whether a column near the top could hold locations. Beside a map, a table without any only describes it."""
    cells = re.split(r"[,;\t|\r\n]", table[:20_000].replace(b"\0", b"").decode("utf-8", "ignore"))
    return bool(matching(cells, "geometry") or (matching(cells, "lon") and matching(cells, "lat")))


def _choose(
    name: str, layers: Mapping[str, PurePosixPath], readable: list[PurePosixPath], asked: str | None
) -> tuple[PurePosixPath, str | None]:
    """The file to read, and the layer to read inside it."""
    if asked is None:
        return layers[choose_layer(name, list(layers), None)], None
    outer, _, inner = asked.partition(":")
    for wanted, within in ((asked, None), (outer, inner)):
        if wanted in layers:
            # A geodatabase is often named after one of its own layers.
            is_folder = _suffix(layers[wanted]) not in SUFFIXES
            return layers[wanted], asked if is_folder and len(layers) == 1 and within is None else within
        by_file = [path for path in readable if wanted in (str(path), path.name, path.stem)]
        if len(by_file) == 1:
            return by_file[0], within
    only = next(iter(layers.values()))
    without_layers = {suffix for known in KNOWN if not known.has_layers for suffix in known.suffixes} - {".json"}
    if len(layers) == 1 and _suffix(only) not in without_layers:
        return only, asked
    raise LayerChoiceError(name, list(layers), asked)


def _parts(chosen: PurePosixPath, files: Files) -> dict[str, bytes]:
    if chosen not in files:
        return {path.name.lower(): read() for path, read in files.items() if path.parent == chosen}
    if _suffix(chosen) not in (".shp", ".dbf"):
        return {}
    return {
        _suffix(path): read()
        for path, read in files.items()
        if _suffix(path) in shapefile.PARTS and _without_suffix(path) == _without_suffix(chosen)
    }
