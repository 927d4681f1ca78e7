"""How a plan treats people: how equal its districts are, how it splits communities, and where a group is a majority."""

import numpy as np

from fairdistrict import wording
from fairdistrict.cluster.arrays import Floats
from fairdistrict.scores.batch import Batch, district_totals, ratio
from fairdistrict.scores.electorate import Group
from fairdistrict.scores.score import Score, count_text, score


@score(
    "Population spread",
    "The largest district's people less the smallest's, as a share of the ideal size.",
    wording.spread,
    is_share=True,
)
def population_spread(batch: Batch) -> Floats:
    people = district_totals(batch.labels, batch.k, batch.units.population)
    seats = np.ones(batch.k) if batch.seats is None else batch.seats
    ideal = people.sum(axis=1, keepdims=True) / seats.sum()
    deviation = ratio(people / seats, ideal) - 1
    return np.ptp(deviation, axis=1)


@score("Communities split", "How many communities have people in more than one district.", count_text, is_count=True)
def communities_split(batch: Batch) -> Floats:
    return (batch.communities.inhabited.pieces(batch.labels) > 1).sum(axis=1)


@score("Cuts", "The communities' pieces, less one for each: one in three districts has two.", count_text, is_count=True)
def cuts(batch: Batch) -> Floats:
    return np.maximum(batch.communities.inhabited.pieces(batch.labels) - 1, 0).sum(axis=1)


def majority(group: Group) -> Score:
    return Score(
        group.majority_name,
        f"Districts with a {group.part_column} majority",
        f"Districts where {group.part_column} is more than half of {group.whole_column}.",
        count_text,
        lambda batch: batch.majorities(group.share_name),
        is_count=True,
    )
