"""However three maps are saved, they are the same three maps."""

import gzip
import io
import json
import zipfile
from itertools import repeat

import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.read.roles.slates import read_slate
from fairdistrict.read.table import Upload
from tests.samples import along_equator, loaded, upload

IDS = ["001", "002", "1", "3", "@A1", "lake"]
MAPS = np.array([[1, 1, 2, 2, 3, 3], [3, 1, 1, 2, 2, 2], [2, 3, 3, 1, 1, 2]])
SHUFFLE = [4, 0, 5, 2, 1, 3]


@pytest.fixture(scope="module")
def units():
    return loaded(along_equator(range(6), [5, 5, 5, 5, 5, 0]).assign(id=IDS))


def wide(maps=MAPS):
    return pd.DataFrame({"id": IDS} | {str(number): labels for number, labels in enumerate(maps, 1)}).iloc[SHUFFLE]


def zipped(files, name="plans.zip"):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    return Upload(name, content.getvalue())


def assignment(number, **saving):
    return wide()[["id", str(number)]].set_axis(["GEOID", "District"], axis=1).to_csv(index=False, **saving)


def lines(records):
    return upload("".join(json.dumps(record) + "\n" for record in records), "chain.jsonl")


def graph():
    nodes = [{"POP": 5, "id": node, "GEOID": IDS[row]} for node, row in enumerate(SHUFFLE)]
    return upload(json.dumps({"nodes": nodes, "adjacency": []}), "graph.json")


def workbook(table):
    table.to_excel(content := io.BytesIO(), index=False)
    return Upload("maps.xlsx", content.getvalue())


OWN = {
    "ours": lambda: Upload("maps.csv.gz", gzip.compress(to_csv(wide()))),
    "our folder, zipped": lambda: zipped({"a/maps.csv.gz": gzip.compress(to_csv(wide())), "a/units.csv": "id\n1\n"}),
    "semicolons in UTF-16": lambda: upload(wide().to_csv(index=False, sep=";").encode("utf-16")),
    "a title and empty rows": lambda: upload("Our maps\n\n" + wide().to_csv(index=False) + ",,,\n"),
    "an empty last column": lambda: upload(wide().to_csv(index=False, lineterminator=",\n")),
    "row numbers": lambda: upload(wide().to_csv()),
    "floats": lambda: upload(wide(MAPS.astype(float))),
    "workbook": lambda: workbook(wide()),
    "columns moved": lambda: upload(wide()[["3", "id", "1", "2"]]),
    "frame": wide,
    "frame with ids as its index": lambda: wide().set_index("id"),
}
OTHERS = {
    "no header": lambda: upload(wide().to_csv(index=False, header=False)),
    "named columns, ids last": lambda: upload(wide().add_prefix("draw_").iloc[:, [1, 2, 3, 0]]),
    "districts from 0": lambda: wide(MAPS - 1),
    "named districts": lambda: wide(np.array(["", "Ward 2", "Ward 9", "Ward 10"])[MAPS]),
    "zip": lambda: zipped(
        {
            "Plan 10.txt": assignment(3, sep="|", header=False),
            "plan 2.csv": assignment(2),
            "plan 1.csv.gz": gzip.compress(assignment(1).encode()),
            "__MACOSX/._plan 2.csv": "\0",
        }
    ),
    "mappings": lambda: (dict(zip(IDS, labels, strict=True)) for labels in MAPS),
    "series": lambda: [pd.Series(labels, IDS) for labels in MAPS],
    "lines with ids": lambda: lines({"plan": dict(zip(IDS, labels, strict=True))} for labels in MAPS.tolist()),
}


@pytest.mark.parametrize("form", OWN | OTHERS)
def test_every_form_gives_the_same_maps(units, form):
    slate = read_slate(units, (OWN | OTHERS)[form]())
    assert slate.labels.tolist() == (MAPS - 1).tolist() and slate.labels.dtype == np.int16
    assert (slate.k, slate.own) == (3, form in OWN)


def test_lines_follow_the_order_of_their_graph(units):
    in_graph_order = MAPS[:, SHUFFLE].tolist()
    as_lists = [{"meta": {}}, *({"assignment": labels, "sample": 1} for labels in in_graph_order)]
    by_node = [{"assignment": dict(reversed(list(enumerate(labels))))} for labels in in_graph_order]
    for records in (as_lists, by_node, in_graph_order, [as_lists]):
        slate = read_slate(units, lines(records), graph())
        assert slate.labels.tolist() == (MAPS - 1).tolist()
    assert slate.options == {"slate": "chain.jsonl", "slate_graph": "graph.json"}


def test_a_folder_is_read_in_natural_order_and_says_what_it_passed_over(units, tmp_path):
    (folder := tmp_path / "plans").mkdir()
    for name, text in {"9.csv": assignment(1), "10.csv": assignment(2), "README.txt": "Two maps."}.items():
        (folder / name).write_text(text)
    slate = read_slate(units, folder)
    assert slate.labels.tolist() == (MAPS[:2] - 1).tolist() and slate.map_names == ("9.csv", "10.csv")
    assert slate.warnings == ("Passed over 1 file in plans, as no map: README.txt.",)
    assert slate.options == {"slate": "plans", "slate_graph": None}


@pytest.mark.parametrize("nothing", ["", "NA", "ZZ", None, "-1.0"])
def test_a_map_may_leave_out_a_lake_but_no_home(units, nothing):
    table = wide().astype(object)
    table.loc[5, "2"] = nothing
    assert read_slate(units, upload(table)).labels[:, -1].tolist() == [2, -1, 1]
    table.loc[0, "2"] = nothing
    with pytest.raises(InputError, match=r"Map 2 of .* \(column '2'\) gives no district to 1 inhabited unit: 001"):
        read_slate(units, table)


def test_rows_of_other_units_are_named_and_add_no_district(units):
    table = pd.concat([wide(), pd.DataFrame([["elsewhere", 4, 4, 4]], columns=wide().columns)])
    slate = read_slate(units, upload(table))
    assert slate.k == 3 and slate.warnings == ("1 id in file.csv matched no unit: elsewhere.",)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (lambda: wide(np.minimum(MAPS, [[3], [2], [3]])), "Map 2 .* has 2 districts, but map 1 .* has 3"),
        (lambda: pd.concat([wide(), wide(MAPS[::-1])[:1]]), "one unit in two districts: @A1"),
        (lambda: wide()[["id"]], "no maps"),
        (lambda: wide(MAPS + 3).drop(columns="id").reset_index(drop=True), "no column of the units' ids, such as 001"),
        (lambda: zipped({"chain.jsonl": "[1, 2]", "graph.json": "{}"}), "Give --slate only chain.jsonl"),
        (lambda: [], "no maps"),
        (lambda: upload(""), "empty"),
        (lambda: MAPS, "of type ndarray"),
        (lambda: [dict.fromkeys(IDS, (1, [2]))], "several districts"),
        (lambda: "nowhere.zip", "Cannot open"),
        (lambda: Upload("maps.csv.gz", gzip.compress(to_csv(wide()))[:-9]), "cut off"),
        (lambda: Upload("plans.zip", zipped({"1.csv": assignment(1)}).content[:-30]), "cut off"),
        (lambda: zipped({"map.png": ""}), "holds no maps"),
        (lambda: zipped({"1.csv": assignment(1), "2.csv": "Nothing\n"}), "2.csv in plans.zip cannot be read as a map"),
        (lambda: lines(MAPS.tolist()), "Give --slate-graph"),
        (lambda: upload('{"plan": {"1": 1', "cut.jsonl"), "Line 1 of cut.jsonl is not whole JSON"),
        (lambda: upload(",".join(["id", *map(str, range(1, 10_004))]) + "\n"), "more than 10,000 maps"),
    ],
)
def test_what_is_no_slate_is_refused(units, source, message):
    with pytest.raises(InputError, match=message):
        read_slate(units, source())


def test_a_graph_must_belong_to_its_maps(units):
    with pytest.raises(InputError, match="line 1 lists 5 units, but the graph has 6 nodes"):
        read_slate(units, lines(MAPS[:, 1:].tolist()), graph())
    with pytest.raises(InputError, match="no list of nodes"):
        read_slate(units, lines(MAPS.tolist()), upload("[]"))
    with pytest.raises(InputError, match="Leave it out"):
        read_slate(units, upload(wide()), graph())


def test_an_endless_chain_and_an_oversized_file_are_refused(units, monkeypatch):
    monkeypatch.setattr("fairdistrict.read.roles.slates.gathering.MAX_MAPS", 5)
    with pytest.raises(InputError, match="more than 5 maps"):
        read_slate(units, repeat(dict(zip(IDS, MAPS[0], strict=True))))
    monkeypatch.setattr("fairdistrict.read.table.MAX_BYTES", 1000)
    for source in (Upload("maps.csv.gz", gzip.compress(b"1" * 2000)), zipped({"1.csv": "1" * 2000})):
        with pytest.raises(InputError, match="over the limit"):
            read_slate(units, source)


@pytest.mark.parametrize("water", [0, 999])
def test_a_district_of_water_alone_is_no_district(units, water):
    slate = read_slate(units, wide(np.where(np.arange(6) == 5, water, MAPS)))
    assert slate.k == 3 and slate.labels.tolist() == np.where(np.arange(6) == 5, -1, MAPS - 1).tolist()
    assert "taken to mean unassigned" in slate.warnings[0]


def test_files_may_assign_the_counties_that_the_units_lie_in():
    tracts = loaded(along_equator(range(3)).assign(id=["44001030100", "44001030200", "44003020101"]))
    files = {"1.csv": "GEOID,District\n44001,1\n44003,2\n", "2.csv": "GEOID,District\n44001,2\n44003,1\n"}
    slate = read_slate(tracts, zipped(files))
    assert slate.labels.tolist() == [[0, 0, 1], [1, 1, 0]] and "matched no unit" not in " ".join(slate.warnings)


def test_row_numbers_are_not_taken_for_the_ids_of_units_that_have_none():
    # The input runs from east to west, so its first row becomes unit 3.
    numbered = loaded("lon,lat\n10.2,50\n10.1,50\n10,50\n")
    with pytest.raises(InputError, match="The input has no id column"):
        read_slate(numbered, upload('"","V1","V2"\n"1",1,1\n"2",1,2\n"3",2,2\n'))
    files = dict.fromkeys(["a.csv", "b.csv"], "GEOID,District\n1,1\n2,1\n3,2\n")
    assert "'GEOID' of a.csv was taken to number the units from west" in read_slate(numbered, zipped(files)).warnings[0]
    ours = pd.DataFrame({"id": [1, 2, 3], "1": [1, 1, 2]})
    for source in (upload(ours), ours.set_index("id")):
        slate = read_slate(numbered, source)
        assert (slate.labels.tolist(), slate.warnings) == ([[0, 0, 1]], ())
