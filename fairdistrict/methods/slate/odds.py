"""A slate's chances, which are counts over the maps that are not struck."""

import numpy as np
import pandas as pd

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.errors import counted
from fairdistrict.geo.communities import Communities
from fairdistrict.methods.odds import Odds, Sample
from fairdistrict.scores import Electorate


class CountedOdds(Odds):
    """Each count over all the maps is made once, so that a strike only takes the struck maps' share away."""

    exact = counted = True

    def __init__(self, sample: Sample, draws: int) -> None:
        assert sample.base.slate is not None
        self.slate, self.maps = sample.base.slate, sample.base.slate.maps
        super().__init__(sample, len(self.slate.rows))

    @property
    def status(self) -> str:
        return f"exact, counted over {counted(self.draws, 'map')}"

    @property
    def unit_plans(self) -> Ints:
        return self.slate.in_draw(self.maps.labels)

    @cached_property
    def neighbors(self) -> Floats:
        in_struck = self.base.units.neighbors.groups.times_split(self.maps.place_labels[self.slate.is_struck])
        return (self.maps.times_separated - in_struck) / self.draws

    def between_units(self, pairs: Ints, of_their_places: Floats) -> Floats:
        # A place goes with its first unit. Another tool's maps may part the others from it, so those are counted anew.
        places = self.base.units.places
        others = np.flatnonzero((places.unit[places.of_unit[pairs]] != pairs).any(axis=1))
        chances = of_their_places.copy()
        chances[others] = Groups.from_pairs(pairs[others]).times_split(self.unit_plans) / self.draws
        return chances

    def communities(self, communities: Communities) -> Floats:
        return np.where(communities.too_small, np.nan, (self.pieces(communities) > 1).mean(axis=0))

    def pieces(self, communities: Communities) -> Ints:
        return self.maps.pieces(communities)[self.slate.rows]

    def scores(self, communities: Communities, electorate: Electorate) -> pd.DataFrame:
        return self.maps.scores(communities, electorate).iloc[self.slate.rows].reset_index(drop=True)
