"""Districts that stay exactly as they are, with their numbers."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.numbering import sites_today
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keys import OF_A_FILE, Holds, Key, positions_of
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.methods.slate.rules.sources import labels_from, members_of
from fairdistrict.wording import people

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources


class Lock(Rule):
    kind, title = "lock", "Districts that stay as they are"
    keys = (
        Key("districts", Holds.DISTRICTS, "The labels of the districts to keep.", True),
        Key("plan", Holds.COLUMN_OR_FILE, "The plan that has them. By default today’s."),
        *OF_A_FILE,
    )

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        given = sources.plan(values, "plan")
        labels = list(map(str, given.plan.districts))
        chosen = positions_of(values["districts"], labels, f"district of {given.name} called")
        numbers = _numbers(given.plan, sources)[chosen]
        homeless = [labels[district] for district, number in zip(chosen, numbers, strict=True) if number < 0]
        if homeless:
            lacking = "no site of that name" if sources.sites else f"no such number among {sources.k:,} districts"
            raise InputError(f"District {listing(homeless)} cannot keep its label, as there is {lacking}. Relabel it.")
        names, members = [labels[each] for each in chosen], members_of(given.plan, chosen)
        return {"columns": [given.name], "names": names, "numbers": (numbers + 1).tolist(), "members": members}

    @cached_property
    def locked(self) -> Ints:
        return np.array([*self.facts["numbers"], 0])[labels_from(self.units, self.facts["members"])] - 1

    def sentence(self) -> str:
        names = self.facts["names"]
        if len(names) == 1:
            return f"District {names[0]} stays exactly as it is."
        return f"Districts {listing(names, 60)} stay exactly as they are."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        inhabited = self.units.inhabited

        def changed(plan: Plan) -> int:
            now, then = plan.labels[inhabited] + 1, self.locked[inhabited] + 1
            return sum(((now == number) != (then == number)).any() for number in set(self.facts["numbers"]))

        yield Limit("changed", "locked districts that change", 0, changed)

    def parts(self, book: "Rulebook", pairs: Ints) -> Bools:
        return self.locked[pairs[:, 0]] != self.locked[pairs[:, 1]]

    def shape(self, demands: Demands) -> None:
        demands.fixed[self] = self.locked
        demands.closed[np.array(self.facts["numbers"]) - 1] = True

    def refuse_impossible(self, demands: Demands) -> None:
        totals = np.bincount(self.locked + 1, self.units.population, demands.book.k + 1)[1:]
        for name, number in zip(self.facts["names"], self.facts["numbers"], strict=True):
            total, least, most = totals[number - 1], demands.low[number - 1], demands.high[number - 1]
            if not total or not least * (1 - 1e-10) <= total <= most * (1 + 1e-10):
                raise self.refusal(
                    f"District {name} has {people(total)}, and must have from {np.ceil(least):,.0f} to "
                    f"{np.floor(most):,.0f}. Unlock it, or allow districts that are less equal.",
                    *demands.bounded_by,
                )
        is_held = (
            demands.book.locked[self.units.inhabited] >= 0 if demands.book.locked is not None else np.zeros(1, bool)
        )
        if is_held.all() and not demands.closed.all():
            empty = counted(int((~demands.closed).sum()), "other district")
            raise self.refusal(f"The locked districts hold everyone, and leave nobody for {empty}. Lock fewer.")


def _numbers(plan: Plan, sources: "Sources") -> Ints:
    """For each of a plan's districts, the one of the slate that has its label, or else its place in their order."""
    if sources.sites is not None:
        return sites_today(plan, sources.sites)
    labels = list(map(str, plan.districts))
    are_numbers = all(label.isdecimal() and len(label) < 9 and int(label) > 0 for label in labels)
    numbers = np.array([int(label) - 1 for label in labels]) if are_numbers else np.arange(plan.k)
    if plan.k == sources.k:
        numbers = np.arange(plan.k)
    return np.where(numbers < sources.k, numbers, -1)
