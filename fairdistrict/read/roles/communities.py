"""Named communities: from a column, from polygons, or from a table of ids. The last two may overlap."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from fairdistrict.cluster.groups import Groups
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Grouping, Units
from fairdistrict.read import census
from fairdistrict.read.columns import county_columns, matching, plain
from fairdistrict.read.formats.files import file_name
from fairdistrict.read.options import NO_COLUMN
from fairdistrict.read.roles.ids import id_text
from fairdistrict.read.roles.labels import community_column
from fairdistrict.read.roles.members import ById, ByShape, open_members
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.sources import bundled
from fairdistrict.read.table import Table, as_names

_TICKED, _UNTICKED = ("1", "true", "yes", "y", "x"), ("0", "false", "no", "n", "")


def with_communities(units: Units, choice: SideFile | None) -> Units:
    """The units with their communities. With no ``choice``, a column with a telling name is used if there is one."""
    options = {**units.source.options, **(choice.recorded if choice else {"communities": None})}
    units = replace(units, source=replace(units.source, options=options))
    choice = choice or SideFile("community", _detected(units))
    if choice.source == NO_COLUMN:
        return units
    warnings: list[str] = []
    others: list[str] = []
    origin = choice.column_of(units)
    if origin:
        warnings += choice.ignored("--communities names a column, and no file")
        text = _told_apart(units, origin, warnings)
        members = text[text != ""]
    else:
        origin = file_name(choice.source)
        with choice.explaining():
            members, others = _from_file(units, choice, warnings)
    outside = len(units) - members.index.nunique()
    if outside:
        warnings.append(f"{counted(outside, 'unit')} of {len(units):,} belong to no community in {origin!r}.")
    source = replace(
        units.source,
        columns={**units.source.columns, "communities": origin},
        warnings=(*units.source.warnings, *map(choice.in_own_terms, warnings)),
    )
    return replace(units, source=source, grouping=_grouping(len(units), members, others, origin))


def _detected(units: Units) -> str:
    """The column with the most telling name. One county that holds every unit is split by any plan, so it is none."""
    for column in matching(units.attributes.columns, "communities"):
        varies = as_names(units.attributes[column]).nunique() > 1
        if varies or not county_columns([column]) or _told_apart(units, column, []).nunique() > 1:
            return column
    return NO_COLUMN


def _grouping(count: int, members: pd.Series, others: list[str], origin: str) -> Grouping | None:
    """``members`` are names, indexed by the rows of their units. ``others`` are named even if they have none."""
    names = sorted({*members.unique(), *others})
    if not names:
        return None
    codes = pd.Index(names, dtype="str").get_indexer(members)
    community, rows = np.divmod(np.unique(codes * count + members.index.to_numpy(int)), count)
    return Grouping(names, Groups(np.searchsorted(community, np.arange(len(names) + 1)), rows), *_nouns(origin))


def _nouns(origin: str) -> tuple[str, str]:
    if "neighbo" in plain(origin):
        return "neighborhood", "neighborhoods"
    return ("county", "counties") if plain(origin).startswith(("county", "counties")) else ("community", "communities")


def _told_apart(units: Units, column: str, warnings: list[str]) -> pd.Series:
    """A column's names, changed where one stands for two places: thirty states have a Washington County."""
    names = as_names(units.attributes[column]).reset_index(drop=True)
    is_county = plain(column).startswith(("county", "cnty"))
    codes = census.county_codes(units.ids) if is_county or units.source.census_ids else None
    if is_county and codes is not None:
        official = bundled.county_names(codes)
        if ((names.str.zfill(5) == codes) | (names.str.zfill(3) == codes.str[2:])).all():
            return official
        # Baltimore is both a county and a city, but a file's counties need not be the Bureau's.
        shared = (codes.groupby(names).transform("nunique") > 1) & (names != "")
        kinds = pd.DataFrame({"name": names, "official": official})[shared].drop_duplicates()
        agree = [plain(full).startswith(plain(name)) for name, full in kinds.itertuples(index=False)]
        if kinds.size and all(agree):
            warnings.append(f"Counties that share a name were kept apart: {listing(sorted(kinds.official))}.")
            return names.where(~shared, official)
    states = _states(units.attributes, codes)
    return _by_state(names, states, is_county, warnings)


def _states(frame: pd.DataFrame, county_codes: pd.Series | None) -> pd.Series | None:
    """Each row's state, from a column or else from its Census id."""
    found = matching(frame.columns, "state")
    if found:
        text = as_names(frame[found[0]]).reset_index(drop=True)
    elif county_codes is not None:
        text = county_codes.str[:2]
    else:
        return None
    return text.str.zfill(2).map(bundled.states().set_index("fips").code.str.upper()).fillna(text).astype("str")


def _by_state(names: pd.Series, states: pd.Series | None, is_county: bool, warnings: list[str]) -> pd.Series:
    """A county lies in one state. Another community may well cross the line, so that only earns a warning."""
    if states is None:
        return names
    spread = states.where(states != "").groupby(names).transform("nunique")
    shared = (spread > 1) & (names != "")
    if not shared.any():
        return names
    examples = listing(sorted(names[shared].unique()))
    if not is_county:
        warnings.append(f"Each of these is one community, in several states: {examples}. If it is two, rename one.")
        return names
    warnings.append(f"Counties of one name in different states were kept apart: {examples}.")
    return names.where(~shared, names + ", " + states)


def _from_file(units: Units, choice: SideFile, warnings: list[str]) -> tuple[pd.Series, list[str]]:
    """The members' community names, indexed by their rows among the units; and every name in the file."""
    members = open_members(units, choice)
    table = members.table
    found = _by_id(members, choice) if isinstance(members, ById) else _by_shape(members, choice)
    warnings += table.warnings
    return found


def _names(table: Table, choice: SideFile, ids: str | None, are_units: bool) -> pd.Series:
    column = community_column(table, choice, ids, are_units)
    if column is None:
        return pd.Series([""] * len(table.frame), dtype="str")
    if len(table.frame.columns) > 1 + bool(ids) and not choice.column:
        table.warnings.append(f"In {table.name}, communities were read from {column!r}.")
    names = as_names(table.frame[column])
    if plain(column) == "districtr":
        names = names.replace("-1", "")
    are_counties = any(plain(name).startswith(("county", "counties")) for name in (table.name, *table.frame.columns))
    return _by_state(names, _states(table.frame, None), are_counties, table.warnings).rename(column)


def _ticked(table: Table, ids: str) -> pd.Series | None:
    """Names by row, where each other column is a community that is ticked or not. Bare ids are all of one."""
    others = table.frame.drop(columns=ids)
    if not len(others.columns):
        return pd.Series(PurePath(table.name).stem, others.index, dtype="str")
    if matching(others.columns, "communities") or matching(others.columns, "district"):
        return None
    ticks = []
    for column in others.columns:
        text = as_names(others[column]).str.lower()
        if column.startswith("Column ") or not text.isin([*_TICKED, *_UNTICKED]).all():
            return None
        ticks.append(pd.Series(column, text.index[text.isin(_TICKED)], dtype="str"))
    table.warnings.append(f"Each column of {table.name} was read as a community, of the units that it marks.")
    return pd.concat(ticks)


def _by_id(members: ById, choice: SideFile) -> tuple[pd.Series, list[str]]:
    table = members.table
    pairs = members.matcher.pairs(table, members.column)
    if pairs.empty:
        raise members.no_match()
    names = _ticked(table, members.column) if choice.column is None else None
    if names is None:
        names = _names(table, choice, members.column, are_units=True)
    if pairs.is_block.any():
        table.warnings.append(f"{table.name} lists blocks. A unit belongs to each community that any of its own is in.")
    strangers = id_text(table.frame[members.column]).drop(pairs.row)
    if len(strangers):
        table.warnings.append(
            f"{counted(len(strangers), 'row')} of {table.name} matched no unit: {listing(strangers)}."
        )
    found = pairs.join(names.rename("name"), on="row", how="inner").set_index("unit")["name"]
    return found[found != ""], list(names[names != ""].unique())


def _by_shape(members: ByShape, choice: SideFile) -> tuple[pd.Series, list[str]]:
    table = members.table
    if not len(members.unit):
        raise InputError(f"No unit lies in any polygon of {table.name}. Check that it covers the same area.")
    text = _names(table, choice, None, members.are_units)
    is_of_units = members.are_units or "districtr" in table.frame
    if (text == "").any() and not (is_of_units and (text != "").any()):
        table.warnings.append(
            f"Polygons of {table.name} with no name are numbered. Name a column with --community-column."
        )
        text = text.where(text != "", [f"Unnamed {number}" for number in table.row_numbers])
    named = text[text != ""]
    merged = len(named) - named.nunique()
    if merged and not is_of_units:
        table.warnings.append(
            f"{counted(merged, 'polygon')} of {table.name} joined another with the same {text.name!r}."
        )
    found = text.iloc[members.row].set_axis(members.unit)
    return found[found != ""], list(named.unique())
