"""A wide table: a row for each unit, with its id, and a column for each map."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, listing
from fairdistrict.read.columns import matching
from fairdistrict.read.formats.files import Opening, open_file
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.roles.slates.gathering import Gathering
from fairdistrict.read.roles.units import id_text
from fairdistrict.read.table import Table, Upload, as_text, cell_text, check_rows, distinct_names

ROW_NAMES = ("Column 1", "Unnamed: 0")
"""What a first column without a header comes to be called. R and pandas write their row numbers there."""


def read_file(slate: Gathering, name: str, content: bytes) -> None:
    table = plain_table(slate, name, content)
    if table is None:
        opened = open_file(Upload(name, content), Opening(own_crs=False))
        table = _headed(slate, opened) if isinstance(opened, Rows) else opened
    _read(slate, table)


def read_frame(slate: Gathering, frame: pd.DataFrame) -> None:
    if hasattr(frame, "geometry") and hasattr(frame, "crs"):
        frame = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex):
        # The index may hold the ids. If it does not, it is passed over as row names.
        is_called_id = frame.index.name == "id" and "id" not in frame.columns
        if frame.index.nlevels == 1 and not is_called_id:
            frame = frame.rename_axis(ROW_NAMES[0])
        frame = frame.reset_index(allow_duplicates=True)
    _read(slate, Table.of_features(slate.name, frame, None, None))


def plain_table(slate: Gathering, name: str, content: bytes) -> Table | None:
    """A CSV as programs write it, read many times faster than one that a person may have touched. Otherwise None."""
    first_line = content[: content.find(b"\n") + 1]
    if b"," not in first_line or b"\0" in first_line:
        return None
    try:
        header = pyarrow.csv.read_csv(io.BytesIO(first_line)).column_names
        names = distinct_names(header)
        if not matching(names[:2], "id"):
            return None
        slate.check_count(len(names) - 2)
        check_rows(name, content.count(b"\n") - 1)
        cells = pyarrow.csv.read_csv(
            io.BytesIO(content),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=1, block_size=1 << 24, use_threads=False),
            convert_options=pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except (pa.ArrowInvalid, UnicodeDecodeError):
        return None
    return Table(name, cells.to_pandas(), np.arange(cells.num_rows) + 2, delimiter=",")


def _headed(slate: Gathering, rows: Rows) -> Table:
    """Headers such as 1 and 2 can look like ids or districts, so only the id column tells if there is a header."""
    rows.known_ids = slate.matcher.known_ids
    table = rows.table()
    header = rows.cells[rows.header_position()]
    position = list(table.frame.columns).index(_id_column(slate, table))
    heading = pd.Series([cell_text(header[position])], dtype="str")
    return rows.table_without_header() if slate.matcher.rows(id_text(heading))[0][0] >= 0 else table


def _id_column(slate: Gathering, table: Table) -> str:
    """Trying each of thousands of maps as the ids would take long, so only the likely columns are tried."""
    columns = list(table.frame.columns)
    likely = list(dict.fromkeys([*matching(columns, "id"), *columns[:2], columns[-1]]))
    narrow = Table(table.name, table.frame[likely], table.row_numbers)
    return slate.matcher.id_column(narrow)


def _read(slate: Gathering, table: Table) -> None:
    if len(table.frame.columns) < 2 or not len(table.frame):
        raise InputError(f"There are no maps in {table.name}. It needs a column of ids, then a column for each map.")
    ids = _id_column(slate, table)
    maps = [column for column in table.frame.columns if column != ids and not _is_no_map(table, column)]
    slate.check_count(len(maps))
    slate.warnings += table.warnings
    numbers = [str(number) for number in range(1, len(maps) + 1)]
    slate.numbered_columns = set(maps) == set(numbers)
    rows = _units_of_rows(slate, table, ids)
    # The column headed 3 stays map 3, to strike or to pick, even if someone has moved it.
    for column in numbers if slate.numbered_columns else maps:
        slate.add(f"column {column!r}", rows, table.frame[column])


def _units_of_rows(slate: Gathering, table: Table, ids: str) -> Ints:
    if slate.matcher.are_numbered and ids != "id":
        raise InputError(
            f"The input has no id column, so the rows of {table.name} cannot be matched to its units. "
            "Give both the same column of ids, and name it with --id."
        )
    rows = slate.rows_of(table.frame[ids])
    if not (rows >= 0).any():
        raise InputError(
            f"{table.name} has no column of the units' ids, such as {listing(slate.units.ids[:2])}. "
            "It needs a row for each unit: first its id, then its district in each map."
        )
    return rows


def _is_no_map(table: Table, column: str) -> bool:
    """Whether a column without a header holds row names, or nothing, as spreadsheets leave at the edge."""
    if not (column in ROW_NAMES or column.startswith("Column ")):
        return False
    values = as_text(table.frame[column])
    return bool((values == "").all() or (column in ROW_NAMES and values.is_unique))
