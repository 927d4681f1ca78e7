"""A lottery's probabilities, estimated from its draws. A method that knows better subclasses Odds.

None of them depends on the seed.
"""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from fairdistrict.caching import Memory, cached_property
from fairdistrict.cluster.arrays import Floats, Ints, chunks
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries.lottery import random_tickets
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.communities import Communities
from fairdistrict.limits import MAX_SAMPLED_LABELS
from fairdistrict.progress import report
from fairdistrict.scores import Electorate, score_plans

if TYPE_CHECKING:
    from fairdistrict.methods.method import Base, Drawer


@dataclass(frozen=True, eq=False)
class Formula:
    """Distances to the centers are straight lines from ``centers``, or else the table ``trips``."""

    name: str
    """Which of the report's formulas applies."""
    delta: float
    radii: Floats
    centers: Floats | None = None
    """Longitudes and latitudes, shape (k, 2)."""
    trips: Floats | None = None
    """Shape (places, k), with inf where a site cannot be reached."""


class Sample:
    """A lottery's draws, made as they are needed. The first n are the same however they were asked for."""

    def __init__(self, base: "Base", lottery: "Drawer", batch: int | None = None) -> None:
        """``batch`` draws are made between two reports of progress."""
        places = len(base.units.places)
        self.base, self.lottery = base, lottery
        self._batch = batch or max(100, 10**7 // places)
        self._plans: Ints = np.empty((0, places), np.int16)
        self._lock = threading.Lock()
        self.done = 0

    def first(self, draws: int) -> Ints:
        """Each place's district in each draw, shape (draws, places). An interrupted call keeps what it drew."""
        if self.done < draws:
            self._refuse_too_many(draws)
            tickets = random_tickets(np.random.default_rng(0), draws, self.base.k)
            while self.done < draws:
                report("Sampling draws", self.done / draws)
                self._extend(tickets)
        return self._plans[:draws]

    def adopt(self, plans: Ints) -> None:
        """Takes the first draws as they were made earlier."""
        with self._lock:
            if len(plans) > self.done:
                self._plans, self.done = plans, len(plans)

    def _refuse_too_many(self, draws: int) -> None:
        most = MAX_SAMPLED_LABELS // self._plans.shape[1]
        if draws > most:
            raise InputError(f"{draws:,} draws of this data need too much memory. Use {most:,} or fewer.")

    def _extend(self, tickets: Floats) -> None:
        with self._lock:
            if len(self._plans) < len(tickets):
                grown = np.empty((len(tickets), self._plans.shape[1]), np.int16)
                grown[: self.done] = self._plans[: self.done]
                self._plans = grown
            end = min(self.done + self._batch, len(tickets))
            if self.done < end:
                self._plans[self.done : end] = self.lottery.draw(tickets[self.done : end])
                self.done = end


class Odds:
    """What a lottery does to pairs and communities. Sampled figures rest on the first ``draws`` of the sample."""

    exact: ClassVar[bool] = False
    """Whether chances have no sampling error."""
    counted: ClassVar[bool] = False
    """Whether ``plans`` are all the outcomes, and not a sample of them. Then every mean over them is exact too."""
    guaranteed: ClassVar[bool] = False
    """Whether chances are bounded by distance."""

    def __init__(self, sample: Sample, draws: int) -> None:
        self.sample, self.draws = sample, draws
        self.base, self.lottery = sample.base, sample.lottery
        self._pieces, self._scores = Memory(4), Memory(4)

    @property
    def status(self) -> str:
        """How the chances were found, as it is printed beside them."""
        return f"estimated from {counted(self.draws, 'draw')}"

    @property
    def delta_km(self) -> float | None:
        return None

    @property
    def formula(self) -> Formula | None:
        """What a browser needs to work out any pair's exact chance, if the lottery has a formula for it."""
        return None

    @property
    def plans(self) -> Ints:
        """Each place's district, shape (draws, places)."""
        return self.sample.first(self.draws)

    @property
    def unit_plans(self) -> Ints:
        """Each unit's district, shape (draws, units)."""
        return self.plans.take(self.base.place_of_unit, axis=1)

    def split(self, groups: Groups) -> Floats:
        """The chance that each group of places meets more than one district."""
        return groups.times_split(self.plans) / self.draws

    @cached_property
    def neighbors(self) -> Floats:
        """The chance that each pair of neighboring places is separated."""
        groups = self.base.units.neighbors.groups
        report("Working out the chances of separation")
        return self.split(groups)

    def between_units(self, pairs: Ints, of_their_places: Floats) -> Floats:
        """The chance that each pair of units is separated: that of their places, where units never leave them."""
        return of_their_places

    def communities(self, communities: Communities) -> Floats:
        """Each community's chance of a split; NaN where it is too small for the data."""
        return np.where(communities.too_small, np.nan, self.split(communities.places))

    def from_place(self, place: int) -> Floats:
        """Every place's chance of being separated from this one."""
        others = np.arange(len(self.base.units.places))
        pairs = np.column_stack([others, np.full(len(others), place)])
        return self.split(Groups.from_pairs(pairs))

    def district_chances(self) -> Iterator[tuple[slice, Floats]]:
        """Every place's chance of each district, a block of rows at a time."""
        return shares_by_district(self.plans, self.base.k)

    def pieces(self, communities: Communities) -> Ints:
        """How many districts each community meets in each draw, shape (draws, communities)."""
        return self._pieces.recall(communities, lambda: communities.places.pieces(self.plans))

    def scores(self, communities: Communities, electorate: Electorate) -> pd.DataFrame:
        """A row for each draw, with the columns of scores.csv."""

        def score() -> pd.DataFrame:
            return score_plans(self.base.units, self.unit_plans, self.base.k, communities, electorate)

        return self._scores.recall((communities, electorate), score)

    def error(self, probability: Floats) -> Floats:
        """The standard error of what ``split`` gives."""
        return probability * 0 if self.exact else sampling_error(probability, self.draws)

    def frequency_error(self, frequency: Floats) -> Floats:
        """The standard error of a share of ``plans``."""
        return frequency * 0 if self.counted else sampling_error(frequency, self.draws)

    def mean_error(self, values: Floats | Ints) -> Floats:
        """The standard error of a mean over ``plans``, which run along the first axis."""
        return np.zeros(values.shape[1:]) if self.counted else mean_error(values)

    def bound(self, groups: Groups, diameter_km: Floats) -> Floats:
        """For groups of places, the guaranteed limit on the chance of a split; NaN if there is none."""
        return np.full(len(groups), np.nan)

    def piece_bounds(self, communities: Communities, most: int) -> Floats:
        """Row t has each community's limit on P(more than t pieces), for t from 0 to ``most``; or NaN."""
        return np.full((most + 1, len(communities)), np.nan)


def shares_by_district(plans: Ints, k: int) -> Iterator[tuple[slice, Floats]]:
    """The share of the plans in which each point is in each district, a block of points at a time."""
    for part in chunks(plans.shape[1], max(k, len(plans))):
        size = part.stop - part.start
        cells = plans[:, part] + k * np.arange(size)
        yield part, np.bincount(cells.ravel(), minlength=size * k).reshape(size, k) / len(plans)


def sampling_error(frequency: Floats, draws: int) -> Floats:
    """A frequency of 0 or 1 counts as half a draw off, so that no estimate passes for exact."""
    frequency = np.clip(frequency, 0.5 / draws, 1 - 0.5 / draws)
    return np.sqrt(frequency * (1 - frequency) / draws)


def mean_error(values: Floats | Ints) -> Floats:
    """The standard error of the mean over draws, which run along the first axis. One draw gives none: NaN."""
    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    return np.asarray(values.std(axis=0, ddof=1) / np.sqrt(len(values)))
