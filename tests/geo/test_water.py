"""Open water, against distances worked out by hand and against well-known geography."""

import itertools

import geopandas as gpd
import numpy as np
import pytest
import shapely

from fairdistrict import load
from fairdistrict.geo.voronoi import components
from tests.samples import SPHERE, squares, town


def crossings(units):
    pairs = units.ids[units.cells.unit[units.cells.contiguity[units.water.crosses]]]
    return dict(zip(map(" ".join, pairs), units.water.width[units.water.crosses], strict=True))


def across_lake_michigan(*edges, population):
    boxes = [shapely.box(west, 43.0, east, 43.1) for west, east in itertools.pairwise(edges)]
    ids = list("abcde"[: len(boxes)])
    return load(gpd.GeoDataFrame({"id": ids, "population": population}, geometry=boxes, crs=4326))


def test_shores_that_touch_in_a_lake_are_as_far_apart_as_their_lands():
    units = across_lake_michigan(-90.5, -89.5, -87, -85, -84, population=100)
    # Milwaukee's shore is at about 87.88° west and Grand Haven's at 86.25°, 81.4 km to a degree.
    assert crossings(units) == {"b c": pytest.approx(133, abs=4)}
    assert units.water.wet.tolist() == [False, True, True, False]


def test_a_unit_of_water_is_no_stepping_stone():
    units = across_lake_michigan(-89, -87.6, -86.8, -84, population=[100, 0, 100])
    assert units.water.land[1].is_empty
    assert crossings(units) == {"b c": pytest.approx(133, abs=4)}


def test_people_on_an_island_that_the_outlines_leave_out_keep_some_land():
    units = across_lake_michigan(-90.5, -89.5, -87.8, -87.5, -85, -84, population=100)
    assert 0 < units.water.land[2].area < units.polygons[2].area / 50
    assert set(crossings(units)) == {"b c", "c d"}


@pytest.mark.parametrize("columns", [("AWATER20", "ALAND20"), ("water_area",)])
@pytest.mark.parametrize(("side", "is_open"), [(0.02, True), (0.01, False)])
def test_abroad_a_column_of_water_areas_is_used(columns, side, is_open):
    grid = squares(3, 1, side=side)
    grid["population"] = [100, 0, 100]
    grid[columns[0]] = [0, grid.to_crs(3035).area[1], 0]
    if len(columns) > 1:
        grid[columns[1]] = [1, 0, 1]
    units = load(grid)
    width_km = SPHERE.inv(10, 50 + side, 10 + side, 50 + side)[2] / 1000
    assert list(crossings(units).values()) == [pytest.approx(width_km, abs=0.01)] * is_open
    assert units.water.columns == columns


def test_nothing_is_water_where_nothing_is_known():
    for units in load(squares()), load(town().assign(lon=lambda table: table.lon + 100)):
        assert not (units.water.known or units.water.wet.any() or units.water.crosses.any())


def test_a_state_line_is_not_water():
    units = load(squares(6, 2, west=-109.2, south=39, side=0.05))
    assert units.water.known
    assert not (units.water.wet.any() or units.water.crosses.any())


@pytest.mark.slow
def test_new_yorks_boroughs_are_joined_by_land_only_as_on_the_ground():
    units = load("nyc")
    cells = units.cells
    land_mass = components(len(cells.unit), cells.contiguity[~units.water.crosses])[cells.of_unit]
    boroughs = units.attributes.borough
    main = {borough: np.bincount(land_mass[boroughs == borough]).argmax() for borough in boroughs.unique()}
    assert main["BK"] == main["QN"]
    assert len(set(main.values())) == 4
