"""The search for a slate, from start to finish.

Fresh maps are made until every seat is filled, each at the prices that the maps before it set. The first of them knew
little of the others, so each map is then revised at the prices that all the others set, for a few rounds. After each
round, all the maps ever found compete for the selection.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.partition.slate.choosing import Candidate, Selection, within_tolerance
from fairdistrict.cluster.partition.slate.objective import Objective
from fairdistrict.cluster.partition.slate.one_map import Check, fresh_map, revised_map
from fairdistrict.cluster.partition.slate.prices import Aim
from fairdistrict.cluster.partition.slate.problem import Problem
from fairdistrict.cluster.partition.slate.workers import Workers
from fairdistrict.progress import report

ROUNDS = 2
LARGEST_PART = 200
"""A larger slate is made in parts, so that time and memory grow only in proportion. No chance in it is worse than the
worst in any part."""
PATIENCE = 400_000
"""The search gives up when it has made maps of this many nodes in all, and none was valid."""
LEAST_NODES_A_DISTRICT = 200
"""A smaller district takes about as long to make, and so uses up as much of that patience."""
FEWEST_ATTEMPTS, MOST_ATTEMPTS = 4, 64


class NoValidMap(Exception):
    """The search found no valid map. ``closest`` is the connected map that came nearest to keeping every limit."""

    def __init__(self, closest: Ints) -> None:
        super().__init__("No valid map was found.")
        self.closest = closest


@dataclass(frozen=True)
class SlackGain:
    """What a limit of ``max_cuts`` would allow, among the valid maps that the search saw anyway."""

    max_cuts: int
    different_maps: int
    worst_chance: float
    """Of being split, among the layer's communities that fit in a district, on a slate chosen from those maps."""


@dataclass(frozen=True, eq=False)
class FoundMaps:
    maps: Ints
    """Of int16 and shape (count, nodes). They are the same on any number of cores."""
    max_cuts: tuple[int | None, ...]
    """Each layer's limit on cuts: as it was given, or as it was worked out for ``fewest``."""
    slack_gains: tuple[tuple[SlackGain, ...], ...]
    """For each layer with ``fewest``: its limit, and then the next few at which more maps were seen."""


def find_maps(problem: Problem, count: int, aim: Aim, on_map: Callable[[Ints], None] | None = None) -> FoundMaps:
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
        maps = np.tile(only_map, (count, 1))
    else:
        # Communities that count for nothing would only hinder the coarsening.
        layers = tuple(layer for layer in problem.layers if aim.split or layer.is_limited)
        maps = _Search(replace(problem, layers=layers), count, aim, on_map).run()
    max_cuts = tuple(
        max(int(layer.cuts(labels).sum()) for labels in maps) if layer.fewest else layer.max_cuts
        for layer in problem.layers
    )
    return FoundMaps(maps, max_cuts, ((),) * len(max_cuts))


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
        self._least_distance = (np.inf, np.inf)

    def run(self) -> Ints:
        slate: list[Candidate] = []
        with self._workers:
            for part in np.array_split(np.arange(self._count), math.ceil(self._count / LARGEST_PART)):
                selection = Selection(self._problem, self._aim, len(part))
                self._fill(selection, slate)
                for _ in range(ROUNDS):
                    self._work(selection, self._revisions(selection))
                    selection.choose()
                slate += [selection[seat] for seat in range(selection.size)]
        # A later part may have found a map so cheap that it rules out some of an earlier one's.
        eligible = [slate[place].labels for place in within_tolerance(self._problem, slate)]
        return np.array([eligible[place % len(eligible)] for place in range(self._count)], np.int16)

    def _fill(self, selection: Selection, earlier: list[Candidate]) -> None:
        """Give every seat a fresh map, or a copy if valid maps are too rare for that."""
        attempts = FEWEST_ATTEMPTS
        if not self._problem.plainly_impossible:
            effort = max(self._problem.size, LEAST_NODES_A_DISTRICT * self._problem.k)
            attempts = min(max(PATIENCE // effort, FEWEST_ATTEMPTS), MOST_ATTEMPTS)
        self._work(selection, self._fresh_maps(selection, attempts))
        if not selection.found and not earlier:
            assert self._closest is not None
            raise NoValidMap(self._closest)
        self._work(selection, self._fresh_maps(selection, 3 * selection.size))
        if not selection.found:
            selection.offer(earlier[0])
        self._steps_done += selection.size - len(selection.seated)
        selection.choose()

    def _fresh_maps(self, selection: Selection, attempts: int) -> Iterator[Job]:
        for _ in range(attempts):
            if selection.full:
                return
            yield self._job(partial(fresh_map, self._objective, selection.losses.prices(damped=True)))

    def _revisions(self, selection: Selection) -> Iterator[Job]:
        for seat in range(selection.size):
            revise = partial(revised_map, selection[seat].labels, self._objective, selection.prices_without(seat))
            yield self._job(revise, seat, selection[seat].family)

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

    def _work(self, selection: Selection, jobs: Iterator[Job]) -> None:
        for outcome in self._workers.results(jobs):
            is_fresh = outcome.seat is None
            self._steps_done += not is_fresh or (outcome.candidate is not None and not selection.full)
            if outcome.candidate:
                selection.offer(outcome.candidate, outcome.seat)
                if self._on_map and is_fresh:
                    self._on_map(outcome.labels)
            elif (distance := self._problem.distance(outcome.labels)) < self._least_distance:
                self._closest, self._least_distance = outcome.labels, distance

    def _report(self) -> None:
        report("Searching for maps", self._steps_done / (self._count * (1 + ROUNDS)))
