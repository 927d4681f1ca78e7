"""Sound shapes from a file's coordinates, WKT or WKB, fitted so that neighbors share their borders exactly.

Simplifying can shrink an islet or a pond to a point or two. GEOS refuses such a ring, and with it the whole shape. So
the ring is padded here. The shape is then merely invalid, and is repaired and counted with the others that are.
None stands for what makes no shape at all, and is reported with the rows that have none.
"""

import json
import re
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from fairdistrict.errors import counted
from fairdistrict.geo.shapes import Shapes, areas_only

NO_SHAPE = (
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
    struct.error,
    shapely.errors.ShapelyError,
)
_WKB_POLYGON, _WKB_MULTIPOLYGON = 3, 6


def ring(positions: Sequence[Sequence[float]]) -> shapely.LinearRing:
    flat = [position[:2] for position in positions]
    return shapely.LinearRing(flat + flat[:1] * (4 - len(flat)))


def area(polygons: Sequence[Sequence[Any]]) -> shapely.Geometry:
    """From each polygon's rings: its outline, then its holes."""
    parts = [
        shapely.Polygon(ring(rings[0]), [ring(hole) for hole in rings[1:] if len(hole)])
        for rings in polygons
        if len(rings) and len(rings[0])
    ]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def from_geojson(geometries: Sequence[Any]) -> Shapes:
    return np.array([_geojson_shape(geometry) for geometry in geometries], dtype=object)


def _geojson_shape(geometry: Any) -> shapely.Geometry | None:
    try:
        if geometry["type"] == "GeometryCollection":
            return shapely.GeometryCollection(list(filter(None, from_geojson(geometry["geometries"]))))
        try:
            return shapely.geometry.shape(geometry)
        except NO_SHAPE:
            coordinates = geometry["coordinates"]
            return area({"Polygon": [coordinates], "MultiPolygon": coordinates}[geometry["type"]])
    except NO_SHAPE:
        return None


def from_well_known(cells: Shapes) -> Shapes:
    """From WKB if the cells are bytes, and otherwise from WKT."""
    is_binary = any(isinstance(cell, bytes) for cell in cells[:100])
    with np.errstate(over="ignore"):
        shapes = (shapely.from_wkb if is_binary else shapely.from_wkt)(cells, on_invalid="fix")
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        try:
            shapes[row] = area(_wkb_polygons(cells[row], 0)[0] if is_binary else _wkt_polygons(cells[row]))
        except NO_SHAPE:
            continue
    return shapes


def _wkt_polygons(text: str) -> list[Any]:
    kind, _, body = text.upper().partition("(")
    if "POLYGON" not in kind:
        raise ValueError("No polygon.")
    lists = re.sub(r"[^(),\s][^(),]*", lambda position: str(list(map(float, position[0].split()))), f"({body}")
    nested = json.loads(lists.replace("(", "[").replace(")", "]"))
    return nested if "MULTI" in kind else [nested]


def _wkb_polygons(data: bytes, start: int, may_be_multiple: bool = True) -> tuple[list[Any], int]:
    """The polygons that begin at an offset, and the offset after them."""
    order = "<" if data[start] else ">"
    (code,) = struct.unpack_from(f"{order}I", data, start + 1)
    # ISO adds thousands to the code for heights and measures. PostGIS sets high bits for them, and for a CRS.
    thousands, kind = divmod(code & 0xFFFF, 1000)
    width = 2 + (0, 1, 1, 2)[thousands] + (code >> 30).bit_count()
    start += 5 + 4 * (code >> 29 & 1)
    (count,), start = struct.unpack_from(f"{order}I", data, start), start + 4
    if kind != _WKB_POLYGON and not (kind == _WKB_MULTIPOLYGON and may_be_multiple):
        raise ValueError("No polygon.")
    parts: list[Any] = []
    for _ in range(count):
        if kind == _WKB_MULTIPOLYGON:
            [part], start = _wkb_polygons(data, start, may_be_multiple=False)
        else:
            (points,) = struct.unpack_from(f"{order}I", data, start)
            part = np.frombuffer(data, f"{order}f8", points * width, start + 4).reshape(points, width)
            start += 4 + part.nbytes
        parts.append(part)
    return parts if kind == _WKB_MULTIPOLYGON else [parts], start


SLIVER = 0.002
"""A gap narrower than this share of a typical unit's width is a drawing error, not a river."""
MOST_SNAP = 2e-5
"""Degrees, about 2 m. Snapping farther would smooth real borders, and flatter their shape scores."""


def fit_together(polygons: Shapes, warnings: list[str]) -> Shapes:
    """Polygons without overlaps or slivers. An overlap goes to the smaller unit, so a unit inside another survives."""
    multipart = int((shapely.get_num_geometries(polygons) > 1).sum())
    if multipart:
        warnings.append(
            f"Kept {counted(multipart, 'multi-part unit')} whole: all parts of one go to the same district."
        )
    areas = shapely.area(polygons)
    gap = SLIVER * float(np.sqrt(np.quantile(areas, 0.25)))
    if shapely.coverage_is_valid(polygons, gap_width=gap):
        return polygons
    fitted = areas_only(
        shapely.coverage_clean(
            polygons, gap_width=gap, snapping_distance=min(gap, MOST_SNAP), merge_strategy="min_area"
        )
    )
    # A winding border looks like a narrow gap. If cleaning closed none, the file was right as it stood.
    if shapely.coverage_is_valid(polygons) and _coast_length(polygons) - _coast_length(fitted) < 20 * gap:
        return polygons
    covered = shapely.area(fitted) == 0
    if covered.any():
        fitted[covered] = polygons[covered]
        warnings.append(
            f"{counted(int(covered.sum()), 'unit')} lay wholly under others, and kept the shape in the file."
        )
    changed = int((np.abs(shapely.area(fitted) - areas) > 1e-9 * areas).sum())
    if changed:
        warnings.append(f"Repaired overlaps or slivers between units, which changed {counted(changed, 'shape')}.")
    return fitted


def _coast_length(polygons: Shapes) -> float:
    """Closing a sliver shortens this by twice the sliver's length."""
    return float(shapely.coverage_union_all(polygons[~shapely.is_empty(polygons)]).length)
