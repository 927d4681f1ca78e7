"""The slate search on plain graphs, checked with NetworkX, brute force and a linear program."""

import itertools
import threading
from dataclasses import replace
from functools import cache, partial

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.bisection import random_districts
from fairdistrict.cluster.partition.matching import district_partners, matched_labels
from fairdistrict.cluster.partition.slate import AIMS, Layer, NoValidMap, Problem, find_maps
from fairdistrict.progress import listening


def grid(columns, rows, k, gap, masses=None, **rules):
    """Unit squares, numbered column by column."""
    squares = list(itertools.product(range(columns), range(rows)))
    edges = np.array([(squares.index(a), squares.index(b)) for a, b in nx.grid_2d_graph(columns, rows).edges])
    ones = np.ones(len(squares))
    masses = ones if masses is None else np.asarray(masses, float)
    ideal = masses.sum() / k
    usual = {
        "low": np.full(k, ideal - gap),
        "high": np.full(k, ideal + gap),
        "start": partial(random_districts, np.array(squares, float), masses, k),
        "pairs": edges,
    }
    return Problem(edges, np.ones(len(edges)), masses, ones, 4 * ones, gap=gap, **(usual | rules))


def assert_valid(problem, maps):
    graph = nx.Graph(problem.edges.tolist())
    for labels in maps:
        districts = [np.flatnonzero(labels == district) for district in range(len(problem.low))]
        totals = np.array([sum(problem.masses[nodes]) for nodes in districts])
        assert sum(map(len, districts)) == len(labels)
        assert all(nx.is_connected(graph.subgraph(nodes.tolist())) for nodes in districts)
        assert (problem.low <= totals).all() and (totals <= problem.high).all()
        assert totals.max() - totals.min() <= problem.gap


@cache
def every_map(columns, rows, k):
    """All ways to cut a grid into k connected districts of equal size."""
    graph = nx.Graph(grid(columns, rows, k, 0).edges.tolist())
    size = columns * rows // k
    shapes = [set(nodes) for nodes in itertools.combinations(graph, size) if nx.is_connected(graph.subgraph(nodes))]

    def tilings(left):
        if not left:
            yield []
            return
        for shape in shapes:
            if min(left) in shape and shape <= left:
                yield from ([shape, *rest] for rest in tilings(left - shape))

    return np.array(
        [[[node in shape for shape in tiling].index(True) for node in sorted(graph)] for tiling in tilings(set(graph))]
    )


def splits(maps, sets):
    return np.array([[len(set(labels[members])) > 1 for members in sets] for labels in maps])


def least_worst_chance(losses):
    """Over all lotteries of these maps, given who loses in each."""
    maps, losers = losses.shape
    worst = np.r_[np.zeros(maps), 1]
    return linprog(worst, np.c_[losses.T, -np.ones(losers)], np.zeros(losers), [1 - worst], [1]).fun


def test_brute_force_finds_the_known_number_of_maps():
    assert len(every_map(4, 4, 4)) == 117  # OEIS A172477.


@pytest.mark.parametrize(("columns", "rows", "k"), [(4, 4, 4), (4, 3, 2), (3, 3, 3)])
def test_the_worst_pair_comes_close_to_the_best_lottery(columns, rows, k):
    problem = grid(columns, rows, k, 0)
    maps = find_maps(problem, 100, AIMS["neighbors"]).maps
    assert_valid(problem, maps)
    best = least_worst_chance(splits(every_map(columns, rows, k), problem.pairs))
    assert best - 1e-9 <= splits(maps, problem.pairs).mean(axis=0).max() <= best + 0.04


def test_the_worst_of_overlapping_communities_comes_close_to_the_best_lottery():
    communities = [[0, 1, 2], [2, 3, 7], [4, 5, 8], [5, 6, 10], [9, 12, 13], [10, 11, 14], [14, 15]]
    problem = grid(4, 4, 4, 0, layers=(Layer(Groups.from_lists(communities)),))
    maps = find_maps(problem, 100, AIMS["communities"]).maps
    best = least_worst_chance(splits(every_map(4, 4, 4), communities))
    assert 0.4 < best < 1
    assert splits(maps, communities).mean(axis=0).max() <= best + 0.04


def test_districts_come_within_one_person():
    masses = np.random.default_rng(0).integers(200, 3000, 900)
    problem = grid(30, 30, 5, 1, masses)
    assert_valid(problem, find_maps(problem, 3, AIMS["neighbors"]).maps)


def test_pins_bounds_forbidden_districts_and_the_further_test_all_hold():
    costs = np.zeros((64, 3))
    costs[24:32, 2] = np.inf
    problem = grid(8, 8, 3, 64, low=np.array([8, 18, 26]), high=np.array([12, 22, 36]))
    fixed = np.full(64, -1)
    fixed[[0, 7, 63]] = range(3)
    problem = replace(problem, fixed=fixed, costs=costs, accept=lambda labels: labels[9] == labels[10])
    maps = find_maps(problem, 12, AIMS["neighbors"]).maps
    assert_valid(problem, maps)
    assert (maps[:, [0, 7, 63]] == [0, 1, 2]).all()
    assert (maps[:, 24:32] != 2).all()
    assert (maps[:, 9] == maps[:, 10]).all()


def test_no_map_costs_much_more_than_the_cheapest_even_across_parts(monkeypatch):
    monkeypatch.setattr("fairdistrict.cluster.partition.slate.search.LARGEST_PART", 5)
    costs = np.random.default_rng(0).random((36, 2)) / 20
    problem = grid(6, 6, 2, 4, costs=costs)

    def spread_of_costs(tolerance):
        maps = find_maps(replace(problem, cost_tolerance=tolerance), 16, AIMS["neighbors"]).maps
        assert len(maps) == 16
        sums = costs[np.arange(36), maps].sum(axis=1)
        return sums.max() / sums.min() - 1

    assert spread_of_costs(0.03) <= 0.03 < spread_of_costs(None)


def test_a_pair_that_shares_no_edge_is_protected_too():
    corner_to_corner = np.array([[14, 21]])
    maps = find_maps(grid(6, 6, 4, 0, pairs=corner_to_corner), 100, AIMS["neighbors"]).maps
    assert splits(maps, corner_to_corner).mean() <= 0.1


def test_an_impossible_problem_gives_its_closest_map():
    with pytest.raises(NoValidMap) as failure:
        find_maps(grid(4, 1, 2, 1, [5, 5, 7, 7]), 10, AIMS["both"])
    assert failure.value.closest.tolist() in ([0, 0, 1, 1], [1, 1, 0, 0])


def test_the_slate_is_the_same_on_any_number_of_cores(monkeypatch):
    problem = grid(9, 9, 4, 3, layers=(Layer(Groups.from_labels(np.arange(81) // 9, 9)),))
    slates = []
    for cores in (1, 5):
        monkeypatch.setattr("fairdistrict.cluster.partition.slate.workers.cores", lambda cores=cores: cores)
        slates.append(find_maps(problem, 20, AIMS["both"]).maps)
    assert np.array_equal(*slates)
    assert len(np.unique(slates[0], axis=0)) > 10


def test_progress_rises_on_the_calling_thread_and_an_interrupt_leaves_no_threads():
    heard = []

    def listener(task, done):
        heard.append((threading.current_thread(), done))
        if done > 0.5:
            raise KeyboardInterrupt

    with listening(listener), pytest.raises(KeyboardInterrupt):
        find_maps(grid(6, 6, 3, 2), 20, AIMS["both"])
    threads, shares = zip(*heard, strict=True)
    assert set(threads) == {threading.current_thread()}
    assert list(shares) == sorted(shares) and shares[-1] < 0.6
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("slate")]


@pytest.mark.parametrize("seed", range(20))
def test_matching_shares_the_most_mass_whatever_the_numbers_were(seed):
    generator = np.random.default_rng(seed)
    labels, masses = generator.integers(0, 4, 12), generator.integers(0, 3, 12).astype(float)
    reference = generator.integers(-1, generator.integers(1, 7), 12)
    matched = matched_labels(labels, reference, masses, 4)
    assert np.array_equal(matched[:, None] == matched, labels[:, None] == labels)
    assert np.array_equal(matched, matched_labels(generator.permutation(4)[labels], reference, masses, 4))

    def most_shared(numbers):
        return max(masses[np.array(order)[labels] == reference].sum() for order in itertools.permutations(numbers, 4))

    assert masses[matched == reference].sum() == most_shared(range(4))
    partners = district_partners(labels, reference, masses, 4)[labels]
    assert masses[(partners == reference) & (reference >= 0)].sum() == most_shared(range(6))
