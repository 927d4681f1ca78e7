import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from fairdistrict import InputError
from fairdistrict.export import workbook
from tests.samples import HOSTILE_NAMES


def sheets(content):
    """As another library reads them."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_text_stays_text_and_numbers_stay_numbers():
    names = [*HOSTILE_NAMES, "007", "#N/A", "Peñasco", "東京", "bell\x07", "_x0041_", "1E5", " spaced "]
    content = workbook.to_workbook(
        {
            "units": pd.DataFrame({"=id": names, "people": range(len(names))}),
            "scores": pd.DataFrame({"plan": [1, 2, 3], "gap": [0.25, np.nan, np.inf], "seats": pd.array([4, None, 5])}),
        }
    )
    assert sheets(content) == {
        "units": [["=id", "people"], *([name, row] for row, name in enumerate(names))],
        "scores": [["plan", "gap", "seats"], [1, 0.25, 4], [2, "", ""], [3, "inf", 5]],
    }
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_a_table_too_large_for_a_sheet_goes_on_in_others(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    monkeypatch.setattr(workbook, "MOST_COLUMNS", 2)
    table = pd.DataFrame({"id": ["a", "b", "c"], "1": [1, 2, 3], "2": [4, 5, 6]})
    assert sheets(workbook.to_workbook({"maps": table, "none": table[["id"]][:0]})) == {
        "maps": [["id", "1"], ["a", 1], ["b", 2]],
        "maps (2)": [["id", "1"], ["c", 3]],
        "maps (3)": [["id", "2"], ["a", 4], ["b", 5]],
        "maps (4)": [["id", "2"], ["c", 6]],
        "none": [["id"]],
    }


def test_text_too_long_for_a_cell_is_refused_and_not_cut():
    with pytest.raises(InputError, match="--format csv"):
        workbook.to_workbook({"units": pd.DataFrame({"id": ["x" * 40_000]})})
