"""Chooses a slate from more maps than it has places.

One place at a time is emptied, and given to whichever map is cheapest at the prices that the other places set. Since
prices rise steeply with losses, that lowers the worst chances first.
"""

import hashlib
from collections import Counter
from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.partition.slate.prices import Aim, LossCounts, Losses, Prices
from fairdistrict.cluster.partition.slate.problem import Problem

REPEAT, COPY = 0.2, 1.0
"""The cost, for each district, of choosing a second version of a map, and the further cost of an exact copy."""
FURTHER_COPY = 0.01
"""Each copy after the first costs this much more than the last, so that maps about as good get about as many places."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A valid map, with all that is needed to compare it with others."""

    labels: Ints
    losses: Losses
    plain_cost: float
    node_cost: float
    fingerprint: bytes
    cuts: tuple[int, ...]
    """In each layer."""
    family: int
    """Is shared by a fresh map and all its revisions."""

    @classmethod
    def of(cls, problem: Problem, labels: Ints, plain_cost: float, family: int) -> "Candidate":
        grouping = labels
        if problem.interchangeable:
            grouping = np.unique(labels, return_index=True)[1].astype(np.int32)[labels]
        fingerprint = hashlib.sha256(grouping.tobytes()).digest()
        cuts = tuple(int(layer.cuts(labels).sum()) for layer in problem.layers)
        return cls(labels, Losses.of(problem, labels), plain_cost, problem.cost(labels), fingerprint, cuts, family)

    def is_within(self, max_cuts: list[int | None]) -> bool:
        return all(limit is None or cuts <= limit for cuts, limit in zip(self.cuts, max_cuts, strict=True))


def within_tolerance(problem: Problem, candidates: list[Candidate]) -> Ints:
    """The positions of the maps whose nodes' costs are near enough to the least among them."""
    costs = np.array([candidate.node_cost for candidate in candidates])
    if problem.cost_tolerance is None:
        return np.arange(len(costs))
    return np.flatnonzero(costs <= costs.min() * (1 + problem.cost_tolerance))


def copies_last(candidates: list[Candidate]) -> list[Candidate]:
    """In an order in which whoever steps through a slate sees every different map before any comes again."""
    times_seen: Counter[bytes] = Counter()
    turns = []
    for candidate in candidates:
        turns.append(times_seen[candidate.fingerprint])
        times_seen[candidate.fingerprint] += 1
    return [candidates[place] for place in np.argsort(turns, kind="stable")]


class Selection:
    """The slate so far, and every different map that has been found for it."""

    def __init__(self, problem: Problem, aim: Aim, size: int) -> None:
        self._problem, self._aim, self.size = problem, aim, size
        self.losses = LossCounts(problem, aim, size)
        self.found: list[Candidate] = []
        self.chosen: list[int] = []
        """Positions in ``found``."""
        self._positions: dict[bytes, int] = {}

    def __getitem__(self, place: int) -> Candidate:
        return self.found[self.chosen[place]]

    @property
    def full(self) -> bool:
        return len(self.chosen) == self.size

    def remember(self, candidate: Candidate) -> int:
        """Let a map compete from now on, and return its position."""
        position = self._positions.setdefault(candidate.fingerprint, len(self.found))
        if position == len(self.found):
            self.found.append(candidate)
        return position

    def with_rivals(self, rivals: list[Candidate]) -> "Selection":
        """The slate that would be chosen if these maps competed too."""
        selection = Selection(self._problem, self._aim, self.size)
        for place in range(self.size):
            selection.offer(self[place])
        for rival in rivals:
            selection.remember(rival)
        selection.choose()
        return selection

    def offer(self, candidate: Candidate, place: int | None = None) -> None:
        """Give a map a free place, or the given place if it is the cheaper there. Either way it is remembered."""
        position = self.remember(candidate)
        if place is not None:
            self._refill(place, np.array([self.chosen[place], position]))
        elif not self.full:
            self.chosen.append(position)
            self.losses.add(candidate.losses)

    def prices_without(self, place: int) -> Prices:
        self.losses.remove(self[place].losses)
        prices = self.losses.prices(damped=True)
        self.losses.add(self[place].losses)
        return prices

    def choose(self) -> None:
        """Fill the free places, and then let every map compete for every place."""
        eligible = within_tolerance(self._problem, self.found)
        while not self.full:
            self.chosen.append(self._cheapest(eligible))
            self.losses.add(self[-1].losses)
        for place in range(self.size):
            self._refill(place, eligible)

    def _refill(self, place: int, rivals: Ints) -> None:
        self.losses.remove(self[place].losses)
        del self.chosen[place]
        self.chosen.insert(place, self._cheapest(rivals))
        self.losses.add(self[place].losses)

    def _cheapest(self, rivals: Ints) -> int:
        prices = self.losses.prices(damped=False)
        copies, families = Counter(self.chosen), {self.found[position].family for position in self.chosen}

        def cost(position: int) -> float:
            rival = self.found[position]
            repeating = REPEAT * (rival.family in families)
            if position in copies:
                repeating += COPY + FURTHER_COPY * (copies[position] - 1)
            return rival.plain_cost + prices.of(rival.losses) + repeating * self._problem.k

        return min(rivals.tolist(), key=cost)
