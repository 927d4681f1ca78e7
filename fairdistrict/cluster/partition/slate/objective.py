"""Puts a problem and its prices in the form that annealing works on. Masses are in mean districts."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairdistrict.cluster.arrays import Bools, Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.slate.cost import CUTS, PULL, SHARED, SMALL_PIECES, SPLIT, Terms, map_cost
from fairdistrict.cluster.partition.slate.fines import COUNTED, Fines
from fairdistrict.cluster.partition.slate.levels import Level, Tier
from fairdistrict.cluster.partition.slate.limits import Layer
from fairdistrict.cluster.partition.slate.prices import Aim, Prices
from fairdistrict.cluster.partition.slate.problem import Problem
from fairdistrict.cluster.partition.slate.water import land_masses

HEAVIEST_NODE = 0.22
"""In mean districts. Only a community that can stay whole is merged into a heavier node."""
MOST_COMMUNITIES = 200
"""With more than this for each district, whole communities are still too fine a graph, and are merged in turn."""
BORDERS = 4.0
"""About what the borders of one district cost here. A problem's own costs count them as 1, and are scaled up."""
CUT_EDGES, CUT_EDGES_FROM_TODAY = 0.3, 1.5
"""What a district's cut edges cost for their number alone. Sparing people a move would otherwise make fingers."""
FORBIDDEN = 1e6
FORCED = 0.1
"""The price of splitting a community that cannot stay whole, as a share of the usual one."""
FEWEST = 8.0
"""The price of a cut, while the search is finding out how few there can be."""
FIRM = 3.0
"""Past a limit on a count, each one more costs this many times the limit's price, and this much besides."""
OVERSEAS = 1.5
"""The cost of each further land mass that a district reaches."""
REAL_SHARE, SPECK = 0.08, 4.0
"""A district's part of a land mass should be all of it, or this share of a district. A smaller part costs so much."""


class Objective:
    """All that the maps of one problem share."""

    def __init__(self, problem: Problem, aim: Aim) -> None:
        self.problem, self._aim = problem, aim
        self._cut_weights, self._routes = _cut_weights(problem), _routes(problem)
        # The graph lists every edge forward, then every edge backward, and sorts these arcs by their sources.
        self._edge_of_arc = np.argsort(problem.edges.T.ravel(), kind="stable") % max(len(problem.edges), 1)
        shores = _shores(problem)
        self.has_shores = bool(shores)
        self._layers = (*problem.layers, *shores)
        self._layer_of = np.repeat(np.arange(len(self._layers)), [len(layer.communities) for layer in self._layers])
        self._real = self._layer_of < len(problem.layers)
        masses = [layer.community_masses(problem.masses) for layer in self._layers]
        self._community_masses = np.concatenate([np.empty(0), *masses]) / problem.ideal

        kinds, self.tiers = _kinds(problem, shores)
        self._finest = self._finest_level(kinds)
        self.typical_mass = float(np.median(self._finest.masses))
        self._pinned, self._today = np.zeros(kinds.max() + 1, bool), np.full(kinds.max() + 1, -1)
        if problem.fixed is not None:
            self._pinned[kinds[problem.fixed >= 0]] = True
        if problem.today is not None:
            self._today[kinds] = problem.today

        free = Prices(np.zeros(len(problem.communities)), np.zeros(len(problem.pairs)), np.zeros(problem.size))
        self._plain = self.level(self._cut_weights), self.terms(free, Fines({}))

    def plain_cost(self, labels: Ints) -> float:
        """The part of a map's cost that does not depend on the other maps."""
        return map_cost(*self._plain, labels)

    def edge_weights(self, prices: Prices) -> Floats:
        return self._cut_weights + self._routes @ prices.pairs

    def node_prices(self, terms: Terms) -> Floats:
        """Of splitting all of each node's communities."""
        level = self._finest
        running = np.concatenate([[0], np.cumsum(terms.split_prices[level.communities])])
        return np.diff(running[level.firsts])

    def level(self, edge_weights: Floats, usable: Bools | None = None) -> Level:
        """The finest level, with only the ``usable`` edges."""
        level = self._finest
        if usable is None or usable.all():
            return level._replace(weights=edge_weights[self._edge_of_arc])
        arcs = np.flatnonzero(usable[self._edge_of_arc])
        return level._replace(
            starts=np.searchsorted(arcs, level.starts).astype(np.int32),
            targets=level.targets[arcs],
            weights=edge_weights[self._edge_of_arc[arcs]],
            lengths=level.lengths[arcs],
        )

    def terms(self, prices: Prices, fines: Fines) -> Terms:
        problem, level = self.problem, self._finest
        split_prices, least_pieces = np.zeros(len(self._layer_of)), np.zeros(len(self._layer_of))
        split_prices[self._real] = prices.communities
        least_pieces[~self._real] = np.minimum(REAL_SHARE / self._community_masses[~self._real], 0.999)
        cut_prices, limited = np.zeros(len(self._layers)), np.ones(len(self._layers), bool)
        limits, layer_fines = np.full((len(self._layers), SHARED + 1), np.inf), np.zeros((len(self._layers), PULL + 1))
        layer_fines[len(problem.layers) :, SMALL_PIECES], cut_prices[len(problem.layers) :] = SPECK, OVERSEAS
        for number, layer in enumerate(problem.layers):
            own, aim = np.flatnonzero(self._layer_of == number), self._aim.for_layer(number, len(problem.layers))
            split_prices[own[problem.forced[own]]] = FORCED * aim.split
            split_prices[own] += fines.of("max_split", number) * ~problem.forced[own]
            if layer.whole is not None:
                split_prices[own[layer.whole]] += fines.of("whole", number)
            least_pieces[own] = (layer.min_piece or 0) * (1 - 1e-9)
            cut_prices[number] = aim.cut + fines.of("max_cuts", number) + FEWEST * layer.fewest
            limited[number] = layer.is_limited
            limits[number], layer_fines[number] = _limits_and_fines(layer, number, fines)

        moving, max_moved, moving_fine = np.zeros(len(self._today)), np.inf, 0.0
        if problem.today is not None:
            moving = sums_by(level.kinds, prices.moved) / sums_by(level.kinds, level.masses)
            if problem.max_moved is not None:
                moving *= fines.of("max_moved") / self._aim.moving
                max_moved = problem.max_moved * level.masses[problem.today >= 0].sum() * (1 + 1e-12)
                moving_fine = FIRM * fines.of("max_moved")
        return Terms(
            community_masses=self._community_masses,
            split_prices=split_prices,
            least_pieces=least_pieces,
            layers=self._layer_of,
            cut_prices=cut_prices,
            limited=limited,
            limits=limits,
            fines=layer_fines,
            pinned=self._pinned,
            today=self._today,
            moving_prices=moving,
            max_moved=float(max_moved),
            moving_fine=moving_fine,
            cost_weight=1 + fines.of("max_cost"),
            max_cost=BORDERS * (problem.max_cost or 0.0),
            tally_low=_columns([tally.low / tally.scale for tally in problem.tallies], problem.k),
            tally_high=_columns([tally.high / tally.scale for tally in problem.tallies], problem.k),
            tally_fines=np.array([fines.of("tally", number) for number in range(len(problem.tallies))], float),
            score_reward=fines.of("mean_compactness"),
            longest_outline=float(problem.least_compactness or 1) ** -0.5,
            outline_fine=fines.of("least_compactness"),
        )

    def _finest_level(self, kinds: Ints) -> Level:
        problem = self.problem
        costs = np.empty((problem.size, 0)) if problem.costs is None else np.minimum(BORDERS * problem.costs, FORBIDDEN)
        speck = 1e-9 * problem.areas.mean() or 1.0  # Areas are divided by, and some nodes have none.
        communities = Groups.from_lists(members for layer in self._layers for members in layer.communities)
        masses = np.concatenate([np.empty(0), *(layer.member_masses(problem.masses) for layer in self._layers)])
        shares = masses / np.maximum(self._community_masses[communities.owners] * problem.ideal, 1e-300)
        entries = Groups.from_labels(communities.members, problem.size)
        return Level(
            starts=problem.graph.starts.astype(np.int32),
            targets=problem.graph.targets.astype(np.int32),
            weights=np.empty(0),
            lengths=problem.lengths[self._edge_of_arc].astype(float),
            masses=problem.masses / problem.ideal,
            kinds=kinds,
            areas=np.maximum(problem.areas, speck),
            perimeters=problem.perimeters.astype(float),
            fringes=problem.fringes,
            costs=np.ascontiguousarray(costs, float),
            tallies=_columns([tally.values / tally.scale for tally in problem.tallies], problem.size),
            firsts=entries.starts.astype(np.int32),
            communities=communities.owners[entries.members].astype(np.int32),
            shares=shares[entries.members],
        )


def _limits_and_fines(layer: Layer, number: int, fines: Fines) -> tuple[Floats, Floats]:
    limits, row = np.full(SHARED + 1, np.inf), np.zeros(PULL + 1)
    for name, column in COUNTED.items():
        if getattr(layer, name) is not None:
            limits[column], row[column] = getattr(layer, name), fines.of(name, number)
    row[SMALL_PIECES] = fines.of("min_piece", number)
    # A count gives no hint of which way to go, so while one is too high, every small piece is drawn to its end.
    row[PULL] = sum(
        row[COUNTED[name]] for name in ("max_cuts", "max_span", "max_shared") if (name, number) in fines.broken
    )
    row[[CUTS, SPLIT]] = FIRM * (row[[CUTS, SPLIT]] + 1) * (row[[CUTS, SPLIT]] > 0)
    return limits, row


def _columns(columns: list[Floats], rows: int) -> Floats:
    return np.ascontiguousarray(np.reshape(columns, (len(columns), rows)).T, float)


def _shores(problem: Problem) -> tuple[Layer, ...]:
    """The land masses as one more layer, if more than one is large enough to divide."""
    land = land_masses(problem)
    large = sums_by(land, problem.masses) > REAL_SHARE * problem.ideal
    if np.count_nonzero(large & (np.bincount(land) > 1)) < 2:
        return ()
    return (Layer(Groups.from_labels(land, len(large)).take(np.flatnonzero(large))),)


def _kinds(problem: Problem, shores: tuple[Layer, ...]) -> tuple[Ints, list[Tier]]:
    """Each node's kind, and the tiers in which nodes are merged: within the last layer's communities first.

    Nodes are of one kind if they have the same communities, the same district today, and are fixed to the same one.
    """
    kinds: Ints = np.zeros(problem.size, np.int64)
    for districts in (problem.today, problem.fixed):
        if districts is not None:
            kinds = kinds * (problem.k + 1) + districts + 1
    for layer in shores:
        kinds = layer.dividing(kinds)
    groupings = []
    if not problem.layers or len(problem.layers[0].communities) > MOST_COMMUNITIES * problem.k:
        groupings.append((pd.factorize(kinds)[0], np.zeros(problem.size, bool)))
    may_stay_whole = np.zeros(problem.size, bool)
    for layer in problem.layers:
        kinds = layer.dividing(kinds)
        fits = layer.community_masses(problem.masses) <= problem.high.max()
        may_stay_whole = may_stay_whole.copy()
        may_stay_whole[layer.communities.members[fits[layer.communities.owners]]] = True
        groupings.append((kinds, may_stay_whole))
    kinds = groupings[-1][0]
    examples = np.unique(kinds, return_index=True)[1]
    tiers = [Tier(groups[examples], np.where(fits[examples], np.inf, HEAVIEST_NODE)) for groups, fits in groupings]
    return kinds.astype(np.int32), tiers[::-1]


def _cut_weights(problem: Problem) -> Floats:
    """What cutting each edge costs apart from its length, so that borders are tidy where people live densely."""
    weights = np.where(problem.lengths > 0, 1.0, 0.05)
    # On a planar graph, a district of n nodes has about 8√n cut edges, which it shares with its neighbors.
    price = CUT_EDGES if problem.today is None else CUT_EDGES_FROM_TODAY
    return weights * price / (4 * np.sqrt(problem.size / problem.k))


def _routes(problem: Problem) -> csr_array:
    """Which edges bear each pair's price, of shape (edges, pairs): its own, or else the two by way of a third node."""
    size, edges, pairs = problem.size, problem.edges, problem.pairs
    if not len(pairs):
        return csr_array((len(edges), 0))
    # Edges are numbered from 1 here, since a sparse matrix answers 0 where there is none.
    numbers = csr_array((np.arange(1, len(edges) + 1), (edges[:, 0], edges[:, 1])), (size, size))
    numbers = numbers + numbers.T
    direct = numbers[pairs[:, 0], pairs[:, 1]]
    adjacent, apart = np.flatnonzero(direct), np.flatnonzero(direct == 0)
    one, other = numbers[pairs[apart, 0]], numbers[pairs[apart, 1]]
    legs = [csr_array(one.multiply(other > 0)).sorted_indices(), csr_array(other.multiply(one > 0)).sorted_indices()]
    bridged = np.flatnonzero(np.diff(legs[0].indptr))
    rows = np.concatenate([direct[adjacent], *(leg.data[leg.indptr[bridged]] for leg in legs)]) - 1
    columns = np.concatenate([adjacent, apart[bridged], apart[bridged]])
    return csr_array((np.ones(len(rows)), (rows, columns)), (len(edges), len(pairs)))
