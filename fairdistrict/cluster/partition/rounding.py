"""Turns a power diagram into k connected districts of whole points, with nearly equal masses.

A diagram's cells are convex, but a bay or a river can still cut a district in two, and whole points never add up
exactly. So each district keeps its heaviest part and grows into the strays beside it. Then border points move from
heavier to lighter districts, those that least mind first: a point's regret is how much more it costs in the other
district's cell than in its own.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from fairdistrict.cluster.arrays import Floats, Ints, compiled, sums_by
from fairdistrict.cluster.groups import Groups

REGRETS = (0.03, 0.1, 0.3, 1.0, 3.0, np.inf)
"""How far outside a district's cell a point may lie and still join it. Looser limits are tried only if needed."""
GOOD_SPREAD = 0.002
FAIR_SPREAD = 0.006
"""Shapes are not bent further once the spread is this small."""
PASSES = 150
"""The most passes over the borders at each limit on regret."""
SEARCH_LIMIT = 300
"""A move is refused unless a search of this many points shows that its district stays connected."""

Cost = Callable[[Ints, Ints], Floats]
"""What each of some points costs in a district of its own."""


class Graph:
    """Which points touch. ``edges`` has shape (edges, 2), and lists each edge once."""

    def __init__(self, size: int, edges: Ints) -> None:
        self.size = size
        self.sources, self.targets = np.concatenate([edges, edges[:, ::-1]]).T.astype(np.int64)
        outgoing = Groups.from_labels(self.sources, size)
        self.sources, self.targets = self.sources[outgoing.members], self.targets[outgoing.members]
        self.starts = outgoing.starts

    def parts(self, labels: Ints) -> Ints:
        """A number for each point, shared by the points that are connected within one label."""
        inside = labels[self.sources] == labels[self.targets]
        # The arcs are in order already, so the matrix is built without sorting. Each runs both ways, which makes the
        # strong components the ordinary ones and spares SciPy a transpose.
        starts = np.concatenate([[0], np.cumsum(inside)])[self.starts]
        links = csr_array((np.ones(starts[-1]), self.targets[inside], starts), shape=(self.size, self.size))
        return connected_components(links, connection="strong")[1]


def round_plan(
    graph: Graph, labels: Ints, points: Floats, masses: Floats, scales: Floats, centers: Floats, weights: Floats
) -> Ints:
    """Repair ``labels`` in place. ``scales`` are squared distances, by which each point's regret is measured."""
    k = len(centers)

    def cost(rows: Ints, districts: Ints) -> Floats:
        return np.square(points[rows] - centers[districts]).sum(axis=1) - weights[districts]

    _fill_empty_districts(labels, k, cost)
    _absorb_stray_parts(graph, labels, masses, cost)
    totals = sums_by(labels, masses, k)
    ideal = totals.mean()
    for limit in REGRETS:
        goal = ideal * (GOOD_SPREAD if limit < 0.2 else FAIR_SPREAD)
        for _ in range(PASSES):
            if np.ptp(totals) <= goal:
                break
            rows, districts = _willing_moves(graph, labels, k, cost, scales, limit)
            state = graph.starts, graph.targets, masses, labels, totals
            if _move(*state, rows, districts):
                continue
            if not _swap(*state, *_by_border(labels, k, rows, districts), goal / 10):
                break
    return labels


def _fill_empty_districts(labels: Ints, k: int, cost: Cost) -> None:
    """Give each empty district its cheapest point, from a district that has another."""
    for empty in np.flatnonzero(np.bincount(labels, minlength=k) == 0):
        spare = np.flatnonzero(np.bincount(labels, minlength=k)[labels] > 1)
        cheapest = cost(spare, np.full(len(spare), empty)).argmin()
        labels[spare[cheapest]] = empty


def _absorb_stray_parts(graph: Graph, labels: Ints, masses: Floats, cost: Cost) -> None:
    """Each district keeps its heaviest part, and grows into the stray parts beside it, a ring of points at a time."""
    parts = graph.parts(labels)
    heaviest_first = np.argsort(-np.bincount(parts, masses)[parts], kind="stable")
    first_of_district = np.unique(labels[heaviest_first], return_index=True)[1]
    kept = parts[heaviest_first[first_of_district]]
    labels[parts != kept[labels]] = -1
    while True:
        frontier = np.flatnonzero((labels[graph.sources] < 0) & (labels[graph.targets] >= 0))
        if not len(frontier):
            return
        rows, districts = graph.sources[frontier], labels[graph.targets[frontier]]
        cheapest_first = np.argsort(cost(rows, districts), kind="stable")
        rows, first = np.unique(rows[cheapest_first], return_index=True)
        labels[rows] = districts[cheapest_first][first]


def _willing_moves(graph: Graph, labels: Ints, k: int, cost: Cost, scales: Floats, limit: float) -> tuple[Ints, Ints]:
    """Border points and the districts beside them, by rising regret, up to a limit."""
    cut = np.flatnonzero(labels[graph.sources] != labels[graph.targets])
    rows, districts = np.divmod(np.unique(graph.sources[cut] * k + labels[graph.targets[cut]]), k)
    regret = (cost(rows, districts) - cost(rows, labels[rows])) / scales[rows]
    willing = np.argsort(regret, kind="stable")[: np.count_nonzero(regret <= limit)]
    return rows[willing], districts[willing]


def _by_border(labels: Ints, k: int, rows: Ints, districts: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """The moves sorted by the border that they cross, and for each the range of those that cross it the other way."""
    order = np.argsort(labels[rows] * k + districts, kind="stable")
    rows, districts = rows[order], districts[order]
    borders = labels[rows] * k + districts
    opposite = districts * k + labels[rows]
    return rows, districts, np.searchsorted(borders, opposite), np.searchsorted(borders, opposite, side="right")


@compiled
def may_move(starts: Ints, targets: Ints, labels: Ints, point: int, district: int, seen: Ints) -> bool:
    """Whether a point touches the district, and a short search shows its own connected without it.

    ``seen`` is scratch space that starts as zeros, with one entry more than there are points.
    """
    own = labels[point]
    queue, touches, wanted = np.empty(SEARCH_LIMIT, np.int64), False, 0
    for neighbor in targets[starts[point] : starts[point + 1]]:
        touches = touches or labels[neighbor] == district
    if not touches:
        return False
    seen[-1] += 2  # Marks from earlier searches are lower, so nothing needs clearing.
    mark = seen[-1]
    # The point's neighbors in its own district are wanted, and the search must reach them all from one of them.
    for neighbor in targets[starts[point] : starts[point + 1]]:
        if labels[neighbor] == own:
            seen[neighbor], queue[0] = mark - 1, neighbor
            wanted += 1
    if wanted == 0:
        return False
    seen[point] = seen[queue[0]] = mark
    head, tail, wanted = 0, 1, wanted - 1
    while wanted and head < tail:
        for neighbor in targets[starts[queue[head]] : starts[queue[head] + 1]]:
            if labels[neighbor] == own and seen[neighbor] != mark and tail < SEARCH_LIMIT:
                wanted -= seen[neighbor] == mark - 1
                seen[neighbor], queue[tail] = mark, neighbor
                tail += 1
        head += 1
    return wanted == 0


@compiled
def _move(
    starts: Ints, targets: Ints, masses: Floats, labels: Ints, totals: Floats, rows: Ints, districts: Ints
) -> int:
    """Move border points from heavier to lighter districts, and count the moves."""
    seen, moves = np.zeros(len(labels) + 1, np.int64), 0
    for option in range(len(rows)):
        point, district = rows[option], districts[option]
        own, mass = labels[point], masses[point]
        # Without the margin, rounding could send a point back and forth between two districts for ever.
        narrows_the_gap = totals[own] - totals[district] > mass * 1.000001
        if narrows_the_gap and may_move(starts, targets, labels, point, district, seen):
            labels[point] = district
            totals[own] -= mass
            totals[district] += mass
            moves += 1
    return moves


@compiled
def _swap(
    starts: Ints,
    targets: Ints,
    masses: Floats,
    labels: Ints,
    totals: Floats,
    rows: Ints,
    districts: Ints,
    first_offer: Ints,
    end_offer: Ints,
    least_gap: float,
) -> int:
    """Trade points across borders where no single point is light enough to move, and count the trades."""
    seen, swaps = np.zeros(len(labels) + 1, np.int64), 0
    for option in range(len(rows)):
        point, district = rows[option], districts[option]
        own = labels[point]
        gap = totals[own] - totals[district]
        if gap <= least_gap:
            continue
        for offer in range(first_offer[option], end_offer[option]):
            other = rows[offer]
            net = masses[point] - masses[other]
            # A net of half the gap would close it. Trades near either end gain too little to be worth a dent.
            if labels[other] != district or not 0.15 * gap < net < 0.85 * gap:
                continue
            if not may_move(starts, targets, labels, point, district, seen):
                break
            labels[point] = district
            if may_move(starts, targets, labels, other, own, seen):
                labels[other] = own
                totals[own] -= net
                totals[district] += net
                swaps += 1
                break
            labels[point] = own
    return swaps
