"""What a rule is: it reads its keys, shapes the search's problem, measures a finished plan, and says itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.partition.slate import Problem
from fairdistrict.errors import InputError
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.slate.rules.keys import Key
from fairdistrict.wording import precise_percent

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.demands import Demands
    from fairdistrict.methods.slate.rules.sources import Sources

DECIMALS = 10
"""Values and limits are compared to this many decimals, so that 110 / 100 − 1 is within 10%."""
MARGIN = 0.05
"""Advice allows this much more than was reached, since another search may not be quite so lucky."""


class RuleError(InputError):
    """Rules cannot be read or kept. ``places`` are those at fault, counted from 1 in their file."""

    def __init__(self, message: str, places: Iterable[int | str] = ()) -> None:
        super().__init__(message)
        self.places = tuple(place for place in places if isinstance(place, int))


def count_text(value: float) -> str:
    return f"{value:,.0f}" if value == round(value) else f"{value:,.6g}"


def score_text(value: float) -> str:
    return f"{value:.4g}"


@dataclass(frozen=True, eq=False)
class Limit:
    """One number that a rule measures in a plan, and how far it may go."""

    measure: str
    """Its name in rules.csv."""
    title: str
    """In words that can follow "at most 3" or precede a value, such as "cuts of counties"."""
    limit: float | None
    """None where the number is only measured."""
    value: Callable[[Plan], Any]
    text: Callable[[float], str] = count_text
    is_floor: bool = False
    key: str = ""
    """The key or the flag that sets the limit, if there is one."""
    fault: str = ""
    """What a map that breaks it has, where the title does not say that well."""
    rests_on: tuple[str, ...] = ()
    """What its value depends on besides the map, the input and the rule, named as in a record's fingerprints."""
    goes_without_saying: bool = False
    """Whether summaries leave it out for as long as it is kept."""

    def holds(self, values: Floats | float) -> Bools:
        """A value that cannot be measured keeps no limit."""
        if self.limit is None:
            return np.ones(np.shape(values), bool)
        rounded, limit = np.round(values, DECIMALS), np.round(self.limit, DECIMALS)
        return rounded >= limit if self.is_floor else rounded <= limit

    def worst(self, values: Floats) -> float:
        return float(values.min() if self.is_floor else values.max())

    def shown(self, value: float) -> str:
        return "n/a" if math.isnan(value) else self.text(value)

    @property
    def bound(self) -> str:
        """The limit in words, such as "at most 5%"."""
        if self.limit is None:
            return "only measured"
        return f"{'at least' if self.is_floor else 'at most'} {self.text(self.limit)}"

    def advice(self, reached: float) -> str:
        """A limit that admits this value, as it would be written. Empty if no key could set one."""
        if not self.key or not math.isfinite(reached):
            return ""
        if self.text is count_text:
            written = f"{math.ceil(reached)}"
        else:
            enough = float(f"{reached * (1 - MARGIN if self.is_floor else 1 + MARGIN):.3g}")
            written = precise_percent(enough) if self.text is precise_percent else f"{enough:g}"
        if self.key.startswith("--"):
            return f"{self.key} {written}"
        return f'{self.key} = "{written}"' if written.endswith("%") else f"{self.key} = {written}"


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """A limit that every map of a slate keeps. To add a kind, subclass this in a new file, and list it in KINDS.

    Whatever it measures must share nothing with the search, since audits and replays rely on that alone.
    """

    units: Units
    place: int | str
    """In the rules file, from 1; or a word, for a rule that options set."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """Its keys, as they were read."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """What :meth:`read` found in columns and files. It is plain JSON, and is stored beside the record."""
    worked_out: Mapping[str, float] = field(default_factory=dict)
    """What only the slate's own maps could tell, such as the fewest cuts."""

    kind: ClassVar[str]
    title: ClassVar[str]
    """For menus."""
    keys: ClassVar[tuple[Key, ...]] = ()
    needs_sites: ClassVar[bool] = False
    is_layer: ClassVar[bool] = False
    """Whether its key ``by`` names a layer, which is under "layer" in its facts."""

    @classmethod
    def implied_k(cls, values: Mapping[str, Any]) -> int | None:
        """The number of districts, if its keys tell."""
        return None

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        """Checks the keys against each other and against the data, and returns the ``facts``.

        Those under "columns" name the columns and files that the search gets to see by this rule.
        """
        return {}

    @abstractmethod
    def sentence(self) -> str:
        """What it asks of every map. It may be published where homes are private, so it names no unit."""

    def sentence_for(self, trips: Trips | None) -> str:
        """The sentence for readers, with any length in the unit of these trips."""
        return self.sentence()

    @abstractmethod
    def limits(self, book: "Rulebook") -> Iterator[Limit]: ...

    def shape(self, demands: "Demands") -> None:
        """Tells the search what it asks, in arrays by unit. It refuses nothing."""
        return

    def refuse_impossible(self, demands: "Demands") -> None:
        """Refuses what arithmetic rules out, once every rule has shaped the demands."""
        return

    def on_nodes(self, problem: Problem, demands: "Demands", warnings: list[str]) -> Problem:
        """For what cannot be said before the units are merged into the nodes that the search moves."""
        return problem

    def settled(self, book: "Rulebook", maps: Ints, fewest_cuts: Mapping[str, int]) -> Self:
        """The rule with what it has ``worked_out`` from a slate's own maps, and from the search's cuts by layer."""
        return self

    def caveats(self, book: "Rulebook") -> Iterator[str]:
        yield from ()

    def explain(self, demands: "Demands", nearest: Plan, broken: Sequence[tuple[Limit, float]]) -> str:
        """Why the search found nothing, given the map that came nearest and this rule's limits that it breaks."""
        reached = [f"{limit.title}: {limit.shown(value)}, and the limit is {limit.bound}" for limit, value in broken]
        advice = [limit.advice(value) for limit, value in broken]
        remedy = f"These would do: {', '.join(advice)}." if all(advice) else "Loosen that rule, or leave it out."
        remedy = f"{advice[0]} would do." if len(advice) == 1 and advice[0] else remedy
        return f"The nearest map breaks {self.called} ({'; '.join(reached)}). {remedy}"

    # What a rule can add to the meaning of the others.

    @property
    def layer(self) -> Communities | None:
        return None

    @property
    def seats(self) -> Floats | None:
        return None

    @property
    def links(self) -> Ints:
        """Pairs of units that count as touching, by their rows."""
        return np.empty((0, 2), np.intp)

    @property
    def barred(self) -> Ints:
        """Pairs of units by which no district may hold together."""
        return np.empty((0, 2), np.intp)

    def exceptions(self, book: "Rulebook") -> Ints:
        """Those of the ``barred`` pairs that stay open all the same."""
        return np.empty((0, 2), np.intp)

    @property
    def locked(self) -> Ints | None:
        """For each unit, the district that keeps both its units and its number; or −1."""
        return None

    def replaces_default_spread(self, others: Sequence["Rule"]) -> bool:
        return False

    def parts(self, book: "Rulebook", pairs: Ints) -> Bools:
        """Which of these pairs of units are parted by this rule, and not by the lottery."""
        return np.zeros(len(pairs), bool)

    # How it is spoken of.

    @property
    def called(self) -> str:
        if isinstance(self.place, str):
            return f"the limit on {self.title.lower()}"
        return f"rule {self.place} ({self.values.get('name') or self.kind})"

    def fault(self, limit: Limit) -> str:
        """What a map that breaks one of its limits has."""
        if isinstance(self.place, str) and limit.fault:
            return limit.fault
        return f"a breach of {self.called}, by which the {limit.title} must be {limit.bound}"

    def refusal(self, cause: str, *others: "Rule") -> RuleError:
        """For ``raise``. ``others`` are the rules that this one cannot be kept with."""
        others = tuple(other for other in dict.fromkeys(others) if other is not self)
        together = f" together with {' and '.join(other.called for other in others)}" if others else ""
        return RuleError(f"No map can keep {self.called}{together}. {cause}", [rule.place for rule in (self, *others)])


def seats_of(rules: Iterable[Rule]) -> Floats | None:
    return next((rule.seats for rule in rules if rule.seats is not None), None)
