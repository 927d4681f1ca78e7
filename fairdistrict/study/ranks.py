"""Where a plan's scores stand among those of the lottery's draws, or of the slate's maps that are not struck."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats
from fairdistrict.scores import Group, Score, ranked_shares, scores_for
from fairdistrict.study.comparison import Comparison

SAME = 1e-10
"""Scores this close are equal, so that the order in which a sum was made cannot decide a rank."""
MOST_BINS = 30
QUANTILES = {"least": 0, "lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75, "greatest": 1}


@dataclass(frozen=True, eq=False)
class Rank:
    """One score of the audited plan, which may be NaN, and its values in those maps that have it."""

    score: Score
    audited: float
    values: Floats

    @property
    def is_defined(self) -> bool:
        return len(self.values) > 0 and not np.isnan(self.audited)

    @property
    def median(self) -> float:
        return float(np.median(self.values)) if len(self.values) else np.nan

    @property
    def below(self) -> int:
        return int((self.values < self.audited - SAME).sum())

    @property
    def equal(self) -> int:
        return int((np.abs(self.values - self.audited) <= SAME).sum())

    @property
    def above(self) -> int:
        return int((self.values > self.audited + SAME).sum())

    @property
    def varies(self) -> bool:
        """Whether there is anything to draw: the plan and the maps have the score, and not all the same."""
        return self.is_defined and self.equal < len(self.values)

    def share(self, count: int) -> float:
        return count / len(self.values) if self.is_defined else np.nan

    def histogram(self) -> pd.DataFrame:
        """How many maps fall in each bin. Bins reach the audited plan too, and a count's lie round whole numbers."""
        least, greatest = min(self.values.min(), self.audited), max(self.values.max(), self.audited)
        if self.score.is_count:
            width = (greatest - least) // MOST_BINS + 1
            edges = np.arange(least, greatest + width + 1, width) - 0.5
        else:
            edges = np.linspace(least, greatest, MOST_BINS + 1)
        return pd.DataFrame({"start": edges[:-1], "end": edges[1:], "maps": np.histogram(self.values, edges)[0]})


def ranks(comparison: Comparison) -> list[Rank]:
    audited, maps = comparison.scores.loc["audited"], comparison.draw_scores
    scores = scores_for(comparison.electorate)
    by_their_name = f"{comparison.communities.grouping.plural.capitalize()} split"
    scores["communities_split"] = replace(scores["communities_split"], title=by_their_name)
    return [Rank(score, float(audited[name]), maps[name].dropna().to_numpy(float)) for name, score in scores.items()]


def ranks_table(comparison: Comparison) -> pd.DataFrame:
    """audit_ranks.csv. The shares are of the ``maps`` that have the score."""
    rows = [
        (rank.score.name, rank.audited, rank.median, rank.share(rank.below), rank.share(rank.equal), len(rank.values))
        for rank in ranks(comparison)
    ]
    return pd.DataFrame(rows, columns=["score", "audited", "median", "share_below", "share_equal", "maps"])


def shares_table(comparison: Comparison) -> pd.DataFrame:
    """audit_shares.csv. For each share, a plan's districts are ranked from least to greatest, and a row is one rank."""
    electorate, audited = comparison.electorate, comparison.fixed
    plans, k = comparison.odds.unit_plans, comparison.base.k
    tables = []
    for name in electorate.fractions:
        # A solver may use fewer centers than the plan has districts. The ranks then line up from the top.
        ranks_of_maps = range(audited.k - k + 1, audited.k + 1)
        of_maps = pd.DataFrame(ranked_shares(plans, k, electorate, name), columns=ranks_of_maps)
        quantiles = of_maps.quantile(list(QUANTILES.values())).set_axis(list(QUANTILES)).T
        own = ranked_shares(audited.labels[None], audited.k, electorate, name)[0]
        table = pd.DataFrame({"share": name, "rank": np.arange(1, audited.k + 1), "audited": own})
        tables.append(table.join(quantiles, on="rank"))
    return pd.concat(tables, ignore_index=True)


@dataclass(frozen=True, eq=False)
class Shortfall:
    """Some maps have fewer districts with a group in the majority than a real plan has."""

    group: Group
    plan: str
    """Which real plan: audited, today or current."""
    in_plan: int
    in_maps: "pd.Series[int]"
    in_fair: int

    @property
    def maps_with_fewer(self) -> int:
        return int((self.in_maps < self.in_plan).sum())


def majority_shortfalls(comparison: Comparison) -> Iterator[Shortfall]:
    for group in comparison.electorate.groups:
        of_plans = comparison.scores[group.majority_name]
        for plan in of_plans.index.intersection(["audited", "today", "current"]):
            of_maps = comparison.draw_scores[group.majority_name]
            shortfall = Shortfall(group, plan, int(of_plans[plan]), of_maps, int(of_plans["fair"]))
            if shortfall.maps_with_fewer or shortfall.in_fair < shortfall.in_plan:
                yield shortfall
