"""Reads a checked copy of a binary file with GDAL."""

import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio

from fairdistrict.read.formats.frames import from_geodataframe
from fairdistrict.read.geometry import from_well_known
from fairdistrict.read.table import Table, check_rows


def read_with_gdal(name: str, path: Path, own_crs: bool, **options: Any) -> Table:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")  # Of ring order and M values, which are dealt with later.
        layer = pyogrio.read_info(path, force_feature_count=True, **options)
        check_rows(name, layer["features"])
        frame = pyogrio.read_dataframe(path, fid_as_index=True, on_invalid="fix", **options)
        crs = frame.crs if isinstance(frame, gpd.GeoDataFrame) else None
        if isinstance(frame, gpd.GeoDataFrame) and frame.geometry.isna().any():
            frame.geometry = from_well_known(pyogrio.raw.read(path, columns=[], **options)[2])
    key = layer["fid_column"]
    if key not in ("", "fid", *frame.columns):  # A database's key can be its ids.
        frame.insert(0, key, frame.index)
    if not isinstance(frame, gpd.GeoDataFrame):
        return Table.of_features(name, frame, None, None)
    is_defined = crs is not None and not crs.name.lower().startswith("undefined")
    return from_geodataframe(name, frame, crs if own_crs and is_defined else None)
