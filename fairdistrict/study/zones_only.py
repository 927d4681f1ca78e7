"""What may be published of a comparison whose units are homes: blurred zones, totals, and the record's hashes.

Besides ids and locations, an exact distance can give a home away. The longest trip to a school, to the millimeter,
fits one address in town. So such figures are rounded in tables. The record leaves them out, since a replay would take
a rounded figure for a false one.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from fairdistrict.caching import cached_property
from fairdistrict.errors import InputError
from fairdistrict.geo.blurring import LEAST_HOMES, BlurredZones
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.settings import Settings
from fairdistrict.study.catalog import tables_of
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.tables import plan_table

RADIUS_STEP_KM = 0.1
OF_ONE_HOME = ("radius", "longest", "lower_bound")
"""A figure with one of these in its name is a distance from a single home."""
OF_THE_SHAPE = ("polsby_popper", "reock", "compactness")
HEAD_COUNTS = (
    *("plan", "district", "name", "population", "deviation", "capacity", "expected_population"),
    *("population_classic", "population_fair", "population_least", "population_most", "fill_classic", "fill_fair"),
)
"""All that is said of a district with very few homes."""
MOST_IN_A_HOME = 4
"""Units look like single homes if half of the inhabited ones have no more people than this."""


def look_like_homes(units: Units) -> bool:
    return bool(np.median(units.population[units.inhabited]) <= MOST_IN_A_HOME)


def refuse_homes_in_base(settings: Settings) -> None:
    """The base must be published as it is, or it would not give base_sha256."""
    if settings.sites is None and not settings.algorithm.odds.counted:
        raise InputError(
            f"--zones-only cannot hide the homes here: without sites, the {settings.method} method takes homes as its "
            "centers, and they are part of what is committed. Give the schools with --sites, or use --method slate."
        )


class ZonesOnly:
    def __init__(self, comparison: Comparison) -> None:
        refuse_homes_in_base(comparison.settings)
        self.comparison = comparison
        self.zones = BlurredZones(comparison.units, comparison.settings.sites)

    @property
    def table_names(self) -> list[str]:
        """The ranked shares are left out too: they would tell those of a district with very few homes."""
        tables = tables_of(self.comparison)
        return [name for name, table in tables.items() if not table.names_units and name != "audit_shares"]

    def table(self, name: str) -> pd.DataFrame:
        table = self._rounded(tables_of(self.comparison)[name].make(self.comparison))
        plans = {"districts": list(self.comparison.plans.values()), "sites": [self.comparison.fair]}.get(name)
        return _without_small_districts(table, plans) if plans else table

    def plan_table(self, name: str) -> pd.DataFrame:
        table = self._rounded(plan_table(self.comparison, name))
        return _without_small_districts(table, [self.comparison.plans[name]])

    def shapes(self, name: str) -> list[shapely.Geometry]:
        return self.zones.shapes(self.comparison.plans[name])

    @cached_property
    def share_shown_rightly(self) -> float:
        """Of the people, by the fair plan's blurred zones."""
        return self.zones.share_shown_rightly(self.comparison.fair)

    @cached_property
    def trip_step(self) -> float:
        """The power of ten nearest to a tenth of the mean trip: 0.1 km, 100 m or 1 minute, as a rule."""
        trips = self.comparison.base.trips
        mean = trips.mean(self.comparison.classic.labels) if trips else 0
        return float(10 ** np.round(np.log10(mean / 10))) if mean > 0 else RADIUS_STEP_KM

    def _rounded(self, table: pd.DataFrame) -> pd.DataFrame:
        """The greatest distances are rounded up, so that they stay true as bounds."""
        rounded = table.copy()
        for name, values in table.select_dtypes("float").items():
            if _is_among(name, OF_ONE_HOME):
                step = self.trip_step if "trip" in str(name) else RADIUS_STEP_KM
                rounded[name] = (np.ceil(values / step) * step).round(9)
            elif "trip" in str(name):
                step = self.trip_step / 10
                rounded[name] = ((values / step).round() * step).round(9)
            elif _is_among(name, OF_THE_SHAPE):
                rounded[name] = values.round(2)
        return rounded

    def record(self, summary: Mapping[str, Any], warnings: list[str]) -> dict[str, Any]:
        """The summary, with these warnings in place of its own, which may quote any id, row or cell."""
        # What was committed or asked for stays, and so do the sites, whose names are keys here.
        untouched = {name: summary[name] for name in ("base", "settings", "sites") if name in summary}
        centers = summary["centers"] if self.comparison.settings.sites else None
        return _without_distances(summary) | untouched | {"centers": centers, "warnings": warnings}


def _is_among(name: object, parts: tuple[str, ...]) -> bool:
    return any(part in str(name) for part in parts)


def _without_distances(figures: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: _without_distances(value) if isinstance(value, Mapping) else value
        for name, value in figures.items()
        if not _is_among(name, OF_ONE_HOME)
    }


def _without_small_districts(table: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """``table`` has a row for each district of these plans. The mean of two homes says nearly all about each."""
    homes = np.concatenate([np.bincount(plan.place_labels + 1, minlength=plan.k + 1)[1:] for plan in plans])
    if homes.min() >= LEAST_HOMES:
        return table
    telling = [name for name in table if name not in HEAD_COUNTS]
    return table.assign(**{name: table[name].where(homes >= LEAST_HOMES) for name in telling})
