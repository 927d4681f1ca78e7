"""A slate's maps, and all that can be said of them before any is struck."""

import hashlib
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairdistrict.caching import Memory, cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.extent import largest_radii
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan, plan_hashes
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.slate.change import Change, change_between
from fairdistrict.progress import report
from fairdistrict.scores import Electorate, score_plans


class Maps:
    """``labels`` has shape (maps, units). Map number n is row n − 1, and every array below has an entry a map."""

    trips: Trips | None = None
    """Where the districts belong to fixed sites."""

    def __init__(self, units: Units, labels: Ints, k: int, max_spread: float, current: Plan | None = None) -> None:
        self.units, self.labels, self.k = units, labels, k
        self.max_spread, self.current = max_spread, current
        self._plans, self._pieces, self._scores = Memory(6), Memory(4), Memory(4)
        self._changes: dict[tuple[int, int], Change] = {}

    def __len__(self) -> int:
        return len(self.labels)

    def plan(self, number: int) -> Plan:
        return self._plans.recall(number, lambda: self.plan_of(self.labels[number - 1]))

    def plan_of(self, unit_labels: Ints) -> Plan:
        return Plan(self.units, unit_labels.astype(np.intp), range(1, self.k + 1))

    @cached_property
    def place_labels(self) -> Ints:
        return self.labels.take(self.units.places.unit, axis=1)

    @cached_property
    def hashes(self) -> list[str]:
        return plan_hashes(self.units, self.labels)

    @cached_property
    def original(self) -> Ints:
        """The number of the first map that is the same as this one: its own, unless it is a copy."""
        first_seen: dict[bytes, int] = {}
        keys = (hashlib.sha256(self._identity(labels).tobytes()).digest() for labels in self.labels)
        return np.array([first_seen.setdefault(key, number) for number, key in enumerate(keys, 1)])

    def _identity(self, labels: Ints) -> Ints:
        """The same for two maps that group the inhabited units alike, whatever they call their districts."""
        return pd.factorize(labels[self.units.inhabited])[0]

    def pieces(self, communities: Communities) -> Ints:
        """How many districts each community meets, shape (maps, communities)."""
        return self._pieces.recall(communities, lambda: communities.inhabited.pieces(self.labels))

    def scores(self, communities: Communities, electorate: Electorate) -> pd.DataFrame:
        return self._scores.recall(
            (communities, electorate), lambda: score_plans(self.units, self.labels, self.k, communities, electorate)
        )

    @cached_property
    def named_splits(self) -> Ints:
        """How many of the data's own communities are split. The paper's balls do not count."""
        if self.units.grouping is None:
            return np.zeros(len(self), np.intp)
        named = Communities(self.units, self.units.grouping)
        return (named.inhabited.pieces(self.labels) > 1).sum(axis=1)

    @cached_property
    def times_separated(self) -> Ints:
        """For each pair of neighboring places, in how many maps it is separated."""
        return self.units.neighbors.groups.times_split(self.place_labels)

    @cached_property
    def neighbors_separated(self) -> Ints:
        """How many of the pairs of pairs.csv are separated."""
        one, other = self.units.neighbors.between_units(self.units.inhabited)[0].T
        return np.array([np.count_nonzero(labels[one] != labels[other]) for labels in self.labels])

    @cached_property
    def population(self) -> Floats:
        """Shape (maps, k)."""
        return np.array([np.bincount(labels, self.units.population, self.k) for labels in self.labels])

    @property
    def spread(self) -> Floats:
        return np.ptp(self.population, axis=1) / self.population.mean(axis=1)

    @cached_property
    def radius(self) -> Floats:
        places, inhabited = self.units.places, self.units.inhabited
        radii = largest_radii(places.space, self.place_labels)
        for row, labels in enumerate(self.labels):
            # Another tool's map may part units that share a place, and then the places do not tell all.
            if (labels[inhabited] != self.place_labels[row, places.of_unit[inhabited]]).any():
                radii[row] = self.plan_of(labels).radius
        return radii

    @property
    def most_in_a_district(self) -> float:
        """A community with more people than this is split in every map that is as equal as these are."""
        ideal = self.units.population.sum() / self.k
        return float(ideal * (1 + self.spread.max() * (self.k - 1) / self.k))

    def forced(self, communities: Communities) -> Bools:
        return communities.population > self.most_in_a_district * (1 + 1e-12)

    def faults(self) -> dict[str, Bools]:
        """For each rule of a valid map, in words that follow "has", the maps that break it."""
        if self.max_spread == 0:
            limit, unequal = "populations more than one person apart", np.ptp(self.population, axis=1) > 1
        else:
            limit = f"a population spread above {self.max_spread * 100:g}%"
            unequal = self.spread > self.max_spread + 1e-12
        return {"an empty district": self.has_empty_district, "a district in parts": self.in_parts, limit: unequal}

    @property
    def has_empty_district(self) -> Bools:
        return (self.population == 0).any(axis=1)

    @cached_property
    def in_parts(self) -> Bools:
        in_parts = np.zeros(len(self), bool)
        for row, labels in enumerate(self.labels):
            report("Checking the maps", row / len(self))
            in_parts[row] = (self.plan_of(labels).parts > 1).any()
        return in_parts

    def change(self, one: int, other: int) -> Change:
        """How far apart two maps are, by their numbers."""
        if (one, other) not in self._changes:
            labels = self.labels[one - 1], self.labels[other - 1]
            self._changes[one, other] = change_between(*labels, self.units.population)
        return self._changes[one, other]

    @cached_property
    def moves(self) -> Bools:
        """Which units leave their district of the current plan, shape (maps, units). One that has none never does."""
        assert self.current is not None
        today = self.current.labels
        return np.array([(self._successors(labels)[today] != labels) & (today >= 0) for labels in self.labels])

    def _successors(self, labels: Ints) -> Ints:
        """For each district of the current plan, the district of this map that carries it on, or -1."""
        assert self.current is not None
        return change_between(self.current.labels, labels, self.units.population, self.current.k).successors

    @cached_property
    def moved(self) -> Floats | None:
        """The share of the current plan's people who change district."""
        if self.current is None:
            return None
        people = self.units.population
        return np.array([people[moves].sum() for moves in self.moves]) / self.current.population.sum()

    def own_figures(self) -> dict[str, Floats]:
        """The further columns of slate.csv."""
        return {} if self.moved is None else {"moved": self.moved}

    def first_aims(self) -> list[Floats]:
        """What the classic map has the least of, before splits and separated pairs count."""
        return [] if self.moved is None else [self.moved]

    def fingerprints(self) -> dict[str, str]:
        """Hashes of whatever else those figures rest on."""
        return {}

    def caveats(self) -> Iterator[str]:
        """What is unusual about what the maps were made from."""
        yield from ()
