"""The areas that stand for units on a map, and which of them touch."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.geo.borders import Borders
from fairdistrict.geo.gaps import NarrowGaps
from fairdistrict.geo.places import Places
from fairdistrict.geo.plane import Plane
from fairdistrict.geo.shapes import Shapes
from fairdistrict.geo.voronoi import Triangulation, components, distinct_edges, reach_of, voronoi_cells

MANY_STREETS = 0.05
"""With this many pairs across gaps for each that touches, the file leaves its streets out. A few are creeks."""
FAR_SHORE_KM = 0.5
"""Between points that are closer than this, a unit of water is taken to be a pond or a creek."""


@dataclass(frozen=True, eq=False)
class Cells:
    """A polygon for each unit or, for points, a Voronoi cell for each place. Longitudes may run past 180°."""

    shapes: Shapes
    borders: Borders
    unit: Ints
    """Each cell's first unit."""
    of_unit: Ints
    neighbors: Ints
    """Pairs of cells that share a border, or face each other across a street."""
    on_land: Ints
    """Those of them that make people neighbors, which a unit of water does not."""
    contiguity: Ints
    """Pairs of cells that a connected district may join, across water too. This graph is connected."""

    @classmethod
    def around_places(cls, places: Places, plane: Plane, outline: Shapes | None, water: Floats) -> "Cells":
        """``water`` holds the points of the units of water, in the plane."""
        points = plane.project(places.degrees)
        shapes, triangulation = voronoi_cells(plane, points, outline)
        borders = Borders(shapes)
        neighbors = distinct_edges(np.vstack([borders.touching, triangulation.crowded_out]))
        on_land = neighbors
        if len(water):
            one, other = points[neighbors.T]
            apart, to_water = np.hypot(*(one - other).T), KDTree(water).query((one + other) / 2)[0]
            on_land = neighbors[(apart < FAR_SHORE_KM) | (to_water > apart / 4)]
        return cls(shapes, borders, places.unit, places.of_unit, neighbors, on_land, triangulation.edges)

    @classmethod
    def from_polygons(cls, polygons: Shapes, points: Floats, plane: Plane, water: Bools, across_gaps: bool) -> "Cells":
        """``polygons`` form a clean coverage, and ``points`` are their units in the plane."""
        borders = Borders(polygons)
        neighbors = borders.touching
        if across_gaps:
            streets = NarrowGaps.between(polygons, borders, water, plane)
            neighbors = distinct_edges(np.vstack([neighbors, streets.pairs]))
            undrawn = streets.outside(polygons[water])
            if len(undrawn.pairs) > MANY_STREETS * len(borders.touching):
                # Otherwise every block would count as an island in its district's perimeter.
                polygons = undrawn.paved(polygons, plane)
                borders = Borders(polygons)
        land_mass = components(len(polygons), neighbors)
        contiguity = neighbors
        if land_mass.max() > 0:
            # Islands must belong to some district, so they are joined to the units that face them across the water.
            edges = Triangulation(points, reach_of(points)).edges
            crossings = edges[land_mass[edges[:, 0]] != land_mass[edges[:, 1]]]
            contiguity = distinct_edges(np.vstack([contiguity, crossings]))
        units = np.arange(len(polygons))
        return cls(polygons, borders, units, units, neighbors, neighbors[~water[neighbors].any(axis=1)], contiguity)

    @property
    def middle_longitude(self) -> float:
        west, _, east, _ = shapely.total_bounds(self.shapes)
        return float(west + east) / 2

    def anchors(self, places: Places, inhabited: Ints, points: Floats) -> Ints:
        """For each cell, the nearest place by way of the contiguity graph, so that a place's cells are connected."""
        if len(self.unit) == len(places):
            return places.of_unit[self.unit]
        one, other = self.contiguity.T
        # Never 0, which a sparse graph may take for no edge.
        lengths = np.hypot(*(points[one] - points[other]).T) + 1e-9
        graph = coo_array((lengths, (one, other)), shape=(len(points), len(points)))
        nearest = dijkstra(graph, directed=False, indices=inhabited, min_only=True, return_predecessors=True)[2]
        return places.of_unit[nearest]
