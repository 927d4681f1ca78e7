"""Turns a stored record and its input back into a comparison, choosing no centers and searching for no maps.

Both ``replay`` and ``draw`` start here. Everything that decides the draw is checked on the way.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.hashing import without_needless_decimals
from fairdistrict.methods import method_named
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.stored import Stored
from fairdistrict.options.lottery import EXAMPLE_SEED
from fairdistrict.options.study import CHOICES
from fairdistrict.read.formats.content import is_zip
from fairdistrict.read.formats.files import File
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.read.table import Upload
from fairdistrict.study.record import COMMITMENT, FORMAT, RESULT, base_sha256
from fairdistrict.study.side_inputs import stored_plan, stored_units
from fairdistrict.study.workbench import Workbench

Summary = str | PathLike[str] | Upload | Mapping[str, Any]
Input: TypeAlias = File | pd.DataFrame | Units


@dataclass(frozen=True)
class Reopened:
    """``bench`` holds the record's base, for these settings."""

    bench: Workbench
    settings: Settings
    given: GivenPlan | None


def open_record(summary: Summary, source: Input, held: Mapping[str, File] | None = None) -> Stored:
    """Side files are among those ``held``, or lie beside the summary or the input."""
    record = without_needless_decimals(dict(summary)) if isinstance(summary, Mapping) else _read_json(summary)
    with explaining_damage():
        if record["format"] != FORMAT:
            raise InputError(
                f"The record has format {record['format']!r}, and this release reads {FORMAT}. Upgrade FairDistrict."
            )
    paths = [Path(each).expanduser() for each in (summary, source) if isinstance(each, str | PathLike)]
    return Stored(record, [path.parent for path in paths], held or {})


def _read_json(file: File) -> Any:
    name = file.name if isinstance(file, Upload) else file
    try:
        content = file.content if isinstance(file, Upload) else Path(file).expanduser().read_bytes()
        if not is_zip(content):
            return without_needless_decimals(json.loads(content))
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"Cannot read {name} as a record: {error}. Use the summary.json of a run.") from None
    raise InputError(f"{name} is a zip, not a record. Unzip it, and use the summary.json among its files.")


@contextmanager
def explaining_damage() -> Iterator[None]:
    """A record can lack any key, or hold anything under it."""
    try:
        yield
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"The record is incomplete or damaged ({type(error).__name__}: {error}). Use the summary.json of a run."
        ) from None


def reopen(stored: Stored, source: Input) -> Reopened | None:
    """None if the base cannot be had again. ``stored.checks`` then says why."""
    record, checks = stored.record, stored.checks
    is_whole = checks.expect(
        "the base, the settings and the input's hash give base_sha256",
        base_sha256(record) == record["base_sha256"],
        "The record's base, settings or input hash do not give its base_sha256: one was altered.",
    )
    _verify_stage(stored)
    units = stored_units(stored, source)
    if not _verify_input(stored, units) or not is_whole:
        return None
    method = method_named(record["settings"]["method"])
    values = {option.name: record["settings"].get(option.name) for option in CHOICES}
    if record.get("stage") == COMMITMENT:
        values |= {"seed": None, "pick": None}
    settings = Settings(**values | method.stored_settings(stored, units))
    # A draw that had to do without one of the plans still names it, but has no figures of it.
    if "current" in record.get("fingerprints", {}):
        settings = replace(settings, current=stored_plan(stored, units, "current"))
    method.verify_record(settings, stored)
    base = method.rebuild(units, settings, stored)
    if base is None:
        return None
    if base.k > settings.k:
        checks.differences.append("The record's centers are not those of its base and its k.")
    base.verify(settings, stored)
    bench = Workbench(units)
    bench.adopt(settings, base)
    return Reopened(bench, settings, stored_plan(stored, units, "plan") if "audited" in record else None)


def _verify_stage(stored: Stored) -> None:
    settings, checks = stored.record["settings"], stored.checks
    if settings.get("seed_source") != stored.base.get("seed_source"):
        checks.differences.append("The record's seed_source is not the one that was committed in its base.")
    if "stage" not in stored.record:
        return checks.skip("whether it is a commitment or a result", "the record is from before that was kept")
    stage, seed, pick = stored.record["stage"], settings["seed"], settings["pick"]
    fits = {COMMITMENT: seed == EXAMPLE_SEED and pick is None, RESULT: (seed is None) != (pick is None)}
    checks.expect(
        f"it is a {stage}",
        fits.get(stage, False),
        f"The record's stage, {stage!r}, does not go with its seed and pick. A commitment has neither; a result, one.",
    )


def _verify_input(stored: Stored, units: Units) -> bool:
    recorded, people = stored.record["input"], units.population.sum()
    same_totals = np.allclose([len(units), people], [recorded["units"], recorded["population"]], rtol=1e-12)
    return stored.checks.expect(
        "the input's ids, coordinates and populations",
        units.sha256 == recorded["sha256"] and same_totals,
        f"The input differs in its ids, coordinates or populations: it has {len(units):,} units and {people:,.0f} "
        f"people, and the record has {recorded['units']:,} and {recorded['population']:,.0f}.",
    )
