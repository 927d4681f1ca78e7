"""What the rules ask of the search, in arrays by unit. Where several rules limit one thing, the strictest counts."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.slate import Tally
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.nodes import Nodes
from fairdistrict.methods.slate.numbering import most_populous, units_sites_today
from fairdistrict.methods.slate.rules.rule import Rule

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook

FLOORS = ("mean_compactness", "least_compactness", "min_piece", "whole", "fewest")
"""Of these the greatest value is the strictest, and of all others the least."""


@dataclass(eq=False)
class Demands:
    """Each rule's ``shape`` fills it in. Its cached properties are for afterward."""

    book: "Rulebook"
    limits: dict[str, Any] = field(default_factory=dict)
    """Plain numbers for the fields of the search's Problem, such as ``gap`` and ``mean_compactness``."""
    layer_limits: dict[str, dict[str, Any]] = field(default_factory=dict)
    """For each of the book's layers, the same for the fields of the search's Layer."""
    tallies: list[Tally] = field(default_factory=list)
    together: dict[Rule, Groups] = field(default_factory=dict)
    """Sets of units that are never parted."""
    fixed: dict[Rule, Ints] = field(default_factory=dict)
    """The district that each unit must be in, or −1."""
    forbidden: list[Bools] = field(default_factory=list)
    """With sites: which units may not go to which."""
    bounded_by: list[Rule] = field(default_factory=list)
    """The rules behind ``low`` and ``high``, for a refusal to name."""
    max_mean_trip: float | None = None

    def __post_init__(self) -> None:
        book = self.book
        self.low, self.high = np.zeros(book.k), np.full(book.k, book.units.population.sum())
        """The least and the most people of each district."""
        self.closed = np.zeros(book.k, bool)
        """The districts that take no unit but their fixed ones."""
        self.near = book.current
        """The plan from which the search moves people sparingly."""

    @property
    def seats(self) -> Floats:
        return np.ones(self.book.k) if self.book.seats is None else self.book.seats

    @property
    def ideal(self) -> float:
        """The people for one seat."""
        return float(self.book.units.population.sum() / self.seats.sum())

    def bound(self, rule: Rule, low: Floats, high: Floats) -> None:
        self.low = np.maximum(self.low, low)
        self.high = np.minimum(self.high, high) if self.bounded_by else high
        self.bounded_by.append(rule)

    def limit_spread(self, rule: Rule, gap: float) -> None:
        """``gap`` is by how many people a seat the largest district may exceed the smallest."""
        seats, all_seats = self.seats, self.seats.sum()
        # How far one district is from the ideal when all the others lie together at the other end of the gap.
        reach = gap * (all_seats - seats) / all_seats
        self.bound(rule, seats * (self.ideal - reach), seats * (self.ideal + reach))
        self.limit(gap=gap)

    def tally(self, values: Floats, low: Floats | float, high: Floats | float) -> None:
        """Each district's sum of the units' values is within these bounds: its own, or the same for all."""
        self.tallies.append(Tally(values, np.full(self.book.k, low, float), np.full(self.book.k, high, float)))

    def limit(self, **limits: Any) -> None:
        _tighten(self.limits, limits)

    def limit_layer(self, name: str, **limits: Any) -> None:
        _tighten(self.layer_limits.setdefault(name, {}), limits)

    def limit_moves(self, plan: Plan, share: float) -> None:
        """At most this share of the plan's people change district. Those whose district is gone must."""
        self.near = plan
        placed = self.book.units.population[self.labels_of(plan) >= 0].sum()
        everyone = plan.population.sum()
        self.limit(max_moved=(share * everyone - (everyone - placed)) / (placed or 1.0))

    def labels_of(self, plan: Plan) -> Ints:
        """Each unit's district in a plan that may have more or fewer than k, or −1."""
        book = self.book
        if book.trips is not None:
            return units_sites_today(plan, book.trips.sites)
        labels = most_populous(plan, book.k)
        return book.numbered(labels, labels) if book.numbers_matter else labels

    @cached_property
    def start(self) -> Ints | None:
        """Each unit's district in the plan that the search stays ``near``."""
        return None if self.near is None else self.labels_of(self.near)

    @cached_property
    def nodes(self) -> Nodes:
        book = self.book
        layers = [layer.labels for layer in book.layers.values()]
        areas = [labels for labels in (book.locked, self.start, *layers) if labels is not None]
        together = Groups.from_lists(rows for groups in self.together.values() for rows in groups)
        return Nodes.of(book.units, book.touching, book.is_open, areas).merged(together)

    @cached_property
    def fixed_nodes(self) -> Ints:
        """The district that each node must be in, or −1. Only inhabited units count."""
        nodes, inhabited = self.nodes, self.book.units.inhabited
        fixed = np.full(len(nodes), -1)
        for districts in self.fixed.values():
            np.maximum.at(fixed, nodes.of_unit[inhabited], districts[inhabited])
        return fixed

    @cached_property
    def trips(self) -> Floats:
        """With sites: each unit's trip to each, and infinity where it may not go."""
        assert self.book.trips is not None
        trips = self.book.trips.values.copy()
        for forbidden in self.forbidden:
            trips[forbidden] = np.inf
        for districts in self.fixed.values():
            rows = np.flatnonzero(districts >= 0)
            trips[rows] = np.where(np.arange(self.book.k) == districts[rows, None], trips[rows], np.inf)
        if self.book.locked is not None:
            trips[np.ix_(self.book.locked < 0, self.closed)] = np.inf
        return trips

    @cached_property
    def node_trips(self) -> Floats:
        """The mean trip of each node's people to each site; infinite if any of them may not go there."""
        units, nodes = self.book.units, self.nodes
        owners = nodes.of_unit[units.inhabited]
        shares = units.population[units.inhabited] / nodes.population[owners]
        means = np.zeros((len(nodes), self.book.k))
        np.add.at(means, owners, self.trips[units.inhabited] * shares[:, None])
        return means


def _tighten(known: dict[str, Any], limits: dict[str, Any]) -> None:
    for name, value in limits.items():
        if value is not None:
            strictest = np.maximum if name in FLOORS else np.minimum
            known[name] = strictest(known[name], value) if name in known else value
