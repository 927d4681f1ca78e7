"""A lottery's probabilities: exact where it has a formula, and otherwise estimated. None depends on the seed."""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints, chunks, cores
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries.lottery import Lottery, split_bound
from fairdistrict.cluster.lotteries.tickets import random_tickets
from fairdistrict.cluster.partition.balanced import Balanced
from fairdistrict.errors import InputError
from fairdistrict.geo.communities import Communities
from fairdistrict.limits import MAX_SAMPLED_LABELS
from fairdistrict.methods.bases import Base
from fairdistrict.progress import report
from fairdistrict.scores.compactness import polsby_popper


class Sample:
    """A lottery's draws, made as they are needed. The first n are the same however they were asked for."""

    def __init__(self, base: Base, lottery: Lottery | Balanced) -> None:
        self.base, self.lottery = base, lottery
        self._plans = np.empty((0, len(base.units.places)), np.int16)
        self._lock = threading.Lock()
        self.done = 0

    def first(self, draws: int) -> Ints:
        """Each place's district in each draw, shape (draws, places). An interrupted call keeps what it drew."""
        places = self._plans.shape[1]
        if draws * places > MAX_SAMPLED_LABELS:
            raise InputError(
                f"{draws:,} draws of this data need too much memory. Use {MAX_SAMPLED_LABELS // places:,} or fewer."
            )
        if self.done < draws:
            tickets = random_tickets(np.random.default_rng(0), draws, self.base.k)
            batch = 2 * cores() if isinstance(self.lottery, Balanced) else max(100, 10**7 // places)
            while self.done < draws:
                report("Sampling draws", self.done / draws)
                self._extend(tickets, batch)
        return self._plans[:draws]

    def _extend(self, tickets: Floats, batch: int) -> None:
        with self._lock:
            if len(self._plans) < len(tickets):
                grown = np.empty((len(tickets), self._plans.shape[1]), np.int16)
                grown[: self.done] = self._plans[: self.done]
                self._plans = grown
            end = min(self.done + batch, len(tickets))
            if self.done < end:
                self._plans[self.done : end] = self.lottery.draw(tickets[self.done : end])
                self.done = end


class Odds:
    """What a lottery does to pairs and communities. Sampled figures rest on the first ``draws`` of the sample."""

    def __init__(self, sample: Sample, draws: int) -> None:
        self.sample, self.draws = sample, draws
        self.base, self.lottery = sample.base, sample.lottery
        self._pieces: WeakKeyDictionary[Communities, Ints] = WeakKeyDictionary()

    @property
    def exact(self) -> bool:
        return isinstance(self.lottery, Lottery)

    @property
    def delta_km(self) -> float | None:
        return self.lottery.delta if isinstance(self.lottery, Lottery) else None

    @property
    def plans(self) -> Ints:
        return self.sample.first(self.draws)

    def split(self, groups: Groups) -> Floats:
        """The chance that each group of places meets more than one district."""
        if isinstance(self.lottery, Lottery):
            return self.lottery.split_probability(groups)
        plans = self.plans
        splits = sum((groups.pieces(plans[part]) > 1).sum(axis=0) for part in chunks(len(plans), len(groups)))
        return np.asarray(splits / self.draws)

    @cached_property
    def neighbors(self) -> Floats:
        """The chance that each pair of neighbors is separated."""
        groups = self.base.units.neighbors.groups
        report("Working out the chances of separation")
        return self.split(groups)

    def communities(self, communities: Communities) -> Floats:
        """Each community's chance of a split; NaN where it is too small for the data."""
        return np.where(communities.too_small, np.nan, self.split(communities.places))

    def from_place(self, place: int) -> Floats:
        """Every place's chance of being separated from this one."""
        others = np.arange(len(self.base.units.places))
        return self.split(Groups.from_pairs(np.column_stack([others, np.full(len(others), place)])))

    def pieces(self, communities: Communities) -> Ints:
        """Sampled: how many districts each community meets, shape (draws, communities)."""
        if communities not in self._pieces:
            self._pieces[communities] = communities.places.pieces(self.plans)
        return self._pieces[communities]

    @cached_property
    def compactness(self) -> Floats:
        """Sampled: each draw's mean Polsby-Popper score."""
        scores = np.empty(self.draws)
        for draw, labels in enumerate(self.plans):
            report("Scoring the draws", draw / self.draws)
            scores[draw] = np.nanmean(polsby_popper(self.base.plan(labels)))
        return scores

    def error(self, probability: Floats) -> Floats:
        """The standard error of what ``split`` gives: 0 if it is exact."""
        return probability * 0 if self.exact else sampling_error(probability, self.draws)

    def bound(self, diameter_km: Floats, pieces: int | Ints = 1) -> Floats:
        """The guaranteed limit on P(more than ``pieces`` pieces); NaN where the lottery guarantees nothing."""
        if self.delta_km is None:
            return diameter_km * np.nan * pieces
        return split_bound(diameter_km, self.delta_km, pieces)


def sampling_error(frequency: Floats, draws: int) -> Floats:
    """A frequency of 0 or 1 counts as half a draw off, so that no estimate passes for exact."""
    frequency = np.clip(frequency, 0.5 / draws, 1 - 0.5 / draws)
    return np.sqrt(frequency * (1 - frequency) / draws)


def mean_error(values: Floats | Ints) -> Floats:
    """The standard error of the mean over draws, which run along the first axis."""
    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    return np.asarray(values.std(axis=0, ddof=1) / np.sqrt(len(values)))
