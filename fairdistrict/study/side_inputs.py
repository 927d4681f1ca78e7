"""Finds again what a record was made from: its units, their communities, and the plans that it names."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.geo.plans import plan_hashes
from fairdistrict.geo.units import Units
from fairdistrict.limits import MAX_K
from fairdistrict.methods.slate.rules.storing import with_stored_communities
from fairdistrict.methods.stored import Stored
from fairdistrict.read.again import read_again, with_recorded_columns
from fairdistrict.read.columns import lookup
from fairdistrict.read.formats.files import File
from fairdistrict.read.options import NO_COLUMN
from fairdistrict.read.roles.communities import with_communities
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.sources.congress import is_plan_name
from fairdistrict.study.catalog import TABLES
from fairdistrict.study.record import COMMITMENT, communities_sha256

ASSIGNMENT = "assignment.csv"
CALLED = {"community": "communities", "plan": "audited plan", "current": "current plan"}
RESULT_FILES = {
    *(f"{table}.csv" for table in (*TABLES, "blocks")),
    *(f"{plan}.{suffix}" for plan in ("classic", "fair", "audited") for suffix in ("geojson", "shp.zip")),
    "districts.gpkg",
}
"""What a run writes. A side file may well have one of these names, such as an earlier run's assignment.csv."""


def stored_units(stored: Stored, source: File | pd.DataFrame | Units) -> Units:
    record = stored.record
    if isinstance(source, Units):
        units = with_recorded_columns(source, record)
    else:
        units = read_again(source, record, stored.folders)
    if stored.version in ("0.1.0", "0.2.0"):
        units = replace(units, plain_borders=True)
    if record.get("fingerprints", {}).get("communities", "") == communities_sha256(units):
        return units
    with_stored = with_stored_communities(stored, units)
    if with_stored is not None:
        return with_stored
    # Without a column on record, the communities are those that were asked for, or else those detected now.
    name = record["input"].get("columns", record["settings"]).get("communities")
    if name is None and "columns" not in record["input"]:
        return units
    columns = {role: column for role, column in units.source.columns.items() if role != "communities"}
    bare = replace(units, grouping=None, source=replace(units.source, columns=columns))
    choice = _side_file(stored, units, "community", name) if name else SideFile("community", NO_COLUMN)
    if choice is None:
        return bare
    try:
        return with_communities(bare, choice)
    except InputError as error:
        stored.checks.skip("the communities", str(error).rstrip("."))
        return bare


def stored_plan(stored: Stored, units: Units, kind: str) -> GivenPlan | None:
    """``kind`` is "plan" or "current"."""
    name = stored.record["settings"].get(kind)
    choice = _side_file(stored, units, kind, name) if name else None
    if choice is None:
        return None
    try:
        return read_plan(units, choice)
    except InputError as error:
        stored.checks.skip(f"the {CALLED[kind]}", str(error).rstrip("."))
        return None


def verify_assignment(stored: Stored, units: Units) -> None:
    """assignment.csv is the file that people will use, so one beside the record must hold the record's plan."""
    record, checks = stored.record, stored.checks
    file = stored.held.get(ASSIGNMENT) or (stored.own_folder and stored.own_folder / ASSIGNMENT)
    if file is None or (isinstance(file, Path) and not file.is_file()):
        return
    claim = f"{ASSIGNMENT} holds the record's plan"
    if _holds_plan(file, units, record["plan_sha256"]):
        return checks.checked.append(claim)
    was_read = ASSIGNMENT in (record["input"]["name"], *record["settings"].values())
    problem = f"The {ASSIGNMENT} beside the record does not hold the record's plan. Do not use it."
    if was_read and "csv" not in (record["settings"].get("format") or ()):
        checks.skip(f"that {claim}", "the run read a file of that name. Keep the record in a folder of its own")
    elif stored.is_sealed and record.get("stage") != COMMITMENT:
        checks.differences.append(problem)
    else:
        checks.warnings.append(problem)


def _holds_plan(file: File, units: Units, sha256: str) -> bool:
    try:
        given = read_plan(units, SideFile("plan", file))
        # By their own numbers, which have a gap where a district came out empty.
        labels = np.array([*map(float, given.plan.districts), 0])[given.plan.labels] - 1
    except ValueError:
        return False
    is_whole = not given.unmatched_ids and bool(np.isin(labels, np.arange(MAX_K)).all())
    return is_whole and plan_hashes(units, labels[None].astype(np.intp)) == [sha256]


def _side_file(stored: Stored, units: Units, kind: str, name: str) -> SideFile | None:
    """A column of the units, or a file beside the record. The record's text is never used as a path."""
    column = lookup(list(units.attributes.columns), name)
    files = (file for file in stored.find_all(name) if not _is_a_result(stored, file))
    source = name if is_plan_name(name) else column or next(files, None)
    if source is None:
        where = "beside the input, apart from the results" if name in RESULT_FILES else "beside the record or the input"
        stored.checks.skip(f"the {CALLED[kind]}", f"{name} is neither a column nor {where}. Put it there")
        return None
    settings = stored.record["settings"]
    return SideFile(kind, source, *(settings.get(f"{kind}_{detail}") for detail in ("column", "layer", "crs")))


def _is_a_result(stored: Stored, file: File) -> bool:
    """Whether the file was written with the record, and only shares its name with what the run read."""
    if not isinstance(file, Path) or file.name not in RESULT_FILES:
        return False
    file_format = "blocks" if file.stem == "blocks" else file.name.split(".")[1]
    was_written = file_format in (stored.record["settings"].get("format") or ())
    return was_written and file.parent == stored.folders[0] and (file.parent / "summary.json").exists()
