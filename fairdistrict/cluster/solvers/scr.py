"""Mihelič and Robič's scoring heuristic (2005): the paper's Scr.

For one radius, two points are neighbors if they lie within it, and the centers must *dominate*: every point has one as
a neighbor. At first any point might be a center. The points are visited from the least useful, by a score that starts
as their number of neighbors. A point is dropped unless it is some neighbor's last hope, and dropping it raises its
neighbors' scores. The radii are tried from the smallest up, until k centers are enough.
"""

from collections.abc import Sequence

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled
from fairdistrict.cluster.solvers.gonzalez import traverse
from fairdistrict.cluster.solvers.lower_bound import lower_bound
from fairdistrict.cluster.spaces import Precomputed, Space
from fairdistrict.progress import report

LONG_SCAN = 3_000
"""With more distances than this to try, proving a lower bound takes less time than it saves."""
POINT_BITS = 13
"""Room for a point's number in a key. It holds 8,192, well above the most points that this solver takes."""
VISITED = 1 << 30
"""A key above all others."""


def scr(space: Space, k: int) -> Ints:
    """At most k centers, and often fewer. O(n²) memory, and O(n²) time for each distance tried."""
    return scr_for_each(space, [k])[k]


def scr_for_each(space: Space, ks: Sequence[int]) -> dict[int, Ints]:
    """Scr's centers for several k, from one scan of the distinct distances.

    Success is not monotone in the distance, so the scan cannot bisect. It may skip what a lower bound rules out.
    """
    matrix = space.matrix()
    space = Precomputed(matrix)
    by_distance = np.argsort(matrix, axis=1, kind="stable").astype(np.int32)
    distances = np.unique(matrix)
    reached = np.zeros(len(matrix), np.int32)
    position, found = 0, {}
    # Fewer centers never succeed at a radius where more have failed, so each k goes on from the last one.
    for k in sorted(ks, reverse=True):
        # The optimum lies between farthest-first's radius and half of it.
        at_most = float(traverse(space, k).radii.max())
        start, end = np.searchsorted(distances, [at_most / 2, at_most])
        if end - max(start, position) > LONG_SCAN:
            start = np.searchsorted(distances, lower_bound(space, k, at_most))
        position = first = max(position, int(start))
        while True:
            centers = _dominate(matrix, by_distance, reached, distances[position], k)
            if len(centers):
                break
            position += 1
            if position % 200 == 0:
                report("Scanning distances", (position - first) / max(1, end - first))
        found[k] = centers
    return found


@compiled
def _dominate(matrix: Floats, by_distance: Ints, reached: Ints, radius: float, k: int) -> Ints:
    """Scr's dominating set for one radius, or nothing if it needs more than k centers.

    Point v's neighbors are the first ``reached[v]`` of ``by_distance[v]``; the radius may only grow between calls.
    """
    n = len(matrix)
    for point in range(n):
        while reached[point] < n and matrix[point, by_distance[point, reached[point]]] <= radius:
            reached[point] += 1
    # For each point, how many of its neighbors might still become centers; 0 once one has.
    cover = reached.copy()
    # The score in the high bits and the point in the low ones: the least key is the next point to visit.
    keys = np.empty(n, np.int32)
    for point in range(n):
        keys[point] = (reached[point] << POINT_BITS) + point
    centers, count = np.empty(k, np.int64), 0
    for _ in range(n):
        least = np.int32(VISITED)
        for point in range(n):
            least = min(least, keys[point])
        visited = least & ((1 << POINT_BITS) - 1)
        keys[visited] = VISITED
        neighbors = by_distance[visited, : reached[visited]]
        needed = False
        for neighbor in neighbors:
            if cover[neighbor] == 1:
                needed = True
                break
        if needed:
            if count == k:
                return centers[:0]
            centers[count] = visited
            count += 1
        for neighbor in neighbors:
            if needed:
                cover[neighbor] = 0
            elif cover[neighbor] > 0:
                cover[neighbor] -= 1
                keys[neighbor] += 1 << POINT_BITS
    return centers[:count]
