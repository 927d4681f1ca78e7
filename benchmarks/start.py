"""How soon a user sees something."""

import tempfile
import time
from statistics import median

from benchmarks.measuring import run_command, show
from tests.browser.driver import Visitor, chromium, dashboard_server


def run() -> None:
    show("fairdistrict --help, median of 5", median(run_command("--help")[0] for _ in range(5)), "s", most=0.5)
    with chromium() as browser, tempfile.TemporaryDirectory() as empty_cache:
        for job, most in (("very first start, with nothing compiled", 30), ("later start", 10)):
            visitor, start = Visitor(browser, ""), time.perf_counter()
            with dashboard_server(NUMBA_CACHE_DIR=empty_cache) as (address, _):
                visitor.page.goto(address)
                visitor.page.locator(".fd-twin[data-state=drawn]").wait_for()
                show(f"First map of nyc, {job}", time.perf_counter() - start, "s", most=most)
            visitor.context.close()
