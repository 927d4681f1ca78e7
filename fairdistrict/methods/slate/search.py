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
    today = None if rules.current is None else _today(rules.current, rules.k)
    nodes = Nodes.of(units, today)
    report("Searching for maps")
    previews, slate = _Numbering(nodes, rules.k, today), _Numbering(nodes, rules.k, today)
    show = None if on_map is None else lambda labels: on_map(previews.of_units(labels))
    try:
        maps = find_maps(_problem(nodes, rules, today), rules.maps, aim_of(units, rules.protect), show)
    except NoValidMap as failure:
        raise InputError(_refusal(nodes, rules, failure.closest)) from None
    return Found(np.array([slate.of_units(labels) for labels in maps]))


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
            "A spread of 0 means within one person, which needs whole populations, but unit "
            f"{units.ids[fractional[0]]} has {units.population[fractional[0]]:g}. "
            "Round the populations, or allow a small spread such as 0.1%."
        )


def _problem(nodes: Nodes, rules: Rules, today: Ints | None) -> Problem:
    units, k = nodes.units, rules.k
    ideal = units.population.sum() / k
    gap = _gap(units, rules)
    # One district is farthest from the ideal when all the others lie together at the other end of the gap.
    reach = gap * (k - 1) / k

    def within_limit(labels: Ints) -> bool:
        """The spread just as it will be reported, to the last digit."""
        return not rules.max_spread or Plan(units, labels[nodes.of_unit], range(k)).spread <= rules.max_spread

    homes = None if today is None else today[nodes.unit]
    start = partial(bisected, nodes.points, nodes.population, k) if homes is None else lambda _: homes
    low, high = np.full(k, ideal - reach), np.full(k, ideal + reach)
    return nodes.problem(low, high, gap=gap, start=start, homes=homes, accept=within_limit)


def _today(current: Plan, k: int) -> Ints:
    """Each unit's district today, or −1. Where there are more than k, the k most populous are kept."""
    kept = np.sort(np.argsort(-current.population, kind="stable")[:k])
    numbers = np.full(current.k + 1, -1)
    numbers[kept] = np.arange(len(kept))
    return numbers[current.labels]


def _refusal(nodes: Nodes, rules: Rules, closest: Ints) -> str:
    plan = Plan(nodes.units, closest[nodes.of_unit], range(rules.k))
    limit = f"a spread of at most {_percent(rules.max_spread)}" if rules.max_spread else "populations within one person"
    remedy = "Choose a smaller k, or use smaller units."
    # A little more than was reached, since another search may not be quite so lucky.
    enough = float(f"{1.1 * plan.spread:.2g}")
    if enough < 1:
        remedy = f"Allow more with --max-spread {_percent(enough)}, choose a smaller k, or use smaller units."
    return (
        f"No map of {rules.k:,} connected districts with {limit} was found. The least spread reached was "
        f"{_percent(plan.spread)}, a difference of {_people(np.ptp(plan.population))}. {_cause(nodes, rules)} {remedy}"
    )


def _cause(nodes: Nodes, rules: Rules) -> str:
    units, k = nodes.units, rules.k
    ideal = units.population.sum() / k
    gap = _gap(units, rules)
    heaviest = int(nodes.population.argmax())
    name, people = units.ids[nodes.unit[heaviest]], nodes.population[heaviest]
    if people > ideal + gap * (k - 1) / k:
        together = np.count_nonzero(nodes.of_unit[units.inhabited] == heaviest) > 1
        what = f"Unit {name}, with the others at the same point," if together else f"Unit {name}"
        return f"{what} is too heavy: it has {_people(people)}, and a district should have {_people(ideal)}."
    if gap < 1 and not (units.population % 1).any() and ideal % 1:
        return f"That limit is less than one person, and the people do not divide evenly by {k:,}."
    typical = np.median(nodes.population)
    if typical > gap:
        return (
            f"The units are too coarse: a typical one has {_people(typical)}, and districts may differ by only "
            f"{_people(gap)}."
        )
    return (
        f"The heaviest unit, {name}, has {_people(people)}. Heavy units, or units that are reached only through one "
        "other, can rule out every map."
    )


def _gap(units: Units, rules: Rules) -> float:
    """By how many people the largest district may exceed the smallest."""
    return rules.max_spread * units.population.sum() / rules.k if rules.max_spread else 1.0


def _percent(share: float) -> str:
    return np.format_float_positional(100 * share, precision=4, fractional=False, trim="-") + "%"


def _people(count: float) -> str:
    return counted(round(count), "person", "people") if count >= 10 or count % 1 == 0 else f"{count:.3g} people"
