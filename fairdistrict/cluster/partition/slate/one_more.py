"""Finds a clustering with one cluster more, where bounds are so narrow that random trees seldom hit them.

One atom is made a cluster of its own, which leaves some clusters with the wrong mass. Atoms are then moved over the
borders of just those, taking districts with them, until the misfit has been passed on to where it vanishes.
"""

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled, inlined
from fairdistrict.cluster.partition.slate.annealing import REACH, random_bits, stays_connected

STEPS = 60_000
"""How many arcs are drawn before the search sets out again from another atom."""
COLDEST, HOTTEST = 0.02, 0.15
RAGGED = 0.25
"""The cost of each pair of touching atoms in different clusters, in units of the heat."""
PARTED = 0.3
"""The cost of parting two atoms of one community."""


@compiled
def with_one_more(
    starts: Ints,
    targets: Ints,
    masses: Floats,
    twins: Ints,
    of_atom: Ints,
    held: Ints,
    low: float,
    high: float,
    tries: int,
    seed: int,
) -> bool:
    """Change each atom's cluster and the districts ``held`` by each cluster, if one more is found. Say whether it was.

    A district's mass is from ``low`` to ``high``. Each atom's twin is the next in its community, or itself.
    """
    size, arcs, state = len(masses), len(targets), np.uint64(seed)
    sources = np.empty(arcs, np.int32)
    for atom in range(size):
        for arc in range(starts[atom], starts[atom + 1]):
            sources[arc] = atom
    new = 0
    while new < len(held) and held[new]:
        new += 1
    seen, queue, mark = np.zeros(size, np.int64), np.empty(REACH, np.int32), 0
    for _ in range(tries if new < len(held) else 0):
        clusters, districts, totals, misfits = of_atom.copy(), held.copy(), np.zeros(len(held)), np.zeros(len(held))
        for atom in range(size):
            totals[clusters[atom]] += masses[atom]
        state, bits = random_bits(state)
        heat, wrong = COLDEST * (HOTTEST / COLDEST) ** ((bits & 0xFFFF) / 2**16), 0
        for _ in range(STEPS):
            state, bits = random_bits(state)
            drawn = (bits & 0xFFFFFF) * arcs >> 24
            atom = sources[drawn]
            own, other = clusters[atom], clusters[targets[drawn]] if districts[new] else new
            both = districts[own] + districts[other]
            if own == other or both < 2 or (districts[new] and not misfits[own] and not misfits[other]):
                continue
            left, joined = totals[own] - masses[atom], totals[other] + masses[atom]
            kept = min(max(int(both * left / (left + joined) + 0.5), 1), both - 1)
            own_misfit, other_misfit = _misfit(left, kept, low, high), _misfit(joined, both - kept, low, high)
            change = own_misfit + other_misfit - misfits[own] - misfits[other]
            if twins[atom] != atom:
                change += PARTED * ((clusters[twins[atom]] == own) - (clusters[twins[atom]] == other))
            for each in range(starts[atom], starts[atom + 1]):
                change += RAGGED * heat * ((clusters[targets[each]] == own) - (clusters[targets[each]] == other))
            if districts[new] and change > 0 and (bits >> 40) / 2**23 >= np.exp(-change / heat):
                continue
            mark += 2
            if not stays_connected(starts, targets, clusters, atom, seen, queue, mark):
                continue
            wrong += (own_misfit > 0) + (other_misfit > 0) - (misfits[own] > 0) - (misfits[other] > 0)
            clusters[atom], districts[own], districts[other] = other, kept, both - kept
            totals[own], totals[other], misfits[own], misfits[other] = left, joined, own_misfit, other_misfit
            if not wrong:
                for atom in range(size):
                    of_atom[atom] = clusters[atom]
                for cluster in range(len(held)):
                    held[cluster] = districts[cluster]
                return True
    return False


@inlined
def _misfit(mass: float, districts: int, low: float, high: float) -> float:
    """It rises steeply from 0, so that one cluster that is far off is better than two that are a little off."""
    return np.sqrt(max(districts * low - mass, mass - districts * high, 0.0) / high)
