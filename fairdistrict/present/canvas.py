"""The cells that a map draws. Large data is drawn more coarsely, though every figure is computed on all of it."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy.spatial import KDTree

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.geo.borders import Borders
from fairdistrict.geo.plane import around
from fairdistrict.geo.shapes import areas_only
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import voronoi_cells

MOST_CELLS = 50_000
MOST_VERTICES = 600_000


@dataclass(frozen=True, eq=False)
class Canvas:
    borders: Borders
    unit: Ints
    """The unit that each drawn cell shows."""
    of_unit: Ints
    note: str = ""

    def near(self, lon: Floats) -> Floats:
        """Longitudes on the same side of the 180th meridian as the cells."""
        drawn = self.borders.vertices[:, 0]
        return around(lon, float(drawn.min() + drawn.max()) / 2)

    def peaks(self, values: Floats) -> Floats:
        """For each drawn cell, the greatest value among the units that it stands for."""
        peaks = values[self.unit]
        np.fmax.at(peaks, self.of_unit, values)
        return peaks


_canvases: WeakKeyDictionary[Units, Canvas] = WeakKeyDictionary()


def canvas_of(units: Units) -> Canvas:
    if units not in _canvases:
        _canvases[units] = _thinned(units) if len(units.cells.unit) > MOST_CELLS else _whole(units)
    return _canvases[units]


def _whole(units: Units) -> Canvas:
    cells = units.cells
    if len(cells.borders.vertices) <= MOST_VERTICES:
        return Canvas(cells.borders, cells.unit, cells.of_unit)
    tolerance = float(np.sqrt(np.median(shapely.area(cells.shapes)))) / 25
    simplified = Borders(areas_only(shapely.coverage_simplify(cells.shapes, tolerance)))
    return Canvas(simplified, cells.unit, cells.of_unit, "Borders are drawn simplified; figures use the full shapes.")


def _thinned(units: Units) -> Canvas:
    """Half of the cells follow the density of units, for the cities, and half a grid, for the country."""
    rows = units.places.unit
    points = units.points[rows]
    side = float(np.ptp(points, axis=0).max()) / 4_000
    while len(on_grid := np.unique(np.floor(points / side) @ (1, 1j), return_index=True)[1]) > MOST_CELLS / 2:
        side *= 1.4
    drawn = rows[np.union1d(on_grid, np.linspace(0, len(rows) - 1, MOST_CELLS // 2).astype(int))]
    shapes, _ = voronoi_cells(units.plane, units.points[drawn], units.source.outline)
    note = f"Drawn coarsely, as {len(drawn):,} areas for {len(units):,} units. Every figure is computed on all of them."
    return Canvas(Borders(shapes), drawn, KDTree(units.points[drawn]).query(units.points)[1], note)
