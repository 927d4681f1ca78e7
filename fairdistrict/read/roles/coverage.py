"""Fits units' polygons to each other, so that neighbors share their borders exactly."""

import numpy as np
import shapely

from fairdistrict.errors import counted
from fairdistrict.geo.shapes import Shapes, areas_only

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
