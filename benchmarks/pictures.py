"""Takes the manual's pictures from the running dashboard: `python -m benchmarks.pictures`."""

from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from tests.browser.driver import Visitor, chromium, dashboard_server

DOCS = Path(__file__).parents[1] / "docs"
WIDTH = 1440


def take_pictures() -> None:
    with dashboard_server(FAIRDISTRICT_TILES="", FAIRDISTRICT_GEOCODER="") as (address, _), chromium() as browser:
        visitor = Visitor(browser, address, WIDTH, 2000)
        _save("compare", _down_to(visitor.open("?overlay=risk"), ".fd-twin"))
        _save("slate", _down_to(visitor.open("slate"), ".st-key-one-map"))
        visitor.type("Where will the seed", "Numbered balls, drawn at the meeting of 3 May")
        visitor.choose("A numbered ball").type("A trial number", "42")
        _save("commit", visitor.page.locator(".st-key-commit-and-draw").screenshot())
        _save("report", _report_on_astoria(visitor, Visitor(browser, address, 1100, 900)))
        _save("schools", _down_to(visitor.open("schools"), ".fd-twin"))


def _report_on_astoria(visitor: Visitor, resident: Visitor) -> bytes:
    with TemporaryDirectory() as folder, ZipFile(visitor.download("Download the commitment", Path(folder))) as files:
        resident.open(Path(files.extract("report.html", folder)).as_uri())
        box = resident.page.locator("#finder input").first
        box.fill("Astoria")
        box.press("Enter")
        return resident.settle().page.screenshot()


def _down_to(visitor: Visitor, selector: str) -> bytes:
    box = visitor.page.locator(selector).bounding_box()
    assert box
    return visitor.page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": box["y"] + box["height"] + 8})


def _save(name: str, png: bytes) -> None:
    (DOCS / f"{name}.png").write_bytes(png)


if __name__ == "__main__":
    take_pictures()
