"""``shift``: each center gets a Gumbel head start, and each point goes to the center that is then nearest.

It has ``carve``'s guarantee, and star-shaped districts. docs/methods.md has the proof.
"""

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries.lottery import NEGLIGIBLE, Lottery


class Shift(Lottery):
    summary = "Borders slide by random amounts, which leaves fewer stray parts"

    def _assign(self, distances: Floats, tickets: Floats, classic_labels: Ints) -> Ints:
        plans = np.empty((len(tickets), len(distances)), np.int16)
        head_starts = -self.delta * np.log(-np.log(tickets[..., 0]))
        _nearest_after(distances, distances.min(axis=0), distances.max(axis=0), head_starts, plans)
        return plans

    def _chances(self, distances: Floats) -> Floats:
        with np.errstate(over="ignore"):
            odds = np.exp((distances.min(axis=1, keepdims=True) - distances) / self.delta)
        return odds / odds.sum(axis=1, keepdims=True)

    def _split(self, distances: Floats, groups: Groups) -> Floats:
        return _not_whole(self._chances(distances), groups.starts, groups.members)

    def _decisive(self, distances: Floats) -> Ints:
        return np.unique([(distances[:, [center]] - distances).argmax(axis=0) for center in range(self.classic.k)])


@compiled
def _nearest_after(distances: Floats, closest: Floats, farthest: Floats, head_starts: Floats, plans: Ints) -> None:
    k = len(closest)
    in_play = np.empty(k, np.int64)
    for plan in range(len(plans)):
        ahead = head_starts[plan]
        to_beat, count = np.inf, 0
        for center in range(k):
            to_beat = min(to_beat, farthest[center] - ahead[center])
        for center in range(k):
            if closest[center] - ahead[center] <= to_beat:
                in_play[count] = center
                count += 1
        for point in range(len(distances)):
            least, winner = np.inf, 0
            for center in in_play[:count]:
                if distances[point, center] - ahead[center] < least:
                    least, winner = distances[point, center] - ahead[center], center
            plans[plan, point] = winner


@compiled
def _not_whole(chances: Floats, starts: Ints, members: Ints) -> Floats:
    """1 − Σ_i 1 / Σ_j max_u (p_j(u) / p_i(u)). Ratios of chances cannot overflow, as exponentials could."""
    k = chances.shape[1]
    probability = np.zeros(len(starts) - 1)
    least, greatest, ratios, in_play = np.empty(k), np.empty(k), np.empty(k), np.empty(k, np.int64)
    for group in range(len(probability)):
        rows = members[starts[group] : starts[group + 1]]
        least[:] = 1.0
        greatest[:] = 0.0
        for row in rows:
            for center in range(k):
                least[center] = min(least[center], chances[row, center])
                greatest[center] = max(greatest[center], chances[row, center])
        count, alike = 0, True
        for center in range(k):
            if greatest[center] > NEGLIGIBLE:
                in_play[count] = center
                count += 1
                alike = alike and least[center] == greatest[center]
        if alike:
            continue
        probability[group] = 1.0
        for center in in_play[:count]:
            if least[center] > NEGLIGIBLE:
                ratios[:count] = 0.0
                for row in rows:
                    inverse = 1 / chances[row, center]
                    for rival in range(count):
                        ratios[rival] = max(ratios[rival], chances[row, in_play[rival]] * inverse)
                probability[group] -= 1 / ratios[:count].sum()
    return probability
