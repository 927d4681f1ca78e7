import json

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from fairdistrict import InputError
from fairdistrict.read.roles import nesting
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.sites import read_sites, read_sites_with_table
from tests.read.samples import GROUP_IDS, HALVES, as_file, group_points, groups, members_of, plan_of, zip_of
from tests.samples import as_points, loaded, squares, upload, warnings_of

UNITS = loaded(group_points())
SHAPES = groups()[["geometry"]]
PRECINCTS = SHAPES.assign(NAME=[f"Precinct {number}" for number in range(8)])
TWO = squares(2, 1, west=-75.6, south=39.7, side=0.02)[["geometry"]]
BLOCKS = pd.DataFrame(
    [(f"{group}00{block}", half) for group, half in zip(GROUP_IDS, HALVES, strict=True) for block in range(3)],
    columns=["GEOID20", "District"],
)


def table(ids, **columns):
    return pd.DataFrame({"GEOID": ids, **(columns or {"District": HALVES})})


def districtr(assignment, kind="districts", parts=()):
    return {"assignment": assignment, "problem": {"type": kind}, "parts": list(parts), "idColumn": {"key": "GEOID20"}}


def with_features(frame, *more):
    document = json.loads(frame.to_json(drop_id=True))
    return document | {"features": [*document["features"], *more]}


def feature(shape, **properties):
    return {"type": "Feature", "properties": properties, "geometry": shape and shapely.geometry.mapping(shape)}


PLANS = {
    "a summary level": table(["1500000US" + unit for unit in GROUP_IDS]),
    "the ACS's prefix, and no header": table(["15000US" + unit for unit in GROUP_IDS]).to_csv(
        index=False, header=False
    ),
    "NHGIS": table([f"G{unit[:2]}0{unit[2:5]}0{unit[5:]}" for unit in GROUP_IDS]),
    "ids as decimals": table([unit + ".0" for unit in GROUP_IDS]),
    "ids with thousands": table([f"{int(unit):,}" for unit in GROUP_IDS]),
    "ids with an exponent and all their digits": table([f"{int(unit):.11E}" for unit in GROUP_IDS]),
    "blocks as decimals": BLOCKS.assign(GEOID20=BLOCKS.GEOID20 + ".0"),
    "values padded with zero bytes": table(GROUP_IDS).to_csv(index=False).replace("2\n", "2\0\n"),
    "blocks": BLOCKS,
    "blocks and no header": BLOCKS.to_csv(index=False, header=False, sep="|"),
    "whole units beside blocks": pd.concat([BLOCKS[3:], pd.DataFrame([[GROUP_IDS[0], "1"]], columns=BLOCKS.columns)]),
    "tracts": table(["10003040100", "10003040200"], District=[1, 2]),
    "totals and a note": table(GROUP_IDS).to_csv(index=False) + "Total,8\nSource: the clerk's office\n",
    "points with ids": as_points(group_points().assign(district=HALVES)),
    "points without ids": group_points().drop(columns="GEOID").assign(district=HALVES),
    "ids in parts": pd.DataFrame(
        {"STATEFP": 10, "COUNTYFP": 3, "TRACTCE": [40100] * 4 + [40200] * 4, "BLKGRPCE": [1, 2, 3, 4] * 2, "CD": HALVES}
    ),
    "a graph": {"nodes": [{"id": n, "GEOID20": unit, "CD": int(HALVES[n])} for n, unit in enumerate(GROUP_IDS)]},
    "ids with their values": dict(zip(GROUP_IDS, HALVES, strict=True)),
    "features without shapes": with_features(TWO[:0], *(feature(None, **row) for row in BLOCKS.to_dict("records"))),
    "Districtr's JSON": districtr({unit: [row // 4] if row % 2 else row // 4 for row, unit in enumerate(GROUP_IDS)}),
    "Districtr's zip": zip_of(
        {
            "export-7.geojson": PRECINCTS.assign(CD=[1, 2] * 4, districtr=HALVES).to_json(),
            "landmarks-7.geojson": json.dumps(with_features(TWO[:0])),
        }
    ),
    "precincts with an oddly named column": PRECINCTS.assign(COUNTYFP="003", CNCL=HALVES),
    "a feature's number beside the district": json.loads(
        squares(4, 1, -75.6, 39.7, 0.01).scale(1, 3).to_frame("geometry").assign(Council=[1, 1, 2, 2]).to_json()
    ),
    "Dave's labels and empty districts": with_features(
        TWO.assign(id=[1, 2], NAME=["1", "2"], color=["#00F", "#0F0"], TotalPop=[1900, 3660]),
        feature(shapely.Point(-75.59, 39.71), id=1, NAME="1"),
        feature(None, id=3, NAME="3"),
    ),
    "the Bureau's districts": TWO.assign(GEOID=["1001", "1002"], CD119FP=["1", "2"], NAMELSAD=["One", "Two"]),
    "a distance beside the names": TWO.assign(dist=[0.123, 4.567], name=["1", "2"]),
}


@pytest.mark.parametrize("kind", PLANS)
def test_a_plan_in_any_form_is_the_same_plan(kind):
    labels, warnings = plan_of(UNITS, PLANS[kind])
    assert labels == HALVES
    assert "matched no unit" not in warnings


@pytest.mark.parametrize(
    "content",
    [
        PRECINCTS,
        table(GROUP_IDS, NAME=list("abcdefgh")),
        PRECINCTS.assign(A=HALVES, B=[1, 2] * 4),
        SHAPES.assign(NAME=list("abcdefgh"), OBJECTID=range(8)),
    ],
)
def test_polygons_that_are_only_units_or_have_rival_columns_are_refused_with_the_kinds_own_option(content):
    with pytest.raises(InputError, match="--current-column"):
        plan_of(UNITS, content, "current")


def test_a_cut_unit_goes_with_most_of_its_people_or_else_of_its_blocks():
    blocks = BLOCKS.copy()
    blocks.loc[0, "District"] = "2"
    blocks.loc[[3, 4], "District"] = "ZZ"
    labels, warnings = plan_of(UNITS, blocks)
    assert labels == HALVES
    assert "cuts 1 unit with 310 people" in warnings
    assert "most of its blocks" in warnings
    labels, warnings = plan_of(UNITS, blocks.assign(POP20=[300] + [5] * 23))
    assert labels == ["2", *HALVES[1:]]
    assert "most of its people" in warnings


def test_ids_that_a_spreadsheet_rounded_are_refused():
    with pytest.raises(InputError, match="has rounded the ids"):
        plan_of(UNITS, table([f"{int(unit):.5E}" for unit in GROUP_IDS]))


def test_a_block_in_two_districts_is_refused():
    with pytest.raises(InputError, match=r"two districts: rows 2 .*, 26"):
        plan_of(UNITS, pd.concat([BLOCKS, BLOCKS[:1].assign(District="2")]))


def test_blocks_reach_precincts_through_the_bureaus_list_even_where_an_id_is_also_a_tracts(monkeypatch):
    # The first precinct has the id of the western tract, but lies in the east.
    precincts = pd.Series(["10003A00001"] * 12 + ["10003040100"] * 12, BLOCKS.GEOID20)
    monkeypatch.setattr(nesting, "block_precincts", lambda *_: precincts)
    units = loaded(group_points()[:2].assign(GEOID=["10003040100", "10003A00001"]))
    assert plan_of(units, BLOCKS)[0] == ["2", "1"]
    blocks = loaded(pd.DataFrame({"GEOID": BLOCKS.GEOID20, "lon": -75.6, "lat": [39 + row / 99 for row in range(24)]}))
    assert plan_of(blocks, table(units.ids, District=["E", "W"]))[0] == ["W"] * 12 + ["E"] * 12


def test_blocks_reach_tracts_without_a_download(web_server):
    tracts = loaded(group_points()[:2].assign(GEOID=["10003040100", "10003040200"]))
    assert plan_of(tracts, BLOCKS)[0] == ["1", "2"]
    assert web_server.requests == []


def test_blocks_that_lost_their_states_zero_still_find_their_units():
    units = loaded(group_points().assign(GEOID=["06" + unit[2:] for unit in GROUP_IDS]))
    assert plan_of(units, BLOCKS.assign(GEOID20="6" + BLOCKS.GEOID20.str[2:]))[0] == HALVES


def test_ids_of_another_census_get_a_warning():
    units = loaded(group_points().rename(columns={"GEOID": "GEOID10"}))
    assert "2020 census, and the units' like those of 2010" in plan_of(units, BLOCKS)[1]


def test_district_zero_is_unassigned_if_empty_and_doubted_if_not():
    plan = table(GROUP_IDS, District=[0, *HALVES[1:]])
    labels, warnings = plan_of(UNITS, plan)
    assert labels[0] == "0"
    assert "with 310 people, counts as a district" in warnings
    labels, warnings = plan_of(loaded(group_points().replace(310, 0)), plan)
    assert labels == [None, *HALVES[1:]]
    assert "taken to mean unassigned" in warnings


def test_districtrs_unpainted_units_are_unassigned():
    assert plan_of(UNITS, PRECINCTS.assign(districtr=[-1] + [1] * 7))[0] == [None] + ["1"] * 7
    assert plan_of(UNITS, districtr({GROUP_IDS[0]: None, GROUP_IDS[1]: [2]}))[0][:3] == [None, "3", None]


WEST_AND_EAST = {"East": [3, 4, 5], "West": [0, 1, 2, 3]}
PAIRS = [(GROUP_IDS[row], name) for name, rows in WEST_AND_EAST.items() for row in rows]
LISTED = table([unit for unit, _ in PAIRS], name=[name for _, name in PAIRS])


@pytest.mark.parametrize(
    "content",
    [
        LISTED,
        table(GROUP_IDS, West=[1, 1, 1, 1, 0, 0, 0, 0], East=["", "", "", "x", "x", "x", "", ""]),
        LISTED.to_csv(index=False, header=False),
        LISTED.assign(GEOID=LISTED.GEOID + "001"),
        LISTED.rename(columns={"name": "COI"}).assign(NAME=[f"Precinct {row}" for row in range(7)]),
        gpd.GeoDataFrame(LISTED, geometry=[shapely.Point(0, 0)] * 7, crs=4326),
        districtr(
            dict(zip(GROUP_IDS, [[0], 0, [0], [0, 5], [5], [5]], strict=False)),
            "community",
            [{"id": 0, "name": "West"}, {"id": 5, "name": "East"}],
        ),
    ],
)
def test_communities_as_ids_may_overlap(content):
    units = loaded(group_points(), communities=as_file(content))
    assert members_of(units) == WEST_AND_EAST
    assert "2 units of 8 belong to no community" in warnings_of(units)


def test_a_bare_list_of_ids_is_one_community_named_after_its_file():
    file = upload("\n".join(GROUP_IDS[:3]), "Old Town.txt")
    assert members_of(loaded(group_points(), communities=file)) == {"Old Town": [0, 1, 2]}


def test_districts_numbers_are_not_taken_for_the_ids_of_numbered_units():
    points = group_points().drop(columns="GEOID")
    assert plan_of(loaded(points), points.assign(district=HALVES))[0] == HALVES


def test_districtrs_csv_gives_a_unit_each_of_its_communities():
    rows = "".join(f"{unit},{numbers}\n" for unit, numbers in zip(GROUP_IDS, ["0", "0_1", "1"], strict=False))
    file = upload(f'"id-delaware-blockgroups20-50-Community",assignment\n{rows}')
    assert members_of(loaded(group_points(), communities=file)) == {"0": [0, 1], "1": [1, 2]}


@pytest.mark.parametrize("column", ["community", "COI"])
def test_precincts_own_names_are_not_their_communities(column):
    file = upload(PRECINCTS.assign(**{column: ["West"] * 4 + ["East"] * 3 + [None]}))
    assert members_of(loaded(group_points(), communities=file)) == {"East": [4, 5, 6], "West": [0, 1, 2, 3]}


def test_county_polygons_of_one_name_in_two_states_are_two_communities():
    file = upload(TWO.assign(NAME="Kent", STATEFP=["10", "24"], COUNTYFP=["001", "029"]))
    assert members_of(loaded(group_points(), communities=file)) == {"Kent, DE": [0, 1, 2, 3], "Kent, MD": [4, 5, 6, 7]}


def sites_of(content):
    return read_sites(SideFile("sites", as_file(content)))


PLACES = {"lon": [-75.59, -75.57], "lat": [39.71, 39.72]}
AGENCIES, SCHOOLS = ["North Charter Inc.", "Brandywine District"], ["Alder Elementary", "Birch Middle"]


@pytest.mark.parametrize(
    ("other", "own"),
    [
        ("LEA_NAME", "SCH_NAME"),
        ("LEANM", "SCHNAM09"),
        ("Agency Name [Public School] 2022-23", "School Name [Public School] 2022-23"),
        ("DistrictName", "BuildingName"),
        ("Principal Name", "INSTNM"),
    ],
)
def test_a_school_is_not_named_after_its_agency(other, own):
    assert list(sites_of(pd.DataFrame({other: AGENCIES, own: SCHOOLS, **PLACES})).names) == SCHOOLS


def test_a_schools_code_is_not_its_name_and_namesakes_are_told_apart():
    assert list(sites_of(pd.DataFrame({"School": [14, 12], "SCH_NAME": SCHOOLS, **PLACES})).names) == SCHOOLS
    twins = pd.DataFrame({"NCESSCH": ["1002", "1001"], "LEA_NAME": AGENCIES, "NAME": "Lincoln", **PLACES})
    sites, rest = read_sites_with_table(SideFile("sites", upload(twins)))
    assert sites.names == ("Lincoln (1001)", "Lincoln (1002)")
    assert (rest.frame.LEA_NAME.tolist(), rest.row_numbers.tolist()) == (AGENCIES[::-1], [3, 2])


def test_sites_are_not_named_by_their_capacities():
    assert sites_of(pd.DataFrame({"capacity": [300, 400], **PLACES})).names == ("Site 1", "Site 2")


def test_a_map_of_pins_and_zones_gives_its_pins_as_sites():
    sites = sites_of(with_features(TWO.assign(name=["a", "b"]), feature(shapely.Point(-75.59, 39.71), name="Alder")))
    assert sites.names == ("Alder",)
    assert "2 lines or polygons" in sites.warnings[0]


def test_an_nces_file_without_its_header_is_refused_with_the_way_out():
    rows = [f"10000010000{n}|1000001|{name}|10|DE|39.7{n}|-75.5{n}|2022-2023" for n, name in enumerate(SCHOOLS)]
    with pytest.raises(InputError, match=r"no header row.*\.xlsx"):
        sites_of("\n".join(rows))
