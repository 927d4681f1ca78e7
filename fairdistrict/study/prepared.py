"""What was worked out beforehand for views that many visitors open: the first map's centers, and an audit's draws.

They are the very ones that would be found, so using them changes no figure. Each file says which units and settings it
is for, and is passed over for any others.
"""

import io
import json
from functools import cache
from typing import Any

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.stored import Stored
from fairdistrict.paths import DATA
from fairdistrict.study.workbench import Workbench

FILE = DATA / "nyc-audit.npz"
CENTERS_FILE = DATA / "nyc-centers.json"


def packed(bench: Workbench, settings: Settings) -> bytes:
    """The file's content: the base as summary.json records it, and the draws."""
    odds = bench.odds(settings)
    record = {"for": _purpose(bench, settings), "base": odds.base.record(settings)}
    content = io.BytesIO()
    np.savez_compressed(content, record=json.dumps(record), plans=odds.plans.astype(np.min_scalar_type(settings.k)))
    return content.getvalue()


def packed_centers(bench: Workbench, settings: Settings) -> str:
    record = {"units": bench.units.sha256, "k": settings.k, "base": {"centers": bench.base(settings).centers}}
    return json.dumps(record, indent=2) + "\n"


def adopt_centers(bench: Workbench) -> None:
    """Spares the bench the solver for the dashboard's first map, if these are the units that it shows."""
    record = json.loads(CENTERS_FILE.read_bytes())
    if record["units"] == bench.units.sha256:
        _adopt_base(bench, Settings(record["k"]), record)


def adopt_prepared(bench: Workbench, settings: Settings) -> None:
    """Spares the bench the search for the base, and the sampling, if they were prepared for these settings."""
    if _purpose(bench, settings) != _record()["for"]:
        return
    bench.figures.recall("prepared base", lambda: _adopt_base(bench, settings, _record()))
    sample = bench.odds(settings).sample
    if sample.done < settings.draws:
        plans = _plans()
        # One draw is made afresh, so that a computer whose arithmetic gives other draws keeps its own.
        if np.array_equal(sample.first(1)[0], plans[0]):
            sample.adopt(plans)


def _adopt_base(bench: Workbench, settings: Settings, record: dict[str, Any]) -> None:
    base = settings.algorithm.rebuild(bench.units, settings, Stored(record))
    if base is not None:
        bench.adopt(settings, base)


def _purpose(bench: Workbench, settings: Settings) -> dict[str, Any]:
    return {"units": bench.units.sha256, "method": settings.method, "k": settings.k, "psi": settings.psi}


@cache
def _record() -> dict[str, Any]:
    with np.load(FILE) as file:
        return json.loads(file["record"].item())


def _plans() -> Ints:
    with np.load(FILE) as file:
        return file["plans"].astype(np.int16)
