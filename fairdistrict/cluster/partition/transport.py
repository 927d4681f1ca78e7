"""The least mean trip that any plan within the sites' capacities can have.

This is the transport linear program: points may be divided among sites, and zones need not be connected, so its
optimum is a lower bound for real maps. With 50,000 points and 60 sites it has three million variables, too many for a
general solver. But it has few sites, and the method of successive shortest paths can work on those alone.

Send everyone to their nearest site. Then, while a site is too full or too empty, pass people along the cheapest chain
of sites, where a step from one site to the next moves whichever of its people lose least by going. Each site carries a
price, raised as it fills, at which everyone is always at their cheapest site. That keeps the steps' costs from being
negative, so that Dijkstra's algorithm finds the chain, and it proves the result optimal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, vstack

from fairdistrict.cluster.arrays import Bools, Floats, Ints, compiled

DUST = 1e-11
"""Less than this share of all the people is an error of rounding."""
TIE = 1e-13
"""Chains whose costs differ by less than this share of the longest trip are equally cheap."""
MOST_VARIABLES = 150_000
"""A general solver takes a few seconds for a program of this size."""


@dataclass(frozen=True, eq=False)
class Transport:
    mean_trip: float
    labels: Ints
    """The site that has most of each point's people. Fewer points than there are sites are divided, as a rule."""
    prices: Floats
    """In the unit of the trips. Each point goes where trip + price is least."""


class NoTransportError(ValueError):
    """Even divided, the people cannot be shared out within the bounds.

    Either the ``crowded`` sites lack room for those who can go nowhere else, or too few people can reach the others.
    """

    def __init__(self, crowded: Bools) -> None:
        super().__init__("No assignment keeps every site within its bounds.")
        self.crowded = crowded


def least_transport(trips: Floats, people: Floats, low: Floats, high: Floats) -> Transport:
    """Solve the program for ``trips`` of shape (points, sites), infinite where a point may not go.

    Every point must be able to reach some site. Site i gets between ``low[i]`` and ``high[i]`` people.
    """
    count, k = trips.shape
    nearest = trips.argmin(axis=1)
    sent = np.zeros((count, k))
    sent[np.arange(count), nearest] = people
    load = sent.sum(axis=0)
    # One more node, the last, stands for all seats together. A site's `seated` people have gone on to it.
    seated = np.clip(load, low, high)
    surplus = np.append(load - seated, seated.sum() - load.sum())
    potentials, reached = np.zeros(k + 1), np.zeros(k + 1, bool)
    bounds = np.array([low, high], dtype=float)
    table = np.ascontiguousarray(trips, dtype=float)
    longest = table.max(where=np.isfinite(table), initial=0)
    if not _settle(table, sent, seated, bounds, surplus, potentials, reached, DUST * people.sum(), TIE * longest):
        raise NoTransportError(reached[:k])
    points, sites = np.nonzero(sent)
    mean_trip = float((sent[points, sites] * trips[points, sites]).sum() / people.sum())
    labels = np.where(people > 0, sent.argmax(axis=1), (trips - potentials[:k]).argmin(axis=1))
    return Transport(mean_trip, labels, potentials[k] - potentials[:k])


class Bounded(Protocol):
    """A value for each point, whose sum at each site must be within that site's bounds."""

    @property
    def values(self) -> Floats: ...
    @property
    def low(self) -> Floats: ...
    @property
    def high(self) -> Floats: ...


def within_tallies(
    trips: Floats, people: Floats, low: Floats, high: Floats, tallies: Sequence[Bounded]
) -> Transport | None:
    """The same program with further sums bounded, by a general solver. None if there are none, or it is too large."""
    point, site = np.nonzero(np.isfinite(trips))
    if not tallies or len(point) > MOST_VARIABLES:
        return None
    (count, k), variables = trips.shape, np.arange(len(point))
    sums, limits = [], []
    for values, least, most in [(people, low, high), *((each.values, each.low, each.high) for each in tallies)]:
        at_sites = coo_array((values[point], (site, variables)), (k, len(point))).tocsr()
        sums += [at_sites[np.isfinite(most)], -at_sites[np.isfinite(least)]]
        limits += [most[np.isfinite(most)], -least[np.isfinite(least)]]
    shares_of_points = coo_array((np.ones(len(point)), (point, variables)), (count, len(point)))
    costs = trips[point, site] * people[point] / people.mean()
    solved = linprog(costs, vstack(sums), np.concatenate(limits), shares_of_points, np.ones(count), method="highs-ds")
    if solved.status == 2:
        raise NoTransportError(np.ones(k, bool))
    if not solved.success:
        return None
    shares = np.zeros((count, k))
    shares[point, site] = solved.x
    return Transport(solved.fun / count, shares.argmax(axis=1), np.zeros(k))


@compiled
def _settle(
    trips: Floats,
    sent: Floats,
    seated: Floats,
    bounds: Floats,
    surplus: Floats,
    potentials: Floats,
    reached: Bools,
    dust: float,
    tie: float,
) -> bool:
    """Pass every surplus to a node with a shortfall. If one has nowhere to go, ``reached`` is how far it could get."""
    count, k = trips.shape
    seats = k
    members, sizes = np.empty((k, count), np.int32), np.zeros(k, np.int64)
    # The cost of the cheapest step between two nodes and, between sites, the point that would make it.
    steps, movers = np.full((k + 1, k + 1), np.inf), np.zeros((k, k), np.int64)
    for point in range(count):
        for site in range(k):
            if sent[point, site] > 0:
                _join(trips, point, site, members, sizes, steps, movers)
    came_from, chain_movers = np.empty(k + 1, np.int64), np.empty(k + 1, np.int64)
    for start in range(k + 1):
        while surplus[start] > dust:
            for site in range(k):
                steps[site, seats] = 0.0 if seated[site] < bounds[1, site] else np.inf
                steps[seats, site] = 0.0 if seated[site] > bounds[0, site] else np.inf
            end = _cheapest_chain(steps, start, surplus, potentials, came_from, reached, tie)
            if end < 0:
                return False

            # The chain can carry only as many people as its narrowest step.
            amount, to = min(surplus[start], -surplus[end]), end
            while to != start:
                origin = came_from[to]
                if to == seats:
                    amount = min(amount, bounds[1, origin] - seated[origin])
                elif origin == seats:
                    amount = min(amount, seated[to] - bounds[0, to])
                else:
                    chain_movers[to] = movers[origin, to]
                    amount = min(amount, sent[chain_movers[to], origin])
                to = origin

            surplus[start] -= amount
            surplus[end] += amount
            to = end
            while to != start:
                origin = came_from[to]
                if to == seats:
                    seated[origin] += amount
                elif origin == seats:
                    seated[to] -= amount
                else:
                    point = chain_movers[to]
                    if sent[point, to] == 0:
                        _join(trips, point, to, members, sizes, steps, movers)
                    sent[point, to] += amount
                    sent[point, origin] -= amount
                    if sent[point, origin] <= dust / count:
                        sent[point, origin] = 0.0
                        _leave(trips, point, origin, members, sizes, steps, movers)
                to = origin
    return True


@compiled
def _cheapest_chain(
    steps: Floats, start: int, surplus: Floats, potentials: Floats, came_from: Ints, reached: Bools, tie: float
) -> int:
    """Dijkstra's algorithm from ``start`` to the nearest node with a shortfall, or -1. It updates the potentials."""
    nodes = len(steps)
    cost = np.full(nodes, np.inf)
    for node in range(nodes):
        reached[node] = False
    cost[start], here = 0.0, start
    while surplus[here] >= 0:
        reached[here] = True
        closest, least = -1, np.inf
        for node in range(nodes):
            if not reached[node]:
                by_here = cost[here] + steps[here, node] + potentials[here] - potentials[node]
                # A longer chain must be truly cheaper. One that only rounding favors could carry a sliver forever.
                if by_here < cost[node] - tie:
                    cost[node], came_from[node] = by_here, here
                if cost[node] < least:
                    closest, least = node, cost[node]
        if closest < 0:
            return -1
        here = closest
    for node in range(nodes):
        potentials[node] += min(cost[node], cost[here])
    return here


@compiled
def _join(trips: Floats, point: int, site: int, members: Ints, sizes: Ints, steps: Floats, movers: Ints) -> None:
    members[site, sizes[site]] = point
    sizes[site] += 1
    for other in range(trips.shape[1]):
        if trips[point, other] - trips[point, site] < steps[site, other]:
            steps[site, other], movers[site, other] = trips[point, other] - trips[point, site], point


@compiled
def _leave(trips: Floats, point: int, site: int, members: Ints, sizes: Ints, steps: Floats, movers: Ints) -> None:
    sizes[site] -= 1
    for slot in range(sizes[site]):
        if members[site, slot] == point:
            members[site, slot] = members[site, sizes[site]]
    # Only the steps that this point would have made need a new mover.
    for other in range(trips.shape[1]):
        if movers[site, other] == point:
            steps[site, other] = np.inf
            for slot in range(sizes[site]):
                member = members[site, slot]
                if trips[member, other] - trips[member, site] < steps[site, other]:
                    steps[site, other], movers[site, other] = trips[member, other] - trips[member, site], member
