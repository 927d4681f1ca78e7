"""A commission's whole job, on Michigan with two layers: from the upload to a result that the command verifies."""

import hashlib
import json
import zipfile

import pandas as pd
from playwright.sync_api import expect

from tests.browser.driver import Visitor, dashboard_server

MAPS, SEED, GENESEE = 4, "04 11 23 35 42", "26049"


def add_layer(visitor):
    return visitor.press("Add a rule").press("Keep communities whole")


def test_from_upload_to_draw_over_two_servers_and_three_browsers(browser, visit, outside, command, tmp_path):
    folder = outside / "michigan"
    staff = visit("data?data=zip:ri").upload("Units", folder / "Geojson_MI.v06.zip").press("Use this data").go("Slate")
    staff.type("Districts", "13").type("Maps", str(MAPS))
    staff.press("Upload").upload("A file for “Today’s map”", folder / "congress.csv")
    add_layer(staff).select("(by)", "county").select("(whole)", "Genesee").page.keyboard.press("Escape")
    add_layer(staff).page.locator(".st-key-rule-list").get_by_role("button", name="Upload").click()
    staff.upload("A file for “By”", folder / "towns.csv")
    staff.page.get_by_role("button", name="Make the slate").click()
    staff.page.get_by_test_id("stMain").get_by_role("button", name="Stop").wait_for()
    staff.open(staff.page.url)  # The search goes on without its page.
    expect(staff.page.locator(".fd-gallery img")).to_have_count(MAPS, timeout=300_000)
    assert "Every map keeps these rules" in staff.settle().text and "--" not in staff.text

    staff.strike("The chair", "It divides Lansing").press("Next")
    before = staff.lead
    assert (
        staff.open(staff.page.url).lead == before
        and "Map 2 of 4" in staff.text
        and "Struck by: The chair" in staff.text
    )
    assert "an upload is private" in visit(staff.page.url.replace("/slate", "/data")).text
    shown = pd.read_csv(staff.tab("Download").download("Assignment", tmp_path), dtype=str)
    project = staff.download("Save project", tmp_path)

    with dashboard_server(project=project) as (address, server):
        link = next(line for line in server.stdout if "http" in line).strip()
        counsel = Visitor(browser, address).open(link)
        assert counsel.lead == before and "key" not in counsel.query
        counsel.press("Next").strike("Counsel", "Section 2").type("Where will the seed", "Five balls")
        fingerprint = counsel.page.locator(".fd-fingerprint code").inner_text()
        commitment = counsel.download("Download the commitment", tmp_path)
        counsel.context.close()

        clerk = Visitor(browser, address).open("slate?data=zip:ri")
        assert "Your own data" not in clerk.page.content()
        clerk.upload("The published commitment", commitment)
        assert fingerprint in clerk.text and "Counsel struck map 3: Section 2" in clerk.text
        winner = min([2, 4], key=lambda number: hashlib.sha256(f"{number}:{SEED}".encode()).digest())
        result = clerk.type("The seed", SEED).page.get_by_text(f"The result: map {winner}", exact=True)
        expect(result).to_be_in_viewport()
        assert result.bounding_box()["height"] > 40
        zipfile.ZipFile(clerk.download("Download the result", tmp_path)).extractall(tmp_path / "result")
        clerk.context.close()

    zipfile.ZipFile(commitment).extractall(tmp_path / "published")
    replay = command("replay", tmp_path / "result/summary.json", tmp_path / "published/data/Geojson_MI.v06.zip")
    assert replay.exit_code == 0
    record = json.loads((tmp_path / "result/summary.json").read_bytes())
    assert (record["seal_sha256"], record["slate"]["drawn"]) == (fingerprint, winner)
    maps = pd.read_csv(tmp_path / "published/maps.csv.gz", dtype=str)
    assert shown.District.equals(maps["2"])
    assert (maps.drop(columns="id")[maps.id.str.startswith(GENESEE)].nunique() == 1).all()
