"""How soon a user sees something."""

import tempfile
import time
from statistics import median

from playwright.sync_api import Browser

from benchmarks.measuring import run_command, show
from tests.browser.driver import chromium, dashboard_server

RELEASED = 15.6, 11.2
"""The seconds that release 0.2.0 took, with nothing compiled and later, on the machine of docs/benchmarks.md."""


def run() -> None:
    show("fairdistrict --help, median of 5", median(run_command("--help")[0] for _ in range(5)), "s", most=0.5)
    with chromium() as browser, tempfile.TemporaryDirectory() as empty_cache:
        first, *later = (_until_first_map(browser, empty_cache) for _ in range(4))
    show("First map of nyc, very first start, with nothing compiled", first, "s", most=RELEASED[0] / 2)
    show("First map of nyc, later starts, median of 3", median(later), "s", most=RELEASED[1] / 2)


def _until_first_map(browser: Browser, compiled: str) -> float:
    """Seconds from starting the server, in a tab with nothing cached and no street map."""
    with browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        start = time.perf_counter()
        with dashboard_server(NUMBA_CACHE_DIR=compiled, FAIRDISTRICT_TILES="") as (address, _):
            page.goto(address)
            page.wait_for_function("document.querySelector('.fd-twin[data-state=drawn]')", polling=50, timeout=120_000)
            return time.perf_counter() - start
