"""The classic plan: every point goes to its nearest center."""

from dataclasses import dataclass

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import BLOCK_CELLS, Floats, Ints
from fairdistrict.cluster.spaces import Space


@dataclass(frozen=True, eq=False)
class Clustering:
    """Centers, each point's center (a position in ``centers``) and each cluster's radius."""

    space: Space
    centers: Ints
    labels: Ints
    radii: Floats

    @classmethod
    def around(cls, space: Space, centers: Ints, size: int | None = None) -> "Clustering":
        """Cluster the first ``size`` points. Any later points of the space are sites: centers only.

        In a table of trips, ``centers`` are columns, and every row is clustered.
        """
        labels, distances = space.nearest(np.arange(len(space) if size is None else size), centers)
        radii = np.zeros(len(centers))
        np.maximum.at(radii, labels, distances)
        return cls(space, centers, labels, radii)

    @property
    def k(self) -> int:
        """The number of centers."""
        return len(self.centers)

    @property
    def radius(self) -> float:
        """R, the greatest distance from any point to its center."""
        return float(self.radii.max())

    @cached_property
    def by_cluster(self) -> Ints:
        """All points, in an order where consecutive ones tend to be near each other."""
        return np.argsort(self.labels, kind="stable")

    @cached_property
    def _small_matrix(self) -> Floats | None:
        """All distances to the centers, kept only if they take little memory."""
        small = len(self.labels) * self.k <= 2 * BLOCK_CELLS
        return self.space.between(np.arange(len(self.labels)), self.centers) if small else None

    def to_centers(self, rows: Ints) -> Floats:
        """Distances, shape (rows, k)."""
        if self._small_matrix is None:
            return self.space.between(rows, self.centers)
        return self._small_matrix.take(rows, axis=0)
