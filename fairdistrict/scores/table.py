"""Which scores there are, and the table of them for many plans."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats, Ints, chunks
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.scores import compactness, population, votes
from fairdistrict.scores.batch import Batch, district_totals, ratio
from fairdistrict.scores.electorate import Electorate
from fairdistrict.scores.score import Score

OF_EVERY_PLAN = (
    population.population_spread,
    population.communities_split,
    compactness.mean_polsby_popper,
)
OF_VOTES = (
    votes.vote_share,
    votes.seats,
    votes.expected_seats,
    votes.efficiency_gap,
    votes.mean_median,
    votes.seats_bias,
    votes.declination,
)
"""Their meanings say {first} and {second} for the parties' columns."""
OF_EACH_GROUP = (population.majority,)


def scores_for(electorate: Electorate) -> dict[str, Score]:
    """The scores that these votes and groups allow, by name, in the order of scores.csv."""
    scores = list(OF_EVERY_PLAN)
    if electorate.vote_columns:
        first, second = electorate.vote_columns
        scores += [replace(score, meaning=score.meaning.format(first=first, second=second)) for score in OF_VOTES]
    scores += [score_of(group) for group in electorate.groups for score_of in OF_EACH_GROUP]
    scores.append(population.cuts)  # Last, since programs rely on the places of the columns before it.
    return {score.name: score for score in scores}


def score_plans(
    units: Units, labels: Ints, k: int, communities: Communities, electorate: Electorate, seats: Floats | None = None
) -> pd.DataFrame:
    """A row for each plan and a column for each score. ``labels`` is (plans, units), with −1 for no district."""
    scores = scores_for(electorate)
    blocks = []
    for part in list(chunks(*labels.shape)) or [slice(0, 0)]:
        report("Scoring the plans", part.start / max(len(labels), 1))
        batch = Batch(units, labels[part], k, communities, electorate, seats)
        blocks.append(pd.DataFrame({name: score.measure(batch) for name, score in scores.items()}))
    return pd.concat(blocks, ignore_index=True)


def district_shares(plan: Plan, electorate: Electorate) -> dict[str, Floats]:
    """Each district's ``vote_share``, and each group's ``PART_share``. NaN where it has no votes, or no whole."""
    fractions = electorate.fractions.items()
    return {name: ratio(plan.total(part), plan.total(whole)) for name, (part, whole) in fractions}


def ranked_shares(labels: Ints, k: int, electorate: Electorate, name: str) -> Floats:
    """One of those shares in each plan's districts, from least to greatest, shape (plans, k).

    Districts without a share come first, as NaN, so that the last column is always a plan's strongest district.
    """
    part, whole = electorate.fractions[name]
    shares = ratio(district_totals(labels, k, part), district_totals(labels, k, whole))
    return -np.sort(-shares, axis=1)[:, ::-1]
