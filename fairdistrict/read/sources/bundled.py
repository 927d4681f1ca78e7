"""The data sets that come with FairDistrict, and the outlines and labels that dress US data."""

from collections.abc import Sequence
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import counted, listing
from fairdistrict.geo.shapes import Shapes
from fairdistrict.geo.units import DECIMALS, Source, Units
from fairdistrict.paths import DATA

NEW_YORK_PLANS = {
    "council_2023": "City Council, 2023",
    "council_2013": "City Council, 2013",
    "school_district": "School districts",
}
BOROUGHS = {
    "BX": ("The Bronx", "36005"),
    "BK": ("Brooklyn", "36047"),
    "MN": ("Manhattan", "36061"),
    "QN": ("Queens", "36081"),
    "SI": ("Staten Island", "36085"),
}
"""Each borough of New York City, with its name and the code of the county that it is."""


@cache
def _file(name: str) -> gpd.GeoDataFrame:
    return gpd.read_parquet(DATA / f"{name}.parquet")


def states() -> gpd.GeoDataFrame:
    """The states, DC and Puerto Rico: ``code``, ``fips``, ``name`` and outline."""
    return _file("states")


def state_fips(state_code: str) -> str:
    """The two digits for a postal code in lower case."""
    return states().set_index("code").fips[state_code]


@cache
def counties() -> pd.Series:
    """Every county's name, by its five-digit code."""
    return pd.read_parquet(DATA / "counties.parquet").set_index("fips").county


def state_outlines(fips: Sequence[str]) -> Shapes | None:
    known = states()[states().fips.isin(fips)]
    return known.geometry.to_numpy() if len(known) else None


def in_united_states(lon: Floats, lat: Floats) -> bool:
    """Whether most of the points are in or just off a state."""
    sample = shapely.points(lon, lat)[:: max(1, len(lon) // 200)]
    near = states().sindex.query(sample, predicate="dwithin", distance=0.1)[0]
    return len(set(near)) > len(sample) / 2


def landmarks(regions: Sequence[str]) -> tuple[tuple[str, float, float], ...]:
    """Every region's first label, then every region's second, and so on."""
    labels = _file("labels")[_file("labels").region.isin(regions)]
    labels = labels.iloc[np.argsort(labels.groupby("region").cumcount().to_numpy(), kind="stable")]
    return tuple(zip(labels.name, labels.geometry.x, labels.geometry.y, strict=True))


@cache
def towns() -> pd.DataFrame:
    """The name, lon and lat of every city, town, township and census-designated place, in order of prominence."""
    return pd.read_parquet(DATA / "towns.parquet")


@cache
def zip_codes() -> pd.DataFrame:
    """The same columns for the middle of every ZIP area."""
    areas = _file("zip-areas").dropna(subset="geometry")
    return pd.DataFrame({"name": areas.id, "lon": areas.geometry.x, "lat": areas.geometry.y})


def county_names(fips: pd.Series) -> pd.Series:
    """Names that tell the counties apart: with the state's code if they lie in several."""
    names = fips.map(counties()).fillna("County " + fips)
    state = fips.str[:2]
    if state.nunique() == 1:
        return names
    return names + ", " + state.map(states().set_index("fips").code.str.upper()).fillna(state)


def new_york() -> Units:
    source = Source(
        name="nyc",
        credit="New York City Council (councilcount); block populations are estimates",
        outline=_file("nyc-land").geometry.to_numpy(),
        landmarks=landmarks(["nyc"]),
    )
    return _units(_file("nyc"), source)


def zip_areas(state_code: str) -> Units:
    fips = state_fips(state_code)
    areas = _file("zip-areas")[_file("zip-areas").state == fips].drop(columns="state")
    lost = areas[areas.geometry.isna()]
    warning = (
        f"Left out for want of a location: {counted(len(lost), 'ZIP area')} with "
        f"{counted(int(lost.population.sum()), 'person', 'people')} ({listing(lost.id)})."
    )
    source = Source(
        name=f"zip:{state_code}",
        credit="US Census Bureau, by way of the Delphi Group, weather-util and us-atlas",
        warnings=(warning,) if len(lost) else (),
        outline=state_outlines([fips]),
        landmarks=landmarks([fips]),
    )
    return _units(areas.drop(lost.index), source)


def _units(frame: gpd.GeoDataFrame, source: Source) -> Units:
    frame = frame.sort_values("id").reset_index(drop=True)
    lon, lat = shapely.get_coordinates(frame.geometry).round(DECIMALS).T
    attributes = pd.DataFrame(frame.drop(columns="geometry"))
    return Units(frame.id.to_numpy(object), lon, lat, frame.population.to_numpy(float), attributes, source)
