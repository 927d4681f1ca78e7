import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial import Delaunay

from fairdistrict import compare, load
from fairdistrict.read.sources.datasets import catalog
from tests.samples import along_equator, km, loaded, squares, town


def named_pairs(study):
    return {f"{a} {b}" for a, b in zip(study.pairs.id_a, study.pairs.id_b, strict=True)}


def points(lon, lat, population=1):
    return pd.DataFrame(
        {"id": [f"p{row:03}" for row in range(len(lon))], "lon": lon, "lat": lat, "population": population}
    )


def test_squares_are_neighbors_along_a_side_and_not_at_a_corner():
    assert named_pairs(compare(loaded(squares(2, 2)), 2)) == {"a0 a1", "a0 b0", "a1 b1", "b0 b1"}


def test_a_grid_of_points_has_no_diagonal_neighbors():
    lon, lat = np.meshgrid(10 + np.arange(6) / 100, 50 + np.arange(5) / 100)
    assert len(compare(loaded(points(lon.ravel(), lat.ravel())), 2).pairs) == 5 * 5 + 6 * 4


def test_neighboring_points_are_delaunay_neighbors_and_include_each_nearest():
    units = loaded(town())
    pairs = {tuple(pair) for pair in units.neighbors.pairs.tolist()}
    triangles = np.sort(Delaunay(units.points).simplices, axis=1).tolist()
    assert pairs <= {pair for a, b, c in triangles for pair in ((a, b), (a, c), (b, c))}
    nearest = km(units.lon[:, None], units.lat[:, None], units.lon, units.lat).argsort(axis=1)[:, 1]
    assert all((min(a, b), max(a, b)) in pairs for a, b in enumerate(nearest))


def test_an_island_has_no_neighbors_but_may_join_a_district():
    grid = squares(2, 1)
    study = compare(loaded(pd.concat([grid, squares(1, 1, west=10.5).assign(id="isle")])), 1)
    assert named_pairs(study) == {"a0 b0"}
    assert study.districts.parts.tolist() == [1, 1]


def test_units_at_one_place_and_uninhabited_units_share_its_district_and_risk():
    # u1 and u2 coincide. Nobody lives at u3, which is as far from u1 as from u4 and so goes to the lower row.
    table = along_equator([0, 1, 1, 1.5, 2, 3, 40], [5, 5, 5, 0, 5, 5, 0]).assign(
        lon=[20, 20.01, 20.01, 20.015, 20.02, 20.03, 20.4]
    )
    study = compare(loaded(table), 2, psi=1)
    fate = study.units.set_index("id")[["classic", "fair", "risk_classic", "risk_fair"]]
    assert fate.loc["u1"].tolist() == fate.loc["u2"].tolist() == fate.loc["u3"].tolist()
    assert fate.loc["u6"].tolist() == fate.loc["u5"].tolist()
    assert named_pairs(study) == {"u0 u1", "u0 u2", "u1 u2", "u1 u4", "u2 u4", "u4 u5"}
    assert study.pairs.query("distance_km == 0").probability.tolist() == [0]
    assert study.summary["classic"]["radius_km"] == pytest.approx(1.112, abs=1e-3)


SCATTER = np.random.default_rng(0).random((2, 40))
AWKWARD = {
    "one unit": (points([5], [5]), 1),
    "two units": (points([5, 5.1], [5, 5]), 2),
    "on a meridian": (points([7] * 9, np.arange(9) / 10), 3),
    "on a diagonal": (points(np.arange(9) / 10, np.arange(9) / 10), 3),
    "a centimeter apart": (points([5, 5.0000001, 5.0000002, 9, 12], [5, 5, 5.0000001, 5, 8]), 2),
    "across the 180th meridian": (points((179.5 + SCATTER[0] + 180) % 360 - 180, SCATTER[1] - 17), 4),
    "round the pole": (points(SCATTER[0] * 360 - 180, 85 + SCATTER[1] * 4), 4),
    "the whole Earth": (points(SCATTER[0] * 360 - 180, SCATTER[1] * 110 - 50), 5),
    "far islands": (points(SCATTER[0] / 10 + np.arange(40) % 2 * 30, SCATTER[1] / 10), 3),
    "mostly uninhabited": (points(*SCATTER, population=np.arange(40) % 10 == 0).astype({"population": int}), 2),
    "polygons across the 180th meridian": (squares(west=179.985), 2),
}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["carve", "balanced"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_places_get_a_correct_plan_and_valid_shapes_that_hold_their_units(name, method, tmp_path):
    table, k = AWKWARD[name]
    study = compare(loaded(table), k, method=method, draws=5)
    units = study.units
    if method == "carve":
        centers = units.set_index("id").loc[study.summary["centers"]]
        inhabited = units[units.population > 0]
        distances = km(inhabited[["lon"]], inhabited[["lat"]], centers.lon, centers.lat)
        assert distances[np.arange(len(inhabited)), inhabited.classic - 1] == pytest.approx(
            distances.min(axis=1), abs=1e-6
        )
    for plan in ("classic", "fair"):
        shapes = np.array(study._comparison.plans[plan].shapes)
        assert shapely.is_valid(shapes).all()
        assert np.abs(shapely.get_coordinates(shapes)).max() <= 180
        away = shapely.distance(shapes[units[plan] - 1], shapely.points(units.lon, units.lat))
        assert (away[units.population > 0] < 1e-6).all()
        assert shapely.area(shapes).sum() == pytest.approx(shapely.union_all(shapes).area, rel=1e-5)
        if "180th" in name:
            assert shapely.area(shapes).sum() < 3
    assert len(study.save(tmp_path, ["geojson", "html"] + ["png"] * (method == "carve"))) >= 4


@pytest.mark.slow
def test_every_bundled_state_loads_with_a_cell_round_every_inhabited_unit():
    names = [name for name in catalog() if name.startswith("zip:")]
    assert len(names) == 52
    for name in names:
        units = load(name)
        lon, lat = units.places.degrees.T
        lon = np.where(lon > 0, lon - 360, lon)
        assert shapely.intersects_xy(units.cells.shapes, lon, lat).all(), name
        assert units.source.landmarks
