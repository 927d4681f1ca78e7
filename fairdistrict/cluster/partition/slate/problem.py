"""What the search is given: a graph to cut into k districts, what makes a map valid, and who can lose by it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.rounding import Graph
from fairdistrict.cluster.partition.slate.limits import ROUNDING, Layer, Tally

PLAIN_COAST = 2.0
"""The longest outer border that counts in full toward a node's sprawl, in widths of the node."""

Limit = tuple[str, int]
"""A limit's name, and the number of its layer or tally."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Nodes with positive masses on a graph, to be cut into k connected districts.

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
        The most by which the largest district may exceed the smallest, in mass for each seat.
    seats : array of shape (k,), optional
        Each district's seats, if not one.
    layers : tuple of Layer
        An earlier one outranks a later one. The risk of being split is shared in each.
    tallies : tuple of Tally
    pairs : array of shape (pairs, 2)
        Nodes that would rather stay together.
    fixed : array of shape (nodes,), optional
        The district that each node must be in, or −1. A district's fixed nodes need not touch.
    closed : array of shape (k,), optional
        Which districts take no node but their fixed ones.
    costs : array of shape (nodes, k), optional
        The cost of each node in each district, where the borders of a plain map cost k in all. Infinity forbids.
    cost_tolerance : float, optional
        The share by which a map's sum of ``costs`` may exceed the least on the slate.
    max_cost : float, optional
        The most that a map's sum of ``costs`` may be.
    mean_compactness, least_compactness : float, optional
        The least Polsby-Popper score of the districts on average, and of each.
    today : array of shape (nodes,), optional
        Each node's district today, or −1. Few people are then moved, unless there is a ``max_moved``.
    max_moved : float, optional
        The share of the mass with a district today that may leave it. The search spends this on better maps.
    across_water : array of shape (edges,), optional
        Which edges cross open water. A district should not hang together by these alone.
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
    seats: Floats | None = None
    layers: tuple[Layer, ...] = ()
    tallies: tuple[Tally, ...] = ()
    pairs: Ints = field(default_factory=lambda: np.empty((0, 2), np.intp))
    fixed: Ints | None = None
    closed: Bools | None = None
    costs: Floats | None = None
    cost_tolerance: float | None = None
    max_cost: float | None = None
    mean_compactness: float | None = None
    least_compactness: float | None = None
    today: Ints | None = None
    max_moved: float | None = None
    across_water: Bools | None = None
    accept: Callable[[Ints], bool] | None = None

    @property
    def k(self) -> int:
        return len(self.low)

    @property
    def size(self) -> int:
        return len(self.masses)

    @property
    def has_equal_districts(self) -> bool:
        bounds = [self.low, self.high, *(bound for tally in self.tallies for bound in (tally.low, tally.high))]
        return all((values == values[0]).all() for values in (*bounds, self.district_seats))

    @property
    def interchangeable(self) -> bool:
        """Whether the districts' numbers mean nothing."""
        return self.has_equal_districts and self.fixed is None and self.costs is None and self.today is None

    @property
    def district_seats(self) -> Floats:
        return np.ones(self.k) if self.seats is None else self.seats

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
    def communities(self) -> Groups:
        """Those of all the layers, one layer after another."""
        return Groups.from_lists(members for layer in self.layers for members in layer.communities)

    @cached_property
    def forced(self) -> Bools:
        """Which communities are too heavy for any district."""
        masses = [layer.community_masses(self.masses) for layer in self.layers]
        return np.concatenate([np.empty(0), *masses]) > self.high.max()

    @cached_property
    def limits(self) -> list[Limit]:
        """Those that are set, beside the bounds on mass and on where a node may be."""
        limits = [(name, number) for number, layer in enumerate(self.layers) for name in layer.limits]
        limits += [("tally", number) for number in range(len(self.tallies))]
        names = ["mean_compactness", "least_compactness", "max_cost"] + ["max_moved"] * (self.today is not None)
        return limits + [(name, 0) for name in names if getattr(self, name) is not None]

    @cached_property
    def sizes(self) -> Floats:
        """About how much mass each district will have."""
        middles = (self.low + np.minimum(self.high, self.masses.sum())) / 2
        sizes = middles if self.gap is None else self.district_seats
        return sizes * (self.masses.sum() / sizes.sum())

    @cached_property
    def fringes(self) -> Floats:
        """How much longer each node's part of the outer border is than a plain one, for its creeks and piers."""
        outer = self.perimeters - sums_by(self.edges.ravel(), np.repeat(self.lengths, 2), self.size)
        return np.maximum(outer - PLAIN_COAST * np.sqrt(self.areas.clip(min=0)), 0)

    @cached_property
    def open_edges(self) -> Bools:
        """All the edges but those between a closed district and the rest."""
        if self.closed is None or self.fixed is None:
            return np.ones(len(self.edges), bool)
        closed_in = np.where(self.closed[self.fixed], self.fixed, -1)
        return closed_in[self.edges[:, 0]] == closed_in[self.edges[:, 1]]

    @cached_property
    def in_whole_numbers(self) -> bool:
        """Whether every mass is a whole number, as people are."""
        return bool((self.masses == self.masses.round()).all())

    def window(self, held: Floats | None = None) -> tuple[Floats, Floats]:
        """Bounds that imply every limit on mass: a ``gap`` becomes a window that wide.

        It lies round the mean, or as near that as leaves room for these masses a seat, which are to be ``held``.
        """
        slack, seats = ROUNDING * self.ideal, self.district_seats
        low, high = self.low, self.high
        if self.gap is not None:
            middle = mean = self.masses.sum() / seats.sum()
            if held is not None and len(held):
                reach = max(0.42 * self.gap, np.ptp(held) / 2)
                middle = min(max(middle, held.max() - reach), held.min() + reach)
            whole = self.in_whole_numbers and self.seats is None
            # A map right at the limit may be measured a last digit over it, so the window is a little narrower.
            width = self.gap if self.gap == 1 and whole else max(self.gap - slack, 0)
            width = np.floor(width) if whole else width
            top = max(middle + width / 2, self.masses.max() / seats.max())
            least_share = seats.min() / seats.sum()
            top = np.clip(top, mean + width * least_share, mean + width * (1 - least_share))
            top = max(np.floor(top), np.ceil(mean)) if whole else top
            low, high = np.maximum(low, (top - width) * seats), np.minimum(high, top * seats)
        return (np.ceil(low - slack), np.floor(high + slack)) if self.in_whole_numbers else (low, high)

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
            excess = max(excess, np.ptp(totals / self.district_seats) - self.gap)
        return float(excess) / self.ideal

    def compactness(self, labels: Ints) -> Floats:
        """Each district's Polsby-Popper score."""
        one, other = labels[self.edges.T]
        inner_borders = sums_by(one, self.lengths * (one == other), self.k)
        perimeters = sums_by(labels, self.perimeters, self.k) - 2 * inner_borders
        return 4 * np.pi * sums_by(labels, self.areas, self.k) / np.maximum(perimeters, 1e-100) ** 2

    def moved(self, labels: Ints) -> float:
        """The share that leaves its district, of the mass that has one today."""
        if self.today is None:
            return 0.0
        placed = self.today >= 0
        return float(self.masses[placed & (labels != self.today)].sum() / (self.masses[placed].sum() or 1.0))

    def breaches(self, labels: Ints) -> dict[Limit, float]:
        """The limits that a map breaks, and by how much."""
        over: dict[Limit, Any] = {("mass", 0): self.excess(labels)}
        used = len(np.unique(labels))
        over["connected", 0] = self.graph.parts(labels).max() + 1 - used + self.k - used
        if self.costs is not None:
            over["forbidden", 0] = np.count_nonzero(np.isinf(self.costs[np.arange(self.size), labels]))
        if self.fixed is not None:
            strays = self.fixed >= 0 if self.closed is None else (self.fixed >= 0) | self.closed[labels]
            over["fixed", 0] = np.count_nonzero(strays & (labels != self.fixed))
        if self.mean_compactness is not None or self.least_compactness is not None:
            scores = self.compactness(labels)
            over["mean_compactness", 0] = (self.mean_compactness or 0) - scores.mean()
            over["least_compactness", 0] = (self.least_compactness or 0) - scores.min()
        if self.max_cost is not None and np.isfinite(self.cost(labels)):
            over["max_cost", 0] = (self.cost(labels) - self.max_cost) / (abs(self.max_cost) or 1.0)
        if self.max_moved is not None:
            over["max_moved", 0] = self.moved(labels) - self.max_moved
        for number, tally in enumerate(self.tallies):
            over["tally", number] = tally.excess(labels)
        for number, layer in enumerate(self.layers):
            over |= {(name, number): by for name, by in layer.breaches(labels, self.masses, self.k).items()}
        return {limit: float(by) for limit, by in over.items() if by > ROUNDING}

    def is_valid(self, labels: Ints) -> bool:
        return not self.breaches(labels) and (self.accept is None or self.accept(labels))
