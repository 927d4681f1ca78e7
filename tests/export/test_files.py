import csv
import io
import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import to_rgb
from PIL import Image

from fairdistrict import FairDistrictWarning, InputError, audit, compare
from fairdistrict.export import gis
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.options.saving import FORMATS
from fairdistrict.present import canvas, overlays
from fairdistrict.present.colors import DISTRICTS, district_colors
from tests.samples import HOSTILE_NAMES, loaded, town, upload


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    table = town().rename(columns={"children": "children under 5"}).assign(**{"children under 18": 2})
    study = compare(loaded(table), 6, psi=2, tally=["children under 5", "children under 18", "population"])
    study.save(folder := tmp_path_factory.mktemp("saved"), FORMATS)
    return study, folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("plan", ["classic", "fair"])
def test_every_gis_file_reopens_with_the_same_districts_and_populations(saved, plan):
    study, folder = saved
    units = study.units
    assert study.summary["fair"]["districts"] < 6, "This study should have an empty district, which has no shape."
    for frame in (
        gpd.read_file(folder / f"{plan}.geojson"),
        gpd.read_file(folder / "districts.gpkg", layer=plan),
        gpd.read_file(folder / f"{plan}.shp.zip"),
    ):
        assert frame.crs.to_epsg() == 4326
        assert frame.is_valid.all()
        assert frame.set_index("district").population.to_dict() == units.groupby(plan).population.sum().to_dict()
        assert shapely.contains_xy(
            frame.set_index("district").geometry[units[plan]].to_numpy(), units.lon, units.lat
        ).all()


def test_geojson_rings_run_counterclockwise(saved):
    outer = shapely.get_exterior_ring(gpd.read_file(saved[1] / "fair.geojson").explode().geometry.to_numpy())
    assert shapely.is_ccw(outer).all()


def test_shapefile_columns_have_deliberate_short_names(saved):
    columns = list(gpd.read_file(saved[1] / "fair.shp.zip").columns)
    assert columns[5:-1] == ["polsby_pop", "reock", "children_u", "children_2", "populati_2"]
    assert gis.shapefile_names(["2020 votes", "人口"]) == {"2020 votes": "sum_2020_v", "人口": "sum_"}


def test_the_csv_files_hold_the_tables_with_six_decimals_or_more(saved):
    study, folder = saved
    for name in ("units", "pairs", "communities", "districts"):
        reread = pd.read_csv(folder / f"{name}.csv", dtype={"id": str, "id_a": str, "id_b": str})
        pd.testing.assert_frame_equal(reread, getattr(study, name), check_dtype=False, atol=1e-8)
    assert re.fullmatch(
        r"00000,-86\.\d{6,},32\.\d{6,},\d+,\d,\d,[01],0\.\d{6,}", (folder / "units.csv").read_text().split()[1]
    )


@pytest.mark.slow
@pytest.mark.parametrize(("column", "heading"), [("id", "id"), ("GEOID", "GEOID20")])
def test_the_assignment_file_has_two_columns_and_audits_as_the_fair_plan(column, heading, tmp_path):
    units = loaded(town().rename(columns={"id": column}))
    (study := compare(units, 11, psi=0.05)).save(tmp_path, "csv")
    lines = (tmp_path / "assignment.csv").read_text().splitlines()
    assert lines == [
        f"{heading},District",
        *(f"{unit},{fair}" for unit, fair in zip(study.units.id, study.units.fair, strict=True)),
    ]
    assert audit(units, tmp_path / "assignment.csv").units.audited.astype(int).equals(study.units.fair)


def test_the_picture_is_print_sized_and_shows_each_sides_districts(saved):
    study, folder = saved
    pixels = np.asarray(Image.open(folder / "map.png").convert("RGB"))
    assert pixels.shape == (2550, 3600, 3)
    comparison = study._comparison
    colors = district_colors(comparison.classic, comparison.fair)
    for plan, half in (
        (comparison.classic, pixels[400:2000:4, :1800:4]),
        (comparison.fair, pixels[400:2000:4, 1800::4]),
    ):
        filled = [
            (half == np.round(np.multiply(to_rgb(DISTRICTS[color]), 255))).all(axis=2).sum() > 200 for color in colors
        ]
        assert filled == (plan.population > 0).tolist()
    assert (folder / "map.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_touching_districts_differ_in_color_on_both_sides(nyc):
    comparison = compare(nyc, 80, psi=1, solver="gonzalez")._comparison
    colors = district_colors(comparison.classic, comparison.fair)
    for plan in (comparison.classic, comparison.fair):
        one, other = plan.place_labels[nyc.neighbors.pairs.T]
        assert (colors[one] != colors[other])[one != other].all()


def test_large_data_is_drawn_coarsely_without_losing_its_hard_lines(monkeypatch):
    monkeypatch.setattr(canvas, "MOST_CELLS", 200)
    comparison = compare(loaded(town(2000)), 5)._comparison
    coarse = canvas.canvas_of(comparison.units)
    assert len(coarse.unit) <= 200
    assert "for 2,000 units" in coarse.note
    assert (overlays.risk(comparison).sides[0].chances[coarse.of_unit] >= comparison.risk(comparison.classic)).all()


def test_awkward_text_survives_a_csv():
    names = ['say "hi"', "a,b", "line\nbreak", "return\r=1", "x;y", "", "ünï"]
    rows = list(csv.reader(io.StringIO(to_csv(pd.DataFrame({"a,b": names, "n": np.nan})).decode(), newline="")))
    assert rows == [["a,b", "n"], *([name, ""] for name in names)]


@pytest.mark.slow
def test_users_text_stays_text_in_every_file(tmp_path):
    table = town().assign(neighborhood=HOSTILE_NAMES * 10, **{"=sum": 1})
    table.loc[:2, "id"] = ["=cmd", "-5", "+x"]
    sites = town(6, seed=9)[["lon", "lat"]].assign(name=HOSTILE_NAMES)
    study = compare(units := loaded(table), sites=upload(sites), seed="<i>$\\bad$", tally="=sum")
    study.save(tmp_path, FORMATS)
    cells = {
        cell for path in tmp_path.glob("*.csv") for row in csv.reader(io.StringIO(path.read_text())) for cell in row
    }
    assert {"'=1+1", "'@@=1", "'=cmd", "'+x", "'=sum", "-5", "{x}"} <= cells
    assert not [cell for cell in cells if re.match(r"[=@+]|-\D", cell)]
    report = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;bold&lt;/b&gt;" in report
    assert "<b>" not in report and "<i>" not in report and report.count("</script>") == 1
    assert set(gpd.read_file(tmp_path / "classic.geojson").name) <= set(HOSTILE_NAMES)
    assert audit(units, tmp_path / "assignment.csv", draws=2).summary["audited"]["unmatched_rows"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
@pytest.mark.parametrize("stage", ["building", "moving in"])
def test_a_failed_save_leaves_the_earlier_result_and_nothing_else(tmp_path, monkeypatch, failure, stage):
    compare(loaded(town()), 3).save(tmp_path / "out", "csv")
    before, later, calls = contents(tmp_path / "out"), compare(loaded(town()), 5), []
    owner, name, fatal_call = (gis, "to_geojson", 2) if stage == "building" else (Path, "replace", 14)
    working = getattr(owner, name)

    def failing(*arguments):
        calls.append(1)
        if len(calls) == fatal_call:
            raise failure
        return working(*arguments)

    monkeypatch.setattr(owner, name, failing)
    with pytest.raises(InputError if failure is OSError else failure):
        later.save(tmp_path / "out", ["csv", "geojson"])
    assert contents(tmp_path / "out") == before
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_files_of_an_earlier_run_are_kept_and_pointed_out(tmp_path):
    compare(loaded(town()), 3).save(tmp_path, "geojson")
    with pytest.warns(FairDistrictWarning, match="earlier run.*classic.geojson, fair.geojson"):
        compare(loaded(town()), 4).save(tmp_path, "csv")
    assert len(gpd.read_file(tmp_path / "classic.geojson")) == 3
