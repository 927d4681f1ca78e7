"""Random spanning trees of a region, and its division into districts by cutting them.

A tree takes the edges within communities first, so that cutting one of its edges cuts at most one community. A region
of s districts is therefore divided with at most s − 1 cuts.
"""

from typing import NamedTuple

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled, inlined
from fairdistrict.cluster.partition.slate.cost import outline, sprawl
from fairdistrict.cluster.partition.slate.levels import Level

RANKS = 64
TREES = 6
"""How many trees are drawn for each division, of which the best is cut."""
INNER_BORDERS = 1.5
"""About the outline of a district that has no border but those that the search draws."""
NEAR_ENOUGH, IMBALANCE = 0.03, 25.0
"""By how many districts a division may miss its share for nothing, and the cost of each district more."""


class Tree(NamedTuple):
    """A graph, and room for a tree on part of it. An arc's rank is its ``base`` and a random part of its ``spread``."""

    starts: Ints
    sources: Ints
    targets: Ints
    base: Floats
    spread: Floats
    order: Ints
    """The region's nodes, each before its parent."""
    parents: Ints
    arcs: Ints
    """Between each node and its parent."""
    roots: Ints
    degrees: Ints
    first_of_rank: Ints
    next_of_rank: Ints

    @classmethod
    def on(cls, starts: Ints, targets: Ints, base: Floats, spread: Floats) -> "Tree":
        size = len(starts) - 1
        sources = np.repeat(np.arange(size), np.diff(starts))
        room = (np.zeros(length, np.int64) for length in (size, size, size, size, size, RANKS, len(targets)))
        return cls(starts.astype(np.int64), sources, targets.astype(np.int64), base, spread, *room)


@inlined
def draw_tree(tree: Tree, members: Ints, marks: Ints, mark: int, generator: np.random.Generator) -> None:
    """Span the connected region of these ``members``, which are the nodes with this mark, by arcs of low rank."""
    for rank in range(RANKS):
        tree.first_of_rank[rank] = -1
    for node in members:
        tree.roots[node], tree.degrees[node], tree.arcs[node] = node, 0, 0
        for arc in range(tree.starts[node], tree.starts[node + 1]):
            if tree.targets[arc] > node and marks[tree.targets[arc]] == mark:
                rank = min(int(tree.base[arc] + tree.spread[arc] * generator.random()), RANKS - 1)
                tree.next_of_rank[arc], tree.first_of_rank[rank] = tree.first_of_rank[rank], arc
    missing = len(members) - 1
    for rank in range(RANKS):
        arc = tree.first_of_rank[rank]
        while arc >= 0 and missing:
            one, other = tree.sources[arc], tree.targets[arc]
            one_root, other_root = root_of(tree.roots, one), root_of(tree.roots, other)
            if one_root != other_root:
                tree.roots[one_root] = other_root
                missing -= 1
                # A node keeps the exclusive or of its arcs, which is the last arc itself once the others are gone.
                tree.arcs[one] ^= arc
                tree.arcs[other] ^= arc
                tree.degrees[one] += 1
                tree.degrees[other] += 1
            arc = tree.next_of_rank[arc]

    top, done = members[int(generator.random() * len(members))], 0
    for node in members:
        while tree.degrees[node] == 1 and node != top:
            arc = tree.arcs[node]
            parent = tree.sources[arc] + tree.targets[arc] - node
            tree.order[done], tree.parents[node], tree.degrees[node] = node, parent, 0
            tree.arcs[parent] ^= arc
            tree.degrees[parent] -= 1
            node, done = parent, done + 1
    tree.order[done] = top


@inlined
def root_of(roots: Ints, node: int) -> int:
    """The node that stands for a set of joined ones, each of which points toward it."""
    while roots[node] != node:
        roots[node] = roots[roots[node]]
        node = roots[node]
    return node


@inlined
def region_sprawl(perimeter: float, area: float, districts: int) -> float:
    """About what the shapes of so many districts in a region will cost."""
    across = np.sqrt(districts)
    return districts * sprawl((outline(perimeter, area) + INNER_BORDERS * (across - 1)) / across)


def divided(
    level: Level,
    regions: Ints,
    region_of: Ints,
    sizes: Floats,
    atoms: Ints,
    prices: Floats,
    generator: np.random.Generator,
) -> Ints:
    """Each node's district, where district d lies in ``region_of[d]`` and has a mass in proportion to ``sizes[d]``.

    Each of the ``regions`` is connected. Nodes with the same ``atoms`` stay together if they can, and ``prices`` is
    what it costs to cut each node's atom. A district stays empty if its region has too few nodes.
    """
    sources = np.repeat(np.arange(level.size), np.diff(level.starts))
    apart = atoms[sources] != atoms[level.targets]
    third = RANKS / 3
    base = third * np.where(apart, 2, level.kinds[sources] != level.kinds[level.targets])
    widths = np.sqrt(np.minimum(level.areas[sources], level.areas[level.targets]))
    tree = Tree.on(level.starts, level.targets, base, third / (1 + level.lengths / widths))
    arc_prices = np.where(apart, 0.0, prices[sources])

    labels = np.empty(level.size, np.int16)
    marks, mark = np.zeros(level.size, np.int64), 0
    pending = [
        (np.flatnonzero(regions == region), generator.permutation(np.flatnonzero(region_of == region)))
        for region in np.unique(regions)
    ]
    while pending:
        members, districts = pending.pop()
        if len(districts) == 1 or len(members) == 1:
            labels[members] = districts[0]
            continue
        marks[members] = mark = mark + 1
        shares = np.cumsum(sizes[districts]) / sizes[districts].sum()
        side, count = _bisect(level, tree, members, marks, shares, arc_prices, generator)
        pending += [(members[side], districts[:count]), (members[~side], districts[count:])]
    return labels


@compiled
def _bisect(
    level: Level,
    tree: Tree,
    members: Ints,
    marks: Ints,
    shares: Floats,
    arc_prices: Floats,
    generator: np.random.Generator,
) -> tuple[np.ndarray, int]:
    """Which members go to the first few districts, and how many those are. ``shares`` are cumulative."""
    size, districts, mark = len(members), len(shares), marks[members[0]]
    masses, nodes, inside = np.zeros(len(marks)), np.zeros(len(marks)), np.zeros(len(marks), np.bool_)
    best_side, best_count, best_cost = np.zeros(size, np.bool_), 1, np.inf
    total = 0.0
    for node in members:
        total += level.masses[node]
    for _ in range(TREES):
        draw_tree(tree, members, marks, mark, generator)
        for node in members:
            masses[node], nodes[node] = level.masses[node], 1
        branch, count, cost = -1, 1, np.inf
        for node in tree.order[: size - 1]:
            masses[tree.parents[node]] += masses[node]
            nodes[tree.parents[node]] += nodes[node]
            held = 1
            while held < districts - 1 and (shares[held - 1] + shares[held]) / 2 * total < masses[node]:
                held += 1
            fewer = min(held, districts - held)
            miss = abs(masses[node] - shares[held - 1] * total) / np.sqrt(fewer)
            if nodes[node] < held or size - nodes[node] < districts - held:
                miss += 1
            here = IMBALANCE * max(miss - NEAR_ENOUGH, 0.0) + arc_prices[tree.arcs[node]] - fewer / districts
            if here < cost:
                branch, count, cost = node, held, here

        inside[tree.order[size - 1]] = False
        for place in range(size - 2, -1, -1):
            node = tree.order[place]
            inside[node] = node == branch or inside[tree.parents[node]]
        for side in (True, False):
            area = perimeter = 0.0
            for node in members:
                if inside[node] == side:
                    area += level.areas[node]
                    perimeter += level.perimeters[node] - level.fringes[node]
                    for arc in range(level.starts[node], level.starts[node + 1]):
                        other = level.targets[arc]
                        perimeter -= level.lengths[arc] * (marks[other] == mark and inside[other] == side)
            cost += region_sprawl(perimeter, area, count if side else districts - count)
        if cost < best_cost:
            best_count, best_cost = count, cost
            for place in range(size):
                best_side[place] = inside[members[place]]
    return best_side, best_count
