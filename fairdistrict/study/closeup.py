"""Who gains and who loses among the communities, and one community in detail, named or the user's own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.communities import Communities
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.tables import counts

NOTICEABLE = 0.005
"""A change in a chance smaller than this counts as none."""


def gains_and_losses(comparison: Comparison) -> pd.DataFrame:
    """Each measurable community's 0 or 1 under the classic plan, beside its chance under the lottery."""
    communities = comparison.communities
    table = pd.DataFrame(
        {
            "name": communities.names,
            "classic": (comparison.pieces["classic"] > 1) * 1.0,
            "fair": comparison.community_chances,
        }
    )[~communities.too_small]
    change = table.fair - table.classic
    outcome = np.select([change < -NOTICEABLE, change > NOTICEABLE], ["Better off", "Worse off"], "No change")
    return table.assign(outcome=outcome).sort_values(["classic", "fair"], ascending=False).reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Closeup:
    """``community`` holds exactly one."""

    comparison: Comparison
    community: Communities

    @classmethod
    def of_rows(cls, comparison: Comparison, name: str, rows: np.ndarray) -> "Closeup":
        return cls(comparison, Communities.single(comparison.units, name, rows))

    @cached_property
    def probability(self) -> float:
        return float(self.comparison.odds.communities(self.community)[0])

    def pieces(self) -> pd.DataFrame:
        """Its people in each district, for the classic plan and for this draw."""
        drawn = "This example" if self.comparison.is_example else "This draw"
        rows = [
            (called, plan.titles[district], people, people / self.community.population[0])
            for called, plan in (("Classic", self.comparison.classic), (drawn, self.comparison.fair))
            for district, people in self.community.piece_populations(0, plan.labels).items()
        ]
        table = pd.DataFrame(rows, columns=["plan", "district", "population", "share"])
        return table.assign(population=counts(table.population.to_numpy(float)))

    def distribution(self) -> pd.DataFrame:
        """Sampled chances of exactly, and of at least, each number of pieces, with the bound on the latter."""
        odds = self.comparison.odds
        sampled = odds.pieces(self.community)[:, 0]
        pieces = np.arange(1, max(3, sampled.max() + 1) + 1)
        at_least = (sampled[:, None] >= pieces).mean(axis=0)
        return pd.DataFrame(
            {
                "pieces": pieces,
                "exactly": (sampled[:, None] == pieces).mean(axis=0),
                "at_least": at_least,
                "std_error": np.where(pieces > 1, odds.frequency_error(at_least), 0),
                "bound": odds.piece_bounds(self.community, len(pieces))[pieces - 1, 0],
            }
        )


@dataclass(frozen=True, eq=False)
class Company:
    """Who shares a district with one home. ``together`` is each unit's share of the draws in which it does."""

    comparison: Comparison
    row: int
    together: Floats

    @classmethod
    def of(cls, comparison: Comparison, row: int) -> "Company":
        plans = comparison.odds.unit_plans
        return cls(comparison, row, np.count_nonzero(plans == plans[:, [row]], axis=0) / len(plans))

    def by_community(self) -> pd.Series:
        """The chance for a resident of each inhabited community, who is taken at random."""
        communities, population = self.comparison.communities, self.comparison.units.population
        members = communities.members
        sharing = sums_by(members.owners, (population * self.together)[members.members], len(communities))
        people = pd.Series(communities.population, index=list(communities.names))
        return (sharing / people)[people > 0].round(12)


def pairs_by_distance(comparison: Comparison, count: int = 2_500) -> pd.DataFrame:
    """Pairs of places spread over the distances from 0 to 4δ, with their chance of separation and its bound."""
    space, odds, generator = comparison.units.places.space, comparison.odds, np.random.default_rng(0)
    everyone, pairs = np.arange(len(space)), []
    for origin in generator.permutation(len(space))[:100]:
        distances = space.from_point(int(origin), everyone)
        order = np.argsort(distances)
        wanted = np.searchsorted(distances[order], generator.uniform(0, 4 * (odds.delta_km or 0), count // 100))
        pairs += [(origin, other) for other in np.unique(order[np.minimum(wanted, len(order) - 1)])]
    rows = np.array(pairs)
    apart = space.paired(rows[:, 0], rows[:, 1])
    groups = Groups.from_pairs(rows)
    return pd.DataFrame({"distance_km": apart, "probability": odds.split(groups), "bound": odds.bound(groups, apart)})
