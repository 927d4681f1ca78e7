"""Pairs of places whose areas share a border on land, or face each other across a street."""

from dataclasses import dataclass

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.cells import Cells
from fairdistrict.geo.places import Places
from fairdistrict.geo.voronoi import distinct_edges


@dataclass(frozen=True, eq=False)
class Neighbors:
    """``pairs`` has shape (pairs, 2), with the lower place first, and ``distance`` is each pair's in km."""

    places: Places
    pairs: Ints
    distance: Floats

    @classmethod
    def of(cls, places: Places, cells: Cells) -> "Neighbors":
        pairs = distinct_edges(places.of_unit[cells.unit][cells.on_land])
        return cls(places, pairs, places.space.paired(pairs[:, 0], pairs[:, 1]))

    @cached_property
    def groups(self) -> Groups:
        return Groups.from_pairs(self.pairs)

    @cached_property
    def close_km(self) -> float:
        """The median distance. Neighbors across a park or a desert rightly run a high risk, so headlines skip them."""
        return float(np.median(self.distance)) if len(self.pairs) else 0.0

    @cached_property
    def close(self) -> Bools:
        return self.distance <= self.close_km

    def parted(self, labels: Ints) -> Floats:
        """1 for each pair that a plan separates and 0 for the others, given each place's district."""
        one, other = labels[self.pairs.T]
        return ((one != other) & (one >= 0) & (other >= 0)).astype(float)

    def risk(self, probability: Floats) -> Floats:
        """Each place's greatest probability of separation from any one neighbor."""
        risk = np.zeros(len(self.places))
        for end in self.pairs.T:
            np.maximum.at(risk, end, probability)
        return risk

    def worst_close(self, probability: Floats) -> float:
        """The greatest probability of separation among close neighbors; NaN if there are none."""
        return float(probability[self.close].max()) if len(self.pairs) else np.nan

    def between_units(self, inhabited: Ints) -> tuple[Ints, Ints]:
        """Pairs of inhabited units, and for each the pair of places it repeats, or -1 for units at one place.

        Where units share a place, each is paired with the first unit of that place and of each neighboring one.
        Every combination would grow as the square of an apartment building.
        """
        places = self.places
        later = np.setdiff1d(inhabited, places.unit)
        at_place = Groups.from_labels(places.of_unit[later], len(places))
        units = [places.unit[self.pairs], np.column_stack([places.unit[places.of_unit[later]], later])]
        sources = [np.arange(len(self.pairs)), np.full(len(later), -1)]
        for here, there in (self.pairs.T, self.pairs.T[::-1]):
            repeats = at_place.take(here)
            units.append(np.column_stack([later[repeats.members], places.unit[there[repeats.owners]]]))
            sources.append(repeats.owners)
        pairs = np.sort(np.vstack(units), axis=1)
        order = np.lexsort(pairs.T[::-1])
        return pairs[order], np.concatenate(sources)[order]
