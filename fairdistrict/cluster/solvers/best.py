"""The ``best`` solver: farthest-first, then local search for ever smaller covers.

Centers have radius r if the balls of radius r around them cover every point. So the solver starts from farthest-first
centers, cuts their radius by a step, and asks ``CoverSearch`` for k balls that still cover everyone. It repeats that
until the search fails, and then goes on with a smaller step. At the end each center moves to the middle of its cluster.
"""

from math import ceil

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
NEAR_EACH_CENTER = 12
STEPS = (0.08, 0.04, 0.02, 0.01, 0.005, 0.002)
"""Each step is the share by which the radius is cut, again and again until the search fails."""
SMALL_DATA_STEPS = (0.08, 0.02, 0.005, 0.0, 0.0)
"""Where every point is a candidate, end by asking twice for any gain at all."""
WORK = 30_000_000
"""One search's budget. It counts steps of work, never seconds, so that results repeat."""


def best(space: Space, k: int) -> Ints:
    """Near-optimal centers, each on the best member of its cluster. Memory grows linearly with n."""
    report("Placing centers")
    candidates = max(CANDIDATES, CANDIDATES_PER_CENTER * k)
    traversal = traverse(space, min(len(space), candidates))
    # Either every distinct point is a center, or the one center is the most central point: both are optimal.
    if len(traversal.order) <= k or k == 1:
        return traversal.order[:k]
    clustering = Clustering.around(space, traversal.order[:k])
    centers, radius = clustering.centers, clustering.radius
    search = CoverSearch(space, traversal, k, radius)
    is_sampled = len(traversal.order) < len(space)
    steps = STEPS if is_sampled else SMALL_DATA_STEPS
    # Small data needs less work, and many centers need more.
    work = WORK * np.clip(len(space) / 1_200, 0.05, 1) ** 1.5 * max(1, k / 75)
    for done, step in enumerate(steps):
        is_fine = step <= 0.02
        # A coarse step that fails loses little, since the finer ones go over the same ground.
        budget = int(work if is_fine else work / 3)
        while True:
            report("Placing centers", done / len(steps))
            if is_fine and is_sampled:
                search.add_candidates(_near(space, centers, step))
            # Strictly below, so that even a step of 0 asks for a gain.
            target = float(np.nextafter(radius * (1 - step), 0))
            found = search.solve(centers, target, budget)
            if found is None:
                break
            centers, radius = found, Clustering.around(space, found).radius
            search.tighten(radius)
    return _settle(space, centers, k)


def _near(space: Space, centers: Ints, step: float) -> Ints:
    """A few points round each center, at the scale of the step, which the coarse candidates lack."""
    everyone = np.arange(len(space))
    labels, distances = space.nearest(everyone, centers)
    is_close = distances <= 10 * step * distances.max()
    close = Groups.from_labels(np.where(is_close, labels, -1), len(centers))
    return np.concatenate([rows[:: ceil(len(rows) / NEAR_EACH_CENTER)] for rows in close if len(rows)])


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
            # A cluster with the same center and members as in an earlier round need not be measured again.
            cluster = (int(centers[slot]), hash(rows.tobytes()))
            if cluster not in settled:
                member, radius = best_member(space, rows)
                if radius < distances[rows].max():
                    moved[slot] = member
                else:
                    settled.add(cluster)
        if np.array_equal(moved, centers):
            return centers
        centers = np.sort(moved)
