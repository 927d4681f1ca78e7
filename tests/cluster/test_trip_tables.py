"""The mathematics on tables of trips: lotteries, the choice of sites, and the transport bound."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from fairdistrict.cluster import arrays
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries import LOTTERIES, lottery
from fairdistrict.cluster.lotteries.lottery import random_tickets
from fairdistrict.cluster.partition.transport import NoTransportError, least_transport
from fairdistrict.cluster.solvers.keep_sites import keep_sites
from fairdistrict.cluster.spaces import TripTable

DRAWS = 20_000


def lopsided(points, sites, seed, missing=0.0):
    """Trips that are no metric: uphill costs more, every trip has a delay of its own, and some are impossible."""
    generator = np.random.default_rng(seed)
    offsets = generator.random((points, 1, 2)) - generator.random((sites, 2))
    trips = np.hypot(*offsets.T).T + 2 * np.maximum(offsets[..., 0], 0) + 0.1 * generator.random((points, sites))
    impossible = generator.random(trips.shape) < missing
    impossible[np.arange(points), generator.integers(sites, size=points)] = False
    return np.where(impossible, np.inf, trips)


@pytest.mark.slow
@pytest.mark.parametrize("method", list(LOTTERIES))
@pytest.mark.parametrize("missing", [0, 0.15])
def test_exact_chances_and_the_bound_hold_on_an_asymmetric_table(method, missing):
    trips = lopsided(30, 5, 1, missing)
    table = TripTable(trips)
    classic = Clustering.around(table, np.arange(5))
    fair = LOTTERIES[method](classic, classic.radius / 2)
    plans = fair.draw(random_tickets(np.random.default_rng(0), DRAWS, 5))
    assert np.isfinite(trips[np.arange(30), plans]).all()

    groups = Groups.from_lists([*combinations(range(30), 2), *combinations(range(9), 3)])
    pieces = np.array([(np.diff(np.sort(plans[:, rows]), axis=1) != 0).sum(axis=1) + 1 for rows in groups])
    exact = fair.split_probability(groups)
    assert (pieces > 1).mean(axis=1) == pytest.approx(exact, abs=0.016)
    chances = np.vstack([block for _, block in fair.chances()])
    assert (plans[:, :, None] == np.arange(5)).mean(axis=0) == pytest.approx(chances, abs=0.016)

    bound = lottery.split_bound(table.diameters(groups), fair.delta)
    assert (exact <= bound + 1e-9).all()
    assert ((pieces > 2).mean(axis=1) <= bound**2 + 0.01).all()
    assert (bound < 0.5).any()
    assert (bound == 1).any() == bool(missing)


def test_a_diameter_skips_sites_that_reach_nobody_and_is_infinite_if_one_reaches_only_some():
    table = TripTable(np.array([[1, 9, np.inf], [2, 5, np.inf], [2, 5, 7]]))
    assert table.diameters(Groups.from_lists([[0, 1], [1, 2], [2], []])).tolist() == [4, np.inf, 0, 0]


@pytest.mark.parametrize("method", list(LOTTERIES))
def test_a_group_too_large_for_a_block_keeps_its_chance_where_sites_are_out_of_reach(method, monkeypatch):
    trips = lopsided(200, 5, 2)
    trips[::3, 3:] = np.inf
    fair = LOTTERIES[method](Clustering.around(TripTable(trips), np.arange(5)), 2.0)
    everyone = Groups.from_lists([np.arange(200)])
    whole = fair.split_probability(everyone)
    monkeypatch.setattr(arrays.chunks, "__defaults__", (100,))
    monkeypatch.setattr(lottery, "BLOCK_CELLS", 20)
    assert fair.split_probability(everyone) == pytest.approx(whole, abs=1e-9)
    assert 0.05 < whole[0] < 0.95


@pytest.mark.parametrize("seed", range(6))
def test_the_kept_sites_are_the_best_of_every_choice(seed):
    trips, k = lopsided(40, 8, seed, missing=0.1 * seed), 1 + seed % 4
    least = min(trips[:, choice].min(axis=1).max() for choice in combinations(range(8), k))
    kept = keep_sites(trips, np.ones(40), k)
    if np.isinf(least):
        assert kept is None
    else:
        assert len(set(kept.sites)) == k
        assert trips[:, kept.sites].min(axis=1).max() == least
        assert kept.is_optimal


def test_among_choices_with_the_same_longest_trip_the_mean_decides():
    trips = np.array([[9.0, 20, 20, 20], [5, 4, 1, 3]])
    assert keep_sites(trips, np.ones(2), 2).sites.tolist() == [0, 2]


def test_four_sites_in_san_francisco_match_the_published_optimum(outside):
    pairs = pd.read_csv(outside / "san-francisco/road_distances.csv")
    trips = pairs.pivot(index="DestinationName", columns="name", values="distance").to_numpy()
    kept = keep_sites(trips, np.ones(len(trips)), 4)
    assert trips[:, kept.sites].min(axis=1).max() == pytest.approx(7403.06, abs=0.005)


@pytest.mark.parametrize("seed", range(40))
def test_the_transport_bound_is_the_optimum_that_highs_finds(seed):
    generator = np.random.default_rng(seed)
    trips = lopsided(25, 5, seed, missing=[0, 0.3, 0.8][seed % 3])
    trips = trips.round(0 if seed % 2 else 6)  # Whole numbers make many ties.
    people = generator.integers(0, 30, 25) * (1.0 if seed % 4 else 0.37)
    high = generator.dirichlet(np.full(5, 8)) * people.sum() * generator.choice([1, 1.1, 2])
    low = high * generator.choice([0, 0.45])
    allowed = np.isfinite(trips).ravel()
    each_point, each_site = np.kron(np.eye(25), np.ones(5))[:, allowed], np.tile(np.eye(5), 25)[:, allowed]
    expected = linprog(trips.ravel()[allowed], np.vstack([each_site, -each_site]), [*high, *-low], each_point, people)
    if expected.success:
        found = least_transport(trips, people, low, high)
        assert found.mean_trip == pytest.approx(expected.fun / people.sum(), rel=1e-8)
        priced = trips + found.prices
        assert priced[np.arange(25), found.labels] == pytest.approx(priced.min(axis=1))
    else:
        with pytest.raises(NoTransportError) as refusal:
            least_transport(trips, people, low, high)
        crowded = refusal.value.crowded
        confined = people[np.isinf(trips[:, ~crowded]).all(axis=1)].sum()
        assert confined > high[crowded].sum() or people.sum() - confined < low[~crowded].sum()
