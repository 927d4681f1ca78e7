"""--zones-only, judged by someone who has the published folder and wants the homes."""

import io
import itertools
import json
import re
import sqlite3
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pypdf import PdfReader
from scipy.spatial import KDTree

from fairdistrict import FairDistrictWarning, InputError, audit, compare, draw, load, replay
from fairdistrict.geo.blurring import LEAST_HOMES, BlurredZones, Squares
from fairdistrict.geo.plans import Plan
from fairdistrict.options.saving import FORMATS
from fairdistrict.study.publishable import Publishable
from fairdistrict.study.school_example import example_units
from tests.samples import km, loaded, upload
from tests.school_samples import private_homes, private_schools

MERCATOR_TILE_METERS = 2 * np.pi * 6378137 / 2**17


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The inputs, with faults that make warnings quote homes."""
    folder = tmp_path_factory.mktemp("district")
    homes, schools = private_homes(), private_schools()
    homes.loc[7, "students"], homes.loc[9, "today"] = None, None
    schools.loc[2, "lon"] += 0.03  # Outside the area, so that it is pinned to a home, by name.
    homes.to_csv(folder / "homes.csv", index=False)
    schools.to_csv(folder / "schools.csv", index=False)
    trips = {row.name: 1.3 * km(homes.lon, homes.lat, row.lon, row.lat) for row in schools.itertuples()}
    pd.DataFrame({"id": homes.id, **trips}).to_csv(folder / "walks.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def units(folder):
    return load(folder / "homes.csv", population="students", blank_population="zero")


@pytest.fixture(scope="module")
def slate(folder, units):
    files = {"sites": folder / "schools.csv", "distances": folder / "walks.csv"}
    return compare(units, **files, method="slate", maps=6, current="today", strike=[2], seed_source="Dice")


@pytest.fixture(scope="module")
def studies(folder, units, slate):
    return {
        "slate": slate,
        "slate without sites": compare(units, 3, method="slate", maps=4, seed="7"),
        "carve": compare(units, sites=folder / "schools.csv", draws=5),
        "audit": audit(units, "today", sites=folder / "schools.csv", method="shift", draws=5),
    }


def texts(path):
    """All that a file holds, as text."""
    content = path.read_bytes()
    if path.suffix == ".gpkg":
        yield "\n".join(sqlite3.connect(path).iterdump())
    if zipfile.is_zipfile(path):
        archive = zipfile.ZipFile(io.BytesIO(content))
        yield from (archive.read(name).decode("latin-1") for name in archive.namelist())
    yield content.decode("latin-1")


def giveaways(out, study):
    """The files that hold a home's id or coordinate, or to five digits the distance of a zone's farthest home."""
    homes = private_homes()
    secrets = {f"{abs(degrees):.7f}".rstrip("0") for degrees in [*homes.lon, *homes.lat]}
    farthest = [*study.districts.radius_km, *([] if study.sites is None else study.sites.longest_trip)]
    digits = [f"{length:.9f}"[:7] for length in farthest if length > 0]
    distances = re.compile(rf"(?<![\d.])({'|'.join(map(re.escape, digits))})")
    found = set()
    for path in out.iterdir():
        text = "\n".join(texts(path))
        # The base of carve and shift is hashed, and so keeps its radii and δ, with a warning.
        text = re.sub(r'"radii_km": \[[^\]]*\]|"delta_km": [\d.]+', "", text)
        has_coordinate = len(secrets & set(re.findall(r"\d+\.\d+", text))) > 5  # A corner may share one by chance.
        if "pupil" in text or has_coordinate or (path.suffix != ".pdf" and distances.search(text)):
            found.add(path.name)
    return found


@pytest.mark.parametrize("name", ["slate", "slate without sites", "carve", "audit"])
def test_no_file_gives_a_home_away_and_the_record_still_replays(studies, folder, tmp_path, name):
    study = studies[name]
    formats = FORMATS if name == "slate" else ["csv", "geojson", "html"]
    study.save(tmp_path / "public", formats, zones_only=True)
    assert giveaways(tmp_path / "public", study) == set()
    summary = json.loads((tmp_path / "public/summary.json").read_bytes())
    assert all(summary[key] == study.summary[key] for key in ("base_sha256", "seal_sha256"))
    verdict = replay(tmp_path / "public/summary.json", folder / "homes.csv")
    assert verdict.same, verdict.differences
    assert ("slate" in name) == any(claim.startswith("the maps") for claim in verdict.not_checked)
    assert ("slate" not in name) == ("farthest home" in " ".join(summary["warnings"]))


def test_the_search_for_giveaways_finds_those_of_a_full_folder(slate, tmp_path):
    slate.save(tmp_path, ["csv", "geojson", "xlsx"])
    assert giveaways(tmp_path, slate) >= {"summary.json", "units.csv", "sites.csv", "fair.geojson", "tables.xlsx"}


def test_the_totals_are_exact_and_the_longest_trips_stay_bounds(slate, tmp_path):
    written = slate.save(tmp_path, "csv", zones_only=True)
    assert {path.stem for path in written} == {"districts", "scores", "slate", "sites", "summary"}
    sites = pd.read_csv(tmp_path / "sites.csv")
    assert sites.population_fair.tolist() == slate.units.groupby("fair").population.sum().tolist()
    assert (sites.longest_trip - slate.sites.longest_trip).between(0, 0.1).all()
    assert pd.read_csv(tmp_path / "slate.csv").plan_sha256.tolist() == slate.summary["base"]["maps"]


@pytest.mark.parametrize("name", ["slate", "slate without sites"])
def test_an_auditor_replays_the_public_record_beside_the_private_maps(studies, folder, tmp_path, name):
    studies[name].save(tmp_path, [])
    studies[name].save(tmp_path, [], zones_only=True)
    verdict = replay(tmp_path / "summary.json", folder / "homes.csv")
    assert verdict.same, verdict.differences
    assert "every cell of maps.csv.gz" in verdict.checked


@pytest.mark.slow
def test_the_command_draws_in_private_and_warns_of_whatever_else_is_in_the_folder(command, slate, folder, tmp_path):
    slate.save(tmp_path / "full", "csv")
    arguments = ["draw", tmp_path / "full/summary.json", folder / "homes.csv", "--seed", "9", "--zones-only"]
    for file_format in ("csv", "geojson"):
        result = command(*arguments, "--format", file_format, "--out", tmp_path / "public")
        assert result.exit_code == 0 and "DO NOT PUBLISH" not in result.stderr
    assert giveaways(tmp_path / "public", draw(slate, folder / "homes.csv", seed="9")) == set()
    (tmp_path / "full/notes.txt").write_text("pupil-0001 moved")
    with pytest.warns(FairDistrictWarning, match=r"DO NOT PUBLISH.*maps\.csv\.gz, notes\.txt.*trips\.csv\.gz, units"):
        slate.save(tmp_path / "full", "csv", zones_only=True)


BOARD_RULES = [
    {"kind": "walk_zone", "within": 0.3},
    {"kind": "fill", "population": "later", "max": 1.2},
    {"kind": "balance", "share": "poor/students", "max": 0.9},
    {"kind": "keep_whole", "by": "feeder", "min_piece": 0.01},
    {"kind": "apart", "units": ["pupil-0000", "pupil-0001"]},
    {"kind": "compact", "mean": 0.01},
    {"kind": "move", "max": 0.9},
    {"kind": "no_worse"},  # Its limits are today's trips and shapes, which change with every home.
]


def published(homes, maps, rules, out, with_packet):
    """Every public file of an audit against these maps, less the hashes."""
    options = {"sites": upload(private_schools()), "slate": maps, "strike": [2], "pick": 1}
    options |= {"rules": {"rule": rules}, "today": "today"} if rules else {}
    study = audit(loaded(homes, population="students"), "today", **options)
    written = study.save(out, ["csv", "geojson", "html"], zones_only=True)
    files = {path.name: re.sub("[0-9a-f]{64}", "", path.read_text("utf-8")) for path in written}
    if with_packet:
        study.save(out, "pdf", zones_only=True)
        pages = PdfReader(out / "map.pdf").pages
        # The overview's pages of text hold hashes, and the others hold the maps.
        files["map.pdf"] = [
            re.sub("[0-9a-f]{64}", "", text)
            if "sha256" in (text := page.extract_text())
            else page.get_contents().get_data()
            for page in pages
        ]
    return study, files


@pytest.fixture(scope="module")
def three_maps():
    """Each gives another school a head start. A search's maps might come to sit on a rounding threshold."""
    homes, schools = private_homes(300), private_schools()
    trips = np.column_stack([km(homes.lon, homes.lat, row.lon, row.lat) for row in schools.itertuples()])
    zones = {
        str(n): schools.name.to_numpy()[(trips - 0.3 * start).argmin(axis=1)] for n, start in enumerate(np.eye(3), 1)
    }
    return pd.DataFrame({"id": homes.id, **zones})


@pytest.mark.parametrize("rules", [[], BOARD_RULES], ids=["no rules", "rules"])
def test_moving_one_home_a_few_meters_changes_nothing_public(three_maps, rules, tmp_path):
    homes = private_homes(300)
    if rules:
        homes = homes.assign(later=homes.students + homes.index % 2, poor=homes.index % 2, feeder=homes.lat > 32.42)
    study, before = published(homes, three_maps, rules, tmp_path / "before", with_packet=bool(rules))
    assert "The strikes take" in before["report.html"]
    assert ("at most 0.3 km goes to their nearest" in before["report.html"]) == bool(rules)
    assert len(json.loads(before["summary.json"]).get("rules", [])) == len(rules)
    farthest = study.units.trip_classic.idxmax()  # It sets the radii, and the size of the balls round every home.
    walker = study.units.trip_classic.idxmin()
    for row in (farthest, walker, 0):
        moved = homes.copy()
        moved.loc[row, ["lon", "lat"]] += 2e-5
        other, after = published(
            moved, three_maps, rules, tmp_path / str(row), with_packet=bool(rules) and row == farthest
        )
        assert other.summary["base"] == study.summary["base"] and other.summary["fair"] != study.summary["fair"]
        assert [name for name in after if before[name] != after[name]] == []


def test_what_is_not_listed_is_not_published_and_the_rest_is_rounded_the_safe_way(slate):
    full = slate.summary
    publishable = Publishable(slate._comparison)
    extended = full | {"new": "pupil", "fair": full["fair"] | {"new": 1.5}, "settings": full["settings"] | {"new": 1}}
    public = publishable.record(extended, [])
    assert "new" not in json.dumps(public) and list(publishable.table(slate.scores.assign(new=1))) == list(slate.scores)
    assert set(public["fair"]) == {"districts", "population_spread", "mean_trip"}
    assert public["fair"]["mean_trip"] == round(full["fair"]["mean_trip"], 2)
    assert public["least_mean_trip"] == np.floor(full["least_mean_trip"] * 100) / 100
    before, after = (record["slate"]["after_strikes"] for record in (full, public))
    assert after["mean_mean_trip"] == round(before["mean_mean_trip"], 2)
    assert 0 <= after["worst_close_pair"] - before["worst_close_pair"] < 0.05


@pytest.mark.slow
def test_a_public_figure_is_replayed_at_its_published_precision(slate, folder, tmp_path):
    slate.save(tmp_path, [])
    slate.save(tmp_path, [], zones_only=True)
    path = tmp_path / "summary.json"
    assert replay(path, folder / "homes.csv").status == "verified"
    record = json.loads(path.read_bytes())
    record["fair"]["mean_trip"] += 0.01
    path.write_text(json.dumps(record))
    assert "mean_trip" in replay(path, folder / "homes.csv").differences[0]


@pytest.mark.slow
def test_the_command_says_which_folders_are_not_to_be_published(command, tmp_path):
    private_homes(100).to_csv(homes := tmp_path / "homes.csv", index=False)
    private_schools().to_csv(schools := tmp_path / "schools.csv", index=False)
    run = ["run", homes, "--sites", schools, "--draws", 2, "--format", "csv"]
    again = ["draw", tmp_path / "0/summary.json", homes, "--seed", 7, "--format", "csv"]
    for number, arguments in enumerate((run, again)):
        assert "is private" in command(*arguments, "--out", tmp_path / str(number)).stderr
        result = command(*arguments, "--zones-only", "--out", tmp_path / f"public{number}")
        assert "NOT SAFE TO PUBLISH" in result.output.splitlines()[0] and "is private" not in result.output


def test_compare_passes_it_on_to_save_which_can_overrule_it(folder, units, tmp_path):
    study = compare(units, sites=folder / "schools.csv", draws=2, zones_only=True)
    assert "units.csv" not in {path.name for path in study.save(tmp_path / "a", "csv")}
    assert "units.csv" in {path.name for path in study.save(tmp_path / "b", "csv", zones_only=False)}


@pytest.mark.parametrize("method", ["carve", "balanced"])
def test_a_base_that_is_made_of_homes_is_refused(command, folder, tmp_path, method):
    result = command("run", folder / "homes.csv", "-k", 3, "--method", method, "--zones-only", "--out", tmp_path / "o")
    assert result.exit_code == 2 and "--sites, or use --method slate" in result.stderr
    assert not (tmp_path / "o").exists()


def test_too_few_homes_to_hide_among_are_refused():
    with pytest.raises(InputError, match="too few"):
        compare(loaded(private_homes(4)), sites=upload(private_schools()), zones_only=True)


def test_a_school_with_one_home_gets_only_its_head_count(tmp_path):
    homes, schools = private_homes(), private_schools()
    homes.loc[0, ["lon", "lat"]], schools.loc[3] = (-86.3, 32.5), ("Far", -86.301, 32.5, 10)
    compare(loaded(homes), sites=upload(schools), psi=0.01, draws=2).save(tmp_path, "csv", zones_only=True)
    far = pd.read_csv(tmp_path / "sites.csv").set_index("name").loc["Far"]
    assert far.population_fair > 0 and far[["mean_trip", "longest_trip"]].isna().all()
    assert pd.read_csv(tmp_path / "districts.csv").query("name == 'Far'").radius_km.isna().all()


def zones_of(homes, labels):
    units = loaded(homes)
    return BlurredZones(units).shapes(Plan(units, labels, [1, 2, 3]))


def test_homes_can_move_within_their_squares_and_a_lone_one_anywhere_without_moving_a_corner():
    """So nothing that is worked out from the corners can tell these towns apart."""
    homes = private_homes()
    homes.loc[0, ["lon", "lat"]] = -86.2, 32.7
    labels = pd.factorize(homes.today)[0]
    meters = gpd.points_from_xy(homes.lon, homes.lat, crs=4326).to_crs(3857)
    squares = np.floor(shapely.get_coordinates(meters) / MERCATOR_TILE_METERS)
    shaken = (squares + np.random.default_rng(0).uniform(0.01, 0.99, squares.shape)) * MERCATOR_TILE_METERS
    moved = homes.copy()
    moved[["lon", "lat"]] = shapely.get_coordinates(gpd.points_from_xy(*shaken.T, crs=3857).to_crs(4326))
    moved.loc[0, ["lon", "lat"]] = -86.7, 32.1
    assert np.median(km(homes.lon, homes.lat, moved.lon, moved.lat)) > 0.1
    assert [zone.wkb for zone in zones_of(homes, labels)] == [zone.wkb for zone in zones_of(moved, labels)]


def test_zones_that_end_at_an_exact_shore_are_not_flooded_by_the_rough_one():
    assert BlurredZones(example_units()).stand_ins.water.shape.is_empty


def test_every_square_hides_several_homes_and_a_building_counts_once():
    homes = private_homes()
    building = pd.concat([homes.head(1).assign(id=f"flat{n}", lon=-86.3, lat=32.6) for n in range(20)])
    degrees = loaded(pd.concat([homes, building])).places.degrees
    squares = Squares.round_homes(degrees)
    boxes = shapely.box(*squares.at(0, 1).T, *squares.at(1, 0).T)
    inside = shapely.contains_xy(boxes[:, None], *degrees.T)
    assert inside.sum(axis=1).min() >= LEAST_HOMES and inside.sum(axis=0).max() == 1
    assert not shapely.contains_xy(boxes, -86.3, 32.6).any()


def test_corners_betray_the_homes_in_a_full_file_and_not_in_a_blurred_one(slate, units, tmp_path):
    """A Voronoi corner is equally far from its three nearest homes, which picks them out of any list of addresses."""
    shares = []
    for zones_only in (False, True):
        slate.save(tmp_path / str(zones_only), "geojson", zones_only=zones_only)
        zones = gpd.read_file(tmp_path / str(zones_only) / "fair.geojson").geometry
        borders = [one.boundary & other.boundary for one, other in itertools.combinations(zones, 2)]
        corners = units.plane.project(np.unique(shapely.get_coordinates(borders), axis=0))
        nearest = KDTree(units.points[units.inhabited]).query(corners, 3)[0]
        shares.append(np.mean(np.ptp(nearest, axis=1) < 0.0001))
    assert shares[0] > 0.5 and shares[1] == 0

    table = slate.units
    inside = shapely.contains_xy(zones.to_numpy()[table.fair - 1], table.lon, table.lat)
    share = np.average(inside, weights=table.population)
    assert share > 0.85 and f"Of the people, {share:.0%} live" in (tmp_path / "True/summary.json").read_text("utf-8")
