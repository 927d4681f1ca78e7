"""Searches for a slate of zones round fixed sites, such as schools, and says why when there is none.

It is the slate's search with three more terms. Each zone is pinned to the unit at its site. Its population is bounded
by the site's capacity. And every person costs the length of their trip, so that compact borders and care for
neighbors are bought only with short detours. The search starts from the solution of the transport program, which is
as short as a plan can be, but divides a few units and may leave zones in pieces.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.partition.slate import NoValidMap, Problem, find_maps
from fairdistrict.cluster.partition.transport import NoTransportError, Transport, least_transport
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.methods.slate.equality import Equality, people, precise_percent
from fairdistrict.methods.slate.pins import pin_sites, units_sites_today
from fairdistrict.methods.slate.problem import Nodes
from fairdistrict.methods.slate.search import Found, Rules, aim_of
from fairdistrict.options.sites import DEFAULT_MAX_DETOUR
from fairdistrict.progress import report

TRIP_WEIGHT = 20.0
"""What a mean zone's trips cost at their shortest, where the borders of a plain map cost 1 a zone.

That is under the default limit on detours. A tighter limit raises the weight, and a looser one lowers it.
"""
MOVING_WEIGHT = 120.0
"""What it costs to move a mean zone's people from today's sites. A change of school weighs more than one of ward."""
TRIP_WEIGHT_WITH_CURRENT = 3.0
"""Far below the cost of moving, so that nobody is moved merely for a shorter trip."""


@dataclass(frozen=True)
class Limits:
    """Fills are shares of each site's capacity. ``max_trip`` is in the unit of the trips."""

    min_fill: float = 0.0
    max_fill: float = 1.0
    max_detour: float = DEFAULT_MAX_DETOUR
    max_trip: float | None = None


def search_zones(trips: Trips, rules: Rules, limits: Limits, on_map: Callable[[Ints], None] | None = None) -> Found:
    """Find ``rules.maps`` valid maps, in which district i is the zone of site i.

    Each zone is connected, holds its site, and is within the fills; or, without capacities, within the spread. Nobody
    goes to a site that they cannot reach, or farther than ``max_trip``. No map's mean trip exceeds the shortest map's
    by more than ``max_detour``. Raises InputError if no valid map is found.
    """
    zoning = _Zoning(trips, rules, limits)
    of_unit = zoning.nodes.of_unit

    def show(labels: Ints) -> None:
        if on_map:
            on_map(labels[of_unit])

    try:
        maps = find_maps(zoning.problem(), rules.maps, zoning.aim, show).maps
    except NoValidMap as failure:
        raise InputError(zoning.refusal(failure.closest)) from None
    return Found(maps[:, of_unit], tuple(zoning.warnings))


class _Zoning:
    """The rules for one set of sites, on the nodes that the search moves. Making it refuses what cannot be done."""

    def __init__(self, trips: Trips, rules: Rules, limits: Limits) -> None:
        self.trips, self.limits = trips, limits
        self.units, self.sites = trips.units, trips.sites
        self.names = np.array(self.sites.names)
        self.capacity = None if self.sites.capacity is None else np.array(self.sites.capacity)
        self.equality = Equality(self.units, len(self.sites), rules.max_spread) if self.capacity is None else None
        """Where there are no capacities, the limit on the spread stands in their place."""
        self.low, self.high = self._bounds()
        self._refuse_long_trips()

        today = None if rules.current is None else units_sites_today(rules.current, self.sites)
        self.nodes = Nodes.of(self.units, today)
        self.homes = None if today is None else today[self.nodes.unit]
        self.node_trips = self.nodes.mean_trips(trips, limits.max_trip)
        self._refuse_stranded_places()
        pinned_units, self.warnings = pin_sites(self.nodes, self.sites, np.isfinite(self.node_trips))
        self.pins = self.nodes.of_unit[pinned_units]
        self.aim = replace(aim_of(self.units, rules.protect), moving=MOVING_WEIGHT)

    def _bounds(self) -> tuple[Floats, Floats]:
        """The least and the most people of each zone."""
        units, limits, k = self.units, self.limits, len(self.sites)
        total = units.population.sum()
        if k > len(units.places):
            raise InputError(
                f"The units are too coarse: {k:,} sites have only {counted(len(units.places), 'inhabited place')} to "
                "share, and each needs its own. Use smaller units, or fewer sites."
            )
        if self.equality:
            return self.equality.bounds
        assert self.capacity is not None
        seats = self.capacity.sum()
        if limits.max_fill * seats < total * (1 - 1e-12):
            filled = (
                ""
                if limits.max_fill == 1
                else f", or {limits.max_fill * seats:,.0f} at --max-fill {limits.max_fill:g},"
            )
            raise InputError(
                f"There are too few seats: the sites have {seats:,.0f}{filled} for {total:,.0f} people. It would take "
                f"--max-fill {_rounded_up(total / seats):g}, and whole units need a little more. "
                "Allow that, add a site, or check that --population counts those who need a seat."
            )
        if limits.min_fill * seats > total * (1 + 1e-12):
            raise InputError(
                f"There are too few people: {total:,.0f} cannot fill {precise_percent(limits.min_fill)} of "
                f"{seats:,.0f} seats. Use a --min-fill below {math.floor(1000 * total / seats) / 1000:g}, "
                "or close a site."
            )
        return limits.min_fill * self.capacity, limits.max_fill * self.capacity

    def _refuse_long_trips(self) -> None:
        limit, inhabited = self.limits.max_trip, self.units.inhabited
        shortest = self.trips.values.min(axis=1)[inhabited]
        if limit is not None and shortest.max() > limit:
            too_far = np.flatnonzero(shortest > limit)
            too_far = too_far[np.argsort(-shortest[too_far], kind="stable")]
            homes = [f"{self.units.ids[inhabited[row]]} ({shortest[row]:,.6g})" for row in too_far]
            raise InputError(
                f"No site is within --max-trip {limit:g} {self.trips.unit} of {counted(len(homes), 'inhabited unit')}: "
                f"{listing(homes, 20)}. Allow at least {_rounded_up(shortest.max()):.10g}, or add a site."
            )

    def _refuse_stranded_places(self) -> None:
        stranded = np.isinf(self.node_trips).all(axis=1)
        if stranded.any():
            raise InputError(
                f"Units at the same coordinates go to one site, but none is within --max-trip of all those at "
                f"{listing(self.units.ids[self.nodes.unit[stranded]])}. Allow longer trips."
            )

    def problem(self) -> Problem:
        report("Finding the shortest trips that the capacities allow")
        nodes, equality = self.nodes, self.equality
        heaviest_allowed = np.where(np.isfinite(self.node_trips), self.high, 0).max(axis=1)
        heaviest_allowed[self.pins] = self.high
        too_heavy = nodes.population > heaviest_allowed * (1 + 1e-12)
        if too_heavy.any():
            node = np.flatnonzero(too_heavy)[nodes.population[too_heavy].argmax()]
            raise InputError(
                f"The units are too coarse: {self.units.ids[nodes.unit[node]]} has {people(nodes.population[node])}, "
                f"and its zone can take at most {people(heaviest_allowed[node])}. Use smaller units, or allow a "
                f"greater {'--max-spread' if self.capacity is None else '--max-fill'}."
            )

        shortest = self._transport(self.node_trips)
        # Each person's cost, on the search's scale of a mean zone's people.
        each = self.node_trips * (self._trip_weight() / (shortest.mean_trip or 1.0))
        start = shortest.labels
        if self.homes is not None:
            moves = (self.homes[:, None] != np.arange(len(self.sites))) * self.aim.moving
            start = self._transport(each + moves).labels
        each *= (nodes.population * len(self.sites) / nodes.population.sum())[:, None]
        fixed = np.full(len(nodes), -1)
        fixed[self.pins] = np.arange(len(self.pins))
        return nodes.problem(
            nodes.edges,  # Any crossing of water will do, since trips are paid for.
            self.low,
            self.high,
            gap=equality.gap if equality else None,
            start=lambda _: start,
            fixed=fixed,
            costs=each,
            cost_tolerance=self.limits.max_detour,
            today=self.homes,
            accept=lambda labels: equality is None or equality.allows(labels[nodes.of_unit]),
        )

    def _trip_weight(self) -> float:
        if self.homes is not None:
            return TRIP_WEIGHT_WITH_CURRENT
        # Most maps should keep within the limit by themselves, or the slate would be copies of the few that do.
        return (
            TRIP_WEIGHT
            * DEFAULT_MAX_DETOUR
            / float(np.clip(self.limits.max_detour, DEFAULT_MAX_DETOUR / 10, DEFAULT_MAX_DETOUR * 4))
        )

    def _transport(self, costs: Floats) -> Transport:
        """The cheapest way to share out the people, if units could be divided and zones need not be connected."""
        pinned = costs.copy()
        pinned[self.pins] = np.where(np.eye(len(self.pins), dtype=bool), costs[self.pins], np.inf)
        low, high = self.low, self.high
        try:
            return least_transport(pinned, self.nodes.population, low, high)
        except NoTransportError as failure:
            crowded = failure.crowded
        confined = self.nodes.population[np.isinf(pinned[:, ~crowded]).all(axis=1)].sum()
        within = "" if self.limits.max_trip is None else " within --max-trip"
        longer = "Add the missing trips" if self.limits.max_trip is None else "Allow longer trips"
        if confined > high[crowded].sum():
            room = "a greater --max-spread"
            if self.capacity is not None:
                room = f"a --max-fill of at least {_rounded_up(confined / self.capacity[crowded].sum()):g}"
            raise InputError(
                f"There are too few seats at {listing(self.names[crowded])}: {high[crowded].sum():,.0f}, for "
                f"{confined:,.0f} people who can reach no other site{within}. {longer}, or use {room}."
            )
        others = self.nodes.population.sum() - confined
        raise InputError(
            f"Only {others:,.0f} people can reach {listing(self.names[~crowded])}{within}, and there must be "
            f"{low[~crowded].sum():,.0f}. {longer}, or use a "
            f"{'greater --max-spread' if self.capacity is None else 'smaller --min-fill'}."
        )

    def refusal(self, closest: Ints) -> str:
        """Why the search found nothing, given the map that came nearest."""
        nodes, k = self.nodes, len(self.sites)
        start = f"No map of {counted(k, 'connected zone')}, each holding its site, was found within the limits."
        forbidden = np.isinf(self.node_trips[np.arange(len(closest)), closest])
        if forbidden.any():
            homes = listing(self.units.ids[nodes.unit[forbidden]])
            remedy = "Add their missing trips" if self.limits.max_trip is None else "Allow a longer --max-trip"
            return f"{start} To be connected, the nearest map sent these to a site out of reach: {homes}. {remedy}."
        return (
            f"{start} The units may be too coarse: a zone has about {len(nodes) / k:,.1f} of them, the largest with "
            f"{people(nodes.population.max())}. {self._needs(closest)}"
        )

    def _needs(self, closest: Ints) -> str:
        """The limits that would admit this map, as advice."""
        plan, limits = Plan(self.units, closest[self.nodes.of_unit], range(len(self.sites))), self.limits
        needs = []
        if self.capacity is None:
            enough = _rounded_up(100 * plan.spread)
            if enough >= 100:  # No such limit can be given.
                return (
                    f"The least spread reached was {precise_percent(plan.spread)}. Use smaller units, or fewer sites."
                )
            needs.append(f"--max-spread {enough:g}%")
        else:
            fill = plan.population / self.capacity
            if fill.max() > limits.max_fill:
                needs.append(f"--max-fill {_rounded_up(fill.max()):g}")
            if fill.min() < limits.min_fill:
                needs.append(f"--min-fill {-_rounded_up(-fill.min()):g}")
        longer = "" if limits.max_trip is None else " or a longer --max-trip"
        return f"The nearest map needs {' and '.join(needs)}. Allow that{longer}, or use smaller units."


def _rounded_up(value: float) -> float:
    """To three decimals, so that the value quoted is enough."""
    return math.ceil(round(value * 1000, 6)) / 1000
