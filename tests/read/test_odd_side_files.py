"""Odd input that must be read rightly or refused plainly, and never dropped without a word."""

import pandas as pd
import pytest

from fairdistrict import InputError, compare, load
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from tests.samples import loaded, town, upload

GROUPS = "GEOID,lon,lat\n440070001001,-71.4,41.8\n440070001002,-71.41,41.8\n"


def test_every_page_of_records_is_read():
    pages = '[{"id":"a","lon":10,"lat":50}]\n[{"id":"b","lon":11,"lat":50}]\n'
    assert load(upload(pages, "pages.json")).ids.tolist() == ["a", "b"]


@pytest.mark.parametrize("name", ["x" * 300, "~no-such-home"], ids=["long", "tilde"])
def test_a_name_that_cannot_be_a_path_is_refused_as_no_column(name):
    with pytest.raises(InputError, match="has no column"):
        read_plan(loaded(town(4)), SideFile("plan", name))


def test_a_join_takes_whole_ids_that_are_written_with_an_exponent():
    people = upload("GEOID,population\n4.40070001001E+11,5\n4.40070001002E+11,6\n")
    assert loaded(GROUPS, join=people).population.tolist() == [5, 6]


def test_one_very_wide_row_counts_against_the_limit(monkeypatch):
    monkeypatch.setattr("fairdistrict.read.table.MAX_BYTES", 100_000)
    with pytest.raises(InputError, match="over the limit"):
        loaded(town(60).to_csv(index=False) + "x,1,1,1,a,1" + "," * 500 + "9\n")


def test_a_unit_whose_blocks_are_mostly_unassigned_is_named():
    blocks = [f"44007000100{group}00{block}" for group in (1, 2) for block in range(3)]
    plan = upload(pd.DataFrame({"GEOID20": blocks, "District": ["1", "ZZ", "ZZ", "2", "2", "2"]}))
    warnings = " ".join(read_plan(loaded(GROUPS), SideFile("plan", plan)).warnings)
    assert "leaves much of 1 unit without a district: 440070001001" in warnings


@pytest.mark.parametrize("option", ["communities", "join", "within"])
def test_a_frame_in_place_of_a_file_is_refused_while_loading(option):
    with pytest.raises(InputError, match="Save it as a file"):
        loaded(town(), **{option: town()})


@pytest.mark.parametrize("option", ["sites", "current"])
@pytest.mark.parametrize("value", [town(), {"a": 1}], ids=["frame", "dict"])
def test_a_value_in_place_of_a_file_is_refused_with_a_remedy(option, value):
    with pytest.raises(InputError, match=f"not a value of type {type(value).__name__}. Save it as a file"):
        compare(loaded(town()), method="slate", **{option: value})
