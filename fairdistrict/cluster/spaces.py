"""Numbered points, and the distances between them.

The solvers and the lotteries ask a space for blocks of distances and for nothing else. So the same code serves places
on the globe, vectors, a matrix of distances, and a table of trips to sites.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from fairdistrict.cluster.arrays import Floats, Ints, chunks, compiled
from fairdistrict.cluster.groups import Groups

EARTH_RADIUS_KM = 6371.0088
TREE_PAYS_FROM = 200
"""With fewer centers than this, measuring to all of them is faster than asking a k-d tree."""


class Space(ABC):
    """Points 0 … n − 1. Subclasses measure *gaps*: anything cheap that grows with the distance."""

    tie_gap = 0.0
    """Gaps that differ by no more than this are equal but for rounding."""

    def __init__(self, points: Floats) -> None:
        self.points = np.ascontiguousarray(points, dtype=np.float64)

    def __len__(self) -> int:
        return len(self.points)

    @abstractmethod
    def gaps(self, rows: Ints, columns: Ints) -> Floats:
        """The gap from each row to each column, shape (rows, columns)."""

    def distances(self, gaps: Floats) -> Floats:
        """The distances that gaps stand for."""
        return gaps

    def between(self, rows: Ints, columns: Ints) -> Floats:
        """Distances, shape (rows, columns)."""
        return self.distances(self.gaps(rows, columns))

    def from_point(self, point: int, rows: Ints) -> Floats:
        """The distance from one point to each of the rows."""
        return self.between(np.array([point]), rows)[0]

    def matrix(self) -> Floats:
        """All n² distances. For the quadratic solvers only."""
        everyone = np.arange(len(self))
        return self.between(everyone, everyone)

    def nearest(self, rows: Ints, centers: Ints) -> tuple[Ints, Floats]:
        """Each row's nearest center, as a position in ``centers`` (the lowest on ties), and its distance."""
        labels, least = np.empty(len(rows), np.intp), np.empty(len(rows))
        for part in chunks(len(rows), len(centers)):
            gaps = self.gaps(rows[part], centers)
            each = np.arange(len(gaps))
            smallest = gaps[each, gaps.argmin(axis=1), None]
            # Rounding must not decide a tie, so take the first center that is as near as any.
            labels[part] = (gaps <= smallest + self.tie_gap).argmax(axis=1)
            least[part] = gaps[each, labels[part]]
        return labels, self.distances(least)


class GreatCircle(Space):
    """Places on a sphere the size of the Earth, in km. Points are unit vectors, and gaps are chords."""

    tie_gap = 1e-14

    @classmethod
    def from_degrees(cls, lon: Floats, lat: Floats) -> "GreatCircle":
        """The space of places with these longitudes and latitudes."""
        lon, lat = np.radians(lon), np.radians(lat)
        return cls(np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]))

    def gaps(self, rows: Ints, columns: Ints) -> Floats:
        chords = np.empty((len(rows), len(columns)))
        _chords(self.points.take(rows, axis=0), self.points.take(columns, axis=0).T.copy(), chords)
        return chords

    def distances(self, gaps: Floats) -> Floats:
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(gaps * 0.5, 1.0))

    def nearest(self, rows: Ints, centers: Ints) -> tuple[Ints, Floats]:
        if len(centers) < TREE_PAYS_FROM:
            return super().nearest(rows, centers)
        gaps, found = KDTree(self.points[centers]).query(self.points.take(rows, axis=0), k=2)
        labels = found[:, 0].copy()
        # A tree breaks ties as it pleases, so those few rows are measured the plain way.
        tied = gaps[:, 1] - gaps[:, 0] <= 2 * self.tie_gap
        labels[tied] = super().nearest(rows[tied], centers)[0]
        return labels, self.paired(rows, centers[labels])

    def gap_of(self, distance: float) -> float:
        """The longest chord that is within a distance, allowing for rounding."""
        return 2 * float(np.sin(min(distance / EARTH_RADIUS_KM, np.pi) / 2)) + self.tie_gap

    def paired(self, rows: Ints, others: Ints) -> Floats:
        """The distance from each row to the matching one of ``others``."""
        x, y, z = np.square(self.points.take(rows, axis=0) - self.points.take(others, axis=0)).T
        return self.distances(np.sqrt(x + y + z))  # In the order of `_chords`, so that the two agree to the last bit.


@compiled
def _chords(vectors: Floats, axes: Floats, chords: Floats) -> None:
    """Several times faster than ``cdist``, where the solvers spend most of their time."""
    xs, ys, zs = axes[0], axes[1], axes[2]
    for row in range(len(vectors)):
        x, y, z, out = vectors[row, 0], vectors[row, 1], vectors[row, 2], chords[row]
        for column in range(len(xs)):
            out[column] = np.sqrt((x - xs[column]) ** 2 + (y - ys[column]) ** 2 + (z - zs[column]) ** 2)


class Precomputed(Space):
    """A matrix of distances."""

    def gaps(self, rows: Ints, columns: Ints) -> Floats:
        return self.points[np.ix_(rows, columns)]

    def matrix(self) -> Floats:
        return self.points


class TripTable(Space):
    """Trips from points, its rows, to sites, its columns. A trip is infinite where the site cannot be reached.

    The table need be neither symmetric nor a metric, and says nothing of the way from one point to another. The
    lotteries' guarantee holds all the same, if two points count as far apart as their trips to any one site differ.
    """

    def gaps(self, rows: Ints, columns: Ints) -> Floats:
        return self.points.take(rows, axis=0).take(columns, axis=1)

    def diameters(self, groups: Groups) -> Floats:
        """For each group of points, the most by which two members' trips to one site differ.

        A site that no member can reach is passed over. One that only some can reach makes the diameter infinite.
        """
        diameters = np.zeros(len(groups))
        _widest_differences(self.points, groups.starts, groups.members, diameters)
        return diameters


@compiled
def _widest_differences(trips: Floats, starts: Ints, members: Ints, diameters: Floats) -> None:
    for group in range(len(diameters)):
        for site in range(trips.shape[1]):
            shortest, longest = np.inf, 0.0
            for entry in range(starts[group], starts[group + 1]):
                shortest = min(shortest, trips[members[entry], site])
                longest = max(longest, trips[members[entry], site])
            if shortest < np.inf:
                diameters[group] = max(diameters[group], longest - shortest)


class Vectors(Space):
    """Points in any number of dimensions, under one of SciPy's metrics."""

    def __init__(self, points: Floats, metric: str = "euclidean", **parameters: Any) -> None:
        super().__init__(points)
        self.metric = metric
        self.parameters = parameters

    def gaps(self, rows: Ints, columns: Ints) -> Floats:
        gaps = cdist(self.points.take(rows, axis=0), self.points.take(columns, axis=0), self.metric, **self.parameters)
        # SciPy's jensenshannon and sokalsneath give NaN for rows that they cannot tell apart.
        return np.nan_to_num(gaps, copy=False) if self.metric in ("jensenshannon", "sokalsneath") else gaps
