"""Reading units, from Python."""

import pandas as pd

from fairdistrict.errors import InputError, warn
from fairdistrict.geo.units import Units
from fairdistrict.options.option import documents
from fairdistrict.options.reading import READING
from fairdistrict.read.formats.files import File
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.side_files import SideFile


@documents(READING)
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
    join: File | None = None,
    within: File | None = None,
    blank_population: str | None = None,
    join_column: str | None = None,
    join_layer: str | None = None,
    within_layer: str | None = None,
    within_crs: str | None = None,
) -> Units:
    """Read the units that districts are made of: homes, blocks, precincts or any other points or polygons.

    Columns are detected by their names and values. A keyword overrides what is detected, and ``""`` in place of a
    column means that there is none. Each keyword is also an option of the command.

    Parameters
    ----------
    source : str, path, DataFrame or GeoDataFrame
        A file, a table with a row for each unit, or a data set. ``"nyc"`` and ``"zip:md"`` are bundled.
        ``"census:md-blocks"``, ``"census:md-block-groups"``, ``"census:md-tracts"`` and ``"precincts:md"`` are
        downloaded once, for any state.
    {options}

    Returns
    -------
    Units
        The units in the order of their ids. ``ids``, ``lon``, ``lat`` and ``population`` are arrays of shape
        (n_units,), and ``attributes`` is a DataFrame of all the columns. ``source`` says which columns were used.

    Raises
    ------
    InputError
        If the input cannot be used or downloaded. The message names the cause and a remedy.

    Warns
    -----
    FairDistrictWarning
        For anything that was repaired, assumed or left out, such as the rows that a join could not match.

    See Also
    --------
    compare : Draw classic and fair districts for these units.
    audit : Hold an existing plan against the lottery.

    Notes
    -----
    ``within`` is applied first, then ``join``, and only then is the population's column chosen. Time and memory
    grow in step with the number of units, or of their polygons' corners. Of a state's blocks, only the shapes that
    lie ``within`` the area are read.

    Examples
    --------
    >>> load("nyc")
    <Units 'nyc': 26,378 units, 8,804,190 people>
    >>> len(load("nyc", within="Staten Island"))
    3628
    """
    options = ReadOptions(id, population, lon, lat, crs, layer, encoding, decimal, blank_population)
    column_or_file = "" if communities is None else communities
    named = SideFile("community", column_or_file, community_column, community_layer, community_crs)
    units = read_units(
        source,
        options,
        None if communities is None else named,
        _side_file("join", join, column=join_column, layer=join_layer),
        _side_file("within", within, layer=within_layer, crs=within_crs),
    )
    if not communities:
        warn(named.ignored("--communities gives no file"))
    warn(units.source.warnings)
    return units


def _side_file(kind: str, source: File | None, **details: str | None) -> SideFile | None:
    if isinstance(source, pd.DataFrame) or source:  # A frame has no truth value. SideFile refuses it with a remedy.
        return SideFile(kind, source, **details)
    for detail, value in details.items():
        if value is not None:
            raise InputError(
                f"--{kind}-{detail} says how to read the file of --{kind}. Give that too, or leave it out."
            )
    return None
