"""The search for a slate, from start to finish.

Fresh maps are made until every seat is filled, each at the prices that the maps before it set. The first of them knew
little of the others, so each map is then revised at the prices that all the others set, for a few rounds. After each
round, all the maps ever found compete for the seats.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.partition.slate.aims import Aim
from fairdistrict.cluster.partition.slate.choosing import Candidate, Seats
from fairdistrict.cluster.partition.slate.one_map import Mapmaker
from fairdistrict.cluster.partition.slate.prices import Prices
from fairdistrict.cluster.partition.slate.problem import Problem
from fairdistrict.cluster.partition.slate.workers import Workers
from fairdistrict.progress import report

ROUNDS = 2
PATIENCE = 16
"""After this many fresh maps without a valid one, the search gives up."""


class NoValidMap(Exception):
    """The search found no valid map. ``closest`` is the connected map that came nearest to the bounds."""

    def __init__(self, closest: Ints) -> None:
        super().__init__("No valid map was found.")
        self.closest = closest


def find_maps(problem: Problem, count: int, aim: Aim, on_map: Callable[[Ints], None] | None = None) -> Ints:
    """A slate of valid maps, chosen together so that nobody loses in many of them.

    Parameters
    ----------
    problem : Problem
    count : int
        How many maps. Some may be copies.
    aim : Aim
        What to protect: usually one of ``AIMS``.
    on_map : function, optional
        Is given the labels of each fresh valid map, on the calling thread. Not all of these end up on the slate.

    Returns
    -------
    array of int16, of shape (count, nodes)
        The same on any number of cores.

    Raises
    ------
    NoValidMap
    """
    return _Search(problem, count, aim, on_map).run()


@dataclass(frozen=True, eq=False)
class _Outcome:
    labels: Ints
    candidate: Candidate | None
    """None if the map is not valid."""
    seat: int | None
    """The seat whose map was revised, or None for a fresh map."""


class _Search:
    def __init__(self, problem: Problem, count: int, aim: Aim, on_map: Callable[[Ints], None] | None) -> None:
        self._problem, self._on_map = problem, on_map
        self._workers: Workers[_Outcome] = Workers(self._report)
        self._maker = Mapmaker(problem, aim, self._workers.check)
        self._seats = Seats(problem, aim, count)
        self._jobs_planned = self._jobs_done = 0

    def run(self) -> Ints:
        seats = self._seats
        with self._workers as workers:
            closest = None
            for outcome in workers.results(self._fresh_jobs()):
                self._take(outcome)
                if closest is None or self._problem.excess(outcome.labels) < self._problem.excess(closest):
                    closest = outcome.labels
            if not seats.found:
                raise NoValidMap(closest)
            seats.choose(min(candidate.node_cost for candidate in seats.found))
            for _ in range(ROUNDS):
                for outcome in workers.results(self._revisions()):
                    self._take(outcome)
                seats.choose(min(candidate.node_cost for candidate in seats.found))
        return np.array([seats[seat].labels for seat in range(seats.size)], np.int16)

    def _fresh_jobs(self) -> Iterator[Callable[[], _Outcome]]:
        seats = self._seats
        for attempt in range(3 * seats.size + PATIENCE):
            if seats.full or (attempt >= PATIENCE and not seats.found):
                return
            yield self._job(None, seats.tally.prices())

    def _revisions(self) -> Iterator[Callable[[], _Outcome]]:
        for seat in range(self._seats.size):
            yield self._job(seat, self._seats.prices_without(seat))

    def _job(self, seat: int | None, prices: Prices) -> Callable[[], _Outcome]:
        self._jobs_planned += 1
        generator = np.random.default_rng(self._jobs_planned)
        make = self._maker.fresh if seat is None else partial(self._maker.revised, self._seats[seat].labels)

        def job() -> _Outcome:
            labels = make(prices, generator)
            if not self._problem.is_valid(labels):
                return _Outcome(labels, None, seat)
            return _Outcome(labels, Candidate.of(self._problem, labels, self._maker.plain_cost(labels)), seat)

        return job

    def _take(self, outcome: _Outcome) -> None:
        self._jobs_done += 1
        if outcome.candidate:
            self._seats.offer(outcome.candidate, outcome.seat)
            if self._on_map and outcome.seat is None:
                self._on_map(outcome.labels)

    def _report(self) -> None:
        report("Searching for maps", self._jobs_done / (self._seats.size * (1 + ROUNDS)))
