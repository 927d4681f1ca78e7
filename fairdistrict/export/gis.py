"""Districts as GeoJSON, GeoPackage and zipped shapefiles; and by Census block, which is how laws describe them."""

import io
import json
import re
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from fairdistrict.geo.plans import Plan
from fairdistrict.read.roles.nesting import UnitBlocks

SHAPEFILE_NAMES = {"polsby_popper": "polsby_pop"}
NO_DISTRICT = "ZZ"
"""The Census Bureau's mark for a block that a plan leaves out."""


def district_features(table: pd.DataFrame, shapes: list[shapely.Geometry]) -> gpd.GeoDataFrame:
    """One feature for each district that has a shape. ``table`` is a plan's part of districts.csv."""
    features = gpd.GeoDataFrame(table.drop(columns="plan"), geometry=shapes, crs=4326)
    return features[~features.geometry.is_empty]


def to_geojson(features: gpd.GeoDataFrame, credit: str = "") -> bytes:
    """Here and below, ``credit`` names what the districts are derived from, where its license asks for that."""
    collection = features.to_geo_dict(drop_id=True) | ({"attribution": credit} if credit else {})
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def to_geopackage(layers: Mapping[str, gpd.GeoDataFrame], credit: str = "") -> bytes:
    """One layer for each plan, the fair one first."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "districts.gpkg")
        about = {"DESCRIPTION": credit} if credit else None
        for plan in sorted(layers, key=lambda name: name != "fair"):
            pyogrio.write_dataframe(layers[plan], path, layer=plan, promote_to_multi=True, layer_metadata=about)
        return path.read_bytes()


def to_zipped_shapefile(features: gpd.GeoDataFrame, plan: str, credit: str = "") -> bytes:
    names = shapefile_names([column for column in features if column != "geometry"])
    packed = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        pyogrio.write_dataframe(features.rename(columns=names), Path(folder, f"{plan}.shp"), encoding="UTF-8")
        for part in sorted(Path(folder).iterdir()):
            archive.write(part, part.name)
        archive.writestr("columns.txt", "".join(f"{short}: {full}\n" for full, short in names.items()))
        if credit:
            archive.writestr("credit.txt", f"{credit}\n")
    return packed.getvalue()


def shapefile_names(columns: list[str]) -> dict[str, str]:
    """Distinct names of at most ten plain characters. Those that would clash end in _2, _3 and so on."""
    names: dict[str, str] = {}
    for column in columns:
        stem = SHAPEFILE_NAMES.get(column) or re.sub(r"\W+", "_", column, flags=re.ASCII).strip("_")
        stem = stem if stem[:1].isalpha() else f"sum_{stem}"
        name, repeat = stem[:10], 1
        while name.lower() in {"geometry", *map(str.lower, names.values())}:
            repeat += 1
            name = f"{stem[: 9 - len(str(repeat))]}_{repeat}"
        names[column] = name
    return names


def blocks_table(plan: Plan, blocks: UnitBlocks) -> pd.DataFrame:
    """GEOID20 and District for every block in the plan's units. ``blocks`` comes from ``blocks_of(plan.units)``."""
    labels = np.array([*plan.districts, NO_DISTRICT], dtype=object)
    return pd.DataFrame({"GEOID20": blocks.ids, "District": labels[plan.labels[blocks.unit]]}).infer_objects()
