"""The question behind the ``best`` solver: can k centers cover every point within a given radius?

Linking every point to every possible center would take n² memory. But a cover is decided by a few outlying points, so
the search covers only a small set of *demand* points, with centers from a set of *candidates*. It then checks the cover
against everyone. The points that were missed join the demand, and the search goes on from where it stood.
"""

import numpy as np

from fairdistrict.cluster.arrays import Ints, chunks, compiled
from fairdistrict.cluster.solvers.gonzalez import Traversal
from fairdistrict.cluster.spaces import Space


class CoverSearch:
    """Searches over a few thousand candidates and a small set of demand points, which grows by what was missed."""

    def __init__(self, space: Space, traversal: Traversal, k: int, radius: float) -> None:
        self.space, self.traversal = space, traversal
        self._radius = radius
        self._searches = 0
        self._candidates = traversal.order
        self._demand: Ints = np.empty(0, np.intp)
        self._link_demand, self._link_candidate = np.empty(0, np.int32), np.empty(0, np.int32)
        self._link_length = np.empty(0)
        self._add_demand(traversal.order[: 3 * k])

    def add_candidates(self, points: Ints) -> None:
        known = len(self._candidates)
        self._candidates = np.concatenate([self._candidates, np.setdiff1d(points, self._candidates)])
        self._link(0, known)

    def tighten(self, radius: float) -> None:
        """Forget links that no radius from now on can use."""
        keep = self._link_length <= radius
        self._radius, self._link_length = radius, self._link_length[keep]
        self._link_demand, self._link_candidate = self._link_demand[keep], self._link_candidate[keep]

    def solve(self, centers: Ints, radius: float, budget: int) -> Ints | None:
        """Centers that cover every point within ``radius``, found from the given ones, or None."""
        self.add_candidates(centers)
        # The swap search knows a center by its position among the candidates.
        by_point = np.argsort(self._candidates)
        chosen = by_point[np.searchsorted(self._candidates, centers, sorter=by_point)]
        weights = np.empty(0, np.int64)
        while budget > 0:
            # Old demand points keep their weights, which record how hard they were to cover.
            weights = np.concatenate([weights, np.ones(len(self._demand) - len(weights), np.int64)])
            within = self._link_length <= radius
            demand, candidates = self._link_demand[within], self._link_candidate[within]
            self._searches += 1
            found, budget = swap_until_covered(
                *adjacency(candidates, demand, len(self._candidates)),
                *adjacency(demand, candidates, len(self._demand)),
                chosen,
                weights,
                # Building the two lists counts as work too.
                budget - 2 * len(within),
                self._searches,
            )
            if not found:
                break
            missed = self._missed(self._candidates[chosen], radius)
            if not len(missed):
                return self._candidates[chosen]
            self._add_demand(missed)
        return None

    def _missed(self, centers: Ints, radius: float) -> Ints:
        """For each center, the farthest of its points that is out of reach."""
        traversal = self.traversal
        _, distances = self.space.nearest(traversal.order, centers)
        # While many of the traversal's own points are missed, they are enough to go on with.
        if (distances > radius).sum() >= len(centers) / 4:
            rows = traversal.order[distances > radius]
        else:
            # By the triangle inequality, all other buckets lie wholly within reach.
            doubtful = np.flatnonzero(distances + traversal.radii > radius)
            rows = np.concatenate([np.empty(0, np.intp), *(traversal.buckets[bucket] for bucket in doubtful)])
        labels, distances = self.space.nearest(rows, centers)
        worst_first = np.flatnonzero(distances > radius)
        worst_first = worst_first[np.argsort(-distances[worst_first], kind="stable")]
        _, first_of_each_center = np.unique(labels[worst_first], return_index=True)
        return rows[worst_first[first_of_each_center]]

    def _add_demand(self, points: Ints) -> None:
        known = len(self._demand)
        self._demand = np.concatenate([self._demand, points])
        self._link(known, 0)

    def _link(self, first_demand: int, first_candidate: int) -> None:
        """Link the demand points and the candidates from these positions on, where they are within the radius."""
        demand, candidates = self._demand[first_demand:], self._candidates[first_candidate:]
        if not len(candidates):
            return
        rows, columns, lengths = [self._link_demand], [self._link_candidate], [self._link_length]
        for part in chunks(len(demand), len(candidates)):
            block = self.space.between(demand[part], candidates)
            row, column = np.nonzero(block <= self._radius)
            rows.append((row + part.start + first_demand).astype(np.int32))
            columns.append((column + first_candidate).astype(np.int32))
            lengths.append(block[row, column])
        self._link_demand, self._link_candidate = np.concatenate(rows), np.concatenate(columns)
        self._link_length = np.concatenate(lengths)


# Weighted swap search for k candidates that together cover every demand point.
#
# Each swap brings in a candidate that covers some uncovered point, and takes out the center that is missed least. A
# point gains weight for as long as it stays uncovered. So the hard points come to outweigh the easy ones, and the
# search climbs out of a local optimum. The k centers sit in *slots*, and all counts are updated as they change, never
# made anew.


@compiled
def adjacency(sources: Ints, targets: Ints, count: int) -> tuple[Ints, Ints]:
    """Edges as lists: source s has the targets ``listed[starts[s]:starts[s + 1]]``."""
    # A counting sort. The counts sit two places late, so that filling the lists leaves each start where it belongs.
    starts = np.zeros(count + 2, np.int64)
    for source in sources:
        starts[source + 2] += 1
    for source in range(count):
        starts[source + 2] += starts[source + 1]
    listed = np.empty(len(targets), np.int32)
    for edge in range(len(sources)):
        listed[starts[sources[edge] + 1]] = targets[edge]
        starts[sources[edge] + 1] += 1
    return starts[:-1], listed


@compiled
def swap_until_covered(
    covered_starts: Ints,
    covered: Ints,
    coverer_starts: Ints,
    coverers: Ints,
    chosen: Ints,
    weights: Ints,
    budget: int,
    state: int,
) -> tuple[bool, int]:
    """Swap entries of ``chosen`` in place until all demand is covered or ``budget`` steps of work are spent.

    Each swap covers a random uncovered point and leaves the least weight uncovered; points that stay
    uncovered gain weight. Returns whether it succeeded, and the budget left. ``state`` seeds the choices.
    """
    k, points = len(chosen), len(weights)
    times = np.zeros(points, np.int64)
    slot_sum = np.zeros(points, np.int64)  # For a point covered once, the slot that covers it.
    for slot in range(k):
        for entry in range(covered_starts[chosen[slot]], covered_starts[chosen[slot] + 1]):
            times[covered[entry]] += 1
            slot_sum[covered[entry]] += slot
    loss = np.zeros(k, np.int64)  # The weight that only this slot covers.
    regained = np.zeros(k, np.int64)
    uncovered, open_count = np.empty(2 * points, np.int64), 0
    for point in range(points):
        if times[point] == 1:
            loss[slot_sum[point]] += weights[point]
        elif times[point] == 0:
            uncovered[open_count] = point
            open_count += 1
    changed_at = np.zeros(len(covered_starts), np.int64)
    last_slot, last_removed, swaps = -1, -1, 0

    while open_count and budget > 0:
        swaps += 1
        # Park and Miller's generator, written out so that no library's version can change the centers.
        state = (state * 48271) % 2147483647
        target = uncovered[state % open_count]
        best_cost, best_age, added, slot = 1 << 62, 0, -1, -1
        # The slot to free if the newcomer takes over no one's points. The last swap may not be undone at once.
        cheapest = 0 if last_slot != 0 or k == 1 else 1
        for other in range(k):
            if other != last_slot and loss[other] < loss[cheapest]:
                cheapest = other
        budget -= 100 + k
        for option in range(coverer_starts[target], coverer_starts[target + 1]):
            candidate = coverers[option]
            if candidate == last_removed and coverer_starts[target + 1] - coverer_starts[target] > 1:
                continue
            first, end = covered_starts[candidate], covered_starts[candidate + 1]
            budget -= 4 + end - first
            # A slot loses less if the newcomer covers some of the points that it alone covers.
            gain, freed, freed_loss = 0, cheapest, loss[cheapest]
            for entry in range(first, end):
                point = covered[entry]
                if times[point] == 0:
                    gain += weights[point]
                elif times[point] == 1:
                    other = slot_sum[point]
                    regained[other] += weights[point]
                    if loss[other] - regained[other] < freed_loss and (other != last_slot or k == 1):
                        freed, freed_loss = other, loss[other] - regained[other]
            # Clear ``regained`` by whichever way is shorter.
            if k < 2 * (end - first):
                regained[:] = 0
            else:
                for entry in range(first, end):
                    if times[covered[entry]] == 1:
                        regained[slot_sum[covered[entry]]] = 0
            # On ties, prefer the candidate that has been left alone longest.
            cost, age = freed_loss - gain, changed_at[candidate]
            if cost < best_cost or (cost == best_cost and age < best_age):
                best_cost, best_age, added, slot = cost, age, candidate, freed
        if added < 0:
            break

        # Make the swap: first take out the old center, then put in the new one.
        removed, chosen[slot] = chosen[slot], added
        for entry in range(covered_starts[removed], covered_starts[removed + 1]):
            point = covered[entry]
            times[point] -= 1
            slot_sum[point] -= slot
            if times[point] == 1:
                loss[slot_sum[point]] += weights[point]
            elif times[point] == 0:
                uncovered[open_count] = point
                open_count += 1
        loss[slot] = 0
        for entry in range(covered_starts[added], covered_starts[added + 1]):
            point = covered[entry]
            if times[point] == 1:
                loss[slot_sum[point]] -= weights[point]
            elif times[point] == 0:
                loss[slot] += weights[point]
            times[point] += 1
            slot_sum[point] += slot
        # Keep on the list only the points that are still uncovered, and make each weigh more.
        listed, open_count = open_count, 0
        for entry in range(listed):
            if times[uncovered[entry]] == 0:
                weights[uncovered[entry]] += 1
                uncovered[open_count] = uncovered[entry]
                open_count += 1
        changed_at[added] = changed_at[removed] = swaps
        last_slot, last_removed = slot, removed
    return open_count == 0, budget
