"""Sets of points, such as pairs, communities or districts, packed into two arrays."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Ints, chunks, compiled


@dataclass(frozen=True, eq=False)
class Groups:
    """Group g is ``members[starts[g]:starts[g + 1]]``. Groups may overlap or be empty."""

    starts: Ints
    members: Ints

    @classmethod
    def from_lists(cls, lists: Iterable[Ints], dtype: type[np.integer] = np.intp) -> "Groups":
        arrays = [np.asarray(members, dtype) for members in lists]
        return cls(np.cumsum([0, *map(len, arrays)]), np.concatenate([np.empty(0, dtype), *arrays]))

    @classmethod
    def from_pairs(cls, pairs: Ints) -> "Groups":
        return cls(np.arange(0, 2 * len(pairs) + 1, 2), np.asarray(pairs, dtype=np.intp).ravel())

    @classmethod
    def from_labels(cls, labels: Ints, count: int) -> "Groups":
        """One group for each label from 0 to ``count`` − 1. Negative labels belong to none."""
        order = np.argsort(labels, kind="stable")
        order = order[np.count_nonzero(labels < 0) :]
        return cls(np.searchsorted(labels[order], np.arange(count + 1)), order)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, group: int) -> Ints:
        return self.members[self.starts[group] : self.starts[group + 1]]

    def __iter__(self) -> Iterator[Ints]:
        return (self[group] for group in range(len(self)))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @property
    def owners(self) -> Ints:
        """The group of each entry of ``members``."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def take(self, chosen: Ints) -> "Groups":
        """The chosen groups, in that order, repeats included."""
        sizes = self.sizes[chosen]
        starts = np.concatenate([[0], np.cumsum(sizes)])
        # All of a group's entries move by the same amount: its old start less its new one.
        shifts = np.repeat(self.starts[chosen] - starts[:-1], sizes)
        return Groups(starts, self.members[np.arange(starts[-1]) + shifts])

    def batches(self, most_members: int) -> Iterator["Groups"]:
        """Runs of consecutive groups with at most that many members. A larger group is a run by itself."""
        first = 0
        while first < len(self):
            end = int(np.searchsorted(self.starts, self.starts[first] + most_members, side="right")) - 1
            end = max(end, first + 1)
            starts = self.starts[first : end + 1]
            yield Groups(starts - starts[0], self.members[starts[0] : starts[-1]])
            first = end

    def pieces(self, plans: Ints) -> Ints:
        """How many districts each group meets, shape (plans, groups). A negative label is no district."""
        counts = np.zeros((len(plans), len(self)), np.int16)
        if plans.size:
            _count_pieces(np.ascontiguousarray(plans, np.int16), self.starts, self.members, plans.max() + 1, counts)
        return counts

    def times_split(self, plans: Ints) -> Ints:
        """In how many of the plans each group meets more than one district."""
        times = np.zeros(len(self), np.intp)
        for part in chunks(len(plans), len(self)):
            times += (self.pieces(plans[part]) > 1).sum(axis=0)
        return times


@compiled
def _count_pieces(plans: Ints, starts: Ints, members: Ints, k: int, counts: Ints) -> None:
    """Each district notes the last group that it was seen in, so nothing is cleared between groups."""
    last_seen_in = np.empty(k + 1, np.int64)
    for plan in range(len(plans)):
        labels = plans[plan]
        last_seen_in[:] = -1
        for group in range(len(starts) - 1):
            # Slot 0 is for the label −1. Marked as seen, it is never counted.
            last_seen_in[0] = group
            count = 0
            for entry in range(starts[group], starts[group + 1]):
                slot = labels[members[entry]] + 1
                count += last_seen_in[slot] != group
                last_seen_in[slot] = group
            counts[plan, group] = count
