"""A record cannot switch off its own checks, and its seal covers what a reader relies on."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError, compare, draw, load, replay
from fairdistrict.study.seal import seal_sha256
from tests.samples import as_points, grid_town, loaded, town, upload
from tests.study.test_released_records import HOMES, RELEASED, TOWN

ZEROS = "0" * 64
SCHOOLS = RELEASED / "schools.csv"


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """A commitment of searched maps and its result, one of random maps, and one of zones along roads."""
    root = tmp_path_factory.mktemp("sealed")
    compare(TOWN, 3, method="slate", maps=4, seed_source="Dice").save(root / "committed", "csv")
    draw(root / "committed/summary.json", TOWN, seed="7").save(root / "drawn", "csv")
    labels = np.random.default_rng(0).choice([1, 2, 3], (3, 60), p=[0.7, 0.2, 0.1])
    random = pd.DataFrame({"id": load(TOWN).ids, **{f"plan{number}": each for number, each in enumerate(labels)}})
    compare(TOWN, slate=random, seed="7").save(root / "random", [])
    zones = compare(load(HOMES, population="students"), **ZONES, roads=RELEASED / "streets.geojson", seed="7")
    zones.save(root / "zones", [])
    return root


ZONES = {"sites": SCHOOLS, "slate": RELEASED / "zones/maps.csv.gz"}


def read(folder):
    return json.loads((folder / "summary.json").read_bytes())


@pytest.fixture
def edited(folders, tmp_path):
    """Copies a folder, and applies these changes to its record. Each names a key by its path."""

    def edit(name, changes=(), *, reseal=False, remove=()):
        record = read(shutil.copytree(folders / name, tmp_path, dirs_exist_ok=True))
        for path, value in dict(changes).items():
            *sections, key = path.split(".")
            section = record
            for each in sections:
                section = section[each]
            section[key] = value
        record = {key: value for key, value in record.items() if key not in remove}
        if reseal:
            record["seal_sha256"] = seal_sha256(record)
        (tmp_path / "summary.json").write_text(json.dumps(record))
        return tmp_path / "summary.json"

    return edit


def told(lines):
    return " ".join(lines)


def test_a_result_is_verified_against_the_seal_that_its_commitment_announced(folders, command):
    seal = read(folders / "committed")["seal_sha256"]
    pasted = "seal_sha256: " + " ".join(seal[start : start + 8] for start in range(0, 64, 8)).upper()
    result = command("replay", folders / "drawn/summary.json", TOWN, "--seed", "7", "--fingerprint", pasted)
    assert result.exit_code == 0 and result.stdout.startswith("Verified.")
    assert f"seal_sha256: {seal}" in result.stdout and "Checked: assignment.csv" in result.stdout
    result = command("replay", folders / "drawn/summary.json", TOWN, "--fingerprint", ZEROS)
    assert result.exit_code == 1 and result.stdout.startswith("Different.")
    assert command("replay", folders / "drawn/summary.json", TOWN, "--fingerprint", seal[:60]).exit_code == 2


def test_a_pasted_base_hash_is_accepted_with_what_it_leaves_out(folders):
    verdict = replay(folders / "drawn/summary.json", TOWN, fingerprint=read(folders / "drawn")["base_sha256"])
    assert verdict.status == "partly checked" and "limits on the maps" in told(verdict.missing)


def test_a_record_without_a_seal_says_so_and_is_different_from_any(folders, edited):
    older = RELEASED / "slate/summary.json"
    verdict = replay(older, TOWN)
    assert (verdict.status, verdict.seal_sha256) == ("partly checked", None) and "no seal" in told(verdict.missing)
    assert not replay(older, TOWN, fingerprint=seal_sha256(read(older.parent)))
    stripped = edited("drawn", remove=["seal_sha256"])
    assert not replay(stripped, TOWN, fingerprint=read(folders / "drawn")["seal_sha256"])
    assert "seal_sha256" not in draw(RELEASED / "commitment/summary.json", TOWN, seed="7").summary


def test_a_missing_file_leaves_it_partly_checked_with_the_remedy(edited, command):
    summary = edited("drawn")
    summary.with_name("maps.csv.gz").unlink()
    headline, missing, *_ = (result := command("replay", summary, TOWN)).stdout.splitlines()
    assert result.exit_code == 0 and headline.startswith("Partly checked.") and "same" not in headline
    assert "maps.csv.gz is not beside the record. Put it there" in missing


def test_only_the_seal_changes_with_a_limit_a_capacity_todays_plan_or_the_origin(folders):
    homes = load(HOMES, population="students")
    changes = [{}, {"max_fill": 1.1}, {"min_fill": 0.1}, {"max_detour": 0.2}, {"max_trip": 9}, {"capacity": 90}]
    changes += [{"current": "today"}, {"communities": "today"}]
    zones = []
    for change in changes:
        units = load(HOMES, population="students", **change) if "communities" in change else homes
        zones.append(compare(units, **ZONES, **({} if "communities" in change else change)).summary)
    maps = folders / "committed/maps.csv.gz"
    districts = [compare(TOWN, slate=maps, seed_source="Dice", max_spread=limit).summary for limit in (0.05, 0.06)]
    for records in (zones, [*districts, read(folders / "committed")]):
        assert len({record["base_sha256"] for record in records}) == 1
        assert len({record["seal_sha256"] for record in records}) == len(records)


@pytest.mark.parametrize(
    "change",
    [
        {"settings.max_spread": 0.5},
        {"settings.slate": "maps.csv.gz"},
        {"fingerprints.adjacency": ZEROS},
        {"fingerprints": {}},
        {"version": "0.2.0"},
    ],
)
def test_an_edited_commitment_is_different_and_is_not_drawn(edited, change):
    summary = edited("committed", change)
    assert "does not give its seal_sha256" in told(replay(summary, TOWN).differences)
    with pytest.raises(InputError, match="Nothing was drawn"):
        draw(summary, TOWN, seed="7")


COVERS = [
    {"reseal": True},
    {"remove": ["seal_sha256"]},
    {"remove": ["seal_sha256", "fingerprints"]},
]


@pytest.mark.parametrize("version", ["0.3.0", "0.2.0", "0.2.9"])
@pytest.mark.parametrize("cover", COVERS)
def test_random_maps_never_pass_for_searched_ones(edited, cover, version):
    forged = {"settings.slate": None, "settings.maps": 3, "fingerprints.adjacency": ZEROS, "version": version}
    summary = edited("random", forged, **cover)
    assert "The recorded limits do not hold" in told(replay(summary, TOWN).differences)
    with pytest.raises(InputError, match="Nothing was drawn"):
        draw(summary, TOWN, seed="8")


@pytest.mark.slow
@pytest.mark.parametrize("cover", [{}, *COVERS])
@pytest.mark.parametrize("version", [{"version": "0.2.0"}, {"version": "0.2.0", "committed_with": "0.2.0"}])
def test_a_false_figure_is_never_verified_and_a_false_spread_always_caught(edited, cover, version):
    false_spread = edited("drawn", version | {"slate.after_strikes.mean_population_spread": 0.001}, **cover)
    assert "mean_population_spread" in told(replay(false_spread, TOWN).differences)
    verdict = replay(edited("drawn", version | {"slate.after_strikes.mean_polsby_popper": 0.99}, **cover), TOWN)
    passes_for_older = "committed_with" in version and cover == {"remove": ["seal_sha256"]}
    assert verdict.status == ("partly checked" if passes_for_older else "different")
    assert "mean_polsby_popper" in told(verdict.missing + verdict.differences)


def test_a_figure_that_nothing_gives_is_not_verified(edited):
    verdict = replay(edited("drawn", {"slate.after_strikes.mean_moved": 0.01}), TOWN)
    assert verdict.status == "partly checked" and "mean_moved" in told(verdict.missing)


def test_fills_are_recounted_even_without_the_trips(edited):
    summary = edited("zones", {"settings.slate": None, "settings.max_fill": 0.5, "settings.roads": "x"}, reseal=True)
    summary.with_name("trips.csv.gz").unlink()
    verdict = replay(summary, HOMES)
    assert len(verdict.differences) == 1 and "50%" in verdict.differences[0]
    assert "trips.csv.gz is not beside" in told(verdict.missing)


def test_a_draw_with_other_borders_keeps_the_seal_and_its_result_is_verified(tmp_path):
    polygons = loaded(grid_town(4))
    compare(polygons, 2, method="slate", maps=3).save(tmp_path / "a", [])
    points = polygons.attributes.assign(lon=polygons.lon, lat=polygons.lat)
    draw(tmp_path / "a/summary.json", upload(as_points(points)), seed="7").save(tmp_path / "b", [])
    verdict = replay(tmp_path / "b/summary.json", polygons, fingerprint=read(tmp_path / "a")["seal_sha256"])
    assert verdict.status == "verified"


def test_assignment_csv_is_held_to_the_result_however_it_was_saved(edited, tmp_path):
    summary, file = edited("drawn"), tmp_path / "assignment.csv"
    table = pd.read_csv(file)  # As a spreadsheet would, this drops the ids' zeros.
    table[::-1].astype({"District": float}).to_csv(file, index=False, sep=";", encoding="utf-8-sig")
    assert replay(summary, TOWN).status == "verified"
    moved = table.assign(District=table.District.mask(table.index == 0, table.District % 3 + 1))
    for wrong in (moved, table[1:], table.assign(District=table.District + 1), table[["id"]]):
        wrong.to_csv(file, index=False)
        assert "assignment.csv" in told(replay(summary, TOWN).differences)
    shutil.copytree(RELEASED / "slate", tmp_path, dirs_exist_ok=True)
    moved.to_csv(file, index=False)
    verdict = replay(summary, TOWN)
    assert verdict.same and "assignment.csv" in told(verdict.warnings)


def test_changed_roads_are_noticed_though_the_trips_are_stored(edited, tmp_path):
    summary, homes = edited("zones"), shutil.copy(HOMES, tmp_path)
    streets = json.loads((RELEASED / "streets.geojson").read_bytes())
    (tmp_path / "streets.geojson").write_text(json.dumps(streets, indent=1))
    verdict = replay(summary, homes)
    assert verdict.status == "verified" and "streets.geojson has changed" in told(verdict.warnings)
    (tmp_path / "streets.geojson").write_text(json.dumps(streets | {"features": streets["features"][::2]}))
    assert "The trips of streets.geojson are not those" in told(replay(summary, homes).differences)
    with pytest.raises(InputError, match=r"The trips of streets\.geojson"):
        draw(summary, homes, seed="8")


@pytest.mark.parametrize("table", [town(), as_points(town()), grid_town(4).assign(children=range(5, 21))])
def test_loaded_units_are_read_again_with_the_recorded_columns(table):
    table = table.assign(serial="s" + table.id)
    for options in ({"population": "children"}, {"population": "children", "id": "serial"}):
        committed = compare(loaded(table, **options), 3, draws=2)
        result = draw(committed, loaded(table), seed="7")
        assert result.summary["seal_sha256"] == committed.summary["seal_sha256"]
        assert result.units.population.sum() == table.children.sum()


@pytest.mark.parametrize(
    ("change", "part"),
    [
        (lambda table: table.assign(id=table.id.replace("00003", "x")), "ids"),
        (lambda table: table.assign(lon=table.lon + 1e-5), "positions"),
        (lambda table: table.assign(population=np.roll(table.population, 1)), "populations"),
        (lambda table: table.assign(lat=table.lat + 1e-5, population=7), "positions and populations"),
    ],
)
def test_a_mismatch_says_what_differs(change, part):
    summary = compare(loaded(town()), 3).summary
    assert f"The input differs in its {part}:" in told(replay(summary, loaded(change(town()))).differences)


def test_ids_that_differ_only_in_an_apostrophe_are_committed_and_drawn(tmp_path):
    homes = pd.read_csv(HOMES)
    homes.loc[:5, "id"] = ["=1", "'=1", "''=1", "'-2", "-2", "'a"]
    homes.to_csv(source := tmp_path / "homes.csv", index=False)
    roads = RELEASED / "streets.geojson"
    compare(source, sites=SCHOOLS, roads=roads, method="slate", maps=2).save(tmp_path / "a", [])
    draw(tmp_path / "a/summary.json", source, seed="7").save(tmp_path / "b", "csv")
    assert replay(tmp_path / "b/summary.json", source).status == "verified"
