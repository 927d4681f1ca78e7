"""Which district of one plan is which of another: so that colors stay put, and moves can be counted.

Districts are matched so that as many people as possible stay with their district, which is an assignment problem.
Zones are matched by their sites' names.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.partition.matching import district_partners, matched_labels
from fairdistrict.errors import counted, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Sites
from fairdistrict.wording import loosely


def renumbered(labels: Ints, reference: Ints, population: Floats, seats: Floats, locked: Ints | None = None) -> Ints:
    """``labels``, numbered after ``reference`` as far as districts may change places.

    The districts that hold the ``locked`` ones take their numbers. Of the others, the more populous get the numbers
    with more ``seats``.
    """
    k = len(seats)
    numbers = np.full(k, -1) if locked is None else district_partners(labels, locked, population, k)
    result = np.append(numbers, -1)[labels].astype(labels.dtype)
    free_districts, free_numbers = np.flatnonzero(numbers < 0), np.setdiff1d(np.arange(k), numbers)
    people = sums_by(labels + 1, population, k + 1)[1:]
    free_districts = free_districts[np.argsort(people[free_districts], kind="stable")]
    free_numbers = free_numbers[np.argsort(seats[free_numbers], kind="stable")]
    for size in np.unique(seats[free_numbers]):
        alike = seats[free_numbers] == size
        own, wanted = _positions(labels, free_districts[alike]), _positions(reference, free_numbers[alike])
        matched = matched_labels(own, wanted, population, int(alike.sum()))
        result[own >= 0] = free_numbers[alike][matched[own >= 0]]
    return result


def _positions(labels: Ints, districts: Ints) -> Ints:
    """Each unit's position among these districts, or −1."""
    position = np.full(max(labels.max(), districts.max()) + 2, -1)
    position[districts] = np.arange(len(districts))
    return position[labels]


def most_populous(plan: Plan, k: int) -> Ints:
    """Each unit's district among the plan's k most populous, or −1."""
    return _positions(plan.labels, np.sort(np.argsort(-plan.population, kind="stable")[:k]))


@dataclass(frozen=True, eq=False)
class Change:
    moved: float
    """The share of the people who change district."""
    untouched: float
    """The share of the first plan's districts that have the very same people in the second."""
    successors: Ints
    """For each district of the first plan, its match in the second; -1 where the second has too few."""


def change_between(before: Ints, after: Ints, population: Floats, districts_before: int = 0) -> Change:
    """Units that either leaves out, with a label of -1, do not count."""
    counts = (before >= 0) & (after >= 0)
    rows, columns = max(districts_before, int(before.max()) + 1), int(after.max()) + 1
    cells = before[counts].astype(np.intp) * columns + after[counts]
    shared = sums_by(cells, population[counts], rows * columns).reshape(rows, columns)
    old, new = linear_sum_assignment(shared, maximize=True)
    successors = np.full(rows, -1)
    successors[old] = new
    overlaps = shared > 0
    alone = (overlaps.sum(axis=1)[old] == 1) & (overlaps.sum(axis=0)[new] == 1) & overlaps[old, new]
    total = shared.sum()
    shared[old, new] = 0
    return Change(float(shared.sum() / total), float(alone.sum() / rows), successors)


def sites_today(current: Plan, sites: Sites) -> Ints:
    """For each district of today's plan, the site of that name, or -1. Case and spacing count only if they must."""
    exact = {name: site for site, name in enumerate(sites.names)}
    loose = {loosely(name): site for name, site in exact.items()}
    if len(loose) < len(exact):
        loose = {}
    names = map(str, current.names or current.districts)
    return np.array([exact.get(name, loose.get(loosely(name), -1)) for name in names], np.intp)


def units_sites_today(current: Plan, sites: Sites) -> Ints:
    """Each unit's site today, or -1."""
    return np.append(sites_today(current, sites), -1)[current.labels]


def unmatched_names(current: Plan, sites: Sites) -> list[str]:
    """Warnings of the names on either side that have no match, since a misspelled school looks like a closed one."""
    matches = sites_today(current, sites)
    warnings = []
    closed = np.flatnonzero(matches < 0)
    if len(closed):
        names = current.names or current.districts
        warnings.append(
            f"The current plan names {counted(len(closed), 'zone')} with no site, so the "
            f"{current.population[closed].sum():,.0f} people there must move: "
            f"{listing((names[zone] for zone in closed.tolist()), 12)}. If a site is not closed, check its spelling."
        )
    new = np.setdiff1d(np.arange(len(sites)), matches)
    if len(new):
        warnings.append(
            f"The current plan has no zone for {listing((sites.names[site] for site in new), 12)}. "
            "If a site is not new, check its spelling."
        )
    return warnings
