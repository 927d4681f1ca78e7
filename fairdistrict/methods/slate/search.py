"""Searches for a slate of equal, connected districts, and says why when there is none."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.partition.matching import matched_labels
from fairdistrict.cluster.partition.slate import AIMS, Aim, NoValidMap, Problem, bisected, find_maps
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.slate.problem import Nodes
from fairdistrict.progress import report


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
    _check(units, rules)
    nodes = Nodes.of(units, None if rules.current is None else rules.current.labels)
    report("Searching for maps")
    problem = _problem(nodes, rules)
    numbering = _Numbering(nodes, rules)

    def show(labels: Ints) -> None:
        if on_map:
            on_map(numbering.of_units(labels))

    try:
        maps = find_maps(problem, rules.maps, aim_of(units, rules.protect), show)
    except NoValidMap as failure:
        raise InputError(_refusal(nodes, rules, failure.closest)) from None
    numbering = _Numbering(nodes, rules)
    return Found(np.array([numbering.of_units(labels) for labels in maps]))


def aim_of(units: Units, protect: str) -> Aim:
    """What the search protects. Without named communities, that is always neighbors."""
    return AIMS[protect if units.grouping else "neighbors"]


class _Numbering:
    """Numbers maps after the current plan, or else after the first map that it is given."""

    def __init__(self, nodes: Nodes, rules: Rules) -> None:
        self._nodes, self._k = nodes, rules.k
        self._reference = None if rules.current is None else rules.current.labels

    def of_units(self, node_labels: Ints) -> Ints:
        labels, population = node_labels[self._nodes.of_unit], self._nodes.units.population
        if self._reference is None:
            self._reference = matched_labels(labels, np.full(len(labels), -1), population, self._k)
        return matched_labels(labels, self._reference, population, self._k)


def _check(units: Units, rules: Rules) -> None:
    places = len(units.places)
    if rules.k > places:
        raise InputError(
            f"k = {rules.k} is more than the {counted(places, 'distinct inhabited place')} in this data. "
            f"Choose a k of at most {places:,}."
        )
    fractional = np.flatnonzero(units.population % 1)
    if rules.max_spread == 0 and len(fractional):
        raise InputError(
            f"A spread of 0 means within one person, which needs whole populations, but unit {units.ids[fractional[0]]} "
            f"has {units.population[fractional[0]]:g}. Round the populations, or allow a small spread such as 0.1%."
        )


def _problem(nodes: Nodes, rules: Rules) -> Problem:
    units, k = nodes.units, rules.k
    ideal = units.population.sum() / k
    gap = rules.max_spread * ideal if rules.max_spread else 1.0
    # One district is farthest from the ideal when all the others lie together at the other end of the gap.
    reach = gap * (k - 1) / k

    def within_limit(labels: Ints) -> bool:
        """The spread just as it will be reported, to the last digit."""
        return not rules.max_spread or Plan(units, labels[nodes.of_unit], range(k)).spread <= rules.max_spread

    homes = None if rules.current is None else _homes(nodes, rules.current, k)
    start = partial(bisected, nodes.points, nodes.population, k) if homes is None else lambda _: homes
    low, high = np.full(k, ideal - reach), np.full(k, ideal + reach)
    return nodes.problem(low, high, gap=gap, start=start, homes=homes, accept=within_limit)


def _homes(nodes: Nodes, current: Plan, k: int) -> Ints:
    """Each node's district today. Where there are more than k, the k most populous are kept."""
    kept = np.sort(np.argsort(-current.population, kind="stable")[:k])
    numbers = np.full(current.k + 1, -1)
    numbers[kept] = np.arange(len(kept))
    return numbers[current.labels[nodes.unit]]


def _refusal(nodes: Nodes, rules: Rules, closest: Ints) -> str:
    units, k = nodes.units, rules.k
    plan = Plan(units, closest[nodes.of_unit], range(k))
    ideal = units.population.sum() / k
    limit = f"a spread of at most {100 * rules.max_spread:g}%" if rules.max_spread else "populations within one person"
    heaviest = int(nodes.population.argmax())
    people = nodes.population[heaviest]
    if k > 1 and (people - ideal) * k / (k - 1) > max(rules.max_spread * ideal, rules.max_spread == 0):
        name = units.ids[nodes.unit[heaviest]]
        cause = f"Unit {name} is too heavy: it has {people:,.0f} people, where a district should have {ideal:,.0f}."
    else:
        cause = f"The units are too coarse: a district has about {len(nodes) / k:,.3g} of them."
    enough = np.ceil(plan.spread * 1e4 + 1e-6) / 100
    return (
        f"No map of {counted(k, 'connected district')} with {limit} was found. The least spread reached was "
        f"{plan.spread:.2%}. {cause} Allow more with --max-spread {enough:g}%, choose a smaller k, or use smaller units."
    )
