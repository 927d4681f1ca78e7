"""The Census Bureau's lists of 2020 blocks, and what each block lies in.

A state's block assignment files come in one zip, with a file for each kind of area that the state has. Each of them
lists every block, water included. ``states`` are two-digit FIPS codes throughout.
"""

import zipfile
from collections.abc import Iterable
from itertools import product
from pathlib import Path

import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.read import census
from fairdistrict.read.sources import bundled, bureau
from fairdistrict.read.sources.download import fetch_zip

REMEDY = "Try again later, or set FAIRDISTRICT_CENSUS_ROOT_URL to a mirror."


def census_counties(units: Units) -> pd.Series | None:
    """Each unit's county code, or None unless the ids are the Bureau's and nothing dates them before 2020."""
    source, counties = units.source, census.county_codes(units.ids)
    if counties is None or source.census_ids:
        return counties
    year = census.census_year(source.columns.get("id", ""), units.attributes.columns, source.name)
    return counties if year in (None, 2020) and census.lie_in_their_states(counties, units.lon, units.lat) else None


def block_list(states: Iterable[str], remedy: str = REMEDY) -> pd.Index:
    """The id of every block in these states, in order."""
    lists = []
    for state in sorted(set(states)):
        file = _assignment_files(state, remedy)
        with zipfile.ZipFile(file) as archive:
            member = next((name for name in archive.namelist() if Path(name).name.startswith("BlockAssign")), None)
        if member is None:
            raise bureau.unexpected(file, "it holds no block assignment file")
        lists.append(_read(file, member).BLOCKID)
    return pd.Index(pd.concat(lists)).sort_values()


def block_precincts(states: Iterable[str], ids: pd.Series, remedy: str = REMEDY) -> pd.Series:
    """The id of each block's precinct or town, whichever is among ``ids``, indexed by the block's id.

    Both start with the state and the county. Much of Maine has no precincts, and its towns stand in for them. Blocks
    in neither are absent.
    """
    found = [pd.Series([], pd.Index([], dtype="str"), dtype="str")]
    for state, (kind, digits) in product(sorted(set(states)), (("VTD", 6), ("MCD", 5))):
        codes = block_areas(state, kind, remedy) if (ids.str.len() == census.COUNTY + digits).any() else None
        if codes is not None:
            found.append(codes.index.to_series().str[: census.COUNTY] + codes.str.zfill(digits))
    areas = pd.concat(found)
    areas = areas[areas.isin(ids)]
    return areas[~areas.index.duplicated()]


def block_areas(state: str, kind: str, remedy: str = REMEDY) -> pd.Series | None:
    """The code of each block's area of one ``kind``, such as SDUNI, or None if the state has no such areas."""
    file = _assignment_files(state, remedy)
    with zipfile.ZipFile(file) as archive:
        member = next((name for name in archive.namelist() if name.upper().endswith(f"_{kind}.TXT")), None)
    if member is None:
        return None
    # In each layout that is used here, the area's own code comes last.
    codes = _read(file, member).set_index("BLOCKID").iloc[:, -1].str.strip()
    return codes[codes != ""]


def _assignment_files(state: str, remedy: str) -> Path:
    postal_codes = bundled.states().set_index("fips").code
    if state not in postal_codes:
        raise InputError(f"The Census Bureau lists no blocks for the state code {state!r}. Check the units' ids.")
    name = f"BlockAssign_ST{state}_{postal_codes[state].upper()}.zip"
    return fetch_zip(bureau.address(f"geo/docs/maps-data/data/baf2020/{name}"), remedy)


def _read(file: Path, member: str) -> pd.DataFrame:
    with zipfile.ZipFile(file) as archive:
        try:
            rows = pd.read_csv(archive.open(member), sep="|", dtype="str", na_filter=False)
        except ValueError as error:
            raise bureau.unexpected(file, f"{member} is no table") from error
    if "BLOCKID" not in rows or rows.shape[1] < 2:
        raise bureau.unexpected(file, f"{member} has no column BLOCKID with another beside it")
    return rows
