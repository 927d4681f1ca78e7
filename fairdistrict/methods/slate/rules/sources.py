"""The columns and files that rules read. What is found in them is plain JSON by unit, so that it can be stored."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.shapes import Shapes
from fairdistrict.geo.trips import Sites
from fairdistrict.geo.units import Grouping, Units
from fairdistrict.methods.slate.rules.keys import positions_of
from fairdistrict.methods.slate.rules.rule import Rule
from fairdistrict.read import census
from fairdistrict.read.columns import lookup, named, plain
from fairdistrict.read.formats.files import File, file_name, read_table
from fairdistrict.read.roles.communities import with_communities
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import NotAFile, SideFile, lines_in_degrees
from fairdistrict.read.roles.sites import read_sites, read_sites_with_table, with_capacities
from fairdistrict.read.roles.units import column_values

NEAR_KM = 2.0
"""A point outside every unit's area goes to the nearest, if that is no farther than this."""

Finder = Callable[[str], File | None]
"""The file that a rules file means by a name, if there is one."""


@dataclass(frozen=True, eq=False)
class Sources:
    units: Units
    k: int
    find: Finder
    today: GivenPlan | None = None
    sites: Sites | None = None
    sites_file: SideFile | None = None
    earlier: list[Rule] = field(default_factory=list)
    """The rules that were read before this one."""
    warnings: list[str] = field(default_factory=list)

    def layer(self, values: Mapping[str, Any], key: str) -> dict[str, Any]:
        """Communities, read like --communities. :func:`grouping_from` turns the result back into them."""
        units, wanted = self.units, values[key]
        if isinstance(wanted, str) and plain(wanted) == "county" and not self._column(wanted):
            codes = census.county_codes(units.ids)
            if codes is not None:
                units = replace(units, attributes=units.attributes.assign(**{wanted: codes.to_numpy()}))
        choice = self._side_file("community", values, key, units)
        with self._in_keys(key):
            read = with_communities(replace(units, source=replace(units.source, warnings=())), choice)
        self._warn(key, read.source.warnings)
        name, grouping = read.source.columns["communities"], read.grouping
        if grouping is None:
            raise InputError(f"{name} names no community. Check that it is the right column or file.")
        return layer_facts(units, grouping, f"{name} ({choice.column})" if choice.column else name)

    def plan(self, values: Mapping[str, Any], key: str) -> GivenPlan:
        """The plan under that key, read like one to audit, or else today's."""
        if key not in values:
            if self.today is None:
                raise InputError(f'It needs a plan. Give it {key} = "COLUMN" or a file, or put today above the rules.')
            return self.today
        with self._in_keys(key):
            given = read_plan(self.units, self._side_file("plan", values, key, self.units))
        self._warn(key, given.warnings)
        return given

    def counts(self, wanted: str, key: str) -> tuple[str, list[float]]:
        """A column's own name, and its head count in each unit."""
        column = named(list(self.units.attributes.columns), wanted, key, self.units.source.name)
        counts = column_values(self.units, column)
        if counts.min() < 0:
            raise InputError(f"{column!r} is below 0 in {listing(self.units.ids[counts < 0])}. Correct those rows.")
        return column, counts.tolist()

    def capacities(self, choice: str | float | None) -> list[float]:
        """A column of the sites, one number for all, or else their usual capacities."""
        assert self.sites is not None
        sites = self.sites
        if isinstance(choice, int | float):
            return [float(choice)] * len(sites)
        if choice is not None:
            if self.sites_file is None:
                raise InputError("The sites’ own file is not at hand. Give it again.")
            with self._in_keys("capacity"):
                sites = with_capacities(*read_sites_with_table(self.sites_file), choice, None)
        if sites.capacity is None:
            raise InputError(
                sites.capacity_fault or "The sites have no capacities. Give capacity a column or a number."
            )
        by_name = dict(zip(sites.names, sites.capacity, strict=True))
        return [by_name[name] for name in self.sites.names]

    def ids(self, wanted: Sequence[str]) -> list[str]:
        ids = self.units.ids.tolist()
        return [ids[row] for row in positions_of(wanted, ids, "unit with the id")]

    def points(self, values: Mapping[str, Any], key: str) -> tuple[str, list[str], list[str]]:
        """A file of named points, read like sites: its name, theirs, and the id of each one's unit."""
        choice = self._file("sites", values, key)
        with self._in_keys(key):
            points = read_sites(choice)
        self._warn(key, points.warnings)
        ids = self.ids_at(list(zip(points.lon, points.lat, strict=True)), points.names)
        return file_name(choice.source), list(points.names), ids

    def ids_at(self, degrees: Sequence[Sequence[float]], names: Sequence[str]) -> list[str]:
        """The unit whose area holds each point, or lies just beside it."""
        units, cells = self.units, self.units.cells
        points = units.plane.project(np.array(degrees, float))
        if units.polygons is None:
            rows = KDTree(units.points).query(points)[1]
            shapes = shapely.transform(cells.shapes[cells.of_unit[rows]], units.plane.project)
            km = np.fmin(shapely.distance(shapely.points(points), shapes), np.hypot(*(units.points[rows] - points).T))
        else:
            areas = shapely.STRtree(shapely.transform(cells.shapes, units.plane.project))
            (point, cell), distances = areas.query_nearest(shapely.points(points), return_distance=True)
            rows, km = np.full(len(points), len(units)), np.full(len(points), np.inf)
            np.minimum.at(rows, point, cells.unit[cell])
            km[point] = distances
        outside = [name for name, distance in zip(names, km, strict=True) if not distance <= NEAR_KM]
        if outside:
            raise InputError(
                f"These are outside the area: {listing(outside)}. Check that the longitude comes first, and its sign."
            )
        return units.ids[rows].tolist()

    def lines(self, values: Mapping[str, Any], key: str) -> tuple[str, Shapes]:
        """A file's name, and its lines in degrees."""
        choice = self._file("lines", values, key)
        with self._in_keys(key), choice.explaining():
            table = read_table(choice.source, choice.opening)
            lines = lines_in_degrees(table, choice.crs)
        self._warn(key, table.warnings)
        return table.name, lines

    def _column(self, name: str) -> str | None:
        return lookup(list(self.units.attributes.columns), name)

    def _side_file(self, kind: str, values: Mapping[str, Any], key: str, units: Units) -> SideFile:
        source = values[key]
        if isinstance(source, str):
            is_column = source in units.attributes.columns
            source = (None if is_column else self.find(source)) or NotAFile(source)
        return SideFile(kind, source, values.get("column"), values.get("sheet"), values.get("crs"))

    def _file(self, kind: str, values: Mapping[str, Any], key: str) -> SideFile:
        source = self.find(values[key]) if isinstance(values[key], str) else values[key]
        if source is None:
            raise InputError(f"There is no file {values[key]!r}. Put it beside the rules file, or upload it too.")
        return SideFile(kind, source, values.get("column"), values.get("sheet"), values.get("crs"))

    def _warn(self, key: str, warnings: Sequence[str]) -> None:
        self.warnings.extend(_in_keys(key, warning) for warning in warnings)

    @contextmanager
    def _in_keys(self, key: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(_in_keys(key, str(error))) from error


def _in_keys(key: str, message: str) -> str:
    """A reader's message, with the rule's keys in place of the command's flags."""
    keys = {"column": "column", "layer": "sheet", "crs": "crs"}
    message = re.sub(r"--\w+-(column|layer|crs)\b", lambda flag: f"the key {keys[flag[1]]}", message)
    return re.sub(r"--(communities|plan|sites|lines|capacity)\b", f"the key {key}", message)


def rows_of(units: Units, ids: Sequence[str]) -> Ints:
    rows = pd.Index(units.ids).get_indexer(ids)
    if (rows < 0).any():
        raise InputError(f"The rules are of other units: there is no {listing(np.array(ids)[rows < 0])}.")
    return rows


def _groups(units: Units, members: Sequence[Sequence[str]]) -> Groups:
    starts = np.cumsum([0, *map(len, members)])
    return Groups(starts, rows_of(units, [unit for ids in members for unit in ids]))


def layer_facts(units: Units, grouping: Grouping, name: str) -> dict[str, Any]:
    members = [units.ids[rows].tolist() for rows in grouping.members]
    nouns = {"noun": grouping.noun, "plural": grouping.plural}
    return {"name": name, **nouns, "names": list(grouping.names), "members": members}


def grouping_from(units: Units, layer: Mapping[str, Any]) -> Grouping:
    return Grouping(layer["names"], _groups(units, layer["members"]), layer["noun"], layer["plural"])


def members_of(plan: Plan, districts: Sequence[int]) -> list[list[str]]:
    groups = Groups.from_labels(plan.labels, plan.k)
    return [plan.units.ids[groups[district]].tolist() for district in districts]


def labels_from(units: Units, members: Sequence[Sequence[str]]) -> Ints:
    """For each unit, which of the lists holds its id, or −1."""
    groups, labels = _groups(units, members), np.full(len(units), -1)
    labels[groups.members] = groups.owners
    return labels


def plan_facts(given: GivenPlan) -> dict[str, Any]:
    plan = given.plan
    return {"name": given.name, "names": list(plan.districts), "members": members_of(plan, range(plan.k))}


def plan_from(units: Units, facts: Mapping[str, Any]) -> Plan:
    return Plan(units, labels_from(units, facts["members"]), facts["names"])
