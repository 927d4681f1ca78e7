"""The one reader behind the command, the library and the dashboard.

An input is opened as a table, cut down to an area, and joined with a second table. Only then are its columns given
their roles, so that rows outside the area need not be sound, and a joined column can be the population.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.read.formats.files import File, read_table
from fairdistrict.read.formats.frames import read_frame
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.communities import with_communities
from fairdistrict.read.roles.joins import Join, has_locations, joined, scratch_copy
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.units import table_to_units
from fairdistrict.read.roles.within import Region, Selection, find_region, is_file_name, select
from fairdistrict.read.sources.areas import Area, split_off_state
from fairdistrict.read.sources.datasets import Opened, dataset_state, is_dataset_name, open_dataset
from fairdistrict.read.table import Table


@dataclass(frozen=True)
class Input:
    """An input whose rows are chosen and joined, and whose columns have no roles yet."""

    table: Table
    described: Mapping[str, Any]
    recorded: Mapping[str, str | None]
    """What was said of --join and --within, as the settings of summary.json have it."""
    selection: Selection | None = None
    join: Join | None = None
    bundled: Units | None = None

    def units(self, options: ReadOptions, communities: SideFile | None = None) -> Units:
        """The table as units. It is left as it is, so that other columns can be tried."""
        units = self._as_units(options)
        said = {name: value if value is None else str(value) for name, value in asdict(options).items()}
        units = replace(units, source=replace(units.source, options={**said, **self.recorded}, **self.described))
        if self.selection is not None:
            units = self.selection.dress(units)
        return with_communities(units, communities)

    def _as_units(self, options: ReadOptions) -> Units:
        if self.bundled is not None and options == ReadOptions():
            return self.bundled
        try:
            return table_to_units(scratch_copy(self.table), options)
        except InputError as error:
            if self.join is None:
                raise
            raise self.join.explained(error) from None


def read_units(
    source: File | pd.DataFrame,
    options: ReadOptions,
    communities: SideFile | None = None,
    join: SideFile | None = None,
    within: SideFile | Area | None = None,
) -> Units:
    return read_input(source, options, join, within).units(options, communities)


def read_input(
    source: File | pd.DataFrame,
    options: ReadOptions,
    join: SideFile | None = None,
    within: SideFile | Area | None = None,
) -> Input:
    report("Reading the data")
    region: SideFile | Region | None = within
    if isinstance(source, str) and is_dataset_name(source):
        name = source.lower()
        state = dataset_state(name)
        if replace(options, population=None, blank_population=None) != ReadOptions():
            raise InputError(f"{name} is a ready-made data set. Leave out the options that say how to read a file.")
        # A misspelled name should not wait for a long download.
        region = find_region(within, {state}) if isinstance(within, SideFile) else within
        opened = open_dataset(name)
        opened = replace(opened, described={**opened.described, "name": name})
    elif isinstance(source, pd.DataFrame):
        opened = Opened(read_frame("The table", source, options.crs is None))
    else:
        opened = Opened(read_table(source, options.opening))

    table, selection, added = opened.table, None, None
    joins_first = not has_locations(table, options)  # Then the second table must say where the units are.
    if join and joins_first:
        table, added = joined(table, options, join)
    if region:
        selection = select(table, options, region, opened.counties)
        table = table.take(selection.kept)
        if isinstance(within, SideFile) and isinstance(selection.region, Area):
            table.warnings += within.ignored("--within names an area, and no file")
        table.warnings += [*_as_understood(within, selection.region), *selection.warnings]
    table = opened.with_shapes(table)
    if join and not joins_first:
        table, added = joined(table, options, join)

    recorded = {"join": None, "within": None} | _given(join) | _given(within)
    if selection is not None:
        recorded["within"] = _recorded_name(within, selection.region)
    is_unchanged = join is None and within is None
    return Input(table, opened.described, recorded, selection, added, opened.units if is_unchanged else None)


def _given(choice: SideFile | Area | None) -> dict[str, str | None]:
    return {name: value for name, value in choice.recorded.items() if value} if isinstance(choice, SideFile) else {}


def _as_understood(within: SideFile | Area | None, region: Region) -> list[str]:
    if isinstance(within, SideFile) and isinstance(region, Area):
        typed = str(within.source)
        if region.name.casefold() not in typed.casefold():
            return [f"{typed!r} was taken to be {region.name}."]
    return []


def _recorded_name(within: SideFile | Area | None, region: Region) -> str:
    """An area's full name, which can be looked up again without doubt, with its state if one was given."""
    if isinstance(within, SideFile) and isinstance(region, Area):
        typed = str(within.source)
        name, state = split_off_state(typed)
        return region.name + typed.removeprefix(name) if state else region.name
    return region.name


def with_plan_column(units: Units, plan_name: str, column: str) -> Units:
    """The units with a plan such as ``congress:md`` as one more column, blank where it gives no district."""
    given = read_plan(units, SideFile("plan", plan_name))
    labels = np.array([*given.plan.districts, ""], dtype=object)[given.plan.labels]
    source = replace(units.source, warnings=(*units.source.warnings, *given.warnings))
    return replace(units, attributes=units.attributes.assign(**{column: labels}), source=source)


def recorded_choices(settings: Mapping[str, Any], folders: Iterable[Path]) -> tuple[SideFile | None, SideFile | None]:
    """The --join and --within of a record's settings. Their files are looked for, by name alone, in ``folders``."""
    folders = list(folders)

    def choice(kind: str) -> SideFile | None:
        name = settings.get(kind)
        if not name:
            return None
        source: File | None = next((path for folder in folders if (path := folder / Path(name).name).is_file()), None)
        if source is None and (kind == "join" or is_file_name(name)):
            raise InputError(
                f"The units were read with --{kind} {name}. Put that file beside the input or beside the summary."
            )
        return SideFile(kind, source or name, *(settings.get(f"{kind}_{part}") for part in ("column", "layer", "crs")))

    return choice("join"), choice("within")
