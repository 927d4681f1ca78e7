"""Every method and every given plan by the same three measures, so that one chart can hold them all."""

from dataclasses import dataclass

import numpy as np

from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.settings import Settings
from fairdistrict.options.option import Decides
from fairdistrict.study.workbench import Workbench


@dataclass(frozen=True)
class Measures:
    """A lottery's splits and spread are means over its draws. Each error is a standard error, and 0 if exact."""

    splits: float
    worst_close_pair: float
    spread: float
    splits_error: float = 0.0
    pair_error: float = 0.0
    sampled: int = 0
    """How many draws the mean spread is estimated from, or 0 if it is exact."""


def of_plan(plan: Plan, communities: Communities) -> Measures:
    neighbors = plan.units.neighbors
    splits = np.count_nonzero(communities.pieces(plan.labels) > 1)
    return Measures(float(splits), neighbors.worst_close(neighbors.parted(plan.place_labels)), plan.spread)


def of_lottery(bench: Workbench, settings: Settings, communities: Communities) -> Measures:
    def measure() -> Measures:
        odds, places = bench.odds(settings), bench.units.places
        people = np.array([np.bincount(plan, places.population, odds.base.k) for plan in odds.plans])
        worst = bench.units.neighbors.worst_close(odds.neighbors)
        splits_in_draws = (odds.pieces(communities) > 1).sum(axis=1)
        return Measures(
            splits=float(np.nansum(odds.communities(communities))),
            worst_close_pair=worst,
            spread=float(np.mean(np.ptp(people, axis=1) / people.mean(axis=1))),
            splits_error=0.0 if odds.exact else float(odds.mean_error(splits_in_draws)),
            pair_error=float(odds.error(np.array(worst))),
            sampled=0 if odds.counted else odds.draws,
        )

    return bench.figures.recall(("measures", settings.key(Decides.LOTTERY), settings.draws, communities.key), measure)
