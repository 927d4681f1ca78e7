"""A least Polsby-Popper score: on average, and in the worst district."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fairdistrict.errors import InputError
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keys import Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule, score_text
from fairdistrict.methods.stored import BORDERS
from fairdistrict.scores.compactness import polsby_popper

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources


def compactness(which: str, limit: float | None, key: str = "") -> Limit:
    """``which`` is "mean" or "least"."""
    title, summary = ("mean", np.nanmean) if which == "mean" else ("worst district’s", np.nanmin)
    return Limit(
        f"{which}_compactness",
        f"{title} Polsby-Popper score",
        limit,
        lambda plan: summary(polsby_popper(plan)),
        score_text,
        is_floor=True,
        key=key,
        rests_on=(BORDERS,),
    )


class Compact(Rule):
    kind, title = "compact", "Compact districts"
    keys = (
        Key("mean", Holds.SCORE, "The least Polsby-Popper score of the districts on average, such as 0.3."),
        Key("least", Holds.SCORE, "The least Polsby-Popper score of any one district, such as 0.15."),
    )

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        if "mean" not in values and "least" not in values:
            raise InputError("It sets no limit. Give mean, least or both, such as mean = 0.3.")
        return {}

    def sentence(self) -> str:
        where = {"mean": "on average", "least": "in the worst district"}
        limits = [f"{self.values[key]:g} {where[key]}" for key in where if key in self.values]
        return f"The Polsby-Popper score is at least {' and '.join(limits)}."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        return (compactness(key, self.values[key], key) for key in ("mean", "least") if key in self.values)

    def shape(self, demands: Demands) -> None:
        demands.limit(mean_compactness=self.values.get("mean"), least_compactness=self.values.get("least"))
