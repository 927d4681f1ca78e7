"""--max-spread: how far the largest district may exceed the smallest. A limit of 0 means within one person."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fairdistrict.errors import InputError
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.wording import people, precise_percent

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook


class Spread(Rule):
    kind, title = "spread", "The spread"

    def sentence(self) -> str:
        limit = self.values["max"]
        most = f"{precise_percent(limit)} of the ideal size" if limit else "one person"
        return f"The largest district exceeds the smallest by at most {most}."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        limit, each = self.values["max"], "" if book.seats is None else " for each seat"
        if limit:
            fault = f"a population spread above {limit * 100:g}%"
            title = f"population spread{each}"
            yield Limit("spread", title, limit, lambda plan: plan.spread, precise_percent, fault=fault)
        else:
            yield Limit(
                "gap",
                f"people between the largest district and the smallest{each}",
                1,
                lambda plan: np.ptp(plan.people_a_seat),
                fault="populations more than one person apart",
            )

    def _gap(self, demands: Demands) -> float:
        return self.values["max"] * self.units.population.sum() / demands.seats.sum() or 1.0

    def shape(self, demands: Demands) -> None:
        demands.limit_spread(self, self._gap(demands))

    def refuse_impossible(self, demands: Demands) -> None:
        units = self.units
        fractional = np.flatnonzero(units.population % 1)
        if self.values["max"] == 0 and len(fractional):
            raise InputError(
                "A spread of 0 means within one person, which needs whole populations, but unit "
                f"{units.ids[fractional[0]]} has {units.population[fractional[0]]:g}. "
                "Round the populations, or allow a small spread such as 0.1%."
            )

    def explain(self, demands: Demands, nearest: Plan, broken: Sequence[tuple[Limit, float]]) -> str:
        limit = self.values["max"]
        asked = f"a spread of at most {precise_percent(limit)}" if limit else "populations within one person"
        fewer = "use fewer sites" if demands.book.trips else "choose a smaller k"
        remedy = f"Use smaller units, or {fewer}."
        # A little more than was reached, since another search may not be quite so lucky.
        enough = float(f"{1.1 * nearest.spread:.2g}")
        if enough < 1:
            remedy = f"Allow more with --max-spread {precise_percent(enough)}, {fewer}, or use smaller units."
        # Beside other rules, the units are seldom to blame.
        cause = "" if demands.book.written else f"{self._cause(demands)} "
        return (
            f"You asked for {asked}. The least spread reached was {precise_percent(nearest.spread)}, a difference of "
            f"{people(np.ptp(nearest.people_a_seat))}. {cause}{remedy}"
        )

    def _cause(self, demands: Demands) -> str:
        units, nodes, ideal, gap = self.units, demands.nodes, demands.ideal, self._gap(demands)
        heaviest = int(nodes.population.argmax())
        name, most = units.ids[nodes.unit[heaviest]], nodes.population[heaviest]
        if most > demands.high.max():
            together = np.count_nonzero(nodes.of_unit[units.inhabited] == heaviest) > 1
            what = f"Unit {name}, with the others at the same point," if together else f"Unit {name}"
            return f"{what} is too heavy: it has {people(most)}, and a district should have {people(ideal)}."
        if gap < 1 and not (units.population % 1).any() and ideal % 1:
            return f"That limit is less than one person, and the people do not divide evenly by {demands.book.k:,}."
        typical = np.median(nodes.population)
        if typical > gap:
            return (
                f"The units are too coarse: a typical one has {people(typical)}, and districts may differ by only "
                f"{people(gap)}."
            )
        return (
            f"The heaviest unit, {name}, has {people(most)}. Heavy units, or units that are reached only through one "
            "other, can rule out every map."
        )
