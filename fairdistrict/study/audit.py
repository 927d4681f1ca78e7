"""Holds a plan that someone else drew up to the lottery's draws."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Ints
from fairdistrict.methods.odds import sampling_error
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.ranks import SAME

RARELY = 0.25
"""The lottery rarely splits a community if its chance is below this."""


@dataclass(frozen=True)
class Standing:
    """The audited plan's communities split and mean Polsby-Popper score, and the same for each draw."""

    splits: int
    compactness: float
    draws: pd.DataFrame
    counted: bool = False
    """Whether the draws are all the maps of a slate, so that shares of them are exact."""

    @property
    def as_many_splits(self) -> int:
        return int((self.draws.splits >= self.splits).sum())

    @property
    def no_more_compact(self) -> int:
        return int((self.draws.compactness <= self.compactness + SAME).sum())

    def figures(self) -> dict[str, float]:
        count = len(self.draws)
        shares = np.array([self.as_many_splits, self.no_more_compact]) / count
        errors = shares * 0 if self.counted else sampling_error(shares, count)
        return {
            "communities_split": self.splits,
            "mean_polsby_popper": self.compactness,
            "share_of_draws_with_as_many_splits": float(shares[0]),
            "share_of_draws_with_as_many_splits_std_error": float(errors[0]),
            "share_of_draws_no_more_compact": float(shares[1]),
            "share_of_draws_no_more_compact_std_error": float(errors[1]),
        }


def standing(comparison: Comparison) -> Standing:
    own, draws = comparison.scores.loc["audited"], comparison.draw_scores
    table = pd.DataFrame({"splits": draws.communities_split, "compactness": draws.polsby_popper})
    return Standing(int(own.communities_split), float(own.polsby_popper), table, comparison.odds.counted)


def draws_table(comparison: Comparison) -> pd.DataFrame:
    table = pd.concat([standing(comparison).draws, comparison.draw_scores], axis=1)
    # Struck maps have no row, so a row's position is not its map's number.
    return table.assign(map=comparison.slate.remaining) if comparison.slate else table


def rare_splits(comparison: Comparison) -> tuple[int, Ints]:
    """How many communities the audited plan splits that the lottery rarely does, and the same for each draw."""
    odds, chances = comparison.odds, comparison.community_chances
    in_plan = (comparison.pieces["audited"] > 1) & (chances < RARELY)
    in_draws = odds.pieces(comparison.communities) > 1
    if not odds.exact and len(in_draws) > 1:
        # The plan had no say in the estimates, so a draw is judged by the other draws alone. Its own splits would
        # otherwise look less rare than they are, and the plan worse.
        chances = (in_draws.sum(axis=0) - 1) / (len(in_draws) - 1)
    return int(in_plan.sum()), (in_draws & (chances < RARELY)).sum(axis=1)


def unusual_splits(comparison: Comparison) -> pd.DataFrame:
    """The communities that the audited plan splits, those that the lottery splits most rarely first."""
    communities, chances = comparison.communities, comparison.community_chances
    effective_splits, share_outside = communities.fracture(comparison.fixed.labels)
    table = pd.DataFrame(
        {
            "name": communities.names,
            "population": communities.population,
            "pieces_audited": comparison.pieces["audited"],
            "probability": chances,
            "std_error": comparison.odds.error(chances),
            "share_outside_audited": share_outside,
            "effective_splits_audited": effective_splits,
        }
    )
    ranked = table[table.pieces_audited > 1].sort_values(
        ["probability", "share_outside_audited"], ascending=[True, False]
    )
    return ranked.reset_index(drop=True)
