"""Makes any plan fit to start from: one with stray parts, nodes left out, empty districts, or fixed nodes apart."""

import heapq

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats, Ints, compiled, sums_by
from fairdistrict.cluster.partition.rounding import Graph
from fairdistrict.cluster.partition.slate.problem import Problem

DETOUR = 8.0
"""How many nodes of its own a path between a district's fixed nodes will pass, to avoid one of another district."""
ROUTINGS = 8
"""In how many orders the districts may lay those paths, since one can block another."""


def made_connected(problem: Problem, labels: Ints, usable: Bools, generator: np.random.Generator) -> Ints:
    """A copy of a plan in which every node has a district, and every district is one part that holds its fixed nodes.

    Only ``usable`` edges connect. Where they leave no way to do that, some district stays in several parts.
    """
    k, graph = problem.k, problem.graph if usable.all() else Graph(problem.size, problem.edges[usable])
    labels = np.where(labels < k, labels, -1).astype(np.int16)
    held = np.full(problem.size, -1) if problem.fixed is None else problem.fixed
    if problem.closed is not None:
        labels[problem.closed[labels]] = -1
    labels = np.where(held >= 0, held, labels).astype(np.int16)
    if np.bincount(held + 1, minlength=2)[1:].max() > 1:
        held = _with_paths(problem, graph, held, labels, generator)
        labels = np.where(held >= 0, held, labels).astype(np.int16)
    for empty in np.setdiff1d(np.arange(k), labels):
        labels[_seed_for_new_district(problem, labels, held < 0, generator)] = empty

    parts = graph.parts(labels)
    part_labels = np.empty(parts.max() + 1, np.int16)
    part_labels[parts] = labels
    best_first = np.lexsort((-sums_by(parts, problem.masses), -sums_by(parts, (held >= 0).astype(float))))
    kept = best_first[np.unique(part_labels[best_first], return_index=True)[1]]
    grown = np.where(np.isin(parts, kept) | (held >= 0), labels, -1).astype(np.int16)
    _grow(graph.starts, graph.targets, grown)
    return np.where(grown >= 0, grown, labels.clip(min=0))


def _seed_for_new_district(problem: Problem, labels: Ints, free: Bools, generator: np.random.Generator) -> Ints:
    """A random node without a district, or else of the district most over its bound that can spare one."""
    spare = np.flatnonzero(labels < 0)
    if not len(spare):
        spare = np.flatnonzero(free & (np.bincount(labels)[labels] > 1))
        surplus = (problem.totals(labels) - problem.high)[labels[spare]]
        spare = spare[surplus == surplus.max(initial=-np.inf)]
    return generator.choice(spare, min(len(spare), 1))


def _with_paths(problem: Problem, graph: Graph, fixed: Ints, labels: Ints, generator: np.random.Generator) -> Ints:
    """The district of each node that is fixed, or that lies on a path between its district's fixed nodes; else −1."""
    parts = graph.parts(fixed)
    examples = np.unique(parts, return_index=True)[1]
    scattered = np.flatnonzero(np.bincount(fixed[examples] + 1)[1:] > 1)
    order, held = generator.permutation(scattered).tolist(), fixed
    for routing in range(ROUTINGS):
        held, blocked = fixed.astype(np.int64), []
        for district in order:
            tolls = np.where(labels == district, 1.0, DETOUR) * generator.lognormal(0, 0.3 + routing / 2, problem.size)
            if problem.costs is not None:
                tolls[np.isinf(problem.costs[:, district])] = 1e9
            if not _join(graph.starts, graph.targets, held, district, tolls):
                blocked.append(district)
        if not blocked:
            break
        order = blocked + [district for district in order if district not in blocked]
    return held


@compiled
def _join(starts: Ints, targets: Ints, held: Ints, district: int, tolls: Floats) -> bool:
    """Give a district cheap paths of free nodes between those that it holds, and say whether all are now joined."""
    distances, previous, missing, first = np.full(len(held), np.inf), np.full(len(held), -1), 0, 0
    for node in range(len(held)):
        if held[node] == district:
            first, missing = node, missing + 1
    joined = np.zeros(len(held), np.bool_)
    distances[first], queue = 0.0, [(0.0, first)]
    while queue and missing:
        distance, node = heapq.heappop(queue)
        if distance > distances[node]:
            continue
        if held[node] == district and not joined[node]:
            missing -= 1
            while node >= 0 and not joined[node]:  # The whole path becomes a place to set out from.
                held[node], joined[node], distances[node] = district, True, 0.0
                heapq.heappush(queue, (0.0, node))
                node = previous[node]
            continue
        for arc in range(starts[node], starts[node + 1]):
            other = targets[arc]
            further = distance + (0.0 if held[other] == district else tolls[other])
            if (held[other] < 0 or held[other] == district) and further < distances[other]:
                distances[other], previous[other] = further, node
                heapq.heappush(queue, (further, other))
    return missing == 0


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
