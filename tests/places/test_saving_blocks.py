import json

import pandas as pd
import pytest

from fairdistrict import InputError, compare
from tests.publishers import blocks
from tests.samples import loaded, town


@pytest.mark.parametrize("from_file", [False, True])
def test_the_command_writes_each_block_with_its_tracts_district(publishers, command, tmp_path, from_file):
    blocks()[["id"]].to_csv(tmp_path / "list.csv", index=False)
    flags = ["--blocks", tmp_path / "list.csv"] if from_file else ["--format", "blocks"]
    assert command("run", "census:md-tracts", "-k", 2, "--format", "csv", *flags, "--out", tmp_path).exit_code == 0
    written, tracts = (pd.read_csv(tmp_path / f"{name}.csv", dtype=str) for name in ("blocks", "assignment"))
    assert written.GEOID20.tolist() == sorted(blocks().id)
    assert written.District.tolist() == written.GEOID20.str[:11].map(dict(tracts.to_numpy())).tolist()
    settings = json.loads((tmp_path / "summary.json").read_bytes())["settings"]
    assert (settings["format"], settings["blocks"]) == (["csv", "blocks"], "list.csv" if from_file else None)


def test_a_study_has_blocks_only_with_census_ids(publishers):
    assert len(compare("census:md-tracts", 2).blocks) == len(blocks())
    assert compare(loaded(town()), 2).blocks is None


def test_blocks_are_refused_before_any_search(command, town_csv, tmp_path):
    result = command("run", town_csv, "-k", 2, "--method", "slate", "--format", "blocks", "--out", tmp_path / "o")
    assert result.exit_code == 2 and "needs units with 2020 Census ids" in result.stderr
    assert "maps" not in result.stderr.lower()


def test_blocks_and_zones_only_exclude_each_other(publishers, tmp_path):
    with pytest.raises(InputError, match="a row for every block"):
        compare("census:md-tracts", 2).save(tmp_path, "blocks", zones_only=True)


def test_the_workbook_holds_the_tables_of_the_csv_files(tmp_path):
    compare(loaded(town()), 3).save(tmp_path, ["csv", "xlsx"])
    sheets = pd.read_excel(tmp_path / "tables.xlsx", sheet_name=None, dtype={"id": str}, engine="openpyxl")
    assert set(sheets) == {path.stem for path in tmp_path.glob("*.csv")}
    pd.testing.assert_frame_equal(sheets["units"], pd.read_csv(tmp_path / "units.csv", dtype={"id": str}), atol=1e-8)
