"""Plans by name: ``congress:md`` is Maryland's districts in the 119th Congress, block by block."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError, listing
from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.read import census
from fairdistrict.read.sources import bundled, bureau
from fairdistrict.read.sources.blocks import census_counties
from fairdistrict.read.sources.download import fetch_zip
from fairdistrict.read.table import Table

FILE = "programs-surveys/decennial/rdo/mapping-files/2025/119-congressional-district-befs/cd119.zip"
WHOLE_STATE = {"00": "At large", "98": "At large"}
"""The Bureau's codes for a state's only seat, and for a delegate's."""


def is_plan_name(source: object) -> bool:
    return isinstance(source, str) and source.lower().startswith("congress:")


def congress_table(name: str, units: Units) -> Table:
    """GEOID20 and District for each block in the units' counties. ZZ is water that lies in no district."""
    name = name.lower()
    state_code = name.removeprefix("congress:")
    if state_code not in set(bundled.states().code):
        raise InputError(f"There is no plan {name!r}. Names look like congress:md, with a state's postal code.")
    state = bundled.state_fips(state_code)
    counties = census_counties(units)
    if counties is None or state not in set(counties.str[:2]):
        raise InputError(
            f"{name} lists 2020 Census blocks, and needs units of that state with 2020 Census ids. "
            f"{units.source.name} has ids such as {listing(units.ids[:2])}. Use census:{state_code}-blocks, "
            f"census:{state_code}-tracts or precincts:{state_code}, or give the districts as a file of polygons."
        )
    file = fetch_zip(bureau.address(FILE), "Try again, or give the districts as a file.")
    report("Reading the congressional districts")
    rows = _rows_of_state(file, state)
    rows = rows[rows.GEOID.str[: census.COUNTY].isin(counties)].reset_index(drop=True)
    frame = pd.DataFrame({"GEOID20": rows.GEOID, "District": rows.CDFP.replace(WHOLE_STATE)})
    table = Table(name, frame, np.arange(2, len(frame) + 2))
    table.warnings.append(f"{name} is the map of the 119th Congress, elected in 2024. Some states have redrawn since.")
    return table


def _rows_of_state(file: Path, state: str) -> pd.DataFrame:
    """The nation has 8 million blocks, so other states' lines are passed over before anything is parsed."""
    with zipfile.ZipFile(file) as archive:
        members = {Path(member).name: member for member in archive.namelist()}
        # A state that redrew for this Congress also has a small file of its own.
        own = next((member for name, member in members.items() if name.startswith(f"{state}_")), None)
        member = own or members.get("NationalCD119.txt")
        if member is None:
            raise bureau.unexpected(file, "it holds no NationalCD119.txt")
        with io.TextIOWrapper(archive.open(member), "utf-8-sig", "replace") as lines:
            wanted = [lines.readline(), *(line for line in lines if line.startswith(state))]
    header = [column.strip() for column in wanted[0].split(",")]
    if header[0] != "GEOID" or "CDFP" not in header or len(wanted) == 1:
        raise bureau.unexpected(file, f"{member} has no GEOID and CDFP for this state")
    rows = pd.read_csv(io.StringIO("".join(wanted[1:])), names=header, dtype="str", na_filter=False)
    return rows.apply(lambda column: column.str.strip())
