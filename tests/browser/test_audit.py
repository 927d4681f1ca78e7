"""The Audit page: its bundled draws, parties and groups, and uploaded ensembles."""

import zipfile

import pandas as pd
from playwright.sync_api import expect

from fairdistrict import audit
from fairdistrict.methods import method_named
from tests.browser.driver import changed
from tests.samples import HOSTILE_NAMES, squares


def charts(visitor):
    return visitor.page.get_by_test_id("stVegaLiteChart").locator("svg.marks, canvas.marks")


def with_units(visit, file):
    return visit("data?data=zip:ri&k=4&draws=10").upload("Units", file).press("Use this data").go("Audit")


def close_popover(visitor):
    visitor.page.keyboard.press("Escape")
    return visitor.settle()


def test_new_york_opens_on_the_council_plan_beside_the_slate_and_then_200_draws(visit):
    visitor = visit("audit")
    assert visitor.lead.startswith("This plan splits 125 neighborhoods. A typical one of the slate’s 100 maps")
    visitor.select("Lottery method", method_named("balanced").title)
    assert visitor.lead.startswith("This plan splits 125 neighborhoods. A typical one of the lottery’s 200 draws")
    assert "and a typical draw makes" in visitor.lead
    assert "All 200 draws are higher" in visitor.text and "no p-value" in visitor.text
    assert "city charter" in visitor.text
    assert "7.04%" in visitor.text and "no proof of intent or of unlawfulness" in visitor.text
    assert changed(visitor.pixels(0), visitor.pixels(1)) > 0.1
    expect(charts(visitor)).to_have_count(4)


def test_north_carolina_is_held_against_uploaded_ensembles(visit, outside, tmp_path):
    folder = outside / "north-carolina"
    visitor = with_units(visit, folder / "precincts.csv")
    close_popover(visitor.press("Upload an ensemble").upload("The maps", folder / "plans.zip"))
    close_popover(visitor.press("Or upload a plan").upload("An assignment file", folder / "plan.csv"))
    assert visitor.lead.startswith("This plan splits 40 counties. A typical one of the slate’s 99 maps")

    visitor.select("Two parties", "DEM_VOTES against REP_VOTES").select("Groups", "MINORITY_VAP of TOTAL_VAP")
    close_popover(visitor)
    assert visitor.query["votes"] == "DEM_VOTES,REP_VOTES"
    assert "The plan has 6.37, and the maps’ median is 6.50" in visitor.text and "The plan has +3.3%" in visitor.text
    assert "MINORITY_VAP as a share of TOTAL_VAP" in visitor.text
    # Each score but the vote share, which no map can change, and a box plot each for the votes and the group.
    expect(charts(visitor)).to_have_count(11 + 2)

    with zipfile.ZipFile(visitor.press("More formats").download("Every table (zipped CSV)", tmp_path)) as tables:
        downloaded = pd.read_csv(tables.open("audit_ranks.csv"))
    scoring = {"votes": "DEM_VOTES,REP_VOTES", "group": "MINORITY_VAP/TOTAL_VAP"}
    study = audit(folder / "precincts.csv", plan=folder / "plan.csv", slate=folder / "plans.zip", **scoring)
    pd.testing.assert_frame_equal(downloaded, study.audit_ranks, atol=1e-8)

    close_popover(visitor).press("Upload an ensemble").upload("The maps", folder / "recom.jsonl.gz")
    assert "lists districts without ids" in visitor.text
    visitor.upload("For JSON lines", folder / "recom_graph.json")
    assert "101 maps" in visitor.lead and "alike" in visitor.text


def test_a_group_of_ones_own_stays_text_and_draws_the_voting_rights_warning(visit, tmp_path):
    group = " ".join(HOSTILE_NAMES)
    grid = squares(3, 2).assign(district=[1, 1, 2, 2, 3, 3], **{group: [90, 90, 5, 5, 5, 5]})
    grid.to_file(units := tmp_path / "units.geojson")
    maps = pd.DataFrame({"id": grid.id, "a": list("121233"), "b": list("112323")})
    maps.to_csv(ensemble := tmp_path / "their_maps.csv", index=False)
    visitor = with_units(visit, units)
    close_popover(visitor.press("Upload an ensemble").upload("The maps", ensemble))
    visitor.choose("Parties and groups: whom does the plan help?").press("Another group")

    visitor.select("The group", "population").select("Everyone that it is part of", "=1+1").press("Add this group")
    assert "Give “Groups” the part first" in visitor.text and "group" not in visitor.query
    visitor.select("The group", "=1+1").select("Everyone that it is part of", "population").press("Add this group")
    warning = visitor.page.get_by_test_id("stAlert").first.inner_text().replace("\u2060", "")
    assert f"Voting Rights Act: the audited plan has 1 district in which {group} is a majority" in warning
    assert "1 of 2 maps has fewer" in warning
    assert f"Districts with a {group} majority" in visitor.text
