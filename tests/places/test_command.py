import json

import pandas as pd

from fairdistrict import replay
from tests.publishers import blocks


def test_a_citys_blocks_go_from_a_name_to_a_plan_by_block_that_replays(publishers, command, tmp_path):
    pupils = blocks()[["id"]].assign(pupils=range(1, 33))
    pupils.to_csv(table := tmp_path / "pupils.csv", index=False)
    place = ["census:md-blocks", "--within", "Baltimore city", "--join", table, "--population", "pupils"]
    formats = ["--format", "blocks", "--format", "xlsx"]
    result = command("run", *place, "-k", 2, "--seed", "7", "--out", tmp_path, *formats)
    assert result.exit_code == 0, result.stderr
    assert "16 rows of pupils.csv matched no unit" in result.stderr

    written = pd.read_csv(tmp_path / "blocks.csv", dtype=str)
    assert written.GEOID20.tolist() == sorted(blocks().query("x < 4").id)
    sheet = pd.read_excel(tmp_path / "tables.xlsx", "assignment", dtype=str, engine="calamine")
    assert sheet.to_numpy().tolist() == written.to_numpy().tolist()

    summary = tmp_path / "summary.json"
    assert json.loads(summary.read_text())["input"]["population"] == sum(range(1, 17))
    assert str(tmp_path) not in summary.read_text()
    assert command("replay", summary, "census:md-blocks").exit_code == 0


def test_congress_is_audited_on_precincts_whose_terms_are_shown(publishers, command, tmp_path):
    result = command(
        "audit", "precincts:md", "--plan", "congress:md", "--method", "carve", "--out", tmp_path, "--format", "csv"
    )
    assert result.exit_code == 0, result.stderr
    assert "CC BY-SA 4.0" in result.stderr
    assert pd.read_csv(tmp_path / "districts.csv").query("plan == 'audited'").population.tolist() == [920, 279]


def test_a_slate_stays_near_congress_and_its_record_finds_that_plan_again(publishers, command, tmp_path):
    slate = ["--method", "slate", "--maps", 2, "--max-spread", "50%", "--current", "congress:md"]
    result = command("run", "census:md-blocks", *slate, "--out", tmp_path, "--format", "csv")
    assert result.exit_code == 0, result.stderr
    units = pd.read_csv(tmp_path / "units.csv", dtype={"id": str, "current": str})
    assert units.groupby("current").population.sum().to_dict() == {"02": 1050, "07": 149}

    summary = tmp_path / "summary.json"
    assert json.loads(summary.read_text())["settings"]["current"] == "congress:md"
    verdict = replay(summary, "census:md-blocks")
    assert verdict and "the fingerprint of the current plan" in verdict.checked
    drawn = command("draw", summary, "census:md-blocks", "--pick", 2, "--out", tmp_path / "drawn", "--format", "csv")
    assert drawn.exit_code == 0, drawn.stderr
    assert pd.read_csv(tmp_path / "drawn/slate.csv").moved.equals(pd.read_csv(tmp_path / "slate.csv").moved)
