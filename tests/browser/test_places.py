import pytest

from fairdistrict.present.colors import DISTRICTS
from tests.browser.driver import Visitor, dashboard_server, share_of
from tests.publishers import blocks, publishers_server
from tests.samples import HOSTILE_NAMES


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    """A dashboard whose every download comes from the made-up publishers."""
    with (
        publishers_server(tmp_path_factory.mktemp("cache")) as publishers,
        dashboard_server(**publishers.environment) as (address, _),
    ):
        yield address, publishers


@pytest.fixture
def visitor(browser, site):
    visitor = Visitor(browser, site[0]).open("data?data=zip:ri&k=2")
    yield visitor
    visitor.context.close()


def test_a_citys_blocks_are_chosen_by_name_and_their_congressional_districts_audited(visitor, site):
    visitor.select("State", "Maryland")
    assert visitor.page.get_by_role("button", name="Go", exact=True).is_disabled()
    visitor.select("County, city or school district", "Baltimore City Public Schools")
    visitor.choose("Add the congressional districts of 2024, to audit them")
    site[1].faults = [403]
    assert "the server answered 403" in visitor.press("Go").text
    people = blocks().query("x < 4").people.sum()
    assert f"Maryland, blocks, within Baltimore City Public Schools, has 16 units (polygons), {people} people" in (
        visitor.press("Go").lead
    )
    assert share_of(visitor.pixels(0), DISTRICTS[0]) > 0.2
    visitor.press("Use this data").go("Audit")
    assert "CD119" in visitor.text and "Choose the column" not in visitor.text

    visitor.go("Data").select("Kind of unit", "Precincts")
    assert "forbids selling it" in visitor.text
    assert "4 units" in visitor.press("Go").lead


def test_bare_shapes_get_their_people_from_a_joined_table(visitor, tmp_path):
    blocks()[["id", "geometry"]].to_file(shapes := tmp_path / "shapes.geojson")
    visitor.upload("Units", shapes)
    assert "no populations" in visitor.lead and "NO POPULATION" in visitor.text

    column = HOSTILE_NAMES[2]
    inhabited = blocks().query("people > 0")
    inhabited[["id", "people"]].rename(columns={"people": column}).to_csv(table := tmp_path / "counts.csv", index=False)
    visitor.upload("A table to join", table).select("Population", column)
    assert "1 unit matched no row of counts.csv" in visitor.text and "Use this data" not in visitor.text
    visitor.choose("Read a blank population as 0")
    assert f"32 units (polygons), {inhabited.people.sum():,} people" in visitor.lead
    used = visitor.page.get_by_role("row", name="Column used")
    assert column in used.inner_text().replace("\u2060", "") and not used.locator("img, a").count()

    blocks().query("x == 7")[["geometry"]].to_file(strip := tmp_path / "strip.geojson")
    assert "within strip.geojson, has 4 units" in visitor.upload("An area to keep", strip).lead
