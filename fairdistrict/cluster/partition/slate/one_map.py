"""Makes one map as cheap as it can, at given prices.

A cycle coarsens the map as far as it will go, and anneals each level on the way back. Early cycles are hot and let
districts stray from their bounds; later ones are cooler and stiffer. Most cycles come back only to a working level of
a few dozen nodes a district, so that their cost does not grow with the data. The last goes down to the nodes.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.partition.slate.annealing import anneal
from fairdistrict.cluster.partition.slate.levels import Ladder
from fairdistrict.cluster.partition.slate.limits import ROUNDING
from fairdistrict.cluster.partition.slate.objective import Objective
from fairdistrict.cluster.partition.slate.prices import Prices
from fairdistrict.cluster.partition.slate.settling import settled
from fairdistrict.cluster.partition.slate.starts import made_connected

WORKING_NODES = 80
"""The size of the working level, for each district."""
COARSEST_SWEEPS, SWEEPS = 170, 16
COOLING, STIFFENING = 1.8, 6.0
"""By what factors heat falls and stiffness rises during the visit to one level."""
RESCUES = 3
"""How many more cycles, ever stiffer, a map is given if it has missed its bounds."""
PULL = 0.1
"""The share of the price of moving people that is added to each unit of stiffness, or nobody would move at all."""

Check = Callable[[], None]
"""Is called often, and may raise to stop the work."""


@dataclass(frozen=True)
class Schedule:
    """How many cycles to run, and the heat and stiffness of the first and the last."""

    cycles: int
    heat: tuple[float, float]
    stiffness: tuple[float, float]


FRESH = Schedule(cycles=16, heat=(1.3, 0.6), stiffness=(0.9, 4.0))
REVISION = Schedule(cycles=3, heat=(0.7, 0.6), stiffness=(3.0, 4.0))


def fresh_map(objective: Objective, prices: Prices, generator: np.random.Generator, check: Check) -> Ints:
    """A new map. It is connected, but may miss its bounds."""
    start = made_connected(objective.problem, objective.problem.start(generator), generator)
    return _Attempt(objective, start, prices, generator, check).run(FRESH)


def revised_map(
    labels: Ints, objective: Objective, prices: Prices, generator: np.random.Generator, check: Check
) -> Ints:
    """A map much like the given one, adapted to the prices."""
    return _Attempt(objective, labels.copy(), prices, generator, check).run(REVISION)


class _Attempt:
    """One map on its way up and down the levels."""

    def __init__(
        self, objective: Objective, labels: Ints, prices: Prices, generator: np.random.Generator, check: Check
    ) -> None:
        self._problem, self._generator, self._check = objective.problem, generator, check
        level, self._terms = objective.priced(prices)
        self._ladder = Ladder(level, labels, objective.heaviest, generator)
        self._bounds = self._problem.window(self._problem.ideal)
        self._leeway = objective.typical_mass / 2

    def run(self, schedule: Schedule) -> Ints:
        ladder, problem = self._ladder, self._problem
        ladder.climb(WORKING_NODES * problem.k)
        working = ladder.height
        heats = np.geomspace(*schedule.heat, schedule.cycles)
        stiffnesses = np.geomspace(*schedule.stiffness, schedule.cycles)
        for heat, stiffness in zip(heats, stiffnesses, strict=True):
            self._cycle(working, heat, stiffness)
        stiffness *= 2
        while ladder.height:
            ladder.descend()
            self._anneal(heat, stiffness)

        for _ in range(RESCUES):
            if self._finish(heat, stiffness):
                return ladder.labels
            stiffness *= 3
            self._leeway /= 3
            self._cycle(0, heat, stiffness)
        self._finish(heat, stiffness)
        return ladder.labels

    def _finish(self, heat: float, stiffness: float) -> bool:
        """Press the districts into their bounds on the finest level, and say whether that worked."""
        ladder, problem = self._ladder, self._problem
        self._anneal(heat / 2, stiffness * 2, stiffening=5 * STIFFENING)
        if problem.excess(ladder.labels) > ROUNDING:
            totals = problem.totals(ladder.labels)
            self._bounds = problem.window((totals.min() + totals.max()) / 2)
            ladder.labels = settled(problem, ladder.labels, ladder.level, self._terms, *self._bounds)
        return problem.excess(ladder.labels) <= ROUNDING

    def _cycle(self, height: int, heat: float, stiffness: float) -> None:
        """Go up to the coarsest level, and anneal each on the way down to this height."""
        ladder = self._ladder
        ladder.climb()
        self._anneal(heat, stiffness, COARSEST_SWEEPS)
        while ladder.height > height:
            ladder.descend()
            self._anneal(heat, stiffness)

    def _anneal(self, heat: float, stiffness: float, sweeps: int = SWEEPS, stiffening: float = STIFFENING) -> None:
        self._check()
        ladder, ideal = self._ladder, self._problem.ideal
        # A node's width, in districts. Its edges weigh about that much, and its mass is the square of it.
        grain = np.sqrt(self._problem.k / ladder.level.size)
        progress = np.arange(sweeps) / (sweeps - 1)
        heats = heat * grain / COOLING**progress
        stiffnesses = stiffness * (1 / grain + PULL * self._terms.moving_prices.max()) * stiffening**progress
        low, high = self._bounds[0] / ideal, self._bounds[1] / ideal
        # Bounds much narrower than a node would freeze the borders. They are widened here, and met by settling.
        widening = np.maximum(self._leeway - (high - low), 0) / 2
        seed = int(self._generator.integers(2**62))
        anneal(ladder.level, self._terms, ladder.labels, low - widening, high + widening, heats, stiffnesses, seed)
