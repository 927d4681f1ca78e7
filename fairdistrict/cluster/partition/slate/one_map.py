"""Makes one map as cheap as it can, at given prices.

A fresh map starts from ``clusters`` that are divided along ``trees``, or else from the problem's own start. A cycle
coarsens it as far as it will go, and anneals each level on the way back. Early cycles are hot and let districts stray
from their bounds; later ones are cooler and stiffer. Most cycles come back only to a working level of a few dozen nodes
a district, so that their cost does not grow with the data. The last goes down to the nodes.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats, Ints, sums_by
from fairdistrict.cluster.partition.matching import matched_labels
from fairdistrict.cluster.partition.rounding import Graph
from fairdistrict.cluster.partition.slate.annealing import anneal
from fairdistrict.cluster.partition.slate.clusters import Clusterer, Clustering
from fairdistrict.cluster.partition.slate.cost import NO_GIVE, Sums, Terms, sums_of
from fairdistrict.cluster.partition.slate.fines import Fines, excesses
from fairdistrict.cluster.partition.slate.levels import Ladder
from fairdistrict.cluster.partition.slate.limits import ROUNDING
from fairdistrict.cluster.partition.slate.objective import Objective
from fairdistrict.cluster.partition.slate.prices import Aim, Prices
from fairdistrict.cluster.partition.slate.problem import Limit, Problem
from fairdistrict.cluster.partition.slate.settling import settled
from fairdistrict.cluster.partition.slate.starts import made_connected
from fairdistrict.cluster.partition.slate.trees import divided
from fairdistrict.cluster.partition.slate.water import with_few_crossings, within

WORKING_NODES = 80
"""The size of the working level, for each district."""
COARSEST_SWEEPS, SWEEPS = 170, 16
COOLING, STIFFENING = 1.8, 6.0
"""By what factors heat falls and stiffness rises during the visit to one level."""
GIVE, MOST_GIVE = 10.0, 0.03
"""By about how many nodes the bounds give, and at most by how much of a district, until the very last sweeps."""
NEARLY = 0.01
"""A map that misses its bounds by less than this share of a district has nearly met them."""
RESCUES = 3
"""How many more cycles, ever stiffer, a map is given if it has missed its bounds. Other limits get as many again."""
WAY_ROUND = 6.0
"""How far above the usual a community's price must be, for water to be crossed in order to spare it."""
ROOM, MOST_ROOM = 3.0, 0.005
"""By about how many nodes a tally is kept inside its bounds, and at most by how much of a district."""
HEAVY_TRIPS = 10.0
"""Where a district's trips cost this much, an unusual map's fines are doubled, so that people do go further."""
FEW_NODES = 60
"""On so small a graph every move is a large one, and high fines would freeze a map that was not heated with them."""
PULL = 0.1
"""The share of the price of moving people that is added to each unit of stiffness, or nobody would move at all."""


@dataclass(frozen=True)
class Schedule:
    """How many cycles to run, and the heat and stiffness of the first and the last."""

    cycles: int
    heat: tuple[float, float]
    stiffness: tuple[float, float]


FRESH = Schedule(cycles=16, heat=(1.3, 0.6), stiffness=(0.9, 4.0))
CLUSTERED = Schedule(cycles=12, heat=(1.3, 0.6), stiffness=(1.5, 4.0))
REVISION = Schedule(cycles=3, heat=(0.7, 0.6), stiffness=(3.0, 4.0))


@dataclass(frozen=True, eq=False)
class Order:
    """What one map is made under."""

    prices: Prices
    fines: Fines
    generator: np.random.Generator
    check: Callable[[], None]
    """Is called often, and may raise to stop the work."""


@dataclass(frozen=True, eq=False)
class Made:
    """A map, the limits that it breaks, and the fines that it ended with."""

    labels: Ints
    breaches: dict[Limit, float]
    fines: Fines

    @property
    def distance(self) -> tuple[int, float]:
        """Orders maps by how near they are to valid: first by how many limits they break, then by how much."""
        return len(self.breaches), sum(self.breaches.values())


class Mapmaker:
    """Makes maps for one problem, on any number of threads."""

    def __init__(self, problem: Problem, aim: Aim) -> None:
        self.problem, self.objective = problem, Objective(problem, aim)
        layers = [number for number, layer in enumerate(problem.layers) if len(layer.communities)]
        limited = [number for number in layers if problem.layers[number].is_limited]
        self.clusterer = Clusterer(problem, next(iter(limited + layers), None))
        fixed = np.empty(0, np.intp) if problem.fixed is None else problem.fixed[problem.fixed >= 0]
        has_open_fixed = len(fixed) > 0 and (problem.closed is None or not problem.closed[fixed].all())
        self._is_tied = has_open_fixed or problem.costs is not None
        """Whether districts belong in certain places, which clusters know nothing of."""
        self.is_anchored = self._is_tied or problem.today is not None
        parts = self.clusterer.coarsest(np.random.default_rng(0))
        self._held = None if parts is None else self.clusterer.masses_a_seat(parts)

    def fresh(self, order: Order, parent: Ints | None = None, unusual: bool = False) -> Made:
        """A new map, whose clusters set out from the ``parent``'s.

        An ``unusual`` one ignores today's map, open water and the usual fines, in case those lead to a dead end.
        """
        problem, clusterer = self.problem, self.clusterer
        if unusual:
            weight = 0.0 if problem.costs is None else problem.costs.min(axis=1).sum() / problem.k
            order = replace(order, fines=order.fines.shaken(order.generator, 1 + weight / HEAVY_TRIPS))
        attempt = _Attempt(self, order, may_cross=unusual)
        # The problem's own start knows nothing of communities, barriers or water.
        is_plain = clusterer.is_one_piece and not clusterer.is_useful and not self.objective.has_shores
        wants_clusters = unusual or not (self.is_anchored or is_plain)
        if wants_clusters and not self._is_tied and attempt.start_in(parent):
            return attempt.run(CLUSTERED, parent)
        start = np.full(problem.size, -1) if unusual else problem.start(order.generator)
        attempt.start_near(start, self._held)
        return attempt.run(FRESH)

    def revised(self, labels: Ints, order: Order, keep_clusters: bool) -> Made:
        """A map much like the given one, which is valid, adapted to the prices."""
        attempt = _Attempt(self, order, may_cross=False)
        attempt.start_at(labels, keep_clusters and self.clusterer.is_useful and not self.is_anchored)
        return attempt.run(REVISION, labels)


class _Attempt:
    """One map on its way up and down the levels."""

    _ladder: Ladder
    _working: int
    """The height of the working level."""
    _bounds: tuple[Floats, Floats]

    def __init__(self, maker: Mapmaker, order: Order, may_cross: bool) -> None:
        self._maker, self._problem, self._objective = maker, maker.problem, maker.objective
        self._order, self._generator, self._may_cross = order, order.generator, may_cross
        self._weights = self._objective.edge_weights(order.prices)
        self._fine(order.fines)
        self._leeway = self._objective.typical_mass / 2
        self._is_walled = False
        self._shifts = np.zeros(maker.problem.k)
        """How far each district has been pressing past its bounds, which are set back by as much."""

    def start_near(self, plan: Ints, held: Floats | None) -> None:
        """From any plan. Only where districts belong in certain places are its crossings of water kept."""
        usable = self._usable(None, plan if self._maker.is_anchored else None)
        self._stand(made_connected(self._problem, plan, usable, self._generator), usable)
        self._bounds = self._problem.window(held)

    def start_at(self, labels: Ints, keep_clusters: bool) -> None:
        clusterer = self._maker.clusterer
        clustering = clusterer.of_map(labels)
        self._stand(labels.copy(), self._usable(clustering if keep_clusters else None, labels))
        self._bounds = self._problem.window(self._problem.totals(labels) / self._problem.district_seats)

    def start_in(self, parent: Ints | None) -> bool:
        """From new clusters, divided into districts. Says whether there are any: a graph may have too many parts."""
        problem, clusterer, order = self._problem, self._maker.clusterer, self._order
        found = clusterer.clustered(parent, self._terms, self._weights, order.generator, order.check)
        if found is None:
            return False
        clustering, self._bounds = found
        usable = self._usable(clustering, None)
        self._stand(clustering.of_atom[clusterer.atom_of].astype(np.int16), usable)
        ladder = self._ladder
        ladder.climb(WORKING_NODES * problem.k)
        atoms = ladder.lifted(clusterer.atom_of)
        prices = clusterer.atom_prices(self._terms)[atoms]
        ladder.labels = divided(
            ladder.level, ladder.labels, clustering.of_district, problem.sizes, atoms, prices, self._generator
        )
        if problem.today is not None and problem.closed is None and problem.has_equal_districts:
            labels = matched_labels(ladder.finest_labels, problem.today, problem.masses, problem.k)
            ladder.labels = ladder.lifted(labels).astype(np.int16)
        if len(np.unique(ladder.labels)) < problem.k:
            self._stand(made_connected(problem, ladder.finest_labels, usable, self._generator), usable)
        return True

    def _usable(self, walls: Clustering | None, plan: Ints | None) -> Bools:
        """The edges within any clusters, with few crossings of water beside those that a ``plan`` needs."""
        problem, clusterer = self._problem, self._maker.clusterer
        usable, self._is_walled = problem.open_edges, walls is not None
        if walls is not None:
            usable = usable & within(problem, walls.of_atom[clusterer.atom_of])
        if problem.across_water is None or self._may_cross:
            return usable
        # A crossing is best where splitting is cheap, and where it keeps close neighbors together.
        ends = problem.edges[problem.across_water]
        prices = self._objective.node_prices(self._terms)
        reluctance = prices[ends].sum(axis=1) - self._weights[problem.across_water]
        reluctance += 2 * self._generator.gumbel(size=len(ends))
        # A community on an isthmus would be split in every map, unless there is a way round it once it has grown dear.
        is_dear = prices > np.median(prices) + WAY_ROUND
        groupings = [clusterer.atom_of, np.where(is_dear, clusterer.atom_of, -1), np.zeros(problem.size, np.int8)]
        return with_few_crossings(problem, usable, groupings if plan is None else [plan, *groupings], reluctance)

    def _stand(self, labels: Ints, usable: Bools) -> None:
        level = self._objective.level(self._weights, usable)
        self._ladder = Ladder(level, labels, self._objective.tiers, self._generator)

    def _fine(self, fines: Fines) -> None:
        self._fines, self._terms = fines, self._objective.terms(self._order.prices, fines)

    def run(self, schedule: Schedule, parent: Ints | None = None) -> Made:
        """The map, or the nearest to a valid one. Where it fails, it may take a region from a valid ``parent``."""
        ladder, problem = self._ladder, self._problem
        ladder.climb(WORKING_NODES * problem.k)
        self._working = ladder.height
        heats = np.geomspace(*schedule.heat, schedule.cycles)
        stiffnesses = np.geomspace(*schedule.stiffness, schedule.cycles)
        for heat, stiffness in zip(heats, stiffnesses, strict=True):
            sums = self._cycle(self._working, heat, stiffness)
            if problem.limits:
                self._fine(self._fines.after(excesses(problem, self._terms, sums)))
        stiffness *= 2
        while ladder.height:
            ladder.descend()
            self._anneal(heat, stiffness)
        return self._rescued(heat, stiffness, parent)

    def _rescued(self, heat: float, stiffness: float, parent: Ints | None) -> Made:
        """Raise the price of whatever is still broken, and try again."""
        problem = self._problem
        best = made = self._finish(heat, stiffness)
        rescues = RESCUES * (2 if problem.limits else 1)
        for rescue in range(rescues):
            if made.breaches and rescue and parent is not None:
                labels = _mended(problem, made.labels, parent, self._bounds)
                if not np.array_equal(labels, parent) and not problem.breaches(labels):
                    return Made(labels, {}, made.fines)
            # With a valid map at hand, a new attempt is quicker than a long rescue, and gives better shapes.
            is_stuck = parent is not None and rescue > 0 and made.breaches.get(("mass", 0), 0) > MOST_GIVE
            if is_stuck or not made.breaches or ("connected", 0) in made.breaches:
                break
            if rescue == rescues - 1 and problem.limits and best.distance[0] > 1:
                self._fine(
                    self._order.fines
                )  # The limits may conflict. A map that keeps some tells more than one of none.
            else:
                self._fine(self._fines.after(made.breaches, step=3.0))
            if ("mass", 0) in made.breaches:
                stiffness *= 3
                self._leeway /= 3
            if self._is_walled and rescue == 1:
                self._stand(made.labels.copy(), self._usable(None, made.labels))
            if problem.size <= FEW_NODES:
                self._cycle(0, heat * 3**rescue, stiffness)
            self._cycle(0, heat, stiffness)
            made = self._finish(heat, stiffness)
            best = min(made, best, key=lambda each: each.distance)
        return best

    def _finish(self, heat: float, stiffness: float) -> Made:
        """Press the districts into their bounds on the finest level."""
        ladder, problem = self._ladder, self._problem
        self._anneal(heat / 2, stiffness * 2, last=True)
        excess = problem.excess(ladder.labels)
        if excess > ROUNDING:
            # A window round districts that are still far off would be too lopsided for the rest.
            if not self._is_walled and problem.closed is None and excess < NEARLY:
                self._bounds = problem.window(problem.totals(ladder.labels) / problem.district_seats)
            ladder.labels = settled(problem, ladder.labels, ladder.level, self._terms, *self._bounds)
        return Made(ladder.labels.copy(), problem.breaches(ladder.labels), self._fines)

    def _cycle(self, height: int, heat: float, stiffness: float) -> Sums:
        """Go up to the coarsest level, and anneal each on the way down to this height."""
        ladder = self._ladder
        ladder.climb()
        sums = self._anneal(heat, stiffness, COARSEST_SWEEPS)
        while ladder.height > height:
            ladder.descend()
            sums = self._anneal(heat, stiffness)
        return sums

    def _anneal(self, heat: float, stiffness: float, sweeps: int = SWEEPS, last: bool = False) -> Sums:
        self._order.check()
        ladder, ideal = self._ladder, self._problem.ideal
        # A node's width, in districts. Its edges weigh about that much, and its mass is the square of it.
        grain = np.sqrt(self._problem.k / ladder.level.size)
        progress = np.arange(sweeps) / (sweeps - 1)
        heats = heat * grain / COOLING**progress
        stiffnesses = (
            stiffness
            * (1 / grain + PULL * self._terms.moving_prices.max())
            * (STIFFENING * (5 if last else 1)) ** progress
        )
        gives = min(GIVE * grain**2, MOST_GIVE) * ((1 - progress) ** 2 if last else np.ones(sweeps)) + NO_GIVE
        low, high = self._bounds[0] / ideal, self._bounds[1] / ideal
        # Bounds much narrower than a node would freeze the borders. They are widened here, and met by settling.
        widening = np.maximum(self._leeway - (high - low), 0) / 2
        low, high = low - widening, high + widening
        shifts = self._shifts * (not last)
        seed = int(self._generator.integers(2**62))
        sums = sums_of(ladder.level, self._terms, ladder.labels)
        terms = self._with_room_to_settle(self._terms)
        anneal(ladder.level, terms, sums, ladder.labels, low - shifts, high - shifts, heats, stiffnesses, gives, seed)
        if ladder.height <= self._working and not last:
            pressed = sums.masses + shifts
            self._shifts = (pressed - pressed.clip(low, high)).clip(-MOST_GIVE, MOST_GIVE) * 0.7 + 0.3 * shifts
        return sums

    def _with_room_to_settle(self, terms: Terms) -> Terms:
        """Aims a little inside the tallies' bounds, since settling the masses will still move a few nodes."""
        room = min(ROOM * self._objective.typical_mass, MOST_ROOM)
        margins = np.minimum(room, (terms.tally_high - terms.tally_low) / 4)
        return terms._replace(tally_low=terms.tally_low + margins, tally_high=terms.tally_high - margins)


def _mended(problem: Problem, labels: Ints, parent: Ints, bounds: tuple[Floats, Floats]) -> Ints:
    """A map that has the parent's districts in each region where its own miss their bounds, or have more cuts.

    A region is an area that whole districts make up in both maps.
    """
    k = problem.k
    overlaps = np.column_stack(np.divmod(np.flatnonzero(np.bincount(labels.astype(np.intp) * k + parent)), k))
    regions = Graph(2 * k, overlaps + np.array([0, k])).parts(np.zeros(2 * k, int))
    own, parents = regions[:k], regions[k:]
    totals = problem.totals(labels)
    failed = np.isin(np.arange(2 * k), own[(totals < bounds[0]) | (totals > bounds[1])])
    for layer in problem.layers:
        if layer.is_limited:
            failed |= sums_by(own, layer.spans(labels, k), 2 * k) > sums_by(parents, layer.spans(parent, k), 2 * k)
    if np.count_nonzero(failed[own]) != np.count_nonzero(failed[parents]) or failed[own].all():
        return parent
    freed, returning = np.flatnonzero(failed[own]), np.flatnonzero(failed[parents])
    numbers = np.zeros(k, np.int16)
    numbers[returning[np.argsort(problem.sizes[returning], kind="stable")]] = freed[
        np.argsort(problem.sizes[freed], kind="stable")
    ]
    return np.where(failed[own][labels], numbers[parent], labels)
