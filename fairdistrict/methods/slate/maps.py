"""A slate's maps, and all that can be said of them before any is struck."""

import hashlib
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fairdistrict.caching import Memory, cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.extent import largest_radii
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan, plan_hashes
from fairdistrict.methods.slate.numbering import Change, change_between
from fairdistrict.methods.slate.rules.book import Rulebook
from fairdistrict.methods.slate.rules.rule import Limit
from fairdistrict.progress import report
from fairdistrict.scores import Electorate, score_plans


class Maps:
    """``labels`` has shape (maps, units). Map number n is row n − 1, and every array below has an entry a map.

    With sites, district i of every map is the zone of site i. The last maps may have been ``added`` to the slate's
    own, each from the origin given there.
    """

    def __init__(self, book: Rulebook, labels: Ints, added: Sequence[str] = ()) -> None:
        self.book, self.labels, self.added = book, labels, tuple(added)
        self.units, self.k, self.trips = book.units, book.k, book.trips
        self._plans, self._pieces, self._scores = Memory(6), Memory(8), Memory(4)
        self._changes: dict[tuple[int, int], Change] = {}

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def is_added(self) -> Bools:
        return np.arange(len(self)) >= len(self) - len(self.added)

    def plan(self, number: int) -> Plan:
        return self._plans.recall(number, lambda: self.book.plan(self.labels[number - 1]))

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
        keys = map(self.identity, self.labels)
        return np.array([first_seen.setdefault(key, number) for number, key in enumerate(keys, 1)])

    def identity(self, labels: Ints) -> bytes:
        """The same for two maps that group the inhabited units alike and, with sites, send them to the same ones."""
        inhabited = labels[self.units.inhabited]
        grouping = inhabited if self.trips else pd.factorize(inhabited)[0]
        return hashlib.sha256(grouping.astype(np.int16).tobytes()).digest()

    @cached_property
    def measures(self) -> Floats:
        """Each map's value for each of the book's limits, shape (maps, limits)."""
        rows = []
        for row, labels in enumerate(self.labels):
            report("Checking the maps", row / len(self))
            rows.append(self.book.measure(labels))
        return np.array(rows)

    def faults(self) -> list[tuple[str, Limit, Bools]]:
        """For each limit: what a map that breaks it has, in words, and the maps that do."""
        measured = zip(self.book.limits, self.measures.T, strict=True)
        return [(rule.fault(limit), limit, ~limit.holds(values)) for (rule, limit), values in measured]

    def pieces(self, communities: Communities) -> Ints:
        """How many districts each community meets, shape (maps, communities)."""
        return self._pieces.recall(communities, lambda: communities.inhabited.pieces(self.labels))

    def scores(self, communities: Communities, electorate: Electorate) -> pd.DataFrame:
        def score() -> pd.DataFrame:
            return score_plans(self.units, self.labels, self.k, communities, electorate, self.book.seats)

        return self._scores.recall((communities, electorate), score)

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
    def people_a_seat(self) -> Floats:
        return self.population if self.book.seats is None else self.population / self.book.seats

    @cached_property
    def radius(self) -> Floats:
        if self.trips:
            return np.array([self.trips.radii_km(labels).max() for labels in self.labels])
        places, inhabited = self.units.places, self.units.inhabited
        radii = largest_radii(places.space, self.place_labels)
        for row, labels in enumerate(self.labels):
            # Another tool's map may part units that share a place, and then the places do not tell all.
            if (labels[inhabited] != self.place_labels[row, places.of_unit[inhabited]]).any():
                radii[row] = self.book.plan(labels).radius
        return radii

    @property
    def most_in_a_district(self) -> float:
        """A community with more people than this is split in every map that is as equal as these are."""
        demands = self.book.demands
        if self.trips and self.trips.sites.capacity:
            # Maps that were read may overfill a site, and a community that one of them keeps whole is not forced apart.
            return float(max(demands.high.max(), self.population.max()))
        gap, most, all_seats = np.ptp(self.people_a_seat, axis=1).max(), demands.seats.max(), demands.seats.sum()
        as_equal = most * (demands.ideal + gap * (all_seats - most) / all_seats)
        by_the_rules = max(demands.high.max(), self.population.max())
        return float(min(as_equal, by_the_rules) if self.book.written else as_equal)

    def forced(self, communities: Communities) -> Bools:
        return communities.population > self.most_in_a_district * (1 + 1e-12)

    def change(self, one: int, other: int) -> Change:
        """How far apart two maps are, by their numbers."""
        if (one, other) not in self._changes:
            labels = self.labels[one - 1], self.labels[other - 1]
            self._changes[one, other] = change_between(*labels, self.units.population)
        return self._changes[one, other]

    @cached_property
    def moves(self) -> Bools:
        """Which units leave their district of the current plan, or else of today's; shape (maps, units)."""
        return np.array([self.book.moves(labels) for labels in self.labels])

    @cached_property
    def moved(self) -> Floats | None:
        """The share of that plan's people who change district."""
        return None if self.book.moved_from is None else np.array(list(map(self.book.share_moved, self.moves)))

    @cached_property
    def _trip_figures(self) -> dict[str, Floats]:
        measures = {"mean_trip": self.trips.mean, "longest_trip": self.trips.longest} if self.trips else {}
        return {name: np.array(list(map(measure, self.labels))) for name, measure in measures.items()}

    def own_figures(self) -> dict[str, Floats]:
        """The further columns of slate.csv."""
        return self._trip_figures | ({} if self.moved is None else {"moved": self.moved})

    def first_aims(self) -> list[Floats]:
        """What the classic map has the least of, before splits and separated pairs count."""
        names = ["mean_trip", *(["moved"] if self.book.current else [])]
        return [self.own_figures()[name] for name in names if name in self.own_figures()]
