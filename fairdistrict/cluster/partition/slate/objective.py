"""What a map costs: a problem and its prices, put in the form that annealing works on. Masses are in mean districts."""

import numpy as np
from scipy.sparse import csr_array

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.partition.slate.annealing import Terms, sprawl
from fairdistrict.cluster.partition.slate.levels import Level
from fairdistrict.cluster.partition.slate.prices import Aim, Prices
from fairdistrict.cluster.partition.slate.problem import Problem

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


class Objective:
    """All that the maps of one problem share."""

    def __init__(self, problem: Problem, aim: Aim) -> None:
        self.problem, self._aim = problem, aim
        self._cut_weights, self._routes = _cut_weights(problem), _routes(problem)
        # The graph lists every edge forward, then every edge backward, and sorts these arcs by their sources.
        self._edge_of_arc = np.argsort(problem.edges.T.ravel(), kind="stable") % len(problem.edges)
        self._level = self._finest_level()
        self.typical_mass = float(np.median(self._level.masses))

        kinds, of_kind = problem.kinds
        self._pinned, self._today = np.zeros(len(of_kind), bool), np.full(len(of_kind), -1)
        if problem.fixed is not None:
            self._pinned[kinds[problem.fixed >= 0]] = True
        if problem.today is not None:
            self._today[kinds] = problem.today
        may_stay_whole = sums_by(of_kind.owners, (~problem.forced[of_kind.members]).astype(float), len(of_kind)) > 0
        self.heaviest = np.where(may_stay_whole, np.inf, LARGEST_CLUSTER)
        """For each kind, the most mass that may be merged into one node."""

    def _finest_level(self) -> Level:
        problem = self.problem
        costs = np.empty((problem.size, 0)) if problem.costs is None else np.minimum(BORDERS * problem.costs, FORBIDDEN)
        speck = 1e-9 * problem.areas.mean() or 1.0  # Areas are divided by, and some nodes have none.
        return Level(
            starts=problem.graph.starts.astype(np.int32),
            targets=problem.graph.targets.astype(np.int32),
            weights=np.empty(0),
            masses=problem.masses / problem.ideal,
            kinds=problem.kinds[0],
            lengths=problem.lengths[self._edge_of_arc].astype(float),
            areas=np.maximum(problem.areas, speck),
            perimeters=problem.perimeters.astype(float),
            costs=np.ascontiguousarray(costs, float),
        )

    def plain_cost(self, labels: Ints) -> float:
        """The part of a map's cost that does not depend on the other maps."""
        problem, level = self.problem, self._level
        one, other = labels[problem.edges.T]
        inner_borders = sums_by(one, problem.lengths * (one == other), problem.k)
        perimeters = sums_by(labels, level.perimeters) - 2 * inner_borders
        shapes = sum(map(sprawl, perimeters, sums_by(labels, level.areas)))
        cuts = self._cut_weights[one != other].sum()
        pieces = PIECE * self._aim.split * problem.communities.pieces(labels[None]).sum()
        return float(shapes + cuts + pieces + BORDERS * problem.cost(labels))

    def priced(self, prices: Prices) -> tuple[Level, Terms]:
        """The finest level, and the terms of every level."""
        problem, level = self.problem, self._level
        weights = self._cut_weights + self._routes @ prices.pairs
        moving = np.zeros(len(self._today))
        if problem.today is not None:
            moving = sums_by(level.kinds, prices.moved) / sums_by(level.kinds, level.masses)
        of_kind = problem.kinds[1]
        terms = Terms(
            firsts=of_kind.starts,
            communities=of_kind.members,
            community_masses=problem.community_masses / problem.ideal,
            split_prices=np.where(problem.forced, FORCED * self._aim.split, prices.communities),
            piece_price=PIECE * self._aim.split,
            pinned=self._pinned,
            today=self._today,
            moving_prices=moving,
        )
        return level._replace(weights=weights[self._edge_of_arc]), terms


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
