"""What a map costs, and what one move adds to that. Masses are in mean districts.

The cost is the sum of

- the weights of the cut edges, and each district's sprawl;
- each node's cost in its district, and the cost of each person who is moved from today's district;
- for each split community, its price times a measure that starts at ``SLIVER`` and reaches 1 for two equal halves,
  so that shrinking a stray piece already pays, and a price for each cut;
- the stiffness times about x + 4x², for each district whose mass or tally lies x outside its bounds;
- a fine for each other limit that is broken.
"""

from typing import NamedTuple

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats, Ints, compiled, inlined
from fairdistrict.cluster.partition.slate.levels import Level

SLIVER = 0.5
NO_GIVE = 1e-12
UGLY = 2.0
"""A perimeter this many times a circle's is a Polsby-Popper score of 0.25. Past it, sprawl costs ever more."""
CUTS, SPLIT, SPAN, SHARED, SMALL_PIECES, PULL = range(6)
"""The columns of a layer's limits and fines. The pull is toward fewer and larger pieces, and has no limit."""


class Terms(NamedTuple):
    """The prices and limits, which are the same on every level."""

    community_masses: Floats
    split_prices: Floats
    least_pieces: Floats
    """For each community, like the two above and ``layers``: the least share that a piece should have."""
    layers: Ints
    cut_prices: Floats
    """For each layer, like ``limited``, ``limits`` and ``fines``."""
    limited: Bools
    limits: Floats
    fines: Floats
    pinned: Bools
    """For each kind, like ``today`` and ``moving_prices``."""
    today: Ints
    moving_prices: Floats
    max_moved: float
    moving_fine: float
    cost_weight: float
    max_cost: float
    """Of the nodes' own costs, like ``cost_weight``."""
    tally_low: Floats
    """Of shape (k, tallies), like ``tally_high``."""
    tally_high: Floats
    tally_fines: Floats
    score_reward: float
    """For each point of each district's Polsby-Popper score."""
    longest_outline: float
    outline_fine: float


class Sums(NamedTuple):
    """All that is added up over a map, so that a move is priced without looking at the rest of it."""

    masses: Floats
    """For each district, like the next five."""
    areas: Floats
    perimeters: Floats
    fringes: Floats
    shape_costs: Floats
    tallies: Floats
    shares: Floats
    """Of each community in each district, like ``nodes``."""
    nodes: Ints
    pieces: Ints
    """For each community, like ``squares``, which is the sum of its pieces' squared shares."""
    squares: Floats
    spans: Ints
    """How many communities of each layer each district reaches into."""
    counts: Ints
    """For each layer, its cuts, its split communities, and its excess over the limits on span and on sharing."""
    moved: Floats
    """One number: the mass that has left today's district."""
    cost: Floats
    """One number: the nodes' own costs."""


@compiled
def sums_of(level: Level, terms: Terms, labels: Ints) -> Sums:
    k, tallies = terms.tally_low.shape
    communities, layers = len(terms.layers), len(terms.limited)
    sums = Sums(
        np.zeros(k),
        np.zeros(k),
        np.zeros(k),
        np.zeros(k),
        np.zeros(k),
        np.zeros((k, tallies)),
        np.zeros((communities, k)),
        np.zeros((communities, k), np.int32),
        np.zeros(communities, np.int32),
        np.zeros(communities),
        np.zeros((layers, k), np.int32),
        np.zeros((layers, SHARED + 1), np.int32),
        np.zeros(1),
        np.zeros(1),
    )
    for node in range(len(labels)):
        own = labels[node]
        _add(level, terms, sums, node, own, 1)
        sums.perimeters[own] += level.perimeters[node]
        for arc in range(level.starts[node], level.starts[node + 1]):
            sums.perimeters[own] -= level.lengths[arc] * (labels[level.targets[arc]] == own)
    for district in range(k):
        sums.shape_costs[district] = _shape_cost(
            terms, sums.perimeters[district], sums.areas[district], sums.fringes[district]
        )
    return sums


@compiled
def map_cost(level: Level, terms: Terms, labels: Ints) -> float:
    """The cost of a map that keeps the problem's limits."""
    sums, cost = sums_of(level, terms, labels), 0.0
    for node in range(len(labels)):
        cost += _node_cost(level, terms, node, labels[node])
        for arc in range(level.starts[node], level.starts[node + 1]):
            cost += level.weights[arc] / 2 * (labels[level.targets[arc]] != labels[node])
    for shape_cost in sums.shape_costs:
        cost += shape_cost
    for community in range(len(sums.pieces)):
        cost += _community_cost(terms, community, sums.pieces[community], sums.squares[community])
        for district in range(len(sums.masses)):
            if sums.nodes[community, district]:
                cost += _piece_cost(terms, community, sums.shares[community, district])
    return cost


@inlined
def move_cost(level: Level, terms: Terms, sums: Sums, labels: Ints, node: int, other: int, stiffness: float) -> float:
    """What moving a node to another district adds to the cost, but for the ``strain`` on the two districts' masses."""
    own, area, fringe = labels[node], level.areas[node], level.fringes[node]
    change, own_perimeter, other_perimeter = _borders_after(level, sums, labels, node, other)
    change += (
        _shape_cost(terms, own_perimeter, sums.areas[own] - area, sums.fringes[own] - fringe) - sums.shape_costs[own]
    )
    change += (
        _shape_cost(terms, other_perimeter, sums.areas[other] + area, sums.fringes[other] + fringe)
        - sums.shape_costs[other]
    )
    change += _node_cost(level, terms, node, other) - _node_cost(level, terms, node, own)
    if terms.moving_fine:
        today, over = terms.today[level.kinds[node]], sums.moved[0] - terms.max_moved
        more = level.masses[node] * ((today == own) - (today == other))
        change += terms.moving_fine * (max(over + more, 0.0) - max(over, 0.0))
    for tally in range(len(terms.tally_fines)):
        value, low, high = level.tallies[node, tally], terms.tally_low, terms.tally_high
        more = more_strain(sums.tallies[own, tally], -value, low[own, tally], high[own, tally], NO_GIVE)
        more += more_strain(sums.tallies[other, tally], value, low[other, tally], high[other, tally], NO_GIVE)
        change += stiffness * terms.tally_fines[tally] * more

    changes_a_count = False
    for entry in range(level.firsts[node], level.firsts[node + 1]):
        community, share = level.communities[entry], level.shares[entry]
        left, joined = sums.shares[community, own], sums.shares[community, other]
        ends, begins = sums.nodes[community, own] == 1, sums.nodes[community, other] == 0
        pieces, squares = sums.pieces[community], sums.squares[community]
        more_squares = 2 * share * (joined - left + share)
        change += _community_cost(terms, community, pieces + begins - ends, squares + more_squares)
        change -= _community_cost(terms, community, pieces, squares)
        if terms.limited[terms.layers[community]]:
            changes_a_count |= ends or begins
            change += _piece_cost(terms, community, joined + share) - _piece_cost(terms, community, left)
            change += 0.0 if ends else _piece_cost(terms, community, left - share)
            change -= 0.0 if begins else _piece_cost(terms, community, joined)
    if changes_a_count:
        # The limits on counts hang together, so the move is counted in full, and then counted back.
        change -= _count_fines(terms, sums)
        _recount(level, terms, sums, node, own, other)
        change += _count_fines(terms, sums)
        _recount(level, terms, sums, node, other, own)
    return change


@inlined
def move(level: Level, terms: Terms, sums: Sums, labels: Ints, node: int, other: int) -> None:
    own = labels[node]
    _, sums.perimeters[own], sums.perimeters[other] = _borders_after(level, sums, labels, node, other)
    labels[node] = other
    _add(level, terms, sums, node, other, 1)
    _add(level, terms, sums, node, own, -1)
    sums.shape_costs[own] = _shape_cost(terms, sums.perimeters[own], sums.areas[own], sums.fringes[own])
    sums.shape_costs[other] = _shape_cost(terms, sums.perimeters[other], sums.areas[other], sums.fringes[other])


@inlined
def more_strain(total: float, more: float, low: float, high: float, give: float) -> float:
    """Bounds that ``give`` a little let two districts swap nodes although both are full, and so smooth their border."""
    before, after = max(low - total, total - high, 0.0), max(low - total - more, total + more - high, 0.0)
    if before == after:
        return 0.0
    return after * after * (4 + 1 / (after + give)) - before * before * (4 + 1 / (before + give))


@inlined
def outline(perimeter: float, area: float) -> float:
    """How many times longer a perimeter is than a circle's of the same area."""
    return max(perimeter / np.sqrt(4 * np.pi * max(area, 1e-300)), 1.0)


@inlined
def sprawl(outline: float) -> float:
    """The cost of a shape. A good one is rewarded for getting better, and a bad one is never given up."""
    ugliness = min(max(outline - UGLY, 0.0), 1.0)
    return 0.85 * (outline - 8 / outline) + 1.2 * ugliness * (2 * (outline - UGLY) - ugliness)


@inlined
def _shape_cost(terms: Terms, perimeter: float, area: float, fringe: float) -> float:
    """Sprawl leaves out the fringe, or one district would be stretched along the whole coast to spare the others."""
    cost = sprawl(outline(perimeter - fringe, area))
    if terms.score_reward or terms.outline_fine:
        ratio = outline(perimeter, area)
        cost += terms.outline_fine * max(ratio - terms.longest_outline, 0.0) - terms.score_reward / ratio**2
    return cost


@inlined
def _node_cost(level: Level, terms: Terms, node: int, district: int) -> float:
    kind = level.kinds[node]
    cost = terms.moving_prices[kind] * level.masses[node] * (terms.today[kind] != district)
    return cost + terms.cost_weight * level.costs[node, district] if level.costs.shape[1] else cost


@inlined
def _community_cost(terms: Terms, community: int, pieces: int, squares: float) -> float:
    if pieces <= 1:
        return 0.0
    cost, price = terms.cut_prices[terms.layers[community]] * (pieces - 1), terms.split_prices[community]
    if price:
        cost += price * (SLIVER + (1 - SLIVER) * np.sqrt(max(2 - 2 * squares, 0.0)))
    return cost


@inlined
def _piece_cost(terms: Terms, community: int, share: float) -> float:
    """A piece that is too small is fined most when it is halfway, so that it either grows or goes."""
    layer, least, cost = terms.layers[community], terms.least_pieces[community], 0.0
    if share < least:
        cost += terms.fines[layer, SMALL_PIECES] * (0.4 + 2.4 * share / least * (1 - share / least))
    if terms.fines[layer, PULL]:
        cost += terms.fines[layer, PULL] * np.sqrt(max(share, 0.0) * terms.community_masses[community])
    return cost


@inlined
def _count_fines(terms: Terms, sums: Sums) -> float:
    total = 0.0
    for layer in range(len(terms.limited)):
        for limit in range(SHARED + 1):
            allowed = terms.limits[layer, limit] if limit <= SPLIT else 0.0
            total += terms.fines[layer, limit] * max(sums.counts[layer, limit] - allowed, 0.0)
    return total


@inlined
def _borders_after(level: Level, sums: Sums, labels: Ints, node: int, other: int) -> tuple[float, float, float]:
    """How much more the cut edges would weigh after a move, and the perimeters of the districts left and joined."""
    own, weight, along_own, along_other = labels[node], 0.0, 0.0, 0.0
    for arc in range(level.starts[node], level.starts[node + 1]):
        label = labels[level.targets[arc]]
        weight += level.weights[arc] * ((label == own) - (label == other))
        along_own += level.lengths[arc] * (label == own)
        along_other += level.lengths[arc] * (label == other)
    perimeter = level.perimeters[node]
    return (
        weight,
        sums.perimeters[own] - perimeter + 2 * along_own,
        sums.perimeters[other] + perimeter - 2 * along_other,
    )


@inlined
def _add(level: Level, terms: Terms, sums: Sums, node: int, district: int, sign: int) -> None:
    """Add a node to a district's sums, or with a sign of −1 take it out. Perimeters are left to the caller."""
    sums.masses[district] += sign * level.masses[node]
    sums.areas[district] += sign * level.areas[node]
    sums.fringes[district] += sign * level.fringes[node]
    today = terms.today[level.kinds[node]]
    if today >= 0 and today != district:
        sums.moved[0] += sign * level.masses[node]
    if level.costs.shape[1]:
        sums.cost[0] += sign * level.costs[node, district]
    for tally in range(len(terms.tally_fines)):
        sums.tallies[district, tally] += sign * level.tallies[node, tally]
    for entry in range(level.firsts[node], level.firsts[node + 1]):
        community, share = level.communities[entry], sign * level.shares[entry]
        sums.squares[community] += share * (2 * sums.shares[community, district] + share)
        sums.shares[community, district] += share
        _count(terms, sums, community, district, sign)


@inlined
def _recount(level: Level, terms: Terms, sums: Sums, node: int, own: int, other: int) -> None:
    for entry in range(level.firsts[node], level.firsts[node + 1]):
        _count(terms, sums, level.communities[entry], other, 1)
        _count(terms, sums, level.communities[entry], own, -1)


@inlined
def _count(terms: Terms, sums: Sums, community: int, district: int, sign: int) -> None:
    """Count one node more, or one fewer, of a community in a district."""
    before = sums.nodes[community, district]
    sums.nodes[community, district] = before + sign
    if before and before + sign:
        return
    layer = terms.layers[community]
    # Each count is compared at the greater of its two values, which is the same whichever way the step goes.
    pieces, span = sums.pieces[community] + (sign > 0), sums.spans[layer, district] + (sign > 0)
    sums.pieces[community] += sign
    sums.spans[layer, district] += sign
    sums.counts[layer, CUTS] += sign * (pieces > 1)
    sums.counts[layer, SPLIT] += sign * (pieces == 2)
    sums.counts[layer, SPAN] += sign * (span > terms.limits[layer, SPAN])
    if span > 1 and pieces > terms.limits[layer, SHARED]:
        most = terms.limits[layer, SHARED]
        sums.counts[layer, SHARED] += sign * _overshared(sums.nodes, terms.layers, community, district, most)


@inlined
def _overshared(nodes: Ints, layers: Ints, community: int, district: int, most: float) -> int:
    """With how many of a district's other communities this one shares the ``most`` districts elsewhere already."""
    count = 0
    for partner in range(len(layers)):
        if nodes[partner, district] and partner != community and layers[partner] == layers[community]:
            elsewhere = 0
            for each in range(nodes.shape[1] if most else 0):
                elsewhere += (nodes[community, each] > 0) & (nodes[partner, each] > 0) & (each != district)
            count += elsewhere >= most
    return count
