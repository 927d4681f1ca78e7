"""The price of each limit, which is raised while the limit is broken and lowered while there is room.

A map starts at the prices that the maps before it ended with, so a slate learns them only once.
"""

from dataclasses import dataclass, replace

import numpy as np

from fairdistrict.cluster.partition.slate.cost import CUTS, SHARED, SPAN, SPLIT, Sums, Terms
from fairdistrict.cluster.partition.slate.problem import Limit, Problem

FIRST_PRICES = {
    "max_cuts": 0.5,
    "max_split": 0.5,
    "max_span": 3.0,
    "max_shared": 3.0,
    "min_piece": 2.0,
    "whole": 5.0,
    "mean_compactness": 1.0,
    "least_compactness": 10.0,
    "max_moved": 40.0,
    "max_cost": 0.3,
    "tally": 1.0,
}
COUNTED = {"max_cuts": CUTS, "max_split": SPLIT, "max_span": SPAN, "max_shared": SHARED}
RAISE, LOWER = 1.5, 0.8
LEAST, MOST = 0.03, 300.0
"""How far a price may go, as multiples of its first."""
SPENT = 0.95
"""There is room to move more people while less than this share of the allowance is used."""
NEAR = 0.01
"""A tally this near its bounds will be met when they stiffen, so its price need not rise."""


@dataclass(frozen=True, eq=False)
class Fines:
    prices: dict[Limit, float]
    broken: frozenset[Limit] = frozenset()
    """Which limits were broken when the prices were last set."""

    @classmethod
    def first(cls, problem: Problem) -> "Fines":
        return cls({limit: FIRST_PRICES[limit[0]] for limit in problem.limits})

    def of(self, name: str, number: int = 0) -> float:
        return self.prices.get((name, number), 0.0)

    def after(self, excesses: dict[Limit, float], step: float = RAISE) -> "Fines":
        """Given by how much a map exceeds each limit, which is negative where there is room."""
        prices = {}
        for limit, price in self.prices.items():
            excess, first = excesses.get(limit, 0.0), FIRST_PRICES[limit[0]]
            factor = step if excess > 0 else LOWER if excess < 0 else 1.0
            prices[limit] = min(max(price * factor, LEAST * first), MOST * first)
        return Fines(prices, frozenset(limit for limit in prices if excesses.get(limit, 0.0) > 0))

    def shaken(self, generator: np.random.Generator, scale: float) -> "Fines":
        """Other prices to set out from, after these have failed: a few times higher on the whole, times ``scale``."""
        return Fines({limit: price * scale * generator.lognormal(1.0, 1.5) for limit, price in self.prices.items()})

    def toward(self, other: "Fines") -> "Fines":
        """The prices for the next map, given those that one ended with. What had to be raised is tried lower again."""
        prices = {}
        for limit, price in self.prices.items():
            prices[limit] = price**0.6 * other.prices.get(limit, price) ** 0.25 * FIRST_PRICES[limit[0]] ** 0.15
        return replace(self, prices=prices)


def excesses(problem: Problem, terms: Terms, sums: Sums) -> dict[Limit, float]:
    """Roughly how far a map on any level is over each limit, from the sums that annealing keeps anyway."""
    return {limit: float(_excess(problem, terms, sums, *limit)) for limit in problem.limits}


def _excess(problem: Problem, terms: Terms, sums: Sums, name: str, number: int) -> float:
    if name in COUNTED:
        allowed = terms.limits[number, COUNTED[name]] if name in ("max_cuts", "max_split") else 0
        return sums.counts[number, COUNTED[name]] - allowed
    if name == "whole":
        return (sums.pieces[terms.layers == number][problem.layers[number].whole] > 1).sum()
    if name == "min_piece":
        own = terms.layers == number
        return ((sums.nodes[own] > 0) & (sums.shares[own] < terms.least_pieces[own, None])).sum()
    if name == "max_moved":
        moved = sums.moved[0]
        return max(moved - terms.max_moved, 0) + min(moved - SPENT * terms.max_moved, 0)
    if name == "max_cost":
        return sums.cost[0] - terms.max_cost
    if name == "tally":
        totals = sums.tallies[:, number]
        outside = np.maximum(terms.tally_low[:, number] - totals, totals - terms.tally_high[:, number])
        return max(outside.max() - NEAR, 0)
    scores = 4 * np.pi * sums.areas / np.maximum(sums.perimeters, 1e-100) ** 2
    if name == "mean_compactness":
        return (problem.mean_compactness or 0) - scores.mean()
    return max((problem.least_compactness or 0) - scores.min(), 0)
