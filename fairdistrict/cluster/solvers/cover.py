"""The question behind the ``best`` solver: can k centers cover every point within a given radius?

Linking every point to every possible center would take n² memory. But a cover is decided by a few outlying points, so
the search covers only a small set of *demand* points, with centers from a set of *candidates*. It then checks the cover
against everyone. The points that were missed join the demand, and the search goes on from where it stood.
"""

import numpy as np

from fairdistrict.cluster.arrays import Ints, chunks
from fairdistrict.cluster.solvers.gonzalez import Traversal
from fairdistrict.cluster.solvers.swap_search import adjacency, swap_until_covered
from fairdistrict.cluster.spaces import Space


class CoverSearch:
    """Searches over a few thousand candidates and a small set of demand points, which grows by what was missed."""

    def __init__(self, space: Space, traversal: Traversal, k: int, radius: float) -> None:
        self.space, self.traversal = space, traversal
        self._radius = radius
        self._searches = 0
        self._candidates = traversal.order
        self._demand: Ints = np.empty(0, np.intp)
        self._link_demand, self._link_candidate = np.empty(0, np.int32), np.empty(0, np.int32)
        self._link_length = np.empty(0)
        self._add_demand(traversal.order[: 3 * k])

    def add_candidates(self, points: Ints) -> None:
        known = len(self._candidates)
        self._candidates = np.concatenate([self._candidates, np.setdiff1d(points, self._candidates)])
        self._link(0, known)

    def tighten(self, radius: float) -> None:
        """Forget links that no radius from now on can use."""
        keep = self._link_length <= radius
        self._radius, self._link_length = radius, self._link_length[keep]
        self._link_demand, self._link_candidate = self._link_demand[keep], self._link_candidate[keep]

    def solve(self, centers: Ints, radius: float, budget: int) -> Ints | None:
        """Centers that cover every point within ``radius``, found from the given ones, or None."""
        self.add_candidates(centers)
        # The swap search knows a center by its position among the candidates.
        by_point = np.argsort(self._candidates)
        chosen = by_point[np.searchsorted(self._candidates, centers, sorter=by_point)]
        weights = np.empty(0, np.int64)
        while budget > 0:
            # Old demand points keep their weights, which record how hard they were to cover.
            weights = np.concatenate([weights, np.ones(len(self._demand) - len(weights), np.int64)])
            within = self._link_length <= radius
            demand, candidates = self._link_demand[within], self._link_candidate[within]
            self._searches += 1
            found, budget = swap_until_covered(
                *adjacency(candidates, demand, len(self._candidates)),
                *adjacency(demand, candidates, len(self._demand)),
                chosen,
                weights,
                # Building the two lists counts as work too.
                budget - 2 * len(within),
                self._searches,
            )
            if not found:
                break
            missed = self._missed(self._candidates[chosen], radius)
            if not len(missed):
                return self._candidates[chosen]
            self._add_demand(missed)
        return None

    def _missed(self, centers: Ints, radius: float) -> Ints:
        """For each center, the farthest of its points that is out of reach."""
        traversal = self.traversal
        _, distances = self.space.nearest(traversal.order, centers)
        # While many of the traversal's own points are missed, they are enough to go on with.
        if (distances > radius).sum() >= len(centers) / 4:
            rows = traversal.order[distances > radius]
        else:
            # By the triangle inequality, all other buckets lie wholly within reach.
            doubtful = np.flatnonzero(distances + traversal.radii > radius)
            rows = np.concatenate([np.empty(0, np.intp), *(traversal.buckets[bucket] for bucket in doubtful)])
        labels, distances = self.space.nearest(rows, centers)
        worst_first = np.flatnonzero(distances > radius)
        worst_first = worst_first[np.argsort(-distances[worst_first], kind="stable")]
        _, first_of_each_center = np.unique(labels[worst_first], return_index=True)
        return rows[worst_first[first_of_each_center]]

    def _add_demand(self, points: Ints) -> None:
        known = len(self._demand)
        self._demand = np.concatenate([self._demand, points])
        self._link(known, 0)

    def _link(self, first_demand: int, first_candidate: int) -> None:
        """Link the demand points and the candidates from these positions on, where they are within the radius."""
        demand, candidates = self._demand[first_demand:], self._candidates[first_candidate:]
        if not len(candidates):
            return
        rows, columns, lengths = [self._link_demand], [self._link_candidate], [self._link_length]
        for part in chunks(len(demand), len(candidates)):
            block = self.space.between(demand[part], candidates)
            row, column = np.nonzero(block <= self._radius)
            rows.append((row + part.start + first_demand).astype(np.int32))
            columns.append((column + first_candidate).astype(np.int32))
            lengths.append(block[row, column])
        self._link_demand, self._link_candidate = np.concatenate(rows), np.concatenate(columns)
        self._link_length = np.concatenate(lengths)
