"""Many maps of the same units: a slate of ours, or an ensemble from another tool."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.read.formats.files import File, file_name
from fairdistrict.read.roles.slates import one_by_one, tables
from fairdistrict.read.roles.slates.contents import content_of, files_in_folder, files_in_zip, is_archive
from fairdistrict.read.roles.slates.gathering import Gathering, GivenSlate
from fairdistrict.read.table import Upload

__all__ = ["GivenSlate", "SlateSource", "read_slate"]

SlateSource: TypeAlias = File | pd.DataFrame | Iterable[Mapping[Any, Any]]


def read_slate(units: Units, source: SlateSource, graph: File | None = None) -> GivenSlate:
    """The maps in a table, a zip, a folder, JSON lines with their ``graph``, a DataFrame, or mappings of ids."""
    if isinstance(source, str | PathLike | Upload):
        slate = Gathering(units, file_name(source) or Path(str(source)).resolve().name)
        try:
            _read_file(slate, source, graph)
        except (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError) as error:
            raise InputError(f"{slate.name} is damaged or cut off ({error}). Save or download it again.") from error
    else:
        _refuse_graph(graph)
        if isinstance(source, pd.DataFrame):
            slate = Gathering(units, "the table of maps")
            tables.read_frame(slate, source)
        else:
            slate = Gathering(units, "the list of maps")
            one_by_one.read_mappings(slate, source)
    return slate.finished({"slate": slate.name, "slate_graph": None if graph is None else file_name(graph)})


def _read_file(slate: Gathering, source: File, graph: File | None) -> None:
    if isinstance(source, str | PathLike) and Path(source).expanduser().is_dir():
        files = files_in_folder(Path(source).expanduser(), slate.warnings)
    else:
        content = content_of(source)
        if not is_archive(content):
            return _read_one(slate, slate.name, content, graph)
        files = files_in_zip(slate.name, zipfile.ZipFile(io.BytesIO(content)), slate.warnings)
    if len(files) == 1:
        [(name, read)] = files.items()
        return _read_one(slate, name, read(), graph)
    _refuse_graph(graph)
    return one_by_one.read_assignment_files(slate, files)


def _read_one(slate: Gathering, name: str, content: bytes, graph: File | None) -> None:
    if one_by_one.are_json_lines(content):
        one_by_one.read_lines(slate, name, content, graph)
    else:
        _refuse_graph(graph)
        tables.read_file(slate, name, content)


def _refuse_graph(graph: File | None) -> None:
    if graph is not None:
        raise InputError(
            "--slate-graph goes only with one file of JSON lines, and the slate does not begin like one. "
            f"Leave it out, or correct the slate. {one_by_one.LAYOUT}"
        )
