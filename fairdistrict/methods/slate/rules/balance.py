"""A share, such as that of low-income students, within bounds at each site."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keys import Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.wording import precise_percent, rounded_up

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources


class Balance(Rule):
    kind, title = "balance", "A balanced share at each site"
    needs_sites = True
    keys = (
        Key("share", Holds.TWO_COLUMNS, "The columns of a part and of the whole, as PART/WHOLE.", True),
        Key("min", Holds.SHARE, "The least share at any site."),
        Key("max", Holds.SHARE, "The greatest share at any site."),
    )

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        if "min" not in values and "max" not in values:
            raise InputError('It sets no limit. Give min, max or both, such as max = "60%".')
        if values.get("min", 0) > values.get("max", 1):
            raise InputError("min is above max. Swap them.")
        (part_column, part), (whole_column, whole) = (sources.counts(column, "share") for column in values["share"])
        over = np.array(part) > np.array(whole) * (1 + 1e-9)
        if over.any() or not sum(whole):
            cause = f"exceeds it in {listing(sources.units.ids[over])}" if over.any() else "is part of nothing"
            raise InputError(f"{part_column!r} must be a part of {whole_column!r}, but {cause}. Write PART/WHOLE.")
        return {"columns": [part_column, whole_column], "part": part, "whole": whole}

    @property
    def _counts(self) -> tuple[Floats, Floats]:
        return np.array(self.facts["part"], float), np.array(self.facts["whole"], float)

    @property
    def _share(self) -> str:
        return "share of {} among {}".format(*self.facts["columns"])

    def sentence(self) -> str:
        words = {"min": "at least", "max": "at most"}
        bounds = [f"{words[key]} {precise_percent(self.values[key])}" for key in words if key in self.values]
        return f"At each site, the {self._share} is {' and '.join(bounds)}."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        part, whole = self._counts

        def shares(plan: Plan) -> Floats:
            """A site with nobody to count has no share."""
            wholes = plan.total(whole)
            return plan.total(part)[wholes > 0] / wholes[wholes > 0]

        if "min" in self.values:
            title, least = f"least {self._share}", self.values["min"]
            yield Limit("least_share", title, least, lambda plan: shares(plan).min(), precise_percent, True, "min")
        if "max" in self.values:
            title, most = f"greatest {self._share}", self.values["max"]
            yield Limit("most_share", title, most, lambda plan: shares(plan).max(), precise_percent, False, "max")

    def shape(self, demands: Demands) -> None:
        """A share is within a bound if the part, less the bound times the whole, is on the right side of 0."""
        part, whole = self._counts
        if "min" in self.values:
            demands.tally(part - self.values["min"] * whole, 0, np.inf)
        if "max" in self.values:
            demands.tally(part - self.values["max"] * whole, -np.inf, 0)

    def refuse_impossible(self, demands: Demands) -> None:
        part, whole = self._counts
        overall = part.sum() / whole.sum()
        is_low, is_high = overall < self.values.get("min", 0) - 1e-10, overall > self.values.get("max", 1) + 1e-10
        if is_low or is_high:
            advice = (
                f'min = "{-rounded_up(-100 * overall):g}%"' if is_low else f'max = "{rounded_up(100 * overall):g}%"'
            )
            raise self.refusal(
                f"Over all the sites, the {self._share} is {precise_percent(overall)}. It would take {advice}, and "
                "connected zones need more room than that."
            )
