"""The Schools page, and the report that it gives the public."""

import zipfile

from playwright.sync_api import expect

from fairdistrict.present.colors import DISTRICTS
from tests.browser.driver import changed, share_of
from tests.samples import HOSTILE_NAMES
from tests.school_samples import private_homes, private_schools


def test_the_example_opens_with_zones_and_answers_a_click_and_a_closing(visit):
    visitor = visit("schools", height=1400)
    assert "every student has a seat" in visitor.lead and "are made up" in visitor.text and "a bound" in visitor.text
    zones = visitor.pixels(1)
    assert sum(share_of(zones, color) > 0.003 for color in DISTRICTS) >= 8
    # The maps' scores, the seats, and the trips.
    expect(visitor.page.locator("[data-testid=stVegaLiteChart] :is(svg, canvas).marks")).to_have_count(3)
    assert changed(zones, visitor.choose("Who moves").pixels(1)) > 0.1

    home = visitor.click_map(1, 0.5, 0.4).page.locator(".fd-statement").inner_text()
    assert home.startswith("SI-") and "SI-" not in visitor.page.url
    visitor.press("Close a school").page.get_by_test_id("stPopoverBody").get_by_text("School D").click()
    assert "for 11 open schools" in visitor.settle().lead and "Closed: Made-up School D" in visitor.text


def test_a_planners_own_homes_stay_private_from_the_upload_to_the_draw(visit, tmp_path):
    names = HOSTILE_NAMES[1:3] + HOSTILE_NAMES[-1:]
    private_homes(names=names).to_csv(tmp_path / "homes.csv", index=False)
    private_schools(names).to_csv(tmp_path / "schools.csv", index=False)
    visitor = visit("schools?maps=4", height=1400)
    visitor.page.get_by_text("Use your own homes and schools").click()
    visitor.upload("Homes", tmp_path / "homes.csv").upload("Schools", tmp_path / "schools.csv")
    visitor.page.get_by_role("button", name="Make the slate").click()
    visitor.page.get_by_text("Students and seats").wait_for()
    assert "Made-up" not in visitor.settle().text and any(name in visitor.text for name in names)
    assert not visitor.page.locator("img[src*='localhost:9/'], .fd-table b, .fd-statement b").count()

    private = visitor.download("Private: with every home", tmp_path)
    visitor.upload("The published commitment", private).type("The seed", "04 11 23")
    public = zipfile.ZipFile(visitor.download("zones only", tmp_path))
    assert "fair.geojson" in public.namelist() and not any(b"pupil" in public.read(name) for name in public.namelist())

    report = tmp_path / "report.html"
    report.write_bytes(public.read("report.html"))
    page = visitor.open(report.as_uri()).page
    assert sorted(page.evaluate("report.lottery.titles")) == sorted(names)
    page.wait_for_selector("#badge[data-verdict]")
    # The fingerprint and the draw can be checked without the homes. The blurred zones cannot.
    assert page.locator("#findings b").all_text_contents() == ["Not checked. ", "Checked. ", "Checked. "]
    assert page.locator("#alarm").is_hidden()
    report.write_bytes(public.read("report.html").replace(b'"struck": []', b'"struck": [1]'))
    visitor.open(report.as_uri()).page.locator("#alarm").wait_for()
