from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from fairdistrict import InputError, KCenter
from fairdistrict.cluster.extent import best_member, diameter, largest_radii
from fairdistrict.cluster.solvers.gonzalez import traverse
from fairdistrict.cluster.spaces import GreatCircle, Precomputed, Vectors
from tests.samples import km

grid_points = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=4, max_size=11).map(np.array)


def farthest_first(matrix, start, k):
    centers = [start]
    while len(centers) < k and matrix[centers].min(axis=0).max() > 0:
        centers.append(int(matrix[centers].min(axis=0).argmax()))
    return centers


def radius(matrix, centers):
    return matrix[list(centers)].min(axis=0).max()


@given(points=grid_points, k=st.integers(1, 4))
def test_every_solver_and_the_lower_bound_stand_where_brute_force_says(points, k):
    matrix = cdist(points, points)
    optimum = min(radius(matrix, centers) for centers in combinations(range(len(points)), k))
    fitted = {name: KCenter(k, solver=name).fit(points) for name in ("best", "gonzalez", "gonzalez-plus", "scr")}
    assert fitted["best"].radius_ == pytest.approx(optimum)
    assert fitted["gonzalez-plus"].radius_ == min(
        radius(matrix, farthest_first(matrix, s, k)) for s in range(len(points))
    )
    assert fitted["gonzalez"].radius_ <= 2 * optimum + 1e-9
    for classic in fitted.values():
        assert len(classic.center_indices_) <= k
        assert classic.radius_ == radius(matrix, classic.center_indices_)
        assert optimum / 4 <= classic.lower_bound() <= optimum + 1e-9


def test_pruned_farthest_first_is_the_plain_one_ties_and_all():
    points = np.random.default_rng(0).integers(0, 25, (500, 2))
    matrix = cdist(points, points)
    assert traverse(Vectors(points), 120).order.tolist() == farthest_first(matrix, matrix.max(axis=1).argmin(), 120)


def test_best_ends_with_each_center_on_its_best_member():
    points = np.random.default_rng(1).random((3000, 2))
    classic = KCenter(9).fit(points)
    for label, center in enumerate(classic.center_indices_):
        members = points[classic.labels_ == label]
        assert cdist(points[[center]], members).max() == cdist(members, members).max(axis=1).min()


@pytest.mark.parametrize(
    ("file", "k", "prototype"), [("TR48", 8, 199.3), ("TR48", 38, 86.5), ("TR48", 150, 39.8), ("BG48", 38, 86.4)]
)
def test_best_is_within_one_percent_of_the_reference_radii_on_texas(outside, file, k, prototype):
    points = pd.read_csv(outside / f"census/CenPop2020_Mean_{file}.txt")[["LONGITUDE", "LATITUDE"]]
    classic = KCenter(k, metric="great_circle").fit(points)
    assert classic.radius_ <= 1.01 * prototype
    if k == 8:
        assert 198 < classic.lower_bound() <= classic.radius_


@pytest.mark.parametrize("solver", ["scr", "gonzalez-plus"])
def test_a_quadratic_solver_refuses_large_data_and_points_to_best(solver):
    with pytest.raises(InputError, match=r"at most .* Use the solver 'best'"):
        KCenter(3, solver=solver).fit(np.arange(6000.0)[:, None])


def test_great_circle_distances_match_geodesics_on_a_sphere():
    lon, lat = np.array([179.9, -179.9, 0, -74, -74.000001, 30]), np.array([10, 10, 90, 40.7, 40.7, -45])
    expected = km(lon[:, None], lat[:, None], lon, lat)
    assert GreatCircle.from_degrees(lon, lat).matrix() == pytest.approx(expected, abs=1e-8)


def test_with_many_centers_the_nearest_is_still_the_lowest_of_those_tied():
    lon = np.arange(601) / 100
    labels, distances = GreatCircle.from_degrees(lon, lon * 0).nearest(np.arange(601), np.arange(0, 601, 2))
    assert labels.tolist() == (np.arange(601) // 2).tolist()
    assert distances == pytest.approx(km(lon, 0, lon[2 * labels], 0))


def test_pruned_extents_match_brute_force():
    generator = np.random.default_rng(3)
    sphere = GreatCircle.from_degrees(*generator.normal(size=(2, 700)))
    matrix, everyone = sphere.matrix(), np.arange(700)
    assert best_member(sphere, everyone) == (matrix.max(axis=1).argmin(), pytest.approx(matrix.max(axis=1).min()))
    assert diameter(sphere, everyone) == pytest.approx(matrix.max())
    plans = generator.choice([0, 1, 3, 4], (6, 700))
    expected = [max(matrix[np.ix_(plan == d, plan == d)].max(axis=1).min() for d in set(plan)) for plan in plans]
    assert largest_radii(sphere, plans) == pytest.approx(expected)
    assert largest_radii(Precomputed(matrix), plans) == pytest.approx(expected)


def test_a_diameter_is_right_where_one_pivot_rules_out_few_points():
    turns = np.random.default_rng(0).uniform(0, 2 * np.pi, 900)
    ring = np.column_stack([np.cos(turns), np.sin(turns)])
    three_towns = np.repeat([[0, 0], [9, 0], [4.5, 7.8]], 300, axis=0) + ring * np.linspace(0, 0.1, 900)[:, None]
    for points in (ring, three_towns, np.repeat(ring[:2], 450, axis=0)):
        assert diameter(Vectors(points, "euclidean"), np.arange(900)) == pytest.approx(cdist(points, points).max())


@pytest.mark.parametrize("metric", ["euclidean", "cityblock"])
@pytest.mark.parametrize("axes", [1, 2, 3, 4, 9])
def test_extents_match_brute_force_on_any_number_of_axes(axes, metric):
    generator = np.random.default_rng(axes)
    points = generator.normal(size=(250, axes))
    space, matrix = Vectors(points, metric), cdist(points, points, metric)
    plans = generator.choice([0, 1, 3], (4, 250))
    expected = [max(matrix[np.ix_(plan == d, plan == d)].max(axis=1).min() for d in set(plan)) for plan in plans]
    assert largest_radii(space, plans) == pytest.approx(expected)
    assert diameter(space, np.arange(250)) == pytest.approx(matrix.max())
