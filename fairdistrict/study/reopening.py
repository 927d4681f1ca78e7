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
from fairdistrict.methods.method import Method
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.stored import Stored
from fairdistrict.options.checks import valid_text
from fairdistrict.options.lottery import EXAMPLE_SEED
from fairdistrict.options.study import CHOICES
from fairdistrict.read.formats.content import is_zip
from fairdistrict.read.formats.files import File
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.read.table import Upload
from fairdistrict.seeds import Seed
from fairdistrict.study.record import COMMITMENT, FORMAT, RESULT, input_parts
from fairdistrict.study.seal import BEYOND_THE_BASE, base_sha256, seal_sha256
from fairdistrict.study.side_inputs import stored_plan, stored_units, verify_assignment
from fairdistrict.study.workbench import Workbench
from fairdistrict.version import EARLIER_RELEASES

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
    own_folder = paths[0].parent if isinstance(summary, str | PathLike) else None
    return Stored(record, [path.parent for path in paths], held or {}, own_folder=own_folder)


def recorded_method(summary: File) -> Method:
    with explaining_damage():
        return method_named(_read_json(summary)["settings"]["method"])


def recorded_seed(record: Mapping[str, Any]) -> Seed | None:
    """Just as it was drawn with, plain or not."""
    seed = record["settings"]["seed"]
    return None if seed is None else Seed(valid_text("The record's seed", seed))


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
    _verify_seal(stored)
    _verify_stage(stored)
    units = stored_units(stored, source)
    if not _verify_input(stored, units) or not is_whole:
        return None
    if stored.is_thorough:
        verify_assignment(stored, units)
    method = method_named(record["settings"]["method"])
    values = {option.name: record["settings"].get(option.name) for option in CHOICES}
    values["seed"] = recorded_seed(record)
    if record.get("stage") == COMMITMENT:
        values |= {"seed": None, "pick": None}
    settings = Settings(**values | method.stored_settings(stored, units))
    # An older draw that had to do without the plan still names it, but has no figures of it.
    if settings.current is None and (stored.is_sealed or "current" in record.get("fingerprints", {})):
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


def _verify_seal(stored: Stored) -> None:
    record, checks = stored.record, stored.checks
    if "slate" in record and "fingerprints" not in record:
        checks.differences.append("The record has no fingerprints, though every slate's has: they were removed.")
    if not stored.is_sealed:
        return checks.skip(
            "the seal", f"this record has no seal. Nothing shows that these are as committed: {BEYOND_THE_BASE}"
        )
    checks.expect(
        "the base, the fingerprints, the limits, the maps' origin and the version give seal_sha256",
        seal_sha256(record) == record["seal_sha256"] and stored.version not in EARLIER_RELEASES,
        "The record does not give its seal_sha256: its base, fingerprints, limits, origin or version were altered.",
    )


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
    if units.sha256 == recorded["sha256"] and same_totals:
        stored.checks.checked.append("the input's ids, coordinates and populations")
        return True
    stored.checks.differences.append(
        f"The input differs in its {_what_differs(recorded, units)}: it has {len(units):,} units and {people:,.0f} "
        f"people, and the record has {recorded['units']:,} and {recorded['population']:,.0f}."
    )
    return False


def _what_differs(recorded: Mapping[str, Any], units: Units) -> str:
    """Older and public records have no hash of each part, and then the totals must tell what they can."""
    if units.sha256 == recorded["sha256"]:
        return "totals"
    then = recorded.get("parts_sha256", {})
    changed = [part for part, sha256 in input_parts(units).items() if then.get(part, sha256) != sha256]
    # The other parts are in the order of the ids, so with other ids they cannot be compared.
    if "ids" in changed or len(units) != recorded["units"]:
        return "ids"
    if not changed and not np.isclose(units.population.sum(), recorded["population"], rtol=1e-12):
        return "populations"
    return " and ".join(changed) or "ids, positions or populations"
