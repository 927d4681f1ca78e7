"""What a good slate is. Every cost is on one scale, on which the borders of one district cost about 4."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Care:
    """How hard the search works for those of one sort, communities or pairs, who lose most often.

    ``budget`` is about what a map pays for them, for each district. Chances below ``enough`` are hardly worked on.
    """

    budget: float
    enough: float


@dataclass(frozen=True)
class Aim:
    """The cost of any ``split`` community, the care for the worst off, and the cost of ``moving`` a whole district."""

    split: float
    communities: Care
    pairs: Care
    moving: float = 420.0


AIMS = {
    "communities": Aim(split=2.5, communities=Care(budget=1.5, enough=0.10), pairs=Care(budget=0.05, enough=0.5)),
    "both": Aim(split=1.5, communities=Care(budget=1.5, enough=0.42), pairs=Care(budget=3.0, enough=0.38)),
    "neighbors": Aim(split=0.0, communities=Care(budget=0.0, enough=1.0), pairs=Care(budget=2.0, enough=0.0)),
}
