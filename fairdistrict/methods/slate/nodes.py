"""Turns units into the graph that the slate search cuts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import components, distinct_edges, is_among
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
    passages: Ints
    """The pairs of cells by which a district may hold together."""

    @classmethod
    def of(cls, units: Units, touching: Ints, is_open: Bools, areas: Sequence[Ints] = ()) -> "Nodes":
        """``touching`` are pairs of cells. Each of the ``areas`` gives every unit a label, such as its district today.

        An uninhabited polygon stays on its side of the pairs that are not open, and then in its own area, the first
        of them above all.
        """
        cells = units.cells
        inhabited = np.unique(cells.of_unit[units.inhabited])
        borders = [~is_open, *(np.not_equal(*labels[cells.unit[touching.T]]) for labels in areas)]
        place = units.places.of_unit[cells.unit][_anchors(units, inhabited, touching, borders)]
        one, other = touching.T
        of_cell = components(len(cells.unit), touching[place[one] == place[other]])
        # Empty land that a barrier cuts off from everyone goes with some node, but is no way to another.
        side = components(len(cells.unit), touching[is_open])
        passages = touching[is_open & np.isin(side[one], side[inhabited])]
        return cls._in_order(units, of_cell, passages)

    @classmethod
    def _in_order(cls, units: Units, of_cell: Ints, passages: Ints) -> "Nodes":
        unit = units.inhabited[np.unique(of_cell[units.cells.of_unit[units.inhabited]], return_index=True)[1]]
        order = KDTree(units.points[unit]).indices
        return cls(units, np.argsort(order)[of_cell], unit[order], passages)

    def merged(self, sets: Groups) -> "Nodes":
        """With the nodes of each set of units as one, as far as they touch."""
        if not len(sets):
            return self
        belongs = self._people_in(sets).T.tocsr()
        one, other = self.edges.T
        in_one_set = belongs[one].multiply(belongs[other]).sum(axis=1) > 0
        merged = components(len(self), self.edges[in_one_set])
        return self._in_order(self.units, merged[self.of_cell], self.passages)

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
        return self.total(self.units.population)

    def total(self, values: Floats) -> Floats:
        """The sum of the units' values in each node."""
        return sums_by(self.of_unit, values, len(self))

    def labels(self, unit_labels: Ints) -> Ints:
        """Each node's label: that of its first inhabited unit."""
        return unit_labels[self.unit]

    @cached_property
    def edges(self) -> Ints:
        return distinct_edges(self.of_cell[self.passages])

    def direct_edges(self, plans: Sequence[Ints] = ()) -> Ints:
        """The edges on land, the links, the direct crossings of water, and any within a district of these plans."""
        cells = self.units.cells
        kept = ~is_among(self.passages, cells.contiguity[~is_direct(self.units)])
        for labels in plans:
            one, other = labels[cells.unit[self.passages.T]]
            kept |= (one == other) & (one >= 0)
        return distinct_edges(self.of_cell[self.passages[kept]])

    def across_water(self, edges: Ints) -> Bools:
        """Which edges join their nodes only across open water."""
        is_wet = is_among(self.passages, self.units.cells.contiguity[self.units.water.crosses])
        return ~is_among(edges, distinct_edges(self.of_cell[self.passages[~is_wet]]))

    def outlines(self, edges: Ints) -> tuple[Floats, Floats, Floats]:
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

    def communities(self, members: Groups) -> tuple[Groups, Floats]:
        """Each community's inhabited nodes, and how many of its people are in each of them."""
        people = self._people_in(members)
        return Groups(people.indptr.astype(np.intp), people.indices.astype(np.intp)), people.data

    def _people_in(self, sets: Groups) -> csr_array:
        """Shape (sets, nodes)."""
        people = self.units.population[sets.members]
        cells = sets.owners[people > 0], self.of_unit[sets.members[people > 0]]
        return coo_array((people[people > 0], cells), (len(sets), len(self))).tocsr()

    def close_pairs(self, wanted: Bools) -> Ints:
        """The nodes of those ``wanted`` among the units' neighbors, and of units at the very same point."""
        places, neighbors = self.units.places, self.units.neighbors
        first_at_place = places.unit[places.of_unit[self.unit]]
        pairs = np.vstack([places.unit[neighbors.pairs[wanted]], np.column_stack([self.unit, first_at_place])])
        return distinct_edges(self.of_unit[pairs])


def _anchors(units: Units, inhabited: Ints, touching: Ints, borders: Sequence[Bools]) -> Ints:
    """For each cell, the nearest inhabited one, by a way that crosses as few of the first ``borders`` as it can."""
    cells = units.cells
    if len(inhabited) == len(cells.unit):
        return inhabited
    one, other = touching.T
    lengths = np.hypot(*(units.points[cells.unit[one]] - units.points[cells.unit[other]]).T) + 1e-9
    for crosses in reversed(borders):
        lengths += lengths.sum() * crosses
    graph = coo_array((lengths, (one, other)), shape=(len(cells.unit), len(cells.unit)))
    return dijkstra(graph, directed=False, indices=inhabited, min_only=True, return_predecessors=True)[2]
