"""Prices that rise for whoever loses most often, so that the next map spares them: multiplicative weights.

A community loses when it is split, a pair when it is separated, and a node when it is moved. The price of one more
loss grows exponentially with the losses so far, up to a threshold. The threshold is put where the prices use up the
budget. So it finds its own level on any data, and falls for as long as the worst case does.

Past the threshold, prices for making a map are damped, or it would be bent out of shape for those who cannot be helped.
Prices for choosing among finished maps go on rising in a straight line, since damped ones would hardly tell the worst
off from the next.
"""

from dataclasses import dataclass, replace

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled
from fairdistrict.cluster.partition.slate.problem import Problem

SHARPNESS = 0.7
"""Below the threshold, each loss multiplies a price by e to this power, on a slate of 100 maps."""
STEEPEST = 4.0
"""About twice the price at the threshold."""
ALLOWED_MOVING = 3.0
"""The cost of moving a whole district's people, when maps that keep a limit on that are compared."""
OUTRANKS = 1.5
"""How many times more a layer counts than the next."""
ALWAYS_MOVED = 1.0
"""How much dearer it is to move those who are moved in every map, as a share of the plain price."""


@dataclass(frozen=True)
class Protection:
    """How hard the search works for those of one sort, communities or pairs, who lose most often.

    ``budget`` is about what a map pays for them, for each district. Chances below ``enough`` are hardly worked on.
    """

    budget: float
    enough: float


@dataclass(frozen=True)
class Aim:
    """What a good slate is. Every cost is on one scale, on which the borders of one district cost about 4."""

    split: float
    """The cost of any split community."""
    cut: float
    """The cost of each cut besides, even in a community that cannot stay whole."""
    communities: Protection
    pairs: Protection
    moving: float = 45.0
    """The cost of moving a whole district's people."""

    def near_today(self, has_allowance: bool) -> "Aim":
        """Today's borders cannot all be shifted without fraying them, so less is done for those who live on them."""
        pairs = Protection(self.pairs.budget / 5, max(self.pairs.enough, 0.55) if self.split else self.pairs.enough)
        communities = replace(self.communities, budget=self.communities.budget / 10)
        sparing = replace(self, pairs=pairs, communities=communities)
        if has_allowance:
            return replace(sparing, moving=ALLOWED_MOVING)
        return replace(sparing, split=self.split / 2, cut=self.cut / 2)

    def for_layer(self, number: int, layers: int) -> "Aim":
        """The last layer is the communities. Any earlier one counts for more, even if they count for nothing."""
        if number == layers - 1:
            return self
        aim, weight = self if self.split else AIMS["both"], OUTRANKS ** (layers - 1 - number)
        return replace(aim, split=weight * aim.split, cut=weight * aim.cut)


AIMS = {
    "communities": Aim(2.0, 1.2, communities=Protection(1.5, enough=0.10), pairs=Protection(0.05, enough=0.5)),
    "both": Aim(1.5, 0.4, communities=Protection(1.5, enough=0.38), pairs=Protection(2.7, enough=0.38)),
    "neighbors": Aim(0.0, 0.0, communities=Protection(0.0, enough=1.0), pairs=Protection(2.0, enough=0.0)),
}


@dataclass(frozen=True, eq=False)
class Losses:
    """Who loses in one map: the numbers of the split communities, the separated pairs and the moved nodes."""

    communities: Ints
    pairs: Ints
    moved: Ints

    @classmethod
    def of(cls, problem: Problem, labels: Ints) -> "Losses":
        split = problem.communities.pieces(labels[None])[0] > 1
        separated = labels[problem.pairs[:, 0]] != labels[problem.pairs[:, 1]]
        today = problem.today
        moved = np.empty(0, np.intp) if today is None else np.flatnonzero((today != labels) & (today >= 0))
        return cls(np.flatnonzero(split & ~problem.forced), np.flatnonzero(separated), moved)


@dataclass(frozen=True, eq=False)
class Prices:
    """What one more map pays for each community that it splits, each pair that it separates and each node it moves."""

    communities: Floats
    pairs: Floats
    moved: Floats

    def of(self, losses: Losses) -> float:
        return (
            _sum_at(self.communities, losses.communities)
            + _sum_at(self.pairs, losses.pairs)
            + _sum_at(self.moved, losses.moved)
        )


class LossCounts:
    """How often each has lost in the maps so far, of a slate that will have ``size``."""

    def __init__(self, problem: Problem, aim: Aim, size: int) -> None:
        self._problem, self._aim = problem, aim
        self._sharpness = SHARPNESS * np.sqrt(100 / max(size, 10))
        self.maps = 0
        self.communities = np.zeros(len(problem.communities), np.intp)
        self.pairs = np.zeros(len(problem.pairs), np.intp)
        self.moved = np.zeros(0 if problem.today is None else problem.size, np.intp)

    def add(self, losses: Losses, times: int = 1) -> None:
        self.maps += times
        self.communities[losses.communities] += times
        self.pairs[losses.pairs] += times
        self.moved[losses.moved] += times

    def remove(self, losses: Losses) -> None:
        self.add(losses, -1)

    def prices(self, *, damped: bool) -> Prices:
        problem, aim = self._problem, self._aim
        moving = aim.moving * (1 + ALWAYS_MOVED * (self.moved / max(self.maps, 1)) ** 2)
        communities, first = np.empty(len(self.communities)), 0
        for number, layer in enumerate(problem.layers):
            own, layer_aim = slice(first, first + len(layer.communities)), aim.for_layer(number, len(problem.layers))
            communities[own] = layer_aim.split + self._surcharges(self.communities[own], layer_aim.communities, damped)
            first = own.stop
        return Prices(
            communities,
            self._surcharges(self.pairs, aim.pairs, damped),
            moving * problem.masses[: len(moving)] / problem.ideal,
        )

    def _surcharges(self, losses: Ints, protection: Protection, damped: bool) -> Floats:
        if not (protection.budget and self.maps and len(losses)):
            return np.zeros(len(losses))
        counts = np.arange(self.maps + 1)
        chances = counts / (self.maps + 1)
        # Whoever loses in every map is beyond help, and takes almost none of the budget.
        stakes = np.bincount(losses, minlength=len(counts)) * chances * (1 - chances)
        lowest = protection.enough * self.maps + 2 / self._sharpness
        thresholds = np.linspace(lowest, self.maps + 12 / self._sharpness, 24)
        for _ in range(2):  # A coarse search, and then a fine one.
            curves = self._curve(counts.astype(float) - thresholds[:, None], damped)
            too_dear = (curves * stakes).sum(axis=1) > protection.budget * self._problem.k
            affordable = min(int(too_dear.sum()), len(thresholds) - 1)
            thresholds = np.linspace(thresholds[max(affordable - 1, 0)], thresholds[affordable], 24)
        return curves[affordable][losses]

    def _curve(self, past_threshold: Floats, damped: bool) -> Floats:
        ramp = np.logaddexp(0, self._sharpness * past_threshold)
        return STEEPEST * (np.log1p(ramp) if damped else ramp)


@compiled
def _sum_at(values: Floats, positions: Ints) -> float:
    total = 0.0
    for position in positions:
        total += values[position]
    return total
