"""Groups of units that would rather stay together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.extent import diameter
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.units import Grouping, Units

MOST_BALLS = 1_000


@dataclass(frozen=True, eq=False)
class Communities:
    """Named sets of units, measured against the data that they belong to."""

    units: Units
    grouping: Grouping
    key: float | None = None
    """Tells a data set's sets of communities apart: the balls' radius, or None for the named ones."""

    @classmethod
    def balls(cls, units: Units, radius_km: float) -> "Communities":
        """The paper's communities: a ball round each place or, in large data, round evenly many in id order."""
        places = units.places
        middles = np.linspace(0, len(places) - 1, min(len(places), MOST_BALLS)).round().astype(int)
        names = [f"Around {name}" for name in units.ids[places.unit[middles]]]
        # In large data the balls overlap so much that they have a hundred million members in all.
        members = Groups.from_lists((units.within(int(place), radius_km) for place in middles), np.int32)
        return cls(units, Grouping(names, members), radius_km)

    @classmethod
    def single(cls, units: Units, name: str, rows: Ints) -> "Communities":
        return cls(units, Grouping([name], Groups.from_lists([np.unique(rows)])))

    def __len__(self) -> int:
        return len(self.names)

    @property
    def names(self) -> Sequence[str]:
        return self.grouping.names

    @property
    def members(self) -> Groups:
        return self.grouping.members

    @cached_property
    def labels(self) -> Ints:
        """Each unit's community, or −1. Of several, the last."""
        labels = np.full(len(self.units), -1)
        np.maximum.at(labels, self.members.members, self.members.owners)
        return labels

    def is_like(self, other: "Communities") -> bool:
        """Whether both group the same units together, whatever they call them."""
        mine, theirs = ({rows.astype(np.int64).tobytes() for rows in each.members} for each in (self, other))
        return mine == theirs

    def parts(self, pairs: Ints) -> Bools:
        """Which pairs of units have a border of these communities between them."""
        return self.labels[pairs[:, 0]] != self.labels[pairs[:, 1]]

    @cached_property
    def inhabited(self) -> Groups:
        keep = (self.units.population > 0)[self.members.members]
        if keep.all():
            return self.members
        kept_before = np.concatenate([[0], np.cumsum(keep)])
        return Groups(kept_before[self.members.starts], self.members.members[keep])

    @cached_property
    def places(self) -> Groups:
        return Groups(self.inhabited.starts, self.units.places.of_unit[self.inhabited.members])

    @cached_property
    def too_small(self) -> Bools:
        """With fewer than two inhabited units, the data cannot tell whether a community is split."""
        return self.inhabited.sizes < 2

    @cached_property
    def population(self) -> Floats:
        return np.array([self.units.population[rows].sum() for rows in self.members], dtype=float)

    @cached_property
    def diameter(self) -> Floats:
        places = self.units.places
        return np.array([diameter(places.space, places.of_unit[rows]) for rows in self.inhabited], dtype=float)

    def pieces(self, labels: Ints) -> Ints:
        """How many districts hold people of each community, given each unit's district."""
        return self.inhabited.pieces(labels[None])[0].astype(int)

    def split_by(self, labels: Ints) -> Floats:
        """A fixed plan's chance of splitting each community: 0 or 1, and NaN where it is too small for the data."""
        return np.where(self.too_small, np.nan, self.pieces(labels) > 1)

    def piece_populations(self, community: int, labels: Ints) -> "pd.Series[float]":
        """A community's people by district, largest piece first. Unassigned units are left out."""
        rows = self.inhabited[community]
        rows = rows[labels[rows] >= 0]
        return pd.Series(self.units.population[rows]).groupby(labels[rows]).sum().sort_values(ascending=False)

    def fracture(self, labels: Ints) -> tuple[Floats, Floats]:
        """Each community's effective splits, and the share of its people outside its largest piece.

        Effective splits are 1 / Σ share² − 1: 0 for a whole community, 1 for two halves, and near 0 for a sliver.
        """
        splits, outside = np.full((2, len(self)), np.nan)
        for community, rows in enumerate(self.inhabited):
            # Unassigned units, labeled −1, fall in the first bin, which is dropped.
            people = np.bincount(labels[rows] + 1, self.units.population[rows])[1:]
            if people.sum() > 0:
                shares = people / people.sum()
                splits[community] = 1 / np.square(shares).sum() - 1
                outside[community] = 1 - shares.max()
        return splits, outside
