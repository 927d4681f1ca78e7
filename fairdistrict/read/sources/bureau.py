"""Where the Census Bureau keeps its files, and how to open the shapefiles among them."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyogrio

from fairdistrict.errors import InputError
from fairdistrict.read.sources.download import fetch_zip, mirrored

CREDIT = "US Census Bureau"


def address(path: str) -> str:
    return f"{mirrored('FAIRDISTRICT_CENSUS_ROOT_URL', 'https://www2.census.gov')}/{path}"


def fetch_shapefile(path: str, remedy: str) -> tuple[str, int]:
    """A zipped shapefile, as a name by which GDAL reads it without unpacking it, and its shapes' size in bytes."""
    file = fetch_zip(address(path), remedy)
    with zipfile.ZipFile(file) as archive:
        member = next((entry for entry in archive.infolist() if entry.filename.lower().endswith(".shp")), None)
        # GDAL chooses a driver by a file's content, so the name alone does not make it a shapefile.
        is_shapefile = member is not None and archive.open(member).read(4) == b"\x00\x00\x27\x0a"
    if member is None or not is_shapefile:
        raise unexpected(file, "it holds no shapefile")
    return f"/vsizip/{file.absolute().as_posix()}/{member.filename}", member.file_size


def read_shapefile(path: str, needed: Sequence[str], welcome: Sequence[str], read_geometry: bool) -> pd.DataFrame:
    """The ``needed`` columns, and those of the ``welcome`` ones that it has. ``path`` is from ``fetch_shapefile``."""
    file = Path(path.removeprefix("/vsizip/")).parent
    try:
        frame = pyogrio.read_dataframe(path, columns=[*needed, *welcome], read_geometry=read_geometry)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise unexpected(file, "its shapefile cannot be read") from error
    if missing := [column for column in needed if column not in frame]:
        raise unexpected(file, f"it has no column {missing[0]}")
    return frame


def unexpected(file: Path | str, problem: str) -> InputError:
    return InputError(
        f"{file} is not laid out as the Census Bureau documents it: {problem}. Delete it to download it again, "
        "and check FAIRDISTRICT_CENSUS_ROOT_URL if that is set."
    )
