"""OpenStreetMap extracts, as .osm.pbf or as XML, plain or compressed."""

import bz2
import gzip
import io
import re
from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import osmium

from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_BYTES
from fairdistrict.read.formats.encoding import evident_encoding
from fairdistrict.read.formats.files import File, file_name
from fairdistrict.read.table import Upload, check_bytes

CREDIT = "Roads © OpenStreetMap contributors, ODbL (openstreetmap.org/copyright)"
MOST_VERTICES = 20_000_000
CUT_SMALLER = "Cut a smaller extract, for example with `osmium extract`."
NO_LOCATION = 2**31 - 1
"""Osmium's coordinate for a node that the file lacks. Its others are in ten-millionths of a degree."""


@dataclass(frozen=True, eq=False)
class Highways:
    """The vertices of some ways, one way after another."""

    node_ids: Ints
    degrees: Floats
    """NaN for a node that the extract has cut off."""
    way: Ints
    is_open: Bools
    """For each way, whether it may be traveled forward and backward: shape (ways, 2)."""


def osm_format(file: File) -> str | None:
    """Osmium's name for the file's format, judging by its content, or None if it is not OpenStreetMap's."""
    try:
        with _stream(file) as stream:
            head = stream.read(4096)
        if b"OSMHeader" in head[:20]:
            return "pbf"
        if head.startswith((b"\x1f\x8b", b"BZh")):
            with _stream(file) as stream, _unpacking(stream) as unpacked:
                head = unpacked.read(4096)
    except (OSError, EOFError):
        return None  # The general reader explains a file that is missing or damaged.
    xml = _plain_xml(head)
    return "osm" if xml.startswith(b"<") and b"<osm" in xml else None


def _plain_xml(content: bytes) -> bytes:
    """XML as UTF-8 with no declaration, since an editor may have saved it in another encoding than it declares.

    Letters that cannot be decoded do no harm: they are in names, and every tag that is used here is ASCII.
    """
    text = content.decode(evident_encoding(content) or "utf-8", "replace")
    return re.sub(r"\A\s*(<\?xml[^>]*>)?\s*", "", text, count=1).encode()


def read_highways(file: File, form: str, directions: Callable[[Mapping[str, str]], tuple[bool, bool]]) -> Highways:
    """The ways with a ``highway`` tag that ``directions`` finds open, given their tags."""
    name = file_name(file)
    try:
        content = _content(file) if form == "pbf" else _plain_xml(_content(file))
        # Osmium is handed bytes, never a path, since it would fetch one that looks like an address.
        return _highways(name, osmium.io.FileBuffer(content, form), directions)
    except InputError:
        raise
    except (RuntimeError, OSError, EOFError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{name} is damaged or cut off ({str(error)[:150]}). Download it again.") from error


def _highways(
    name: str, source: osmium.io.FileBuffer, directions: Callable[[Mapping[str, str]], tuple[bool, bool]]
) -> Highways:
    # The nodes are read first, in a pass of their own, because Overpass often writes them after the ways.
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(source, osmium.osm.NODE) as reader:
        osmium.apply(reader, locations)
    ways = osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
    vertices, sizes, is_open = array("q"), [], []
    for way in ways.with_filter(locations):
        assert isinstance(way, osmium.osm.Way)
        allowed = directions(dict(way.tags))
        if any(allowed):
            for node in way.nodes:
                location = node.location
                vertices.extend((node.ref, location.x, location.y))
            sizes.append(len(way.nodes))
            is_open.append(allowed)
            if len(vertices) > 3 * MOST_VERTICES:
                raise InputError(f"The roads of {name} have over {MOST_VERTICES:,} points, the limit. {CUT_SMALLER}")
    table = np.array(vertices, np.int64).reshape(-1, 3)
    node_ids, coordinates = table[:, 0], table[:, 1:]
    drawn = np.flatnonzero(node_ids < 0)
    if len(drawn):  # Nodes drawn in an editor and never uploaded have negative ids, which the index does not keep.
        nodes = (each for each in osmium.FileProcessor(source, osmium.osm.NODE) if isinstance(each, osmium.osm.Node))
        found = {node.id: (node.location.x, node.location.y) for node in nodes if node.id < 0}
        coordinates[drawn] = [found.get(node, (NO_LOCATION, NO_LOCATION)) for node in node_ids[drawn].tolist()]
    degrees = np.where(coordinates == NO_LOCATION, np.nan, coordinates / 1e7)
    way_of_vertex = np.repeat(np.arange(len(sizes)), np.array(sizes, int))
    return Highways(node_ids, degrees, way_of_vertex, np.array(is_open, bool).reshape(-1, 2))


def _stream(file: File) -> io.BufferedIOBase:
    return io.BytesIO(file.content) if isinstance(file, Upload) else Path(file).expanduser().open("rb")


def _unpacking(stream: io.BufferedIOBase) -> io.BufferedIOBase:
    start = stream.read(3)
    stream.seek(0)
    if start == b"BZh":
        return bz2.BZ2File(stream)
    return gzip.GzipFile(fileobj=stream) if start.startswith(b"\x1f\x8b") else stream


def _content(file: File) -> bytes:
    content = io.BytesIO()
    with _stream(file) as stream, _unpacking(stream) as unpacked:
        while content.tell() <= MAX_BYTES and content.write(unpacked.read(1 << 24)):
            pass
    check_bytes(file_name(file), content.tell())
    return content.getvalue()
