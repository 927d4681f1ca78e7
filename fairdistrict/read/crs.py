"""Coordinate reference systems, and the way from them to longitude and latitude."""

import re

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from fairdistrict.cluster.arrays import Bools, Floats
from fairdistrict.errors import InputError

Bounds = tuple[float, float, float, float]
WGS84 = CRS.from_epsg(4326)
_NAMES_A_FILE = re.compile(
    r"grids\W*=(?!@null(?![\w,/.]))|\b(init|file|model)\s*=(?!epsg:)|parameterfile|\bfile\W{1,3}value", re.I
)


def refuse_file_references(definition: str) -> None:
    """A CRS can name a grid or a definition file, which PROJ would then open."""
    if _NAMES_A_FILE.search(definition):
        raise InputError("The CRS refers to another file, which is never opened. Save the data with an EPSG code.")


def parse_crs(text: str) -> CRS:
    """A CRS from a code, WKT or a PROJ string."""
    refuse_file_references(text)
    try:
        crs = CRS.from_user_input(text.strip())
    except ProjError:
        raise InputError(f"{text[:80]!r} is not a known CRS. Give --crs a code such as EPSG:2263.") from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"The CRS {crs.name!r} is not tied to the Earth. Give --crs a code such as EPSG:2263.")
    return crs


def to_degrees(coordinates: Floats, crs: CRS) -> Floats:
    """WGS 84 longitudes and latitudes, shape (n, 2); infinite where the CRS has no such point."""
    if crs.equals(WGS84, ignore_axis_order=True):
        return coordinates
    try:
        transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
    except ProjError:
        raise InputError(f"{crs.name!r} cannot be converted to longitude and latitude. Check --crs.") from None
    return np.column_stack(transformer.transform(coordinates[:, 0], coordinates[:, 1]))


def _registered(crs: CRS) -> CRS:
    """A .prj gives neither the area of use nor the official order of the axes, so they are looked up."""
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    authority = None if crs.area_of_use else crs.to_authority(min_confidence=50)
    return CRS.from_authority(*authority) if authority else crs


def area_of_use(crs: CRS) -> Bounds | None:
    """West, south, east and north. None if it is unknown, or the whole Earth."""
    area = _registered(crs).area_of_use
    return None if area is None or area.bounds == (-180, -90, 180, 90) else area.bounds


def is_northing_first(crs: CRS) -> bool:
    return crs.is_projected and [axis.direction for axis in _registered(crs).axis_info[:2]] == ["north", "east"]


def lie_in(area: Bounds, degrees: Floats, margin: float) -> Bools:
    """Which points are within a margin of the area, which may cross the 180th meridian."""
    lon, lat = np.nan_to_num(degrees, posinf=1e3, neginf=1e3, nan=1e3).T
    west, south, east, north = area
    width = (east - west) % 360 or 360
    in_longitude = (lon - west + margin) % 360 <= width + 2 * margin
    return in_longitude & (lat >= south - margin) & (lat <= min(north + margin, 90))
