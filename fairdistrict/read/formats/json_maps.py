"""Maps in JSON: GeoJSON, whole or with a feature on each line, and its relatives TopoJSON and Esri JSON."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError
from fairdistrict.read.crs import WGS84, parse_crs
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.frames import records_frame
from fairdistrict.read.geometry import NO_SHAPE, from_geojson, ring
from fairdistrict.read.table import Table, check_bytes, check_rows, choose_layer


def _is_geojson(content: Content) -> bool:
    first = content.document[0] if isinstance(content.document, list) and content.document else content.document
    return isinstance(first, dict) and first.get("type") in ("FeatureCollection", "Feature")


def _read_geojson(content: Content) -> Table:
    documents = content.document if isinstance(content.document, list) else [content.document]
    features = [
        feature
        for document in documents
        for feature in (document["features"] if document["type"] == "FeatureCollection" else [document])
    ]
    warn_if_first_page(content)
    return features_table(content.name, features, declared_crs(content) or WGS84)


def features_table(name: str, features: Sequence[Mapping[str, Any]], crs: CRS | None) -> Table:
    frame = records_frame(name, [feature.get("properties") or {} for feature in features])
    if "id" not in frame and features and all("id" in feature for feature in features):
        frame["feature id"] = [feature["id"] for feature in features]
    return Table.of_features(name, frame, from_geojson([feature.get("geometry") for feature in features]), crs)


def declared_crs(content: Content) -> CRS | None:
    declared = content.member("crs")
    if not (declared and content.opening.own_crs):
        return None
    if declared.get("type") != "name":
        raise InputError(f"{content.name} links to its CRS, and links are never followed. Give the CRS with --crs.")
    return parse_crs(declared["properties"]["name"])


def warn_if_first_page(content: Content) -> None:
    """An ArcGIS server stops at a number of features, and says so only by this mark."""
    properties = content.member("properties")
    in_properties = isinstance(properties, dict) and properties.get("exceededTransferLimit")
    if in_properties or content.member("exceededTransferLimit"):
        content.warnings.append(
            f"{content.name} is INCOMPLETE: the server that wrote it stopped at its limit on features. "
            "Download the whole layer instead."
        )


GEOJSON = Format((".geojson", ".geojsonl", ".json"), _is_geojson, _read_geojson)


# TopoJSON stores each stretch of border once, as an arc, and a shape lists the arcs that go round it.

_LISTS_AROUND_A_LINE = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_BYTES_A_VERTEX = 16


def _read_topojson(content: Content) -> Table:
    objects = content.member("objects")
    layer = objects[choose_layer(content.name, list(objects), content.opening.layer)]
    members = layer["geometries"] if layer["type"] == "GeometryCollection" else [layer]
    check_rows(content.name, len(members))
    topology = _Topology(content)
    # An arc can be listed any number of times, so a small file could describe vast shapes.
    check_bytes(content.name, _BYTES_A_VERTEX * topology.vertices(members))
    features = [{**member, "geometry": topology.geometry(member)} for member in members]
    table = features_table(content.name, features, declared_crs(content))
    # The format names no CRS, and is often projected.
    if table.crs is None and topology.farthest <= 360:
        table.crs = WGS84
    return table


class _Topology:
    def __init__(self, content: Content) -> None:
        transform = content.member("transform") or {}
        self.scale = np.array(transform.get("scale", (1, 1)), float)
        self.shift = np.array(transform.get("translate", (0, 0)), float)
        self.farthest = 0.0
        self.arcs = []
        for arc in content.member("arcs") or []:
            positions = np.array([position[:2] for position in arc], float).reshape(-1, 2)
            # With a transform, each position but the first is a step from the one before.
            self.arcs.append(self._placed(positions.cumsum(axis=0) if transform else positions))

    def _placed(self, positions: Floats) -> Floats:
        placed = positions * self.scale + self.shift
        self.farthest = max(self.farthest, np.abs(placed).max(initial=0))
        return placed

    def _arc(self, index: int) -> Floats:
        return self.arcs[index] if index >= 0 else self.arcs[~index][::-1]

    def vertices(self, part: Any) -> int:
        if isinstance(part, dict):
            return self.vertices(part.get("arcs") or part.get("geometries") or [])
        return sum(map(self.vertices, part)) if isinstance(part, list) else len(self._arc(part))

    def geometry(self, member: dict[str, Any]) -> dict[str, Any] | None:
        """As GeoJSON has it."""
        kind = member.get("type")
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": [self.geometry(part) for part in member["geometries"]]}
        if kind in ("Point", "MultiPoint"):
            return {"type": kind, "coordinates": self._placed(np.array(member["coordinates"], float)[..., :2]).tolist()}
        if kind in _LISTS_AROUND_A_LINE:
            return {"type": kind, "coordinates": self._lines(member["arcs"], _LISTS_AROUND_A_LINE[kind])}
        return None

    def _lines(self, arcs: list[Any], depth: int) -> Any:
        if depth:
            return [self._lines(inner, depth - 1) for inner in arcs]
        if not arcs:
            return []
        # Each arc starts where the last one ended.
        return np.concatenate([self._arc(arcs[0])[:1], *(self._arc(index)[1:] for index in arcs)])


TOPOJSON = Format(
    (".topojson", ".json"), lambda content: content.member("type") == "Topology", _read_topojson, has_layers=True
)


# Esri JSON is the answer of an ArcGIS server, or the output of Features To JSON.


def _is_esri_json(content: Content) -> bool:
    features = content.member("features")
    if not isinstance(features, list):
        return False
    return not features or (isinstance(features[0], dict) and "attributes" in features[0])


def _read_esri_json(content: Content) -> Table:
    features = content.member("features")
    frame = records_frame(content.name, [feature.get("attributes") or {} for feature in features])
    geometries = [feature.get("geometry") or {} for feature in features]
    warn_if_first_page(content)
    if not any(geometries):
        return Table.of_features(content.name, frame, None, None)
    if content.member("transform") or any("curveRings" in geometry for geometry in geometries):
        raise InputError(f"{content.name} has quantized or curved shapes. Ask the server for f=geojson instead.")
    reference = content.member("spatialReference") or next(filter(None, geometries)).get("spatialReference")
    crs = _crs(reference) if reference and content.opening.own_crs else None
    return Table.of_features(content.name, frame, np.array(list(map(_shape, geometries)), dtype=object), crs)


def _crs(reference: dict[str, Any]) -> CRS | None:
    code = reference.get("latestWkid") or reference.get("wkid")
    if not code:
        return parse_crs(reference["wkt"]) if reference.get("wkt") else None
    # Esri's own codes lie above those that it shares with EPSG.
    return parse_crs(f"{'EPSG' if int(code) < 32768 else 'ESRI'}:{int(code)}")


def _shape(geometry: dict[str, Any]) -> shapely.Geometry | None:
    try:
        if "rings" in geometry:
            return _area([ring(positions) for positions in geometry["rings"] if positions])
        if "paths" in geometry:
            return shapely.MultiLineString([[point[:2] for point in path] for path in geometry["paths"]])
        if "points" in geometry:
            return shapely.MultiPoint([point[:2] for point in geometry["points"]])
        return shapely.Point(float(geometry["x"]), float(geometry["y"]))
    except NO_SHAPE:
        return None  # Reported with the other features that have no geometry.


def _area(rings: list[shapely.LinearRing]) -> shapely.Geometry:
    """Rings come in one list. Clockwise ones are outlines, and each other is a hole in the smallest around it."""
    outlines = sorted((shapely.Polygon(each) for each in rings if not each.is_ccw), key=lambda outline: outline.area)
    holes: list[list[shapely.LinearRing]] = [[] for _ in outlines]
    strays = []
    for each in (each for each in rings if each.is_ccw):
        around = np.flatnonzero(shapely.covers(np.array(outlines, dtype=object), each))
        if len(around):
            holes[around[0]].append(each)
        else:  # Some programs wind their outlines the other way.
            strays.append(shapely.Polygon(each))
    parts = [shapely.Polygon(outline.exterior, inner) for outline, inner in zip(outlines, holes, strict=True)] + strays
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


ESRI_JSON = Format((".esrijson", ".json"), _is_esri_json, _read_esri_json)
