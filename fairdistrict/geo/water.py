"""Open water: where it is, and which pairs of units it lies between.

Census polygons include their share of lakes and bays, so two shores can touch in the middle of the Chesapeake. Each
cell is therefore cut back to its land, and a pair is judged by how far apart the two lands are. The border between
them would be a worse guide, since it may end on an island.

In the United States the land is that of the bundled state outlines, which are good to about a kilometer. A column of
water areas is used anywhere. Scores and exported shapes take no notice of either: they stay on the legal shapes.
"""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.geo.gaps import ALL_WATER, area_column
from fairdistrict.geo.plane import around
from fairdistrict.geo.shapes import Shapes, areas_only, unwrapped
from fairdistrict.paths import DATA

if TYPE_CHECKING:
    from fairdistrict.geo.units import Units

OPEN_WATER_KM = 1.0
"""Lands that are farther apart than this have open water between them."""
NARROW_KM = 0.5
"""Water narrower than this in an inhabited unit is within the outlines' error, and may well be somebody's street."""
ISLET_KM = 1.0
"""The radius of the land that is supposed for people whose island the outlines leave out."""
CLEARANCE = 0.9
"""How near a unit may be to a direct crossing's middle, as a share of the distance to its ends. At 1, a strait would
have just one crossing for each headland, and the same few people would be joined to the far shore in every map."""


@dataclass(frozen=True, eq=False)
class Water:
    """What is known of the water among some units. Get it as ``units.water``."""

    units: "Units"
    land: Shapes
    """Each cell without its open water. A cell that is all water has an empty shape."""
    wet: Bools
    """Which cells lost some area."""
    known: bool
    """Whether there was an outline or a column to go by."""
    columns: tuple[str, ...]
    """The columns of areas that were read."""

    @classmethod
    def of(cls, units: "Units") -> "Water":
        cells = units.cells
        land, wet = cells.shapes.copy(), np.zeros(len(cells.shapes), bool)
        if has_own_shore(units) or units.source.is_all_land:
            return cls(units, land, wet, True, ())
        inhabited = units.population[cells.unit] > 0
        share, columns = _water_share(units)
        shore = _united_states_around(units)
        if shore is not None:
            shapely.prepare(shore)
            # The column is exact where the outlines are rough, so a unit that it calls dry is dry.
            coastal = np.flatnonzero(~shapely.contains(shore, land) & ~shapely.is_empty(land) & (share != 0))
            land[coastal] = _cut_back(units, coastal, shore)
            wet[coastal] = shapely.area(land[coastal]) < shapely.area(cells.shapes[coastal]) * (1 - 1e-9)
        flooded = ~inhabited & (share >= ALL_WATER)
        land[flooded] = shapely.Polygon()
        return cls(units, land, wet | flooded, shore is not None or bool(columns), columns)

    @cached_property
    def width(self) -> Floats:
        """For each pair in ``units.cells.contiguity``, the km between the two lands: 0 where they touch."""
        units, cells = self.units, self.units.cells
        pairs = cells.contiguity
        touching = _touching(units)
        shore = self._shore_of_each_cell()
        changed = self.wet.copy()
        land = self.land.copy()
        if units.polygons is None:
            # A Voronoi cell may spill onto the far shore, where none of its people live.
            in_parts = np.flatnonzero(shapely.get_num_geometries(land) > 1)
            land[in_parts] = _nearest_parts(land[in_parts], _points(units, in_parts))
            changed[in_parts] = True
        doubtful = changed[pairs].any(axis=1) | ~touching
        if units.polygons is None and not has_own_shore(units):
            # These cells end where the points do, which need not be at water.
            doubtful &= self.wet[pairs].any(axis=1)
        measured, ends = np.unique(shore[pairs[doubtful]], return_inverse=True)
        flat = shapely.transform(land[measured], units.plane.project)
        one, other = flat[ends.reshape(-1, 2).T]
        width = np.zeros(len(pairs))
        # To the meter, so that no rounding makes a gap. A point crowded out by another has no shape to measure.
        width[doubtful] = np.nan_to_num(shapely.distance(one, other)).round(3)
        return width

    @cached_property
    def crosses(self) -> Bools:
        """For each pair in ``units.cells.contiguity``, whether open water lies between the two."""
        # A shoreline that came with the points is exact enough to show rivers too.
        return self.width > (0 if has_own_shore(self.units) else OPEN_WATER_KM)

    @cached_property
    def shape(self) -> shapely.Geometry:
        """All the open water inside the cells, for a map to paint over them."""
        waters = areas_only(shapely.difference(self.units.cells.shapes[self.wet], self.land[self.wet]))
        # Growing and shrinking by a meter closes the cracks that rounding leaves between two cells' waters.
        grown = shapely.union_all(shapely.buffer(waters, 1e-5, join_style="mitre"))
        return areas_only(np.array([grown.buffer(-2e-5, join_style="mitre").simplify(1e-4)]))[0]

    def _shore_of_each_cell(self) -> Ints:
        """The cell itself or, if it is all water, the nearest with land, so that it is no stepping stone."""
        cells = self.units.cells
        # The rough outlines leave an empty unit of water with slivers of every shore that it washes.
        landless = self.wet & (self.units.population[cells.unit] == 0)
        landless &= shapely.area(self.land) <= (1 - ALL_WATER) * shapely.area(cells.shapes)
        if not landless.any():
            return np.arange(len(landless))
        points = self.units.points[cells.unit]
        one, other = cells.contiguity.T
        # Never 0, which a sparse graph may take for no edge.
        lengths = np.hypot(*(points[one] - points[other]).T) + 1e-9
        graph = coo_array((lengths, (one, other)), shape=(len(points), len(points)))
        shores = np.flatnonzero(~landless)
        return dijkstra(graph, directed=False, indices=shores, min_only=True, return_predecessors=True)[2]


def is_direct(units: "Units") -> Bools:
    """For each pair in ``units.cells.contiguity``, whether it is a shared border or a crossing that makes sense.

    Contiguity joins any two units with nothing between them, and so also joins the two ends of a long bay: Staten
    Island and the Bronx, by way of New Jersey. Such a crossing runs along a shore, so that other units are nearer to
    its middle than its own two ends are. A direct crossing joins shores that face each other. The shortest crossing to
    any island is direct, so the direct ones are enough to connect everything.
    """
    cells = units.cells
    direct = _touching(units)
    crossings = np.flatnonzero(~direct)
    points = units.points[cells.unit]
    one, other = points[cells.contiguity[crossings].T]
    clearance = KDTree(points).query((one + other) / 2)[0]
    direct[crossings] = clearance >= CLEARANCE * np.hypot(*(one - other).T) / 2
    return direct


def _united_states_around(units: "Units") -> shapely.Geometry | None:
    """The land of the states near the units, or None if too many of them lie abroad for the rest to be water."""
    sample = units.inhabited[:: max(1, len(units.inhabited) // 200)]
    points = shapely.points(around(units.lon[sample], 0), units.lat[sample])
    states = _states()
    on_land = np.unique(states.query(points, predicate="intersects")[0])
    near_land = np.unique(states.query(points, predicate="dwithin", distance=0.3)[0])
    if len(on_land) < 0.5 * len(points) or len(near_land) < 0.98 * len(points):
        return None
    # The neighboring states count too, or the outlines' error along a state line would be taken for water.
    outlines = areas_only(unwrapped(states.geometries, units.cells.middle_longitude))
    frame = shapely.box(*shapely.total_bounds(units.cells.shapes))
    return shapely.union_all(outlines[shapely.intersects(outlines, frame)])


@cache
def _states() -> shapely.STRtree:
    return shapely.STRtree(shapely.from_wkb(pd.read_parquet(DATA / "states.parquet", columns=["geometry"]).geometry))


def has_own_shore(units: "Units") -> bool:
    """Whether the cells were clipped to an outline when they were made."""
    return units.polygons is None and units.source.outline is not None


def _touching(units: "Units") -> Bools:
    cells = units.cells
    as_one_number = np.array([len(cells.unit), 1])
    return np.isin(cells.contiguity @ as_one_number, cells.neighbors @ as_one_number)


def _points(units: "Units", cells: Ints) -> Shapes:
    rows = units.cells.unit[cells]
    return shapely.points(around(units.lon[rows], units.cells.middle_longitude), units.lat[rows])


def _nearest_parts(shapes: Shapes, points: Shapes) -> Shapes:
    parts, owner = shapely.get_parts(shapes, return_index=True)
    nearest_first = np.lexsort([shapely.distance(parts, points[owner]), owner])
    return parts[nearest_first[np.unique(owner[nearest_first], return_index=True)[1]]]


def _cut_back(units: "Units", coastal: Ints, shore: shapely.Geometry) -> Shapes:
    """The land of some cells that reach beyond the shore. People always keep some."""
    shapes = units.cells.shapes[coastal]
    land = areas_only(shapely.intersection(shapes, shore))
    inhabited = units.population[units.cells.unit[coastal]] > 0

    water = shapely.transform(areas_only(shapely.difference(shapes, shore)), units.plane.project)
    narrow = inhabited & shapely.is_empty(shapely.buffer(water, -NARROW_KM / 2, quad_segs=2))
    land[narrow] = shapes[narrow]

    # A point is where its people are, whereas a polygon's point may be anywhere in it.
    stranded = shapely.is_empty(land)
    if units.polygons is None:
        stranded |= ~shapely.intersects(land, _points(units, coastal))
    stranded &= inhabited
    middles = shapely.points(units.points[units.cells.unit[coastal[stranded]]])
    islets = shapely.transform(shapely.buffer(middles, ISLET_KM, quad_segs=4), units.plane.degrees)
    islets = areas_only(shapely.intersection(unwrapped(islets, units.cells.middle_longitude), shapes[stranded]))
    land[stranded] = areas_only(shapely.union(land[stranded], islets))
    return np.where(inhabited & shapely.is_empty(land), shapes, land)


def _water_share(units: "Units") -> tuple[Floats, tuple[str, ...]]:
    """Each cell's share of water, NaN where unknown, and the columns of water and land areas that say so."""
    water, land = area_column(units.attributes, "water"), area_column(units.attributes, "land")
    if units.polygons is None or water is None:
        return np.full(len(units.cells.unit), np.nan), ()
    water_area = pd.to_numeric(units.attributes[water], errors="coerce").to_numpy(float)
    if land is None:
        # Its unit of area is not stated, but no unit holds more water than its own area.
        whole = shapely.area(shapely.transform(units.cells.shapes, units.plane.project))
        square_km = [1.0, 1 / 2.589988, 100.0, 247.105, 1e6, 1.07639e7]
        fitting = [scale for scale in sorted(square_km) if not (water_area > 1.05 * scale * whole).any()]
        whole = whole * fitting[0] if fitting else np.full(len(whole), np.nan)
    else:
        whole = water_area + pd.to_numeric(units.attributes[land], errors="coerce").to_numpy(float)
    share = np.divide(water_area, whole, out=np.full(len(whole), np.nan), where=whole > 0)
    return share, (water,) if land is None else (water, land)
