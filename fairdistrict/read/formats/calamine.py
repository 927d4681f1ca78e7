"""Reads a spreadsheet with calamine, in a process of its own.

Calamine sets aside memory for the whole rectangle that a sheet claims, and ends the process if it cannot have it.
A few damaged bytes must not stop a server, so a child runs this file, with a limit on its memory.
"""

import contextlib
import io
import json
import os
import subprocess
import sys
from typing import Any

TOO_LARGE, DAMAGED = "too large", "damaged"
_SECONDS = 300


def read_sheets(data: bytes, most_rows: int, most_bytes: int) -> dict[str, list[list[Any]]] | str:
    """Each sheet's rows by its title, or else TOO_LARGE or DAMAGED."""
    # -P keeps this folder, whose files are named after formats and libraries, off the child's import path.
    command = [sys.executable, "-P", __file__, str(most_rows), str(most_bytes)]
    quiet = {**os.environ, "RUST_BACKTRACE": "0"}
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, env=quiet, check=False)
    except subprocess.TimeoutExpired:
        return TOO_LARGE
    if child.returncode:
        return TOO_LARGE if b"memory" in child.stderr.lower() else DAMAGED
    return json.loads(child.stdout)


def _sheets(data: bytes, most_rows: int, most_bytes: int) -> dict[str, list[list[Any]]] | str:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {title: book.get_sheet_by_name(title) for title in book.sheet_names}
    # Counted from the first cell, since the empty rows and columns before the data are returned too.
    sizes = [(sheet.end[0] + 1, sheet.end[1] + 1) for sheet in sheets.values() if sheet.end]
    if any(rows > most_rows for rows, _ in sizes) or sum(32 * rows * columns for rows, columns in sizes) > most_bytes:
        return TOO_LARGE
    return {title: sheet.to_python(skip_empty_area=False) for title, sheet in sheets.items()}


if __name__ == "__main__":
    row_limit, byte_limit = map(int, sys.argv[1:])
    with contextlib.suppress(ImportError, ValueError, OSError):  # Only some systems can limit a process's memory.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (2 * byte_limit, 2 * byte_limit))
    sys.stdout.write(json.dumps(_sheets(sys.stdin.buffer.read(), row_limit, byte_limit), default=str))
