"""Brings districts within bounds that are finer than annealing can hit, down to one person.

Take a spanning tree of the districts, along their longest borders. From the leaves up, each district trades border
nodes with its parent until its own mass is right, and is then left alone; the root is right once all others are. The
last trade of each is a set of up to four nodes with just the right sum, found by meeting in the middle: the sums of
all pairs are sorted, and each is looked up against what it lacks.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.partition.rounding import may_move
from fairdistrict.cluster.partition.slate.annealing import Terms
from fairdistrict.cluster.partition.slate.levels import Level
from fairdistrict.cluster.partition.slate.problem import Problem

OFFERS = 80
"""How many of a border's cheapest moves are combined."""
TRIALS = 40
"""How many sets with the right sum are tried, since some would disconnect a district."""
STEPS = 12
"""How many single moves may prepare the last trade."""


def settled(problem: Problem, labels: Ints, level: Level, terms: Terms, low: Floats, high: Floats) -> Ints:
    """A map within the bounds, or the same map if none is found. ``level`` is the finest."""
    trader = _Trader(problem, labels, level, terms)
    order, parents = trader.tree()
    open_districts = np.ones(problem.k, bool)
    for district in order[:0:-1]:
        # What this district does not take must fit in those that are still open.
        left = trader.totals[open_districts].sum()
        open_districts[district] = False
        least = max(low[district], left - high[open_districts].sum())
        most = min(high[district], left - low[open_districts].sum())
        if not trader.settle(district, parents[district], least, most):
            return labels
    return trader.labels.astype(np.int16)


class _Trader:
    def __init__(self, problem: Problem, labels: Ints, level: Level, terms: Terms) -> None:
        self._problem, self._graph, self._level = problem, problem.graph, level
        of_kind = problem.kinds[1]
        self._kind_prices = sums_by(of_kind.owners, terms.split_prices[of_kind.members], len(of_kind))
        self.labels, self.totals = labels.astype(np.int64), problem.totals(labels)
        self._seen = np.zeros(problem.size + 1, np.int64)
        self._cut = np.flatnonzero(labels[self._graph.sources] != labels[self._graph.targets])
        self._near_border = np.unique(self._graph.sources[self._cut])

    def tree(self) -> tuple[Ints, Ints]:
        """The districts from the root down, and each one's parent."""
        k, graph = self._problem.k, self._graph
        one, other = graph.sources[self._cut], graph.targets[self._cut]
        # Trading inside a community that is split already splits no further one.
        usefulness = np.where(self._level.kinds[one] == self._level.kinds[other], 1.0, 0.1)
        borders = csr_array((usefulness, (self.labels[one], self.labels[other])), (k, k))
        borders.data = 1 / borders.data
        return breadth_first_order(minimum_spanning_tree(borders), 0, directed=False)

    def settle(self, district: int, parent: int, least: float, most: float) -> bool:
        """Trade with the parent until the district's mass is within these bounds."""
        for _ in range(STEPS):
            short, room = least - self.totals[district], most - self.totals[district]
            if short <= 0 <= room:
                return True
            nodes, gains, costs = self._offers(district, parent)
            for chosen in _sets_with_sum(gains, costs, short, room):
                if self._trade(nodes[chosen], district, parent):
                    return True
            helpful = np.flatnonzero(gains * short > 0)
            cheapest_first = helpful[np.argsort(costs[helpful] / np.abs(gains[helpful]), kind="stable")]
            if not any(self._trade(nodes[[offer]], district, parent) for offer in cheapest_first):
                break
        return False

    def _offers(self, district: int, parent: int) -> tuple[Ints, Floats, Floats]:
        """The cheapest nodes to move across a border, what the district would gain by each, and its cost."""
        problem, graph, labels = self._problem, self._graph, self.labels
        nodes = self._near_border[np.isin(labels[self._near_border], (district, parent))]
        if problem.pins is not None:
            nodes = np.setdiff1d(nodes, problem.pins)
        across = district + parent - labels[nodes]
        degrees = graph.starts[nodes + 1] - graph.starts[nodes]
        owners = np.repeat(np.arange(len(nodes)), degrees)
        arcs = np.arange(len(owners)) + (graph.starts[nodes] - np.cumsum(degrees) + degrees)[owners]
        beside = labels[graph.targets[arcs]]
        healed, opened = beside == across[owners], beside == labels[nodes][owners]
        costs = np.bincount(owners, self._level.weights[arcs] * (1.0 * opened - healed), len(nodes))
        kinds = self._level.kinds[nodes]
        on_both_sides = np.intersect1d(kinds[across == district], kinds[across == parent])
        costs = costs + np.where(np.isin(kinds, on_both_sides), 0, self._kind_prices[kinds])
        if problem.costs is not None:
            costs = np.where(np.isfinite(problem.costs[nodes, across]), costs, np.inf)
        possible = np.flatnonzero((np.bincount(owners, healed, len(nodes)) > 0) & np.isfinite(costs))
        chosen = possible[np.argsort(costs[possible], kind="stable")[:OFFERS]]
        gains = np.where(across[chosen] == district, 1, -1) * problem.masses[nodes[chosen]]
        return nodes[chosen], gains, costs[chosen] - costs[chosen].min(initial=0) + 1e-9

    def _trade(self, nodes: Ints, district: int, parent: int) -> bool:
        """Move all these nodes across the border, or none if a district would come apart."""
        graph, labels = self._graph, self.labels
        before = labels[nodes]
        for node in nodes:
            across = district + parent - labels[node]
            if not may_move(graph.starts, graph.targets, labels, node, across, self._seen):
                labels[nodes] = before
                return False
            labels[node] = across
        np.subtract.at(self.totals, before, self._problem.masses[nodes])
        np.add.at(self.totals, labels[nodes], self._problem.masses[nodes])
        beside = [graph.targets[graph.starts[node] : graph.starts[node + 1]] for node in nodes]
        self._near_border = np.union1d(self._near_border, np.concatenate(beside))
        return True


def _sets_with_sum(gains: Floats, costs: Floats, least: float, most: float) -> list[Ints]:
    """The cheapest sets of up to four offers whose gains add up to between ``least`` and ``most``."""
    # Two blank offers make the smaller sets, and the empty one, pairs like any other.
    gains, costs, blank = np.append(gains, [0, 0]), np.append(costs, [0, 0]), len(gains)
    pairs = np.column_stack(np.triu_indices(len(gains), 1))
    pairs = pairs[np.argsort(gains[pairs].sum(axis=1), kind="stable")]
    sums = gains[pairs].sum(axis=1)
    partners = np.minimum(np.searchsorted(sums, least - sums), len(sums) - 1)
    together = sums + sums[partners]
    sets = np.sort(np.hstack([pairs, pairs[partners]])[(together >= least) & (together <= most)], axis=1)
    repeats = ((sets[:, 1:] == sets[:, :-1]) & (sets[:, 1:] < blank)).any(axis=1)
    sets = sets[~repeats]
    cheapest = np.argsort(costs[sets].sum(axis=1), kind="stable")[:TRIALS]
    return [chosen[chosen < blank] for chosen in sets[cheapest]]
