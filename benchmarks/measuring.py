"""Timing, and the printing of results beside their targets."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

OUTSIDE = Path(os.environ.get("FAIRDISTRICT_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
TEXAS_TRACTS = OUTSIDE / "census/CenPop2020_Mean_TR48.txt"
TEXAS_BLOCK_GROUPS = OUTSIDE / "census/CenPop2020_Mean_BG48.txt"
US_BLOCK_GROUPS = OUTSIDE / "census/CenPop2020_Mean_BG.txt.gz"

Result = TypeVar("Result")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def run_command(*arguments: object) -> tuple[float, float]:
    """Seconds and peak gigabytes of one run of the command, in a process of its own."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "fairdistrict", *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as messages:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:  # A negative one is a signal: −9 is usually a lack of memory.
            messages.seek(0)
            raise RuntimeError(f"{command} ended with {process.returncode}:\n{messages.read()}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def show(job: str, value: float, unit: str = "", *, most: float | None = None, least: float | None = None) -> None:
    verdict = ""
    if most is not None:
        verdict = f"{'ok' if value <= most else 'MISSED'}: at most {most:g}"
    elif least is not None:
        verdict = f"{'ok' if value >= least else 'MISSED'}: at least {least:g}"
    print(f"  {job:<72}{value:>10.4g} {unit:<4} {verdict}", flush=True)
