"""Nested properties as columns.

A value that is itself an object becomes a column for each thing inside it, named by its path. The start that all
such paths share says nothing and is left off, so ``datasets.T_20_CENS.Total`` is called ``T_20_CENS.Total``.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_BYTES

Path = tuple[str, ...]
_DAVES_DATA_SET = re.compile(r"[TVE]_\d\d.*")
"""Dave's Redistricting says in such a name what is counted, so the name stays even where it is the only one."""


def flattened(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with each column of objects replaced by the columns inside it, which come last."""
    found = {column: _objects(frame[column]) for column in frame.columns}
    nested = {column: objects for column, objects in found.items() if objects}
    if not nested:
        return frame
    leaves: dict[Path, list[Any]] = {}
    for column, objects in nested.items():
        for row, value in enumerate(objects):
            for path, leaf in _leaves((column,), value):
                if path not in leaves:
                    check_cells(name, len(frame), len(leaves) + 1)
                    leaves[path] = [None] * len(frame)
                leaves[path][row] = leaf
    flat = frame.drop(columns=list(nested))
    shared = _shared_start(list(leaves))
    if any(".".join(path[shared:]) in flat.columns for path in leaves):
        shared = 0
    inner = pd.DataFrame({".".join(path[shared:]): values for path, values in leaves.items()}, flat.index, dtype=object)
    return pd.concat([flat, inner], axis=1)


def check_cells(name: str, rows: int, columns: int) -> None:
    """A small file whose rows each have keys of their own would otherwise make a vast, nearly empty table."""
    if 8 * rows * columns > MAX_BYTES:
        raise InputError(
            f"{name} would make a table of {rows:,} rows and {columns:,} columns or more, over the limit of 1 GB. "
            "Drop unused columns, or use a smaller area."
        )


def _objects(column: pd.Series) -> list[Any] | None:
    """A column's objects, if it holds nothing else. A format without nesting holds them as JSON text."""
    if column.dtype != object and not isinstance(column.dtype, pd.StringDtype):
        return None
    first = next((cell for cell in column.array[:1] if isinstance(cell, str)), "")
    if first and not first.startswith("{"):  # Most columns end here, without being read through.
        return None
    objects = []
    for cell, missing in zip(column, column.isna(), strict=True):
        if isinstance(cell, str) and cell.startswith("{"):
            try:
                cell = json.loads(cell)
            except (ValueError, RecursionError):
                return None
        if isinstance(cell, dict):
            objects.append(cell)
        elif missing or (isinstance(cell, str) and not cell):
            objects.append({})
        else:
            return None
    is_geometry = any("coordinates" in value and "type" in value for value in objects[:100])
    return objects if any(objects) and not is_geometry else None


def _leaves(path: Path, value: Any) -> Iterator[tuple[Path, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves((*path, str(key)), inner)
    elif value is not None:
        yield path, value


def _shared_start(paths: list[Path]) -> int:
    """How many first steps all paths have in common. A path's last step is never among them."""
    shared = 0
    for steps in zip(*(path[:-1] for path in paths), strict=False):
        if len(set(steps)) > 1 or _DAVES_DATA_SET.fullmatch(steps[0]):
            break
        shared += 1
    return shared
