"""Repairs and conversions of polygons."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import GeometryType
from shapely.affinity import translate

from fairdistrict.geo.plane import around

Shapes = NDArray[Any]
GRID = 1e-7
"""Degrees between the points that shapes are snapped to: about a centimeter."""


def areas_only(shapes: Shapes) -> Shapes:
    """Valid polygons and multipolygons, without the lines and points that clipping can leave behind."""
    shapes = np.array(shapes, dtype=object)
    is_area = np.isin(shapely.get_type_id(shapes), (GeometryType.POLYGON, GeometryType.MULTIPOLYGON))
    for row in np.flatnonzero(~is_area):
        # Twice, since a collection can hold multipolygons.
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        shapes[row] = shapely.MultiPolygon(list(parts[shapely.get_type_id(parts) == GeometryType.POLYGON]))
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    return shapes


def unwrapped(shapes: Shapes, middle: float) -> Shapes:
    """The shapes with their longitudes within 180° of ``middle``."""
    return shapely.transform(shapes, lambda xy: np.column_stack([around(xy[:, 0], middle), xy[:, 1]]))


def dissolve(shapes: Shapes) -> shapely.Geometry:
    """One valid shape as RFC 7946 wants it: cut at the 180th meridian, with outer rings counterclockwise."""
    # The quick union needs shapes that fit together exactly. The general one takes over where they do not.
    try:
        merged = shapely.coverage_union_all(shapes)
    except shapely.errors.GEOSException:
        merged = None
    if merged is None or not merged.is_valid:
        merged = shapely.union_all(shapes)
    if merged.is_empty:
        return shapely.MultiPolygon()
    if merged.bounds[0] < -180 or merged.bounds[2] > 180:
        world = shapely.box(-180, -90, 180, 90)
        pieces = np.array([translate(merged, turn) & world for turn in (-360, 0, 360)])
        merged = shapely.union_all(areas_only(pieces))
    return shapely.orient_polygons(shapely.set_precision(merged, GRID))
