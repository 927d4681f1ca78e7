"""All the rules of one slate: those of its rules file, and those that its options set."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fairdistrict.caching import Memory, cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import distinct_edges, is_among
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.numbering import change_between, renumbered, sites_today, units_sites_today
from fairdistrict.methods.slate.rules.connected import Connected
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.fill import Capacity
from fairdistrict.methods.slate.rules.pins import Pins
from fairdistrict.methods.slate.rules.rule import DECIMALS, Limit, Rule, seats_of
from fairdistrict.methods.slate.rules.spread import Spread
from fairdistrict.methods.slate.rules.trips import ShortTrips, least_mean_trip


@dataclass(frozen=True, eq=False)
class Rulebook:
    """It measures any plan by every rule, and knows nothing of how the plan was made."""

    units: Units
    k: int
    rules: tuple[Rule, ...]
    trips: Trips | None = None
    """Where district i is the zone of site i."""
    current: Plan | None = None
    """The plan that the search stays near."""
    today: Plan | None = None
    """The map in force, which gives the districts their numbers."""

    @classmethod
    def of(cls, units: Units, settings: Settings) -> "Rulebook":
        trips = settings.trips_from(units)
        rules: list[Rule] = [Connected(units, "connected")]
        if settings.max_spread is not None:
            rules.append(Spread(units, "spread", {"max": settings.max_spread}))
        if settings.max_fill is not None:
            rules.append(Capacity(units, "capacity", {"min": settings.min_fill, "max": settings.max_fill}))
        if trips:
            longest = {"max_trip": settings.max_trip, "max_detour": settings.max_detour}
            rules += [Pins(units, "site"), ShortTrips(units, "trips", longest)]
        current, today = (given.plan if given else None for given in (settings.current, settings.in_force))
        return cls(units, settings.k, (*rules, *(settings.rules or ())), trips, current, today)

    @property
    def written(self) -> list[Rule]:
        """The rules of the file."""
        return [rule for rule in self.rules if isinstance(rule.place, int)]

    def settled(self, maps: Ints, fewest_cuts: Mapping[str, int] | None = None) -> "Rulebook":
        """With the limits that depend on a slate's own maps worked out."""
        return replace(self, rules=tuple(rule.settled(self, maps, fewest_cuts or {}) for rule in self.rules))

    @property
    def columns_seen(self) -> list[str]:
        """The columns and files that the rules show to a search."""
        return [column for rule in self.rules for column in rule.facts.get("columns", ())]

    def caveats(self) -> Iterator[str]:
        for rule in self.rules:
            yield from rule.caveats(self)

    # Measuring.

    @cached_property
    def limits(self) -> list[tuple[Rule, Limit]]:
        return [(rule, limit) for rule in self.rules for limit in rule.limits(self)]

    def plan(self, unit_labels: Ints) -> Plan:
        """A map of this slate, from each unit's district."""
        labels = unit_labels.astype(np.intp)
        plan = Plan(self.units, labels, range(1, self.k + 1), seats=self.seats, links=self.links)
        if self.trips is None:
            return plan
        return replace(plan, names=self.trips.sites.names, known_radii=self.trips.radii_km(labels))

    def measure(self, unit_labels: Ints) -> Floats:
        """A value for each of the ``limits``."""
        plan = Plan(self.units, unit_labels.astype(np.intp), range(1, self.k + 1), seats=self.seats, links=self.links)
        return np.round([limit.value(plan) for _, limit in self.limits], DECIMALS)

    def broken(self, unit_labels: Ints) -> list[tuple[Rule, Limit, float]]:
        measured = zip(self.limits, self.measure(unit_labels), strict=True)
        return [(rule, limit, float(value)) for (rule, limit), value in measured if not limit.holds(value)]

    @property
    def moved_from(self) -> Plan | None:
        return self.current or self.today

    def moves(self, unit_labels: Ints) -> Bools:
        """Which units leave their district of ``moved_from``. One that has none never does."""
        before = self.moved_from
        assert before is not None
        if self.trips is None:
            successors = change_between(before.labels, unit_labels, self.units.population, before.k).successors
        else:
            successors = sites_today(before, self.trips.sites)
        return (successors[before.labels] != unit_labels) & (before.labels >= 0)

    def share_moved(self, moves: Bools) -> float:
        assert self.moved_from is not None
        return float(self.units.population[moves].sum() / self.moved_from.population.sum())

    def measure_other(self, plan: Plan) -> Floats | None:
        """Of a plan that numbers its districts in its own way. None if it has another number of them."""
        return self._others.recall(plan, lambda: self.measure(self.labels_of(plan))) if plan.k == self.k else None

    @cached_property
    def _others(self) -> Memory:
        """The dashboard asks for today's measures at every click."""
        return Memory(4)

    def labels_of(self, plan: Plan) -> Ints:
        """Each unit's district in another plan of k districts, numbered as the rules number them."""
        if self.trips is None:
            return self.numbered(plan.labels, plan.labels)
        by_name = units_sites_today(plan, self.trips.sites)
        if ((by_name >= 0) == (plan.labels >= 0)).all() or (plan is self.today and by_name.max() >= 0):
            return by_name
        return self.zones_by_site(plan.labels)

    def zones_by_site(self, labels: Ints) -> Ints:
        """Gives each zone to the site that stands in it, or else to the one that most of its people are nearest to."""
        assert self.trips is not None
        nearest, weights = self.trips.values.argmin(axis=1), self.units.population.copy()
        pinned = Pins.units_held(self.demands)
        nearest[pinned], weights[pinned] = np.arange(self.k), weights.sum()
        return renumbered(labels, nearest, weights, np.ones(self.k))

    @property
    def numbers_matter(self) -> bool:
        """Whether a map can break a rule just by how it numbers its districts."""
        return self.trips is not None or self.seats is not None or self.locked is not None

    def numbered(self, labels: Ints, reference: Ints) -> Ints:
        """Renumbers a map after another, as far as the rules let its districts change places."""
        if self.trips is not None:
            return labels
        seats = np.ones(self.k) if self.seats is None else self.seats
        return renumbered(labels, reference, self.units.population, seats, self.locked)

    def judged(self, plan: Plan) -> Plan:
        """Another plan under its own labels, with the links that the rules make and the seats that they give."""
        if self.seats is None or plan.k != self.k:
            return plan if self.links is None else replace(plan, links=self.links)
        numbers, assigned = np.zeros(self.k, np.intp), plan.labels >= 0
        numbers[plan.labels[assigned]] = self.labels_of(plan)[assigned]
        return replace(plan, seats=self.seats[numbers], links=self.links)

    # What the rules add to each other's meaning.

    @cached_property
    def seats(self) -> Floats | None:
        return seats_of(self.rules)

    @cached_property
    def layers(self) -> dict[str, Communities]:
        """By name, the highest in rank first."""
        return {rule.facts["layer"]["name"]: rule.layer for rule in self.rules if rule.layer is not None}

    @cached_property
    def layers_and_communities(self) -> dict[str, Communities]:
        """The layers, and after them the data's communities unless they are one of those."""
        if self.units.grouping is None:
            return self.layers
        own = Communities(self.units, self.units.grouping)
        if any(own.is_like(layer) for layer in self.layers.values()):
            return self.layers
        name = self.units.source.columns.get("communities", "communities")
        return self.layers | {f"{name} (the communities)" if name in self.layers else name: own}

    @cached_property
    def locked(self) -> Ints | None:
        locks = [rule.locked for rule in self.rules if rule.locked is not None]
        return np.max(locks, axis=0) if locks else None

    @cached_property
    def links(self) -> Ints | None:
        """Pairs of cells that count as touching."""
        pairs = np.vstack([rule.links for rule in self.rules])
        return self.cell_pairs(pairs) if len(pairs) else None

    @cached_property
    def touching(self) -> Ints:
        """Pairs of cells that touch, face each other across a gap, or are linked."""
        contiguity = self.units.cells.contiguity
        return contiguity if self.links is None else distinct_edges(np.vstack([contiguity, self.links]))

    @cached_property
    def is_open(self) -> Bools:
        """For each of the ``touching`` pairs, whether a district may hold together by it."""
        return ~np.any([self.closed_by(rule) for rule in self.rules], axis=0)

    def closed_by(self, rule: Rule) -> Bools:
        """Which of the ``touching`` pairs a rule closes."""
        if not len(rule.barred):
            return np.zeros(len(self.touching), bool)
        return self.is_barred(rule) & ~is_among(self.touching, self.cell_pairs(rule.exceptions(self)))

    def is_barred(self, rule: Rule) -> Bools:
        """Likewise, before its exceptions. A link is open whatever bars it."""
        barred = is_among(self.touching, self.cell_pairs(rule.barred))
        return barred if self.links is None else barred & ~is_among(self.touching, self.links)

    def cell_pairs(self, unit_pairs: Ints) -> Ints:
        return distinct_edges(self.units.cells.of_unit[unit_pairs])

    def parts(self, pairs: Ints) -> Bools:
        """Which of these pairs of units are parted by the rules, and not by the lottery."""
        return np.any([rule.parts(self, pairs) for rule in self.rules], axis=0)

    @cached_property
    def least_mean_trip(self) -> float | None:
        return least_mean_trip(self)

    @cached_property
    def demands(self) -> Demands:
        """What the rules ask of a search."""
        demands = Demands(self)
        for rule in self.rules:
            rule.shape(demands)
        return demands
