"""Data sets by name: ``nyc``, ``zip:tx``, ``census:tx-tracts`` and ``census:tx-block-groups``."""

import os
import re
from dataclasses import replace
from functools import cache

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.read.formats.files import read_table
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.units import table_to_units
from fairdistrict.read.sources import bundled
from fairdistrict.read.sources.download import fetch

CENSUS_URL = "https://www2.census.gov/geo/docs/reference/cenpop2020"
CENSUS_FILES = {"tracts": "tract/CenPop2020_Mean_TR", "block-groups": "blkgrp/CenPop2020_Mean_BG"}


@cache
def catalog() -> dict[str, str]:
    """Every data set's name and title. Those from the Census Bureau are downloaded when first used."""
    states = list(bundled.states().sort_values("name").itertuples())
    titles = {"nyc": "New York City, blocks"}
    titles |= {f"zip:{state.code}": f"{state.name}, ZIP areas" for state in states}
    for state in states:
        titles |= {f"census:{state.code}-{level}": f"{state.name}, {level.replace('-', ' ')}" for level in CENSUS_FILES}
    return titles


def is_dataset_name(text: str) -> bool:
    return text.lower() == "nyc" or text.lower().startswith(("zip:", "census:"))


def read_dataset(name: str, options: ReadOptions) -> Units:
    name = name.lower()
    if name not in catalog():
        raise InputError(
            f"There is no data set {name!r}. Names look like nyc, zip:tx, census:tx-tracts and "
            "census:tx-block-groups; `fairdistrict datasets` lists them."
        )
    if options != ReadOptions():
        raise InputError(f"{name} is a ready-made data set. Leave out the options that say how to read a file.")
    if name == "nyc":
        return bundled.new_york()
    if name.startswith("zip:"):
        return bundled.zip_areas(name[4:])
    state, level = name.removeprefix("census:").split("-", 1)
    path = f"{CENSUS_FILES[level]}{bundled.states().set_index('code').fips[state]}.txt"
    file = fetch(
        [f"{os.environ.get('FAIRDISTRICT_CENSUS_URL', CENSUS_URL).rstrip('/')}/{path}"],
        path.split("/")[1],
        _is_whole,
        f"Try again, fetch the file yourself and use it as the input, or use the bundled zip:{state}.",
    )
    units = table_to_units(read_table(file, options.opening), options)
    return replace(units, source=replace(units.source, name=name))


def _is_whole(content: bytes) -> bool:
    """The Bureau's header, and a last row that ends in a complete longitude."""
    return b"STATEFP" in content[:20] and re.search(rb",[+-]?\d+\.(\d{6}\s*|\d+\s+)$", content[-60:]) is not None
