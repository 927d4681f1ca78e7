"""The search for a slate, from start to finish.

Fresh maps are made until every seat is filled, each at the prices that the maps before it set. The first of them knew
little of the others, so each map is then revised at the prices that all the others set, for a few rounds. After each
round, all the maps ever found compete for the seats.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.slate.aims import Aim
from fairdistrict.cluster.partition.slate.choosing import Candidate, Seats, within_tolerance
from fairdistrict.cluster.partition.slate.objective import Objective
from fairdistrict.cluster.partition.slate.one_map import Check, fresh_map, revised_map
from fairdistrict.cluster.partition.slate.problem import Problem
from fairdistrict.cluster.partition.slate.workers import Workers
from fairdistrict.progress import report

ROUNDS = 2
MOST_SEATS = 200
"""A larger slate is made in parts, so that time and memory grow only in proportion. No chance in it is worse than the
worst in any part."""
PATIENCE = 400_000
"""The search gives up when it has made maps of this many nodes in all, and none was valid."""
LEAST_NODES_A_DISTRICT = 200
"""A smaller district takes about as long to make, and so uses up as much of that patience."""
FEWEST_ATTEMPTS, MOST_ATTEMPTS = 4, 64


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
    if problem.k == 1:
        only_map = np.zeros(problem.size, np.int16)
        if not problem.is_valid(only_map):
            raise NoValidMap(only_map)
        if on_map:
            on_map(only_map)
        return np.tile(only_map, (count, 1))
    if not aim.split:  # Communities that count for nothing would only hinder the coarsening.
        problem = replace(problem, communities=Groups.from_lists([]))
    return _Search(problem, count, aim, on_map).run()


@dataclass(frozen=True, eq=False)
class _Outcome:
    labels: Ints
    candidate: Candidate | None
    """None if the map is not valid."""
    seat: int | None
    """The seat whose map was revised, or None for a fresh map."""


Job = Callable[[], _Outcome]


class _Search:
    def __init__(self, problem: Problem, count: int, aim: Aim, on_map: Callable[[Ints], None] | None) -> None:
        self._problem, self._count, self._aim, self._on_map = problem, count, aim, on_map
        self._workers: Workers[_Outcome] = Workers(self._report)
        self._objective = Objective(problem, aim)
        self._jobs_planned = self._steps_done = 0
        self._closest: Ints | None = None
        self._least_excess = np.inf

    def run(self) -> Ints:
        slate: list[Candidate] = []
        with self._workers:
            for part in np.array_split(np.arange(self._count), math.ceil(self._count / MOST_SEATS)):
                seats = Seats(self._problem, self._aim, len(part))
                self._fill(seats, slate)
                for _ in range(ROUNDS):
                    self._work(seats, self._revisions(seats))
                    seats.choose()
                slate += [seats[seat] for seat in range(seats.size)]
        # A later part may have found a map so cheap that it rules out some of an earlier one's.
        eligible = [slate[place].labels for place in within_tolerance(self._problem, slate)]
        return np.array([eligible[place % len(eligible)] for place in range(self._count)], np.int16)

    def _fill(self, seats: Seats, earlier: list[Candidate]) -> None:
        """Give every seat a fresh map, or a copy if valid maps are too rare for that."""
        attempts = FEWEST_ATTEMPTS
        if not self._problem.plainly_impossible:
            effort = max(self._problem.size, LEAST_NODES_A_DISTRICT * self._problem.k)
            attempts = min(max(PATIENCE // effort, FEWEST_ATTEMPTS), MOST_ATTEMPTS)
        self._work(seats, self._fresh_maps(seats, attempts))
        if not seats.found and not earlier:
            assert self._closest is not None
            raise NoValidMap(self._closest)
        self._work(seats, self._fresh_maps(seats, 3 * seats.size))
        if not seats.found:
            seats.offer(earlier[0])
        self._steps_done += seats.size - len(seats.seated)
        seats.choose()

    def _fresh_maps(self, seats: Seats, attempts: int) -> Iterator[Job]:
        for _ in range(attempts):
            if seats.full:
                return
            yield self._job(partial(fresh_map, self._objective, seats.tally.prices(damped=True)))

    def _revisions(self, seats: Seats) -> Iterator[Job]:
        for seat in range(seats.size):
            revise = partial(revised_map, seats[seat].labels, self._objective, seats.prices_without(seat))
            yield self._job(revise, seat, seats[seat].family)

    def _job(self, make: Callable[[np.random.Generator, Check], Ints], seat: int | None = None, family: int = 0) -> Job:
        """Jobs are numbered as they are planned, and each one's number is the seed of all its random choices."""
        self._jobs_planned += 1
        number = self._jobs_planned

        def job() -> _Outcome:
            labels = make(np.random.default_rng(number), self._workers.check)
            if not self._problem.is_valid(labels):
                return _Outcome(labels, None, seat)
            candidate = Candidate.of(self._problem, labels, self._objective.plain_cost(labels), family or number)
            return _Outcome(labels, candidate, seat)

        return job

    def _work(self, seats: Seats, jobs: Iterator[Job]) -> None:
        for outcome in self._workers.results(jobs):
            is_fresh = outcome.seat is None
            self._steps_done += not is_fresh or (outcome.candidate is not None and not seats.full)
            if outcome.candidate:
                seats.offer(outcome.candidate, outcome.seat)
                if self._on_map and is_fresh:
                    self._on_map(outcome.labels)
            elif self._problem.excess(outcome.labels) < self._least_excess:
                self._closest, self._least_excess = outcome.labels, self._problem.excess(outcome.labels)

    def _report(self) -> None:
        report("Searching for maps", self._steps_done / (self._count * (1 + ROUNDS)))
