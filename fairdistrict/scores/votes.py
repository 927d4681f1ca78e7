"""How a plan turns two parties' votes into seats, by the definitions of Dave's Redistricting.

Shares are of the two parties' votes alone. A close district is no safe seat, so most scores count each district as its
chance of being won, which is 50% at a tie and 84% at a share of 54%. A positive score favors the second party.

A district without votes is left out, as if the plan had one district fewer. So are the votes of unassigned units.
"""

import numpy as np
from scipy.special import ndtr

from fairdistrict.cluster.arrays import Floats
from fairdistrict.scores.batch import Batch, mean_of_known, ratio
from fairdistrict.scores.electorate import VOTE_SHARE
from fairdistrict.scores.score import count_text, score, signed

SWING = 0.04
"""The standard deviation of a district's share from one election to the next."""
FEWEST_FOR_DECLINATION = 5
SIGN = "Above 0 it favors {second}, and below 0 {first}."


@score("Vote share", "The share of {first} in the two parties' votes.", "{:.1%}".format, is_share=True)
def vote_share(batch: Batch) -> Floats:
    first, both = batch.totals(VOTE_SHARE)
    return ratio(first.sum(axis=1), both.sum(axis=1))


@score("Seats", "Districts where {first} is above {second}. A tie is a seat for neither.", count_text, is_count=True)
def seats(batch: Batch) -> Floats:
    return batch.majorities(VOTE_SHARE)


@score("Expected seats", "Seats for {first}, with each district counted as its chance of being won.", "{:.2f}".format)
def expected_seats(batch: Batch) -> Floats:
    return np.nansum(_chances(batch.shares(VOTE_SHARE)), axis=1)


@score(
    "Efficiency gap",
    f"Twice the lead of {{first}} over half the votes, less its lead over half the expected seats. {SIGN} "
    "Tools that count whole seats give another figure.",
    signed(".1%"),
    is_share=True,
)
def efficiency_gap(batch: Batch) -> Floats:
    return 2 * (vote_share.measure(batch) - 0.5) - (_seat_share(batch.shares(VOTE_SHARE)) - 0.5)


@score(
    "Mean-median difference",
    f"The mean district's share for {{first}}, less the median district's. {SIGN}",
    signed(".1%"),
    is_share=True,
)
def mean_median(batch: Batch) -> Floats:
    shares = batch.shares(VOTE_SHARE)
    return mean_of_known(shares) - np.ma.median(np.ma.masked_invalid(shares), axis=1).filled(np.nan)


@score(
    "Seats bias",
    f"How far {{first}} would fall short of half the seats if it had half the votes. {SIGN}",
    signed(".1%"),
    is_share=True,
)
def seats_bias(batch: Batch) -> Floats:
    shares, overall = batch.shares(VOTE_SHARE), vote_share.measure(batch)[:, None]
    # Whichever party leads loses the same fraction of its share in every district, until the two are level.
    level = np.where(overall > 0.5, ratio(shares / 2, overall), 1 - ratio((1 - shares) / 2, 1 - overall))
    return 0.5 - _seat_share(level)


@score(
    "Declination",
    f"An angle that grows when one party wins its seats narrowly and the other by wide margins. {SIGN} "
    "It needs five districts, and an expected seat for each party.",
    signed(".1f", "°"),
)
def declination(batch: Batch) -> Floats:
    shares = batch.shares(VOTE_SHARE)
    chances, seat_share = _chances(shares), _seat_share(shares)
    # Each party's mean share in the districts that it wins, weighted by the chance that it does.
    first_wins_with = ratio(np.nansum(chances * shares, axis=1), np.nansum(chances, axis=1))
    second_wins_with = ratio(np.nansum((1 - chances) * (1 - shares), axis=1), np.nansum(1 - chances, axis=1))
    first_angle = np.arctan2(first_wins_with - 0.5, seat_share / 2)
    second_angle = np.arctan2(second_wins_with - 0.5, (1 - seat_share) / 2)
    districts, expected = np.isfinite(shares).sum(axis=1), np.nansum(chances, axis=1)
    defined = (districts >= FEWEST_FOR_DECLINATION) & (expected >= 1) & (expected <= districts - 1)
    # Where a party's close losses outweigh its wins, it has no winning margin to take an angle of.
    defined &= np.minimum(first_wins_with, second_wins_with) > 0.5 + 1e-6
    return np.where(defined, np.degrees(first_angle - second_angle), np.nan)


def _chances(shares: Floats) -> Floats:
    return ndtr((shares - 0.5) / SWING)


def _seat_share(shares: Floats) -> Floats:
    return mean_of_known(_chances(shares))
