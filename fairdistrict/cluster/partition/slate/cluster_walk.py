"""A walk among clusterings, by annealing.

One step merges a few touching clusters, draws a spanning tree of their atoms, and cuts off every branch that holds a
whole number of districts. It is accepted by what the districts in those clusters are likely to cost, at the same
prices as a map.
"""

from typing import NamedTuple

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats, Ints, compiled, inlined
from fairdistrict.cluster.partition.slate.trees import Tree, draw_tree, region_sprawl

CROSSING = 6.0
"""The cost of a cluster that holds together only across open water."""
TIGHT = 3.0
"""The cost of a cluster whose districts would all have to be right at one of their bounds."""
OVER_LIMIT = 100.0
"""The cost of each cut over the limit."""


class Atoms(NamedTuple):
    masses: Floats
    areas: Floats
    perimeters: Floats
    lengths: Floats
    """For each arc, like ``weights`` and ``wet``."""
    weights: Floats
    wet: Bools
    firsts: Ints
    communities: Ints
    """Atom a is in the ``communities[firsts[a]:firsts[a + 1]]``."""
    community_prices: Floats
    prices: Floats
    """Of splitting each atom."""
    risks: Floats
    """The cost of each atom in a cluster of several districts, where there may be no way round cutting it."""
    cut_price: float


@compiled
def walk_clusterings(
    atoms: Atoms,
    tree: Tree,
    best_of_atom: Ints,
    best_of_district: Ints,
    low: Floats,
    high: Floats,
    max_pieces: float,
    visits: int,
    heats: tuple[float, float],
    generator: np.random.Generator,
) -> int:
    """Change a clustering to the cheapest that is met, and return how many pieces its communities will have."""
    size, k = len(best_of_atom), len(low)
    of_atom, of_district = best_of_atom.copy(), best_of_district.copy()
    costs, pieces = np.zeros(k), np.zeros(k, np.int64)
    new_of_atom, new_costs, new_pieces = np.zeros(size, np.int64), np.zeros(k), np.zeros(k, np.int64)
    members, marks, chosen = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(k, np.int64)
    districts, ends, branch_masses = np.zeros(k, np.int64), np.zeros(k + 1, np.int64), np.zeros(size)
    low_sums, high_sums = np.zeros(k + 1), np.zeros(k + 1)
    seen = np.zeros(len(atoms.community_prices) + 1, np.int64)
    cost, all_pieces, best_cost, best_pieces = 0.0, 0, np.inf, 0

    # The first steps only price the clusters that there are, one for each atom.
    step = visited = -1
    while visited < visits:
        step += 1
        mark, is_pricing = step + 1, step < size
        first = step if is_pricing else int(generator.random() * size)
        if is_pricing and chosen[of_atom[first]]:
            continue
        merges = 0 if is_pricing else 1 + int(3 * generator.random() ** 1.5)
        region = members[: _gather(tree, of_atom, first, merges, members, marks, chosen, mark, generator)]
        visited += 0 if is_pricing else len(region) + 4
        count, old_cost, old_pieces, old_clusters = 0, 0.0, 0, 0
        for district in range(k):
            if chosen[of_district[district]] == mark:
                place = int(generator.random() * (count + 1))
                districts[count], districts[place] = districts[place], district
                count += 1
                if of_district[district] == district:
                    old_cost, old_pieces = old_cost + costs[district], old_pieces + pieces[district]
                    old_clusters += 1
        for place in range(count):
            low_sums[place + 1] = low_sums[place] + low[districts[place]]
            high_sums[place + 1] = high_sums[place] + high[districts[place]]

        draw_tree(tree, region, marks, mark, generator)
        clusters = _cut(
            atoms, tree, len(region), low_sums, high_sums, count, is_pricing, branch_masses, new_of_atom, ends
        )
        if clusters < old_clusters - 1:
            continue
        new_cost, more_pieces = 0.0, -old_pieces
        for cluster in range(clusters):
            begin, end = ends[cluster], ends[cluster + 1]
            bounds = low_sums[end] - low_sums[begin], high_sums[end] - high_sums[begin]
            new_costs[cluster], new_pieces[cluster] = _price(
                atoms, tree, len(region), marks, mark, new_of_atom, cluster, end - begin, bounds, seen
            )
            new_cost, more_pieces = new_cost + new_costs[cluster], more_pieces + new_pieces[cluster]
        over = max(all_pieces + more_pieces - max_pieces, 0.0) - max(all_pieces - max_pieces, 0.0)
        change = new_cost - old_cost + OVER_LIMIT * over
        heat = heats[0] * (heats[1] / heats[0]) ** (visited / visits)
        if not is_pricing and change > 0 and generator.random() >= np.exp(-change / heat):
            continue

        cost, all_pieces = cost + change, all_pieces + more_pieces
        for cluster in range(clusters):
            name = of_atom[first] if is_pricing else districts[ends[cluster]]
            costs[name], pieces[name] = new_costs[cluster], new_pieces[cluster]
            for place in range(ends[cluster], ends[cluster + 1]):
                of_district[districts[place]] = name
        for atom in region:
            of_atom[atom] = of_district[districts[ends[new_of_atom[atom]]]]
        if is_pricing or cost < best_cost:
            best_cost, best_pieces = cost, all_pieces
            for atom in range(size):
                best_of_atom[atom] = of_atom[atom]
            for district in range(k):
                best_of_district[district] = of_district[district]
    return best_pieces


@inlined
def _gather(
    tree: Tree,
    of_atom: Ints,
    first: int,
    merges: int,
    members: Ints,
    marks: Ints,
    chosen: Ints,
    mark: int,
    generator: np.random.Generator,
) -> int:
    """List and mark the atoms of the ``first`` one's cluster and of a few beside it, and return how many they are."""
    head = tail = 0
    while True:
        members[tail], marks[first], chosen[of_atom[first]] = first, mark, mark
        tail += 1
        while head < tail:
            for arc in range(tree.starts[members[head]], tree.starts[members[head] + 1]):
                other = tree.targets[arc]
                if marks[other] != mark and of_atom[other] == of_atom[first]:
                    members[tail], marks[other] = other, mark
                    tail += 1
            head += 1
        for _ in range(30 if merges else 0):
            atom = members[int(generator.random() * tail)]
            arcs = tree.starts[atom + 1] - tree.starts[atom]
            if arcs:
                first = tree.targets[tree.starts[atom] + int(generator.random() * arcs)]
            if marks[first] != mark:
                break
        if marks[first] == mark:
            return tail
        merges -= 1


@inlined
def _cut(
    atoms: Atoms,
    tree: Tree,
    size: int,
    low_sums: Floats,
    high_sums: Floats,
    count: int,
    leave_whole: bool,
    masses: Floats,
    clusters_of: Ints,
    ends: Ints,
) -> int:
    """Cut off each branch that holds the next few of ``count`` districts while the rest holds the others.

    Returns the number of clusters. Cluster c has the districts from ``ends[c]`` to ``ends[c + 1]``.
    """
    left = 0.0
    for atom in tree.order[:size]:
        masses[atom], clusters_of[atom] = atoms.masses[atom], -1
        left += atoms.masses[atom]
    clusters = begin = 0
    for atom in tree.order[: size - 1]:
        mass, end = masses[atom], begin + 1
        while end < count and high_sums[end] - high_sums[begin] < mass:
            end += 1
        fits = end < count and low_sums[end] - low_sums[begin] <= mass and not leave_whole
        if fits and low_sums[count] - low_sums[end] <= left - mass <= high_sums[count] - high_sums[end]:
            clusters_of[atom], ends[clusters + 1] = clusters, end
            clusters, begin, left = clusters + 1, end, left - mass
        else:
            masses[tree.parents[atom]] += mass
    clusters_of[tree.order[size - 1]], ends[clusters + 1] = clusters, count
    for place in range(size - 2, -1, -1):
        atom = tree.order[place]
        if clusters_of[atom] < 0:
            clusters_of[atom] = clusters_of[tree.parents[atom]]
    return clusters + 1


@inlined
def _price(
    atoms: Atoms,
    tree: Tree,
    size: int,
    marks: Ints,
    mark: int,
    clusters_of: Ints,
    cluster: int,
    districts: int,
    bounds: tuple[float, float],
    seen: Ints,
) -> tuple[float, int]:
    """About what a cluster's districts will cost, and how many pieces of communities they will hold."""
    seen[-1] += 1  # The last entry counts the calls, so that the others need no clearing.
    cost = mass = area = perimeter = small_mass = cheapness = 0.0
    pieces = cuts_left = districts - 1
    for place in range(size):
        atom = tree.order[place]
        if clusters_of[atom] != cluster:
            continue
        mass, area, perimeter = mass + atoms.masses[atom], area + atoms.areas[atom], perimeter + atoms.perimeters[atom]
        for arc in range(tree.starts[atom], tree.starts[atom + 1]):
            if marks[tree.targets[arc]] == mark and clusters_of[tree.targets[arc]] == cluster:
                perimeter -= atoms.lengths[arc]
            else:
                cost += atoms.weights[arc] / 2
        if place < size - 1 and clusters_of[tree.parents[atom]] == cluster:
            cost += CROSSING * atoms.wet[tree.arcs[atom]]
        for entry in range(atoms.firsts[atom], atoms.firsts[atom + 1]):
            community = atoms.communities[entry]
            if seen[community] != seen[-1]:
                seen[community], pieces = seen[-1], pieces + 1
                cost += atoms.community_prices[community]
        needs = int(np.ceil(atoms.masses[atom] * districts / bounds[1]))
        if needs > 1:
            cuts_left -= needs  # An atom that must be cut can usually take one cut more than it must.
        else:
            cost += atoms.risks[atom] * (districts > 1)
            small_mass += atoms.masses[atom] ** 2
            cheapness += atoms.masses[atom] ** 2 / (atoms.prices[atom] + 0.1)
    if cuts_left > 0 and small_mass:
        cost += cuts_left * small_mass / cheapness  # The other cuts fall on the large and the cheap.
    if districts > 1:
        room = min(mass - bounds[0], bounds[1] - mass) / districts
        enough = (bounds[1] - bounds[0]) / districts / 4
        cost += TIGHT * max(1 - room / enough, 0.0) ** 2 if enough > 0 and room >= 0 else 0.0
    return cost + region_sprawl(perimeter, area, districts) + atoms.cut_price * pieces, pieces
