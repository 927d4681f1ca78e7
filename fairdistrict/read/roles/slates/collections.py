"""Maps that come one at a time, each with its own ids: assignment files, or mappings in Python."""

from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.progress import report
from fairdistrict.read.columns import matching
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.slates.contents import Files
from fairdistrict.read.roles.slates.gathering import Gathering
from fairdistrict.read.roles.slates.tables import plain_table
from fairdistrict.read.table import Upload

MOST_WARNINGS = 10
"""Thousands of files that were saved alike would each bring the same warning."""


def read_assignment_files(slate: Gathering, files: Files) -> None:
    slate.check_count(len(files))
    warnings: list[str] = []
    for done, (path, read) in enumerate(files.items()):
        report("Reading the maps", done / len(files))
        file = Upload(PurePosixPath(path).name, read())
        if path.lower().removesuffix(".gz").endswith((".jsonl", ".ndjson")):
            raise InputError(
                f"{slate.name} holds JSON lines among other files. "
                f"Give --slate only {path}, and --slate-graph its graph."
            )
        if not _read_plain(slate, path, file):
            warnings += _read_as_a_plan(slate, path, file)
    warnings = list(dict.fromkeys(warnings))
    slate.warnings += warnings[:MOST_WARNINGS]
    if len(warnings) > MOST_WARNINGS:
        slate.warnings.append(f"The files of {slate.name} drew {len(warnings) - MOST_WARNINGS:,} more such warnings.")


def _read_plain(slate: Gathering, path: str, file: Upload) -> bool:
    """Reads a CSV of the units' ids and their districts, and says whether the file was one."""
    table = plain_table(slate, file.name, file.content)
    if table is None or len(table.frame.columns) != 2 or slate.matcher.are_numbered:
        return False
    ids, districts = table.frame.columns
    # A file of blocks or of counties, which does not list the units themselves, takes the longer way.
    if not matching([ids], "id") or not np.isin(slate.units.inhabited, slate.match(table.frame[ids]).rows).all():
        return False
    slate.add(path, slate.rows_of(table.frame[ids]), table.frame[districts])
    return True


def _read_as_a_plan(slate: Gathering, path: str, file: Upload) -> tuple[str, ...]:
    try:
        given = read_plan(slate.units, SideFile("plan", file))
    except InputError as error:
        message = str(error).replace("Give --plan-column one of", "Keep only the ids and one of")
        raise InputError(f"{path} in {slate.name} cannot be read as a map. {message}") from error
    districts = np.array([*given.plan.districts, None], dtype=object)[given.plan.labels]
    slate.add(path, np.arange(len(slate.units)), districts)
    return tuple(warning if file.name in warning else f"{file.name}: {warning}" for warning in given.warnings)


def read_mappings(slate: Gathering, mappings: Iterable[Any]) -> None:
    remedy = "Give slate= a file, a DataFrame, or a list of mappings from each unit's id to its district."
    if not isinstance(mappings, Iterable):
        raise InputError(f"The slate is of type {type(mappings).__name__}. {remedy}")
    for number, mapping in enumerate(mappings, 1):
        if not isinstance(mapping, Mapping | pd.Series):
            raise InputError(f"Map {number} of the slate is of type {type(mapping).__name__}. {remedy}")
        add_mapping(slate, f"item {number}", mapping)


def add_mapping(slate: Gathering, place: str, mapping: "Mapping[Any, Any] | pd.Series") -> None:
    pairs = list(mapping.items())
    ids = pd.Series([unit for unit, _ in pairs], dtype=object)
    slate.add(place, slate.rows_of(ids), pd.Series([district for _, district in pairs], dtype=object))
