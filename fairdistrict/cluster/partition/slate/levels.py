"""Coarser and coarser copies of a graph, on which one move shifts a whole stretch of a map.

Moving single blocks gets nowhere: a neighborhood could only change district by being split on the way. So neighbors
of one kind and one district are merged, again and again, until whole communities are single nodes; and then, tier by
tier, those of each higher layer. Merging follows the heaviest edges, which no good border would cut, with some noise,
so that no two coarsenings are alike.
"""

from typing import NamedTuple

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled


class Level(NamedTuple):
    """A graph whose node u has the neighbors ``targets[starts[u]:starts[u + 1]]``, at those ``weights``."""

    starts: Ints
    targets: Ints
    weights: Floats
    lengths: Floats
    """For each arc, like ``weights``."""
    masses: Floats
    kinds: Ints
    """A node that was merged from several kinds has one of them."""
    areas: Floats
    perimeters: Floats
    fringes: Floats
    """What the creeks and piers of a coast add to each perimeter."""
    costs: Floats
    """Of shape (nodes, k), or (nodes, 0) where there are none."""
    tallies: Floats
    firsts: Ints
    communities: Ints
    shares: Floats
    """Node u is in the ``communities[firsts[u]:firsts[u + 1]]``, and is those ``shares`` of them."""

    @property
    def size(self) -> int:
        return len(self.masses)


class Tier(NamedTuple):
    """For each kind: the group within which it is merged, and the most mass that a merged node may have."""

    groups: Ints
    heaviest: Floats


class Ladder:
    """A map on a stack of levels. ``labels`` belong to the coarsest one so far, which is ``level``."""

    def __init__(self, level: Level, labels: Ints, tiers: list[Tier], generator: np.random.Generator) -> None:
        self.level, self.labels = level, labels
        self._tiers, self._generator = tiers, generator
        self._finer: list[tuple[Level, Ints]] = []

    @property
    def height(self) -> int:
        return len(self._finer)

    @property
    def finest_labels(self) -> Ints:
        labels = self.labels
        for _, parents in reversed(self._finer):
            labels = labels[parents]
        return labels

    def lifted(self, values: Ints) -> Ints:
        """For each node of this level, the value of one of its nodes on the finest."""
        for _, parents in self._finer:
            values, finer = np.empty(parents.max() + 1, values.dtype), values
            values[parents] = finer
        return values

    def climb(self, size: int = 0) -> None:
        """Coarsen until the level has no more than ``size`` nodes, or nothing more can be merged."""
        for tier in self._tiers[: 1 if size else None]:
            self._climb(tier, size)

    def _climb(self, tier: Tier, size: int) -> None:
        while self.level.size > size:
            level = self.level
            parents, count = _merge(level, self.labels, *tier, self._generator.random(level.size))
            if count == level.size:
                return
            self.level = _contract(level, parents, count)
            labels = np.empty(count, np.int16)
            labels[parents] = self.labels
            self.labels = labels
            if self._finer and level.size > 0.7 * self._finer[-1][0].size:
                # A level that is much like the one below it is not worth a visit.
                level, earlier = self._finer.pop()
                parents = parents[earlier]
            self._finer.append((level, parents))

    def descend(self) -> None:
        self.level, parents = self._finer.pop()
        self.labels = self.labels[parents]


@compiled
def _merge(level: Level, labels: Ints, groups: Ints, heaviest: Floats, noise: Floats) -> tuple[Ints, int]:
    """Each node's parent, and the number of parents. None grows past the ``heaviest`` for its kind."""
    starts, targets, weights, masses, kinds = level.starts, level.targets, level.weights, level.masses, level.kinds
    size = len(masses)
    parents, held, count = np.full(size, -1, np.int32), np.empty(size), 0
    first = int(noise[0] * size)
    for visit in range(first, first + size):
        node = visit if visit < size else visit - size
        if parents[node] >= 0:
            continue
        partner, strongest = -1, -1.0
        for arc in range(starts[node], starts[node + 1]):
            other = targets[arc]
            if groups[kinds[other]] != groups[kinds[node]] or labels[other] != labels[node]:
                continue
            joint = masses[node] + (masses[other] if parents[other] < 0 else held[parents[other]])
            pull = weights[arc] * (0.5 + noise[other]) / joint
            if pull > strongest and joint <= heaviest[kinds[node]]:
                partner, strongest = other, pull
        if partner >= 0 and parents[partner] >= 0:
            parents[node] = parents[partner]
            held[parents[node]] += masses[node]
            continue
        parents[node], held[count] = count, masses[node]
        if partner >= 0:
            parents[partner] = count
            held[count] += masses[partner]
        count += 1
    return parents, count


@compiled
def _contract(level: Level, parents: Ints, count: int) -> Level:
    """The level whose nodes are the parents."""
    (
        starts,
        targets,
        weights,
        lengths,
        masses,
        kinds,
        areas,
        perimeters,
        fringes,
        costs,
        tallies,
        firsts,
        communities,
        shares,
    ) = level
    new_masses, new_kinds = np.zeros(count), np.empty(count, np.int32)
    new_areas, new_perimeters, new_fringes = np.zeros(count), np.zeros(count), np.zeros(count)
    new_costs, new_tallies = np.zeros((count, costs.shape[1])), np.zeros((count, tallies.shape[1]))
    first_child, next_child = np.full(count, -1, np.int32), np.empty(len(masses), np.int32)
    for node in range(len(masses)):
        parent = parents[node]
        next_child[node], first_child[parent] = first_child[parent], node
        new_masses[parent] += masses[node]
        new_areas[parent] += areas[node]
        new_perimeters[parent] += perimeters[node]
        new_fringes[parent] += fringes[node]
        new_kinds[parent] = kinds[node]
        for district in range(costs.shape[1]):
            new_costs[parent, district] += costs[node, district]
        for tally in range(tallies.shape[1]):
            new_tallies[parent, tally] += tallies[node, tally]

    new_starts = np.zeros(count + 1, np.int32)
    new_targets = np.empty(len(targets), np.int32)
    new_weights, new_lengths = np.empty(len(targets)), np.empty(len(targets))
    arc_to, arcs = np.full(count, -1, np.int32), 0
    new_firsts, entries = np.zeros(count + 1, np.int32), 0
    new_communities, new_shares = np.empty(len(shares), np.int32), np.empty(len(shares))
    for parent in range(count):
        node = first_child[parent]
        while node >= 0:
            for entry in range(firsts[node], firsts[node + 1]):
                place = new_firsts[parent]
                while place < entries and new_communities[place] != communities[entry]:
                    place += 1
                if place == entries:
                    new_communities[place], new_shares[place], entries = communities[entry], 0.0, entries + 1
                new_shares[place] += shares[entry]
            for arc in range(starts[node], starts[node + 1]):
                other = parents[targets[arc]]
                if other == parent:
                    new_perimeters[parent] -= lengths[arc]
                    continue
                if arc_to[other] < new_starts[parent]:  # Any arc to it belongs to an earlier parent.
                    arc_to[other], new_targets[arcs] = arcs, other
                    new_weights[arcs] = new_lengths[arcs] = 0.0
                    arcs += 1
                new_weights[arc_to[other]] += weights[arc]
                new_lengths[arc_to[other]] += lengths[arc]
            node = next_child[node]
        new_starts[parent + 1], new_firsts[parent + 1] = arcs, entries
    return Level(
        new_starts,
        new_targets[:arcs],
        new_weights[:arcs],
        new_lengths[:arcs],
        new_masses,
        new_kinds,
        new_areas,
        new_perimeters,
        new_fringes,
        new_costs,
        new_tallies,
        new_firsts,
        new_communities[:entries],
        new_shares[:entries],
    )
