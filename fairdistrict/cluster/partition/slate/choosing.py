"""Chooses a slate from more maps than it has seats.

One seat at a time is emptied, and given to whichever map is cheapest at the prices that the other seats set. Since
prices rise steeply with losses, that lowers the worst chances first.
"""

import hashlib
from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.partition.slate.prices import Aim, LossCounts, Losses, Prices
from fairdistrict.cluster.partition.slate.problem import Problem

REPEAT = 0.2
"""The cost, for each district, of seating a second version of a map. A copy costs twice that."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A valid map, with all that is needed to compare it with others."""

    labels: Ints
    losses: Losses
    plain_cost: float
    node_cost: float
    fingerprint: bytes
    family: int
    """Is shared by a fresh map and all its revisions."""

    @classmethod
    def of(cls, problem: Problem, labels: Ints, plain_cost: float, family: int) -> "Candidate":
        grouping = labels
        if problem.interchangeable:
            grouping = np.unique(labels, return_index=True)[1].astype(np.int32)[labels]
        fingerprint = hashlib.sha256(grouping.tobytes()).digest()
        return cls(labels, Losses.of(problem, labels), plain_cost, problem.cost(labels), fingerprint, family)


def within_tolerance(problem: Problem, candidates: list[Candidate]) -> Ints:
    """The positions of the maps whose nodes' costs are near enough to the least among them."""
    costs = np.array([candidate.node_cost for candidate in candidates])
    if problem.cost_tolerance is None:
        return np.arange(len(costs))
    return np.flatnonzero(costs <= costs.min() * (1 + problem.cost_tolerance))


class Selection:
    """The slate so far, and every different map that has been found for it."""

    def __init__(self, problem: Problem, aim: Aim, size: int) -> None:
        self._problem, self.size = problem, size
        self.losses = LossCounts(problem, aim, size)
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
            self.losses.add(candidate.losses)

    def prices_without(self, seat: int) -> Prices:
        self.losses.remove(self[seat].losses)
        prices = self.losses.prices(damped=True)
        self.losses.add(self[seat].losses)
        return prices

    def choose(self) -> None:
        """Fill the free seats, and then let every map compete for every seat."""
        eligible = within_tolerance(self._problem, self.found)
        while not self.full:
            self.seated.append(self._cheapest(eligible))
            self.losses.add(self[-1].losses)
        for seat in range(self.size):
            self._reseat(seat, eligible)

    def _reseat(self, seat: int, rivals: Ints) -> None:
        self.losses.remove(self[seat].losses)
        del self.seated[seat]
        self.seated.insert(seat, self._cheapest(rivals))
        self.losses.add(self[seat].losses)

    def _cheapest(self, rivals: Ints) -> int:
        prices = self.losses.prices(damped=False)
        copies, families = set(self.seated), {self.found[position].family for position in self.seated}

        def cost(position: int) -> float:
            rival = self.found[position]
            repeats = (position in copies) + (rival.family in families)
            return rival.plain_cost + prices.of(rival.losses) + repeats * REPEAT * self._problem.k

        return min(rivals.tolist(), key=cost)
