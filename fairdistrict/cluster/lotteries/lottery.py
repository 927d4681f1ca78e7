"""What the lotteries with a guarantee share: tickets, the bound, and working through the points a block at a time.

A draw's random numbers are its *ticket*: two numbers strictly between 0 and 1 for each center.

A lottery reads only the distances from points to centers. They may be any table of trips, with infinite entries where
a center cannot be reached, as long as every point can reach one.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from fairdistrict.cluster.arrays import BLOCK_CELLS, Floats, Ints, chunks
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.groups import Groups

NEGLIGIBLE = 1e-12
"""A center with no more chance than this of touching a group is left out of its sum."""


def split_bound(diameter: Floats, delta: float, pieces: int | Ints = 1) -> Floats:
    """The guarantee: P(a group of this diameter meets more than ``pieces`` districts) is at most this.

    An infinite diameter gives 1, which guarantees nothing.
    """
    if delta == 0:
        return np.where(diameter > 0, 1.0, 0.0) ** pieces
    with np.errstate(over="ignore"):
        return (-np.expm1(-diameter / delta)) ** pieces


class Lottery(ABC):
    """A random plan round a classic one, on the scale ``delta``. With a scale of 0 it is the classic plan.

    A subclass works on blocks of distances to the centers, shape (points, k), and never sees a scale of 0.
    """

    summary: str
    """One line for menus."""

    def __init__(self, classic: Clustering, delta: float) -> None:
        self.classic = classic
        self.delta = delta

    @abstractmethod
    def _assign(self, distances: Floats, tickets: Floats, classic_labels: Ints) -> Ints:
        """Each point's district under each ticket, shape (tickets, points)."""

    @abstractmethod
    def _chances(self, distances: Floats) -> Floats:
        """Each point's chance of each district."""

    @abstractmethod
    def _split(self, distances: Floats, groups: Groups) -> Floats:
        """Each group's chance of a split. Its members are rows of ``distances``."""

    @abstractmethod
    def _decisive(self, distances: Floats) -> Ints:
        """Rows that stay together exactly when all the rows do."""

    def draw(self, tickets: Floats) -> Ints:
        """One plan for each ticket: labels of shape (tickets, points)."""
        classic = self.classic
        plans = np.tile(classic.labels.astype(np.int16), (len(tickets), 1))
        if self.delta > 0:
            # Blocks of nearby points let a lottery pass over the centers that cannot win any of them.
            for part in chunks(len(classic.labels), max(classic.k, 256)):
                rows = classic.by_cluster[part]
                plans[:, rows] = self._assign(classic.to_centers(rows), tickets, classic.labels[rows])
        return plans

    def chances(self) -> Iterator[tuple[slice, Floats]]:
        """Every point's exact chance of each district, a block of rows at a time."""
        classic = self.classic
        for part in chunks(len(classic.labels), classic.k):
            rows = np.arange(part.start, part.stop)
            if self.delta > 0:
                yield part, self._chances(classic.to_centers(rows))
            else:
                yield part, (classic.labels[rows, None] == np.arange(classic.k)).astype(float)

    def split_probability(self, groups: Groups) -> Floats:
        """Each group's exact chance of meeting more than one district."""
        classic = self.classic
        if self.delta == 0:
            return (groups.pieces(classic.labels[None])[0] > 1).astype(float)
        order = np.flatnonzero(groups.sizes > 1)
        # Nearby groups share members, whose distances are then measured once.
        first_members = groups.members[groups.starts[order]]
        order = order[np.argsort(classic.labels[first_members].astype(np.int16), kind="stable")]
        most_members = 4 * BLOCK_CELLS // classic.k
        position = np.empty(len(classic.labels), np.intp)
        results = [np.empty(0)]
        for batch in groups.take(order).batches(most_members):
            if len(batch.members) > most_members:  # One group, too large for a block by itself.
                batch = Groups.from_lists([self._thinned(batch.members)])
            present = np.zeros(len(classic.labels), bool)
            present[batch.members] = True
            rows = np.flatnonzero(present)
            position[rows] = np.arange(len(rows))
            within_block = Groups(batch.starts, position[batch.members])
            results.append(self._split(classic.to_centers(rows), within_block))
        probability = np.zeros(len(groups))
        probability[order] = np.clip(np.concatenate(results), 0, 1)
        return probability

    def _thinned(self, rows: Ints) -> Ints:
        """A few of the rows that have the same chance of a split as all of them."""
        kept = rows[:0]
        for part in chunks(len(rows), self.classic.k):
            kept = np.concatenate([kept, rows[part]])
            kept = kept[self._decisive(self.classic.to_centers(kept))]
        return kept


def ticket_from_seed(seed: str, k: int) -> Floats:
    """The ticket of a public draw, shape (k, 2). docs/public-draw.md states this rule, and it never changes."""
    ticket = np.empty((k, 2))
    for center in range(k):
        digest = hashlib.sha256(f"{center + 1}:{seed}".encode()).hexdigest()
        ticket[center] = int(digest[:13], 16), int(digest[13:26], 16)
    # 13 hexadecimal digits are 52 bits, which a float holds exactly. The half keeps 0 out of the logarithms.
    return (ticket + 0.5) / 2**52


def random_tickets(generator: np.random.Generator, draws: int, k: int) -> Floats:
    """Tickets for sampled figures, shape (draws, k, 2)."""
    return (generator.integers(2**52, size=(draws, k, 2)) + 0.5) / 2**52
