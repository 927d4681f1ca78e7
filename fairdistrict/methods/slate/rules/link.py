"""Two places that count as touching, barrier or not: the ends of a bridge or a ferry."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.rules.keys import Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.methods.slate.rules.sources import rows_of

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources


class Link(Rule):
    """It allows something, and so is kept by every map."""

    kind, title = "link", "A bridge or a ferry"
    keys = (Key("between", Holds.TWO_PLACES, "Its two ends: units’ ids, or [longitude, latitude].", True),)

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        ends = [
            sources.ids([end])[0] if isinstance(end, str) else sources.ids_at([end], [str(end)])[0]
            for end in values["between"]
        ]
        if ends[0] == ends[1]:
            raise InputError(f"Both ends are in unit {ends[0]}. Put one on each shore.")
        return {"units": ends}

    @property
    def links(self) -> Ints:
        return rows_of(self.units, self.facts["units"])[None]

    def sentence(self) -> str:
        return "A district may hold together by a named link between two places."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        def spanned(plan: Plan) -> int:
            one, other = plan.labels[self.links.T]
            return int(((one == other) & (one >= 0)).sum())

        yield Limit("spanned", "districts that hold both ends", None, spanned)
