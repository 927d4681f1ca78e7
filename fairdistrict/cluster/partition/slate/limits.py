"""Limits on a map that are given as arrays, and the exact measure of how far a map is from keeping each."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, triu

from fairdistrict.cluster.arrays import Bools, Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups

ROUNDING = 1e-12
"""The share by which sums may differ, for being added in another order."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Communities that would rather stay whole, and the limits on dividing them.

    A community has a piece in each district that holds any of its nodes. Its cuts are its pieces less one.

    Attributes
    ----------
    communities : Groups
        Sets of nodes. They may overlap, be in several parts, and need not cover the graph.
    masses : array like ``communities.members``, optional
        The mass that each member has in that community, if it is not the node's whole mass.
    whole : array of shape (communities,), optional
        Which communities must not be split.
    max_cuts, max_split : int, optional
        The most cuts in all, and the most communities that are split.
    fewest, slack : bool, int
        With ``fewest``, the search sets ``max_cuts`` itself: to the least that it finds, plus ``slack``.
    max_shared : int, optional
        The most districts that reach into the same two communities.
    max_span : int, optional
        The most communities that one district reaches into.
    min_piece : float, optional
        The least share of its community that a piece may have.
    """

    communities: Groups
    masses: Floats | None = None
    whole: Bools | None = None
    max_cuts: int | None = None
    fewest: bool = False
    slack: int = 0
    max_split: int | None = None
    max_shared: int | None = None
    max_span: int | None = None
    min_piece: float | None = None

    @property
    def limits(self) -> list[str]:
        """The names of those that are set."""
        names = ["max_cuts", "max_split", "max_shared", "max_span", "min_piece"]
        any_whole = self.whole is not None and bool(self.whole.any())
        return [name for name in names if getattr(self, name) is not None] + ["whole"] * any_whole

    @property
    def is_limited(self) -> bool:
        return self.fewest or bool(self.limits)

    @property
    def nests(self) -> bool:
        """Whether no district may reach into two communities."""
        return self.max_shared == 0 or self.max_span == 1

    def member_masses(self, node_masses: Floats) -> Floats:
        return node_masses[self.communities.members] if self.masses is None else self.masses

    def community_masses(self, node_masses: Floats) -> Floats:
        return sums_by(self.communities.owners, self.member_masses(node_masses), len(self.communities))

    def dividing(self, groups: Ints) -> Ints:
        """Each node's group, numbered from 0, once every community has divided the groups that it meets."""
        groups = groups.astype(np.int64)
        unused = groups.max() + 1
        for members in self.communities:
            inside, met = pd.factorize(groups[members])
            groups[members] = unused + inside
            unused += len(met)
        return np.unique(groups, return_inverse=True)[1]

    def cuts(self, labels: Ints) -> Ints:
        """Each community's cuts."""
        return np.maximum(self.communities.pieces(labels[None])[0] - 1, 0)

    def spans(self, labels: Ints, k: int) -> Floats:
        """How many communities each district reaches into."""
        cells = np.unique(self.communities.owners * k + labels[self.communities.members])
        return np.bincount(cells % k, minlength=k).astype(float)

    def least_cuts(self, node_masses: Floats, heaviest_district: float) -> int:
        """A bound that no map can beat, from the communities that are too heavy for one district."""
        pieces = np.ceil(self.community_masses(node_masses) / heaviest_district * (1 - ROUNDING))
        return int(np.maximum(pieces - 1, 0).sum())

    def breaches(self, labels: Ints, node_masses: Floats, k: int) -> dict[str, float]:
        """By how many cuts, communities, districts or pieces a map exceeds each limit."""
        if not self.limits:
            return {}
        groups, cuts, over = self.communities, self.cuts(labels), {}
        if self.whole is not None:
            over["whole"] = cuts[self.whole].sum()
        if self.max_cuts is not None:
            over["max_cuts"] = cuts.sum() - self.max_cuts
        if self.max_split is not None:
            over["max_split"] = np.count_nonzero(cuts) - self.max_split
        masses = self.member_masses(node_masses)
        cells, piece = np.unique(groups.owners * k + labels[groups.members], return_inverse=True)
        community, district = np.divmod(cells, k)
        if self.max_span is not None:
            over["max_span"] = np.maximum(np.bincount(district) - self.max_span, 0).sum()
        if self.max_shared is not None:
            reaches = csr_array((np.ones(len(cells), np.intp), (community, district)), (len(groups), k))
            over["max_shared"] = np.maximum(triu(reaches @ reaches.T, 1).data - self.max_shared, 0).sum()
        if self.min_piece is not None:
            least = self.min_piece * self.community_masses(node_masses)[community]
            over["min_piece"] = np.count_nonzero(sums_by(piece, masses) < least * (1 - ROUNDING))
        return {limit: float(excess) for limit, excess in over.items() if excess > 0}


@dataclass(frozen=True, eq=False)
class Tally:
    """Something that is added up in each district, beside the mass, and must stay within bounds there.

    ``values`` has shape (nodes,), and may be negative. ``low`` and ``high`` have shape (k,), and may be infinite.
    """

    values: Floats
    low: Floats
    high: Floats

    @property
    def scale(self) -> float:
        """About how much a district holds, or one node if that is more."""
        sizes = np.abs(self.values)
        return float(max(sizes.sum() / len(self.low), sizes.max())) or 1.0

    def excess(self, labels: Ints) -> float:
        """How far the worst district is outside its bounds, as a share of the ``scale``."""
        totals = sums_by(labels, self.values, len(self.low))
        return float(max((self.low - totals).max(), (totals - self.high).max(), 0.0)) / self.scale
