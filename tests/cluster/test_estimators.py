import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from fairdistrict import FairDistrictWarning, FairKCenter, InputError, KCenter
from fairdistrict.cluster.validation import ON_BOOLEANS, TRUE_METRICS

POINTS = np.random.default_rng(0).random((40, 5))
MATRIX = cdist(POINTS, POINTS)


@parametrize_with_checks([KCenter(), FairKCenter(), FairKCenter(method="shift")])
def test_scikit_learns_checks_pass(estimator, check, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")
    check(estimator)


def test_a_pipeline_clusters_the_scaled_points():
    piped = make_pipeline(StandardScaler(), FairKCenter(4, random_state=0)).fit_predict(POINTS)
    assert (piped == FairKCenter(4, random_state=0).fit(StandardScaler().fit_transform(POINTS)).labels_).all()


@pytest.mark.parametrize("metric", sorted(TRUE_METRICS))
def test_a_named_metric_gives_what_its_matrix_does(metric):
    points = np.eye(12)[np.arange(40) % 12] + np.eye(12)[np.arange(40) % 7] > 0 if metric in ON_BOOLEANS else POINTS
    named = KCenter(4, metric=metric, solver="gonzalez").fit(points)
    matrix = squareform(pdist(points, metric))
    assert named.radius_ == pytest.approx(matrix[named.center_indices_].min(axis=0).max())
    assert named.radius_ == pytest.approx(KCenter(4, metric="precomputed", solver="gonzalez").fit(matrix).radius_)
    assert (named.predict(points) == named.labels_).all()


def test_a_callers_centers_keep_their_order_and_delta_overrides_psi():
    fair = FairKCenter(centers=[30, 2, 11], delta=0.125, psi=9).fit(POINTS)
    assert fair.delta_ == 0.125
    assert (fair.base_.labels_ == MATRIX[[30, 2, 11]].argmin(axis=0)).all()


def test_the_random_state_decides_the_draw_and_never_the_base():
    one, same, other = (FairKCenter(5, random_state=seed).fit(POINTS) for seed in (1, 1, 2))
    assert (one.labels_ == same.labels_).all()
    assert (one.labels_ != other.labels_).any()
    assert (one.base_.labels_ == other.base_.labels_).all()
    assert one.sample(7, random_state=1).shape == (7, 40)


def altered(row, column, value):
    matrix = MATRIX.copy()
    matrix[row, column] = value
    return matrix


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (MATRIX[:, :5], "square"),
        (altered(1, 2, 9), "symmetric; see row 1, column 2"),
        (altered(1, 2, np.nan), "finite"),
        (altered(1, 2, np.inf), "finite"),
        (altered(1, 2, -1), "non-negative"),
        (altered(3, 3, 1), "zero on its diagonal; see row 3"),
    ],
)
def test_a_matrix_that_holds_no_distances_is_refused_with_the_cause(matrix, cause):
    with pytest.raises(InputError, match=cause):
        FairKCenter(3, metric="precomputed").fit(matrix)


def test_squared_distances_are_refused_by_name_and_noticed_in_a_matrix():
    for metric in ("sqeuclidean", "cosine"):
        with pytest.raises(InputError, match="guarantee would be false"):
            FairKCenter(3, metric=metric).fit(POINTS)
    with pytest.warns(FairDistrictWarning, match="triangle inequality"):
        FairKCenter(3, metric="precomputed").fit(MATRIX**2)


@pytest.mark.parametrize(
    "settings",
    [
        {"psi": 0},
        {"psi": np.nan},
        {"delta": -1},
        {"method": "balanced"},
        {"solver": "x"},
        {"n_clusters": 2.5},
        {"n_clusters": 41},
        {"centers": [0, 0]},
        {"centers": [40]},
    ],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        FairKCenter(**settings).fit(POINTS)


@pytest.mark.parametrize(
    ("metric", "points"),
    [
        ("jensenshannon", [[1, 2, 3], [0.1, 0.2, 0.3], [3, 6, 9], [5, 1, 1]]),
        ("sokalsneath", [[0, 0], [0, 0], [0, 0], [1, 0]]),
    ],
)
def test_rows_that_a_metric_cannot_tell_apart_are_at_distance_zero(metric, points):
    classic = KCenter(2, metric=metric).fit(points)
    assert (classic.labels_.tolist(), classic.radius_) == ([0, 0, 0, 1], pytest.approx(0, abs=1e-7))


@pytest.mark.parametrize("delta", [None, 50])
def test_with_a_center_on_every_point_the_fair_plan_is_the_classic_one(delta):
    with pytest.warns(FairDistrictWarning, match="its own center"):
        fair = FairKCenter(2, delta=delta).fit([[0], [0], [5]])
    assert fair.labels_.tolist() == [0, 0, 1]
    assert fair.split_probability([[0, 1], [0, 2]]).tolist() == [0, 1]


@pytest.mark.slow
def test_memory_stays_far_below_a_matrix_of_all_distances():
    points = np.random.default_rng(0).random((20_000, 3))
    FairKCenter(3).fit(POINTS).split_probability([[0, 1]])
    tracemalloc.start()
    FairKCenter(10).fit(points).split_probability([np.arange(20_000)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000**2 * 8 / 30


def test_without_a_random_state_draws_follow_numpys_global_seed():
    def draws():
        fair = FairKCenter(5, psi=1).fit(POINTS)
        return np.vstack([fair.labels_, fair.sample(5)]).tolist()

    np.random.seed(3)  # noqa: NPY002
    first, second = draws(), draws()
    np.random.seed(3)  # noqa: NPY002
    assert draws() == first != second


def test_a_given_random_state_draws_what_the_first_release_drew():
    fair = FairKCenter(5, psi=1).fit(POINTS)
    states = (7, np.random.RandomState(8), np.random.default_rng(9))
    drawn = ["".join(map(str, fair.sample(1, state)[0])) for state in states]
    assert drawn == [
        "1114414141114131113111141413114341111111",
        "4334434443344343433343344444334444434444",
        "4414444444444444414344444444414444424444",
    ]
