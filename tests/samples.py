"""Small data for tests, and independent ways to measure it."""

from unittest.mock import patch

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from fairdistrict import load
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.rules.book import Rulebook
from fairdistrict.methods.slate.search import search_slate
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.read.table import Upload

SPHERE = Geod(a=6371008.8, b=6371008.8)
HOSTILE_NAMES = ["=1+1", "<b>bold</b>", "![i](http://localhost:9/x)", "@@=1", "{x}", "</script>$\\frac$ :smile:"]


def town(count=60, seed=1):
    """Scattered homes in Alabama, with ids that begin with zeros, in three neighborhoods from west to east."""
    generator = np.random.default_rng(seed)
    lon, lat = -86.5 + generator.random(count) / 5, 32.4 + generator.random(count) / 5
    return pd.DataFrame(
        {
            "id": [f"{number:05d}" for number in range(count)],
            "lon": lon.round(6),
            "lat": lat.round(6),
            "population": generator.integers(200, 3000, count),
            "neighborhood": np.array(["Peñasco", "Café Row", "Müller Hill"])[((lon + 86.5) * 15).astype(int)],
            "children": generator.integers(0, 200, count),
        }
    )


def squares(columns=4, rows=3, west=10.0, south=50.0, side=0.01):
    """A grid of 100 people a square, with ids such as:

    a2 b2 c2 d2
    a1 b1 c1 d1
    a0 b0 c0 d0
    """
    cells = [(x, y) for x in range(columns) for y in range(rows)]
    return gpd.GeoDataFrame(
        {"id": [f"{chr(97 + x)}{y}" for x, y in cells], "population": 100},
        geometry=[
            shapely.box(west + x * side, south + y * side, west + (x + 1) * side, south + (y + 1) * side)
            for x, y in cells
        ],
        crs=4326,
    )


def as_points(table):
    return gpd.GeoDataFrame(
        table.drop(columns=["lon", "lat"]), geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326
    )


def upload(content, name="file.csv"):
    if isinstance(content, gpd.GeoDataFrame):
        content, name = content.to_json(drop_id=True), "file.geojson"
    elif isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    return Upload(name, content.encode() if isinstance(content, str) else content)


def loaded(content, **options):
    return load(upload(content), **options)


def grid_town(side=8, neighborhood_side=2):
    """Squares of uneven populations, in square neighborhoods, with a plan of four stripes."""
    grid = squares(side, side)
    x, y = np.divmod(np.arange(side * side), side)
    return grid.assign(
        population=np.random.default_rng(0).integers(80, 120, len(grid)),
        neighborhood=[f"Block {a // neighborhood_side}-{b // neighborhood_side}" for a, b in zip(x, y, strict=True)],
        stripes=x * 4 // side + 1,
    )


def along_equator(kilometers, population=1):
    """Units u0, u1, … at these distances east of 20°E."""
    lon = 20 + np.degrees(np.array(kilometers, float) / 6371.0088)
    return pd.DataFrame({"id": [f"u{row}" for row in range(len(lon))], "lon": lon, "lat": 0, "population": population})


def km(lon, lat, other_lon, other_lat):
    return SPHERE.inv(*np.broadcast_arrays(*map(np.asarray, (lon, lat, other_lon, other_lat))))[2] / 1000


def warnings_of(units):
    return " ".join(units.source.warnings)


def rulebook(units, k, current=None, **options):
    given = current and GivenPlan("current", current, (), (), {})
    return Rulebook.of(units, Settings(k, method="slate", current=given, **options))


def giving_up_early():
    """A context for a search that is known to be hopeless, in which it makes the fewest attempts that it ever does."""
    return patch("fairdistrict.cluster.partition.slate.search.PATIENCE", 0)


def searched(units, k, maps=5, protect="both", **options):
    return search_slate(rulebook(units, k, **options), maps, protect)
