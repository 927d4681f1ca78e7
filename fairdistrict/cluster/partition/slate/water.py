"""Which crossings of open water a map may use.

A map is made on a graph that has only the crossings that are needed to hold something together, one for each need. So
a district seldom crosses a bay that it could go round, and its part on the far side is one piece.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.partition.slate.problem import Problem


def land_masses(problem: Problem) -> Ints:
    """Each node's land mass. Even a narrow river divides two."""
    on_land = problem.lengths > 0
    return parts(problem, on_land if problem.across_water is None else on_land & ~problem.across_water)


def parts(problem: Problem, usable: Bools) -> Ints:
    """A number for each node, shared by those that the ``usable`` edges connect."""
    one, other = problem.edges[usable].T
    links = coo_array((np.ones(len(one), bool), (one, other)), (problem.size, problem.size))
    return connected_components(links, directed=False)[1]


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
