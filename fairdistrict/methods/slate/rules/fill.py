"""Head counts within the sites' capacities: of the population, by --min-fill and --max-fill, or of another column."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keys import Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.wording import people, precise_percent, rounded_up

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources


class Fill(Rule):
    kind, title = "fill", "Another head count within the seats"
    needs_sites = True
    keys = (
        Key("population", Holds.COLUMN, "The head count, such as a later year's projection or one grade.", True),
        Key("capacity", Holds.CAPACITY, "A column of the sites, or one number for all. By default the usual capacity."),
        Key("min", Holds.FILL, "The least that each site may be filled. By default 0."),
        Key("max", Holds.FILL, "The most that each site may be filled. By default 100%."),
    )
    min_key, max_key = "min", "max"

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        if values.get("min", 0) > values.get("max", 1):
            raise InputError(f"min is above max, which is {precise_percent(values.get('max', 1))}. Lower it.")
        column, heads = sources.counts(values["population"], "population")
        named = [values["capacity"]] if isinstance(values.get("capacity"), str) else []
        return {"columns": [column, *named], "heads": heads, "capacity": sources.capacities(values.get("capacity"))}

    @property
    def least(self) -> float:
        return self.values.get("min") or 0.0

    @property
    def most(self) -> float:
        return self.values.get("max", 1.0)

    @property
    def counted(self) -> str:
        """Follows "site" in a title."""
        return f", by {self.facts['columns'][0]}"

    def heads(self) -> Floats:
        return np.array(self.facts["heads"], float)

    def capacity(self, book: "Rulebook") -> Floats:
        return np.array(self.facts["capacity"], float)

    def sentence(self) -> str:
        least = f"{precise_percent(self.least)} to " if self.least else "at most "
        return f"Each site is {least}{precise_percent(self.most)} full{self.counted}."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        heads, capacity = self.heads(), self.capacity(book)
        yield Limit(
            "fullest",
            f"fullest site{self.counted}",
            self.most,
            lambda plan: (plan.total(heads) / capacity).max(),
            precise_percent,
            key=self.max_key,
            fault=f"a site over {self.most * 100:g}% full{self.counted}",
        )
        if self.least:
            yield Limit(
                "emptiest",
                f"emptiest site{self.counted}",
                self.least,
                lambda plan: (plan.total(heads) / capacity).min(),
                precise_percent,
                is_floor=True,
                key=self.min_key,
                fault=f"a site under {self.least * 100:g}% full{self.counted}",
            )

    def shape(self, demands: Demands) -> None:
        capacity = self.capacity(demands.book)
        demands.tally(self.heads(), self.least * capacity, self.most * capacity)

    def refuse_impossible(self, demands: Demands) -> None:
        total, seats = self.heads().sum(), self.capacity(demands.book).sum()
        if self.most * seats < total * (1 - 1e-12):
            filled = "" if self.most == 1 else f", or {self.most * seats:,.0f} at {self.max_key} {self.most:g},"
            raise self.refusal(
                f"There are too few seats: the sites have {seats:,.0f}{filled} for {total:,.0f} people. It would take "
                f"{self.max_key} {rounded_up(total / seats):g}, and whole units need a little more. "
                "Allow that, add a site, or check that the population counts those who need a seat."
            )
        if self.least * seats > total * (1 + 1e-12):
            raise self.refusal(
                f"There are too few people: {total:,.0f} cannot fill {precise_percent(self.least)} of {seats:,.0f} "
                f"seats. Use a {self.min_key} below {-rounded_up(-total / seats):g}, or close a site."
            )


class Capacity(Fill):
    """The units' own population, which the search bounds directly."""

    kind, title = "capacity", "The sites’ fills"
    min_key, max_key = "--min-fill", "--max-fill"

    @property
    def counted(self) -> str:
        return ""

    def heads(self) -> Floats:
        return self.units.population

    def capacity(self, book: "Rulebook") -> Floats:
        assert book.trips is not None
        return np.array(book.trips.sites.capacity)

    def shape(self, demands: Demands) -> None:
        capacity = self.capacity(demands.book)
        demands.bound(self, self.least * capacity, self.most * capacity)

    def explain(self, demands: Demands, nearest: Plan, broken: Sequence[tuple[Limit, float]]) -> str:
        needs = [
            f"{limit.key} {-rounded_up(-value) if limit.is_floor else rounded_up(value):g}" for limit, value in broken
        ]
        nodes = demands.nodes
        return (
            f"The units may be too coarse: a zone has about {len(nodes) / nearest.k:,.1f} of them, the largest with "
            f"{people(nodes.population.max())}. The nearest map needs {' and '.join(needs)}. "
            "Allow that, or use smaller units."
        )
