"""Brings districts within bounds that are finer than annealing can hit, even to one person.

Districts are closed one at a time, like the leaves of a tree, so that the open ones stay connected. Each
trades border nodes with its open neighbors until its own mass is right; the last is right once all others are. The
final trade of each is a set of up to four nodes with just the right sum, found by meeting in the middle: the sums of
all pairs are sorted, and each is looked up against what it lacks.
"""

from collections.abc import Iterator

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats, Ints, compiled
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.rounding import Graph, may_move
from fairdistrict.cluster.partition.slate.cost import Sums, Terms, move, move_cost, sums_of
from fairdistrict.cluster.partition.slate.levels import Level
from fairdistrict.cluster.partition.slate.problem import Problem

OFFERS = 60
"""How many of the cheapest moves into a district are combined, with as many out of it."""
TRIALS = 100
"""How many sets with the right sum are tried, since some would disconnect a district."""
TALLY_STIFFNESS = 1e4
STEPS = 20
"""How many single moves may prepare the final trade."""


def settled(problem: Problem, labels: Ints, level: Level, terms: Terms, low: Floats, high: Floats) -> Ints:
    """A map within the bounds, but for any group of touching districts that cannot be. ``level`` is the finest."""
    trader = _Trader(problem, labels, level, terms)
    order, groups = trader.closing_order()
    given_up = np.zeros(len(labels), bool)
    for district in order:
        if not trader.open[district]:
            continue
        # What this district does not take must fit in those that are still open, and that it can trade with.
        trader.open[district] = False
        others = trader.open & (groups == groups[district])
        left = trader.totals[district] + trader.totals[others].sum()
        least = max(low[district], left - high[others].sum())
        most = min(high[district], left - low[others].sum())
        if least > most or not trader.settle(district, least, most):
            failed = groups == groups[district]
            trader.open[failed] = False
            given_up |= failed[labels]
    return np.where(given_up, labels, trader.labels).astype(np.int16)


class _Trader:
    def __init__(self, problem: Problem, labels: Ints, level: Level, terms: Terms) -> None:
        self._problem, self._level, self._terms = problem, level, terms
        self._starts, self._targets = level.starts.astype(np.int64), level.targets.astype(np.int64)
        self._sources = np.repeat(np.arange(level.size), np.diff(level.starts))
        self.labels, self.totals = labels.copy(), problem.totals(labels)
        self.open: Bools = np.ones(problem.k, bool)
        self._sums = sums_of(level, terms, labels)
        self._seen = np.zeros(problem.size + 1, np.int64)
        self._arcs_of = Groups(self._starts, np.arange(len(self._targets)))
        self._cut = np.flatnonzero(labels[self._sources] != labels[self._targets])
        """Every arc between two districts, and some that no longer are."""

    def closing_order(self) -> tuple[Ints, Ints]:
        """An order in which each district has a long border with those after it, and each one's group of touching ones.

        A border through a community counts for much more, since trading across any other makes a new cut.
        """
        k, level = self._problem.k, self._level
        sources, targets = self._sources[self._cut], self._targets[self._cut]
        weights = np.where(level.kinds[sources] == level.kinds[targets], 1.0, 0.01)
        borders = np.bincount(self.labels[sources].astype(np.intp) * k + self.labels[targets], weights, k * k).reshape(
            k, k
        )
        last_first = [int(borders.sum(axis=1).argmax())]
        shared = np.zeros(k)
        for _ in range(k - 1):
            shared += borders[last_first[-1]]
            shared[last_first[-1]] = -np.inf
            last_first.append(int(shared.argmax()))
        return np.array(last_first[::-1]), Graph(k, np.argwhere(np.triu(borders))).parts(np.zeros(k, int))

    def settle(self, district: int, least: float, most: float) -> bool:
        """Trade with open districts until this one's mass is within these bounds."""
        prepared = self.labels.copy()
        for _ in range(STEPS):
            short, room = least - self.totals[district], most - self.totals[district]
            if short <= 0 <= room:
                return True
            nodes, destinations, gains, costs = self._offers(district)
            if any(self._trade(nodes[some], destinations[some]) for some in _sets_with_sum(gains, costs, short, room)):
                return True
            # A node that has been moved is not moved back, or the steps could go round in a circle.
            helpful = np.flatnonzero((gains * short > 0) & (self.labels[nodes] == prepared[nodes]))
            cheapest_first = helpful[np.argsort(costs[helpful] / np.abs(gains[helpful]), kind="stable")]
            if not any(self._trade(nodes[[offer]], destinations[[offer]]) for offer in cheapest_first):
                break
        return False

    def _offers(self, district: int) -> tuple[Ints, Ints, Floats, Floats]:
        """The cheapest moves over a district's open borders: node, destination, the district's gain, and the cost."""
        problem, labels = self._problem, self.labels
        sources = self._sources[self._cut]
        here, there = labels[sources], labels[self._targets[self._cut]]
        usable = ((here == district) & self.open[there]) | ((there == district) & self.open[here])
        nodes, destinations = np.divmod(np.unique(sources[usable] * problem.k + there[usable]), problem.k)
        costs = move_costs(
            self._level, self._terms, self._sums, labels, nodes.astype(np.int32), destinations.astype(np.int16)
        )
        movable = _each_may_move(self._starts, self._targets, labels, nodes, destinations, self._seen)
        movable &= ~self._terms.pinned[self._level.kinds[nodes]]
        if problem.costs is not None:
            movable &= np.isfinite(problem.costs[nodes, destinations])
        costs = np.where(movable, costs, np.inf)
        inward = destinations == district
        cheapest_first = np.argsort(costs, kind="stable")[: np.count_nonzero(np.isfinite(costs))]
        chosen = np.concatenate([cheapest_first[side[cheapest_first]][:OFFERS] for side in (inward, ~inward)])
        gains = np.where(inward, 1, -1) * problem.masses[nodes]
        # Each move costs a little, so that the fewest are made.
        return nodes[chosen], destinations[chosen], gains[chosen], np.maximum(costs[chosen], 0) + 1e-3

    def _may_move(self, node: int, destination: int) -> bool:
        return may_move(self._starts, self._targets, self.labels, node, destination, self._seen)

    def _trade(self, nodes: Ints, destinations: Ints) -> bool:
        """Make all these moves, or none if a district would come apart."""
        labels = self.labels
        before = labels[nodes]
        for node, origin, destination in zip(nodes, before, destinations, strict=True):
            if labels[node] != origin or not self._may_move(node, destination):
                labels[nodes] = before
                return False
            labels[node] = destination
        labels[nodes] = before
        _make_moves(self._level, self._terms, self._sums, labels, nodes.astype(np.int32), destinations.astype(np.int16))
        np.subtract.at(self.totals, before, self._problem.masses[nodes])
        np.add.at(self.totals, destinations, self._problem.masses[nodes])
        around = self._targets[self._arcs_of.take(nodes).members]
        self._cut = np.concatenate([self._cut, self._arcs_of.take(np.union1d(nodes, around)).members])
        return True


@compiled
def move_costs(level: Level, terms: Terms, sums: Sums, labels: Ints, nodes: Ints, destinations: Ints) -> Floats:
    costs = np.empty(len(nodes))
    for offer in range(len(nodes)):
        costs[offer] = move_cost(level, terms, sums, labels, nodes[offer], destinations[offer], TALLY_STIFFNESS)
    return costs


@compiled
def _make_moves(level: Level, terms: Terms, sums: Sums, labels: Ints, nodes: Ints, destinations: Ints) -> None:
    for offer in range(len(nodes)):
        move(level, terms, sums, labels, nodes[offer], destinations[offer])


@compiled
def _each_may_move(starts: Ints, targets: Ints, labels: Ints, nodes: Ints, destinations: Ints, seen: Ints) -> Bools:
    movable = np.empty(len(nodes), np.bool_)
    for offer in range(len(nodes)):
        movable[offer] = may_move(starts, targets, labels, nodes[offer], destinations[offer], seen)
    return movable


def _sets_with_sum(gains: Floats, costs: Floats, least: float, most: float) -> Iterator[Ints]:
    """Sets of up to four offers whose gains add up to between ``least`` and ``most``, cheapest first."""
    if most < 0:
        # Each pair is completed by the pair that only just reaches ``least``, so that must be the nearer bound.
        gains, least, most = -gains, -most, -least
    ascending = np.sort(gains)
    if ascending[-4:].clip(min=0).sum() < least or ascending[:4].clip(max=0).sum() > most:
        return  # Out of reach, as it is in most of the steps that prepare the trade.
    # Two blank offers make the smaller sets, and the empty one, pairs like any other.
    blank = len(gains)
    gains, costs = np.append(gains, [0, 0]), np.append(costs, [0, 0])
    one, other = np.triu_indices(len(gains), 1)
    order = np.argsort(gains[one] + gains[other], kind="stable")
    one, other = one[order], other[order]
    sums = gains[one] + gains[other]
    partners = np.minimum(np.searchsorted(sums, least - sums), len(sums) - 1)
    together = sums + sums[partners]
    fits = np.flatnonzero((together >= least) & (together <= most))
    sets = np.sort([one[fits], other[fits], one[partners[fits]], other[partners[fits]]], axis=0).T
    repeats = ((sets[:, 1:] == sets[:, :-1]) & (sets[:, 1:] < blank)).any(axis=1)
    sets = sets[~repeats]
    for chosen in sets[np.argsort(costs[sets].sum(axis=1), kind="stable")[:TRIALS]]:
        yield chosen[chosen < blank]
