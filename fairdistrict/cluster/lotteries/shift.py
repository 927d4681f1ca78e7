"""``shift``: each center gets a Gumbel head start, and each point goes to the center that is then nearest.

The largest of several Gumbel variables has a closed form, so every chance is exact: a point goes to a center with odds
that fall exponentially with the distance, and to one that it cannot reach, never. It has ``carve``'s guarantee, and
star-shaped districts. docs/proofs.md has the proof.
"""

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries.lottery import NEGLIGIBLE, Lottery


class Shift(Lottery):
    """The lottery of head starts. It uses the first of each center's two numbers on a ticket."""

    summary = "Borders slide by random amounts, which leaves fewer stray parts"

    def _assign(self, distances: Floats, tickets: Floats, classic_labels: Ints) -> Ints:
        plans = np.empty((len(tickets), len(distances)), np.int16)
        head_starts = -self.delta * np.log(-np.log(tickets[..., 0]))
        _nearest_after(distances, distances.min(axis=0), distances.max(axis=0), head_starts, plans)
        return plans

    def _chances(self, distances: Floats) -> Floats:
        # Measured from the nearest center, the greatest odds are 1, so the sum can neither overflow nor vanish.
        with np.errstate(over="ignore"):
            odds = np.exp((distances.min(axis=1, keepdims=True) - distances) / self.delta)
        return odds / odds.sum(axis=1, keepdims=True)

    def _split(self, distances: Floats, groups: Groups) -> Floats:
        return _not_whole(self._chances(distances), groups.starts, groups.members)

    def _decisive(self, distances: Floats) -> Ints:
        # A center holds all the rows if, against each rival, it holds the row that leans most to that rival.
        rows = []
        for center in range(self.classic.k):
            with np.errstate(invalid="ignore"):
                leaning = distances[:, [center]] - distances
            leaning[np.isnan(leaning)] = -np.inf  # A row that can reach neither center leans to neither.
            rows.append(leaning.argmax(axis=0))
        return np.unique(rows)


@compiled
def _nearest_after(distances: Floats, closest: Floats, farthest: Floats, head_starts: Floats, plans: Ints) -> None:
    """Fill each plan with every point's nearest center, once the head starts are taken off the distances.

    ``closest`` and ``farthest`` are each center's extremes over these points. A center that at its best is worse than
    another at its worst can win none of them, and is left out of play.
    """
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
        if alike:  # Members with the same chances never part, and rounding must not say that they might.
            continue
        probability[group] = 1.0
        for center in in_play[:count]:
            if least[center] > NEGLIGIBLE:  # Otherwise some member is out of this center's reach.
                ratios[:count] = 0.0
                for row in rows:
                    inverse = 1 / chances[row, center]
                    for rival in range(count):
                        ratios[rival] = max(ratios[rival], chances[row, in_play[rival]] * inverse)
                probability[group] -= 1 / ratios[:count].sum()
    return probability
