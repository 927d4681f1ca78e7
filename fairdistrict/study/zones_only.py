"""What may be published of a comparison whose units are homes: blurred zones, totals, and the record's hashes.

``publishable`` lists the tables, columns and keys. This adds the shapes, and hides the smallest districts.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from fairdistrict.caching import cached_property
from fairdistrict.errors import InputError
from fairdistrict.geo.blurring import LEAST_HOMES, BlurredZones
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Method
from fairdistrict.methods.settings import Settings
from fairdistrict.study.catalog import tables_of
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.publishable import HEAD_COUNTS, TABLES, Publishable
from fairdistrict.study.slate import Outlook, outlook
from fairdistrict.study.tables import plan_table

MOST_IN_A_HOME = 4
"""Units look like single homes if half of the inhabited ones have no more people than this."""


def look_like_homes(units: Units) -> bool:
    return bool(np.median(units.population[units.inhabited]) <= MOST_IN_A_HOME)


def has_distances_in_base(method: Method) -> bool:
    """Only a slate's base is all hashes."""
    return not method.odds.counted


def refuse_homes_in_base(settings: Settings) -> None:
    """The base must be published as it is, or it would not give base_sha256."""
    if settings.sites is None and has_distances_in_base(settings.algorithm):
        raise InputError(
            f"--zones-only cannot hide the homes here: without sites, the {settings.method} method takes homes as its "
            "centers, and they are part of what is committed. Give the schools with --sites, or use --method slate."
        )


class ZonesOnly:
    def __init__(self, comparison: Comparison) -> None:
        refuse_homes_in_base(comparison.settings)
        self.comparison, self.publishable = comparison, Publishable(comparison)
        self.zones = BlurredZones(comparison.units, comparison.settings.sites)

    @property
    def table_names(self) -> list[str]:
        return [name for name in tables_of(self.comparison) if name in TABLES]

    def table(self, name: str) -> pd.DataFrame:
        full = tables_of(self.comparison)[name].make(self.comparison)
        table = self.publishable.ranks(full) if name == "audit_ranks" else self.publishable.table(full)
        plans = {"districts": list(self.comparison.plans.values()), "sites": [self.comparison.fair]}.get(name)
        return _without_small_districts(table, plans) if plans else table

    def plan_table(self, name: str) -> pd.DataFrame:
        table = self.publishable.table(plan_table(self.comparison, name))
        return _without_small_districts(table, [self.comparison.plans[name]])

    def outlook(self, comparison: Comparison) -> Outlook:
        """That of this slate, with or without its strikes, rounded as the record has it."""
        exact = outlook(comparison)
        worst = {"worst_community": exact.worst_community, "worst_close_pair": exact.worst_close_pair}
        rounded = dict.fromkeys(exact.means, np.nan) | self.publishable.figures(exact.means)
        return replace(exact, **self.publishable.figures(worst), means=rounded, pair=None)

    def shapes(self, name: str) -> list[shapely.Geometry]:
        return self.zones.shapes(self.comparison.plans[name])

    @cached_property
    def share_shown_rightly(self) -> float:
        """Of the people, by the fair plan's blurred zones."""
        return self.zones.share_shown_rightly(self.comparison.fair)


def _without_small_districts(table: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """``table`` has a row for each district of these plans. The mean of two homes says nearly all about each."""
    homes = np.concatenate([np.bincount(plan.place_labels + 1, minlength=plan.k + 1)[1:] for plan in plans])
    if homes.min() >= LEAST_HOMES:
        return table
    telling = [name for name in table if name not in (*HEAD_COUNTS, "expected_population")]
    return table.assign(**{name: table[name].where(homes >= LEAST_HOMES) for name in telling})
