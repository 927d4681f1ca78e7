import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError, load
from fairdistrict.export.gis import blocks_table
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.geo.plans import Plan
from fairdistrict.read.roles.nesting import blocks_of, check_census_ids
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.sources.congress import congress_table
from tests.publishers import ASSIGNMENTS, CONGRESS, blocks, published, zipped
from tests.samples import loaded, town, upload


def by_block(units, second, file=None):
    """The districts of the blocks, under a plan that puts some units in district 2 and the rest in 1."""
    table = blocks_table(Plan(units, np.asarray(second, int), [1, 2]), blocks_of(units, file))
    return to_csv(table).decode().splitlines()


def expected(condition):
    grid = blocks().sort_values("id")
    return ["GEOID20,District", *(grid.id + "," + (grid.eval(condition) + 1).astype(str))]


@pytest.mark.parametrize("name", ["census:md-blocks", "census:md-block-groups", "census:md-tracts"])
def test_every_block_takes_its_units_district_water_included(publishers, name):
    units = load(name)
    assert by_block(units, units.lon > -76.68) == expected("x >= 2")


@pytest.mark.parametrize(
    "file",
    [
        lambda: None,
        lambda: upload(published()[ASSIGNMENTS], "BlockAssign_ST24_MD.zip"),
        lambda: upload(blocks()[["precinct", "id"]]),
    ],
)
def test_precincts_find_their_blocks_in_an_assignment_file(publishers, file):
    units = load("precincts:md")
    assert by_block(units, units.lat > 39.33, file()) == expected("y == 3")
    assert (ASSIGNMENTS in publishers.requests) == (file() is None)


def test_a_bare_list_of_blocks_serves_and_only_the_units_blocks_are_written(publishers):
    units = load("census:md-tracts", within="Frederick County")
    lines = by_block(units, [True], upload("\n".join(blocks().id[::-1])))
    assert lines[1:] == [f"{block},2" for block in sorted(blocks().query("x > 5").id)]


def test_ids_that_lost_their_zero_get_it_back_and_a_unit_without_a_district_is_marked():
    units = loaded("GEOID,lon,lat\n1001020100,-86.5,32.4\n1001020200,-86.4,32.4\n")
    file = upload("GEOID20\n10010201001000\n10010202001000\n")
    assert by_block(units, [0, -1], file)[1:] == ["010010201001000,1", "010010202001000,ZZ"]


def test_a_list_that_misses_inhabited_units_is_refused(publishers):
    with pytest.raises(InputError, match=r"no block in file\.csv: 24021040100\."):
        blocks_of(load("census:md-tracts"), upload(blocks().query("x < 6")[["id"]]))


@pytest.mark.parametrize(
    "units",
    [lambda: load("zip:md"), lambda: loaded(town()), lambda: loaded("GEOID10,lon,lat\n24510010100,-76.6,39.3\n")],
)
def test_units_without_2020_census_ids_are_refused_at_once(publishers, units):
    with pytest.raises(InputError, match="needs units with 2020 Census ids"):
        check_census_ids(units())
    with pytest.raises(InputError, match="needs units of that state with 2020 Census ids"):
        congress_table("congress:md", units())
    assert publishers.requests == []


def test_congress_gives_the_blocks_of_the_units_counties(publishers):
    units = load("census:md-tracts", within="Baltimore city")
    assert congress_table("congress:MD", units).frame.District.value_counts().to_dict() == {"07": 11, "02": 4, "ZZ": 1}
    with pytest.raises(InputError, match="Names look like congress:md"):
        congress_table("congress:maryland", units)


@pytest.mark.parametrize(
    ("name", "within", "people", "warning"),
    [
        ("census:md-blocks", None, {"02": 1050, "07": 149}, "119th Congress"),
        ("census:md-blocks", "Towson", {"02": 41}, "119th Congress"),
        ("census:md-block-groups", None, {"02": 1050, "07": 149}, "No unit was cut"),
        ("precincts:md", None, {"02": 920, "07": 279}, "cuts 4 units with 279 people"),
    ],
)
def test_congress_is_a_plan_for_any_units_with_census_ids(publishers, name, within, people, warning):
    given = read_plan(load(name, within=within), SideFile("plan", "congress:md"))
    assert dict(zip(given.plan.districts, given.plan.population, strict=True)) == people
    assert warning in " ".join(given.warnings)
    assert (given.name, given.options["plan"], given.unmatched_ids) == ("congress:md", "congress:md", ())


def test_a_states_only_seat_is_not_called_00(publishers):
    dover = loaded("GEOID20,lon,lat\n100010401001000,-75.6,39.2\n")
    assert congress_table("congress:de", dover).frame.District.tolist() == ["At large"]


def test_maines_towns_find_their_blocks_beside_its_precincts(publishers, outside):
    units = load(outside / "maine/Geojson_ME.v06.zip")
    # One made-up block for each unit. Every block lies in a town, and only some in a precinct.
    ids, north = pd.Series(units.ids, dtype="str"), units.lat > 45
    is_town, block = ids.str.len() == 10, ids.str[:5] + [f"77{row:08}" for row in range(len(ids))]
    codes = {"VTD": ids.str[5:].mask(is_town, ""), "MCD": ids.str[5:].where(is_town, "12345")}
    lists = {kind: pd.DataFrame({"BLOCKID": block, "COUNTYFP": ids.str[2:5], "CODE": codes[kind]}) for kind in codes}
    publishers.files[ASSIGNMENTS.replace("24_MD", "23_ME")] = zipped(
        {f"BlockAssign_ST23_ME_{kind}.txt": rows.to_csv(sep="|", index=False) for kind, rows in lists.items()}
    )
    districts = pd.DataFrame({"GEOID": block, "CDFP": np.where(north, "02", "01")})
    publishers.files[CONGRESS] = zipped({"NationalCD119.txt": districts.to_csv(index=False)})

    assert read_plan(units, SideFile("plan", "congress:me")).plan.labels.tolist() == north.tolist()
    assert by_block(units, north)[1:] == sorted(block + np.where(north, ",2", ",1"))
    as_blocks = loaded(pd.DataFrame({"GEOID20": block, "lon": units.lon, "lat": units.lat}))
    by_unit = upload(districts.assign(GEOID=ids))
    assert read_plan(as_blocks, SideFile("plan", by_unit)).plan.labels.tolist() == north[np.argsort(block)].tolist()
