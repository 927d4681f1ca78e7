import json
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest

from tests.samples import town


@pytest.mark.slow
def test_run_on_new_york_writes_the_tables_valid_shapes_and_the_picture(command, tmp_path):
    result = command("run", "nyc", "-k", 13, "--out", tmp_path)
    assert result.exit_code == 0
    assert "Largest radius" in result.stdout and "Too small" not in result.stderr
    for name in (
        "units.csv",
        "assignment.csv",
        "pairs.csv",
        "communities.csv",
        "districts.csv",
        "map.png",
        "report.html",
    ):
        assert (tmp_path / name).stat().st_size > 1000
    for plan in ("classic", "fair"):
        districts = gpd.read_file(tmp_path / f"{plan}.geojson")
        assert districts.is_valid.all()
        assert districts.population.sum() == 8_804_190
        assert districts.to_crs(32618).area.sum() / 1e6 == pytest.approx(780, abs=10)  # The city's land, in km².
    assert command("replay", tmp_path / "summary.json", "nyc").exit_code == 0


def test_iowas_zip_runs_untouched_and_keeps_its_counties_shapes(command, outside, tmp_path):
    assert (
        command("run", outside / "iowa/IA_counties.zip", "-k", 4, "--out", tmp_path, "--tally", "HISP").exit_code == 0
    )
    counties, districts = gpd.read_file(outside / "iowa/IA_counties.zip"), gpd.read_file(tmp_path / "fair.geojson")
    assert districts[["population", "HISP"]].sum().tolist() == counties[["TOTPOP", "HISP"]].sum().tolist()
    assert districts.to_crs(5070).area.sum() == pytest.approx(counties.to_crs(5070).area.sum(), rel=1e-5)


def test_texas_block_groups_run_with_austins_neighborhoods(command, outside, tmp_path):
    areas = outside / "austin/neighborhoods.geojson"
    source = outside / "census/CenPop2020_Mean_BG48.txt"
    assert command("run", source, "-k", 38, "--communities", areas, "--out", tmp_path, "--format", "csv").exit_code == 0
    units = pd.read_csv(tmp_path / "units.csv")
    assert (len(units), units.population.sum()) == (18_638, 29_145_505)
    points = gpd.GeoDataFrame(units, geometry=gpd.points_from_xy(units.lon, units.lat), crs=4326)
    expected = points.sjoin(gpd.read_file(areas)).groupby("name").population.sum()
    communities = pd.read_csv(tmp_path / "communities.csv").set_index("name")
    assert communities.population[expected.index].to_dict() == expected.to_dict()
    assert len(communities) == gpd.read_file(areas).name.nunique()


def test_options_reach_the_record(command, town_csv, tmp_path):
    options = ["--delta-km", 2, "--method", "shift", "--solver", "scr", "--seed", "007", "--draws", 30, "--lower-bound"]
    result = command("run", town_csv, "-k", 4, "--out", tmp_path / "out", "--format", "gpkg", *options)
    summary = json.loads((tmp_path / "out/summary.json").read_bytes())
    wanted = {"k": 4, "psi": None, "delta_km": 2, "method": "shift", "solver": "scr", "seed": "007", "draws": 30}
    assert summary["settings"].items() >= wanted.items()
    assert 0 < summary["lower_bound_km"] <= summary["classic"]["radius_km"]
    assert "has a radius below" in result.stdout and "not measured alike" in result.stdout
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["districts.gpkg", "summary.json"]


@pytest.mark.slow
def test_an_audit_lists_what_it_could_not_match(command, town_csv, tmp_path):
    plan = town()[["id", "neighborhood"]][2:]
    (tmp_path / "plan.txt").write_text(plan.to_csv(index=False, header=False, sep="|") + "99999|Peñasco\n")
    result = command("audit", town_csv, "--plan", tmp_path / "plan.txt", "--out", tmp_path / "out", "--draws", 10)
    assert "no proof of intent" in result.stdout
    assert pd.read_csv(tmp_path / "out/unmatched.csv", dtype=str).id.tolist() == ["00000", "00001", "99999"]
    assert pd.read_csv(tmp_path / "out/communities.csv").pieces_audited.tolist() == [1, 1, 1]
    assert command("replay", tmp_path / "out/summary.json", town_csv).exit_code == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-k", 99], "at most 60"),
        (["-k", 5000], "1,000"),
        (["-k", "three"], "-k"),
        ([], "-k"),
        (["-k", 3, "--psi", -1], "above 0"),
        (["-k", 3, "--psi", "nan"], "above 0"),
        (["-k", 3, "--format", "kml"], "Choose among"),
        (["-k", 3, "--crs", "Mars"], "EPSG"),
        (["-k", 3, "--communities", "absent.geojson"], "a file that exists"),
        (["-k", 3, "--tally", "[/bold]\x1b[2J"], "[/bold]\\x1b[2J"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(command, town_csv, tmp_path, arguments, message):
    result = command("run", town_csv, "--out", tmp_path / "out", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["town.csv"]


def test_a_file_in_the_way_of_the_output_folder_is_left_alone(command, town_csv):
    before = town_csv.read_bytes()
    assert "is a file, not a folder" in command("run", town_csv, "-k", 3, "--out", town_csv).stderr
    assert town_csv.read_bytes() == before


def test_datasets_lists_the_names(command):
    assert {"nyc", "zip:tx", "zip:wy", "census:<state>-tracts"} <= set(command("datasets").stdout.split())


def test_help_imports_nothing_heavy():
    script = "import sys, fairdistrict.cli; print(sorted({'numpy', 'pandas', 'streamlit'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
