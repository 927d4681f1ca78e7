"""JSON that is no map: a list of records, a list of rows as the Census API sends, ids with their values, a graph of
GerryChain's, or a plan of Districtr's.
"""

import re
from typing import Any

import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.delimited import delimited_rows
from fairdistrict.read.formats.frames import records_frame
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.geometry import from_geojson
from fairdistrict.read.table import Table, as_text, cell_text, check_cells, check_rows


def _read_plain_json(content: Content) -> Table | Rows:
    name, document = content.name, content.document
    if isinstance(document, list) and all(map(_is_page_of_records, document)):
        document = [record for page in document for record in page]
    check_rows(name, len(document))
    if isinstance(document, list) and all(isinstance(row, dict) for row in document):
        return Table.of_features(name, records_frame(name, document), None, None)
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        check_cells(name, len(document), max(map(len, document)))
        return Rows(name, document, list(range(1, len(document) + 1)))
    if isinstance(document, dict) and not any(isinstance(value, dict | list) for value in document.values()):
        frame = pd.DataFrame(list(document.items()), columns=["id", "value"], dtype=object)
        return Table.of_features(name, frame, None, None)
    raise InputError(
        f"{name} is JSON, but holds no features, graph, assignment or table. Export it as GeoJSON or CSV; from Dave's "
        "Redistricting, export the block or precinct assignments, or the district shapes."
    )


def _is_page_of_records(item: object) -> bool:
    """As a service that answers a page at a time leaves them."""
    return isinstance(item, list) and all(isinstance(record, dict) for record in item)


PLAIN_JSON = Format((".json",), lambda content: content.document is not None, _read_plain_json)


# In either of NetworkX's layouts, a graph's nodes are the rows. Its edges are not used.


def _read_graph(content: Content) -> Table:
    frame = records_frame(content.name, content.member("nodes"))
    if "geometry" in frame and any(isinstance(cell, dict) for cell in frame["geometry"]):
        return Table.of_features(
            content.name, frame.drop(columns="geometry"), from_geojson(list(frame["geometry"])), None
        )
    return Table.of_features(content.name, frame, None, None)


GRAPH = Format((".json",), lambda content: isinstance(content.member("nodes"), list), _read_graph)


# Districtr's JSON, and the CSV that goes with it, give each unit its district or any number of communities.

_CSV_HEADER = re.compile(r'"?id-[^\n]*-\d+-\w+"?[,;]assignment\r?\n')


def _plan(content: Content) -> dict[str, Any] | None:
    """A plan that comes from Districtr's server is wrapped in another object."""
    for plan in (content.document, content.member("plan")):
        if isinstance(plan, dict) and isinstance(plan.get("assignment"), dict):
            return plan
    return None


def _is_districtr(content: Content) -> bool:
    return _plan(content) is not None or _CSV_HEADER.match(content.text[:500]) is not None


def _read_districtr(content: Content) -> Table:
    plan = _plan(content)
    return _districtr_csv(content) if plan is None else _districtr_json(content.name, plan)


def _districtr_json(name: str, plan: dict[str, Any]) -> Table:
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


def _districtr_csv(content: Content) -> Table:
    """A unit in several communities has their numbers joined, as in 0_2, and here gets a row for each."""
    table = delimited_rows(content.name, content.text).table()
    numbers = as_text(table.frame["assignment"]).str.split("_").explode()
    check_rows(content.name, len(numbers))
    table = table.take(numbers.index.to_numpy())
    table.frame["assignment"] = numbers.replace({"undefined": "", "null": ""}).to_numpy()
    return table


DISTRICTR = Format((".json", ".csv"), _is_districtr, _read_districtr)
