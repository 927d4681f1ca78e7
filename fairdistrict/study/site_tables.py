"""The tables and figures of fixed sites."""

from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.geo.plans import Plan
from fairdistrict.study.comparison import Comparison

LEAST_SITE_CHANCE = 1e-9
"""A site is near a unit if the unit has at least this chance of going there."""


def sites_table(comparison: Comparison) -> pd.DataFrame:
    population, blocks = comparison.units.places.population, comparison.odds.district_chances()
    expected = sum((chances * population[part, None]).sum(axis=0) for part, chances in blocks)
    fair = comparison.fair
    return pd.DataFrame({"district": list(fair.districts), "name": fair.titles, "expected_population": expected})


def site_chances_table(comparison: Comparison) -> pd.DataFrame:
    units, blocks = comparison.units, []
    for part, chances in comparison.odds.district_chances():
        place, site = np.nonzero(chances >= LEAST_SITE_CHANCE)
        blocks.append(
            pd.DataFrame({"place": place + part.start, "district": site + 1, "probability": chances[place, site]})
        )
    return (
        pd.DataFrame({"id": units.ids, "place": comparison.base.place_of_unit})
        .merge(pd.concat(blocks))
        .drop(columns="place")
    )


def trip_figures(comparison: Comparison, plan: Plan) -> dict[str, float]:
    """What summary.json says of one plan's trips."""
    trips = comparison.settings.trips
    if trips is None or plan not in (comparison.classic, comparison.fair):
        return {}
    return {"mean_trip": trips.mean(plan.labels), "longest_trip": trips.longest(plan.labels)}


def site_figures(comparison: Comparison) -> dict[str, Any]:
    """What summary.json says of the sites as a whole."""
    trips = comparison.settings.trips
    return {} if trips is None else {"trip_unit": trips.unit}
