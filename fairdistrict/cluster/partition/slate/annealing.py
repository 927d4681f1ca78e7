"""Simulated annealing of one level: its border nodes change district one at a time, and every district stays connected.

A move that lowers the map's cost is always made, and one that raises it by c is made with probability exp(−c / heat).
"""

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled, inlined
from fairdistrict.cluster.partition.slate.cost import Sums, Terms, more_strain, move, move_cost
from fairdistrict.cluster.partition.slate.levels import Level

REACH = 64
"""A move is refused unless a search of this many nodes shows that its district stays connected."""
HOPELESS = 12.0
"""A move that costs this many times the heat would be made six times in a million, and is not considered."""
REST = 4
"""For how many sweeps a node is passed over once its move was hopeless, as it is all along a whole community."""


@compiled
def anneal(
    level: Level,
    terms: Terms,
    sums: Sums,
    labels: Ints,
    low: Floats,
    high: Floats,
    heats: Floats,
    stiffnesses: Floats,
    gives: Floats,
    seed: int,
) -> None:
    """Change ``labels`` and their ``sums``, by one sweep of the border for each heat, stiffness and give."""
    starts, targets, size = level.starts, level.targets, len(labels)
    border, listed, border_size = np.empty(size, np.int32), np.zeros(size, np.bool_), 0
    for node in range(size):
        for arc in range(starts[node], starts[node + 1]):
            listed[node] |= labels[targets[arc]] != labels[node]
        if listed[node]:
            border[border_size] = node
            border_size += 1

    seen, queue, mark = np.zeros(size, np.int64), np.empty(REACH, np.int32), 0
    state, rests_until = np.uint64(seed), np.zeros(size, np.int32)
    for sweep in range(len(heats)):
        heat, stiffness, give = heats[sweep], stiffnesses[sweep], gives[sweep]
        for _ in range(border_size):
            state, bits = random_bits(state)
            slot = (bits & 0xFFFFFF) * border_size >> 24
            node = border[slot]
            if sweep < rests_until[node]:
                continue
            own, mass = labels[node], level.masses[node]

            # Go round the node's neighbors from a random one, and try the first other district that is met.
            first, end = starts[node], starts[node + 1]
            arc, other = first + ((bits >> 24 & 0xFFFF) * (end - first) >> 16), own
            for _ in range(end - first):
                other = labels[targets[arc]]
                if other != own:
                    break
                arc = arc + 1 if arc + 1 < end else first
            if other == own:
                border_size -= 1
                border[slot], listed[node] = border[border_size], False
                continue
            if terms.pinned[level.kinds[node]]:
                continue

            strain = more_strain(sums.masses[own], -mass, low[own], high[own], give)
            strain += more_strain(sums.masses[other], mass, low[other], high[other], give)
            cost = move_cost(level, terms, sums, labels, node, other, stiffness)
            change = cost + stiffness * strain
            if change > HOPELESS * heat:
                # Strain comes and goes with moves anywhere on the border, so that alone is no reason to rest.
                rests_until[node] = sweep + REST * (cost > HOPELESS * heat)
                continue
            if change > 0 and (bits >> 40) / 2**23 >= np.exp(-change / heat):
                continue
            mark += 2
            if not stays_connected(starts, targets, labels, node, seen, queue, mark):
                continue

            move(level, terms, sums, labels, node, other)
            for arc in range(first, end):
                neighbor = targets[arc]
                rests_until[neighbor] = 0
                if not listed[neighbor] and labels[neighbor] == own:
                    border[border_size], listed[neighbor] = neighbor, True
                    border_size += 1


@inlined
def random_bits(state: np.uint64) -> tuple[np.uint64, np.int64]:
    """The next state of the generator SplitMix64, and 63 random bits: enough for all the choices of one step."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return state, np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(1))


@inlined
def stays_connected(starts: Ints, targets: Ints, labels: Ints, node: int, seen: Ints, queue: Ints, mark: int) -> bool:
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
