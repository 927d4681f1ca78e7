"""The files in records/ were stored with format 1. Every later release must replay them: never regenerate them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError, compare, load, replay
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.methods import guaranteed
from fairdistrict.study.seal import base_sha256
from tests.samples import as_points, loaded, upload

RECORDS = Path(__file__).with_name("records")
INPUT = RECORDS / "town.csv"


def record(name="carve"):
    return json.loads((RECORDS / f"format-1-{name}.json").read_bytes())


@pytest.mark.parametrize("name", ["carve", "shift", "sites"])
def test_a_stored_record_replays_whatever_becomes_of_the_solvers(name, command, monkeypatch):
    monkeypatch.setattr(guaranteed, "RELEASES_WITH_THESE_SOLVERS", set())
    monkeypatch.setattr(guaranteed, "solve", lambda space, k, _: Clustering.around(space, np.arange(k)))
    result = command("replay", RECORDS / f"format-1-{name}.json", INPUT)
    assert result.exit_code == 0
    assert "The plan is the same" in result.stdout
    assert record(name)["base_sha256"] in result.stdout


def test_a_record_that_another_json_tool_rewrote_replays(tmp_path):
    rewritten = json.loads((RECORDS / "format-1-shift.json").read_bytes(), parse_int=float)
    (path := tmp_path / "summary.json").write_text(json.dumps(rewritten, sort_keys=True), encoding="utf-16")
    assert replay(path, INPUT).same


def test_the_same_units_in_another_format_and_order_replay():
    assert replay(record(), upload(as_points(pd.read_csv(INPUT, dtype={"id": str}))[::-1])).same


def test_a_record_made_with_column_options_replays_without_them():
    file = upload(pd.read_csv(INPUT, dtype=str).rename(columns={"lon": "east", "lat": "north"}))
    assert replay(compare(load(file, lon="east", lat="north", population="children"), 3).summary, file).same


def rigged(summary):
    summary["base"]["radii_km"][0] += 1
    summary["base_sha256"] = base_sha256(summary)


@pytest.mark.parametrize(
    ("tamper", "difference"),
    [
        (lambda summary: summary["settings"].update(seed="another"), "draws another plan"),
        (lambda summary: summary["settings"].update(psi=2), "do not give its base_sha256"),
        (lambda summary: summary["base"]["centers"].reverse(), "do not give its base_sha256"),
        (lambda summary: summary["centers"].reverse(), "centers are not those of its base"),
        (lambda summary: summary["fair"].update(radius_km=1), "fair plan's radius_km"),
        (lambda summary: summary["input"].update(population=1), "The input differs"),
        (rigged, "radii or δ do not follow"),
    ],
)
def test_a_tampered_record_says_what_differs_and_exits_with_1(tamper, difference, command, tmp_path):
    tamper(summary := record())
    (path := tmp_path / "summary.json").write_text(json.dumps(summary))
    result = command("replay", path, INPUT)
    assert result.exit_code == 1
    assert difference in result.stdout


def test_one_more_person_in_the_input_is_noticed():
    table = pd.read_csv(INPUT, dtype={"id": str})
    table.loc[3, "population"] += 1
    assert "The input differs" in replay(record(), upload(table)).differences[0]


def test_the_base_hash_covers_what_decides_the_plan_but_not_the_seed():
    def committed(units=INPUT, k=4, **settings):
        return compare(units, k, **settings).summary["base_sha256"]

    fewer = loaded(pd.read_csv(INPUT, dtype=str)[1:])
    others = [committed(k=5), committed(psi=0.3), committed(method="shift"), committed(solver="scr"), committed(fewer)]
    assert len({committed(), *others}) == 6
    assert committed(seed="announced later") == committed()


def test_a_balanced_draw_replays_and_names_another_version():
    summary = json.loads(json.dumps(compare(INPUT, 4, method="balanced", seed="x").summary))
    assert replay(summary, INPUT).same
    assert "made by FairDistrict 0.0.1" in replay(summary | {"version": "0.0.1"}, INPUT).warnings[0]


@pytest.mark.parametrize("content", ["", "[]", "{}", '{"format": 1}', '{"format": 2}'])
def test_what_is_no_record_is_refused(content, tmp_path):
    (path := tmp_path / "summary.json").write_text(content)
    with pytest.raises(InputError, match=r"summary\.json of a run|Upgrade"):
        replay(path, INPUT)
