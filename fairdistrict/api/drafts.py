"""A published draft, opened again to strike or add maps. Its maps, rules, limits and origin stay as they were."""

import json
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from fairdistrict.api.choices import refuse_reasons_without_strikes
from fairdistrict.api.records import opened
from fairdistrict.api.study import Study
from fairdistrict.errors import InputError, warn
from fairdistrict.methods.settings import OF_A_DRAFT, Settings
from fairdistrict.methods.slate.rules.file import RulesFile
from fairdistrict.options.reading import READING
from fairdistrict.options.study import CHOICES, STUDY, is_given
from fairdistrict.read.formats.files import file_name
from fairdistrict.read.roles.slates import read_slate
from fairdistrict.read.roles.slates.contents import content_of
from fairdistrict.read.table import Upload
from fairdistrict.study.drawing import checked_commitment
from fairdistrict.study.reopening import Input
from fairdistrict.study.workbench import Workbench

MAPS_ALONE = "To hold its maps to other rules or limits, give --slate its maps.csv.gz."


def is_record(slate: Any) -> bool:
    """Whether what was given as a slate is a run's record, and not just maps."""
    if isinstance(slate, Study | Mapping):
        return isinstance(slate, Study) or "base_sha256" in slate
    if not isinstance(slate, str | PathLike | Upload) or not file_name(slate).lower().endswith(".json"):
        return False
    try:
        record = json.loads(content_of(slate))
    except (OSError, ValueError, RecursionError):
        return False
    return isinstance(record, dict) and "base_sha256" in record


def from_draft(source: Input, options: Mapping[str, Any]) -> tuple[Workbench, Settings]:
    """``options["slate"]`` is the draft's record. New strikes and their reasons are added to its own."""
    stored = opened(options["slate"], source)
    bench, draft = checked_commitment(stored, source)
    if draft.slate is None:
        raise InputError("That record is of a lottery that has no slate. Give --slate the summary.json of a slate.")
    warn([*stored.checks.warnings, *(f"Not checked: {claim}." for claim in stored.checks.missing)])
    _refuse_other_choices(stored.record, options)
    earlier = draft.settings
    changes = {name: STUDY[name].check(options[name]) for name in OF_A_DRAFT if is_given(options.get(name))}
    changes |= {name: (*getattr(earlier, name), *changes.get(name, ())) for name in ("strike", "strike_reason")}
    if "add_maps" in changes:
        changes["add_maps"] = read_slate(bench.units, changes["add_maps"])
    settings = replace(earlier.with_seed(), **changes)
    refuse_reasons_without_strikes(settings)
    return bench, settings


def _refuse_other_choices(record: Mapping[str, Any], options: Mapping[str, Any]) -> None:
    """Options that made the draft may be repeated, so that a command need only gain --slate and --strike."""
    for option in (*STUDY.values(), *READING):
        value = options.get(option.name)
        if not is_given(value) or option.name in (*OF_A_DRAFT, "slate", "solver"):
            continue
        recorded = record["settings"].get(option.name)
        if option.name == "rules":
            is_same = _are_the_rules(RulesFile.of(options["rules"]), record.get("rules", []))
        elif option in CHOICES:
            is_same = option.check(value) == recorded
        else:
            is_same = value == recorded or (isinstance(value, str | PathLike | Upload) and file_name(value) == recorded)
        if not is_same:
            raise InputError(f"The draft was made with another {option.flag}, which stays. Leave it out. {MAPS_ALONE}")


def _are_the_rules(file: RulesFile, recorded: list[dict[str, Any]]) -> bool:
    keys = [entry.recorded | {"kind": entry.kind} for entry in file.entries]
    return len(keys) == len(recorded) and all(
        own.items() <= each.items() for own, each in zip(keys, recorded, strict=True)
    )
