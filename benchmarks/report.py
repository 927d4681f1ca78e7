"""The residents' report for New York's 100 maps under its rules: its size, and what it costs to write and to check."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import show
from fairdistrict import compare, load
from fairdistrict.api.choices import settings_from, units_under_rules, with_rules_file
from fairdistrict.export.payload import frame_payload
from fairdistrict.methods.slate.bundled import bundled_base
from fairdistrict.methods.slate.maps_file import MAPS_FILE
from fairdistrict.present import overlays
from fairdistrict.read.table import Upload
from tests.browser.driver import PATIENCE_MS, chromium


def run() -> None:
    options = with_rules_file({"method": "slate", "rules": "nyc"})
    units = units_under_rules(load("nyc"), options)
    base = bundled_base(units, settings_from(units, options))
    assert base, "The bundled slates are out of date. Run data/build_slates.py."
    study = compare(units, rules="nyc", slate=Upload(MAPS_FILE, base.files()[MAPS_FILE]()), seed="0")
    comparison = study._comparison
    frames = [overlays.named_overlay(comparison, name, 0, number=2) for name in overlays.overlay_titles(comparison)]
    show(
        "Another map of the slate, the largest of its frames",
        max(map(len, map(frame_payload, frames))) / 1e3,
        "KB",
        most=300,
    )
    with TemporaryDirectory() as folder:
        start = time.process_time()
        study.save(folder, "html")
        show("Scoring the maps and writing the report, processor time", time.process_time() - start, "s")
        page = Path(folder, "report.html")
        show("report.html", page.stat().st_size / 1e6, "MB", most=6)
        _in_the_browser(page)


def _in_the_browser(path: Path) -> None:
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 390, "height": 844})
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy_seconds() -> float:
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        page.goto(path.as_uri())
        page.wait_for_selector("#badge[data-verdict=passed]", timeout=PATIENCE_MS)
        page.wait_for_selector(".fd-twin[data-state=drawn]", timeout=PATIENCE_MS)
        opened = busy_seconds()
        show("Opening it and checking every map, the page's processor time", opened, "s")
        page.get_by_label("Find a place").fill("Astoria")
        page.keyboard.press("Enter")
        page.wait_for_selector(".fd-twin[data-state=drawn]", timeout=PATIENCE_MS)
        show("Finding a place and drawing its answer, likewise", busy_seconds() - opened, "s")
