import geopandas as gpd
import pyogrio
import pytest
import shapely

from fairdistrict import InputError, load
from fairdistrict.read.load import read_input, recorded_choices
from fairdistrict.read.options import ReadOptions
from tests.publishers import ASSIGNMENTS, BLOCKS, area, blocks
from tests.samples import loaded, squares, town, upload, warnings_of


def ids_where(condition):
    return sorted(blocks().query(condition).id)


def polygons(*shapes, crs=4326):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=4326).to_crs(crs)


@pytest.mark.parametrize(
    ("name", "condition"),
    [
        ("Baltimore city", "x < 4"),
        ("city of baltimore, MD", "x < 4"),
        ("24510", "x < 4"),
        ("Baltimore County, Maryland", "x in (4, 5)"),
        ("Frederick city", "x == 6 and y < 3"),
        ("Towson", "x == 4 and y == 0"),
        ("Frederick County Public Schools", "x > 5"),
        ("Mill township", "x > 5"),
    ],
)
def test_blocks_are_those_that_the_bureau_lists_in_the_place(publishers, name, condition):
    assert load("census:md-blocks", within=name).ids.tolist() == ids_where(condition)


def test_only_a_countys_own_shapes_are_read_and_no_list_of_names(publishers, monkeypatch):
    read, shapes_read = pyogrio.read_dataframe, []

    def watched(*arguments, **keywords):
        frame = read(*arguments, **keywords)
        shapes_read.append(len(frame) if "geometry" in frame else 0)
        return frame

    monkeypatch.setattr(pyogrio, "read_dataframe", watched)
    units = load("census:md-blocks", within="Frederick County")
    assert (sum(shapes_read), publishers.requests) == (8, [BLOCKS])
    assert shapely.contains_xy(units.polygons, units.lon, units.lat).all()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Baltimore", 'several places .* "Baltimore County", "Baltimore city"'),
        ("Frederick", 'several places .* "Frederick County", "Frederick city"'),
        ("Woodlawn CDP", r"several places .*2486475.*2486525"),
        ("Baltimor citty", 'Did you mean "Baltimore city"'),
        ("Towsen", 'Did you mean "Towson CDP"'),
        ("Xanadu", "no county, city or school district called 'Xanadu', and no such file exists. Give"),
        ("Travis County, TX", "No unit lies in the state"),
        ("town.geojson", "Cannot open town.geojson"),
    ],
)
def test_a_doubtful_name_gets_suggestions_before_the_large_download(publishers, name, message):
    with pytest.raises(InputError, match=message):
        load("census:md-blocks", within=name)
    assert BLOCKS not in publishers.requests


def test_a_short_name_is_not_guessed_while_the_list_of_places_is_out_of_reach(publishers):
    publishers.faults = [503] * 9
    with pytest.raises(InputError, match=r'Did you mean "Frederick County"\? Could not download'):
        load("zip:md", within="Frederick")


def test_larger_units_go_by_their_points_and_say_so(publishers):
    units = load("census:md-block-groups", within="Frederick city")
    assert units.ids.tolist() == ["240210401001"]
    assert "Kept 1 unit of 8: those whose points lie in Frederick city" in warnings_of(units)


@pytest.mark.parametrize(("column", "rows", "by_list"), [("GEOID20", 3, True), ("GEOID10", 2, False)])
def test_blocks_of_2010_go_by_their_points_and_not_by_the_list_of_2020(publishers, column, rows, by_list):
    # The list puts three blocks in Frederick city, and its outline holds the points of only two.
    file = blocks()[["id", "lon", "lat"]].rename(columns={"id": column})
    units = loaded(file, within="Frederick city")
    assert units.ids.tolist() == ids_where(f"x == 6 and y < {rows}")
    assert (ASSIGNMENTS in publishers.requests) == by_list
    assert ("whose points lie in Frederick city" in warnings_of(units)) != by_list


def test_bundled_data_is_cut_down_with_its_land_and_labels_and_no_download(publishers, nyc):
    island = load("nyc", within="Staten Island")
    assert island.ids.tolist() == [unit for unit in nyc.ids if unit.startswith("SI")]
    assert island.sha256 == load("nyc", within="Richmond County").sha256
    assert [name for name, _, _ in island.source.landmarks] == ["Staten Island"]
    assert shapely.total_bounds(island.source.outline)[2] < -74.04
    assert set(load("zip:md", within="St Marys county").attributes.county) == {"St. Mary's County"}
    assert publishers.requests == []


def test_a_file_with_census_ids_takes_a_name_and_any_other_does_not(publishers, outside):
    travis = load(outside / "census/CenPop2020_Mean_TR48.txt", within="Travis County")
    assert travis.population.sum() == 1_290_188
    with pytest.raises(InputError, match="a name works only for"):
        loaded(town(), within="Autauga County")


def test_polygons_in_any_crs_cut_down_any_input(publishers, tmp_path):
    polygons(area(0, 0, 1, 4), area(7, 0, 8, 1), crs=3857).to_file(file := tmp_path / "parts.gpkg")
    assert load("census:md-blocks", within=file).ids.tolist() == ids_where("x == 0 or (x == 7 and y == 0)")
    # A fault in a row that is left out does not matter.
    grid = squares().assign(population=[100] * 11 + [None])
    west = upload(polygons(shapely.box(9, 49, 10.01, 51)))
    assert loaded(grid, within=west).ids.tolist() == ["a0", "a1", "a2"]
    with pytest.raises(InputError, match=r"No unit of file\.csv lies in file\.geojson"):
        loaded(town(), within=west)
    with pytest.raises(InputError, match="holds no polygons"):
        loaded(town(), within=upload(town()))


def test_polygons_may_cross_the_180th_meridian():
    homes = "id,lon,lat\nwest,179.5,51\neast,-179.5,51\nfar,-170,51\n"
    halves = polygons(shapely.box(179, 50, 180, 52), shapely.box(-180, 50, -179, 52))
    assert loaded(homes, within=upload(halves)).ids.tolist() == ["east", "west"]


@pytest.mark.parametrize(("within", "recorded"), [("towson, md", "Towson CDP, md"), ("west.geojson", "west.geojson")])
def test_what_is_recorded_names_no_folder_and_reads_the_same_again(publishers, tmp_path, within, recorded):
    polygons(area(0, 0, 2, 4)).to_file(tmp_path / "west.geojson")
    blocks()[["id", "y"]].to_csv(tmp_path / "pupils.csv", index=False)
    within = tmp_path / within if within.endswith("json") else within
    units = load("census:md-blocks", within=within, join=tmp_path / "pupils.csv")
    settings = units.source.options
    assert (settings["within"], settings["join"]) == (recorded, "pupils.csv")
    again = read_input("census:md-blocks", ReadOptions(), *recorded_choices(settings, [tmp_path]))
    assert again.units(ReadOptions()).sha256 == again.units(ReadOptions(population="POP20")).sha256 == units.sha256
    with pytest.raises(InputError, match=r"--join pupils\.csv\. Put that file beside"):
        recorded_choices(settings, [tmp_path / "elsewhere"])
