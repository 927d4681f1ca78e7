"""Data sets by name, such as ``nyc``, ``zip:tx``, ``census:md-blocks`` and ``precincts:md``."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import pandas as pd
import shapely

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.read.crs import WGS84
from fairdistrict.read.sources import bundled, bureau, precincts
from fairdistrict.read.sources.census_units import centers_table, state_blocks
from fairdistrict.read.table import Table


@dataclass(frozen=True)
class Opened:
    """An input before it becomes units, with what its source knows about it and its table does not show."""

    table: Table
    described: Mapping[str, Any] = field(default_factory=dict)
    """Values for the fields of the units' ``source``."""
    counties: pd.Series | None = None
    """Each row's county code, where the ids do not start with it."""
    with_shapes: Callable[[Table], Table] = lambda table: table
    """Adds the shapes to the rows that were chosen, where reading all of them would be wasteful."""
    units: Units | None = None
    """The units as they are bundled, for when nothing about them is changed."""


@dataclass(frozen=True)
class Family:
    """One kind of unit, for which every state has a data set."""

    pattern: str
    noun: str
    about: str
    open: Callable[[str], Opened]
    """Takes a state's postal code."""
    is_bundled: bool = False
    is_large: bool = False
    """Too large to offer for a whole state in a menu."""
    terms: str = ""

    def name(self, state_code: str) -> str:
        return self.pattern.format(state_code)


def _bundled(units: Units, counties: pd.Series) -> Opened:
    source = units.source
    table = Table.of_features(source.name, units.attributes, shapely.points(units.lon, units.lat), WGS84)
    table.warnings += source.warnings
    described = {name: getattr(source, name) for name in ("credit", "outline", "landmarks", "census_ids")}
    return Opened(table, described, counties, units=units)


def _new_york() -> Opened:
    units = bundled.new_york()
    codes = {borough: code for borough, (_, code) in bundled.BOROUGHS.items()}
    return _bundled(units, units.attributes.borough.map(codes))


def _zip_areas(state_code: str) -> Opened:
    units, state = bundled.zip_areas(state_code), bundled.state_fips(state_code)
    codes = {name: code for code, name in bundled.counties().items() if code.startswith(state)}
    return _bundled(units, units.attributes.county.map(codes).fillna(state))


def _centers(level: str, state_code: str) -> Opened:
    return Opened(centers_table(state_code, level))


def _blocks(state_code: str) -> Opened:
    blocks = state_blocks(state_code)
    return Opened(blocks.table, {"credit": bureau.CREDIT}, with_shapes=blocks.with_shapes)


def _precincts(state_code: str) -> Opened:
    return Opened(precincts.precincts_table(state_code), {"credit": precincts.CREDIT, "census_ids": True})


FAMILIES = (
    Family("census:{}-blocks", "blocks", "The smallest units, with their shapes", _blocks, is_large=True),
    Family("census:{}-block-groups", "block groups", "Points of about 1,400 people", partial(_centers, "block-groups")),
    Family("census:{}-tracts", "tracts", "Points of about 4,000 people", partial(_centers, "tracts")),
    Family("precincts:{}", "precincts", "Shapes, with votes and groups", _precincts, terms=precincts.TERMS),
    Family("zip:{}", "ZIP areas", "Points that need no download", _zip_areas, is_bundled=True),
)


@cache
def _by_name() -> dict[str, tuple[Family, str, str]]:
    """Each data set's family, postal code and title: the bundled ones first, then state by state."""
    states = list(bundled.states().sort_values("name").itertuples())
    pairs = sorted(
        ((family, state) for state in states for family in FAMILIES), key=lambda pair: not pair[0].is_bundled
    )
    return {family.name(state.code): (family, state.code, f"{state.name}, {family.noun}") for family, state in pairs}


@cache
def catalog() -> dict[str, str]:
    """The names and titles of the data sets that a menu offers. All but the bundled are downloaded when first used."""
    titles = {name: title for name, (family, _, title) in _by_name().items() if not family.is_large}
    return {"nyc": "New York City, blocks"} | titles


def dataset_title(name: str) -> str:
    """Words for a data set's name. Any other name is returned as it is."""
    return _by_name()[name][2] if name in _by_name() else catalog().get(name, name)


def dataset_rows() -> list[tuple[str, str, str]]:
    """What ``fairdistrict datasets`` prints: a name, its units and its source."""
    rows = [(name, title, "bundled") for name, title in catalog().items() if name.startswith(("nyc", "zip:"))]
    for family in FAMILIES:
        if not family.is_bundled:
            source = f"downloaded once ({precincts.CREDIT if family.terms else bureau.CREDIT})"
            rows.append((family.name("<state>"), f"{family.about}, such as {family.name('md')}", source))
    return [*rows, ("congress:<state>", "A plan for --plan or --current", f"downloaded once ({bureau.CREDIT})")]


def is_dataset_name(text: str) -> bool:
    return text.lower() == "nyc" or text.lower().startswith(("zip:", "census:", "precincts:"))


def dataset_state(name: str) -> str:
    """The code of the state that a data set lies in."""
    if name != "nyc" and name not in _by_name():
        raise InputError(
            f"There is no data set {name!r}. Names look like nyc, zip:tx, census:tx-tracts, census:tx-block-groups, "
            "census:tx-blocks and precincts:tx; `fairdistrict datasets` lists them."
        )
    return bundled.state_fips("ny" if name == "nyc" else _by_name()[name][1])


def open_dataset(name: str) -> Opened:
    """``name`` is one that ``dataset_state`` accepts."""
    if name == "nyc":
        return _new_york()
    family, state_code, _ = _by_name()[name]
    return family.open(state_code)
