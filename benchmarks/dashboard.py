"""What a change of setting costs on nyc, in the real dashboard."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

from benchmarks.measuring import show, timed
from fairdistrict.methods import method_named
from tests.browser.driver import Visitor, chromium, dashboard_server

CHANGES = 200


def run() -> None:
    with dashboard_server() as (address, process), chromium() as browser:
        server, visitor = psutil.Process(process.pid), Visitor(browser, address).open()

        def cost(change: Callable[[], object]) -> tuple[float, float]:
            """The server's processor seconds, and the kilobytes that it sent."""
            cpu, sent = sum(server.cpu_times()[:2]), visitor.received
            change()
            visitor.settle()
            return sum(server.cpu_times()[:2]) - cpu, (visitor.received - sent) / 1000

        overlays = ("Districts", "Separation risk", "Fractured neighborhoods", "From here")
        for name, change in (
            ("ψ", partial(visitor.nudge, "Fairness", -1)),
            ("seed", partial(visitor.press, "Draw again")),
        ):
            costs = []
            for overlay in overlays:
                _choose_overlay(visitor, overlay)
                costs += [cost(change), cost(change)]
            seconds, kilobytes = zip(*costs, strict=True)
            show(f"New {name}, server time, median over the four overlays", median(seconds), "s", most=0.3)
            show(f"New {name}, server time, worst", max(seconds), "s", most=0.3)
            show(f"New {name}, sent, worst", max(kilobytes), "KB", most=300)
        visitor.open()
        visitor.page.get_by_text("More settings").click()
        for k in (5, 20, 51, 100):
            show(f"New k of {k}, server time", cost(partial(visitor.type, "Any k", str(k)))[0], "s", most=3)

        show("Slate, first opened, server time", cost(partial(visitor.open, "slate"))[0], "s")
        for name, change in (
            ("Another map of the slate, with its table", partial(visitor.press, "Next")),
            ("Striking a map", partial(visitor.strike, "The chair", "A benchmark")),
        ):
            costs = []
            for overlay in overlays:
                _choose_overlay(visitor, overlay).press("Next")
                costs.append(cost(change))
            seconds, kilobytes = zip(*costs, strict=True)
            show(f"{name}, server time, worst over the four overlays", max(seconds), "s", most=0.3)
            show(f"{name}, sent, worst", max(kilobytes), "KB", most=300)

        with TemporaryDirectory() as folder:
            project = visitor.download("Save project", Path(folder))
            visitor.context.clear_cookies()
            visitor.open("slate?data=zip:ri").press("Open project")
            seconds = cost(partial(visitor.upload, "A saved project", project))[0]
            show("Opening New York’s project, server time", seconds, "s", most=5)

        visitor.open()
        for title in ("Neighborhoods", "Trade-off", "Audit", "Data", "Method", "Compare", "Slate"):
            first = timed(partial(_first_answer, visitor, title))[1]
            show(f"{title}: its sentence, or progress", first, "s", most=2)
            show(
                f"{title}: complete", first + timed(visitor.settle)[1] - 0.6, "s", most=5 if title == "Audit" else None
            )

        visitor.open()
        peak = 0.0
        for change in range(CHANGES):
            if change % 50 == 49:
                visitor.select("Data set", ("Texas, ZIP", "New York City")[change // 50 % 2])
            elif change % 20 == 19:
                visitor.select("Lottery method", method_named(("shift", "balanced", "carve")[change // 20 % 3]).title)
            else:
                visitor.nudge(*(("Districts", 1) if change % 4 == 0 else ("Fairness", 1 if change // 8 % 2 else -1)))
                time.sleep(1.2 if change % 4 == 0 else 0.5)
            peak = max(peak, server.memory_info().rss / 1e9)
        show(f"Server memory through {CHANGES} changes of k, ψ, method and data", peak, "GB", most=1.5)


def _choose_overlay(visitor: Visitor, title: str) -> Visitor:
    """A box and a tab of the Slate page are called "Districts" too."""
    visitor.page.locator(".st-key-overlay").get_by_text(title, exact=True).click()
    return visitor.settle()


def _first_answer(visitor: Visitor, title: str) -> None:
    before = visitor.lead
    visitor.link_to(title).click()
    visitor.page.wait_for_function(
        """before => document.querySelector('[data-testid=stProgress]')
            || [...document.querySelectorAll('.fd-lead')].some(lead => lead.innerText !== before)""",
        arg=before,
    )
