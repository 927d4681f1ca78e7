from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad_vec
from scipy.spatial.distance import cdist, pdist

from fairdistrict import FairKCenter
from fairdistrict.cluster import arrays, clustering
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.lotteries import LOTTERIES, lottery
from fairdistrict.cluster.lotteries.lottery import ticket_from_seed
from fairdistrict.cluster.spaces import Vectors
from fairdistrict.paper.figure_one import MIDDLE, POINTS

METHODS = pytest.mark.parametrize("method", list(LOTTERIES))
DRAWS = 20_000

# A coarse grid makes duplicates and collinear points common; the second kind lies on one line.
coordinates = st.integers(-4, 4)
point_sets = st.one_of(
    st.lists(st.tuples(coordinates, coordinates), min_size=4, max_size=12),
    st.lists(st.floats(-50, 50).map(lambda t: (round(t, 3), round(2 * t, 3))), min_size=4, max_size=12),
).map(lambda points: np.array(points, float))


def pieces(labels):
    return (np.diff(np.sort(labels, axis=1), axis=1) != 0).sum(axis=1) + 1


def assert_frequencies(frequency, probability):
    assert (np.abs(frequency - probability) <= 4.5 * np.sqrt(probability * (1 - probability) / DRAWS) + 2e-4).all()


@pytest.mark.parametrize(("psi", "expected"), [(1 / 16, 0.900), (1 / 4, 0.439), (1, 0.135)])
def test_the_lottery_often_spares_the_middle_of_figure_one(psi, expected):
    fair = FairKCenter(2, psi=psi).fit(POINTS)
    assert len(set(fair.base_.labels_[MIDDLE])) == 2
    assert fair.split_probability([MIDDLE])[0] == pytest.approx(expected, abs=5e-4)


@pytest.mark.slow
@METHODS
@pytest.mark.parametrize("dimensions", [2, 8])
@pytest.mark.parametrize("psi", [1 / 16, 1])
def test_exact_probabilities_match_20000_draws(method, dimensions, psi):
    generator = np.random.default_rng(dimensions)
    points = generator.normal(size=(40, dimensions))
    fair = FairKCenter(6, psi=psi, method=method).fit(points)
    labels = fair.sample(DRAWS, random_state=3)
    groups = [*combinations(range(14), 2), *(np.argsort(row)[:5] for row in cdist(points, points))]
    frequency = np.array([(pieces(labels[:, list(group)]) > 1).mean() for group in groups])
    assert_frequencies(frequency, fair.split_probability(groups))
    chances = np.vstack([block for _, block in fair._lottery.chances()])
    assert_frequencies((labels[:, :, None] == np.arange(6)).mean(axis=0), chances)


@METHODS
@given(points=point_sets, k=st.integers(1, 4), psi=st.sampled_from([1e-3, 1 / 16, 1 / 4, 1, 8]))
def test_the_papers_pair_and_community_bounds_hold(method, points, k, psi):
    fair = FairKCenter(k, psi=psi, method=method).fit(points)
    if fair.delta_ == 0:
        assert (fair.labels_ == fair.base_.labels_).all()
        return
    groups = [list(group) for size in (2, 3, 4) for group in combinations(range(min(len(points), 8)), size)]
    bounds = -np.expm1(-np.array([pdist(points[group]).max() for group in groups]) / fair.delta_)
    probability = fair.split_probability(groups)
    assert (probability <= bounds + 1e-9).all()
    assert (probability[bounds == 0] == 0).all()
    labels = fair.sample(1_000, random_state=0)
    for group, bound in zip(groups[-10:], bounds[-10:], strict=True):
        for more_than in (2, 3):
            assert (pieces(labels[:, group]) > more_than).mean() <= bound**more_than + 0.05


def test_carve_matches_an_enumeration_of_every_order():
    points = np.random.default_rng(5).random((20, 2))
    fair = FairKCenter(4, psi=0.5).fit(points)
    distances = cdist(points, points[fair.base_.center_indices_])
    radii = np.array([distances[fair.base_.labels_ == center, center].max() for center in range(4)])
    reach = np.exp(-np.maximum(distances - radii, 0) / fair.delta_)[[1, 7, 12]]
    expected = 0
    for order in permutations(range(4)):
        untouched = 1
        for center in order:
            expected += untouched * np.ptp(reach[:, center]) / 24
            untouched *= 1 - reach[:, center].max()
    assert fair.split_probability([[1, 7, 12]])[0] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("k", "psi"), [(60, 0.3), (60, 3), (400, 4), (1000, 300)])
def test_carves_shortened_quadrature_matches_adaptive_integration(k, psi):
    points = np.random.default_rng(k).random((1500, 2))
    fair = FairKCenter(centers=np.arange(k), psi=psi).fit(points)
    reach = np.exp(-np.maximum(cdist(points[-2:], points[:k]) - fair._lottery.classic.radii, 0) / fair.delta_)
    hold, touch = reach.min(axis=0), reach.max(axis=0)
    expected = quad_vec(lambda t: np.prod(1 - t * touch) * ((touch - hold) / (1 - t * touch)).sum(), 0, 1, epsabs=1e-12)
    assert fair.split_probability([[1498, 1499]])[0] == pytest.approx(expected[0], abs=1e-8)


def test_shift_parts_two_centers_as_a_logistic_does():
    # The difference of two Gumbels is logistic, and the pair stays together only if it exceeds the distance.
    fair = FairKCenter(centers=[0, 1], delta=2, method="shift").fit([[0], [3], [4]])
    assert fair.split_probability([[0, 1]])[0] == pytest.approx(np.tanh(3 / 2 / 2))


def test_shift_with_a_tiny_scale_is_the_classic_plan_and_does_not_overflow():
    fair = FairKCenter(2, psi=1e-9, method="shift").fit(POINTS)
    assert (fair.sample(50, random_state=0) == fair.base_.labels_).all()
    assert fair.split_probability([MIDDLE, [0, 1]]).tolist() == [1, 0]


@METHODS
def test_everyone_is_within_the_promised_reach(method):
    points, k, epsilon = np.random.default_rng(2).random((200, 2)), 10, 0.05
    fair = FairKCenter(k, psi=0.1, method=method).fit(points)
    long = np.log(2 * k / epsilon)
    reach = fair.base_.radius_ + fair.delta_ * (np.log(k / epsilon) if method == "carve" else long + np.log(long))
    centers = points[fair.base_.center_indices_][fair.sample(2_000, random_state=0)]
    assert (np.linalg.norm(centers - points, axis=2).max(axis=1) > reach).mean() <= epsilon


@METHODS
def test_small_blocks_give_the_same_draws_and_probabilities(method, monkeypatch):
    points = np.random.default_rng(4).random((300, 2))
    groups = [np.arange(300), np.flatnonzero(points[:, 0] < 0.3), [5, 6], [], [9]]
    whole = FairKCenter(7, psi=1, method=method, random_state=1).fit(points)
    monkeypatch.setattr(arrays.chunks, "__defaults__", (300,))
    monkeypatch.setattr(lottery, "BLOCK_CELLS", 70)
    monkeypatch.setattr(clustering, "BLOCK_CELLS", 1)
    in_blocks = FairKCenter(centers=whole.base_.center_indices_, psi=1, method=method, random_state=1).fit(points)
    probability = in_blocks.split_probability(groups)
    monkeypatch.undo()
    assert (in_blocks.labels_ == whole.labels_).all()
    assert probability == pytest.approx(whole.split_probability(groups), abs=1e-9)


@METHODS
def test_one_seed_changes_the_map_gradually_as_psi_moves(method):
    classic = Clustering.around(Vectors(np.random.default_rng(0).random((2000, 2))), np.arange(12))

    def plan(delta, seed):
        return LOTTERIES[method](classic, delta).draw(ticket_from_seed(seed, 12)[None])[0]

    assert 0 < (plan(0.05, "a") != plan(0.053, "a")).mean() < 0.05
    assert (plan(0.05, "a") != plan(0.05, "b")).mean() > 0.2
