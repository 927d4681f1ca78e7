import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

from fairdistrict import audit, compare
from tests.samples import along_equator, loaded, squares


def test_a_square_and_a_rectangle_score_as_by_hand():
    # a1 b1 c1    1 1 2
    # a0 b0 c0    1 1 2
    grid = squares(3, 2, south=0).assign(plan=[1, 1, 1, 1, 2, 2], votes=[1, 2, 3, 4, 5, 6.5])
    audited = audit(loaded(grid), "plan", draws=5, tally="votes").districts.query("plan == 'audited'")
    assert audited.polsby_popper.tolist() == pytest.approx([np.pi / 4, 2 * np.pi / 9], abs=2e-3)
    assert audited.reock.tolist() == pytest.approx([2 / np.pi, 8 / (5 * np.pi)], abs=3e-3)
    assert audited.deviation.tolist() == pytest.approx([1 / 3, -1 / 3])
    assert audited.votes.tolist() == [10, 11.5]


def test_squares_that_meet_only_at_a_corner_are_two_parts():
    study = audit(loaded(squares(2, 2).assign(plan=["x", "y", "y", "x"])), "plan", draws=5)
    assert study.districts.query("plan == 'audited'").parts.tolist() == [2, 2]


def test_scores_from_borders_match_those_of_the_dissolved_shapes(nyc):
    study = compare(nyc, 13, solver="gonzalez")
    shapes = gpd.GeoSeries(study._comparison.fair.shapes, crs=4326)
    shapes, fair = shapes[~shapes.is_empty], study.districts.query("plan == 'fair' and population > 0")
    geod = Geod(ellps="WGS84")
    area = np.array([geod.geometry_area_perimeter(shape)[0] for shape in shapes])
    perimeter = np.array([geod.geometry_length(shape.boundary) for shape in shapes])
    assert fair.polsby_popper.to_numpy() == pytest.approx(4 * np.pi * area / perimeter**2, rel=1e-3)
    flat = shapes.to_crs(2263)
    assert fair.reock.to_numpy() == pytest.approx(
        (flat.area / (np.pi * flat.minimum_bounding_radius() ** 2)).to_numpy(), rel=1e-3
    )


@pytest.mark.parametrize(("people", "splits", "outside"), [([92, 5, 3], 0.18, 0.08), ([33, 33, 34], 2.00, 0.66)])
def test_effective_splits_tell_a_sliver_from_a_fracture(people, splits, outside):
    row = compare(loaded(along_equator([0, 10, 20], people).assign(community="all")), 3).communities.iloc[0]
    assert row.effective_splits_classic == pytest.approx(splits, abs=0.005)
    assert row.share_outside_classic == pytest.approx(outside)
    assert (row.pieces_classic, row.diameter_km) == (3, pytest.approx(20))


def test_a_community_with_one_inhabited_unit_is_flagged_and_has_no_probability():
    table = along_equator([0, 1, 2, 3], [5, 0, 5, 5]).assign(community=["small", "small", "large", "large"])
    communities = compare(loaded(table), 2).communities.set_index("name")
    assert communities.too_small.to_dict() == {"large": 0, "small": 1}
    assert pd.isna(communities.probability).to_dict() == {"large": False, "small": True}


def test_iowas_2011_plan_has_its_published_scores(outside):
    study = audit(outside / "iowa/IA_counties.zip", "CD", draws=10)
    plan = study.districts.query("plan == 'audited'")
    assert plan.population.tolist() == [761_548, 761_624, 761_612, 761_571]
    assert plan.polsby_popper.tolist() == pytest.approx([0.293, 0.344, 0.485, 0.429], abs=5e-4)
    assert plan.reock.tolist() == pytest.approx([0.40, 0.32, 0.48, 0.49], abs=0.01)
    assert plan.parts.tolist() == [1, 1, 1, 1]
