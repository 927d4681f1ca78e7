"""What a record commits to, and which of its claims a replay checks."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fairdistrict import FairDistrictWarning, InputError, audit, compare, draw, load, replay
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.methods import guaranteed
from fairdistrict.read.columns import PATTERNS
from fairdistrict.study.seal import base_sha256
from fairdistrict.wording import spread
from tests.samples import loaded, squares, town, upload

RECORDS = Path(__file__).with_name("records")
TOWN = RECORDS / "town.csv"


def stored(name):
    return json.loads((RECORDS / f"format-1-{name}.json").read_bytes())


def as_saved(study):
    return json.loads(json.dumps(study.summary))


def rehashed(summary):
    return summary | {"base_sha256": base_sha256(summary)}


def told(lines):
    return " ".join(lines)


def test_a_balanced_commitment_covers_who_borders_whom():
    polygons = loaded(squares(6, 6))
    points = loaded(pd.DataFrame({"id": polygons.ids, "lon": polygons.lon, "lat": polygons.lat, "population": 100}))
    assert polygons.sha256 == points.sha256
    one, other = (compare(units, 4, method="balanced", seed="x").summary for units in (polygons, points))
    assert one["base_sha256"] != other["base_sha256"]
    assert replay(one, polygons) and replay(other, points)
    assert "who borders whom" in told(replay(one, points).differences)


@pytest.mark.parametrize("name", ["carve", "shift"])
def test_the_guaranteed_methods_keep_their_released_hashes(name):
    released = stored(name)
    settings = {key: released["settings"][key] for key in ("k", "psi", "delta_km", "method", "solver", "seed")}
    summary = compare(TOWN, **settings).summary
    assert [summary[key] for key in ("base_sha256", "plan_sha256")] == [
        released["base_sha256"],
        released["plan_sha256"],
    ]


@pytest.mark.parametrize(
    ("key", "change", "difference"),
    [
        ("rms_radii_km", lambda radii: [0] * len(radii), "rms_radii_km"),
        ("plane", lambda plane: [plane[0] + 1, plane[1]], "plane"),
        ("centers", lambda centers: centers[::-1], "central units"),
        ("weights_km2", lambda weights: [weights[0] + 0.001, *weights[1:]], "chosen otherwise"),
    ],
)
def test_a_rigged_balanced_base_is_caught_even_with_a_fitting_hash(key, change, difference):
    summary = as_saved(compare(TOWN, 4, method="balanced", seed="x"))
    summary["base"][key] = change(summary["base"][key])
    assert difference in told(replay(rehashed(summary), TOWN).differences)


def test_centers_picked_by_hand_do_not_pass_for_the_solvers(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(guaranteed, "solve", lambda space, k, _: Clustering.around(space, np.arange(k)))
        summary = compare(TOWN, 4, seed="x").summary
    assert told(replay(summary, TOWN).differences).startswith("The record's centers are not those that the best solver")
    monkeypatch.setattr(guaranteed, "MOST_PLACES_SOLVED_AGAIN", 10)
    assert "the centers are those that the best solver finds" in told(replay(summary, TOWN).not_checked)


@pytest.mark.parametrize("factor", [1, 1.01, 0.5])
def test_the_lower_bound_is_proved_again(factor):
    study = compare(TOWN, 4)
    verdict = replay(study.summary | {"lower_bound_km": study.lower_bound() * factor}, TOWN)
    assert "lower_bound_km" in told(verdict.checked if factor == 1 else verdict.differences)


@pytest.mark.parametrize(
    "figure",
    [
        "population_spread",
        "communities_split",
        "mean_polsby_popper",
        "share_of_draws_no_more_compact",
        "unmatched_rows",
    ],
)
def test_an_edited_audit_figure_is_caught(figure):
    summary = as_saved(audit(TOWN, "neighborhood", method="shift", draws=10))
    assert replay(summary, TOWN).not_checked == ()
    summary["audited"][figure] += 0.25
    assert figure in told(replay(summary, TOWN).differences)


def test_the_audited_plan_is_found_beside_the_record_and_held_to_its_hash(tmp_path):
    plan = pd.DataFrame({"id": load(TOWN).ids}).assign(district=lambda table: table.index % 3)
    plan.to_csv(tmp_path / "plan.csv", index=False)
    audit(TOWN, tmp_path / "plan.csv", method="shift", draws=5).save(tmp_path, [])
    assert "the audited plan is the one on record" in replay(tmp_path / "summary.json", TOWN).checked
    plan.assign(district=plan.district.shift(fill_value=1)).to_csv(tmp_path / "plan.csv", index=False)
    assert "not the one that was audited" in told(replay(tmp_path / "summary.json", TOWN).differences)
    (tmp_path / "plan.csv").unlink()
    verdict = replay(tmp_path / "summary.json", TOWN)
    assert verdict.same and "plan.csv is neither a column nor beside" in told(verdict.not_checked)


@pytest.mark.parametrize(("name", "unshown"), [("balanced", "who borders whom"), ("audit", "the audited plan")])
def test_what_an_older_record_cannot_show_is_not_checked_and_no_failure(name, unshown, command):
    result = command("replay", RECORDS / f"format-1-{name}.json", TOWN)
    assert result.exit_code == 0
    assert f"Not checked: {unshown}" in result.stdout and "Checked: the draw gives plan_sha256" in result.stdout


@pytest.mark.parametrize("name", ["maryland", "maryland-balanced"])
def test_a_record_in_which_every_precinct_counted_one_still_replays(name, outside):
    assert stored(name)["input"]["population"] == 2042
    assert replay(stored(name), outside / "maryland/Geojson_MD.v06.zip").differences == ()


@pytest.mark.parametrize("columns_on_record", [True, False])
@pytest.mark.parametrize("role", ["id", "lon"])
def test_a_record_replays_though_other_columns_would_now_be_detected(role, columns_on_record, monkeypatch):
    table = town().assign(serial=lambda table: "s" + table.id, x=lambda table: table.lon + 0.01)
    summary = as_saved(compare(loaded(table), 3))
    if not columns_on_record:
        del summary["input"]["columns"]
    monkeypatch.setitem(PATTERNS, role, [{"id": "serial", "lon": "x"}[role], *PATTERNS[role]])
    assert loaded(table).sha256 != summary["input"]["sha256"]
    assert replay(summary, upload(table)).same


def test_a_record_made_with_a_join_replays_while_that_file_lies_beside_it(tmp_path):
    town().drop(columns="population").to_csv(tmp_path / "places.csv", index=False)
    town()[["id", "population"]].to_csv(tmp_path / "people.csv", index=False)
    compare(load(tmp_path / "places.csv", join=tmp_path / "people.csv"), 3).save(tmp_path / "out", [])
    assert replay(tmp_path / "out/summary.json", tmp_path / "places.csv").same
    (tmp_path / "people.csv").unlink()
    with pytest.raises(InputError, match=r"--join people\.csv"):
        replay(tmp_path / "out/summary.json", tmp_path / "places.csv")


@pytest.mark.parametrize("method", ["carve", "shift", "balanced"])
def test_a_draw_starts_from_the_committed_base_and_gives_what_a_run_would(method, command, tmp_path, monkeypatch):
    shared = ["-k", 4, "--method", method, "--seed-source", "Friday’s <b>numbers</b>", "--draws", 5, "--format", "csv"]
    assert "This is a commitment" in command("run", TOWN, *shared, "--out", tmp_path / "a").stdout
    command("run", TOWN, *shared, "--seed", "04 11", "--out", tmp_path / "b")
    with monkeypatch.context() as patch:
        patch.setattr(guaranteed, "solve", None)
        patch.setattr("fairdistrict.methods.balanced.classic_diagram", None)
        result = command(
            "draw", tmp_path / "a/summary.json", TOWN, "--seed", "04 11", "--format", "csv", "--out", tmp_path / "c"
        )
    assert "Friday’s <b>numbers</b>" in result.stdout and "This is a result" in result.stdout
    committed, run, drawn = (json.loads((tmp_path / name / "summary.json").read_bytes()) for name in "abc")
    assert [each["stage"] for each in (committed, run, drawn)] == ["commitment", "result", "result"]
    assert committed["base_sha256"] == drawn["base_sha256"]
    assert {key: value for key, value in drawn.items() if key != "committed_with"} == run
    assert (tmp_path / "b/units.csv").read_bytes() == (tmp_path / "c/units.csv").read_bytes()
    assert replay(tmp_path / "c/summary.json", TOWN).not_checked == ()


@pytest.mark.parametrize("name", ["carve", "sites", "balanced"])
def test_a_released_record_can_be_drawn_from(name):
    with pytest.warns(FairDistrictWarning, match="names no --seed-source"):
        result = draw(stored(name), TOWN, seed=stored(name)["settings"]["seed"]).summary
    assert (result["base_sha256"], result["plan_sha256"]) == (stored(name)["base_sha256"], stored(name)["plan_sha256"])
    assert replay(result, TOWN).same


def test_the_seeds_source_is_part_of_the_commitment():
    summary = as_saved(compare(TOWN, 4, seed_source="Friday"))
    assert summary["base_sha256"] not in {
        compare(TOWN, 4, seed_source=other).summary["base_sha256"] for other in (None, "Monday")
    }
    summary["settings"]["seed_source"] = "Monday"
    assert "seed_source" in told(replay(summary, TOWN).differences)


def test_a_result_cannot_be_passed_off_as_a_commitment():
    assert "stage" in told(replay(compare(TOWN, 4, seed="x").summary | {"stage": "commitment"}, TOWN).differences)


@pytest.mark.parametrize(
    ("change", "drawing", "message"),
    [
        ({}, {}, "either the public seed"),
        ({}, {"seed": "x", "pick": 1}, "either the public seed"),
        ({}, {"pick": 1}, "--pick means nothing for the carve method"),
        ({"base_sha256": "0" * 64}, {"seed": "x"}, "Nothing was drawn"),
    ],
)
def test_a_draw_that_cannot_be_trusted_is_refused(change, drawing, message):
    with pytest.raises(InputError, match=message):
        draw(compare(TOWN, 4).summary | change, TOWN, **drawing)


def test_an_audits_files_are_announced_after_a_run_with_the_very_same_draw(tmp_path):
    audit(TOWN, "neighborhood", method="carve", psi=1, draws=5).save(tmp_path, "geojson")
    for _ in range(2):
        with pytest.warns(FairDistrictWarning, match=r"earlier run.*: audited\.geojson\.$"):
            compare(TOWN, 3, psi=1, draws=5).save(tmp_path, "geojson")


def test_a_plan_is_not_confused_with_the_result_of_the_same_name(tmp_path):
    homes, record = town(), tmp_path / "out/summary.json"
    homes.to_csv(tmp_path / "town.csv", index=False)
    homes[["id"]].assign(District=homes.index % 2 + 1).to_csv(tmp_path / "assignment.csv", index=False)
    audit(tmp_path / "town.csv", tmp_path / "assignment.csv", method="shift", draws=5).save(record.parent, "csv")
    verdict = replay(record, tmp_path / "town.csv")
    assert verdict and "the audited plan is the one on record" in verdict.checked
    (tmp_path / "assignment.csv").unlink()
    verdict = replay(record, tmp_path / "town.csv")
    assert verdict and "the audited plan: assignment.csv" in told(verdict.not_checked)


def test_a_blank_seed_draws_nothing():
    with pytest.raises(InputError, match="seed is blank"):
        draw(stored("carve"), TOWN, seed=" ")


def test_a_commitment_of_bare_points_shows_no_seed_and_says_that_units_are_counted(command, tmp_path):
    points, out = tmp_path / "points.csv", tmp_path / "out"
    town()[["id", "lon", "lat"]].to_csv(points, index=False)
    assert "every unit counts 1" in command("run", points, "-k", 2, "--format", "csv", "--out", out).stdout
    assert "seed: none yet" in command("replay", out / "summary.json", points).stdout


def test_a_spread_just_over_ten_percent_is_not_rounded_to_ten():
    assert [spread(share) for share in (0.0999, 0.104, 0.106)] == ["9.99%", "10.40%", "11%"]
