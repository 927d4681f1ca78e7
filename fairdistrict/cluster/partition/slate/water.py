"""Which crossings of open water a map may use.

A map is made on a graph that has only the crossings that are needed to hold something together, one for each need. So
a district seldom crosses a bay that it could go round, and its part on the far side is one piece.
"""

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats, Ints, compiled
from fairdistrict.cluster.partition.slate.problem import Problem
from fairdistrict.cluster.partition.slate.trees import root_of


def land_masses(problem: Problem) -> Ints:
    """Each node's land mass. Even a narrow river divides two."""
    on_land = problem.lengths > 0
    return parts(problem, on_land if problem.across_water is None else on_land & ~problem.across_water)


def parts(problem: Problem, usable: Bools) -> Ints:
    """A number for each node, shared by those that the ``usable`` edges connect."""
    return _components(problem.size, np.ascontiguousarray(problem.edges, np.int64), usable)


@compiled
def _components(size: int, edges: Ints, usable: Bools) -> Ints:
    """Every map asks several times, and SciPy would spend ten times as long on building a matrix first."""
    roots = np.arange(size)
    for edge in range(len(edges)):
        if usable[edge]:
            one, other = root_of(roots, edges[edge, 0]), root_of(roots, edges[edge, 1])
            roots[max(one, other)] = min(one, other)
    numbers, count = np.empty(size, np.int64), 0
    for node in range(size):
        if roots[node] == node:
            numbers[node] = count
            count += 1
        else:
            numbers[node] = numbers[roots[node]]  # It points to an earlier node, which has its number.
    return numbers


def within(problem: Problem, groups: Ints) -> Bools:
    """Which edges join two nodes of one group."""
    return groups[problem.edges[:, 0]] == groups[problem.edges[:, 1]]


def with_few_crossings(problem: Problem, usable: Bools, groupings: list[Ints], reluctance: Floats) -> Bools:
    """The ``usable`` edges on land, and enough crossings to connect the groups of each grouping as well as all would.

    Crossings with the least ``reluctance``, which is given for each edge across water, are taken first.
    """
    if problem.across_water is None:
        return usable
    crossings = np.flatnonzero(problem.across_water)[np.argsort(reluctance, kind="stable")]
    kept = usable & ~problem.across_water
    for groups in groupings:
        inside = within(problem, groups) & usable
        candidates = crossings[inside[crossings]]
        if not len(candidates):
            continue
        part = parts(problem, kept & inside)
        joined = np.arange(part.max() + 1)
        ends = part[problem.edges[candidates]]
        for crossing, (one, other) in zip(
            candidates[np.ptp(ends, axis=1) > 0], ends[np.ptp(ends, axis=1) > 0], strict=True
        ):
            if joined[one] != joined[other]:
                joined[joined == joined[one]] = joined[other]
                kept[crossing] = True
    return kept
