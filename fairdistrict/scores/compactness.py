"""The field's compactness scores: 1 for a circle, near 0 for a sprawl, NaN for an empty district."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely
from pyproj import Proj

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.borders import COAST
from fairdistrict.geo.cells import Cells
from fairdistrict.geo.plans import UNASSIGNED, Plan
from fairdistrict.scores.batch import Batch, mean_of_known, ratio
from fairdistrict.scores.score import Score


@dataclass(frozen=True, eq=False)
class _Sides:
    """A side is all the border that a cell has with one neighbor, or with the coast.

    It may have hundreds of segments, but a plan cuts all of them or none. So they are added up once, and each plan
    only adds up the sides that it cuts. A cell is known by its first unit, which has its label.
    """

    unit: Ints
    across: Ints
    lengths: Floats
    swept_areas: Floats

    @classmethod
    def of(cls, cells: Cells) -> "_Sides":
        borders, count = cells.borders, len(cells.unit) + 1
        real = borders.across != borders.cell
        side, keys = pd.factorize(borders.cell[real].astype(np.int64) * count + (borders.across[real] - COAST))
        cell, across = keys // count, keys % count + COAST
        return cls(
            cells.unit[cell],
            np.where(across == COAST, COAST, cells.unit[across]),
            sums_by(side, borders.lengths[real]),
            sums_by(side, borders.swept_areas[real]),
        )

    def polsby_popper(self, labels: Ints, k: int) -> Floats:
        # COAST is −1, so it finds the label that is added at the end.
        labels = np.append(labels, labels.dtype.type(UNASSIGNED))
        own = labels.take(self.unit)
        cut = np.flatnonzero(own != labels.take(self.across))
        district = own[cut] + 1
        areas = sums_by(district, self.swept_areas[cut], k + 1)[1:]
        perimeters = sums_by(district, self.lengths[cut], k + 1)[1:]
        return ratio(4 * np.pi * areas, perimeters**2)


_known_sides: WeakKeyDictionary[Cells, _Sides] = WeakKeyDictionary()


def _sides(cells: Cells) -> _Sides:
    if cells not in _known_sides:
        _known_sides[cells] = _Sides.of(cells)
    return _known_sides[cells]


def polsby_popper(plan: Plan) -> Floats:
    """4π × area / perimeter², on the ellipsoid."""
    return _sides(plan.units.cells).polsby_popper(plan.labels, plan.k)


def _mean_polsby_popper(batch: Batch) -> Floats:
    sides = _sides(batch.units.cells)
    by_district = np.array([sides.polsby_popper(labels, batch.k) for labels in batch.labels])
    return mean_of_known(by_district.reshape(-1, batch.k))


mean_polsby_popper = Score(
    "polsby_popper",
    "Compactness",
    "The districts' mean Polsby-Popper score, which holds area against perimeter: 1 for a circle, near 0 for a sprawl.",
    "{:.3f}".format,
    _mean_polsby_popper,
)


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
