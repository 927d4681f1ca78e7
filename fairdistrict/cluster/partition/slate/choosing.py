"""Chooses a slate from more maps than it has seats.

One seat at a time is emptied, and given to whichever map is cheapest at the prices that the other seats set. Since
prices rise steeply with losses, that lowers the worst chances first.
"""

import hashlib
from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.cluster.partition.slate.aims import Aim
from fairdistrict.cluster.partition.slate.prices import Losses, Prices, Tally
from fairdistrict.cluster.partition.slate.problem import Problem

COPY = 1.0
"""The cost of seating a map again, so that a different map wins if it is nearly as good."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A valid map, with all that is needed to compare it with others."""

    labels: Ints
    losses: Losses
    plain_cost: float
    node_cost: float
    fingerprint: bytes

    @classmethod
    def of(cls, problem: Problem, labels: Ints, plain_cost: float) -> "Candidate":
        grouping = labels
        if problem.interchangeable:
            grouping = np.unique(labels, return_index=True)[1].astype(np.int32)[labels]
        fingerprint = hashlib.sha256(grouping.tobytes()).digest()
        return cls(labels, Losses.of(problem, labels), plain_cost, problem.cost(labels), fingerprint)


class Seats:
    """The slate so far, and every different map that has been found for it."""

    def __init__(self, problem: Problem, aim: Aim, size: int) -> None:
        self._problem, self.size = problem, size
        self.tally = Tally(problem, aim, size)
        self.found: list[Candidate] = []
        self.seated: list[int] = []
        """Positions in ``found``."""
        self._positions: dict[bytes, int] = {}

    def __getitem__(self, seat: int) -> Candidate:
        return self.found[self.seated[seat]]

    @property
    def full(self) -> bool:
        return len(self.seated) == self.size

    def offer(self, candidate: Candidate, seat: int | None = None) -> None:
        """Give a map a free seat, or the given seat if it is the cheaper there. Either way it is remembered."""
        position = self._positions.setdefault(candidate.fingerprint, len(self.found))
        if position == len(self.found):
            self.found.append(candidate)
        if seat is not None:
            self._reseat(seat, np.array([self.seated[seat], position]))
        elif not self.full:
            self.seated.append(position)
            self.tally.add(candidate.losses)

    def prices_without(self, seat: int) -> Prices:
        self.tally.remove(self[seat].losses)
        prices = self.tally.prices()
        self.tally.add(self[seat].losses)
        return prices

    def choose(self, least_node_cost: float) -> None:
        """Fill the free seats, and then let every map compete for every seat."""
        eligible = np.flatnonzero(self._within_tolerance(least_node_cost))
        while not self.full:
            self.seated.append(self._cheapest(eligible))
            self.tally.add(self[-1].losses)
        for seat in range(self.size):
            self._reseat(seat, eligible)

    def _within_tolerance(self, least: float) -> Bools:
        tolerance = self._problem.cost_tolerance
        costs = np.array([candidate.node_cost for candidate in self.found])
        return costs <= (np.inf if tolerance is None else least * (1 + tolerance))

    def _reseat(self, seat: int, rivals: Ints) -> None:
        self.tally.remove(self[seat].losses)
        del self.seated[seat]
        self.seated.insert(seat, self._cheapest(rivals))
        self.tally.add(self[seat].losses)

    def _cheapest(self, rivals: Ints) -> int:
        prices = self.tally.prices()
        costs = [self.found[rival].plain_cost + prices.of(self.found[rival].losses) for rival in rivals]
        return int(rivals[np.argmin(costs + COPY * np.isin(rivals, self.seated))])
