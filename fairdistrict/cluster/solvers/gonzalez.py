"""Farthest-first traversal (Gonzalez, 1985): within twice the optimal radius.

Each new center is the point farthest from all centers so far. If k centers leave a point at distance r, then it and
they are k + 1 points at least r apart. Any k clusters put two of those together, so no radius is below r/2.

The traversal keeps the points in *buckets*, one for each center, so that a new center need look only in those nearby.
"""

from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled
from fairdistrict.cluster.extent import best_member
from fairdistrict.cluster.spaces import Space


@dataclass(frozen=True)
class Traversal:
    """The points visited, in order; for each, the points nearest to it and the farthest one's distance."""

    order: Ints
    buckets: list[Ints]
    radii: Floats


def traverse(space: Space, count: int) -> Traversal:
    """Visit ``count`` points, or every distinct one, starting from the most central."""
    everyone = np.arange(len(space))
    order, farthest, radii = np.empty(count, np.intp), np.empty(count, np.intp), np.zeros(count)
    order[0] = best_member(space, everyone)[0]
    distances = space.from_point(int(order[0]), everyone)
    buckets: list[Ints] = [everyone]

    def refill(bucket: int, rows: Ints) -> None:
        buckets[bucket] = rows
        farthest[bucket] = rows[distances[rows].argmax()]
        radii[bucket] = distances[farthest[bucket]]

    refill(0, everyone)
    while len(buckets) < count and radii.max() > 0:
        visited = len(buckets)
        widest = np.flatnonzero(radii == radii.max())
        point = int(farthest[widest].min())  # The lowest row on ties, as a plain scan of all points would choose.
        order[visited] = point
        # By the triangle inequality, the new point takes nothing from a bucket over two radii away.
        near = np.flatnonzero(space.from_point(point, order[:visited]) <= 2.000001 * radii[:visited])
        rows = np.concatenate([buckets[bucket] for bucket in near])
        new = space.from_point(point, rows)
        taken = new < distances[rows]
        distances[rows[taken]] = new[taken]
        start = 0
        for bucket in near:
            lost = taken[start : start + len(buckets[bucket])]
            start += len(lost)
            if lost.any():
                refill(int(bucket), buckets[bucket][~lost])
        buckets.append(rows)  # Only makes room: ``refill`` puts in the right rows.
        refill(visited, np.sort(rows[taken]))
    return Traversal(order[: len(buckets)], buckets, radii[: len(buckets)])


def gonzalez(space: Space, k: int) -> Ints:
    """Farthest-first from the most central point: the paper's Gonz1. At most O(nk) distances."""
    return traverse(space, k).order


def gonzalez_plus(space: Space, k: int) -> Ints:
    """Farthest-first from every start, keeping the best: the paper's Gonz+. O(n²k) time, O(n²) memory."""
    return _best_start(space.matrix(), k)


@compiled
def _best_start(matrix: Floats, k: int) -> Ints:
    n = len(matrix)
    best, best_radius = np.empty(0, np.int64), np.inf
    for start in range(n):
        centers, distances = np.empty(k, np.int64), np.full(n, np.inf)
        count, point, radius = 0, start, np.inf
        while count < k and radius > 0:
            centers[count] = point
            count += 1
            row, radius = matrix[point], -1.0
            for other in range(n):
                distances[other] = min(distances[other], row[other])
                if distances[other] > radius:
                    point, radius = other, distances[other]
        if radius < best_radius:
            best, best_radius = centers[:count], radius
    return best
