"""The Census Bureau's ids: how to know them, and what they say about where a unit lies.

An id starts with two digits for the state and three for the county. A tract adds six, a block group one more and a
block three more. A precinct adds up to six characters to the county, so length alone cannot tell it from a tract.
"""

import re
from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd
import shapely

from fairdistrict.cluster.arrays import Floats
from fairdistrict.paths import DATA
from fairdistrict.read.columns import plain
from fairdistrict.read.sources import bundled

COUNTY, TOWN, TRACT, BLOCK_GROUP, BLOCK = 5, 10, 11, 12, 15
"""The lengths of ids."""
_PREFIX = r"^(\d{3}[0-9A-Z]{2}(\d\d)?US|geoId/|(vtd|block|bg|tract):)"
"""The summary level of data.census.gov (1500000US) or of the ACS files (15000US), and other publishers' labels."""
_NHGIS = r"^G(\d\d)0(\d{3})0"
_DATED_COLUMN = r"(?:geoid|statefp|countyfp|tractce|blockce|vtdst|intptlat)(\d\d|\d{4})"


def bare_ids(ids: pd.Series) -> pd.Series:
    """Ids without the dress that a publisher gave them: 1500000US440070001001 and G44000700001001 are 440070001001."""
    if ids.str.fullmatch("[0-9]+").all():
        return ids
    bare = ids.str.replace(_PREFIX, "", regex=True).str.replace(_NHGIS, r"\1\2", regex=True)
    # A tract's number is often written as it is spoken, with a point before its last two digits.
    return bare.str.replace(r"^(\d{9})\.(\d\d)$", r"\1\2", regex=True)


@cache
def _counties() -> pd.Index:
    return pd.Index(pd.read_parquet(DATA / "counties.parquet").fips)


def start_with_counties(ids: pd.Series) -> pd.Series:
    # The index keeps its hash table, whereas ``isin`` would convert every county's code again on each call.
    return pd.Series(_counties().get_indexer(ids.str[:COUNTY]) >= 0, index=ids.index)


def with_lost_zeros(ids: pd.Series) -> pd.Series:
    """A spreadsheet drops the zero that seven states' codes begin with. A length one short shows it."""
    # A town's id has ten digits of its own.
    is_town = (ids.str.len() == TOWN) & start_with_counties(ids) & ~start_with_counties("0" + ids)
    return ids.where(~ids.str.fullmatch(r"\d{4}|\d{10}|\d{14}") | is_town, "0" + ids)


def full_ids(ids: Iterable[str]) -> pd.Series | None:
    """The ids as the Bureau writes them, or None unless every one starts with a real state and county code."""
    bare = bare_ids(pd.Series(ids, dtype="str"))
    for restored in (with_lost_zeros(bare), bare, "0" + bare):
        if start_with_counties(restored).all():
            return restored
    return None


def county_codes(ids: Iterable[str]) -> pd.Series | None:
    """Each id's state and county code, or None unless they are Census ids."""
    full = full_ids(ids)
    return None if full is None else full.str[:COUNTY]


def lie_in_their_states(counties: pd.Series, lon: Floats, lat: Floats) -> bool:
    """Whether most units are where their codes say. Students' numbers can start like a county's code by chance."""
    sample = slice(None, None, max(1, len(lon) // 100))
    outlines = bundled.states().set_index("fips").geometry.reindex(counties.str[:2].iloc[sample]).to_numpy()
    return bool(np.mean(shapely.dwithin(outlines, shapely.points(lon[sample], lat[sample]), 0.2)) > 0.5)


def census_year(id_column: str, columns: Iterable[str], file_name: str) -> int | None:
    """The census that a file's ids belong to, if its names say. One id can mean two places in two censuses."""
    own = re.fullmatch(r"\D+(\d\d|\d{4})", plain(id_column))
    dated = [re.fullmatch(_DATED_COLUMN, plain(column)) for column in columns]
    daves = [re.fullmatch(r"T_(\d\d)_CENS\.Total", column) for column in columns]
    in_name = re.search(r"(?:cenpop|decennial[a-z]*\d?|acs[a-z]+\dy|^tl_|^cb_|^gz_)(20\d\d)", file_name.lower())
    for evidence in ([own], dated, daves, [in_name]):
        years = [2000 + int(found[1]) % 100 for found in evidence if found]
        if years:
            return max(years) // 10 * 10
    return None
