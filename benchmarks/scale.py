"""The command and the dashboard at the size of a country."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.measuring import TEXAS_BLOCK_GROUPS, US_BLOCK_GROUPS, run_command, show, timed
from tests.browser.driver import Visitor, chromium, dashboard_server


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tables = partial(run_command, "run", "--format", "csv", "--out", Path(folder, "out"))
        tables("nyc", "-k", 5)  # Compiles.
        seconds, memory = tables(US_BLOCK_GROUPS, "-k", 435)
        show("All 242,335 US block groups, k = 435", seconds, "s", most=60)
        show("All 242,335 US block groups, k = 435", memory, "GB", most=2)
        small, large = (tables(_texas_points(count, Path(folder)), "-k", 38) for count in (70_000, 700_000))
        show("700,000 points, k = 38", large[0], "s", most=180)
        show("700,000 points, k = 38", large[1], "GB", most=4)
        show(f"Ten times the units: time over that of 70,000 ({small[0]:.1f} s)", large[0] / small[0], "×", most=15)
        show(f"Ten times the units: memory over that of 70,000 ({small[1]:.2f} GB)", large[1] / small[1], "×", most=10)

    with dashboard_server() as (address, process), chromium() as browser:
        visitor = Visitor(browser, address).open("data?data=zip:ri&k=50")
        show(
            "Dashboard, US block groups: upload and preview",
            timed(partial(visitor.upload, "Units", US_BLOCK_GROUPS))[1],
            "s",
        )
        visitor.press("Use this data")
        show("Dashboard, US block groups: first maps, k = 50", timed(partial(visitor.go, "Compare"))[1], "s")
        show(
            "Dashboard, US block groups: new ψ, until repainted",
            timed(visitor.nudge("Fairness", 1).settle)[1] - 0.6,
            "s",
        )
        show("Dashboard, US block groups: server memory", psutil.Process(process.pid).memory_info().rss / 1e9, "GB")


def _texas_points(count: int, folder: Path) -> Path:
    """Made-up blocks, scattered about a kilometer round the middles of Texas's block groups."""
    generator = np.random.default_rng(0)
    groups = pd.read_csv(TEXAS_BLOCK_GROUPS).sample(count, replace=True, random_state=0)
    lon, lat = (groups[["LONGITUDE", "LATITUDE"]].to_numpy() + generator.normal(0, 0.01, (count, 2))).round(6).T
    table = pd.DataFrame(
        {"id": np.arange(count), "lon": lon, "lat": lat, "population": generator.integers(0, 85, count)}
    )
    table.to_csv(path := folder / f"{count}.csv", index=False)
    return path
