"""One county of a made-up state's blocks against all of them, and the speed of writing a workbook."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from benchmarks.measuring import show
from fairdistrict import load
from fairdistrict.export.workbook import to_workbook
from fairdistrict.read.sources import bundled

COLUMNS, ROWS, SIDE = 288, 288, 0.002
"""About as many blocks as Maryland has, in its 24 counties."""


def run() -> None:
    # The file is put straight into an empty cache, so nothing is downloaded.
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, FAIRDISTRICT_CACHE=cache):
        _write_blocks(Path(cache))
        county = _processor_seconds(lambda: load("census:md-blocks", within="Baltimore city"))
        state = _processor_seconds(lambda: load("census:md-blocks"))
    show(f"Read {COLUMNS * ROWS:,} blocks of 40 corners each", state, "s")
    show("Read one county of the 24, as a share of that", county / state, most=0.25)

    table = pd.DataFrame(np.random.default_rng(0).random((25_000, 7))).assign(id=np.arange(25_000).astype(str))
    show("Cells written to a workbook in a second", table.size / _processor_seconds(lambda: to_workbook({"a": table})))


def _processor_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _write_blocks(cache: Path) -> None:
    across, up = np.divmod(np.arange(COLUMNS * ROWS), ROWS)
    west, east, south, north = (
        (origin + SIDE * steps).round(6) for origin, steps in ((-77, across), (-77, across + 1), (39, up), (39, up + 1))
    )
    shapes = shapely.set_precision(shapely.segmentize(shapely.box(west, south, east, north), SIDE / 9.5), 1e-6)
    counties = [code for code in bundled.counties().index if code.startswith("24")]
    columns = {
        "GEOID20": [f"{counties[x * 24 // COLUMNS]}{x:06}{y:04}" for x, y in zip(across, up, strict=True)],
        "POP20": 1 + (across * up) % 150,
        "INTPTLAT20": (south + north) / 2,
        "INTPTLON20": (west + east) / 2,
    }
    folder = cache / "tl_2020_24_tabblock20"
    folder.mkdir()
    gpd.GeoDataFrame(columns, geometry=shapes, crs=4269).to_file(folder / f"{folder.name}.shp")
    shutil.make_archive(str(folder), "zip", folder)
