"""Maps that come one at a time: assignment files, mappings in Python, or JSON lines."""

import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.progress import report
from fairdistrict.read.columns import matching
from fairdistrict.read.formats.encoding import decode
from fairdistrict.read.formats.files import File, file_name
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.slates.contents import Files, content_of
from fairdistrict.read.roles.slates.gathering import Gathering
from fairdistrict.read.roles.slates.tables import plain_table
from fairdistrict.read.table import Table, Upload, cell_text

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


# frcw and GerryTools write a chain as JSON lines: a line a map, with districts in the order of a graph's nodes. The
# graph is the JSON file of NetworkX or GerryChain that the chain ran on, and only its nodes' ids are read. A line may
# instead hold an object from ids to districts, and then needs no graph.

MAP_KEYS = ("assignment", "plan")
LAYOUT = 'Each line needs a map, such as {"assignment": [1, 1, 2]}.'


def are_json_lines(content: bytes) -> bool:
    # Dropping byte-order marks and zeros lets UTF-16 be recognized too.
    start = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return bool(re.match(rb'\{\s*"|\[\s*[\d"{\[]', start)) and b'"FeatureCollection"' not in start


def read_lines(slate: Gathering, name: str, content: bytes, graph: File | None) -> None:
    text = decode(name, content, None, slate.warnings)
    ids_by_node = None if graph is None else _ids_by_node(slate, graph)
    for position, (place, record) in enumerate(_records(name, text)):
        districts = _map_in(record)
        if districts is not None:
            _add_line(slate, place, districts, ids_by_node)
        elif position == 0:
            slate.warnings.append(f"In {name}, {place} holds no map, and was passed over as a heading.")
        else:
            raise InputError(f"In {name}, {place} holds no map. {LAYOUT}")


def _records(name: str, text: str) -> Iterator[tuple[str, Any]]:
    """Each line's value and where it is. The values may also have been saved as one JSON list."""
    if re.match(r"\s*\[\s*[\[{]", text):
        yield from ((f"item {number}", record) for number, record in enumerate(_parsed(name, text, LAYOUT), 1))
        return
    lines = io.StringIO(text, newline=None)
    for number, line in enumerate(lines, 1):
        report("Reading the maps", lines.tell() / len(text))
        if line.strip():
            yield f"line {number}", _parsed(f"Line {number} of {name}", line, LAYOUT)


def _parsed(what: str, text: str, remedy: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{what} is not whole JSON, and may be cut off. {remedy}") from None


def _map_in(record: Any) -> list[Any] | dict[str, Any] | None:
    if isinstance(record, dict):
        return next((record[key] for key in MAP_KEYS if isinstance(record.get(key), list | dict)), None)
    return record if isinstance(record, list) else None


def _add_line(
    slate: Gathering, place: str, districts: list[Any] | dict[str, Any], ids_by_node: pd.Series | None
) -> None:
    if isinstance(districts, dict):
        if ids_by_node is not None and pd.Index(districts).isin(ids_by_node.index).all():
            districts = dict(zip(ids_by_node[list(districts)], districts.values(), strict=True))
        return add_mapping(slate, place, districts)
    if ids_by_node is None:
        raise InputError(
            f"{slate.name} lists districts without ids. Give --slate-graph the JSON graph that the maps were made on."
        )
    if len(districts) != len(ids_by_node):
        raise InputError(
            f"In {slate.name}, {place} lists {len(districts):,} units, but the graph has {len(ids_by_node):,} nodes. "
            "Give --slate-graph the very graph that the maps were made on."
        )
    return slate.add(place, slate.rows_of(ids_by_node), pd.Series(districts, dtype=object))


def _ids_by_node(slate: Gathering, graph: File) -> pd.Series:
    """The unit's id for each node, in the file's order, under the graph's own name for the node."""
    name = file_name(graph)
    remedy = "Give --slate-graph a graph as GerryChain's to_json writes it."
    parsed = _parsed(name, decode(name, content_of(graph), None, slate.warnings), remedy)
    nodes = parsed.get("nodes") if isinstance(parsed, dict) else None
    if not (isinstance(nodes, list) and nodes and all(isinstance(node, dict) and node for node in nodes)):
        raise InputError(f"{name} has no list of nodes. {remedy}")
    table = Table.of_features(name, pd.DataFrame(nodes, dtype=object), None, None)
    node_names = [cell_text(node.get("id", position)) for position, node in enumerate(nodes)]
    return table.frame[slate.matcher.id_column(table)].set_axis(node_names)
