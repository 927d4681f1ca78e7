"""The search for a slate, from start to finish.

Where a layer asks for the fewest cuts, scouts first find out how few there can be. Then fresh maps are made until the
slate is full, each at the prices that the maps before it set. The first of them knew little of the others, so each map
is then revised at the prices that all the others set, for a few rounds. After each round, all the maps ever found
compete for the places.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.slate.choosing import Candidate, Selection, copies_last, within_tolerance
from fairdistrict.cluster.partition.slate.fines import Fines
from fairdistrict.cluster.partition.slate.limits import Layer
from fairdistrict.cluster.partition.slate.one_map import Made, Mapmaker, Order
from fairdistrict.cluster.partition.slate.prices import Aim, LossCounts, Prices
from fairdistrict.cluster.partition.slate.problem import Problem
from fairdistrict.cluster.partition.slate.workers import Workers
from fairdistrict.progress import report

ROUNDS = 2
LARGEST_PART = 200
"""A larger slate is made in parts, so that time and memory grow only in proportion. No chance in it is worse than the
worst in any part."""
SCOUTS = 20
"""How many maps are made to find a layer's fewest cuts, unless one meets the bound."""
MORE_SLACK = (1, 2, 4)
"""A few maps are made with each of these many cuts more than the fewest, to show what they would buy."""
PARALLEL_NODES = 80
"""On a smaller graph, threads would spend more time waiting for each other than working."""
PATIENCE = 400_000
"""The search gives up when it has made maps of this many nodes in all, and none was valid."""
LEAST_NODES_A_DISTRICT = 200
"""A smaller district takes about as long to make, and so uses up as much of that patience."""
FEWEST_ATTEMPTS, MOST_ATTEMPTS = 6, 64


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
        max_cuts = tuple(layer.slack if layer.fewest else layer.max_cuts for layer in problem.layers)
        return FoundMaps(np.tile(only_map, (count, 1)), max_cuts, ((),) * len(max_cuts))
    if problem.today is not None:
        aim = aim.near_today(has_allowance=problem.max_moved is not None)
    if not aim.split and problem.layers and not problem.layers[-1].is_limited:
        # Communities that count for nothing would only hinder the coarsening.
        nothing = Layer(Groups.from_lists([]))
        problem = replace(problem, layers=(*problem.layers[:-1], nothing))
    return _Search(problem, count, aim, on_map).run()


@dataclass(frozen=True, eq=False)
class _Outcome:
    made: Made
    candidate: Candidate | None
    """None if the map is not valid."""
    place: int | None
    """The place on the slate whose map was revised, or None for a fresh map."""


Job = Callable[[], _Outcome]


class _Search:
    _maker: Mapmaker
    _fines: Fines

    def __init__(self, problem: Problem, count: int, aim: Aim, on_map: Callable[[Ints], None] | None) -> None:
        self._asked, self._count, self._aim, self._on_map = problem, count, aim, on_map
        self._workers: Workers[_Outcome] = Workers(self._report, in_parallel=problem.size >= PARALLEL_NODES)
        self._fewest = [number for number, layer in enumerate(problem.layers) if layer.fewest]
        self._max_cuts = [layer.max_cuts for layer in problem.layers]
        self._jobs_planned = self._steps_done = self._failures = self._successes = 0
        self._shown = 0.0
        self._closest: Made | None = None
        self._seen: list[Candidate] = []
        """Every map that keeps the limits that were asked for. It may have more cuts than those worked out."""
        self._parents: list[Candidate] = []
        """Those of them that keep the present limits."""

    def run(self) -> FoundMaps:
        with self._workers:
            for number in self._fewest:
                self._scout(number)
            self._pose()
            slate: list[Candidate] = []
            for part in np.array_split(np.arange(self._count), math.ceil(self._count / LARGEST_PART)):
                selection = self._filled(len(part), may_tighten=len(self._fewest) == 1 and not slate)
                for round_ in range(ROUNDS):
                    self._work(self._revisions(selection, keep_clusters=round_ > 0), selection)
                    selection.choose()
                slate += [selection[place] for place in range(selection.size)]
            gains = tuple(self._slack_gains(number, selection) for number in range(len(self._max_cuts)))
        # A later part may have found a map so cheap that it rules out some of an earlier one's.
        eligible = copies_last([slate[place] for place in within_tolerance(self._asked, slate)])
        maps = np.array([eligible[place % len(eligible)].labels for place in range(self._count)], np.int16)
        return FoundMaps(maps, tuple(self._max_cuts), gains)

    def _pose(self, scouted: int | None = None, max_cuts: list[int | None] | None = None) -> None:
        """Work under the limits on cuts so far, or under these, and for the fewest cuts in a ``scouted`` layer."""
        problem, max_cuts = self._asked, max_cuts or self._max_cuts
        if self._fewest:
            layers = [
                replace(layer, max_cuts=max_cuts[number], fewest=number == scouted)
                for number, layer in enumerate(problem.layers)
            ]
            problem = replace(problem, layers=tuple(layers))
        self._maker, self._fines = Mapmaker(problem, self._aim), Fines.first(problem)
        self._parents = [candidate for candidate in self._seen if candidate.is_within(max_cuts)]
        self._failures = self._successes = 0

    def _scout(self, number: int) -> None:
        """Work out a layer's limit on cuts."""
        self._pose(number)
        problem, layer = self._asked, self._asked.layers[number]
        bound = layer.least_cuts(problem.masses, problem.high.max())
        prices = LossCounts(problem, self._aim, self._count).prices(damped=True)

        def best() -> Candidate:
            return min(reversed(self._parents), key=lambda candidate: candidate.cuts[number])

        def scouts() -> Iterator[Job]:
            for scout in range(SCOUTS):
                if best().cuts[number] <= bound:
                    return
                # Every other scout goes on from the best so far. The rest start afresh, in case that is a dead end.
                unusual = scout % 4 == 3 or (self._maker.is_anchored and scout % 2 == 1)
                if self._maker.is_anchored and scout % 4 == 2:
                    yield self._job(partial(self._maker.revised, best().labels, keep_clusters=False), prices)
                else:
                    parent = None if scout % 2 else best().labels
                    yield self._job(partial(self._maker.fresh, parent=parent, unusual=unusual), prices)

        self._find_a_first_map(prices)
        self._work(scouts())
        self._work_out(number)

    def _work_out(self, number: int) -> None:
        layer = self._asked.layers[number]
        worked_out = min(candidate.cuts[number] for candidate in self._parents) + layer.slack
        self._max_cuts[number] = worked_out if layer.max_cuts is None else min(worked_out, layer.max_cuts)

    def _is_beaten(self) -> bool:
        """Whether a map has turned up with fewer cuts than any scout's."""
        number = self._fewest[0]
        least = min(candidate.cuts[number] for candidate in self._parents)
        return least + self._asked.layers[number].slack < (self._max_cuts[number] or 0)

    def _find_a_first_map(self, prices: Prices, selection: Selection | None = None) -> None:
        problem, attempts = self._asked, FEWEST_ATTEMPTS
        if not problem.plainly_impossible:
            effort = max(problem.size, LEAST_NODES_A_DISTRICT * problem.k) * (2 if problem.limits else 1)
            attempts = min(max(PATIENCE // effort, FEWEST_ATTEMPTS), MOST_ATTEMPTS)

        def jobs() -> Iterator[Job]:
            for _ in range(attempts):
                if self._parents:
                    return
                unusual = self._failures > 0 and self._jobs_planned % 2 == 0
                yield self._job(partial(self._maker.fresh, unusual=unusual), prices)

        self._work(jobs(), selection)
        if not self._parents:
            assert self._closest is not None
            raise NoValidMap(self._closest.labels)

    def _filled(self, size: int, may_tighten: bool) -> Selection:
        """A slate of fresh maps, with copies if valid maps are too rare for that."""
        selection = Selection(self._asked, self._aim, size)
        self._find_a_first_map(selection.losses.prices(damped=True), selection)
        attempts = iter(range(3 * size))
        while batch := list(islice(attempts, size - len(selection.chosen))):
            jobs = (self._fresh_map(selection, attempt) for attempt in batch if not (may_tighten and self._is_beaten()))
            self._work(jobs, selection)
            if may_tighten and self._is_beaten():
                self._work_out(self._fewest[0])
                self._pose()
                self._steps_done -= len(selection.chosen)
                return self._filled(size, may_tighten)
        self._steps_done += size - len(selection.chosen)
        if self._fewest or not selection.found:
            for candidate in self._parents[:SCOUTS]:
                selection.remember(candidate)
        selection.choose()
        return selection

    def _fresh_map(self, selection: Selection, attempt: int) -> Job:
        prices = selection.losses.prices(damped=True)
        parent = self._parents[np.random.default_rng(attempt).integers(len(self._parents))]
        if self._failures > self._successes / 2 + 4 and attempt % 3:  # Fresh maps seldom come out valid.
            return self._job(partial(self._maker.revised, parent.labels, keep_clusters=True), prices)
        return self._job(partial(self._maker.fresh, parent=self._parent_labels(parent)), prices)

    def _parent_labels(self, parent: Candidate) -> Ints | None:
        """Clusters that keep a limit can be hard to find again. Any others are more varied if they start afresh."""
        return parent.labels if any(layer.is_limited for layer in self._maker.problem.layers) else None

    def _revisions(self, selection: Selection, keep_clusters: bool) -> Iterator[Job]:
        for place in range(selection.size):
            revise = partial(self._maker.revised, selection[place].labels, keep_clusters=keep_clusters)
            yield self._job(revise, selection.prices_without(place), place, selection[place].family)

    def _slack_gains(self, number: int, selection: Selection) -> tuple[SlackGain, ...]:
        limit = self._max_cuts[number]
        if number not in self._fewest or limit is None:
            return ()
        layer, prices, gains = self._asked.layers[number], selection.losses.prices(damped=True), []
        first = sum(len(earlier.communities) for earlier in self._asked.layers[:number])
        for more in (0, *MORE_SLACK):
            max_cuts = [*self._max_cuts[:number], limit + more, *self._max_cuts[number + 1 :]]
            if more:
                self._pose(max_cuts=max_cuts)
                fresh = [
                    partial(self._maker.fresh, parent=selection[place].labels) for place in range(0, selection.size, 25)
                ]
                self._work(self._job(make, prices) for make in fresh)
                selection = selection.with_rivals([each for each in self._seen if each.is_within(max_cuts)])
            splits = selection.losses.communities[first : first + len(layer.communities)]
            gains.append(SlackGain(limit + more, len(selection.found), float(splits.max(initial=0) / selection.size)))
        return tuple(gains)

    def _job(self, make: Callable[[Order], Made], prices: Prices, place: int | None = None, family: int = 0) -> Job:
        """Jobs are numbered as they are planned, and each one's number is the seed of all its random choices."""
        self._jobs_planned += 1
        number, maker = self._jobs_planned, self._maker
        order = Order(prices, self._fines, np.random.default_rng(number), self._workers.check)

        def job() -> _Outcome:
            made, accept = make(order), maker.problem.accept
            if made.breaches or not (accept is None or accept(made.labels)):
                return _Outcome(made, None, place)
            cost = maker.objective.plain_cost(made.labels)
            return _Outcome(made, Candidate.of(self._asked, made.labels, cost, family or number), place)

        return job

    def _work(self, jobs: Iterator[Job], selection: Selection | None = None) -> None:
        for outcome in self._workers.results(jobs):
            made, candidate, is_fresh = outcome.made, outcome.candidate, outcome.place is None
            if selection is not None:
                self._steps_done += not is_fresh or (candidate is not None and not selection.full)
            if candidate is None:
                self._failures += is_fresh
                if self._closest is None or made.distance < self._closest.distance:
                    self._closest = made
                continue
            self._successes += is_fresh
            self._fines = self._fines.toward(made.fines)
            if self._fewest:
                self._seen.append(candidate)
            if is_fresh and len(self._parents) < LARGEST_PART:
                self._parents.append(candidate)
            if selection is not None:
                selection.offer(candidate, outcome.place)
                if self._on_map and is_fresh:
                    self._on_map(made.labels)

    def _report(self) -> None:
        self._shown = max(self._shown, self._steps_done / (self._count * (1 + ROUNDS)))
        report("Searching for maps", self._shown)
