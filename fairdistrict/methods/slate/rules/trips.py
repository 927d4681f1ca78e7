"""Short trips to the sites: nobody goes out of reach or past --max-trip, and no map makes more than --max-detour.

In the search every person costs the length of their trip, so that compact borders and care for neighbors are bought
only with short detours. It starts from the solution of the transport program, which is as short as a plan can be, but
divides a few units and may leave zones in pieces.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Self

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.partition.slate import Problem
from fairdistrict.cluster.partition.transport import NoTransportError, Transport, least_transport, within_tallies
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.voronoi import components
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.rule import Limit, Rule, RuleError
from fairdistrict.methods.stored import TRIPS
from fairdistrict.options.sites import DEFAULT_MAX_DETOUR
from fairdistrict.progress import report
from fairdistrict.wording import people, precise_percent, rounded_up

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook

TRIP_WEIGHT = 20.0
"""What a mean zone's trips cost at their shortest, where the borders of a plain map cost 1 a zone.

That is under the default limit on detours. A tighter limit raises the weight, and a looser one lowers it.
"""
FINE_ENOUGH, MOST_FOR_COARSENESS = 45, 3.5
"""With fewer nodes to a zone, keeping them whole is a detour already, so trips weigh up to this many times more."""
MOVING_WEIGHT = 120.0
"""What it costs to move a mean zone's people from today's sites. A change of school weighs more than one of ward."""
TRIP_WEIGHT_WITH_CURRENT = 3.0
"""Far below the cost of moving, so that nobody is moved merely for a shorter trip."""


def trips_of(book: "Rulebook") -> Trips:
    assert book.trips is not None
    return book.trips


def trip_limit(book: "Rulebook", which: str, limit: float | None, key: str = "") -> Limit:
    """``which`` is "mean" or "longest"."""
    trips = trips_of(book)
    measure = trips.mean if which == "mean" else trips.longest
    text = f"{{:,.4g}} {trips.unit.replace('{', '{{').replace('}', '}}')}".format
    fault = f"a {'mean ' * (which == 'mean')}trip over {limit:g} {trips.unit}" if limit is not None else ""
    return Limit(
        f"{which}_trip",
        f"{which} trip",
        limit,
        lambda plan: measure(plan.labels),
        text,
        key=key,
        fault=fault,
        rests_on=(TRIPS,),
    )


def least_mean_trip(book: "Rulebook") -> float | None:
    """A bound: no map that keeps the rules has a shorter mean trip. None if none fits, even with units divided.

    It takes in the capacities, the longest trip, walk zones and locks; and further fills and balances, unless there are
    too many units for that.
    """
    demands, population = book.demands, book.units.population
    trips = np.where(population[:, None] > 0, demands.trips, 0.0)
    if np.isinf(trips).all(axis=1).any():
        return None
    try:
        inhabited = book.units.inhabited
        plain = least_transport(trips[inhabited], population[inhabited], demands.low, demands.high)
        return (within_tallies(trips, population, demands.low, demands.high, demands.tallies) or plain).mean_trip
    except NoTransportError:
        return None


class ShortTrips(Rule):
    kind, title = "trips", "Trips"

    def sentence(self) -> str:
        longest = "" if self.values["max_trip"] is None else "Nobody’s trip is over the limit. "
        detour = precise_percent(self.values["max_detour"])
        return f"{longest}No map’s mean trip exceeds the shortest map’s by more than {detour}."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        trips, detour = trips_of(book), self.values["max_detour"]
        yield Limit(
            "out_of_reach",
            "units sent to a site out of reach",
            0,
            lambda plan: len(_out_of_reach(trips, plan)),
            fault="a unit sent to a site out of reach",
            rests_on=(TRIPS,),
            goes_without_saying=True,
        )
        if self.values["max_trip"] is not None:
            yield trip_limit(book, "longest", self.values["max_trip"], "--max-trip")
        shortest = self.worked_out.get("shortest")
        if shortest:
            yield Limit(
                "detour",
                "mean trip over the shortest map’s",
                detour,
                lambda plan: trips.mean(plan.labels) / shortest - 1,
                precise_percent,
                key="--max-detour",
                fault=f"a mean trip over {detour * 100:g}% longer than the shortest",
                rests_on=(TRIPS,),
            )

    def settled(self, book: "Rulebook", maps: Ints, fewest_cuts: Mapping[str, int]) -> Self:
        return replace(self, worked_out={"shortest": min(map(trips_of(book).mean, maps))})

    def shape(self, demands: Demands) -> None:
        demands.limit(cost_tolerance=self.values["max_detour"])
        if self.values["max_trip"] is not None:
            demands.forbidden.append(trips_of(demands.book).values > self.values["max_trip"])

    def refuse_impossible(self, demands: Demands) -> None:
        trips, limit, inhabited = trips_of(demands.book), self.values["max_trip"], self.units.inhabited
        shortest = trips.values.min(axis=1)[inhabited]
        if limit is not None and shortest.max() > limit:
            too_far = np.flatnonzero(shortest > limit)
            too_far = too_far[np.argsort(-shortest[too_far], kind="stable")]
            homes = [f"{self.units.ids[inhabited[row]]} ({shortest[row]:,.6g})" for row in too_far]
            raise InputError(
                f"No site is within --max-trip {limit:g} {trips.unit} of {counted(len(homes), 'inhabited unit')}: "
                f"{listing(homes, 20)}. Allow at least {rounded_up(shortest.max()):.10g}, or add a site."
            )

    def on_nodes(self, problem: Problem, demands: Demands, warnings: list[str]) -> Problem:
        report("Finding the shortest trips that the capacities allow")
        node_trips = _within_their_sides(problem, demands.node_trips)
        self._refuse_coarse_units(problem, demands, node_trips)
        shortest = self._transport(problem, demands, node_trips)
        # Each person's cost, on the search's scale of a mean zone's people.
        scale = self._weight(problem) / (shortest.mean_trip or 1.0)
        each, start = node_trips * scale, shortest.labels
        if problem.today is not None:
            moves = (problem.today[:, None] != np.arange(problem.k)) * MOVING_WEIGHT
            start = self._transport(problem, demands, each + moves).labels
        each *= (problem.masses * problem.k / problem.masses.sum())[:, None]
        problem = replace(problem, costs=each, start=lambda _: start)
        if demands.max_mean_trip is None:
            return problem
        return replace(problem, max_cost=demands.max_mean_trip * scale * problem.k * (1 + 1e-12))

    def _weight(self, problem: Problem) -> float:
        if problem.today is not None and problem.max_moved is None:
            return TRIP_WEIGHT_WITH_CURRENT
        # Most maps should keep within the limit by themselves, or the slate would be copies of the few that do.
        detour = np.clip(self.values["max_detour"], DEFAULT_MAX_DETOUR / 10, DEFAULT_MAX_DETOUR * 4)
        coarseness = np.clip(FINE_ENOUGH * problem.k / problem.size, 1, MOST_FOR_COARSENESS)
        return float(TRIP_WEIGHT * coarseness * DEFAULT_MAX_DETOUR / detour)

    def _refuse_coarse_units(self, problem: Problem, demands: Demands, node_trips: Floats) -> None:
        ids = self.units.ids[demands.nodes.unit]
        stranded = np.isinf(node_trips).all(axis=1)
        if stranded.any():
            raise _blaming_others(
                demands,
                f"Units that must stay together go to one site, but none is open to all those at "
                f"{listing(ids[stranded])}. Allow longer trips.",
            )
        assert problem.fixed is not None
        room = np.where(np.isfinite(node_trips), problem.high, 0).max(axis=1)
        room = np.where(problem.fixed >= 0, problem.high[problem.fixed], room)
        too_heavy = np.flatnonzero(problem.masses > room * (1 + 1e-12))
        if len(too_heavy):
            node = too_heavy[problem.masses[too_heavy].argmax()]
            raise _blaming_others(
                demands,
                f"The units are too coarse: {ids[node]} has {people(problem.masses[node])}, and its zone can take at "
                f"most {people(room[node])}. Use smaller units, or allow a greater {_size_flags(demands)[1]}.",
            )

    def _transport(self, problem: Problem, demands: Demands, costs: Floats) -> Transport:
        """The cheapest way to share out the people, if units could be divided and zones need not be connected."""
        assert problem.fixed is not None
        is_elsewhere = (problem.fixed[:, None] >= 0) & (problem.fixed[:, None] != np.arange(problem.k))
        pinned, low, high = np.where(is_elsewhere, np.inf, costs), problem.low, problem.high
        try:
            plain = least_transport(pinned, problem.masses, low, high)
        except NoTransportError as failure:
            raise _blaming_others(demands, self._crowding(problem, demands, pinned, failure.crowded)) from None
        try:
            return within_tallies(pinned, problem.masses, low, high, problem.tallies) or plain
        except NoTransportError:
            return plain  # The search will come as near as it can, and so tell which limit would do.

    def _crowding(self, problem: Problem, demands: Demands, costs: Floats, crowded: np.ndarray) -> str:
        sites = trips_of(demands.book).sites
        names, (min_flag, max_flag) = np.array(sites.names), _size_flags(demands)
        confined = problem.masses[np.isinf(costs[:, ~crowded]).all(axis=1)].sum()
        within = "" if self.values["max_trip"] is None else " within --max-trip"
        longer = "Add the missing trips" if self.values["max_trip"] is None else "Allow longer trips"
        if demands.book.written:
            within, longer = " under the rules", "Loosen those rules"
        if confined > problem.high[crowded].sum():
            room = f"a greater {max_flag}"
            if sites.capacity is not None:
                room = f"a {max_flag} of at least {rounded_up(confined / np.array(sites.capacity)[crowded].sum()):g}"
            return (
                f"There are too few seats at {listing(names[crowded])}: {problem.high[crowded].sum():,.0f}, for "
                f"{confined:,.0f} people who can reach no other site{within}. {longer}, or use {room}."
            )
        return (
            f"Only {problem.masses.sum() - confined:,.0f} people can reach {listing(names[~crowded])}{within}, and "
            f"there must be {problem.low[~crowded].sum():,.0f}. {longer}, or use a "
            f"{'greater' if sites.capacity is None else 'smaller'} {min_flag}."
        )

    def explain(self, demands: Demands, nearest: Plan, broken: Sequence[tuple[Limit, float]]) -> str:
        trips, limit = trips_of(demands.book), self.values["max_trip"]
        too_far = _out_of_reach(trips, nearest, np.inf if limit is None else limit)
        remedy = "Add their missing trips" if limit is None else "Allow a longer --max-trip"
        homes = listing(self.units.ids[too_far])
        return f"To be connected, the nearest map sent these to a site out of reach: {homes}. {remedy}."


def _out_of_reach(trips: Trips, plan: Plan, longest: float = np.inf) -> Ints:
    is_within = trips.lengths_in(plan.labels) <= longest
    return np.flatnonzero(~is_within & (plan.units.population > 0) & (plan.labels >= 0))


def _within_their_sides(problem: Problem, node_trips: Floats) -> Floats:
    """Where barriers cut the area in parts, nobody can go to a site in another part."""
    assert problem.fixed is not None
    side = components(problem.size, problem.edges)
    side_of_site, fixed = np.zeros(problem.k, np.intp), np.flatnonzero(problem.fixed >= 0)
    side_of_site[problem.fixed[fixed]] = side[fixed]
    return np.where(side[:, None] == side_of_site, node_trips, np.inf)


def _size_flags(demands: Demands) -> tuple[str, str]:
    """The options that allow a smaller zone, and a larger one."""
    has_capacities = trips_of(demands.book).sites.capacity is not None
    return ("--min-fill", "--max-fill") if has_capacities else ("--max-spread", "--max-spread")


def _blaming_others(demands: Demands, cause: str) -> RuleError:
    """Names the written rules that narrow who may go where, or how large a zone may be, if there are any."""
    narrowing = [*demands.fixed, *demands.together, *demands.bounded_by]
    rules = [rule for rule in demands.book.written if rule in narrowing or len(rule.barred)]
    return rules[0].refusal(cause, *rules[1:]) if rules else RuleError(cause)
