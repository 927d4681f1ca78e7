"""How equal the districts must be, with sites or without, and the words that a refusal puts it in."""

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units


class Equality:
    """A limit on the spread of k districts, turned into people. A ``max_spread`` of 0 means within one person."""

    def __init__(self, units: Units, k: int, max_spread: float) -> None:
        fractional = np.flatnonzero(units.population % 1)
        if max_spread == 0 and len(fractional):
            raise InputError(
                "A spread of 0 means within one person, which needs whole populations, but unit "
                f"{units.ids[fractional[0]]} has {units.population[fractional[0]]:g}. "
                "Round the populations, or allow a small spread such as 0.1%."
            )
        self.units, self.k, self.max_spread = units, k, max_spread
        self.ideal = units.population.sum() / k
        self.gap = max_spread * units.population.sum() / k if max_spread else 1.0
        """By how many people the largest district may exceed the smallest."""
        self.reach = self.gap * (k - 1) / k
        """How far one district is from the ideal when all the others lie together at the other end of the gap."""

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most people of each district."""
        return np.full(self.k, self.ideal - self.reach), np.full(self.k, self.ideal + self.reach)

    def allows(self, unit_labels: Ints) -> bool:
        """Whether the spread is within the limit just as it will be reported, to the last digit."""
        return not self.max_spread or Plan(self.units, unit_labels, range(self.k)).spread <= self.max_spread


def precise_percent(share: float) -> str:
    """To four digits, since a limit may be as fine as 0.0001%."""
    return np.format_float_positional(100 * share, precision=4, fractional=False, trim="-") + "%"


def people(count: float) -> str:
    return counted(round(count), "person", "people") if count >= 10 or count % 1 == 0 else f"{count:.3g} people"
