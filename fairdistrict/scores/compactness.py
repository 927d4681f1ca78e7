"""The field's compactness scores: 1 for a circle, near 0 for a sprawl, NaN for an empty district."""

import numpy as np
import shapely
from pyproj import Proj

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.plans import Plan


def polsby_popper(plan: Plan) -> Floats:
    """4π × area / perimeter², on the ellipsoid."""
    rim, owners, areas = _rims(plan)
    perimeters = sums_by(owners, plan.units.cells.borders.lengths[rim], plan.k)
    return 4 * np.pi * areas / np.where(perimeters > 0, perimeters, np.nan) ** 2


def reock(plan: Plan) -> Floats:
    """Area over that of the smallest enclosing circle, in an equal-area projection centered on the district."""
    rim, owners, areas = _rims(plan)
    scores = np.full(plan.k, np.nan)
    for district, rows in enumerate(Groups.from_labels(owners, plan.k)):
        if len(rows) > 2:
            corners = plan.units.cells.borders.vertices[rim[rows]]
            lon, lat = (corners.min(axis=0) + corners.max(axis=0)) / 2
            x, y = Proj(proj="laea", lon_0=lon, lat_0=lat, ellps="WGS84")(*corners.T)
            radius = shapely.minimum_bounding_radius(shapely.linestrings(x, y))
            scores[district] = areas[district] / (np.pi * radius**2)
    return scores


def _rims(plan: Plan) -> tuple[Ints, Ints, Floats]:
    """The segments round the districts, each one's district, and the districts' areas."""
    borders = plan.units.cells.borders
    rim = np.flatnonzero(borders.rim(plan.cell_labels))
    owners = plan.cell_labels[borders.cell[rim]]
    return rim, owners, sums_by(owners, borders.swept_areas[rim], plan.k)
