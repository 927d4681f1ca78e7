"""The Slate page, step by step. What it shows is held against counts made here from the command's own files."""

import hashlib
import json
import re
import tomllib
import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from fairdistrict.present.colors import DISTRICTS
from tests.browser.driver import changed, share_of
from tests.samples import grid_town

MARKUP = "<img src=x onerror=alert(1)> ![i](http://localhost:9/x) **b**"
RULES = ("-k", 4, "--method", "slate", "--maps", 24, "--today", "district")


@pytest.fixture
def town(tmp_path):
    """Its first stripe is the one district in which the group is a majority."""
    grid = grid_town().rename(columns={"stripes": "district"})
    grid["neighborhood"] = np.where(grid.district <= 1, MARKUP, grid.neighborhood)
    grid["TOTAL_VAP"], grid["BLACK_VAP"] = 100, np.where(grid.district == 1, 55, 5)
    grid["DEM_VOTES"], grid["REP_VOTES"] = 20 * grid.district, 50
    grid.to_file(file := tmp_path / "town.geojson")
    return file, grid.set_index("id")


def button(visitor, name):
    return visitor.page.get_by_test_id("stMain").get_by_role("button", name=name).first


def marks(visitor, kind):
    return visitor.page.locator(f".fd-strip [data-kind={kind}]")


def with_town(visit, file):
    return visit("data?data=zip:ri").upload("Units", file).press("Use this data").go("Slate").type("Maps", "24")


def winner(numbers, seed):
    return min(numbers, key=lambda number: hashlib.sha256(f"{number}:{seed}".encode()).hexdigest())


def test_new_york_opens_on_a_ready_slate_whose_maps_are_chosen_in_any_view(visit):
    visitor = visit("slate?protect=both", height=1700)
    assert re.match(r"The 2023 council map splits 125 neighborhoods, for certain. These 100 maps split", visitor.lead)
    assert (visitor.query["k"], visitor.query["slate_k"]) == (
        "13",
        "51",
    ) and "does not show that it breaks the city charter" in visitor.text
    council, first = visitor.pixels(0), visitor.pixels(1)
    assert sum(share_of(first, color) > 0.002 for color in DISTRICTS) >= 10
    expect(visitor.page.locator(".fd-gallery img")).to_have_count(100)

    sent = visitor.received
    assert visitor.press("Next").query["map"] == "2"
    assert visitor.received - sent < 300_000
    assert changed(council, visitor.pixels(0)) < 0.001 < 0.02 < changed(first, visitor.pixels(1))

    def shown_everywhere():
        number = visitor.settle().query["map"]
        assert f"Map {number} of 100" in visitor.text
        assert visitor.page.locator(".fd-gallery [aria-pressed=true]").inner_text() == number
        return number

    visitor.page.locator(".fd-gallery button").nth(4).click()
    assert shown_everywhere() == "5"
    visitor.page.get_by_test_id("stDataFrame").last.click(position={"x": 16, "y": 35 + 28 * 6 + 14})
    assert shown_everywhere() == "7"
    points = visitor.page.get_by_test_id("stVegaLiteChart").locator(".mark-symbol.role-mark path")
    points.nth(40).dispatch_event("click")
    clicked = shown_everywhere()
    assert clicked != "7"
    button(visitor, "Play").click()
    expect(visitor.page.locator(".fd-count b")).not_to_have_text(clicked)
    visitor.press("Pause")

    visitor.type("Find a place", "Bensonhurst")
    whole = int(re.search(r"Bensonhurst is whole in (\d+) of the 100 maps", visitor.text)[1])
    assert (marks(visitor, "plain").count(), marks(visitor, "loses").count()) == (whole, 100 - whole)

    both = visitor.lead
    visitor.strike("The chair", "Too long").select("Protect", "Whole neighborhoods")
    assert "These 100 maps" in visitor.lead and visitor.lead != both and "strike" not in visitor.query
    assert "These 100 maps" not in visitor.select("Protect", "Neighborhoods and").lead
    struck = visitor.query["strike"]
    assert visit(visitor.page.url).lead == visitor.lead
    assert "counted over 9" in visitor.press("See all neighborhoods").lead and visitor.query["strike"] == struck


def test_an_upload_goes_from_rules_to_a_commitment_that_the_command_draws_alike(visit, town, command, tmp_path):
    file, grid = town
    visitor = with_town(visit, file)
    assert (
        visitor.page.get_by_label("Districts", exact=True).input_value() == "4"
        and not visitor.page.locator(".fd-twin").count()
    )
    button(visitor, "Make the slate").click()
    expect(visitor.page.locator(".fd-twin[data-state=drawn]")).to_be_visible(timeout=240_000)
    visitor.settle().type("Where will the seed", MARKUP).strike(MARKUP.replace(":", ""), MARKUP)
    reason = ("--strike", 1, "--strike-reason", f"1: {MARKUP.replace(':', '')}: {MARKUP}")
    run = command("run", file, *RULES, *reason, "--seed-source", MARKUP, "--format", "csv", "--out", tmp_path / "a")
    assert run.exit_code == 0
    record = json.loads((tmp_path / "a/summary.json").read_bytes())
    assert record["seal_sha256"] in visitor.text
    maps = pd.read_csv(tmp_path / "a/maps.csv.gz", index_col="id").rename(columns=int)
    left = maps.drop(columns=record["slate"]["struck"])
    is_split = left.groupby(grid.neighborhood).nunique() > 1
    assert f"These {left.shape[1]} maps split {is_split.sum().mean():.1f} on average" in visitor.lead
    assert "What the strikes change" in visitor.text

    visitor.select("Choose a neighborhood", "<img")
    assert f"{MARKUP} is whole in" in visitor.text
    assert marks(visitor, "loses").count() == is_split.loc[MARKUP].sum()
    assert marks(visitor, "struck").count() == len(record["slate"]["struck"])
    marks(visitor, "plain").or_(marks(visitor, "loses")).last.click()
    assert visitor.settle().query["map"] == str(left.columns[-1])
    assert not visitor.page.get_by_test_id("stMain").locator("img:not([src^='data:'])").count()

    assert "Voting Rights Act:" not in visitor.text
    visitor.select("Groups", "BLACK_VAP").page.keyboard.press("Escape")
    assert "Voting Rights Act: the plan “district” has 1 district" in visitor.text
    visitor.select("Two parties", "DEM_VOTES").select("Up the plot", "Efficiency gap")
    assert visitor.query["votes"] == "DEM_VOTES,REP_VOTES"
    expect(visitor.page.get_by_test_id("stVegaLiteChart")).to_contain_text("Efficiency gap")

    number = winner(left.columns, MARKUP)
    visitor.type("A trial seed", MARKUP)
    assert f"With the seed “{MARKUP}”, the draw would give map {number}. Nothing is decided." in visitor.text
    assert "Rehearsal only" in visitor.text and "Download the result" not in visitor.text

    zipfile.ZipFile(visitor.download("Download the commitment", tmp_path)).extractall(tmp_path / "b")
    assert json.loads((tmp_path / "b/summary.json").read_bytes())["stage"] == "commitment"
    drawn = command(
        "draw", tmp_path / "b/summary.json", file, "--seed", MARKUP, "--format", "csv", "--out", tmp_path / "c"
    )
    assert drawn.exit_code == 0
    result = json.loads((tmp_path / "c/summary.json").read_bytes())
    assert (result["slate"]["drawn"], result["seal_sha256"]) == (number, record["seal_sha256"])


def test_the_commands_commitment_is_drawn_here_once_and_its_result_replays(visit, town, command, tmp_path):
    file, _ = town
    command("run", file, *RULES, "--strike", 2, "--seed-source", "Balls", "--format", "csv", "--out", tmp_path / "a")
    record = json.loads((summary := tmp_path / "a/summary.json").read_bytes())
    visitor = with_town(visit, file).upload("The published commitment", summary)
    assert "maps.csv.gz is not beside the record" in visitor.text
    visitor.upload("The published commitment", *(tmp_path / "a").glob("*.gz"))
    expect(visitor.page.get_by_text("The commitment holds")).to_be_visible()
    assert record["seal_sha256"] in visitor.settle().text and "Strike map " not in visitor.text

    assert "Map 2 was struck" in visitor.choose("A numbered ball").type("The number on the ball", "2").text
    number = winner(set(range(1, 25)) - set(record["slate"]["struck"]), "17 04 33")
    assert f"The result: map {number}" in visitor.choose("A public seed").type("The seed", "17 04 33").text
    assert f"Map {number} (drawn)" in visitor.text
    zipfile.ZipFile(visitor.download("Download the result", tmp_path)).extractall(tmp_path / "b")
    assert command("replay", tmp_path / "b/summary.json", file).exit_code == 0
    maps = pd.read_csv(tmp_path / "a/maps.csv.gz")
    assert pd.read_csv(tmp_path / "b/assignment.csv").District.equals(maps[str(number)])
    assert "Drawn again: not the result" in visitor.type("The seed", "other").text


def test_a_rules_communities_districts_and_places_are_chosen_on_the_map(visit, town, tmp_path):
    file, grid = town
    visitor = with_town(visit, file).press("Add a rule").press("Keep communities whole").select("(by)", "district")
    visitor.choose("Choose on the map").click_map(0, 0.51, 0.49)
    for kind in ("Districts that stay", "Members kept apart"):
        visitor.press("Add a rule").press(kind).choose("Choose on the map").click_map(0, 0.51, 0.49)
    rules = tomllib.loads(visitor.press("Rules file").download("Download these rules", tmp_path).read_text("utf-8"))
    # Just north-east of the middle of the grid.
    assert grid.district["e4"] == 3
    assert [rule.get("whole") or rule.get("districts") or rule["units"] for rule in rules["rule"]] == [
        ["3"],
        ["3"],
        ["e4"],
    ]


def test_a_search_shows_its_first_maps_lets_others_work_and_stops(visit):
    visitor = visit("slate?data=zip:tx&k=38&maps=500")
    assert "Set the rules, and make one" in visitor.lead
    button(visitor, "Make the slate").click()
    expect(visitor.page.locator(".fd-first-maps img").first).to_be_visible(timeout=240_000)
    assert "close neighbors" in visit("?data=zip:ri&k=3").lead
    assert "Searching for maps" in visitor.text
    button(visitor, "Stop").click()
    expect(visitor.page.get_by_text("The search was stopped")).to_be_visible()
    expect(button(visitor, "Make the slate")).to_be_visible()


def test_all_methods_and_new_yorks_plans_share_one_chart(visit):
    visitor = visit("tradeoff?section=methods")
    rows = visitor.page.locator(".fd-table tr").all_inner_texts()
    for title in ("Growing circles", "Sliding borders", "Populations within", "Slate, protecting", "Classic map"):
        assert any(title in row for row in rows)
    assert "A. City Council, 2023\t125\t100%\t7.04%" in rows
    expect(visitor.page.get_by_test_id("stVegaLiteChart")).to_contain_text("7.04%")


def test_on_a_phone_the_maps_start_above_the_fold_and_compare_points_to_the_slate(visit):
    visitor = visit(width=390, height=844, theme="dark")
    assert visitor.map(0).bounding_box()["y"] < 844 - 250 and "Fair (example)" in visitor.text
    visitor.page.get_by_role("link", name="For equal districts").click()
    expect(visitor.page.locator(".fd-lead")).to_contain_text("2023 council map")
    visitor.settle().page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    assert visitor.map(1).bounding_box()["y"] < 844 - 250
    assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
