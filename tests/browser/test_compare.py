import io

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from fairdistrict import compare
from fairdistrict.present.colors import DISTRICTS, RAMPS
from fairdistrict.present.narrative import sentence
from tests.browser.driver import changed, share_of

SMALL = "?data=zip:ia&k=6"
WATER, CERTAIN = "#e9f0f6", RAMPS["light"][-1]


def colors_shown(pixels):
    return sum(share_of(pixels, color) > 0.002 for color in DISTRICTS)


def shift_between(before, after):
    """How many pixels to the left a map has moved."""
    return min(range(80), key=lambda shift: changed(before[:, 130:-10], after[:, 130 - shift : -10 - shift]))


def test_the_main_journey_on_new_york_with_the_network_blocked(visit, nyc, tmp_path):
    visitor = visit()
    assert visitor.query == {"data": "nyc", "k": "13", "psi": "0.25", "method": "carve", "seed": "0"}
    assert visitor.lead == sentence(compare(nyc, 13)._comparison)
    assert "far from equal in population" in visitor.text and "voids the guarantee" in visitor.text
    classic, fair = visitor.pixels(0), visitor.pixels(1)
    assert colors_shown(classic) >= 12 and colors_shown(fair) >= 9

    sent = visitor.received
    visitor.nudge("Fairness", 1).settle()
    assert visitor.received - sent < 300_000, "The geometry must travel only once."
    assert changed(classic, visitor.pixels(0)) < 0.001 < changed(fair, visitor.pixels(1))
    visitor.nudge("Districts", -1).settle()
    assert changed(classic, visitor.pixels(0)) > 0.03

    visitor.choose("Separation risk")
    hard_lines = share_of(visitor.pixels(0), CERTAIN)
    assert hard_lines > 0.008 and share_of(visitor.pixels(1), CERTAIN) < hard_lines / 10
    visitor.choose("Fractured neighborhoods")
    assert share_of(visitor.pixels(0), CERTAIN) > 0.03 > share_of(visitor.pixels(1), CERTAIN)
    visitor.choose("From here")
    before = visitor.pixels(1)
    visitor.click_map(0, 0.55, 0.66)
    assert visitor.query["here"].startswith("BK-")
    assert changed(before, after := visitor.pixels(1)) > 0.02

    left, box = visitor.pixels(0), visitor.map(0).bounding_box()
    visitor.page.mouse.move(box["x"] + 250, box["y"] + 200)
    visitor.page.mouse.down()
    visitor.page.mouse.move(box["x"] + 190, box["y"] + 200, steps=3)
    visitor.page.mouse.up()
    dragged = shift_between(left, visitor.settle().pixels(0))
    assert dragged >= 30
    assert shift_between(after, visitor.pixels(1)) == dragged

    districts = gpd.read_file(visitor.download("Districts (GeoJSON)", tmp_path))
    expected = compare(nyc, 12, psi=float(visitor.query["psi"])).units
    assert districts.set_index("district").population.to_dict() == expected.groupby("fair").population.sum().to_dict()
    assert pd.read_csv(visitor.download("Assignment (CSV)", tmp_path)).District.equals(expected.fair)
    assert (
        share_of(
            np.asarray(Image.open(visitor.download("Both maps (PNG)", tmp_path)).convert("RGB")).astype(int), CERTAIN
        )
        > 0.03
    )


def test_quick_slider_moves_end_on_the_last_setting_and_a_copied_url_reopens_it(visit):
    visitor = visit(SMALL).choose("Separation risk").press("Draw again")
    visitor.nudge("Districts", 5).nudge("Fairness", -4).nudge("Districts", -2).settle()
    assert (visitor.query["k"], visitor.query["psi"]) == ("9", "0.0625")
    assert visitor.query["seed"] != "0"
    assert visitor.lead == sentence(compare("zip:ia", 9, psi=1 / 16, seed=visitor.query["seed"])._comparison)
    colleague = visit(visitor.page.url)
    assert colleague.lead == visitor.lead
    assert changed(visitor.pixels(1), colleague.pixels(1)) < 0.001


def test_settings_survive_page_changes(visit):
    visitor = visit(f"{SMALL}&psi=0.3&seed=abc&overlay=here&here=50010&solver=gonzalez")
    query, lead, picture = visitor.query, visitor.lead, visitor.pixels(1)
    for title in ("Audit", "Method", "Data", "Compare"):
        assert visitor.go(title).query == query
    assert visitor.lead == lead
    assert changed(picture, visitor.pixels(1)) < 0.001


def test_a_mangled_link_or_an_impossible_k_gets_a_plain_message(visit):
    visitor = visit("?data=zip:ri&k=ten&psi=-1&method=![i](http://localhost:9/x)&overlay=9&picked={")
    for words in ("k must be a whole number", "psi must be a number", "![i](http://localhost:9/x)"):
        assert words in visitor.text
    assert not visitor.page.get_by_test_id("stAlert").locator("img, a").count()
    assert colors_shown(visitor.pixels(0)) > 5
    assert "distinct inhabited places" in visitor.open("?data=zip:ri&k=99").text


def test_balanced_shows_its_map_first_and_its_sliders_work_while_it_estimates(visit):
    visitor = visit("?data=zip:tx&k=38")
    visitor.type("Seed", "b").page.goto(visitor.page.url.replace("carve", "balanced") + "&overlay=risk&draws=1000")
    expect(visitor.page.locator(".fd-twin[data-state=drawn]")).to_be_visible()
    expect(visitor.page.get_by_text("Sampling draws…")).to_be_visible()
    assert "from 1,000 draws" not in visitor.text
    visitor.select("Data set", "Rhode Island, ZIP")
    assert "estimated from 1,000 draws" in visitor.text and "guarantees nothing" in visitor.text
    for overlay in ("Fractured counties", "From here", "Districts"):
        before = visitor.pixels(1)
        assert changed(before, visitor.choose(overlay).pixels(1)) > 0.02


def test_the_street_map_shows_when_tiles_load_and_can_be_switched_off(visit):
    visitor = visit(SMALL)
    assert "Street map (offline)" in visitor.text and "OpenStreetMap" not in visitor.text
    Image.new("RGB", (256, 256), "black").save(tile := io.BytesIO(), "png")
    visitor.page.route(
        "**/tile.openstreetmap.org/**",
        lambda route: route.fulfill(body=tile.getvalue(), headers={"Access-Control-Allow-Origin": "*"}),
    )
    visitor.open(SMALL).page.wait_for_load_state("networkidle")
    assert "© OpenStreetMap contributors" in visitor.text
    assert share_of(visitor.settle().pixels(0), WATER) < 0.05
    visitor.page.get_by_label("Street map").uncheck()
    assert share_of(visitor.settle().pixels(0), WATER) > 0.2


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_on_a_phone_the_maps_are_stacked_and_nothing_spills(visit, theme):
    visitor = visit(f"{SMALL}&overlay=risk", width=390, height=844, theme=theme)
    upper, lower = visitor.map(0).bounding_box(), visitor.map(1).bounding_box()
    assert lower["y"] > upper["y"] + upper["height"] and lower["x"] + lower["width"] <= 390
    assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    assert share_of(visitor.pixels(0), RAMPS[theme][0]) > 0.2


def test_the_maps_can_be_moved_from_the_keyboard(visit):
    visitor = visit(SMALL)
    before = visitor.pixels(1)
    visitor.page.get_by_role("button", name="Zoom in").first.press("Enter")
    assert changed(before, zoomed := visitor.settle().pixels(1)) > 0.1
    visitor.page.locator(".fd-cells").first.press("ArrowLeft")
    assert changed(zoomed, visitor.settle().pixels(1)) > 0.1


def test_one_map_fills_the_screen_and_both_come_back(visit):
    visitor = visit(SMALL)
    before = visitor.pixels(0)
    visitor.page.get_by_role("button", name="Full screen").last.click()
    expect(visitor.map(0)).to_be_hidden()
    enlarged = visitor.settle().pixels(1)
    assert enlarged.shape[1] > 1400 and share_of(enlarged, WATER) < 0.6, "The map must grow with its frame."
    visitor.press("Full screen")
    assert changed(before, visitor.pixels(0)) < 0.001
