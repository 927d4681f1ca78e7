"""Searches for a slate that keeps a rulebook, with sites or without, and says why when there is none."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.partition.bisection import random_districts
from fairdistrict.cluster.partition.slate import AIMS, Layer, NoValidMap, Problem, SlackGain, find_maps
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.communities import Communities
from fairdistrict.methods.method import refuse_too_many_districts
from fairdistrict.methods.slate.rules.book import Rulebook
from fairdistrict.methods.slate.rules.conflicts import refuse_conflicts, refuse_stranded_units
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.rule import Rule, RuleError
from fairdistrict.methods.slate.rules.trips import MOVING_WEIGHT
from fairdistrict.progress import report

LONG_CROSSINGS = (
    "No map was found whose districts cross water only between shores that face each other, so these maps may join "
    "places that are far apart. Look at them, or allow a greater spread."
)
MOST_SUSPECTS = 4
"""How many rules are left out in turn to find the one that stands in another's way. More would take too long."""

Watcher = Callable[[Ints], None]
_watcher: ContextVar[Watcher | None] = ContextVar("map_watcher", default=None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """``watcher`` gets the units' labels in each valid map as it is found. Not all of these end up on the slate."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@dataclass(frozen=True, eq=False)
class Found:
    maps: Ints
    """Of int16 and shape (maps, units): a district from 0 to k − 1 for every unit, uninhabited ones too."""
    warnings: tuple[str, ...] = ()
    fewest_cuts: dict[str, int] = field(default_factory=dict)
    """By layer, the limit on cuts that the search worked out."""
    slack_gains: dict[str, tuple[SlackGain, ...]] = field(default_factory=dict)
    """By layer, what more cuts would have bought."""


def search_slate(book: Rulebook, count: int, protect: str = "both") -> Found:
    """Find ``count`` maps that keep every rule, chosen together so that nobody loses in many of them.

    Districts are numbered to share the most people with today's, or else with the first map's. Raises InputError if
    no such map is found.
    """
    if book.trips is None:
        refuse_too_many_districts(book.units, book.k)
    try:
        return _search(book, count, protect, _watcher.get())
    except NoValidMap as failure:
        raise _refusal(book, protect, failure.closest[book.demands.nodes.of_unit]) from None


def _search(book: Rulebook, count: int, protect: str, watcher: Watcher | None = None) -> Found:
    demands = book.demands
    for rule in book.rules:
        rule.refuse_impossible(demands)
    refuse_conflicts(demands)
    report("Searching for maps")
    aim = AIMS[protect if book.layers_and_communities else "neighbors"]
    aim = replace(aim, moving=MOVING_WEIGHT) if book.trips else aim
    previews, slate = _Numbering(book), _Numbering(book)
    show = None if watcher is None else lambda labels: watcher(previews.of_units(labels))
    for edges, warnings, is_last in _graphs(demands):
        try:
            found = find_maps(problem_of(demands, edges, warnings), count, aim, show)
        except NoValidMap:
            if is_last:
                raise
        else:
            break
    fewest = {name: cuts for name, cuts in zip(book.layers, found.max_cuts, strict=False) if cuts is not None}
    gains = {name: gains for name, gains in zip(book.layers, found.slack_gains, strict=False) if gains}
    return Found(np.array([slate.of_units(labels) for labels in found.maps]), tuple(warnings), fewest, gains)


def _graphs(demands: Demands) -> Iterator[tuple[Ints, list[str], bool]]:
    """The edges by which districts may hold together, with warnings and whether they are the last to try.

    Long crossings of water are a last resort, unless trips are paid for. No barrier is ever crossed.
    """
    nodes = demands.nodes
    plans = [labels for labels in (demands.start, demands.book.locked) if labels is not None]
    direct = nodes.edges if demands.book.trips else nodes.direct_edges(plans)
    yield direct, [], len(direct) == len(nodes.edges)
    yield nodes.edges, [LONG_CROSSINGS], True


def problem_of(demands: Demands, edges: Ints, warnings: list[str]) -> Problem:
    """What the rules ask, on the nodes that the search moves."""
    book, nodes = demands.book, demands.nodes
    units = book.units
    lengths, areas, perimeters = nodes.outlines(edges)
    today = None if demands.start is None else nodes.labels(demands.start)
    afresh = partial(random_districts, nodes.points, nodes.population, book.k, seats=book.seats)
    by_lottery = ~book.parts(units.places.unit[units.neighbors.pairs])
    problem = Problem(
        edges=edges,
        lengths=lengths,
        masses=nodes.population,
        areas=areas,
        perimeters=perimeters,
        low=demands.low,
        high=demands.high,
        start=afresh if today is None else lambda _: today,
        seats=book.seats,
        layers=tuple(_layer(demands, name, communities) for name, communities in book.layers_and_communities.items()),
        tallies=tuple(replace(tally, values=nodes.total(tally.values)) for tally in demands.tallies),
        pairs=nodes.close_pairs(units.neighbors.close & by_lottery),
        fixed=demands.fixed_nodes if demands.fixed else None,
        closed=demands.closed if demands.closed.any() else None,
        today=today,
        across_water=nodes.across_water(edges),
        # The last word is with the rules' own measures, which share nothing with the search.
        accept=lambda labels: not book.broken(labels[nodes.of_unit]),
        **demands.limits,
    )
    for rule in book.rules:
        problem = rule.on_nodes(problem, demands, warnings)
    refuse_stranded_units(demands, problem)
    return problem


def _layer(demands: Demands, name: str, communities: Communities) -> Layer:
    groups, masses = demands.nodes.communities(communities.members)
    limits = dict(demands.layer_limits.get(name, {}))
    # A community in a single node is whole already. Unless another limit counts it, it would only hinder coarsening.
    matters = groups.sizes > (0 if set(limits) - {"whole"} else 1)
    if "whole" in limits:
        limits["whole"] = limits["whole"][matters]
    return Layer(groups.take(np.flatnonzero(matters)), masses[matters[groups.owners]], **limits)


class _Numbering:
    """Numbers maps after today's, or else after the first map that it is given."""

    def __init__(self, book: Rulebook) -> None:
        self._book = book
        self._reference = None if book.today is None else book.demands.labels_of(book.today)

    def of_units(self, node_labels: Ints) -> Ints:
        labels = node_labels[self._book.demands.nodes.of_unit]
        if self._reference is None:
            self._reference = self._book.numbered(labels, np.full(len(labels), -1))
        return self._book.numbered(labels, self._reference)


def _refusal(book: Rulebook, protect: str, nearest: Ints) -> RuleError:
    """Names the rules that the nearest map breaks, and any other rule without which they can be kept."""
    broken = book.broken(nearest)
    at_fault = list(dict.fromkeys(rule for rule, _, _ in broken))
    districts = counted(book.k, "connected zone" if book.trips else "connected district")
    told = [f"No map of {districts} was found that keeps the {'rules' if book.written else 'limits'}."]
    for rule in at_fault:
        own = [(limit, value) for each, limit, value in broken if each is rule]
        told.append(rule.explain(book.demands, book.plan(nearest), own))
    in_the_way = list(_rules_in_the_way(book, protect, at_fault))
    if in_the_way:
        names = " or ".join(rule.called for rule in in_the_way)
        told.append(f"Or else leave out {names}: a map was found that keeps all the other rules.")
    return RuleError(" ".join(told), [rule.place for rule in (*at_fault, *in_the_way)])


def _rules_in_the_way(book: Rulebook, protect: str, broken: list[Rule]) -> Iterator[Rule]:
    """Those without which a short search succeeds."""
    suspects = [rule for rule in book.written if rule not in broken and rule.seats is None and not len(rule.links)]
    for suspect in [rule for rule in suspects if not _is_the_only_bound(book, rule)][:MOST_SUSPECTS]:
        report("Finding which rules cannot be kept together")
        with suppress(NoValidMap, InputError):
            _search(replace(book, rules=tuple(rule for rule in book.rules if rule is not suspect)), 1, protect)
            yield suspect


def _is_the_only_bound(book: Rulebook, rule: Rule) -> bool:
    """Without any limit on populations nearly anything can be done, which is no advice."""
    return book.demands.bounded_by == [rule]
