"""Turns units into the graph that the slate search cuts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.slate import Layer, Problem
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import components, distinct_edges
from fairdistrict.geo.water import is_direct


@dataclass(frozen=True, eq=False)
class Nodes:
    """The smallest areas that the search moves. Each is inhabited and connected, so districts of them are too.

    A node is a place with the uninhabited polygons nearest to it. Polygons that share one point are one node only if
    they also touch. Nodes are numbered so that those near each other are near in memory, which large data repays.
    """

    units: Units
    of_cell: Ints
    unit: Ints
    """Each node's first inhabited unit."""

    @classmethod
    def of(cls, units: Units, today: Ints | None = None) -> "Nodes":
        """``today`` is each unit's present district, if any: uninhabited polygons then stay with their own."""
        cells = units.cells
        inhabited = np.unique(cells.of_unit[units.inhabited])
        anchors = _anchors(units, inhabited, today)
        place = units.places.of_unit[cells.unit][anchors]
        one, other = cells.contiguity.T
        of_cell = components(len(cells.unit), cells.contiguity[place[one] == place[other]])
        unit = units.inhabited[np.unique(of_cell[cells.of_unit[units.inhabited]], return_index=True)[1]]
        order = KDTree(units.points[unit]).indices
        return cls(units, np.argsort(order)[of_cell], unit[order])

    def __len__(self) -> int:
        return len(self.unit)

    @cached_property
    def of_unit(self) -> Ints:
        """Each unit's node. So ``labels[nodes.of_unit]`` turns a map of nodes into a map of units."""
        return self.of_cell[self.units.cells.of_unit]

    @cached_property
    def points(self) -> Floats:
        return self.units.points[self.unit]

    @cached_property
    def population(self) -> Floats:
        return sums_by(self.of_unit, self.units.population, len(self))

    @cached_property
    def edges(self) -> Ints:
        return distinct_edges(self.of_cell[self.units.cells.contiguity])

    def direct_edges(self, today: Ints | None = None) -> Ints:
        """The edges on land, the direct crossings of water, and any other crossing within a district of today."""
        cells, kept = self.units.cells, is_direct(self.units)
        if today is not None:
            one, other = today[cells.unit[cells.contiguity.T]]
            kept |= (one == other) & (one >= 0)
        return distinct_edges(self.of_cell[cells.contiguity[kept]])

    def mean_trips(self, trips: Trips, max_trip: float | None) -> Floats:
        """The mean trip of each node's people to each site; infinite if any of them may not go there."""
        inhabited = self.units.inhabited
        values, owners = trips.values[inhabited], self.of_unit[inhabited]
        if max_trip is not None:
            values[values > max_trip] = np.inf
        values *= (self.units.population[inhabited] / self.population[owners])[:, None]
        means = np.zeros((len(self), len(trips.sites)))
        np.add.at(means, owners, values)
        return means

    def problem(self, edges: Ints, low: Floats, high: Floats, **rules: Any) -> Problem:
        """The problem of districts of ``low`` to ``high`` people, connected by ``edges``, under further ``rules``."""
        lengths, areas, perimeters = self._outlines(edges)
        return Problem(
            edges=edges,
            lengths=lengths,
            masses=self.population,
            areas=areas,
            perimeters=perimeters,
            low=low,
            high=high,
            layers=(Layer(self._communities()),),
            pairs=self._close_pairs(),
            **rules,
        )

    def _outlines(self, edges: Ints) -> tuple[Floats, Floats, Floats]:
        """The length of each edge's border on land, and each node's area and perimeter, as compactness is scored."""
        borders, size = self.units.cells.borders, len(self)
        inside = self.of_cell[borders.cell]
        rim = np.flatnonzero(borders.rim(self.of_cell))
        areas = sums_by(inside[rim], borders.swept_areas[rim], size)
        perimeters = sums_by(inside[rim], borders.lengths[rim], size)
        shared = rim[borders.across[rim] >= 0]
        sides = inside[shared], self.of_cell[borders.across[shared]]
        meters = coo_array((borders.lengths[shared], sides), (size, size)).tocsr()
        lengths = meters[edges[:, 0], edges[:, 1]] if len(edges) else np.empty(0)
        return lengths, areas, perimeters

    def _communities(self) -> Groups:
        """Each community's inhabited nodes. One that lies in a single node cannot be split, and is left out."""
        grouping, population = self.units.grouping, self.units.population
        lists = [np.unique(self.of_unit[rows[population[rows] > 0]]) for rows in grouping.members] if grouping else []
        return Groups.from_lists(nodes for nodes in lists if len(nodes) > 1)

    def _close_pairs(self) -> Ints:
        places, neighbors = self.units.places, self.units.neighbors
        first_at_place = places.unit[places.of_unit[self.unit]]
        pairs = np.vstack([places.unit[neighbors.pairs[neighbors.close]], np.column_stack([self.unit, first_at_place])])
        return distinct_edges(self.of_unit[pairs])


def _anchors(units: Units, inhabited: Ints, today: Ints | None) -> Ints:
    """For each cell, the nearest inhabited one by way of the contiguity graph."""
    cells = units.cells
    if len(inhabited) == len(cells.unit):
        return inhabited
    one, other = cells.contiguity.T
    lengths = np.hypot(*(units.points[cells.unit[one]] - units.points[cells.unit[other]]).T) + 1e-9
    if today is not None:
        lengths += lengths.sum() * (today[cells.unit[one]] != today[cells.unit[other]])
    graph = coo_array((lengths, (one, other)), shape=(len(cells.unit), len(cells.unit)))
    return dijkstra(graph, directed=False, indices=inhabited, min_only=True, return_predecessors=True)[2]
