"""The straight segments round a set of cells, and which cell lies across each.

Cells that fit together repeat each other's vertices, so a shared border is the same segment listed twice. Sorting all
segments by their two ends puts the twins side by side. After that, a district's outline, perimeter and area are sums
over the segments whose two sides differ, and no polygons need be merged.
"""

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod, Proj

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.geo.shapes import GRID, Shapes
from fairdistrict.geo.voronoi import distinct_edges

COAST = -1


class Borders:
    """Segment s runs from ``vertices[s]`` to ``vertices[s + 1]``, with ``cell[s]`` on its left.

    ``across[s]`` is the cell on its right, or COAST. Where a ring ends there is no segment, and it is ``cell[s]``.
    """

    def __init__(self, shapes: Shapes) -> None:
        polygons, self.polygon_cell = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
        drawn = ~shapely.is_empty(polygons)
        self.polygon_cell = self.polygon_cell[drawn]
        if drawn.any():
            _, self.vertices, (self.ring_starts, self.polygon_starts) = shapely.to_ragged_array(polygons[drawn])
        else:
            self.vertices, self.ring_starts, self.polygon_starts = np.empty((0, 2)), np.zeros(1, int), np.zeros(1, int)
        self.cell = np.repeat(self.polygon_cell, np.diff(self.ring_starts[self.polygon_starts])).astype(np.int32)

        self.across = self._find_across()

    def _find_across(self) -> Ints:
        # Number the distinct corners. Shifted to be positive, both coordinates fit in one integer.
        x, y = np.round((self.vertices + np.array([360, 90])) / GRID).astype(np.uint64).T
        corner = pd.factorize(x * np.uint64(2**31) + y)[0]
        # No segment runs from a corner to itself, or from the end of one ring to the start of the next.
        real = corner != np.roll(corner, -1)
        real[self.ring_starts[1:] - 1] = False
        segments = np.flatnonzero(real)
        start, end = corner[segments], corner[segments + 1]
        # Twins run in opposite directions, so the key puts the lower end first.
        keys = np.minimum(start, end) << 32 | np.maximum(start, end)
        order = np.argsort(keys, kind="stable")
        twins = np.flatnonzero(np.diff(keys[order]) == 0)
        one, other = segments[order[twins]], segments[order[twins + 1]]
        across = np.where(real, COAST, self.cell).astype(np.int32)
        across[one], across[other] = self.cell[other], self.cell[one]
        return across

    @cached_property
    def touching(self) -> Ints:
        """Pairs of cells that share a border. A corner is not enough, nor is a sliver of rounding."""
        shared = np.flatnonzero(self.across > self.cell)
        shared = shared[np.abs(self.vertices[shared + 1] - self.vertices[shared]).max(axis=1) > 1.5 * GRID]
        return distinct_edges(np.column_stack([self.cell[shared], self.across[shared]]))

    def rim(self, labels: Ints) -> Bools:
        """Which segments lie on the edge of a district, given each cell's label."""
        own = labels[self.cell]
        return (own >= 0) & ((self.across == COAST) | (own != labels[self.across]))

    @cached_property
    def lengths(self) -> Floats:
        """Meters, on the WGS 84 ellipsoid."""
        return Geod(ellps="WGS84").inv(*self.vertices.T, *np.roll(self.vertices, -1, axis=0).T)[2]

    @cached_property
    def swept_areas(self) -> Floats:
        """Square meters, signed so that the segments of a rim add up to the area inside it."""
        x, y = Proj(proj="cea", ellps="WGS84", over=True)(*self.vertices.T)
        # The trapezoid under each segment, on an equal-area map. Taking out the mean keeps rounding small.
        return (x - np.roll(x, -1)) * ((y + np.roll(y, -1)) / 2 - y.mean())
