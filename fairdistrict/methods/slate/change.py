"""How far apart two plans are, whatever they call their districts.

Each district of one is matched with a district of the other, so that as many people as possible stay together with
their district. That is an assignment problem. Everyone else has moved.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from fairdistrict.cluster.arrays import Floats, Ints, sums_by


@dataclass(frozen=True, eq=False)
class Change:
    moved: float
    """The share of the people who change district."""
    untouched: float
    """The share of the first plan's districts that have the very same people in the second."""
    successors: Ints
    """For each district of the first plan, its match in the second; -1 where the second has too few."""


def change_between(before: Ints, after: Ints, population: Floats, districts_before: int = 0) -> Change:
    """Units that ``before`` leaves out, with a label of -1, do not count."""
    counts = before >= 0
    rows, columns = max(districts_before, int(before.max()) + 1), int(after.max()) + 1
    cells = before[counts].astype(np.intp) * columns + after[counts]
    shared = sums_by(cells, population[counts], rows * columns).reshape(rows, columns)
    old, new = linear_sum_assignment(shared, maximize=True)
    successors = np.full(rows, -1)
    successors[old] = new
    overlaps = shared > 0
    alone = (overlaps.sum(axis=1)[old] == 1) & (overlaps.sum(axis=0)[new] == 1) & overlaps[old, new]
    total = shared.sum()
    shared[old, new] = 0
    return Change(float(shared.sum() / total), float(alone.sum() / rows), successors)
