"""Districts with several members, whose populations are in proportion to their seats."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.methods.slate.rules.keys import Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule, seats_of
from fairdistrict.wording import precise_percent

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources


class Seats(Rule):
    """It sets no limit of its own: the spread and the deviation are measured for each seat."""

    kind, title = "seats", "Several seats in a district"
    keys = (Key("seats", Holds.COUNTS, "The seats of district 1, district 2, and so on.", True),)

    @classmethod
    def implied_k(cls, values: Mapping[str, Any]) -> int | None:
        return len(values["seats"])

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        if seats_of(sources.earlier) is not None:
            raise InputError("An earlier rule gives the seats already. Keep one of the two.")
        if sources.sites is not None and sources.sites.capacity is not None:
            raise InputError("The sites’ capacities already say how large each zone is. Leave this rule out.")
        if len(values["seats"]) != sources.k:
            raise InputError(
                f"seats lists {counted(len(values['seats']), 'district')}, and there are {sources.k:,}. "
                "Give a number for each district."
            )
        return {}

    @property
    def seats(self) -> Floats:
        return np.array(self.values["seats"], float)

    def sentence(self) -> str:
        return f"The districts have populations in proportion to their seats: {listing(self.values['seats'], 60)}."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        title = "greatest deviation for each seat"
        yield Limit("deviation", title, None, lambda plan: np.abs(plan.deviation).max(), precise_percent)
