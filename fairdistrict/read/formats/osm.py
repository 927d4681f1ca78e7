"""OpenStreetMap extracts, as .osm.pbf, as XML or as Overpass's JSON, plain or compressed."""

import bz2
import gzip
import io
import json
import re
from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np
import osmium

from fairdistrict.cluster.arrays import Floats, Ints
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
FIRST_OWN_ID = 10**15
"""Beyond any id that OpenStreetMap has given out."""

Tags = Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Highways:
    """The vertices of some ways, one way after another."""

    node_ids: Ints
    degrees: Floats
    """NaN for a node that the extract has cut off."""
    way: Ints
    uses: Ints
    """For each way, what the caller made of its tags."""
    names: np.ndarray
    gates: Ints
    """The ids of the nodes that the caller took for gates."""


def osm_format(file: File) -> str | None:
    """The file's format, judging by its content: pbf, osm or json, or None if it is not OpenStreetMap's."""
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
    text = _plain_xml(head.removeprefix(b"\xef\xbb\xbf"))
    if text.startswith(b"{") and re.search(rb'"elements"\s*:\s*\[', text) and b'"features"' not in text:
        return "json"
    return "osm" if text.startswith(b"<") and b"<osm" in text else None


def _plain_xml(content: bytes) -> bytes:
    """XML as UTF-8 with no declaration, since an editor may have saved it in another encoding than it declares."""
    try:
        text = content.decode(evident_encoding(content) or "utf-8")
    except UnicodeError:
        # Letters that are decoded wrongly spoil only names: every tag that routing uses is ASCII.
        text = content.decode(evident_encoding(content) or "cp1252", "replace")
    return re.sub(r"\A\s*(<\?xml[^>]*>)?\s*", "", text, count=1).encode()


def read_highways(file: File, form: str, use_of: Callable[[Tags], int], is_gate: Callable[[Tags], bool]) -> Highways:
    """The ways with a ``highway`` tag for which ``use_of`` is not 0, and the barriers that ``is_gate`` picks."""
    name = file_name(file)
    try:
        content = _content(file)
        if form == "json":
            content = _overpass_json_as_xml(content)
        elif form == "osm":
            content = _with_own_nodes(_plain_xml(content))
        # Osmium is handed bytes, never a path, since it would fetch one that looks like an address.
        return _highways(name, osmium.io.FileBuffer(content, "pbf" if form == "pbf" else "osm"), use_of, is_gate)
    except InputError:
        raise
    except (RuntimeError, OSError, EOFError, ValueError, KeyError, TypeError, osmium.InvalidLocationError) as error:
        raise InputError(f"{name} is damaged or cut off ({str(error)[:150]}). Download it again.") from error


def _with_own_nodes(xml: bytes) -> bytes:
    """Overpass can write a way's points with coordinates and no ids. Points at one place are then one node."""
    ids: dict[tuple[float, ...], int] = {}

    def numbered(point: re.Match[bytes]) -> bytes:
        place = tuple(float(value) for _, value in sorted(re.findall(rb"""(lat|lon)=["']([^"']+)""", point[0])))
        return b'<nd ref="%d"' % ids.setdefault(place, FIRST_OWN_ID + len(ids)) + point[1]

    return re.sub(rb"<nd\b(?![^>]*\bref=)([^>]*>)", numbered, xml)


def _overpass_json_as_xml(content: bytes) -> bytes:
    """Osmium does not read the JSON that Overpass writes."""

    def place(point: Mapping[str, Any] | None) -> str:
        return f' lat="{float(point["lat"]):.7f}" lon="{float(point["lon"]):.7f}"' if point and "lat" in point else ""

    parts = ['<osm version="0.6">']
    for element in json.loads(content)["elements"]:
        kind = element["type"]
        if kind not in ("node", "way"):
            continue
        parts.append(f'<{kind} id="{int(element["id"])}"{place(element)}>')
        for node, point in zip_longest(element.get("nodes", ()), element.get("geometry", ())):
            parts.append(f"<nd{place(point)}/>" if node is None else f'<nd ref="{int(node)}"{place(point)}/>')
        parts += [
            f"<tag k={quoteattr(key)} v={quoteattr(str(text))}/>" for key, text in element.get("tags", {}).items()
        ]
        parts.append(f"</{kind}>")
    xml = re.sub(r"[\0-\x1f]", " ", "".join([*parts, "</osm>"]))  # XML allows no control codes.
    return _with_own_nodes(xml.encode())


def _highways(
    name: str, source: osmium.io.FileBuffer, use_of: Callable[[Tags], int], is_gate: Callable[[Tags], bool]
) -> Highways:
    # The nodes are read first, in a pass of their own, because Overpass often writes them after the ways.
    locations = osmium.index.create_map("flex_mem")
    placing = osmium.NodeLocationsForWays(locations)
    placing.ignore_errors()
    barriers = osmium.FileProcessor(source, osmium.osm.NODE).with_filter(placing)
    gates = [node.id for node in barriers.with_filter(osmium.filter.KeyFilter("barrier")) if is_gate(dict(node.tags))]
    vertices, sizes, uses, names = array("q"), [], [], []
    for way in _ways(source).with_filter(placing):
        assert isinstance(way, osmium.osm.Way)
        tags = dict(way.tags)
        use = use_of(tags)
        if use:
            for node in way.nodes:
                location = node.location
                vertices.extend((node.ref, location.x, location.y))
            sizes.append(len(way.nodes))
            uses.append(use)
            names.append(tags.get("name") or tags.get("ref", ""))
            if len(vertices) > 3 * MOST_VERTICES:
                raise InputError(f"The roads of {name} have over {MOST_VERTICES:,} points, the limit. {CUT_SMALLER}")
    table = np.array(vertices, np.int64).reshape(-1, 3)
    node_ids, coordinates = table[:, 0], table[:, 1:]
    lacking = np.flatnonzero(coordinates[:, 0] == NO_LOCATION)
    if len(lacking):
        found = _other_locations(source, set(node_ids[lacking].tolist()))
        coordinates[lacking] = [found.get(node, (NO_LOCATION, NO_LOCATION)) for node in node_ids[lacking].tolist()]
    degrees = np.where(coordinates == NO_LOCATION, np.nan, coordinates / 1e7)
    way_of_vertex = np.repeat(np.arange(len(sizes)), np.array(sizes, int))
    return Highways(
        node_ids, degrees, way_of_vertex, np.array(uses, np.uint8), np.array(names, object), np.array(gates, np.int64)
    )


def _ways(source: osmium.io.FileBuffer) -> osmium.FileProcessor:
    return osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))


def _other_locations(source: osmium.io.FileBuffer, wanted: set[int]) -> dict[int, tuple[int, int]]:
    """Of the nodes that the index lacks, those that the file has elsewhere. The rest were cut off with the extract."""
    found: dict[int, tuple[int, int]] = {}
    for way in _ways(source):  # Overpass's "out geom" and osmium's add-locations-to-ways put them inside the ways.
        assert isinstance(way, osmium.osm.Way)
        found |= {node.ref: (node.x, node.y) for node in way.nodes if node.ref in wanted and node.location.valid()}
    if min(wanted) < 0:  # Nodes drawn in an editor and never uploaded have negative ids, which the index does not keep.
        nodes = (each for each in osmium.FileProcessor(source, osmium.osm.NODE) if isinstance(each, osmium.osm.Node))
        found |= {node.id: (node.location.x, node.location.y) for node in nodes if node.id < 0}
    return found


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
