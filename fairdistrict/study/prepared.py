"""Draws that were made beforehand, for an audit that many visitors open and that would take each a quarter of a minute.

They are the very draws that the lottery makes, so using them changes no figure. The file says which units and settings
they are for, and is passed over for any others.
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


def packed(bench: Workbench, settings: Settings) -> bytes:
    """The file's content: the base as summary.json records it, and the draws."""
    odds = bench.odds(settings)
    record = {"for": _purpose(bench, settings), "base": odds.base.record(settings)}
    content = io.BytesIO()
    np.savez_compressed(content, record=json.dumps(record), plans=odds.plans.astype(np.min_scalar_type(settings.k)))
    return content.getvalue()


def adopt_prepared(bench: Workbench, settings: Settings) -> None:
    """Spares the bench the search for the base, and the sampling, if they were prepared for these settings."""
    if _purpose(bench, settings) != _record()["for"]:
        return
    bench.figures.recall("prepared base", lambda: _adopt_base(bench, settings))
    sample = bench.odds(settings).sample
    if sample.done < settings.draws:
        plans = _plans()
        # One draw is made afresh, so that a computer whose arithmetic gives other draws keeps its own.
        if np.array_equal(sample.first(1)[0], plans[0]):
            sample.adopt(plans)


def _adopt_base(bench: Workbench, settings: Settings) -> None:
    base = settings.algorithm.rebuild(bench.units, settings, Stored(_record()))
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
