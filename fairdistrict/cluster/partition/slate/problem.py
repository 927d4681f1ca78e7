"""What the search is given: a graph to cut into k districts, what makes a map valid, and who can lose by it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.rounding import Graph

ROUNDING = 1e-12
"""The share of a mean district by which sums of masses may differ, for being added in another order."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Nodes with positive masses on a connected graph, to be cut into k connected districts.

    Attributes
    ----------
    edges : array of shape (edges, 2)
        Each edge once.
    lengths : array of shape (edges,)
        The border that each edge's nodes share, which is 0 if they only face each other across a gap.
    masses, areas, perimeters : arrays of shape (nodes,)
        A district is compact if its perimeter is short for its area.
    low, high : arrays of shape (k,)
        The least and the most mass of each district.
    start : function
        Makes a plan to start from, given a random generator. The plan should be roughly within the bounds. It may be
        disconnected, hold −1 and leave districts empty. It is called on several threads at once.
    gap : float, optional
        The most by which the largest district may exceed the smallest.
    communities : Groups
        Sets of nodes that would rather stay whole. They may overlap, and need not cover the graph.
    pairs : array of shape (pairs, 2)
        Nodes that would rather stay together.
    pins : array of shape (k,), optional
        A node for each district, all different, which the district must hold.
    costs : array of shape (nodes, k), optional
        The cost of each node in each district, where the borders of a plain map cost k in all. Infinity forbids.
    cost_tolerance : float, optional
        The share by which a map's sum of ``costs`` may exceed the least on the slate.
    homes : array of shape (nodes,), optional
        Each node's district today, or −1. Few people are then moved.
    accept : function, optional
        A further test that a map's labels must pass. It is called on several threads at once.
    """

    edges: Ints
    lengths: Floats
    masses: Floats
    areas: Floats
    perimeters: Floats
    low: Floats
    high: Floats
    start: Callable[[np.random.Generator], Ints]
    gap: float | None = None
    communities: Groups = field(default_factory=lambda: Groups.from_lists([]))
    pairs: Ints = field(default_factory=lambda: np.empty((0, 2), np.intp))
    pins: Ints | None = None
    costs: Floats | None = None
    cost_tolerance: float | None = None
    homes: Ints | None = None
    accept: Callable[[Ints], bool] | None = None

    @property
    def k(self) -> int:
        return len(self.low)

    @property
    def size(self) -> int:
        return len(self.masses)

    @property
    def interchangeable(self) -> bool:
        """Whether the districts' numbers mean nothing."""
        alike = np.ptp(self.low) == 0 and np.ptp(self.high) == 0
        return bool(alike) and self.pins is None and self.costs is None and self.homes is None

    @property
    def plainly_impossible(self) -> bool:
        """Whether the masses alone rule out every map."""
        total, slack = self.masses.sum(), self.k * ROUNDING * self.ideal
        fits = self.low.sum() - slack <= total <= self.high.sum() + slack
        return bool(not fits or self.masses.max() > self.high.max() + slack)

    @cached_property
    def ideal(self) -> float:
        """The mass of a mean district."""
        return float(self.masses.sum()) / self.k

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.size, self.edges)

    @cached_property
    def community_masses(self) -> Floats:
        return sums_by(self.communities.owners, self.masses[self.communities.members], len(self.communities))

    @cached_property
    def forced(self) -> Bools:
        """Which communities are too heavy for any district."""
        return self.community_masses > self.high.max()

    @cached_property
    def kinds(self) -> tuple[Ints, Groups]:
        """Each node's kind, and each kind's communities. Nodes are of one kind if nothing but place tells them apart.

        They then have the same communities and the same home. A pinned node is a kind of its own.
        """
        kinds = np.zeros(self.size, np.int64) if self.homes is None else self.homes.astype(np.int64) + 1
        unused = self.k + 1
        alone = Groups.from_lists([] if self.pins is None else self.pins[:, None])
        for members in (*self.communities, *alone):
            # Each set divides every kind that it meets into those inside it and those outside.
            inside, met = pd.factorize(kinds[members])
            kinds[members] = unused + inside
            unused += len(met)
        _, examples, kinds = np.unique(kinds, return_index=True, return_inverse=True)
        owners, members = self.communities.owners, self.communities.members
        belongs = csr_array((np.ones(len(owners), bool), (members, owners)), (self.size, len(self.communities)))
        of_kind = belongs[examples]
        return kinds.astype(np.int32), Groups(of_kind.indptr.astype(np.int64), of_kind.indices.astype(np.int64))

    @cached_property
    def whole(self) -> bool:
        """Whether every mass is a whole number, as people are."""
        return bool((self.masses == self.masses.round()).all())

    def window(self, middle: float) -> tuple[Floats, Floats]:
        """Bounds that imply every limit on mass: a ``gap`` becomes a window that wide, as near ``middle`` as may be."""
        slack = ROUNDING * self.ideal
        low, high = self.low, self.high
        if self.gap is not None:
            # A map right at the limit may be measured a last digit over it, so the window is a little narrower.
            width = self.gap if self.gap == 1 and self.whole else max(self.gap - slack, 0)
            width = np.floor(width) if self.whole else width
            top = max(middle + width / 2, self.masses.max())
            top = np.clip(top, self.ideal + width / self.k, self.ideal + width * (self.k - 1) / self.k)
            top = max(np.floor(top), np.ceil(self.ideal)) if self.whole else top
            low, high = np.maximum(low, top - width), np.minimum(high, top)
        return (np.ceil(low - slack), np.floor(high + slack)) if self.whole else (low, high)

    def totals(self, labels: Ints) -> Floats:
        return sums_by(labels, self.masses, self.k)

    def cost(self, labels: Ints) -> float:
        """A map's sum of ``costs``."""
        return 0.0 if self.costs is None else float(self.costs[np.arange(self.size), labels].sum(dtype=float))

    def excess(self, labels: Ints) -> float:
        """How far a map is from its bounds, at the worst, as a share of a mean district. Within them it is 0."""
        totals = self.totals(labels)
        excess = max((self.low - totals).max(), (totals - self.high).max(), 0.0)
        if self.gap is not None:
            excess = max(excess, np.ptp(totals) - self.gap)
        return float(excess) / self.ideal

    def is_valid(self, labels: Ints) -> bool:
        """Whether a map keeps every rule. The dearer tests come last."""
        if self.excess(labels) > ROUNDING or not np.isfinite(self.cost(labels)):
            return False
        if self.pins is not None and (labels[self.pins] != np.arange(self.k)).any():
            return False
        if not self.totals(labels).all() or self.graph.parts(labels).max() + 1 != self.k:
            return False
        return self.accept is None or self.accept(labels)
