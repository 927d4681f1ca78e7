import pytest

from fairdistrict import InputError, load
from tests.samples import loaded, squares, upload, warnings_of

IDS = ["01001020100", "01001020200", "01003010100"]
PEOPLE = [1775, 2055, 3216]


def tracts():
    return squares(3, 1, -86.5, 32.4).drop(columns=["id", "population"]).assign(GEOID=IDS, NAME=["201", "202", "101"])


def join(content, units=None, **options):
    return loaded(tracts() if units is None else units, join=upload(content, "table.csv"), **options)


def rows(header, pattern):
    return "\n".join(
        [header, *(pattern(tract, people) for tract, people in zip(IDS[::-1], PEOPLE[::-1], strict=True)), ""]
    )


@pytest.mark.parametrize(
    "table",
    [
        rows(
            '\ufeff"GEO_ID","NAME","P1_001N",\n"Geography","Geographic Area Name"," !!Total:",',
            lambda tract, people: f'"1400000US{tract}","Census Tract, Alabama","{people}",',
        ),
        rows("GEOID,population", lambda tract, people: f'{int(tract)},"{people:,}"'),
        rows("population;tract number", lambda tract, people: f"{people};{int(tract)}.0"),
        rows("P1_001N,state,county,tract", lambda tract, people: f"{people},1,{int(tract[2:5])},{tract[5:]}"),
        rows("STATEFP,COUNTYFP,TRACTCE,POPULATION", lambda tract, people: f"01,{tract[2:5]},{tract[5:]},{people}"),
        rows("GISJOIN,total population", lambda tract, people: f"G010{tract[2:5]}0{tract[5:]},{people}"),
    ],
)
def test_bare_shapes_get_their_people_from_a_table_however_it_writes_the_ids(table):
    units = join(table)
    assert (units.ids.tolist(), units.population.tolist()) == (IDS, PEOPLE)
    assert "matched no" not in warnings_of(units) and "NO POPULATION" not in warnings_of(units)


def test_what_matches_nothing_is_reported_on_both_sides():
    table = f"GEOID,population\n{IDS[0]},5\n01999999999,6\n{IDS[2]},7\n"
    with pytest.raises(
        InputError,
        match=f"zero. 'population' comes from table.csv. 1 unit matched no row of table.csv.*{IDS[1]}",
    ):
        join(table)
    units = join(table, blank_population="zero")
    assert units.population.tolist() == [5, 0, 7]
    assert f"1 unit matched no row of table.csv, and got blanks in its columns: {IDS[1]}." in warnings_of(units)
    assert "1 row of table.csv matched no unit, and went unused: row 3 ('01999999999')." in warnings_of(units)


def test_the_input_keeps_its_own_ids_places_and_people():
    homes = "id,lon,lat,population\n1,10,50,5\n2,11,50,6\n"
    table = "id,GEOID,longitude,latitude,population,children\n2,x,0,1,60,1\n1,y,0,2,50,2\n"
    units = join(table, homes)
    assert units.sha256 == loaded(homes).sha256
    assert units.attributes.children.tolist() == ["2", "1"]
    assert "joined_population" in warnings_of(units)
    assert join(table, homes, population="joined_population").population.tolist() == [50, 60]


def test_a_table_without_locations_takes_the_joined_shapes():
    units = loaded(rows("GEOID,population", lambda tract, people: f"{tract},{people}"), join=upload(tracts()))
    assert units.sha256 == loaded(tracts().assign(population=PEOPLE)).sha256


def test_ids_that_differ_only_in_zeros_stay_apart():
    units = join("id,population\n01,5\n1,6\n", "id,lon,lat\n1,10,50\n01,11,50\n")
    assert dict(zip(units.ids, units.population, strict=True)) == {"01": 5, "1": 6}


def test_a_table_of_another_census_is_warned_of():
    table = rows("GEOID10,population", lambda tract, people: f"{tract},{people}")
    assert "areas of the 2010 census" in warnings_of(join(table, tracts().rename(columns={"GEOID": "GEOID20"})))


def test_a_repeated_row_counts_once():
    units = join(rows("GEOID,population", lambda tract, people: f"{tract},{people}\n{tract},{people}"))
    assert units.population.tolist() == PEOPLE


def test_a_ready_made_data_set_takes_a_joined_population():
    plain = load("zip:ri")
    table = "zip,children\n" + "".join(f"{int(code)},{row}\n" for row, code in enumerate(plain.ids))
    units = load("zip:ri", join=upload(table), population="children")
    assert units.population.tolist() == list(range(len(plain)))
    assert (units.grouping.names, units.source.census_ids) == (plain.grouping.names, False)


@pytest.mark.parametrize(
    ("table", "units", "message"),
    [
        (f"GEOID,population\n{IDS[0]},5\n{IDS[0]},6\n", None, "differing rows for one unit: rows 2"),
        ("GEOID,population\n010010201001,5\n", None, "ids look like 01001020100, .* like 010010201001"),
        ("GEOID,population\n1.001E+09,5\n", None, "has rounded the ids"),
        (f"{IDS[0]},5\n{IDS[1]},6\n", None, "Add a header"),
        ("from,to,population\n1,2,5\n2,1,6\n", "id,lon,lat\n1,10,50\n2,11,50\n", "either 'from' or 'to'"),
        ("id,population\n1,5\n", "lon,lat\n10,50\n", "no id column was found"),
    ],
)
def test_a_join_that_cannot_be_trusted_is_refused(table, units, message):
    with pytest.raises(InputError, match=message):
        join(table, units)


def test_the_column_of_ids_can_be_named_but_not_without_a_table():
    homes = "id,lon,lat\n1,10,50\n2,11,50\n"
    assert join("from,to,population\n1,2,5\n2,1,6\n", homes, join_column="to").population.tolist() == [6, 5]
    with pytest.raises(InputError, match="--join-column says how to read"):
        loaded(homes, join_column="to")
