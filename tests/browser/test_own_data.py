import json

import geopandas as gpd

from fairdistrict import replay
from fairdistrict.present.colors import DISTRICTS
from tests.browser.driver import share_of
from tests.samples import HOSTILE_NAMES, town

DATA_PAGE = "data?data=zip:ri&k=4"


def test_iowas_zip_is_previewed_used_and_downloaded(visit, outside, tmp_path):
    visitor = visit(DATA_PAGE).upload("Units", source := outside / "iowa/IA_counties.zip")
    assert "99 units (polygons), 3,046,355 people" in visitor.lead
    assert "TOTPOP" in visitor.page.get_by_role("row", name="Column used").inner_text()
    assert share_of(visitor.pixels(0), DISTRICTS[0]) > 0.2
    visitor.press("Use this data").go("Compare")
    assert "balls of a quarter of the largest radius" in visitor.text
    visitor.press("More formats")
    assert gpd.read_file(visitor.download("Fair districts (shapefile)", tmp_path)).population.sum() == 3_046_355
    assert replay(visitor.download("Record of the draw", tmp_path), source).same
    visitor.page.keyboard.press("Escape")
    assert "0.01%" in visitor.go("Audit").text


def test_two_visitors_never_see_each_others_settings_or_data(visit, town_csv):
    other = visit("?data=zip:ri&k=3")
    before = other.lead
    owner = visit(DATA_PAGE).upload("Units", town_csv).press("Use this data").go("Neighborhoods").press("Draw again")
    assert "of 3 neighborhoods" in owner.lead
    assert other.go("Data").lead.startswith("Rhode Island, ZIP areas, has")
    assert (other.go("Compare").lead, other.query["seed"]) == (before, "0")
    assert "an upload is private" in other.open(owner.page.url).text
    assert other.query["data"] == "nyc"


def test_uploaded_sites_name_the_districts_and_users_text_stays_text(visit, tmp_path):
    town().assign(neighborhood=HOSTILE_NAMES[1] + " {x} @@=1").to_csv(homes := tmp_path / "homes.csv", index=False)
    sites = town(6, seed=9)[["lon", "lat"]].assign(name=HOSTILE_NAMES)
    sites.loc[1:, "lon"] += 5
    sites.to_csv(schools := tmp_path / "schools.csv", index=False)
    visitor = visit(DATA_PAGE).upload("Units", homes).press("Use this data").upload("Sites", schools)
    visitor.press("Use these sites").go("Compare")
    for name in HOSTILE_NAMES[1:]:
        assert name in visitor.text
    assert not visitor.page.get_by_test_id("stAlert").locator("img, a, b, .katex").count()
    visitor.click_map(0, 0.5, 0.5)
    lines = visitor.page.locator(".fd-tooltip").first.inner_text().splitlines()
    assert (lines[0], lines[2]) == ("<b>bold</b> {x} @@=1", "=1+1")
    assert json.loads(visitor.press("More formats").download("Record", tmp_path).read_bytes())["centers"] == sorted(
        HOSTILE_NAMES
    )
