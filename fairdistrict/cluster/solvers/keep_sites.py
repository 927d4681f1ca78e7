"""Which k of the sites to keep, so that the longest trip to the nearest kept site is least.

The answer is one of the table's entries, so bisect among them. Each step asks whether k sites can serve everyone
within that trip, which is a small covering problem for HiGHS. It starts with a few points, and gains those that its
solutions miss, so most points never enter it. Many choices often share the least longest trip; swaps then lower the
mean trip without raising the longest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.progress import report

MOST_BRANCHES = 500
"""The budget of one covering problem. It counts branches, never seconds, so that results repeat."""
MISSED_PER_ROUND = 20
INFEASIBLE = 2
"""The status with which ``milp`` says that there is no solution."""


@dataclass(frozen=True, eq=False)
class KeptSites:
    sites: Ints
    """Columns of the table, ascending."""
    is_optimal: bool
    """Whether it was proved that no other choice has a shorter longest trip."""


def keep_sites(trips: Floats, weights: Floats, k: int) -> KeptSites | None:
    """The best k columns of ``trips``, shape (points, sites), or None if no k were found that all points can reach.

    ``weights`` are the points' populations. They only decide among choices with the same longest trip.
    """
    covering = _Covering(trips, k)
    # Nobody's trip can be shorter than with every site open.
    lengths = np.unique(trips[np.isfinite(trips) & (trips >= trips.min(axis=1).max())])
    best, low, high = None, 0, len(lengths)
    while low < high:
        report("Choosing which sites to keep", 1 - np.log1p(high - low) / np.log1p(len(lengths)))
        middle = (low + high) // 2
        found = covering.within(lengths[middle])
        if found is None:
            low = middle + 1
        else:
            best = found
            high = int(np.searchsorted(lengths, trips[:, found].min(axis=1).max()))
    if best is None:
        return None
    kept = _shorten_mean(trips, weights, best.tolist(), k, lengths[high])
    return KeptSites(np.sort(kept), not covering.gave_up)


class _Covering:
    """Answers whether k sites can serve every point within a trip, and remembers the points that were hard to serve."""

    def __init__(self, trips: Floats, k: int) -> None:
        self.trips, self.k = trips, k
        self.hard_points = np.array([trips.min(axis=1).argmax()])
        self.gave_up = False

    def within(self, length: float) -> Ints | None:
        """At most k sites that do, or None."""
        everywhere = np.ones(self.trips.shape[1])
        while True:
            serves = csr_array(self.trips[self.hard_points] <= length, dtype=float)
            result = milp(
                0 * everywhere,  # Any cover will do, so the search stops at the first.
                constraints=[LinearConstraint(serves, lb=1), LinearConstraint(everywhere, ub=self.k)],
                integrality=everywhere,
                bounds=Bounds(0, 1),
                options={"node_limit": MOST_BRANCHES},
            )
            if result.x is None:
                self.gave_up |= result.status != INFEASIBLE
                return None
            chosen = np.flatnonzero(result.x > 0.5)
            nearest = self.trips[:, chosen].min(axis=1)
            if nearest.max() <= length:
                return chosen
            self.hard_points = np.append(self.hard_points, self._far_apart(nearest, length))

    def _far_apart(self, nearest: Floats, length: float) -> list[int]:
        """Some of the worst-served points, of which no two have the same closest site."""
        missed = np.flatnonzero(nearest > length)
        missed = missed[np.argsort(-nearest[missed], kind="stable")]
        firsts = np.unique(self.trips[missed].argmin(axis=1), return_index=True)[1]
        return missed[np.sort(firsts)[:MISSED_PER_ROUND]].tolist()


def _shorten_mean(trips: Floats, weights: Floats, kept: list[int], k: int, longest: float) -> list[int]:
    """Add sites until there are k, then swap one at a time for as long as the mean trip falls."""

    def totals_with_each_site(others: list[int]) -> Floats:
        nearest = np.minimum(trips, trips[:, others].min(axis=1, initial=np.inf, keepdims=True))
        totals = np.where(nearest.max(axis=0) <= longest, np.einsum("p,ps->s", weights, nearest), np.inf)
        totals[others] = np.inf
        return totals

    while len(kept) < k:
        kept.append(int(totals_with_each_site(kept).argmin()))
    improved = True
    while improved:
        improved = False
        for slot in range(k):
            totals = totals_with_each_site(kept[:slot] + kept[slot + 1 :])
            if totals.min() < totals[kept[slot]] * (1 - 1e-12):
                kept[slot], improved = int(totals.argmin()), True
    return kept
