"""How wide a set of points is: its best member, its radius and its diameter, without n² distances."""

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, chunks, compiled
from fairdistrict.cluster.spaces import GreatCircle, Precomputed, Space


def best_member(space: Space, rows: Ints) -> tuple[int, float]:
    """The row whose greatest distance to the others is least (the first on ties), and that distance.

    Distances to a few extreme points bound every row's reach from below, which rules most rows out.
    """
    at_least = np.zeros(len(rows))
    measured = np.zeros(len(rows), bool)
    while not measured[candidate := int(at_least.argmin())]:
        gaps = space.gaps(rows[[candidate]], rows)[0]
        np.maximum(at_least, space.gaps(rows[[gaps.argmax()]], rows)[0], out=at_least)
        at_least[candidate], measured[candidate] = gaps.max(), True
    return int(rows[candidate]), float(space.distances(at_least[[candidate]])[0])


def diameter(space: Space, rows: Ints) -> float:
    """The greatest distance between two of the rows; 0 if there are fewer than two."""
    if len(rows) < 2:
        return 0.0
    if len(rows) > 200:
        middle, radius = best_member(space, rows)
        outward = space.from_point(middle, rows)
        at_least = space.from_point(int(rows[outward.argmax()]), rows).max()
        rows = rows[outward + radius >= at_least * (1 - 1e-9)]
    widest = max(space.gaps(rows[part], rows[part.start :]).max() for part in chunks(len(rows), len(rows)))
    return float(space.distances(np.array([widest]))[0])


def largest_radii(space: GreatCircle | Precomputed, plans: Ints) -> Floats:
    """For each plan, its largest district radius, each district measured from its best member."""
    gaps = np.zeros(len(plans))
    plans = np.ascontiguousarray(plans, np.int16)
    _largest_gaps(space.points, isinstance(space, Precomputed), plans, int(plans.max()) + 1, gaps)
    return space.distances(gaps if isinstance(space, Precomputed) else np.sqrt(gaps))


@compiled
def _largest_gaps(points: Floats, is_matrix: bool, plans: Ints, k: int, largest: Floats) -> None:
    """``best_member`` for many plans at once, leaving a district as soon as it cannot be the largest."""
    n = plans.shape[1]
    members, at_least, gaps = np.empty(n, np.int64), np.empty(n), np.empty(n)
    for plan in range(len(plans)):
        ends = np.zeros(k + 1, np.int64)
        for point in range(n):
            ends[plans[plan, point] + 1] += 1
        for district in range(k):
            ends[district + 1] += ends[district]
        for point in range(n):
            members[ends[plans[plan, point]]] = point
            ends[plans[plan, point]] += 1
        for district in range(k):
            rows = members[ends[district - 1] if district else 0 : ends[district]]
            at_least[: len(rows)] = 0.0
            radius, candidate = np.inf if len(rows) else 0.0, 0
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
    """Fill ``gaps`` with matrix entries or squared chords, and return where the greatest is."""
    farthest, greatest = 0, -1.0
    for row in range(len(rows)):
        other = rows[row]
        if is_matrix:
            gap = points[origin, other]
        else:
            gap = 0.0
            for axis in range(3):
                gap += (points[origin, axis] - points[other, axis]) ** 2
        gaps[row] = gap
        if gap > greatest:
            farthest, greatest = row, gap
    return farthest
