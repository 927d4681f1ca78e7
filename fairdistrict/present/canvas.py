"""The cells that a map draws. Large data is drawn more coarsely, though every figure is computed on all of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.geo.borders import Borders
from fairdistrict.geo.cells import Cells
from fairdistrict.geo.plane import around
from fairdistrict.geo.shapes import areas_only
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import voronoi_cells
from fairdistrict.read.sources import bundled

MOST_CELLS = 50_000
MOST_VERTICES = 600_000
NEAR = 0.03
"""In degrees: about 3 km."""

Named = tuple[str, float, float]


@dataclass(frozen=True, eq=False)
class Canvas:
    borders: Borders
    water: Borders
    """The open water, which is painted over the cells. They keep their legal shapes, so that any home is found."""
    spots: Floats
    """For each drawn cell, the longitude and latitude at which a label may stand. NaN for one that is all water."""
    unit: Ints
    """The unit that each drawn cell shows."""
    of_unit: Ints
    """The drawn cell that stands for each unit."""
    note: str = ""
    coarse: bool = False
    """Whether a cell may stand for units at several places."""
    towns: Sequence[Named] = ()
    """In the United States, those whose middles are on the map, the most prominent first."""
    towns_beside: Sequence[Named] = ()
    """Those just outside, of which a part may be on the map."""
    zip_codes: Sequence[Named] = ()

    @cached_property
    def box(self) -> tuple[float, float, float, float]:
        """West, south, east and north. Longitudes may run past 180°."""
        west, south = self.borders.vertices.min(axis=0).tolist()
        east, north = self.borders.vertices.max(axis=0).tolist()
        return west, south, east, north

    @property
    def middle_longitude(self) -> float:
        west, _, east, _ = self.box
        return (west + east) / 2

    def near(self, lon: Floats) -> Floats:
        """Longitudes on the same side of the 180th meridian as the cells."""
        return around(lon, self.middle_longitude)

    def middles(
        self, groups: Ints, project: Callable[[Floats], Floats], among: Bools | None = None
    ) -> dict[int, Floats]:
        """For each group of drawn cells, the spot on land that is nearest to the middle of its area."""
        usable = np.flatnonzero((groups >= 0) & np.isfinite(self.spots[:, 0]) & (True if among is None else among))
        spots, areas, groups = project(self.spots[usable]), self._areas[usable], groups[usable]
        middles = {}
        for group in np.unique(groups).tolist():
            own = spots[groups == group]
            middle = np.average(own, axis=0, weights=areas[groups == group])
            middles[group] = own[np.square(own - middle).sum(axis=1).argmin()]
        return middles

    @cached_property
    def _areas(self) -> Floats:
        """Never 0, so that they can be weights."""
        borders = self.borders
        swept = np.where(borders.across == borders.cell, 0, borders.swept_areas)
        return np.abs(np.bincount(borders.cell, swept, len(self.unit))) + 1

    def peaks(self, values: Floats) -> Floats:
        """For each drawn cell, the greatest value among the units that it stands for."""
        peaks = values[self.unit]
        np.fmax.at(peaks, self.of_unit, values)
        return peaks


_canvases: WeakKeyDictionary[Units, Canvas] = WeakKeyDictionary()


def canvas_of(units: Units) -> Canvas:
    """The cells to draw for a data set, made once for as long as it lives."""
    if units not in _canvases:
        _canvases[units] = _thinned(units) if len(units.cells.unit) > MOST_CELLS else _whole(units)
    return _canvases[units]


def _whole(units: Units) -> Canvas:
    cells = units.cells
    if len(cells.borders.vertices) <= MOST_VERTICES:
        return _canvas(units, cells.borders, cells.unit, cells.of_unit)
    tolerance = float(np.sqrt(np.median(shapely.area(cells.shapes)))) / 25
    simplified = Borders(areas_only(shapely.coverage_simplify(cells.shapes, tolerance)))
    note = "Borders are drawn simplified; figures use the full shapes."
    return _canvas(units, simplified, cells.unit, cells.of_unit, note)


def _canvas(units: Units, borders: Borders, drawn: Ints, of_unit: Ints, note: str = "", coarse: bool = False) -> Canvas:
    water, cells = units.water, units.cells
    spots = np.column_stack([around(units.lon[drawn], cells.middle_longitude), units.lat[drawn]])
    wet = np.flatnonzero(water.wet[cells.of_unit[drawn]])
    land = water.land[cells.of_unit[drawn[wet]]]
    has_land = ~shapely.is_empty(land)
    spots[wet] = np.nan
    spots[wet[has_land]] = shapely.get_coordinates(shapely.point_on_surface(land[has_land]))
    towns, towns_beside = _in_and_beside(cells, bundled.towns())
    zip_codes = [*chain(*_in_and_beside(cells, bundled.zip_codes()))]
    flooded = Borders(np.array([water.shape]))
    return Canvas(borders, flooded, spots, drawn, of_unit, note, coarse, towns, towns_beside, zip_codes)


def _in_and_beside(cells: Cells, places: pd.DataFrame) -> tuple[list[Named], list[Named]]:
    west, south, east, north = shapely.total_bounds(cells.shapes)
    lon, lat = around(places.lon.to_numpy(float), (west + east) / 2), places.lat.to_numpy(float)
    places = places.assign(lon=lon.round(4), lat=lat.round(4))
    places = places[places.lon.between(west - NEAR, east + NEAR) & places.lat.between(south - NEAR, north + NEAR)]
    points, tree = shapely.points(places.lon, places.lat), shapely.STRtree(cells.shapes)
    (near, _), away = tree.query_nearest(points, max_distance=NEAR, return_distance=True, all_matches=False)
    return places.iloc[near[away == 0]].to_numpy().tolist(), places.iloc[near[away > 0]].to_numpy().tolist()


def _thinned(units: Units) -> Canvas:
    """Half of the cells follow the density of units, for the cities, and half a grid, for the country."""
    rows = units.places.unit
    points = units.points[rows]
    by_density = np.linspace(0, len(rows) - 1, MOST_CELLS // 2).astype(int)
    drawn = rows[np.union1d(_one_a_square(points, MOST_CELLS // 2), by_density)]
    shapes, _ = voronoi_cells(units.plane, units.points[drawn], units.source.outline)
    note = f"Drawn coarsely, as {len(drawn):,} areas for {len(units):,} units. Every figure is computed on all of them."
    _, nearest_drawn = KDTree(units.points[drawn]).query(units.points)
    return _canvas(units, Borders(shapes), drawn, nearest_drawn, note, coarse=True)


def _one_a_square(points: Floats, most: int) -> Ints:
    """The first point in each square of a grid, which is made coarser until at most so many squares hold one."""
    side = float(np.ptp(points, axis=0).max()) / 4_000
    while True:
        squares = np.floor(points / side) @ (1, 1j)  # As complex numbers, which sort faster than rows.
        _, first = np.unique(squares, return_index=True)
        if len(first) <= most:
            return first
        side *= 1.4
