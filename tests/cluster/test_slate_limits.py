"""Every limit of the slate search, alone and in mixtures, against brute force on small grids.

A limit is set where only the best few maps keep it, and is measured here by code that shares nothing with the search.
"""

import itertools
from collections import Counter
from dataclasses import replace
from functools import cache, partial

import networkx as nx
import numpy as np
import pytest

from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.bisection import random_districts
from fairdistrict.cluster.partition.slate import AIMS, Layer, NoValidMap, Problem, Tally, find_maps
from fairdistrict.cluster.partition.slate.cost import map_cost, sums_of
from fairdistrict.cluster.partition.slate.fines import Fines
from fairdistrict.cluster.partition.slate.levels import Ladder
from fairdistrict.cluster.partition.slate.objective import Objective
from fairdistrict.cluster.partition.slate.prices import LossCounts
from fairdistrict.cluster.partition.slate.settling import move_costs, settled

SHAPES = [(4, 4, 4), (3, 5, 3), (3, 4, 2), (3, 4, 3)]


@cache
def grid(columns, rows):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(columns, rows), ordering="sorted")
    return graph, np.array(list(itertools.product(range(columns), range(rows))), float)


@cache
def every_map(columns, rows, k):
    """All ways to cut a grid into k connected districts, each within one square of the mean."""
    graph, size = grid(columns, rows)[0], columns * rows // k
    shapes = {node: [] for node in graph}
    grown = {frozenset([node]) for node in graph}
    for squares in range(2, size + 2):
        grown = {shape | {new} for shape in grown for old in shape for new in graph[old] if new not in shape}
        for shape in sorted(grown, key=sorted) if squares >= size - 1 else ():
            shapes[min(shape)].append(shape)

    def tilings(left, districts):
        if not left or not districts:
            yield from [[]] * (not left and not districts)
            return
        for shape in shapes[min(left)]:
            if shape <= left:
                yield from ([shape, *rest] for rest in tilings(left - shape, districts - 1))

    found = tilings(frozenset(graph), k)
    return np.array([[[node in shape for shape in each].index(True) for node in sorted(graph)] for each in found])


def plain_problem(columns, rows, k):
    graph, points = grid(columns, rows)
    edges, ones, size = np.array(graph.edges), np.ones(len(points)), len(points) // k
    start = partial(random_districts, points, ones, k)
    return Problem(
        edges, np.ones(len(edges)), ones, ones, 4 * ones, np.full(k, size - 1.0), np.full(k, size + 1.0), start
    )


def pieces(labels, communities):
    return [Counter(labels[members].tolist()) for members in communities]


def scores(labels, graph):
    squares = Counter(labels.tolist())
    inner = Counter(labels[a] for a, b in graph.edges if labels[a] == labels[b])
    return [4 * np.pi * squares[each] / (4 * squares[each] - 2 * inner[each]) ** 2 for each in squares]


LAYER_MEASURES = {
    "max_cuts": lambda found: sum(len(each) - 1 for each in found),
    "max_split": lambda found: sum(len(each) > 1 for each in found),
    "max_span": lambda found: max(Counter(district for each in found for district in each).values()),
    "max_shared": lambda found: max(len(a.keys() & b.keys()) for a, b in itertools.combinations(found, 2)),
    "min_piece": lambda found: -min(min(each.values()) / each.total() for each in found),
    "whole": lambda found: sum(map(len, found)),
}
KINDS = [
    *LAYER_MEASURES,
    "mean_compactness",
    "least_compactness",
    "tally",
    "max_moved",
    "max_cost",
    "fixed",
    "closed",
    "barrier",
]


class Case:
    """Each limit is as tight as the maps that keep the earlier ones allow, so some map keeps them all."""

    def __init__(self, shape, seed):
        self.random, self.graph, self.k = np.random.default_rng(seed), grid(*shape[:2])[0], shape[2]
        self.problem, self.checks = plain_problem(*shape), []
        maps = every_map(*shape)
        self.maps = self.random.permutation(self.k)[maps[self.random.permutation(len(maps))[:1500]]]

    def communities(self):
        """Four regions round random squares, one of which has a stray part."""
        seeds = self.random.choice(len(self.graph), 4, replace=False).tolist()
        cells = [sorted(cell) for cell in nx.voronoi_cells(self.graph, seeds).values()]
        largest = max(cells, key=len)
        min(cells, key=len).append(largest.pop())
        return cells

    def tightest(self, measure):
        values = np.array([measure(labels) for labels in self.maps])
        limit = values.min()
        self.maps = self.maps[values <= limit + 1e-9]
        self.checks.append(lambda labels: measure(labels) <= limit + 1e-9)
        return limit

    def add(self, kind):
        problem, random, witness, size = self.problem, self.random, self.maps[0], len(self.graph)
        if kind in LAYER_MEASURES:
            sets = self.communities()
            whole = np.array([len(each) == 1 for each in pieces(witness, sets)])
            measured = list(itertools.compress(sets, whole)) if kind == "whole" else sets
            limit = self.tightest(lambda labels: LAYER_MEASURES[kind](pieces(labels, measured)))
            value = whole if kind == "whole" else abs(limit)
            change = {"layers": (*problem.layers, Layer(Groups.from_lists(sets), **{kind: value}))}
        elif kind.endswith("compactness"):
            summary = np.mean if kind == "mean_compactness" else min
            change = {kind: -self.tightest(lambda labels: -summary(scores(labels, self.graph))) - 1e-10}
        elif kind == "tally":
            values = random.integers(-3, 6, size).astype(float)
            most = self.tightest(lambda labels: np.bincount(labels, values).max())
            change = {"tallies": (Tally(values, np.full(self.k, -np.inf), np.full(self.k, most)),)}
        elif kind == "max_moved":
            today = np.arange(size) ** 2 * self.k // size**2
            limit = self.tightest(lambda labels: np.mean(labels != today))
            change = {"today": today, "start": lambda _: today, kind: limit}
        elif kind == "max_cost":
            costs = random.random((size, self.k)) / size
            change = {"costs": costs, kind: self.tightest(lambda labels: costs[np.arange(size), labels].sum())}
        elif kind == "barrier":
            spare = [edge for edge in random.permutation(problem.edges) if witness[edge[0]] != witness[edge[1]]]
            graph = nx.restricted_view(self.graph, [], [tuple(edge) for edge in spare[: random.integers(2, 9)]])
            self.tightest(lambda labels: count_parts(labels, graph))
            change = {"edges": np.array(graph.edges), "lengths": np.ones(len(graph.edges))}
        else:
            held = witness == 0 if kind == "closed" else random.random(size) < 0.35
            self.tightest(lambda labels: (labels != witness)[held | (labels == 0) & (kind == "closed")].sum())
            change = {"fixed": np.where(held, witness, -1 if problem.fixed is None else problem.fixed)}
            change |= {"closed": np.arange(self.k) == 0} if kind == "closed" else {}
        self.problem = replace(problem, **change)

    def assert_solved(self):
        for labels in find_maps(self.problem, 1, AIMS["both"]).maps:
            assert count_parts(labels, self.graph) == len(set(labels)) == self.k
            assert abs(np.bincount(labels) - len(labels) // self.k).max() <= 1
            assert all(check(labels) for check in self.checks)


def count_parts(labels, graph):
    within = nx.Graph([(a, b) for a, b in graph.edges if labels[a] == labels[b]])
    return nx.number_connected_components(within) + len(graph) - len(within)


@pytest.mark.parametrize("kind", KINDS)
def test_each_limit_is_kept_at_its_tightest(kind):
    for seed, shape in enumerate(SHAPES[:2]):
        case = Case(shape, seed)
        case.add(kind)
        case.assert_solved()


@pytest.mark.parametrize("seed", range(20))
def test_a_map_is_found_under_any_three_limits_that_one_keeps(seed):
    case = Case(SHAPES[seed % len(SHAPES)], seed)
    for kind in case.random.choice(KINDS, 3, replace=False):
        case.add(kind)
    case.assert_solved()


@pytest.mark.parametrize("seed", range(4))
def test_the_fewest_cuts_are_those_of_brute_force(seed):
    case = Case((3, 4, 3), seed)
    sets = case.communities()
    least = case.tightest(lambda labels: LAYER_MEASURES["max_cuts"](pieces(labels, sets)))
    layer = Layer(Groups.from_lists(sets), fewest=True, slack=seed % 2)
    found = find_maps(replace(case.problem, layers=(layer,)), 4, AIMS["both"])
    assert found.max_cuts == (least + seed % 2,)
    assert all(LAYER_MEASURES["max_cuts"](pieces(labels, sets)) <= found.max_cuts[0] for labels in found.maps)
    gains = found.slack_gains[0]
    assert gains[0].max_cuts == found.max_cuts[0] and gains[0].different_maps <= gains[-1].different_maps


def test_the_closest_map_breaks_only_the_limit_that_cannot_be_kept():
    rows = Groups.from_labels(np.arange(16) // 4, 4)
    problem = replace(plain_problem(4, 4, 4), layers=(Layer(rows, max_cuts=6),), mean_compactness=0.9)
    with pytest.raises(NoValidMap) as failure:
        find_maps(problem, 1, AIMS["both"])
    assert list(problem.breaches(failure.value.closest)) == [("mean_compactness", 0)]


def test_districts_have_people_in_proportion_to_their_seats():
    seats, problem = np.array([1.0, 2, 3]), plain_problem(6, 6, 3)
    start = partial(random_districts, grid(6, 6)[1], problem.masses, 3, seats=seats)
    problem = replace(problem, low=4 * seats, high=8 * seats, gap=0.1, seats=seats, start=start)
    for labels in find_maps(problem, 3, AIMS["neighbors"]).maps:
        assert np.bincount(labels).tolist() == [6, 12, 18]


def test_a_district_goes_round_a_bay_and_crosses_to_an_island_in_one_piece():
    problem = plain_problem(8, 8, 3)
    column, row = np.divmod(problem.edges, 8)
    bay, strait = (column.sum(axis=1) == 5) & (np.ptp(column, axis=1) == 1) & (row[:, 0] < 6), column.sum(axis=1) == 13
    land = nx.Graph(problem.edges[~(bay | strait)].tolist())
    for labels in find_maps(replace(problem, across_water=bay | strait), 6, AIMS["neighbors"]).maps:
        assert count_parts(labels, land) == 4


def test_a_community_at_the_head_of_a_bay_is_spared_by_crossing_the_water():
    # Two shores of six squares meet in a community of four. On land, halving the sixteen always splits it.
    problem, head = plain_problem(2, 8, 2), [6, 7, 14, 15]
    column, row = np.divmod(problem.edges, 8)
    bay = (np.ptp(column, axis=1) == 1) & (row[:, 0] < 6)
    layer = Layer(Groups.from_lists([head, *([first, first + 1] for first in (0, 2, 4, 8, 10, 12))]))
    problem = replace(problem, low=np.full(2, 8.0), high=np.full(2, 8.0), across_water=bay, layers=(layer,))
    maps = find_maps(problem, 20, AIMS["communities"]).maps
    assert np.count_nonzero(np.ptp(maps[:, head], axis=1)) <= 10


def test_copies_come_after_every_different_map():
    maps = find_maps(plain_problem(2, 3, 2), 12, AIMS["neighbors"]).maps
    groupings = [tuple(labels == labels[0]) for labels in maps]
    different = len(set(groupings))
    assert 1 < different < 12 and len(set(groupings[:different])) == different


def test_maps_that_are_equally_good_get_equally_many_places():
    """Two by two squares are halved in just two ways, which are mirror images."""
    halves = replace(plain_problem(2, 2, 2), low=np.full(2, 2.0), high=np.full(2, 2.0))
    maps = find_maps(halves, 12, AIMS["communities"]).maps
    assert sorted(np.unique(maps == maps[:, :1], axis=0, return_counts=True)[1]) == [6, 6]


def test_a_move_costs_the_difference_between_two_maps():
    case = Case((4, 4, 4), 0)
    for kind in ("min_piece", "max_cost", "least_compactness", "mean_compactness"):
        case.add(kind)
    problem = replace(case.problem, today=case.maps[0], pairs=case.problem.edges)
    objective, prices = Objective(problem, AIMS["both"]), LossCounts(problem, AIMS["both"], 1).prices(damped=True)
    level, terms = objective.level(objective.edge_weights(prices)), objective.terms(prices, Fines.first(problem))
    labels = every_map(4, 4, 4)[100].astype(np.int16)
    for node, neighbor in problem.edges[np.not_equal(*labels[problem.edges.T])]:
        after = np.where(np.arange(16) == node, labels[neighbor], labels)
        cost = move_costs(level, terms, sums_of(level, terms, labels), labels, np.int32([node]), labels[[neighbor]])
        assert cost[0] == pytest.approx(map_cost(level, terms, after) - map_cost(level, terms, labels), abs=1e-6)


@pytest.mark.parametrize("low, high", [(0, 17), (19, 36)])
def test_a_district_that_is_one_off_is_settled_by_one_move_however_wide_its_bounds(low, high):
    problem, halves = plain_problem(6, 6, 2), np.repeat(np.arange(2, dtype=np.int16), 18)
    objective, prices = Objective(problem, AIMS["both"]), LossCounts(problem, AIMS["both"], 1).prices(damped=True)
    level, terms = objective.level(objective.edge_weights(prices)), objective.terms(prices, Fines.first(problem))
    labels = settled(problem, halves, level, terms, np.array([low, 0.0]), np.array([high, 36.0]))
    assert np.count_nonzero(labels != halves) == 1 and low <= np.count_nonzero(labels == 0) <= high


def test_very_many_communities_do_not_keep_the_graph_from_being_coarsened():
    dominoes = Layer(Groups.from_lists(np.arange(900).reshape(-1, 2)))
    problem = replace(plain_problem(30, 30, 2), layers=(dominoes,))
    objective, halves = Objective(problem, AIMS["both"]), np.repeat(np.arange(2, dtype=np.int16), 450)
    ladder = Ladder(objective.level(np.ones(len(problem.edges))), halves, objective.tiers, np.random.default_rng(0))
    ladder.climb()
    assert ladder.level.size < 40
