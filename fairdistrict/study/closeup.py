"""Who gains and who loses among the communities, and one community in detail, named or the user's own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.caching import cached_property
from fairdistrict.cluster.groups import Groups
from fairdistrict.errors import counted
from fairdistrict.geo.communities import Communities
from fairdistrict.methods.odds import sampling_error
from fairdistrict.present.narrative import odds_status, status_of_many
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.tables import counts
from fairdistrict.wording import chance, distance, guarantee, percent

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


def gains_sentence(comparison: Comparison) -> str:
    table, plural = gains_and_losses(comparison), comparison.communities.grouping.plural
    if table.empty:
        return f"None of the {plural} has two inhabited units, so none can be measured. Use smaller units."
    losers, worse = table[table.classic == 1], table[table.outcome == "Worse off"]
    text = f"The classic map splits {len(losers):,} of {len(table):,} {plural} for certain"
    text += f"; under the lottery their median chance is {percent(losers.fair.median())}." if len(losers) else "."
    if len(worse):
        text += (
            f" In exchange, {len(worse):,} that were safe now run a risk, with a median of "
            f"{percent(worse.fair.median())}."
        )
    return f"{text} Chances are {status_of_many(comparison)}."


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

    def sentence(self) -> str:
        community, odds = self.community, self.comparison.odds
        name, count = community.names[0], int(community.inhabited.sizes[0])
        if community.too_small[0]:
            return f"{name} has {counted(count, 'inhabited unit')}: too few for this data to tell whether it is split."
        likelihood = (
            f"{chance(self.probability, float(odds.error(np.array(self.probability))))} "
            f"({odds_status(self.comparison)})"
        )
        promise = f"The guarantee, a bound: {guarantee(float(odds.bound(community.diameter)[0]))}."
        pieces = int(community.pieces(self.comparison.classic.labels)[0])
        width = distance(community.diameter[0])
        if count == 2:
            fate = "separates them" if pieces > 1 else "keeps them together"
            return (
                f"{name}: two places {width} apart. The classic map {fate}. Their chance of separation is "
                f"{likelihood}. {promise}"
            )
        fate = f"cuts it into {pieces} pieces" if pieces > 1 else "keeps it whole"
        return (
            f"{name}: {community.population[0]:,.0f} people in {count:,} units, {width} across. The classic map "
            f"{fate}. Its chance of a split under the lottery is {likelihood}. {promise}"
        )

    def pieces(self) -> pd.DataFrame:
        """Its people in each district, for the classic plan and for this draw."""
        rows = [
            (called, plan.titles[district], people, people / self.community.population[0])
            for called, plan in (("Classic", self.comparison.classic), ("This draw", self.comparison.fair))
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
                "std_error": np.where(pieces > 1, sampling_error(at_least, odds.draws), 0),
                "bound": odds.bound(self.community.diameter[[0] * len(pieces)], pieces - 1),
            }
        )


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
    return pd.DataFrame(
        {"distance_km": apart, "probability": odds.split(Groups.from_pairs(rows)), "bound": odds.bound(apart)}
    )
