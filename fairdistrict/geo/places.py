"""The distinct inhabited locations, which are all that centers, lotteries and guarantees concern."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.spaces import GreatCircle


@dataclass(frozen=True, eq=False)
class Places:
    """Units at the same coordinates are one place, and an uninhabited unit is part of the nearest place."""

    space: GreatCircle
    degrees: Floats
    population: Floats
    unit: Ints
    """Each place's first inhabited unit."""
    of_unit: Ints

    @classmethod
    def of(cls, lon: Floats, lat: Floats, population: Floats) -> "Places":
        inhabited, empty = np.flatnonzero(population > 0), np.flatnonzero(population == 0)
        # A pole has every longitude, and −180° is 180°.
        one_spelling = np.where(np.abs(lat) == 90, 0, np.where(lon == -180, 180, lon))
        of_unit = np.empty(len(lon), np.intp)
        # A complex number lets both coordinates be one key.
        of_unit[inhabited] = pd.factorize((one_spelling + 1j * lat)[inhabited])[0]
        _, firsts = np.unique(of_unit[inhabited], return_index=True)
        unit = inhabited[firsts]
        space = GreatCircle.from_degrees(lon[unit], lat[unit])
        if len(empty):
            empty_points = GreatCircle.from_degrees(lon[empty], lat[empty]).points
            gaps, found = KDTree(space.points).query(empty_points, k=4)
            # On a grid several places are equally near. The lowest wins, so that rounding never decides.
            tied = gaps <= gaps[:, :1] + space.tie_gap
            of_unit[empty] = np.where(tied, found, len(unit)).min(axis=1)
        return cls(space, np.column_stack([lon[unit], lat[unit]]), sums_by(of_unit, population), unit, of_unit)

    def __len__(self) -> int:
        return len(self.unit)
