"""Makes any plan fit to start from: one with stray parts, nodes left out, or empty districts."""

import numpy as np

from fairdistrict.cluster.arrays import Ints, compiled, sums_by
from fairdistrict.cluster.partition.slate.problem import Problem


def made_connected(problem: Problem, labels: Ints, generator: np.random.Generator) -> Ints:
    """A copy of a plan in which every node has a district, and every district is one part that holds its pin."""
    k, graph = problem.k, problem.graph
    labels = np.where(labels < k, labels, -1).astype(np.int16)
    fixed = np.full(problem.size, -1) if problem.fixed is None else problem.fixed
    labels[fixed >= 0] = fixed[fixed >= 0]
    for empty in np.setdiff1d(np.arange(k), labels):
        labels[_seed_for_new_district(problem, labels, generator)] = empty

    parts = graph.parts(labels)
    part_labels = np.empty(parts.max() + 1, np.int16)
    part_labels[parts] = labels
    best_first = np.lexsort((-sums_by(parts, problem.masses), -sums_by(parts, 1.0 * (fixed >= 0))))
    kept = best_first[np.unique(part_labels[best_first], return_index=True)[1]]
    labels[~np.isin(parts, kept) & (fixed < 0)] = -1
    _grow(graph.starts, graph.targets, labels)
    return labels


def _seed_for_new_district(problem: Problem, labels: Ints, generator: np.random.Generator) -> int:
    """A random node without a district, or else of the district most over its bound that can spare one."""
    spare = np.flatnonzero(labels < 0)
    if not len(spare):
        surplus = np.where(np.bincount(labels, minlength=problem.k) > 1, problem.totals(labels) - problem.high, -np.inf)
        spare = np.flatnonzero(labels == surplus.argmax())
    return int(generator.choice(spare))


@compiled
def _grow(starts: Ints, targets: Ints, labels: Ints) -> None:
    """Give each node without a district that of the nearest node with one."""
    queue, tail = np.empty(len(labels), np.int64), 0
    for node in range(len(labels)):
        if labels[node] >= 0:
            queue[tail] = node
            tail += 1
    for head in range(len(labels)):
        if tail == len(labels) or head == tail:
            break
        for arc in range(starts[queue[head]], starts[queue[head] + 1]):
            if labels[targets[arc]] < 0:
                labels[targets[arc]], queue[tail] = labels[queue[head]], targets[arc]
                tail += 1
