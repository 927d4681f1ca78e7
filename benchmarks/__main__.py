"""Runs the groups named on the command line, or all of them."""

import os
import platform
import sys
import warnings
from importlib import import_module

from benchmarks.measuring import OUTSIDE
from fairdistrict.cluster.arrays import cores

GROUPS = (
    "start",
    "dashboard",
    "solvers",
    "lotteries",
    "balanced",
    "slate",
    "enacted",
    "schools",
    "scores",
    "places",
    "report",
    "scale",
    "paper",
)

os.environ["FAIRDISTRICT_GEOCODER"] = ""  # The dashboards that are measured ask no outside service.
chosen = sys.argv[1:] or GROUPS
if unknown := set(chosen) - set(GROUPS):
    sys.exit(f"There is no group {unknown.pop()!r}. Choose among: {', '.join(GROUPS)}.")
if not OUTSIDE.is_dir() and set(chosen) - {"start", "dashboard"}:
    sys.exit("The outside data is absent. Set FAIRDISTRICT_TEST_DATA; see docs/architecture.md.")
print(f"{cores()} cores, {platform.machine()}, Python {platform.python_version()}")
for group in chosen:
    print(f"\n{group}", flush=True)
    module = import_module(f"benchmarks.{group}")
    warnings.simplefilter("ignore")  # After the import, as some peers turn warnings back on.
    module.run()
