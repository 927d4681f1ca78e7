"""Every map is at least as good as a plan that people drew, measure by measure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.numbering import sites_today
from fairdistrict.methods.slate.rules.compact import compactness
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keep_whole import cuts_limit, split_limit
from fairdistrict.methods.slate.rules.keys import OF_A_FILE, Holds, Key
from fairdistrict.methods.slate.rules.move import people_moved
from fairdistrict.methods.slate.rules.rule import Limit, Rule, seats_of
from fairdistrict.methods.slate.rules.sources import plan_facts, plan_from
from fairdistrict.methods.slate.rules.trips import trip_limit
from fairdistrict.methods.stored import COMMUNITIES
from fairdistrict.wording import people, precise_percent

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources

MOST_SPREAD = 0.1
"""A plan from the last census is often far less equal than this, and is then no standard for equality."""


class NoWorse(Rule):
    kind, title = "no_worse", "No worse than a given map"
    keys = (Key("plan", Holds.COLUMN_OR_FILE, "The plan to match or beat. By default today’s."), *OF_A_FILE)

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        given = sources.plan(values, "plan")
        plan = given.plan
        if plan.k != sources.k:
            raise InputError(
                f"{given.name} has {counted(plan.k, 'district')} and the slate has {sources.k:,}, so their figures "
                "cannot be compared. Name another plan, or leave this rule out."
            )
        if sources.sites is not None and sites_today(plan, sources.sites).min() < 0:
            strangers = np.array(plan.districts)[sites_today(plan, sources.sites) < 0]
            raise InputError(f"These zones of {given.name} name no site: {listing(strangers)}. Correct their names.")
        left_out = sources.units.population[plan.labels < 0].sum()
        if left_out:
            sources.warnings.append(f"{given.name} leaves out {people(left_out)}, so its figures count the rest alone.")
        return {"columns": [given.name], "plan": plan_facts(given)}

    @cached_property
    def _plan(self) -> Plan:
        return plan_from(self.units, self.facts["plan"])

    def sentence(self) -> str:
        return f"Every map is at least as good as {self.facts['plan']['name']} by each of the measures listed."

    def replaces_default_spread(self, others: Sequence[Rule]) -> bool:
        seats = seats_of(others)
        # The more populous districts are taken to be those with more seats.
        by_rank = None if seats is None else np.sort(seats)[self._plan.population.argsort().argsort()]
        return replace(self._plan, seats=by_rank).spread <= MOST_SPREAD

    def caveats(self, book: "Rulebook") -> Iterator[str]:
        if not _has_capacities(book) and not self.replaces_default_spread(book.rules):
            yield (
                f"The spread of {self.facts['plan']['name']} is {precise_percent(book.judged(self._plan).spread)}, "
                f"which is over {MOST_SPREAD:.0%}. So {self.called} does not loosen the limit on populations."
            )

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        standard = book.plan(book.labels_of(self._plan))
        for limit in self._measures(book):
            value = float(limit.value(standard))
            yield replace(limit, limit=None if np.isnan(value) else value)

    def _measures(self, book: "Rulebook") -> Iterator[Limit]:
        """With no limits yet."""
        if not _has_capacities(book):
            yield Limit("spread", "population spread", None, lambda plan: plan.spread, precise_percent)
        yield compactness("mean", None)
        for name, layer in _layers(book).items():
            for limit in (cuts_limit(name, layer, None), split_limit(name, layer, None)):
                rests_on = () if book.layers else (COMMUNITIES,)
                yield replace(limit, measure=f"{limit.measure}:{name}", rests_on=rests_on)
        if book.current is not None and not np.array_equal(book.current.labels, self._plan.labels):
            yield people_moved(book, None)
        if book.trips is not None:
            yield from (trip_limit(book, which, None) for which in ("mean", "longest"))
        if book.trips is not None and _has_capacities(book):
            seats = np.array(book.trips.sites.capacity)
            yield Limit("fullest", "fullest site", None, lambda plan: (plan.population / seats).max(), precise_percent)

    def parts(self, book: "Rulebook", pairs: Ints) -> Bools:
        """The borders of the first layer. Along those of any later one, the lottery still shares the risk."""
        first = next(iter(book.layers.values()), None)
        return super().parts(book, pairs) if first is None else first.parts(pairs)

    def shape(self, demands: Demands) -> None:
        book = demands.book
        limits = {limit.measure: limit.limit for limit in self.limits(book) if limit.limit is not None}
        demands.limit(mean_compactness=limits["mean_compactness"])
        for name in _layers(book):
            demands.limit_layer(name, max_cuts=int(limits[f"cuts:{name}"]), max_split=int(limits[f"split:{name}"]))
        if "spread" in limits:
            # A plan that is equal to the person has a spread of 0, and sums may differ in their last digit.
            demands.limit_spread(self, (limits["spread"] + 2e-12) * demands.ideal)
        if "moved" in limits and book.current is not None:
            demands.limit_moves(book.current, limits["moved"])
        if book.trips is None:
            return
        demands.forbidden.append(book.trips.values > limits.get("longest_trip", np.inf) * (1 + 1e-12))
        if "mean_trip" in limits:
            demands.max_mean_trip = min(limits["mean_trip"], demands.max_mean_trip or np.inf)
        if "fullest" in limits:
            demands.bound(self, np.zeros(book.k), limits["fullest"] * np.array(book.trips.sites.capacity))


def _has_capacities(book: "Rulebook") -> bool:
    return book.trips is not None and book.trips.sites.capacity is not None


def _layers(book: "Rulebook") -> dict[str, Communities]:
    """Where the rules make no layer, the data's communities stand in for one."""
    return book.layers or book.layers_and_communities
