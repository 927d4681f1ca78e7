"""Who is whose neighbor where streets or water lie between units."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from fairdistrict import audit, compare, load, replay
from fairdistrict.present.narrative import figures, sentence
from tests.samples import loaded


def drawn(shapes, turn=0, **columns):
    """Units from shapes in meters, by id."""
    geometry = gpd.GeoSeries(list(shapes.values()), crs=32633).rotate(turn, origin=(0, 0)).translate(5e5, 5.5e6)
    return gpd.GeoDataFrame({"id": list(shapes), "population": 100} | columns, geometry=geometry).to_crs(4326)


def blocks(gap, side=100, columns=4, rows=3):
    step = side + gap
    return {
        f"{x}{y}": shapely.box(x * step, y * step, x * step + side, y * step + side)
        for x in range(columns)
        for y in range(rows)
    }


def pairs_of(table):
    units = loaded(table)
    return {" ".join(pair) for pair in units.ids[units.places.unit[units.neighbors.pairs]]}


ROOK = {f"{x}{y} {x + 1}{y}" for x in range(3) for y in range(3)} | {
    f"{x}{y} {x}{y + 1}" for x in range(4) for y in range(2)
}


@pytest.mark.parametrize(("gap", "side"), [(0.5, 100), (8, 30), (20, 100), (50, 100), (150, 20_000)])
@pytest.mark.parametrize("turn", [0, 29])
def test_blocks_are_neighbors_across_a_street_and_not_across_a_crossroads(gap, side, turn):
    assert pairs_of(drawn(blocks(gap, side), turn)) == ROOK


def test_rounded_corners_do_not_face_each_other():
    rounded = {name: shape.buffer(-12).buffer(12) for name, shape in blocks(15).items()}
    assert pairs_of(drawn(rounded)) == ROOK


def test_parcels_face_the_parcels_opposite_and_not_those_behind_them():
    rows = {"a": 0, "b": 20, "c": 55, "d": 75}
    parcels = {f"{row}{x}": shapely.box(15 * x, y, 15 * x + 15, y + 20) for row, y in rows.items() for x in range(3)}
    across = {pair for pair in pairs_of(drawn(parcels)) if pair[0] != pair[3]}
    assert across == {f"{one}{x} {other}{x}" for one, other in ("ab", "bc", "cd") for x in range(3)}


def test_a_district_of_blocks_is_one_shape_with_its_streets():
    study = compare(loaded(drawn(blocks(20, columns=3))), 1)
    assert shapely.get_num_geometries(study._comparison.classic.shapes[0]) == 1
    assert study.districts.polsby_popper.iloc[0] == pytest.approx(np.pi / 4, abs=0.12)


def test_one_narrow_channel_makes_neighbors_and_leaves_the_shapes_as_they_are():
    units = loaded(drawn(blocks(0, columns=6, rows=6) | {"isle": shapely.box(-130, 0, -30, 100)}))
    assert len(units.neighbors.pairs) == 2 * 6 * 5 + 1
    assert shapely.equals(units.cells.shapes, units.polygons).all()


def test_a_figure_over_no_pairs_is_not_a_number():
    study = audit(loaded(drawn(blocks(400), plan=list("AAAAAABBBBBB"))), "plan", draws=5)
    worst = figures(study._comparison)[0]
    assert (worst.fixed, worst.fair, worst.status) == ("n/a", "n/a", "no neighbors")
    assert "%" not in sentence(study._comparison)
    assert any("No two inhabited units border" in warning for warning in study.summary["warnings"])


def test_a_slate_without_neighbors_records_no_worst_pair_and_replays(tmp_path):
    units = loaded(drawn(blocks(400)))
    compare(units, 2, method="slate", maps=2).save(tmp_path, ["csv", "html"])
    assert json.loads((tmp_path / "summary.json").read_text())["slate"]["after_strikes"]["worst_close_pair"] is None
    assert replay(tmp_path / "summary.json", units)


def shores(width, water_id="water", **water):
    shapes = {
        f"{side}{y}": shapely.box(x, 1000 * y, x + 1000, 1000 * y + 1000)
        for side, x in (("e", 1000 + width), ("w", 0))
        for y in range(2)
    }
    table = drawn(shapes | {water_id: shapely.box(1000, 0, 1000 + width, 2000)}, population=[100] * 4 + [0])
    return table.assign(**{name: [on_land] * 4 + [at_sea] for name, (on_land, at_sea) in water.items()})


ALONG = {"e0 e1", "w0 w1"}


@pytest.mark.parametrize(
    "sign",
    [
        {"ALAND20": (1e6, 0)},
        {"AREALAND": ("1,000,000", "0")},
        {"ALAND": (1e6, 900), "AWATER": (0, 9e6)},
        {"is_water": (False, True)},
        {"type": ("Residential", "Lake")},
        {"water_id": "24003990000"},
        {"water_id": "24003ZZZZZZ"},
    ],
    ids=str,
)
def test_water_makes_no_neighbors_of_far_shores(sign):
    assert pairs_of(shores(5000, **sign)) == ALONG


def test_points_of_water_part_far_shores_too():
    table = shores(5000, ALAND=(1e6, 0))
    middles = table.to_crs(32633).centroid.to_crs(4326)
    assert pairs_of(pd.DataFrame(table.drop(columns="geometry")).assign(lon=middles.x, lat=middles.y)) == ALONG


def test_a_creek_and_a_park_do_make_neighbors():
    assert pairs_of(shores(25, ALAND=(1e6, 0))) == ALONG | {"e0 w0", "e1 w1"}
    assert pairs_of(shores(5000, ALAND=(1e6, 1e7))) > ALONG


def test_a_district_may_still_cross_the_water():
    assert compare(loaded(shores(5000, ALAND=(1e6, 0))), 1).districts.parts.tolist() == [1, 1]


def test_an_older_record_is_checked_against_the_borders_that_it_was_made_with():
    # Release 0.2.0 wrote it, and found no neighbors among these blocks.
    folder = Path(__file__).parent / "streets-0.2.0"
    assert len(load(folder / "blocks.geojson").neighbors.pairs) == 7
    verdict = replay(folder / "summary.json", folder / "blocks.geojson")
    assert verdict.same and "the fingerprint of the borders" in verdict.checked
