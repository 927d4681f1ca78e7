"""Many plans of the same units, summed by district. It is all that a score gets to see."""

from dataclasses import dataclass, field

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.units import Units
from fairdistrict.scores.electorate import ROUNDING, Electorate


@dataclass(frozen=True, eq=False)
class Batch:
    """``labels`` has the shape (plans, units), with districts from 0 to k − 1, and −1 for a unit in none."""

    units: Units
    labels: Ints
    k: int
    communities: Communities
    electorate: Electorate
    seats: Floats | None = None
    """Each district's, if not one."""
    _totals: dict[str, tuple[Floats, Floats]] = field(default_factory=dict, repr=False)

    def totals(self, name: str) -> tuple[Floats, Floats]:
        """One of the electorate's fractions: each district's part and its whole, shape (plans, k)."""
        if name not in self._totals:
            part, whole = self.electorate.fractions[name]
            self._totals[name] = district_totals(self.labels, self.k, part), district_totals(self.labels, self.k, whole)
        return self._totals[name]

    def shares(self, name: str) -> Floats:
        """Shape (plans, k), and NaN for a district whose whole is 0."""
        return ratio(*self.totals(name))

    def majorities(self, name: str) -> Floats:
        """How many of each plan's districts are above half. A sum of fractional counts must not round a tie up."""
        return (self.shares(name) > 0.5 + ROUNDING).sum(axis=1)


def district_totals(labels: Ints, k: int, values: Floats) -> Floats:
    """The sum of the units' values in each district of each plan, shape (plans, k)."""
    return np.array([sums_by(plan + 1, values, k + 1)[1:] for plan in labels]).reshape(len(labels), k)


def ratio(above: Floats, below: Floats) -> Floats:
    """A quotient that is NaN, with no warning, where there is nothing to divide by."""
    return above / np.where(below > 0, below, np.nan)


def mean_of_known(values: Floats) -> Floats:
    """Each row's mean over the districts that have a value, and NaN if none has."""
    return ratio(np.nansum(values, axis=1), np.isfinite(values).sum(axis=1))
