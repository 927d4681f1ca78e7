"""The Neighborhoods, Trade-off, Audit and Method pages."""

import json

import pandas as pd
import pytest
from playwright.sync_api import expect

from fairdistrict import compare
from fairdistrict.wording import percent
from tests.browser.driver import changed, share_of

SMALL = "?data=zip:ia&k=6"
OUTLINE = "#0077bb"


@pytest.fixture(scope="module")
def iowa():
    return compare("zip:ia", 6)


def charts(visitor):
    return visitor.page.get_by_test_id("stVegaLiteChart").locator("svg.marks, canvas.marks")


def test_a_community_is_chosen_in_the_table_or_on_the_map_and_both_maps_zoom_to_it(visit, iowa, tmp_path):
    visitor = visit(f"neighborhoods{SMALL}")
    whole = [visitor.pixels(side) for side in (0, 1)]
    assert "that were safe now run a risk" in visitor.lead
    visitor.type("Search by name", "story")
    visitor.page.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 52})
    expect(visitor.page.get_by_text("Its pieces")).to_be_visible()
    assert visitor.settle().query["community"] == "Story County"
    chance = iowa.communities.set_index("name").probability["Story County"]
    assert f"under the lottery is {percent(chance)} (exact)" in visitor.text
    for side in (0, 1):
        assert changed(whole[side], zoomed := visitor.pixels(side)) > 0.3 and share_of(zoomed, OUTLINE) > 0.003
    expect(charts(visitor)).to_have_count(2)
    assert visitor.click_map(1, 0.5, 0.96).query["community"] == "Polk County"
    assert len(pd.read_csv(visitor.download("This table (CSV)", tmp_path))) == 99


def test_visitors_define_their_own_communities(visit, iowa):
    visitor = visit(f"neighborhoods{SMALL}").choose("Several places").click_map(0, 0.4, 0.5).click_map(1, 0.5, 0.5)
    one, other = json.loads(visitor.query["picked"])
    pair = iowa.from_unit(one).set_index("id_b").loc[other]
    assert f"two places {pair.distance_km:.1f} km apart" in visitor.text
    assert f"separation is {percent(pair.probability)} (exact)" in visitor.text
    assert "Your selection: two places" in visit(visitor.page.url).text

    visitor.choose("A place and a radius").type("Radius", "30").click_map(0, 0.45, 0.45)
    within = (iowa.from_unit(visitor.query["here"]).distance_km <= 30) & (iowa.units.population > 0)
    assert f"{iowa.units.population[within].sum():,} people in {within.sum()} units" in visitor.text
    assert "There is no unit" in visitor.type("Pinned place", "nowhere").text


def test_the_trade_off_is_charted_for_psi_and_k_and_shown_in_a_gallery(visit):
    visitor = visit(f"tradeoff{SMALL}")
    expect(charts(visitor)).to_have_count(6)
    assert "shift" in visitor.text and "classic" in visitor.text
    assert "the most harmful k" in visitor.choose("As k varies").text
    expect(charts(visitor.select("Choose a county", "Polk County"))).to_have_count(7)
    pictures = visitor.choose("Gallery of draws").page.get_by_test_id("stMain").locator("img")
    assert len({picture.screenshot() for picture in pictures.all()}) == 6


def test_the_method_page_grows_figure_one_and_shows_the_plots(visit):
    visitor = visit(f"method{SMALL}")
    assert "43.9% (exact)" in visitor.lead
    figure = visitor.page.get_by_test_id("stMain").locator("img")
    before = figure.get_attribute("src")  # Streamlit names a picture by the hash of its content.
    assert "13.5% (exact)" in visitor.nudge("How far circles grow", 4).settle().lead
    assert figure.get_attribute("src") != before
    figure.evaluate("picture => picture.decode()")
    expect(charts(visitor)).to_have_count(1 + 5)
    assert "fairdistrict reproduce" in visitor.text
