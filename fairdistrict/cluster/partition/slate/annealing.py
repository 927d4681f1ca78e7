"""Simulated annealing of one level: border nodes change district one at a time, and every district stays connected.

A move that lowers the map's cost is always made, and one that raises it by c is made with probability exp(−c / heat).
The cost is the sum of

- the weights of the cut edges, and each district's sprawl;
- each node's cost in its district, and the cost of each person who is moved from today's district;
- for each split community, its price times a measure that starts at ``SLIVER`` and reaches 1 for two equal halves,
  so that shrinking a stray piece already pays, and a little for each piece;
- the stiffness times x + 4x², for each district that lies x mean districts outside its bounds.
"""

from typing import NamedTuple

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats, Ints, compiled
from fairdistrict.cluster.partition.slate.levels import Level

SLIVER = 0.5
REACH = 64
"""A move is refused unless a search of this many nodes shows that its district stays connected."""
HOPELESS = 12.0
"""A move that costs this many times the heat would be made six times in a million, and is not considered."""


class Terms(NamedTuple):
    """What stays the same on every level. Kind t is in the ``communities[firsts[t]:firsts[t + 1]]``."""

    firsts: Ints
    communities: Ints
    community_masses: Floats
    split_prices: Floats
    piece_price: float
    pinned: Bools
    """For each kind, like ``today`` and ``moving_prices``."""
    today: Ints
    moving_prices: Floats


@compiled
def anneal(
    level: Level, terms: Terms, labels: Ints, low: Floats, high: Floats, heats: Floats, stiffnesses: Floats, seed: int
) -> None:
    """Change ``labels`` in place, by one sweep of the border for each of the ``heats`` and ``stiffnesses``."""
    starts, targets, weights, masses, kinds, lengths, areas, perimeters, costs = level
    firsts, communities, community_masses, split_prices, piece_price, pinned, today, moving_prices = terms
    size, k = len(masses), len(low)
    totals, district_areas, district_perimeters = np.zeros(k), np.zeros(k), np.zeros(k)
    shares, nodes_in = np.zeros((len(split_prices), k)), np.zeros((len(split_prices), k), np.int32)
    pieces, squares = np.zeros(len(split_prices), np.int32), np.zeros(len(split_prices))
    border, listed, border_size = np.empty(size, np.int32), np.zeros(size, np.bool_), 0
    for node in range(size):
        own = labels[node]
        totals[own] += masses[node]
        district_areas[own] += areas[node]
        district_perimeters[own] += perimeters[node]
        for entry in range(firsts[kinds[node]], firsts[kinds[node] + 1]):
            community = communities[entry]
            share = masses[node] / community_masses[community]
            squares[community] += share * (2 * shares[community, own] + share)
            shares[community, own] += share
            pieces[community] += nodes_in[community, own] == 0
            nodes_in[community, own] += 1
        for arc in range(starts[node], starts[node + 1]):
            listed[node] |= labels[targets[arc]] != own
            district_perimeters[own] -= lengths[arc] * (labels[targets[arc]] == own)
        if listed[node]:
            border[border_size] = node
            border_size += 1

    sprawls = np.empty(k)
    for district in range(k):
        sprawls[district] = sprawl(district_perimeters[district], district_areas[district])
    seen, queue, mark = np.zeros(size, np.int64), np.empty(REACH, np.int32), 0
    state = np.uint64(seed)
    for sweep in range(len(heats)):
        heat, stiffness = heats[sweep], stiffnesses[sweep]
        for _ in range(border_size):
            state, bits = _random_bits(state)
            slot = (bits & 0xFFFFFF) * border_size >> 24
            node = border[slot]
            own, kind, mass = labels[node], kinds[node], masses[node]

            # Go round the node's neighbors from a random one, and try the first other district that is met.
            first, end = starts[node], starts[node + 1]
            arc = first + ((bits >> 24 & 0xFFFF) * (end - first) >> 16)
            other, change, along_own, along_other = -1, 0.0, 0.0, 0.0
            for _ in range(end - first):
                label = labels[targets[arc]]
                other = label if other < 0 and label != own else other
                change += weights[arc] * ((label == own) - (label == other))
                along_own += lengths[arc] * (label == own)
                along_other += lengths[arc] * (label == other)
                arc = arc + 1 if arc + 1 < end else first
            if other < 0:
                border_size -= 1
                border[slot], listed[node] = border[border_size], False
                continue
            if pinned[kind]:
                continue

            own_perimeter = district_perimeters[own] - perimeters[node] + 2 * along_own
            other_perimeter = district_perimeters[other] + perimeters[node] - 2 * along_other
            own_sprawl = sprawl(own_perimeter, district_areas[own] - areas[node])
            other_sprawl = sprawl(other_perimeter, district_areas[other] + areas[node])
            change += own_sprawl - sprawls[own] + other_sprawl - sprawls[other]
            change += stiffness * (
                _strain(totals[own] - mass, low[own], high[own])
                - _strain(totals[own], low[own], high[own])
                + _strain(totals[other] + mass, low[other], high[other])
                - _strain(totals[other], low[other], high[other])
            )
            change += moving_prices[kind] * mass * ((today[kind] == own) - (today[kind] == other))
            if costs.shape[1]:
                change += costs[node, other] - costs[node, own]
            for entry in range(firsts[kind], firsts[kind + 1]):
                community = communities[entry]
                share = mass / community_masses[community]
                more_pieces = (nodes_in[community, other] == 0) - (nodes_in[community, own] == 1)
                more_squares = 2 * share * (shares[community, other] - shares[community, own] + share)
                before = _brokenness(pieces[community], squares[community])
                after = _brokenness(pieces[community] + more_pieces, squares[community] + more_squares)
                change += split_prices[community] * (after - before) + piece_price * more_pieces
            if change > 0 and (change > HOPELESS * heat or (bits >> 40) / 2**23 >= np.exp(-change / heat)):
                continue
            mark += 2
            if not _stays_connected(starts, targets, labels, node, seen, queue, mark):
                continue

            labels[node] = other
            totals[own] -= mass
            totals[other] += mass
            district_areas[own] -= areas[node]
            district_areas[other] += areas[node]
            district_perimeters[own], district_perimeters[other] = own_perimeter, other_perimeter
            sprawls[own], sprawls[other] = own_sprawl, other_sprawl
            for entry in range(firsts[kind], firsts[kind + 1]):
                community = communities[entry]
                share = mass / community_masses[community]
                pieces[community] += (nodes_in[community, other] == 0) - (nodes_in[community, own] == 1)
                squares[community] += 2 * share * (shares[community, other] - shares[community, own] + share)
                shares[community, own] -= share
                shares[community, other] += share
                nodes_in[community, own] -= 1
                nodes_in[community, other] += 1
            for arc in range(first, end):
                neighbor = targets[arc]
                if not listed[neighbor] and labels[neighbor] == own:
                    border[border_size], listed[neighbor] = neighbor, True
                    border_size += 1


@compiled
def _random_bits(state: np.uint64) -> tuple[np.uint64, np.int64]:
    """The next state of the generator SplitMix64, and 63 random bits: enough for all the choices of one step."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return state, np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(1))


@compiled
def sprawl(perimeter: float, area: float) -> float:
    """The cost of a district's shape, from how many times longer its perimeter is than a circle's of the same area.

    The second term rewards a good shape for getting better; the first keeps a bad one from being given up.
    """
    ratio = max(perimeter / np.sqrt(4 * np.pi * max(area, 1e-300)), 1.0)
    return 0.85 * (ratio - 8 / ratio)


@compiled
def _strain(total: float, low: float, high: float) -> float:
    outside = max(low - total, total - high, 0.0)
    return outside + 4 * outside * outside


@compiled
def _brokenness(pieces: int, squares: float) -> float:
    """0 for a whole community. ``squares`` is the sum of its pieces' squared shares."""
    return SLIVER + (1 - SLIVER) * np.sqrt(max(2 - 2 * squares, 0.0)) if pieces > 1 else 0.0


@compiled
def _stays_connected(starts: Ints, targets: Ints, labels: Ints, node: int, seen: Ints, queue: Ints, mark: int) -> bool:
    """Whether a short search joins all the node's neighbors in its district without it. Old marks are lower."""
    own, wanted = labels[node], 0
    for arc in range(starts[node], starts[node + 1]):
        if labels[targets[arc]] == own:
            seen[targets[arc]], queue[0] = mark - 1, targets[arc]
            wanted += 1
    seen[node] = mark
    if wanted:
        seen[queue[0]] = mark
    head, tail = 0, 1
    while wanted > 1 and head < tail:
        here = queue[head]
        head += 1
        for arc in range(starts[here], starts[here + 1]):
            there = targets[arc]
            if labels[there] != own or seen[there] == mark or tail == REACH:
                continue
            is_neighbor = seen[there] == mark - 1
            seen[there], queue[tail] = mark, there
            if is_neighbor:  # The other neighbors are most likely next to this one, so it jumps the queue.
                queue[tail], queue[head] = queue[head], there
                wanted -= 1
            tail += 1
    return wanted == 1
