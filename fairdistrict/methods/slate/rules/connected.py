"""Every map has k inhabited districts, each in one part."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.methods.stored import BORDERS

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook


class Connected(Rule):
    """The search keeps this by itself."""

    kind, title = "connected", "Connected districts"

    def sentence(self) -> str:
        return "Everyone has a district, and each district is inhabited and in one part."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        yield Limit(
            "empty_districts",
            "empty districts",
            0,
            lambda plan: plan.k - plan.drawn,
            fault="an empty district",
            goes_without_saying=True,
        )
        yield Limit(
            "districts_in_parts",
            "districts in parts",
            0,
            lambda plan: np.count_nonzero(plan.parts > 1),
            fault="a district in parts",
            rests_on=(BORDERS,),
        )
        yield Limit(
            "people_left_out",
            "people without a district",
            0,
            lambda plan: self.units.population[plan.labels < 0].sum(),
            fault="people without a district",
            goes_without_saying=True,
        )
