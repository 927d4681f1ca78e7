"""Each district within a share of the ideal population, above or below."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keys import Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.wording import people, precise_percent, rounded_up

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook


class Deviation(Rule):
    kind, title = "deviation", "Populations near the ideal"
    keys = (Key("max", Holds.SHARE, "How far any district may be from the ideal population, above or below.", True),)

    def sentence(self) -> str:
        return f"Each district is within {precise_percent(self.values['max'])} of the ideal population."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        yield Limit(
            "deviation",
            "greatest deviation" + ("" if book.seats is None else " for each seat"),
            self.values["max"],
            lambda plan: np.abs(plan.deviation).max(),
            precise_percent,
            key="max",
        )

    def replaces_default_spread(self, others: Sequence[Rule]) -> bool:
        return True

    def shape(self, demands: Demands) -> None:
        ideal = demands.seats * demands.ideal
        demands.bound(self, ideal * (1 - self.values["max"]), ideal * (1 + self.values["max"]))

    def refuse_impossible(self, demands: Demands) -> None:
        heaviest, ideal = int(self.units.population.argmax()), demands.seats.max() * demands.ideal
        over = self.units.population[heaviest] / ideal - 1
        if over > self.values["max"] + 1e-10:
            raise self.refusal(
                f"Unit {self.units.ids[heaviest]} alone has {people(self.units.population[heaviest])}, and the ideal "
                f'is {people(ideal)}. It would take max = "{rounded_up(100 * over):g}%", or smaller units.'
            )
