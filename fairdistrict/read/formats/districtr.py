"""Districtr's own JSON and CSV, which give each unit its district, or any number of communities."""

import re
from typing import Any

import pandas as pd

from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.delimited import delimited_rows
from fairdistrict.read.table import Table, as_text, cell_text, check_rows

_CSV_HEADER = re.compile(r'"?id-[^\n]*-\d+-\w+"?[,;]assignment\r?\n')


def _plan(content: Content) -> dict[str, Any] | None:
    """A plan that comes from Districtr's server is wrapped in another object."""
    for plan in (content.document, content.member("plan")):
        if isinstance(plan, dict) and isinstance(plan.get("assignment"), dict):
            return plan
    return None


def recognizes(content: Content) -> bool:
    return _plan(content) is not None or _CSV_HEADER.match(content.text[:500]) is not None


def read(content: Content) -> Table:
    plan = _plan(content)
    return _read_csv(content) if plan is None else _read_json(content.name, plan)


def _read_json(name: str, plan: dict[str, Any]) -> Table:
    """The file counts from 0. Districts get the numbers that Districtr shows, and communities their names."""
    check_rows(name, len(plan["assignment"]))
    are_communities = (plan.get("problem") or {}).get("type") == "community"
    parts = {cell_text(part.get("id")): part for part in plan.get("parts") or []}

    def label(index: Any) -> Any:
        text = cell_text(index)
        if not text.isdecimal():
            return "" if text == "-1" else text
        part = parts.get(text, {})
        number = part.get("displayNumber", int(text) + 1)
        return (part.get("name") or f"Community {number}") if are_communities else number

    rows = [
        (unit, label(index))
        for unit, assigned in plan["assignment"].items()
        for index in (assigned if isinstance(assigned, list) else [assigned])
    ]
    check_rows(name, len(rows))
    key = str((plan.get("idColumn") or {}).get("key"))
    ids = key if key.startswith("GEOID") else "id"  # GEOID10 or GEOID20 tells which census the ids are of.
    frame = pd.DataFrame(rows, columns=[ids, "community" if are_communities else "district"], dtype=object)
    return Table.of_features(name, frame, None, None)


def _read_csv(content: Content) -> Table:
    """A unit in several communities has their numbers joined, as in 0_2, and here gets a row for each."""
    table = delimited_rows(content.name, content.text).table()
    numbers = as_text(table.frame["assignment"]).str.split("_").explode()
    check_rows(content.name, len(numbers))
    table = table.take(numbers.index.to_numpy())
    table.frame["assignment"] = numbers.replace({"undefined": "", "null": ""}).to_numpy()
    return table


FORMAT = Format((".json", ".csv"), recognizes, read)
