"""What a score is: a function of many plans at once, which knows how it is named, explained and written."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from fairdistrict.cluster.arrays import Floats
from fairdistrict.scores.batch import Batch

Measure = Callable[[Batch], Floats]
Format = Callable[[float], str]


@dataclass(frozen=True)
class Score:
    name: str
    """Its column in scores.csv."""
    title: str
    meaning: str
    """Plain text, which may hold the user's column names."""
    format: Format
    measure: Measure
    """One value for each plan, and NaN where the score is not defined."""
    is_count: bool = False
    is_share: bool = False
    """Whether it is written as a percentage."""

    def text(self, value: float) -> str:
        return "n/a" if math.isnan(value) else self.format(value)


def score(
    title: str, meaning: str, format: Format, *, is_count: bool = False, is_share: bool = False
) -> Callable[[Measure], Score]:
    """Makes a function into a score of the same name."""
    return lambda measure: Score(measure.__name__, title, meaning, format, measure, is_count, is_share)


def count_text(value: float) -> str:
    """A count, or a mean or median of counts."""
    return f"{value:,.0f}" if value == round(value) else f"{value:,.1f}"


def signed(pattern: str, suffix: str = "") -> Format:
    """A format that always shows the sign, since the sign says which party is favored."""
    return lambda value: format(value, f"+z{pattern}").replace("-", "−") + suffix
