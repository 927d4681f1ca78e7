"""Esri JSON: the answer of an ArcGIS server, or the output of Features To JSON."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from fairdistrict.errors import InputError
from fairdistrict.read.crs import parse_crs
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.frames import records_frame
from fairdistrict.read.formats.geojson import warn_if_first_page
from fairdistrict.read.geometry import NO_SHAPE, ring
from fairdistrict.read.table import Table


def recognizes(content: Content) -> bool:
    features = content.member("features")
    if not isinstance(features, list):
        return False
    return not features or (isinstance(features[0], dict) and "attributes" in features[0])


def read(content: Content) -> Table:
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


FORMAT = Format((".esrijson", ".json"), recognizes, read)
