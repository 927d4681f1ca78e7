"""A proof that no k centers, chosen among the points, reach a smaller radius.

Put weights on some points, the *witnesses*. If no ball of radius r around any point holds as much as 1/k of all the
weight, then k such balls cannot cover the witnesses, and the optimal radius is above r. A linear program finds the best
weights. It is kept small: it starts with a few points, and gains only those that its last answer got wrong.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, vstack

from fairdistrict.cluster.arrays import Floats, Ints, chunks
from fairdistrict.cluster.solvers.gonzalez import traverse
from fairdistrict.cluster.spaces import Space
from fairdistrict.progress import report

BISECTIONS = 10
MOST_PROGRAMS = 60
"""Linear programs for one radius. Giving up weakens the bound, and never makes it wrong."""


def lower_bound(space: Space, k: int, achieved: float) -> float:
    """A radius that no plan goes below, given one that a plan has ``achieved``.

    Bisects on the radius. A radius is ruled out by weights on a few points that add up to more than k times
    what any one ball holds. They come from the dual of the covering relaxation, and are checked against every
    point, so the bound does not rest on the linear solver's tolerances.
    """
    spread_out = traverse(space, min(len(space), 6 * k + 1)).order
    if len(spread_out) <= k:
        return 0.0
    # Two of k + 1 points share a center.
    proven = float(space.from_point(int(spread_out[k]), spread_out[:k]).min()) / 2
    relaxation = _Relaxation(space, k, spread_out)
    unproven = achieved
    for done in range(BISECTIONS):
        report("Proving a lower bound", done / BISECTIONS)
        if proven >= unproven * 0.997:
            break
        radius = (proven + unproven) / 2
        witnesses = relaxation.refute(radius)
        if witnesses is None:
            unproven = radius
        else:
            proven = _next_distance(space, witnesses, radius)
    return min(proven, achieved)


class _Relaxation:
    """Fractional covering, on the demand points and candidates that have mattered so far."""

    def __init__(self, space: Space, k: int, start: Ints) -> None:
        self.space, self.k = space, k
        self.demand = self.candidates = start

    def refute(self, radius: float) -> Ints | None:
        """Points that k balls of this radius cannot cover, or None if no proof was found."""
        previous = np.inf
        for _ in range(MOST_PROGRAMS):
            covers = vstack(
                [
                    csr_array(self.space.between(self.demand[part], self.candidates) <= radius, dtype=float)
                    for part in chunks(len(self.demand), len(self.candidates))
                ]
            )
            ones = np.ones(len(self.demand))
            solution = linprog(np.ones(len(self.candidates)), A_ub=-covers, b_ub=-ones, method="highs-ipm")
            if not solution.success:
                return None
            if solution.fun > self.k + 1e-6:
                # The candidates need more than k balls. That is a proof only if no other point would do better.
                weights = -solution.ineqlin.marginals
                witnesses, weights = self.demand[weights > 1e-9], weights[weights > 1e-9]
                held = self._within(witnesses, weights, radius)
                if weights.sum() > self.k * held.max() * (1 + 1e-9):
                    return witnesses
                if solution.fun < previous - 0.02:  # Dropping candidates without progress would cycle.
                    self.candidates = np.union1d(self.candidates[held[self.candidates] > 0.8], self.demand)
                # Balls that hold more than 1 spoil the proof, so the next program must know them.
                self.candidates = np.union1d(self.candidates, self._spread_peaks(held - 1, radius))
                previous = min(previous, solution.fun)
            else:
                # The demand can be covered, but other points may be left short.
                used = solution.x > 1e-9
                shortfall = 1 - self._within(self.candidates[used], solution.x[used], radius)
                # Scaled up to k balls, this cover would reach everyone, so no proof exists.
                if shortfall.max() * self.k <= max(self.k - solution.fun, 1e-5):
                    return None
                missed = self._spread_peaks(shortfall, radius)
                self.demand = np.union1d(self.demand, missed)
                self.candidates = np.union1d(self.candidates, missed)
        return None

    def _within(self, points: Ints, weights: Floats, radius: float) -> Floats:
        """For every point of the space, the weight of ``points`` within the radius."""
        everyone = np.arange(len(self.space))
        return np.concatenate(
            [
                np.einsum("ij,j->i", self.space.between(everyone[part], points) <= radius, weights)
                for part in chunks(len(everyone), len(points))
            ]
        )

    def _spread_peaks(self, excess: Floats, radius: float) -> Ints:
        """The points of greatest excess, skipping those close to one already taken."""
        left = np.flatnonzero(excess > 1e-7)
        left = left[np.argsort(-excess[left], kind="stable")]
        peaks: list[int] = []
        while len(left) and len(peaks) < 20 + 4 * self.k:
            peaks.append(int(left[0]))
            left = left[self.space.from_point(peaks[-1], left) > radius / 4]
        return np.array(peaks, np.intp)


def _next_distance(space: Space, witnesses: Ints, radius: float) -> float:
    """The least radius above this one at which any ball gains a witness: the proof holds until then."""
    everyone = np.arange(len(space))
    blocks = (space.between(everyone[part], witnesses) for part in chunks(len(space), len(witnesses)))
    return min(float(block.min(where=block > radius, initial=np.inf)) for block in blocks)
