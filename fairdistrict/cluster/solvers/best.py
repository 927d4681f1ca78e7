"""The ``best`` solver: farthest-first, then local search for ever smaller covers."""

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.extent import best_member
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.solvers.cover import CoverSearch
from fairdistrict.cluster.solvers.gonzalez import traverse
from fairdistrict.cluster.spaces import Space
from fairdistrict.progress import report

CANDIDATES = 2_000
CANDIDATES_PER_CENTER = 20
STEPS = (0.08, 0.04, 0.02, 0.01, 0.005, 0.002)
"""Each step is the share by which the radius is cut, again and again until the search fails."""
SMALL_DATA_STEPS = (0.08, 0.02, 0.005, 0.0, 0.0)
"""Where every point is a candidate, end by asking twice for any gain at all."""
WORK = 30_000_000
"""One search's budget. It counts steps of work, never seconds, so that results repeat."""


def best(space: Space, k: int) -> Ints:
    """Near-optimal centers, each on the best member of its cluster. Memory grows linearly with n."""
    report("Placing centers")
    traversal = traverse(space, min(len(space), max(CANDIDATES, CANDIDATES_PER_CENTER * k)))
    if len(traversal.order) <= k or k == 1:
        return traversal.order[:k]
    clustering = Clustering.around(space, traversal.order[:k])
    centers, radius = clustering.centers, clustering.radius
    search = CoverSearch(space, traversal, k, radius)
    steps = STEPS if len(traversal.order) < len(space) else SMALL_DATA_STEPS
    work = WORK * np.clip(len(space) / 1_200, 0.05, 1) ** 1.5 * max(1, k / 75)
    for done, step in enumerate(steps):
        while True:
            report("Placing centers", done / len(steps))
            if step <= 0.02 and len(traversal.order) < len(space):
                search.add_candidates(_near(space, centers, step))
            target = float(np.nextafter(radius * (1 - step), 0))
            found = search.solve(centers, target, int(work / 3 if step > 0.02 else work))
            if found is None:
                break
            centers, radius = found, Clustering.around(space, found).radius
            search.tighten(radius)
    return _settle(space, centers, k)


def _near(space: Space, centers: Ints, step: float) -> Ints:
    """A few points round each center, at the scale of the step, which the coarse candidates lack."""
    everyone = np.arange(len(space))
    labels, distances = space.nearest(everyone, centers)
    close = Groups.from_labels(np.where(distances <= 10 * step * distances.max(), labels, -1), len(centers))
    return np.concatenate([rows[:: -(-len(rows) // 12)] for rows in close if len(rows)])


def _settle(space: Space, centers: Ints, k: int) -> Ints:
    """Move each center to its cluster's best member until none gains by moving. No move raises the radius."""
    everyone = np.arange(len(space))
    centers = np.sort(centers)
    settled: set[tuple[int, int]] = set()
    while True:
        labels, distances = space.nearest(everyone, centers)
        moved = centers.copy()
        for slot, rows in enumerate(Groups.from_labels(labels, k)):
            if not len(rows):  # Its center coincides with another, so it can serve the worst-off point.
                moved = centers.copy()
                moved[slot] = distances.argmax()
                break
            if (cluster := (int(centers[slot]), hash(rows.tobytes()))) not in settled:
                member, radius = best_member(space, rows)
                if radius < distances[rows].max():
                    moved[slot] = member
                else:
                    settled.add(cluster)
        if np.array_equal(moved, centers):
            return centers
        centers = np.sort(moved)
