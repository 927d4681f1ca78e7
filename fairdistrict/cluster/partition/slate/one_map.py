"""Makes one map as cheap as it can, at given prices.

A cycle coarsens the map as far as it will go, and anneals each level on the way back. Early cycles are hot and let
districts stray from their bounds; later ones are cooler and stiffer. Most cycles come back only to a working level of
a few dozen nodes a district, so that their cost does not grow with the data. The last goes down to the nodes.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.partition.slate.aims import Aim
from fairdistrict.cluster.partition.slate.annealing import Terms, anneal, sprawl
from fairdistrict.cluster.partition.slate.levels import Ladder, Level
from fairdistrict.cluster.partition.slate.prices import Prices
from fairdistrict.cluster.partition.slate.problem import ROUNDING, Problem
from fairdistrict.cluster.partition.slate.settling import settled
from fairdistrict.cluster.partition.slate.starts import made_connected

WORKING_NODES = 80
"""The size of the working level, for each district."""
LARGEST_CLUSTER = 0.22
"""In mean districts. Only a community that can stay whole is merged into a heavier node."""
BORDERS = 4.0
"""About what the borders of one district cost here. A problem's own costs count them as 1, and are scaled up."""
CUT_EDGES = 0.12
"""What a district's cut edges cost for their number alone."""
FORBIDDEN = 1e6
PIECE = 0.11
"""The cost of each further piece of a community, as a share of the cost of a split."""
FORCED = 0.1
"""Likewise, the price of splitting a community that cannot stay whole."""

COARSEST_SWEEPS, SWEEPS = 170, 16
COOLING, STIFFENING = 1.8, 6.0
"""By what factors heat falls and stiffness rises during the visit to one level."""
RESCUES = 4
"""How many ever stiffer tries a map has to get within its bounds."""
PULL = 0.1


@dataclass(frozen=True)
class Schedule:
    """How many cycles to run, and the heat and stiffness of the first and the last."""

    cycles: int
    heat: tuple[float, float]
    stiffness: tuple[float, float]


FRESH = Schedule(cycles=16, heat=(1.3, 0.6), stiffness=(0.9, 4.0))
REVISION = Schedule(cycles=3, heat=(0.7, 0.6), stiffness=(3.0, 4.0))


class Mapmaker:
    """All that the maps of one problem share. ``check`` is called often, and may raise to stop the work."""

    def __init__(self, problem: Problem, aim: Aim, check: Callable[[], None]) -> None:
        self.problem, self.aim, self.check = problem, aim, check
        self.masses = problem.masses / problem.ideal
        self.typical_mass = float(np.median(self.masses))
        self._cut_weights = _cut_weights(problem)
        self._routes = _routes(problem)
        self._edge_of_arc = np.argsort(problem.edges.T.ravel(), kind="stable") % max(len(problem.edges), 1)

        kinds, of_kind = problem.kinds
        costs = np.empty((problem.size, 0)) if problem.costs is None else np.minimum(BORDERS * problem.costs, FORBIDDEN)
        starts, targets = problem.graph.starts.astype(np.int32), problem.graph.targets.astype(np.int32)
        # A node without an area gets a speck, to be divided by.
        areas = np.maximum(problem.areas, 1e-9 * problem.areas.mean() or 1.0)
        outlines = problem.lengths[self._edge_of_arc].astype(float), areas, problem.perimeters.astype(float)
        self._level = Level(starts, targets, np.empty(0), self.masses, kinds, *outlines, np.asarray(costs, float, "C"))
        self._pinned, self._homes = np.zeros(len(of_kind), bool), np.full(len(of_kind), -1)
        if problem.pins is not None:
            self._pinned[kinds[problem.pins]] = True
        if problem.homes is not None:
            self._homes[kinds] = problem.homes
        members = problem.communities
        self._community_masses = sums_by(members.owners, self.masses[members.members], len(members)).astype(float)
        may_stay_whole = sums_by(of_kind.owners, 1.0 * ~problem.forced[of_kind.members], len(of_kind)) > 0
        self.heaviest = np.where(may_stay_whole, np.inf, LARGEST_CLUSTER)

    def fresh(self, prices: Prices, generator: np.random.Generator) -> Ints:
        """A new map. It is connected, but may miss its bounds."""
        start = made_connected(self.problem, self.problem.start(generator), generator)
        return _Attempt(self, start, prices, generator).run(FRESH)

    def revised(self, labels: Ints, prices: Prices, generator: np.random.Generator) -> Ints:
        """A map much like the given one, adapted to the prices."""
        return _Attempt(self, labels.copy(), prices, generator).run(REVISION)

    def plain_cost(self, labels: Ints) -> float:
        """The part of a map's cost that does not depend on the other maps."""
        problem, level = self.problem, self._level
        one, other = labels[problem.edges.T]
        inner_borders = sums_by(one, problem.lengths * (one == other), problem.k)
        perimeters = sums_by(labels, level.perimeters) - 2 * inner_borders
        shapes = sum(map(sprawl, perimeters, sums_by(labels, level.areas))) + self._cut_weights[one != other].sum()
        pieces = problem.communities.pieces(labels[None]).sum()
        return float(shapes + PIECE * self.aim.split * pieces + BORDERS * problem.cost(labels))

    def priced(self, prices: Prices) -> tuple[Level, Terms]:
        """The finest level, and the terms of every level."""
        problem, level = self.problem, self._level
        weights = self._cut_weights + self._routes @ prices.pairs
        moving = np.zeros(len(self._homes))
        if problem.homes is not None:
            moving = sums_by(level.kinds, prices.moved) / sums_by(level.kinds, self.masses)
        of_kind = problem.kinds[1]
        splitting = np.where(problem.forced, FORCED * self.aim.split, prices.communities)
        of_communities = of_kind.starts, of_kind.members, self._community_masses, splitting, PIECE * self.aim.split
        terms = Terms(*of_communities, self._pinned, self._homes, moving)
        return level._replace(weights=weights[self._edge_of_arc]), terms


class _Attempt:
    """One map on its way up and down the levels."""

    def __init__(self, maker: Mapmaker, labels: Ints, prices: Prices, generator: np.random.Generator) -> None:
        self._maker, self._problem, self._generator = maker, maker.problem, generator
        level, self._terms = maker.priced(prices)
        self._ladder = Ladder(level, labels, maker.heaviest, generator)
        self._bounds = maker.problem.window(maker.problem.ideal)
        self._leeway = maker.typical_mass / 2

    def run(self, schedule: Schedule) -> Ints:
        ladder, problem = self._ladder, self._problem
        ladder.climb(WORKING_NODES * problem.k)
        working = ladder.height
        heats = np.geomspace(*schedule.heat, schedule.cycles)
        stiffnesses = np.geomspace(*schedule.stiffness, schedule.cycles)
        for heat, stiffness in zip(heats, stiffnesses, strict=True):
            self._cycle(working, heat, stiffness)
        stiffness *= 2
        while ladder.height:
            ladder.descend()
            self._anneal(heat, stiffness)

        for _ in range(RESCUES):
            self._anneal(heat / 2, stiffness * 2, stiffening=5 * STIFFENING)
            if problem.excess(ladder.labels) > ROUNDING:
                totals = problem.totals(ladder.labels)
                self._bounds = problem.window((totals.min() + totals.max()) / 2)
                ladder.labels = settled(problem, ladder.labels, ladder.level, self._terms, *self._bounds)
            if problem.excess(ladder.labels) <= ROUNDING:
                break
            stiffness *= 3
            self._leeway /= 3
            self._cycle(0, heat, stiffness)
        return ladder.labels

    def _cycle(self, height: int, heat: float, stiffness: float) -> None:
        ladder = self._ladder
        ladder.climb()
        self._anneal(heat, stiffness, COARSEST_SWEEPS)
        while ladder.height > height:
            ladder.descend()
            self._anneal(heat, stiffness)

    def _anneal(self, heat: float, stiffness: float, sweeps: int = SWEEPS, stiffening: float = STIFFENING) -> None:
        self._maker.check()
        ladder, ideal = self._ladder, self._problem.ideal
        # A node's width, in districts. Its edges weigh about that much, and its mass is the square of it.
        grain = np.sqrt(self._problem.k / ladder.level.size)
        progress = np.arange(sweeps) / (sweeps - 1)
        heats = heat * grain / COOLING**progress
        stiffnesses = stiffness * (1 / grain + PULL * self._terms.moving_prices.max()) * stiffening**progress
        low, high = self._bounds[0] / ideal, self._bounds[1] / ideal
        # Bounds much narrower than a node would freeze the borders. They are widened here, and met by settling.
        widening = np.maximum(self._leeway - (high - low), 0) / 2
        seed = self._generator.integers(2**62)
        anneal(*ladder.level, *self._terms, ladder.labels, low - widening, high + widening, heats, stiffnesses, seed)


def _cut_weights(problem: Problem) -> Floats:
    """What cutting each edge costs apart from its length, so that borders are tidy where people live densely."""
    weights = np.where(problem.lengths > 0, 1.0, 0.05)
    # On a planar graph, a district of n nodes has about 8√n cut edges, which it shares with its neighbors.
    return weights * CUT_EDGES / (4 * np.sqrt(problem.size / problem.k))


def _routes(problem: Problem) -> csr_array:
    """Which edges bear each pair's price, of shape (edges, pairs): its own, or else the two by way of a third node."""
    size, edges, pairs = problem.size, problem.edges, problem.pairs
    if not len(pairs):
        return csr_array((len(edges), 0))
    # Edges are numbered from 1 here, since a sparse matrix answers 0 where there is none.
    numbers = csr_array((np.arange(1, len(edges) + 1), (edges[:, 0], edges[:, 1])), (size, size))
    numbers = numbers + numbers.T
    direct = numbers[pairs[:, 0], pairs[:, 1]]
    adjacent, apart = np.flatnonzero(direct), np.flatnonzero(direct == 0)
    one, other = numbers[pairs[apart, 0]], numbers[pairs[apart, 1]]
    legs = [csr_array(one.multiply(other > 0)).sorted_indices(), csr_array(other.multiply(one > 0)).sorted_indices()]
    bridged = np.flatnonzero(np.diff(legs[0].indptr))
    rows = np.concatenate([direct[adjacent], *(leg.data[leg.indptr[bridged]] for leg in legs)]) - 1
    columns = np.concatenate([adjacent, apart[bridged], apart[bridged]])
    return csr_array((np.ones(len(rows)), (rows, columns)), (len(edges), len(pairs)))
