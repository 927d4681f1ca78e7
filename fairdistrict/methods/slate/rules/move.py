"""At most a share of the people change district."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fairdistrict.errors import InputError
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keys import Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.wording import precise_percent, rounded_up

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources


def people_moved(book: "Rulebook", limit: float | None, key: str = "") -> Limit:
    def moved(plan: Plan) -> float:
        return book.share_moved(book.moves(plan.labels))

    return Limit("moved", "people who change district", limit, moved, precise_percent, key=key)


class Move(Rule):
    kind, title = "move", "Few people moved"
    keys = (Key("max", Holds.SHARE, "The greatest share of the people who may change district.", True),)

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        if sources.today is None:
            raise InputError('It needs a map to move people from. Add today = "COLUMN" or a file, above the rules.')
        return {}

    def sentence(self) -> str:
        return f"At most {precise_percent(self.values['max'])} of the people change district."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        yield people_moved(book, self.values["max"], "max")

    def shape(self, demands: Demands) -> None:
        assert demands.book.moved_from is not None
        demands.limit_moves(demands.book.moved_from, self.values["max"])

    def refuse_impossible(self, demands: Demands) -> None:
        plan = demands.book.moved_from
        assert plan is not None and demands.start is not None
        people = np.bincount(demands.start + 1, self.units.population, demands.book.k + 1)[1:]
        # Whoever is in a district beyond its bound must leave it, and whoever a small one lacks must join it.
        without_district = self.units.population[plan.labels < 0].sum()
        must_leave = plan.population.sum() - np.minimum(people, demands.high).sum()
        must_join = np.maximum(demands.low - people, 0).sum() - without_district
        least = max(must_leave, must_join) / plan.population.sum()
        if least > self.values["max"] + 1e-10:
            raise self.refusal(
                f"At least {precise_percent(least)} of the people must move, just to bring the districts to their "
                f'sizes. It would take max = "{rounded_up(100 * least):g}%", and connected districts need more.',
                *demands.bounded_by,
            )
