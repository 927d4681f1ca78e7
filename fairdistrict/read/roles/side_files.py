"""What communities, plans and sites share: each comes from a second file, or a column, with options of its own."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import lookup, matching, named
from fairdistrict.read.formats.files import File, Opening, file_name
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.locations import has_shapes, locate
from fairdistrict.read.table import Table, as_names


@dataclass(frozen=True)
class SideFile:
    """``kind`` is "community", "plan" or "sites". ``column`` holds its names or labels."""

    kind: str
    source: File
    column: str | None = None
    layer: str | None = None
    crs: str | None = None

    @property
    def option(self) -> str:
        return "communities" if self.kind == "community" else self.kind

    @property
    def recorded(self) -> dict[str, str | None]:
        """As the settings of summary.json have it."""
        given = {"column": self.column, "layer": self.layer, "crs": self.crs and str(self.crs)}
        return {self.option: file_name(self.source)} | {f"{self.kind}_{name}": value for name, value in given.items()}

    @property
    def opening(self) -> Opening:
        return Opening(self.layer, None, self.crs is None, [self.column] if self.column else [])

    def in_own_terms(self, message: str) -> str:
        """A reader's message, with remedies that work for this file and not for the main input."""
        for theirs, own in {
            "--layer": f"--{self.kind}-layer",
            "--crs": f"--{self.kind}-crs",
            "with --lon and --lat": "by naming the columns lon and lat",
            "pass --encoding": "save it as UTF-8",
            ", or name the --encoding": "",
            ", or name another --encoding": "",
        }.items():
            message = message.replace(theirs, own)
        return message

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(self.in_own_terms(str(error))) from error

    def column_of(self, units: Units) -> str | None:
        """The units' own column that ``source`` names, or None if it is a file."""
        columns = list(units.attributes.columns)
        if not isinstance(self.source, str) or (
            self.source not in columns and Path(self.source).expanduser().is_file()
        ):
            return None
        remedy = f"--{self.option} a file that exists, or"
        return lookup(columns, self.source) or named(columns, self.source, remedy, units.source.name)

    def label_columns(self, table: Table, roles: tuple[str, ...], besides: str | None = None) -> list[str]:
        """The column that the user named, or those that could label the rows, likeliest first.

        A column with one value throughout, such as the state's name, labels nothing unless there is no other.
        """
        columns = [column for column in table.frame.columns if column != besides]
        if self.column:
            return [named(columns, self.column, f"--{self.kind}-column", table.name)]
        filled = [column for column in columns if (as_names(table.frame[column]) != "").any()]
        varying = [column for column in filled if as_names(table.frame[column]).nunique() > 1] or filled
        known = next((found for role in roles if (found := matching(varying, role))), [])
        return known or (varying if len(varying) == 1 else [])

    def units_inside(self, units: Units, table: Table) -> tuple[Ints, Ints]:
        """Each unit with each polygon that holds its point, as two arrays of rows."""
        options = ReadOptions(lon=NO_COLUMN, lat=NO_COLUMN, crs=self.crs)
        if not has_shapes(table) or (polygons := locate(table, options).polygons) is None:
            raise InputError(f"{table.name} holds no polygons. Use a GeoJSON, GeoPackage or shapefile of areas.")
        west, _, east, _ = shapely.total_bounds(polygons)
        lon = np.where(units.lon < west, units.lon + 360, np.where(units.lon > east, units.lon - 360, units.lon))
        polygon, unit = shapely.STRtree(shapely.points(lon, units.lat)).query(polygons, predicate="intersects")
        return unit, polygon
