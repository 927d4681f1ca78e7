"""Tables with a row for each pair of places, which run to many more rows than any table of units.

Programs write them, so they are plain: Parquet, or UTF-8 text with the header on the first line. Arrow reads those
without making a Python object of every cell. Whatever it cannot read is left to the general readers.
"""

import gzip
import io
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from fairdistrict.limits import MAX_BYTES
from fairdistrict.read.formats.files import File, file_name
from fairdistrict.read.table import Table, Upload, distinct_names

LARGE_TEXT_BYTES = 10_000_000
LARGE_ROWS = 500_000
MOST_CELLS = 200_000_000


def large_table(file: File) -> Table | None:
    """The file's table if it is both large and plain, and otherwise None."""
    try:
        content = _content(file)
        if len(content) > MAX_BYTES:
            return None
        return _parquet(file_name(file), content) if content.startswith(b"PAR1") else _text(file_name(file), content)
    except Exception:  # The general readers will meet the same fault, and can explain it.
        return None


def _content(file: File) -> bytes:
    with io.BytesIO(file.content) if isinstance(file, Upload) else Path(file).expanduser().open("rb") as stream:
        is_packed = stream.read(2) == b"\x1f\x8b"
        stream.seek(0)
        source = gzip.open(stream) if is_packed else stream  # noqa: SIM115
        blocks = [source.read(1 << 24)]
        while blocks[-1] and len(blocks) << 24 <= MAX_BYTES + (1 << 24):
            blocks.append(source.read(1 << 24))
    return b"".join(blocks)


def _parquet(name: str, content: bytes) -> Table | None:
    file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
    about = file.metadata
    unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    if about.num_rows < LARGE_ROWS or about.num_rows * about.num_columns > MOST_CELLS or unpacked > MAX_BYTES:
        return None
    return Table.of_features(name, file.read().to_pandas(ignore_metadata=True), None, None)


def _text(name: str, content: bytes) -> Table | None:
    if len(content) < LARGE_TEXT_BYTES:
        return None
    header = content[: content.index(b"\n") + 1]
    delimiter = max(",;\t|", key=lambda candidate: header.count(candidate.encode()))
    parsing = pyarrow.csv.ParseOptions(delimiter=delimiter)
    columns = pyarrow.csv.read_csv(io.BytesIO(header), parse_options=parsing).column_names
    if len(columns) < 2 or "" in columns[1:]:
        return None
    # Everything is read as text, so that ids keep their leading zeros.
    as_text = pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(columns, pa.large_string()))
    cells = pyarrow.csv.read_csv(io.BytesIO(content), parse_options=parsing, convert_options=as_text)
    frame = cells.rename_columns(distinct_names(columns)).to_pandas()
    return Table(name, frame, np.arange(2, len(frame) + 2), delimiter=delimiter)
