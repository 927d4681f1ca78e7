"""KML, as Google Earth, My Maps, QGIS and ArcGIS write it. A KMZ is a zip of it.

Each placemark is a row. Nothing else is looked at, so no link to a style, a schema or another file is followed.
"""

import html
import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import shapely

from fairdistrict.errors import InputError
from fairdistrict.read.crs import WGS84
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.encoding import decode
from fairdistrict.read.formats.frames import records_frame
from fairdistrict.read.geometry import NO_SHAPE, area
from fairdistrict.read.table import Table, check_rows, choose_layer

_TAG = re.compile(r"<[^<>]*>")


def recognizes(content: Content) -> bool:
    start = content.data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    has_root = re.search(rb"<(\w+:)?kml\b", start) is not None
    return start.startswith(b"<") and (has_root or PurePath(content.name).suffix.lower() in (".kml", ".kmz"))


def read(content: Content) -> Table:
    root = _parse(content)
    folders: dict[str, list[Element]] = {}
    for folder, placemark in _placemarks(root, "Document"):
        folders.setdefault(folder, []).append(placemark)
    if root.find(".//NetworkLink") is not None:
        message = f"{content.name} links to other files, and links are never followed."
        if not folders:
            raise InputError(f"{message} Export the data itself, and not a network link to it.")
        content.warnings.append(f"{message} Only its own placemarks were read.")

    fields = {folder: [_fields(placemark) for placemark in placemarks] for folder, placemarks in folders.items()}
    # Folders may only sort things of one kind. With different fields, they are layers.
    layouts = {frozenset(key for record in records for key in record) for records in fields.values()} - {frozenset()}
    chosen = list(folders)
    if content.opening.layer is not None or len(layouts) > 1:
        chosen = [choose_layer(content.name, chosen, content.opening.layer)]

    records, shapes = [], []
    for folder in chosen:
        for placemark, record in zip(folders[folder], fields[folder], strict=True):
            beside = {"name": _text(placemark, "name"), "folder": folder if len(chosen) > 1 else ""}
            taken = {key.lower() for key in record}
            records.append({key: value for key, value in beside.items() if value and key not in taken} | record)
            shapes.append(_shape(placemark))
    return Table.of_features(content.name, records_frame(content.name, records), np.array(shapes, object), WGS84)


def _parse(content: Content) -> Element:
    """The elements, without their namespaces: ArcGIS uses prefixes that it does not declare."""
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", content.data, re.I)
    encoding = content.opening.encoding or (declared[1].decode() if declared else None)
    text = decode(content.name, content.data, encoding, content.warnings)
    check_rows(content.name, text.count("Placemark") // 2)

    def refuse_entity(*_: Any) -> None:
        raise InputError(
            f"{content.name} declares XML entities, which can read other files and are never used. Export it again."
        )

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse_entity
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.Parse(text.lstrip(), True)
    return builder.close()


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _placemarks(element: Element, folder: str) -> Iterator[tuple[str, Element]]:
    for child in element:
        if child.tag == "Placemark":
            yield folder, child
        elif child.tag in ("Document", "Folder"):
            yield from _placemarks(child, _text(child, "name") or folder)


def _fields(placemark: Element) -> dict[str, str]:
    fields = {data.get("name", ""): _text(data, "value") for data in placemark.iter("Data")}
    fields |= {data.get("name", ""): (data.text or "").strip() for data in placemark.iter("SimpleData")}
    return fields or _described_fields(_text(placemark, "description"))


def _described_fields(description: str) -> dict[str, str]:
    """ArcGIS and the Census Bureau keep the fields only in the balloon: a table with a name and a value on each row."""
    fields = {}
    for row in re.split(r"(?i)<tr\b", description)[1:]:
        cells = re.split(r"(?i)<t[dh]\b[^<>]*>", row)[1:]
        if len(cells) == 2:
            key, value = (html.unescape(_TAG.sub("", cell)).strip() for cell in cells)
            fields[key] = "" if value == "<Null>" else value
    return fields


def _shape(placemark: Element) -> shapely.Geometry | None:
    """Its polygons if it has any, since a point beside them only places the label. Otherwise its points or lines."""
    try:
        polygons = [_rings(polygon) for polygon in placemark.iter("Polygon")]
        if polygons := polygons or [[_positions(ring)] for ring in placemark.iter("LinearRing")]:
            return area(polygons)
        for tag, make, join in (
            ("Point", lambda point: shapely.Point(_positions(point)[0]), shapely.MultiPoint),
            ("LineString", lambda line: shapely.LineString(_positions(line)), shapely.MultiLineString),
        ):
            parts = [make(element) for element in placemark.iter(tag)]
            if parts:
                return parts[0] if len(parts) == 1 else join(parts)
    except NO_SHAPE:
        pass  # Reported with the other features that have no geometry.
    return None


def _rings(polygon: Element) -> list[list[tuple[float, ...]]]:
    outline = polygon.findall("outerBoundaryIs/LinearRing")[0]
    return [_positions(ring) for ring in (outline, *polygon.findall("innerBoundaryIs/LinearRing"))]


def _positions(element: Element) -> list[tuple[float, ...]]:
    """Longitudes and latitudes. The altitude that KML adds to each is not wanted."""
    tuples = " ".join(_text(element, "coordinates").split()).replace(", ", ",").replace(" ,", ",").split()
    return [tuple(map(float, position.split(",")[:2])) for position in tuples]


FORMAT = Format((".kml",), recognizes, read, has_layers=True)
