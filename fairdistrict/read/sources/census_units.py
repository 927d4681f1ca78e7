"""The Census Bureau's units: tracts and block groups as its Centers of Population, and blocks from TIGER/Line."""

import re
import tomllib
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import pandas as pd
import pyogrio

from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_BYTES
from fairdistrict.paths import DATA
from fairdistrict.progress import report
from fairdistrict.read.formats.files import Opening, read_table
from fairdistrict.read.sources import bundled, bureau
from fairdistrict.read.sources.download import fetch_checked, mirrored
from fairdistrict.read.table import Table

FILES = {"tracts": "tract/CenPop2020_Mean_TR", "block-groups": "blkgrp/CenPop2020_Mean_BG"}


def centers_table(state_code: str, level: str) -> Table:
    path = f"{FILES[level]}{bundled.state_fips(state_code)}.txt"
    folder = mirrored("FAIRDISTRICT_CENSUS_URL", bureau.address("geo/docs/reference/cenpop2020"))
    file = fetch_checked(
        [f"{folder}/{path}"],
        path.split("/")[1],
        partial(_is_whole, state_code),
        f"Try again, fetch the file yourself and use it as the input, or use the bundled zip:{state_code}.",
    )
    table = read_table(file, Opening())
    found, counted = _people_by_tract(file).sum(), census_counts()[state_code][0]
    if found != counted:
        table.warnings.append(
            f"{table.name} holds {found:,} people, but the 2020 Census counted {counted:,} in the state. "
            "It is not the Bureau's own file: check the mirror that it came from."
        )
    return table


@cache
def census_counts() -> dict[str, list[int]]:
    """By postal code, the people of each state and of its first tract."""
    return tomllib.loads((DATA / "census-counts.toml").read_text())


def _is_whole(state_code: str, file: Path, vouched: bool) -> bool:
    """A file that stops at the end of a row looks complete, so its people are counted too.

    A mirror may serve other data in the Bureau's layout, which cannot add up to the state's count. That is accepted
    only if the server vouched for its length and it does not start as the Bureau's own file does.
    """
    content = file.read_bytes()
    ends_in_longitude = re.search(rb",[+-]?\d+\.(\d{6}\s*|\d+\s+)$", content[-60:])
    if b"STATEFP" not in content[:20] or not ends_in_longitude:
        return False
    try:
        people = _people_by_tract(file)
    except ValueError:
        return False
    in_state, in_first_tract = census_counts()[state_code]
    return people.sum() >= in_state or (vouched and people.iloc[0] != in_first_tract)


def _people_by_tract(file: Path) -> pd.Series:
    rows = pd.read_csv(file, usecols=["COUNTYFP", "TRACTCE", "POPULATION"], dtype=int, encoding="utf-8-sig")
    return rows.groupby(["COUNTYFP", "TRACTCE"]).POPULATION.sum()


# The shapes are nearly all of a file of blocks. So its table is read first, the wanted blocks are chosen from that, and
# only their shapes are read.

NEEDED = ["GEOID20", "POP20", "INTPTLAT20", "INTPTLON20"]
WELCOME = ["HOUSING20", "ALAND20", "AWATER20"]


@dataclass(frozen=True)
class StateBlocks:
    path: str
    shape_bytes: int
    table: Table
    """Every block, with its inner point and without its shape."""

    def with_shapes(self, chosen: Table) -> Table:
        """``chosen`` holds some rows of ``table``."""
        if self.shape_bytes * len(chosen.frame) / len(self.table.frame) > MAX_BYTES:
            raise InputError(
                f"The shapes of these {len(chosen.frame):,} blocks are over the limit of 1 GB. "
                "Choose a county, a city or a school district with --within, or use larger units."
            )
        report(f"Reading the shapes of {len(chosen.frame):,} blocks")
        shapes = pyogrio.read_dataframe(self.path, columns=[], fids=chosen.row_numbers - 1, on_invalid="fix")
        return replace(chosen, geometry=shapes.geometry.to_numpy(), crs=shapes.crs)


def state_blocks(state_code: str) -> StateBlocks:
    name = f"tl_2020_{bundled.state_fips(state_code)}_tabblock20.zip"
    remedy = f"Try again, or use the much smaller census:{state_code}-block-groups."
    path, shape_bytes = bureau.fetch_shapefile(f"geo/tiger/TIGER2020/TABBLOCK20/{name}", remedy)
    report("Reading the list of blocks")
    frame = bureau.read_shapefile(path, NEEDED, WELCOME, read_geometry=False)
    return StateBlocks(path, shape_bytes, Table.of_features(name, frame, None, None))
