"""How wide a set of points is: its best member, its radius and its diameter, without n² distances.

A point's *reach* is its greatest distance to the others, and the best member is the point of least reach. Measuring
one point's reach finds an extreme point, the one farthest from it. Everyone's distance to that extreme point is a
lower bound on their own reach. So the search measures whichever point has the lowest bound, and stops when that
bound is a measured reach. On a map, a handful of extreme points rule out nearly everyone.
"""

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.spaces import GreatCircle, Precomputed, Space, Vectors

PRUNING_PAYS_FROM = 200
"""With no more rows than this, comparing all pairs is the quicker way to a diameter."""


def best_member(space: Space, rows: Ints) -> tuple[int, float]:
    """The row whose greatest distance to the others is least (the first on ties), and that distance."""
    at_least = np.zeros(len(rows))
    measured = np.zeros(len(rows), bool)
    candidate = 0
    while not measured[candidate]:
        gaps = space.gaps(rows[[candidate]], rows)[0]
        from_extreme = space.gaps(rows[[gaps.argmax()]], rows)[0]
        np.maximum(at_least, from_extreme, out=at_least)
        at_least[candidate] = gaps.max()
        measured[candidate] = True
        candidate = int(at_least.argmin())
    radius = space.distances(at_least[[candidate]])[0]
    return int(rows[candidate]), float(radius)


def diameter(space: Space, rows: Ints) -> float:
    """The greatest distance between two of the rows; 0 if there are fewer than two."""
    widest = 0.0
    if len(rows) > PRUNING_PAYS_FROM:
        pivot, at_most = best_member(space, rows)[0], np.full(len(rows), np.inf)
        while len(rows) > PRUNING_PAYS_FROM:
            outward = space.from_point(pivot, rows)
            widest = max(widest, float(outward.max()))
            # By way of the pivot, a row is within outward + the pivot's reach of all others. If that is less than a
            # distance already seen, the row is no end of the diameter. The small factor allows for rounding.
            at_most = np.minimum(at_most, outward + outward.max())
            may_be_end = (at_most >= widest * (1 - 1e-9)) & (rows != pivot)
            rows, at_most = rows[may_be_end], at_most[may_be_end]
            pivot = int(rows[at_most.argmax()]) if len(rows) else pivot
    return max(widest, float(space.between(rows, rows).max())) if len(rows) > 1 else widest


def largest_radii(space: Space, plans: Ints) -> Floats:
    """For each plan, its largest district radius, each district measured from its best member.

    ``plans`` has shape (plans, points), and gives every point a label from 0.
    """
    is_matrix = isinstance(space, Precomputed)
    if not is_matrix and not _has_straight_gaps(space):
        return np.array([_largest_radius(space, labels) for labels in plans])
    plans = np.ascontiguousarray(plans, np.int16)
    largest = np.zeros(len(plans))
    _largest_gaps(space.points, is_matrix, plans, int(plans.max()) + 1, largest)
    return space.distances(largest if is_matrix else np.sqrt(largest))


def _has_straight_gaps(space: Space) -> bool:
    """Whether gaps are straight lines between ``space.points``, which the compiled loop can measure by itself."""
    if isinstance(space, Vectors):
        return space.metric == "euclidean" and not space.parameters
    return isinstance(space, GreatCircle)


def _largest_radius(space: Space, labels: Ints) -> float:
    districts = Groups.from_labels(labels, int(labels.max()) + 1)
    return max(best_member(space, rows)[1] for rows in districts if len(rows))


@compiled
def _largest_gaps(points: Floats, is_matrix: bool, plans: Ints, k: int, largest: Floats) -> None:
    """``best_member`` for many plans at once, leaving a district as soon as it cannot be the largest."""
    n = plans.shape[1]
    members, at_least, gaps = np.empty(n, np.int64), np.empty(n), np.empty(n)
    for plan in range(len(plans)):
        # A counting sort by district. Each entry of ``ends`` begins at its district's start, and finishes at its end.
        ends = np.zeros(k + 1, np.int64)
        for point in range(n):
            ends[plans[plan, point] + 1] += 1
        for district in range(k):
            ends[district + 1] += ends[district]
        for point in range(n):
            members[ends[plans[plan, point]]] = point
            ends[plans[plan, point]] += 1

        for district in range(k):
            start = ends[district - 1] if district else 0
            rows = members[start : ends[district]]
            at_least[: len(rows)] = 0.0
            radius = np.inf if len(rows) else 0.0
            candidate = 0
            while radius > largest[plan] and at_least[candidate] < radius:
                extreme = _measure(points, is_matrix, rows[candidate], rows, gaps)
                at_least[candidate] = gaps[extreme]
                radius = min(radius, gaps[extreme])
                _measure(points, is_matrix, rows[extreme], rows, gaps)
                candidate = 0
                for row in range(len(rows)):
                    at_least[row] = max(at_least[row], gaps[row])
                    if at_least[row] < at_least[candidate]:
                        candidate = row
            largest[plan] = max(largest[plan], radius)


@compiled
def _measure(points: Floats, is_matrix: bool, origin: int, rows: Ints, gaps: Floats) -> int:
    """Fill ``gaps`` with matrix entries or squared straight distances, and return where the greatest is."""
    axes = points.shape[1]
    farthest, greatest = 0, -1.0
    for row in range(len(rows)):
        other = rows[row]
        gap = 0.0
        if is_matrix:
            gap = points[origin, other]
        elif axes == 3:  # Every map's case. The compiler unrolls a loop whose length it knows.
            for axis in range(3):
                gap += (points[origin, axis] - points[other, axis]) ** 2
        else:
            for axis in range(axes):
                gap += (points[origin, axis] - points[other, axis]) ** 2
        gaps[row] = gap
        if gap > greatest:
            farthest, greatest = row, gap
    return farthest
