"""Searches for a slate of equal, connected districts, and says why when there is none."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.partition.bisection import random_districts
from fairdistrict.cluster.partition.matching import matched_labels
from fairdistrict.cluster.partition.slate import AIMS, Aim, NoValidMap, Problem, find_maps
from fairdistrict.errors import InputError
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import refuse_too_many_districts
from fairdistrict.methods.slate.equality import Equality, people, precise_percent
from fairdistrict.methods.slate.problem import Nodes
from fairdistrict.progress import report

LONG_CROSSINGS = (
    "No map was found whose districts cross water only between shores that face each other, so these maps may join "
    "places that are far apart. Look at them, or allow a greater spread."
)


@dataclass(frozen=True, eq=False)
class Rules:
    """What is asked of a slate. A ``max_spread`` of 0 means within one person."""

    k: int
    maps: int = 100
    max_spread: float = 0.05
    protect: str = "both"
    current: Plan | None = None


@dataclass(frozen=True, eq=False)
class Found:
    maps: Ints
    """Of int16 and shape (maps, units): a district from 0 to k − 1 for every unit, uninhabited ones too."""
    warnings: tuple[str, ...] = ()


def search_slate(units: Units, rules: Rules, on_map: Callable[[Ints], None] | None = None) -> Found:
    """Find ``rules.maps`` valid maps, chosen together so that nobody loses in many of them.

    In a valid map each of the k districts is inhabited and has one part, and the spread is within the limit. Districts
    are numbered to share the most people with the current plan's, or else with the first map's. ``on_map`` is given
    the units' labels in each fresh map as it is found; not all of those end up on the slate.

    Raises InputError if no valid map is found.
    """
    refuse_too_many_districts(units, rules.k)
    equality = Equality(units, rules.k, rules.max_spread)
    today = None if rules.current is None else _today(rules.current, rules.k)
    nodes = Nodes.of(units, today)
    report("Searching for maps")
    previews, slate = _Numbering(nodes, rules.k, today), _Numbering(nodes, rules.k, today)
    show = None if on_map is None else lambda labels: on_map(previews.of_units(labels))
    for edges, warnings in _graphs(nodes, today):
        try:
            maps = find_maps(
                _problem(nodes, edges, equality, today), rules.maps, aim_of(units, rules.protect), show
            ).maps
        except NoValidMap as failure:
            closest = failure.closest
        else:
            return Found(np.array([slate.of_units(labels) for labels in maps]), warnings)
    raise InputError(_refusal(nodes, equality, closest))


def _graphs(nodes: Nodes, today: Ints | None) -> Iterator[tuple[Ints, tuple[str, ...]]]:
    """The edges by which districts may hold together, each time with its warnings: the strict ones, and then all."""
    direct = nodes.direct_edges(today)
    yield direct, ()
    if len(direct) < len(nodes.edges):
        yield nodes.edges, (LONG_CROSSINGS,)


def aim_of(units: Units, protect: str) -> Aim:
    """What the search protects. Without named communities, that is always neighbors."""
    return AIMS[protect if units.grouping else "neighbors"]


class _Numbering:
    """Numbers maps after the current plan, or else after the first map that it is given."""

    def __init__(self, nodes: Nodes, k: int, today: Ints | None) -> None:
        self._nodes, self._k, self._reference = nodes, k, today

    def of_units(self, node_labels: Ints) -> Ints:
        labels, population = node_labels[self._nodes.of_unit], self._nodes.units.population
        if self._reference is None:
            self._reference = matched_labels(labels, np.full(len(labels), -1), population, self._k)
        return matched_labels(labels, self._reference, population, self._k)


def _problem(nodes: Nodes, edges: Ints, equality: Equality, today: Ints | None) -> Problem:
    homes = None if today is None else today[nodes.unit]
    start = partial(random_districts, nodes.points, nodes.population, equality.k) if homes is None else lambda _: homes
    return nodes.problem(
        edges,
        *equality.bounds,
        gap=equality.gap,
        start=start,
        today=homes,
        accept=lambda labels: equality.allows(labels[nodes.of_unit]),
    )


def _today(current: Plan, k: int) -> Ints:
    """Each unit's district today, or −1. Where there are more than k, the k most populous are kept."""
    kept = np.sort(np.argsort(-current.population, kind="stable")[:k])
    numbers = np.full(current.k + 1, -1)
    numbers[kept] = np.arange(len(kept))
    return numbers[current.labels]


def _refusal(nodes: Nodes, equality: Equality, closest: Ints) -> str:
    plan, max_spread = Plan(nodes.units, closest[nodes.of_unit], range(equality.k)), equality.max_spread
    limit = f"a spread of at most {precise_percent(max_spread)}" if max_spread else "populations within one person"
    remedy = "Choose a smaller k, or use smaller units."
    # A little more than was reached, since another search may not be quite so lucky.
    enough = float(f"{1.1 * plan.spread:.2g}")
    if enough < 1:
        remedy = f"Allow more with --max-spread {precise_percent(enough)}, choose a smaller k, or use smaller units."
    return (
        f"No map of {equality.k:,} connected districts with {limit} was found. The least spread reached was "
        f"{precise_percent(plan.spread)}, a difference of {people(np.ptp(plan.population))}. "
        f"{_cause(nodes, equality)} {remedy}"
    )


def _cause(nodes: Nodes, equality: Equality) -> str:
    units, ideal, gap = nodes.units, equality.ideal, equality.gap
    heaviest = int(nodes.population.argmax())
    name, most = units.ids[nodes.unit[heaviest]], nodes.population[heaviest]
    if most > ideal + equality.reach:
        together = np.count_nonzero(nodes.of_unit[units.inhabited] == heaviest) > 1
        what = f"Unit {name}, with the others at the same point," if together else f"Unit {name}"
        return f"{what} is too heavy: it has {people(most)}, and a district should have {people(ideal)}."
    if gap < 1 and not (units.population % 1).any() and ideal % 1:
        return f"That limit is less than one person, and the people do not divide evenly by {equality.k:,}."
    typical = np.median(nodes.population)
    if typical > gap:
        return (
            f"The units are too coarse: a typical one has {people(typical)}, and districts may differ by only "
            f"{people(gap)}."
        )
    return (
        f"The heaviest unit, {name}, has {people(most)}. Heavy units, or units that are reached only through one "
        "other, can rule out every map."
    )
