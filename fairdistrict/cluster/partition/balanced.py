"""``balanced``: k connected districts of nearly equal mass, and a lottery over them that guarantees nothing.

The classic plan is a balanced centroidal power diagram (Cohen-Addad, Klein and Young, 2018). A draw moves each
center by a normal step and solves for the weights again.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtri

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints, chunks, cores, sums_by
from fairdistrict.cluster.partition.bisection import boxes
from fairdistrict.cluster.partition.power_diagram import equalizing_weights, power_labels
from fairdistrict.cluster.partition.rounding import Graph, round_plan
from fairdistrict.progress import report

CENTROID_STEPS = 25
SOFTNESS = (0.5, 0.15, 0.05, 0.02)
"""The stages of one solve, as shares of each point's own scale. Each starts from the softer one's weights."""
COARSE_POINTS_PER_DISTRICT = 120


class Territory:
    """Distinct points in the plane with positive masses, on a connected graph, to be cut into k districts."""

    def __init__(self, points: Floats, masses: Floats, graph: Graph, k: int) -> None:
        self.points, self.graph, self.k = np.ascontiguousarray(points), graph, k
        self.masses = _capped(masses, k)
        self.scales = _district_scales(self.points, self.masses, k)

    @cached_property
    def _coarse(self) -> tuple[Floats, Floats, Floats]:
        """Points, masses and scales with close points merged: enough for the softer stages."""
        count = self.k * COARSE_POINTS_PER_DISTRICT
        if len(self.points) <= 1.2 * count:
            return self.points, self.masses, self.scales
        labels = boxes(self.points, self.masses, count)
        labels = np.unique(labels, return_inverse=True)[1]
        masses = sums_by(labels, self.masses)
        scales = np.bincount(labels, self.masses * self.scales) / masses
        return _centroids(self.points, self.masses, labels), masses, scales

    def weights(self, centers: Floats, start: Floats, stages: tuple[float, ...] = SOFTNESS) -> Floats:
        """Weights that equalize the masses of these centers."""
        for softness in stages:
            final = softness <= SOFTNESS[-1]
            points, masses, scales = (self.points, self.masses, self.scales) if final else self._coarse
            start = equalizing_weights(points, masses, centers, start, softness * scales, 0.002 if final else 0.03)
        return start

    def nearest(self, centers: Floats) -> Ints:
        """The point nearest to each center."""
        return KDTree(self.points).query(centers)[1]

    def plan(self, centers: Floats, weights: Floats) -> Ints:
        """Each point's district: the diagram's cells, made connected and nearly equal."""
        labels = power_labels(self.points, centers, weights)
        return round_plan(self.graph, labels, self.points, self.masses, self.scales, centers, weights)


@dataclass(frozen=True, eq=False)
class Diagram:
    """All that a draw starts from: centers (k, 2), their weights, and each district's root-mean-square radius."""

    centers: Floats
    weights: Floats
    rms_radii: Floats


def classic_diagram(territory: Territory) -> Diagram:
    """The deterministic diagram, with its centers in the order of the points nearest to them.

    As in Lloyd's algorithm, two steps alternate: find weights that equalize the cells, and move each center to its
    cell's centroid. The cells grow rounder each time.
    """
    points, masses, k = territory.points, territory.masses, territory.k
    centers, weights = _centroids(points, masses, boxes(points, masses, k)), np.zeros(k)
    for step in range(CENTROID_STEPS):
        report("Balancing populations", step / CENTROID_STEPS)
        # Only the first steps move the centers far enough to need the softest stage, and none needs the sharpest.
        stages = SOFTNESS[:-1] if step < 3 else SOFTNESS[1:-1]
        weights = territory.weights(centers, weights, stages)
        labels = power_labels(points, centers, weights)
        occupied, cell_of_point = np.unique(labels, return_inverse=True)
        centers[occupied] = _centroids(points, masses, cell_of_point)
    order = np.argsort(territory.nearest(centers), kind="stable")
    centers = centers[order]
    weights = territory.weights(centers, weights[order])
    labels = territory.plan(centers, weights)
    squared = np.bincount(labels, masses * np.square(points - centers[labels]).sum(axis=1))
    return Diagram(centers, weights, np.sqrt(squared / np.bincount(labels, masses)))


class Balanced:
    """The lottery round a diagram. Its probabilities have no formula and no bound, and can only be sampled."""

    summary = "Equal populations and connected districts, with estimates in place of a guarantee"

    def __init__(self, territory: Territory, diagram: Diagram, psi: float) -> None:
        self.territory, self.diagram, self.psi = territory, diagram, psi

    def draw(self, tickets: Floats) -> Ints:
        """One plan for each ticket, on all cores: labels of shape (tickets, points)."""
        with ThreadPoolExecutor(min(cores(), len(tickets))) as pool:
            return np.array(list(pool.map(self._draw_one, tickets)), np.int16)

    def _draw_one(self, ticket: Floats) -> Ints:
        diagram = self.diagram
        # A ticket holds uniform numbers, which the inverse of the normal distribution turns into steps.
        centers = diagram.centers + self.psi * diagram.rms_radii[:, None] * ndtri(ticket)
        return self.territory.plan(centers, self.territory.weights(centers, diagram.weights))


def _capped(masses: Floats, k: int) -> Floats:
    """Masses with each point too heavy for a district cut down to exactly one district's worth."""
    heaviest = np.sort(masses)[::-1][:k]
    # Entry i is a district's share of what is left once the i heaviest points have each taken a district.
    fair_shares = (masses.sum() - np.cumsum(heaviest) + heaviest) / (k - np.arange(k))
    return np.minimum(masses, fair_shares[np.argmax(heaviest <= fair_shares * (1 + 1e-9))])


def _centroids(points: Floats, masses: Floats, labels: Ints) -> Floats:
    sums = np.column_stack([np.bincount(labels, masses * axis) for axis in points.T])
    return sums / np.bincount(labels, masses)[:, None]


def _district_scales(points: Floats, masses: Floats, k: int) -> Floats:
    """For each point, the squared distance that holds one district's mass round it.

    One softness cannot serve both a city and a desert, so each point's is a share of this.
    """
    count = min(len(points), 16 * k)
    labels = boxes(points, masses, count)
    tree, box_masses = KDTree(_centroids(points, masses, labels)), np.bincount(labels, masses)
    nearest = min(count, 32)
    scales = np.empty(len(points))
    for part in chunks(len(points), nearest):
        distances, found = tree.query(points[part], k=np.arange(1, nearest + 1))
        short = (np.cumsum(box_masses[found], axis=1) < masses.sum() / k).sum(axis=1)
        # Never the very nearest box, whose centroid may be the point itself.
        enough = np.clip(short, min(1, nearest - 1), nearest - 1)
        scales[part] = distances[np.arange(len(found)), enough] ** 2
    return np.maximum(scales, 1e-12)
