"""What communities, plans and sites share: each comes from a second file, or a column, with options of its own."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, ignored
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import lookup, matching, named
from fairdistrict.read.crs import parse_crs, to_degrees
from fairdistrict.read.formats.files import File, Opening, file_name
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.locations import has_shapes, locate, polygon_rows
from fairdistrict.read.table import Table, as_text


class NotAFile(str):
    """A name from a rules file that has no file beside it. It is never looked for in the working folder."""


@dataclass(frozen=True)
class SideFile:
    """``kind`` is "community", "plan", "current" or "sites", as in its options. ``column`` holds its labels."""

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

    def ignored(self, reason: str, details: Iterable[str] = ("column", "layer", "crs")) -> list[str]:
        """A warning for each of these details that was given, and has no effect."""
        return [ignored(f"--{self.kind}-{detail}", reason) for detail in details if getattr(self, detail) is not None]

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
        if not isinstance(self.source, str):
            return None
        try:
            path = Path(self.source).expanduser()
            is_file = path.is_file() or (path.suffix.lower() == ".gdb" and path.is_dir())
        except (OSError, RuntimeError):  # Too long for a path, or it begins with the ~ of nobody's home.
            is_file = False
        if self.source not in columns and is_file and not isinstance(self.source, NotAFile):
            return None
        remedy = f"--{self.option} a file that exists, or"
        return lookup(columns, self.source) or named(columns, self.source, remedy, units.source.name)

    def polygons_and_units(self, units: Units, table: Table) -> tuple[Table, Ints, Ints]:
        """The table's rows that are polygons; then each unit with each of those that holds its point, as two arrays."""
        is_polygon = polygon_rows(table) if has_shapes(table) else np.zeros(len(table.frame), bool)
        if not is_polygon.any():
            raise InputError(f"{table.name} holds no polygons. Use a GeoJSON, GeoPackage or shapefile of areas.")
        if not is_polygon.all():
            table.warnings.append(
                f"Left out of {table.name}, as labels, lines or rows without a shape: {table.where(~is_polygon)}."
            )
            table = table.take(is_polygon)
        polygons = locate(table, ReadOptions(lon=NO_COLUMN, lat=NO_COLUMN, crs=self.crs)).polygons
        west, _, east, _ = shapely.total_bounds(polygons)
        # Polygons that cross the 180th meridian run past it, and the units must follow.
        lon = np.where(units.lon < west, units.lon + 360, np.where(units.lon > east, units.lon - 360, units.lon))
        polygon, unit = shapely.STRtree(shapely.points(lon, units.lat)).query(polygons, predicate="intersects")
        return table, unit, polygon


def lines_in_degrees(table: Table, crs_code: str | None) -> np.ndarray:
    """A table's lines, and the outlines of its polygons."""
    shapes = table.geometry
    if shapes is None:
        texts = [as_text(table.frame[column]) for column in matching(table.frame.columns, "geometry")]
        shapes = shapely.from_wkt(texts[0].to_numpy(object), on_invalid="ignore") if texts else np.array([None])
    shapes = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    is_line = (shapely.get_dimensions(shapes) == 1) & ~shapely.is_empty(shapes)
    if not is_line.any():
        raise InputError(f"{table.name} holds no lines. Use a GeoJSON, KML, GeoPackage or shapefile of lines.")
    if not is_line.all():
        table.warnings.append(f"Passed over what is not a line in {table.name}: {table.where(~is_line)}.")
    crs = table.crs if crs_code is None else parse_crs(str(crs_code))
    lines = shapes[is_line] if crs is None else shapely.transform(shapes[is_line], lambda xy: to_degrees(xy, crs))
    if not (np.abs(shapely.get_coordinates(lines)) <= (360, 90)).all():
        raise InputError(
            f"{table.name} has coordinates that are not longitude and latitude. Name their system with --crs, such as "
            "EPSG:2263."
        )
    return lines
