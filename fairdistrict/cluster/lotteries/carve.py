"""``carve``: the lottery of Brubach et al. (2020).

In random order, each center takes every point still free within its classic radius plus an exponential extra. An
exponential has no memory: a circle that has reached one of two neighbors is likely to reach the other too, however
far it has come. That is the guarantee.

The chances are exact. Give each center a uniform time from 0 to 1 for its turn. At time t, no other center j has yet
touched a set of points with probability Π_j (1 − t·touch_j), a polynomial that Gauss-Legendre quadrature integrates.
"""

from functools import cache

import numpy as np
from scipy.special import roots_sh_legendre

from fairdistrict.cluster.arrays import Floats, Ints, compiled
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries.lottery import NEGLIGIBLE, Lottery

MOST_NODES = 128


class Carve(Lottery):
    """The lottery of growing circles. A ticket's two numbers for a center set its turn and its extra radius."""

    summary = "Circles grow by random amounts, in random order"

    def circles(self, tickets: Floats) -> tuple[Ints, Floats]:
        """For each ticket, the centers in the order of their turns, and each center's radius."""
        order = np.argsort(tickets[..., 0], axis=-1, kind="stable")
        return order, self.classic.radii - self.delta * np.log(tickets[..., 1])

    def _assign(self, distances: Floats, tickets: Floats, classic_labels: Ints) -> Ints:
        # A point's own circle always holds it, so only rounding could leave it with the starting value.
        plans = np.tile(classic_labels.astype(np.int16), (len(tickets), 1))
        _first_circle(distances, distances.min(axis=0), *self.circles(tickets), plans)
        return plans

    def _reach(self, distances: Floats) -> Floats:
        """The chance that each circle holds each point."""
        with np.errstate(over="ignore"):
            return np.exp(np.minimum(self.classic.radii - distances, 0) / self.delta)

    def _chances(self, distances: Floats) -> Floats:
        reach = self._reach(distances)
        chances = np.zeros_like(reach)
        _first_to_reach(reach, *_quadrature(), chances)
        return chances

    def _split(self, distances: Floats, groups: Groups) -> Floats:
        return _first_touch_splits(self._reach(distances), groups.starts, groups.members, *_quadrature())

    def _decisive(self, distances: Floats) -> Ints:
        # A circle touches the rows if it holds the nearest, and holds them all if it holds the farthest.
        return np.union1d(distances.argmin(axis=0), distances.argmax(axis=0))


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """Gauss-Legendre rules on [0, 1]: row m holds the nodes, or the weights, of the rule with m nodes."""
    nodes, weights = np.zeros((2, MOST_NODES + 1, MOST_NODES))
    for count in range(1, MOST_NODES + 1):
        nodes[count, :count], weights[count, :count] = roots_sh_legendre(count)
    return nodes, weights


@compiled
def _first_circle(distances: Floats, closest: Floats, orders: Ints, radii: Floats, plans: Ints) -> None:
    """Give each point to the first circle that holds it. Circles too small for the ``closest`` point are skipped."""
    in_play = np.empty(len(closest), np.int64)
    for plan in range(len(plans)):
        count = 0
        for center in orders[plan]:
            if closest[center] <= radii[plan, center]:
                in_play[count] = center
                count += 1
        for point in range(len(distances)):
            for turn in range(count):
                if distances[point, in_play[turn]] <= radii[plan, in_play[turn]]:
                    plans[plan, point] = in_play[turn]
                    break


@compiled
def _none_earlier(touch: Floats, nodes: Floats, weights: Floats, products: Floats) -> int:
    """Fill ``products`` with weight × Π_j (1 − t·touch_j) at each node t, and return the number of nodes.

    Half as many nodes as centers is exact. The product falls no faster than exp(−t·Σ touch), so a number of
    nodes that grows as the root of that sum stays within 1e-10 of it.
    """
    count, total = 0, 0.0
    for chance in touch:
        count += chance > NEGLIGIBLE
        total += chance
    rule = min(count // 2 + 1, int(5 + 2.5 * np.sqrt(total)), MOST_NODES)
    for node in range(rule):
        products[node] = weights[rule, node]
    for chance in touch:
        if chance > NEGLIGIBLE:
            for node in range(rule):
                products[node] *= 1 - nodes[rule, node] * chance
    return rule


@compiled
def _first_to_reach(reach: Floats, nodes: Floats, weights: Floats, chances: Floats) -> None:
    """Fill in each point's chance that each circle holds it, and no earlier circle does."""
    products = np.empty(MOST_NODES)
    for point in range(len(reach)):
        rule = _none_earlier(reach[point], nodes, weights, products)
        for center in range(reach.shape[1]):
            chance = reach[point, center]
            if chance > NEGLIGIBLE:
                for node in range(rule):  # The division takes this center's own factor out of the product.
                    chances[point, center] += chance * products[node] / (1 - nodes[rule, node] * chance)


@compiled
def _first_touch_splits(reach: Floats, starts: Ints, members: Ints, nodes: Floats, weights: Floats) -> Floats:
    """The first circle to touch a group decides its fate: it is split unless that circle holds all of it."""
    k = reach.shape[1]
    probability = np.zeros(len(starts) - 1)
    hold, touch, products = np.empty(k), np.empty(k), np.empty(MOST_NODES)
    for group in range(len(probability)):
        hold[:] = 1.0
        touch[:] = 0.0
        for entry in range(starts[group], starts[group + 1]):
            row = reach[members[entry]]
            for center in range(k):
                hold[center] = min(hold[center], row[center])
                touch[center] = max(touch[center], row[center])
        rule = _none_earlier(touch, nodes, weights, products)
        for center in range(k):
            if touch[center] > NEGLIGIBLE and touch[center] > hold[center]:
                first = 0.0
                for node in range(rule):
                    first += products[node] / (1 - nodes[rule, node] * touch[center])
                probability[group] += (touch[center] - hold[center]) * first
    return probability
