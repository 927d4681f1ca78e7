"""The tables and figures of fixed sites."""

from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.methods.odds import shares_by_district
from fairdistrict.methods.stored_sites import sites_record
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.tables import counts

LEAST_SITE_CHANCE = 1e-9
"""A site is near a unit if the unit has at least this chance of going there."""


def trips_of(comparison: Comparison) -> Trips:
    """The trips to the sites that are in use. They are straight lines unless a table or roads were given."""
    assert comparison.base.trips is not None
    return comparison.base.trips


def sites_table(comparison: Comparison) -> pd.DataFrame:
    trips, fair, slate = trips_of(comparison), comparison.fair, comparison.slate
    capacity = np.array(trips.sites.capacity or [np.nan] * fair.k)
    mean_trip, longest_trip = _trips_by_site(trips, fair)
    table = pd.DataFrame(
        {
            "district": list(fair.districts),
            "name": fair.titles,
            "expected_population": _expected_population(comparison),
            "capacity": counts(capacity),
            "population_classic": counts(comparison.classic.population),
            "population_fair": counts(fair.population),
            "mean_trip": mean_trip,
            "longest_trip": longest_trip,
        }
    )
    if trips.sites.capacity:
        table["fill_classic"], table["fill_fair"] = comparison.classic.population / capacity, fair.population / capacity
    if slate:
        populations = slate.maps.population[slate.rows]
        table["population_least"], table["population_most"] = map(counts, (populations.min(0), populations.max(0)))
    return table


def _expected_population(comparison: Comparison) -> Floats:
    if comparison.slate:
        return comparison.slate.maps.population[comparison.slate.rows].mean(axis=0)
    population, blocks = comparison.units.places.population, comparison.odds.district_chances()
    return np.sum([(chances * population[part, None]).sum(axis=0) for part, chances in blocks], axis=0)


def _trips_by_site(trips: Trips, plan: Plan) -> tuple[Floats, Floats]:
    """Each site's mean and longest trip; NaN for a site that nobody goes to."""
    inhabited = trips.units.inhabited
    labels, lengths = plan.labels[inhabited], trips.lengths_in(plan.labels)[inhabited]
    people = np.where(plan.population > 0, plan.population, np.nan)
    longest = np.full(plan.k, np.nan)
    np.fmax.at(longest, labels, lengths)
    return sums_by(labels, lengths * trips.units.population[inhabited], plan.k) / people, longest


def site_chances_table(comparison: Comparison) -> pd.DataFrame:
    units, slate = comparison.units, comparison.slate
    source: Ints
    if slate:  # A slate's maps are by unit, and may part an uninhabited polygon from its nearest place.
        source, blocks = np.arange(len(units)), shares_by_district(comparison.odds.unit_plans, comparison.base.k)
    else:
        source, blocks = comparison.base.place_of_unit, comparison.odds.district_chances()
    likely = []
    for part, chances in blocks:
        row, site = np.nonzero(chances >= LEAST_SITE_CHANCE)
        likely.append(pd.DataFrame({"row": row + part.start, "district": site + 1, "probability": chances[row, site]}))
    return pd.DataFrame({"id": units.ids, "row": source}).merge(pd.concat(likely)).drop(columns="row")


def certain_share(comparison: Comparison) -> float | None:
    """With a slate, the share of the people who have the same site in every map that is in the draw."""
    if comparison.slate is None:
        return None
    maps = comparison.slate.maps.labels[comparison.slate.rows]
    return float(np.average((maps == maps[0]).all(axis=0), weights=comparison.units.population))


def least_mean_trip(comparison: Comparison) -> float | None:
    """A bound: no plan within the capacities and the rules has a shorter mean trip. None without capacities or room."""
    settings, slate = comparison.settings, comparison.slate
    if slate and slate.maps.book.written and trips_of(comparison).sites.capacity:
        return slate.maps.book.least_mean_trip
    return trips_of(comparison).least_mean(settings.min_fill or 0.0, settings.max_fill or 1.0)


def trip_figures(comparison: Comparison, plan: Plan) -> dict[str, float]:
    """What summary.json says of one plan's trips."""
    trips = comparison.base.trips
    if trips is None or (comparison.given and plan is comparison.given.plan):
        return {}
    return {"mean_trip": trips.mean(plan.labels), "longest_trip": trips.longest(plan.labels)}


def site_figures(comparison: Comparison) -> dict[str, Any]:
    """What summary.json says of the sites as a whole."""
    trips = comparison.base.trips
    if trips is None:
        return {}
    figures = sites_record(trips)
    if trips.sites.capacity:
        figures["least_mean_trip"] = least_mean_trip(comparison)
    if comparison.slate:
        figures["certain_share"] = certain_share(comparison)
    return figures
