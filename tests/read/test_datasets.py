import pytest

from fairdistrict import InputError, load
from fairdistrict.paths import DATA
from tests.samples import warnings_of

TRACTS = (
    "\ufeffSTATEFP,COUNTYFP,TRACTCE,POPULATION,LATITUDE,LONGITUDE\n"
    "01,001,020100,100,+32.470000,-086.480000\n"
    "01,001,020200,200,+32.480000,-086.470000\n"
    "01,003,010100,300,+31.000000,-087.800000\n"
)


@pytest.fixture
def bureau(web_server):
    (web_server.folder / "tract").mkdir()
    (web_server.folder / "tract/CenPop2020_Mean_TR01.txt").write_text(TRACTS, encoding="utf-8")
    return web_server


def test_new_york_has_its_people_neighborhoods_and_plans(nyc):
    assert (len(nyc), nyc.population.sum(), len(nyc.grouping.names)) == (26_378, 8_804_190, 243)
    plans = nyc.attributes[["council_2013", "council_2023", "school_district"]]
    assert plans.nunique().tolist() == [51, 51, 32]


def test_texas_zip_areas_say_what_was_left_out():
    units = load("zip:TX")
    assert (len(units), units.population.sum()) == (1_929 - 8, 29_359_440 - 294)
    assert "8 ZIP areas with 294 people" in warnings_of(units)
    assert "Travis County" in units.grouping.names


def test_the_bundled_data_is_under_15_mb():
    assert sum(path.stat().st_size for path in DATA.rglob("*")) < 15e6


def test_a_census_file_is_downloaded_once_with_ids_joined_and_counties_named(bureau):
    for _ in range(2):
        units = load("census:al-tracts")
        assert units.ids.tolist() == ["01001020100", "01001020200", "01003010100"]
        assert units.grouping.names == ["Autauga County", "Baldwin County"]
    assert bureau.requests == ["/tract/CenPop2020_Mean_TR01.txt"]


@pytest.mark.parametrize("fault", ["error", "cut off", "cut off without a length"])
def test_a_failed_download_is_explained_and_not_cached(bureau, fault):
    bureau.fault = fault
    with pytest.raises(InputError, match=r"Could not download .* zip:al"):
        load("census:al-tracts")
    assert not list(bureau.cache.iterdir())
    bureau.fault = None
    assert load("census:al-tracts").population.sum() == 600


@pytest.mark.parametrize("codes", ["1,1,20100", "1.0,1.0,20100.0", '1,1,"20,100"', "1,1,20.100", "1,1,2.01E+04"])
def test_a_census_file_that_went_through_a_spreadsheet_keeps_its_ids(tmp_path, codes):
    (tmp_path / "tracts.csv").write_text(TRACTS.replace("01,001,020100", codes), encoding="utf-8")
    assert load(tmp_path / "tracts.csv").ids[0] == "01001020100"


@pytest.mark.parametrize("name", ["zip:zz", "census:tx", "census:tx-parcels", "precincts:texas"])
def test_an_unknown_data_set_is_told_what_names_look_like(name):
    with pytest.raises(InputError, match="Names look like"):
        load(name)
