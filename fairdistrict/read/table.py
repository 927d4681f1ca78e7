"""What every file format is read into, before anyone asks what its columns mean."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.shapes import Shapes
from fairdistrict.limits import MAX_BYTES, MAX_UNITS

MISSING = r"(?i)|na|n/a|#n/a|nan|null|<null>|none|\.|-|–|—"
"""How programs and publishers write that there is no number."""


@dataclass(frozen=True)
class Upload:
    """A file that exists only in memory. Its name is for messages, and is never used as a path."""

    name: str
    content: bytes = field(repr=False)


class LayerChoiceError(InputError):
    """The file holds several layers, and none of them was named."""

    def __init__(self, name: str, layers: Sequence[str], asked: str | None) -> None:
        problem = "holds several layers" if asked is None else f"has no layer {asked!r}"
        super().__init__(f"{name} {problem}. Choose one with --layer: {listing(layers, 30)}.")
        self.layers = list(layers)


@dataclass
class Table:
    name: str
    frame: pd.DataFrame
    row_numbers: Ints
    """Where a person would find each row in the file, counting from 1."""
    geometry: Shapes | None = None
    crs: CRS | None = None
    delimiter: str | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of_features(cls, name: str, frame: pd.DataFrame, geometry: Shapes | None, crs: CRS | None) -> "Table":
        frame = frame.reset_index(drop=True).set_axis(distinct_names(frame.columns), axis=1)
        frame = flattened(name, frame)
        return cls(name, frame, np.arange(1, len(frame) + 1), geometry, crs)

    def take(self, rows: Ints | Bools) -> "Table":
        """Some of the rows, which keep their numbers in the file. The two tables share one list of warnings."""
        geometry = None if self.geometry is None else self.geometry[rows]
        frame = self.frame.iloc[rows].reset_index(drop=True)
        return replace(self, frame=frame, row_numbers=self.row_numbers[rows], geometry=geometry)

    def where(self, wrong: Bools, values: Any = None) -> str:
        """Names the rows that are wrong, with their values: "rows 3 ('x'), 9 ('y')"."""
        rows = np.flatnonzero(wrong)
        shown = [str(number) for number in self.row_numbers[rows[:8]]]
        if values is not None:
            texts = as_text(pd.Series(np.asarray(values, dtype=object)[rows[:8]]))
            shown = [f"{row} ({repr(text[:40]) if text else 'blank'})" for row, text in zip(shown, texts, strict=True)]
        word = "row" if self.geometry is None else "feature"
        rest = f" and {len(rows) - 8:,} more" if len(rows) > 8 else ""
        return f"{word}{'s' * (len(rows) > 1)} {', '.join(shown)}{rest}"


def choose_layer(name: str, layers: Sequence[str], asked: str | None) -> str:
    if asked is None and len(layers) == 1:
        return layers[0]
    if asked is None or asked not in layers:
        raise LayerChoiceError(name, layers, asked)
    return asked


def distinct_names(names: Iterable[Any]) -> list[str]:
    """Column names, trimmed, with blank ones numbered and repeated ones marked "name (2)"."""
    result: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        base = unique = " ".join(cell_text(name).split()) or f"Column {position}"
        repeat = 1
        while unique in result:
            repeat += 1
            unique = f"{base} ({repeat})"
        result[unique] = None
    return list(result)


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    return str(int(value)) if isinstance(value, float | np.floating) and value.is_integer() else str(value)


def as_text(column: pd.Series) -> pd.Series:
    """A column as trimmed text: nothing becomes "", and 19127.0 becomes "19127"."""
    if isinstance(column.dtype, pd.StringDtype):
        return column.fillna("").str.strip()
    return pd.Series([cell_text(value) for value in column], index=column.index, dtype="str")


def as_names(column: pd.Series) -> pd.Series:
    """Text in which names that look the same are the same, however their accents and spaces were typed."""
    # Fixed-width exports pad their values with zero bytes.
    text = as_text(column).str.strip("\0 ")
    return text.str.normalize("NFC").str.replace("[\u00a0\u202f]", " ", regex=True)


def check_rows(name: str, count: int) -> None:
    if count > MAX_UNITS:
        raise InputError(f"{name} has more than {MAX_UNITS:,} rows, the limit. Use larger units or a smaller area.")


def check_bytes(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is over the limit of 1 GB unpacked. Drop unused columns or layers, or use a smaller area."
        )


# A value that is itself an object becomes a column for each thing inside it, named by its path. The start that all
# such paths share says nothing and is left off, so datasets.T_20_CENS.Total is called T_20_CENS.Total.

KeyPath = tuple[str, ...]
_DAVES_DATA_SET = re.compile(r"[TVE]_\d\d.*")
"""Dave's Redistricting says in such a name what is counted, so the name stays even where it is the only one."""


def flattened(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with each column of objects replaced by the columns inside it, which come last."""
    found = {column: _objects(frame[column]) for column in frame.columns}
    nested = {column: objects for column, objects in found.items() if objects}
    if not nested:
        return frame
    leaves: dict[KeyPath, list[Any]] = {}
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


def _leaves(path: KeyPath, value: Any) -> Iterator[tuple[KeyPath, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves((*path, str(key)), inner)
    elif value is not None:
        yield path, value


def _shared_start(paths: list[KeyPath]) -> int:
    """How many first steps all paths have in common. A path's last step is never among them."""
    shared = 0
    for steps in zip(*(path[:-1] for path in paths), strict=False):
        if len(set(steps)) > 1 or _DAVES_DATA_SET.fullmatch(steps[0]):
            break
        shared += 1
    return shared
