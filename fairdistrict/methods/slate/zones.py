"""A slate whose districts are the zones of fixed sites, so that their numbers mean something and trips are known."""

from collections.abc import Iterator

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.partition.matching import matched_labels
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.methods.slate.adopting import completed
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.pins import pin_sites, sites_today, units_sites_today, unmatched_names
from fairdistrict.methods.slate.problem import Nodes
from fairdistrict.methods.slate.zoning import Limits
from fairdistrict.read.roles.slates import GivenSlate

ROUNDING = 1e-9


class ZoneMaps(Maps):
    """District i of every map is the zone of site i."""

    trips: Trips

    def __init__(self, trips: Trips, labels: Ints, max_spread: float, limits: Limits, current: Plan | None) -> None:
        super().__init__(trips.units, labels, len(trips.sites), max_spread, current)
        self.trips, self.sites, self.limits = trips, trips.sites, limits

    def plan_of(self, unit_labels: Ints) -> Plan:
        labels = unit_labels.astype(np.intp)
        return Plan(self.units, labels, range(1, self.k + 1), self.sites.names, self.trips.radii_km(labels))

    def _identity(self, labels: Ints) -> Ints:
        return labels[self.units.inhabited]

    def _successors(self, labels: Ints) -> Ints:
        assert self.current is not None
        return sites_today(self.current, self.sites)

    @cached_property
    def radius(self) -> Floats:
        return np.array([self.trips.radii_km(labels).max() for labels in self.labels])

    @cached_property
    def mean_trip(self) -> Floats:
        return np.array([self.trips.mean(labels) for labels in self.labels])

    @cached_property
    def longest_trip(self) -> Floats:
        return np.array([self.trips.longest(labels) for labels in self.labels])

    @property
    def most_in_a_district(self) -> float:
        if self.sites.capacity is None:
            return super().most_in_a_district
        # Maps that were read may overfill a site, and a community that one of them keeps whole is not forced apart.
        return max(self.limits.max_fill * max(self.sites.capacity), float(self.population.max()))

    def faults(self) -> dict[str, Bools]:
        limits, faults = self.limits, super().faults()
        if self.sites.capacity is not None:
            fill = self.population / self.sites.capacity
            faults.popitem()  # The fills stand in place of the limit on the spread.
            faults[f"a site over {limits.max_fill * 100:g}% full"] = fill.max(axis=1) > limits.max_fill + ROUNDING
            faults[f"a site under {limits.min_fill * 100:g}% full"] = fill.min(axis=1) < limits.min_fill - ROUNDING
        if limits.max_trip is not None:
            faults[f"a trip over {limits.max_trip:g} {self.trips.unit}"] = self.longest_trip > limits.max_trip
        allowed = self.mean_trip.min() * (1 + limits.max_detour + ROUNDING)
        faults[f"a mean trip over {limits.max_detour * 100:g}% longer than the shortest"] = self.mean_trip > allowed
        faults["a site outside its own zone"] = (self.labels[:, self._pinned_units] != np.arange(self.k)).any(axis=1)
        return faults

    @cached_property
    def _pinned_units(self) -> Ints:
        return _units_at_sites(self.trips, self.limits, self.current)

    def own_figures(self) -> dict[str, Floats]:
        return {"mean_trip": self.mean_trip, "longest_trip": self.longest_trip, **super().own_figures()}

    def first_aims(self) -> list[Floats]:
        return [self.mean_trip, *super().first_aims()]

    def fingerprints(self) -> dict[str, str]:
        capacities = self.sites.capacity_sha256
        return {"trips": self.trips.sha256} | ({} if capacities is None else {"capacities": capacities})

    def caveats(self) -> Iterator[str]:
        if self.current is not None:
            yield from unmatched_names(self.current, self.sites)


def adopted_zones(trips: Trips, given: GivenSlate, limits: Limits) -> Ints:
    """Each unit's site in every map that was read.

    Our own file numbers the zones as the sites are. Another's zones go by their names if those are the sites', and
    otherwise each goes to the site that stands in it, or else to the one that most of its people are nearest to.
    """
    units, sites = trips.units, trips.sites
    labels = completed(units, given.labels)
    if not given.own:
        nearest, weights = trips.values.argmin(axis=1), units.population.copy()
        pinned = _units_at_sites(trips, limits)
        nearest[pinned], weights[pinned] = np.arange(len(sites)), weights.sum()
        for row, names in enumerate(given.district_names):
            by_name = sites_today(Plan(units, labels[row], names), sites)
            if by_name.min() >= 0:
                labels[row] = by_name[labels[row]]
            else:
                labels[row] = matched_labels(labels[row], nearest, weights, len(sites))
    impossible = [number for number, each in enumerate(labels, 1) if np.isnan(trips.longest(each))]
    if impossible:
        raise InputError(
            f"These maps of {given.name} send someone to a site that they cannot reach: {listing(impossible)}. "
            "Add the missing trips, or leave those maps out."
        )
    return labels


def _units_at_sites(trips: Trips, limits: Limits, current: Plan | None = None) -> Ints:
    """The units that the search would pin."""
    nodes = Nodes.of(trips.units, None if current is None else units_sites_today(current, trips.sites))
    allowed = np.isfinite(nodes.mean_trips(trips, limits.max_trip))
    try:
        return pin_sites(nodes, trips.sites, allowed)[0]
    except InputError:
        # Maps that were read are judged, not refused, so a site that nobody may go to still gets its nearest unit.
        return pin_sites(nodes, trips.sites, np.ones_like(allowed))[0]
