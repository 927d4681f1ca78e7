import numpy as np
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay

from fairdistrict import FairDistrictWarning, compare
from tests.samples import loaded, squares, town


def assert_equal_and_connected(units, k, psi, draws):
    study = compare(units, k, psi=psi, method="balanced", draws=draws)
    triangles = Delaunay(units.points[units.places.unit]).simplices
    one, other = triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    for labels in [study._comparison.classic.place_labels, *study._comparison.odds.plans]:
        people = np.bincount(labels, units.places.population, k)
        assert np.ptp(people) / people.mean() <= 0.01
        inside = labels[one] == labels[other]
        links = coo_array((np.ones(inside.sum()), (one[inside], other[inside])), shape=(len(labels),) * 2)
        assert connected_components(links, directed=False)[0] == k


@pytest.mark.parametrize("psi", [0.25, 1])
def test_draws_of_texas_tracts_are_equal_and_connected(texas_tracts, psi):
    assert_equal_and_connected(texas_tracts, 38, psi, 20)


@pytest.mark.parametrize("psi", [0.25, 1])
@pytest.mark.slow
def test_draws_of_new_york_are_equal_and_connected(nyc, psi):
    assert_equal_and_connected(nyc, 51, psi, 20)


def test_districts_of_polygons_are_single_shapes_even_round_a_lake_and_through_empty_units():
    grid = squares(14, 14)
    x, y = np.divmod(np.arange(196), 14)
    grid = grid.assign(population=np.random.default_rng(0).choice([0, 0, 80, 100, 120], 196))[(x != 7) | (y > 11)]
    for seed in range(8):
        comparison = compare(loaded(grid), 5, psi=1, method="balanced", seed=seed)._comparison
        assert shapely.get_num_geometries(comparison.fair.shapes).tolist() == [1] * 5
        assert comparison.fair.spread < 0.1


def test_probabilities_are_frequencies_with_errors_and_no_bound():
    study = compare(loaded(town()), 4, psi=1, method="balanced", draws=50)
    pairs, plans = study.pairs, study._comparison.odds.plans
    frequency = (plans[:, pairs.id_a.astype(int)] != plans[:, pairs.id_b.astype(int)]).mean(axis=0)
    assert pairs.probability.to_numpy() == pytest.approx(frequency)
    inner = (frequency > 0) & (frequency < 1)
    assert pairs.std_error[inner].to_numpy() == pytest.approx(np.sqrt(frequency * (1 - frequency) / 50)[inner])
    assert (pairs.std_error > 0).all()
    assert pairs.bound.isna().all() and study.communities.bound.isna().all()
    assert (study.summary["delta_km"], study.summary["probabilities"]) == (None, "estimated")


def test_a_unit_heavier_than_a_district_is_named_and_the_rest_are_balanced():
    table = town(200)
    table.loc[17, "population"] = 10**6
    with pytest.warns(FairDistrictWarning, match=r"impossible.*00017 \(1,000,000\)"):
        people = np.sort(compare(loaded(table), 5, method="balanced").districts.query("plan == 'fair'").population)
    assert people[-1] == 10**6
    assert np.ptp(people[:-1]) / people[:-1].mean() < 0.03


@pytest.mark.parametrize("k", [1, 2, 11, 12])
def test_there_are_always_exactly_k_districts(k):
    districts = compare(loaded(town(12)), k, psi=4, method="balanced").districts
    assert (districts.population > 0).sum() == 2 * k
    assert (districts.parts == 1).all()
