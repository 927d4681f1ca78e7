"""Reading units, from Python."""

import pandas as pd

from fairdistrict.errors import warn
from fairdistrict.geo.units import Units
from fairdistrict.read.formats.files import File
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.side_files import SideFile


def load(
    source: File | pd.DataFrame,
    *,
    id: str | None = None,
    population: str | None = None,
    lon: str | None = None,
    lat: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    communities: File | None = None,
    community_column: str | None = None,
    community_layer: str | None = None,
    community_crs: str | None = None,
) -> Units:
    """Read a file, a (Geo)DataFrame, or a data set such as ``"nyc"``, ``"zip:tx"`` or ``"census:tx-tracts"``.

    The keywords are the command's options, and override what is detected; ``""`` means "no such column".
    Bad input raises :class:`InputError`. Anything repaired or assumed is a :class:`FairDistrictWarning`.

    >>> load("nyc")
    <Units 'nyc': 26,378 units, 8,804,190 people>
    """
    options = ReadOptions(id, population, lon, lat, crs, layer, encoding, decimal)
    named = SideFile("community", communities or "", community_column, community_layer, community_crs)
    units = read_units(source, options, None if communities is None else named)
    warn(units.source.warnings)
    return units
