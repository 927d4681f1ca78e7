"""A data set: the units that districts are made of."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.cells import Cells
from fairdistrict.geo.gaps import units_of_water
from fairdistrict.geo.neighbors import Neighbors
from fairdistrict.geo.places import Places
from fairdistrict.geo.plane import Plane
from fairdistrict.geo.shapes import Shapes
from fairdistrict.geo.water import Water
from fairdistrict.progress import report

DECIMALS = 8
"""Coordinates are kept to a millimeter, so that the same places saved in two formats are the same data."""


@dataclass(frozen=True, eq=False)
class Grouping:
    """Named communities: the rows of each one's units, and what to call one and several of them."""

    names: Sequence[str]
    members: Groups
    noun: str = "community"
    plural: str = "communities"


@dataclass(frozen=True, eq=False)
class Source:
    """Where a data set came from, and what its reader chose or noticed."""

    name: str
    credit: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str | None] = field(default_factory=dict)
    """What the user said about reading it, named as the command's options."""
    warnings: tuple[str, ...] = ()
    census_ids: bool = False
    decimal_mark: str | None = None
    outline: Shapes | None = None
    landmarks: tuple[tuple[str, float, float], ...] = ()
    """Names to print on a map, most important first, each with its longitude and latitude."""
    is_all_land: bool = False
    """Whether its polygons were already cut at the shore, so that no rougher outline may flood them."""


@dataclass(frozen=True, eq=False, repr=False)
class Units:
    """Units in the order of their ids, whatever order the file had. Made by :func:`fairdistrict.load`."""

    ids: Shapes
    lon: Floats
    lat: Floats
    population: Floats
    attributes: pd.DataFrame
    source: Source
    polygons: Shapes | None = None
    grouping: Grouping | None = None
    plain_borders: bool = False
    """Whether only touching makes neighbors, whatever is water, as in the records of releases before 0.3."""

    def __post_init__(self) -> None:
        if not (self.ids[:-1] < self.ids[1:]).all():
            raise ValueError("Ids must be distinct and in order.")
        if not (np.isfinite(self.lon + self.lat).all() and self.population.min() >= 0 < self.population.sum()):
            raise ValueError("Coordinates must be finite, and populations non-negative and not all 0.")

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Units {self.source.name!r}: {len(self):,} units, {self.population.sum():,.0f} people>"

    @cached_property
    def sha256(self) -> str:
        """A fingerprint of the ids, coordinates and populations. Stored records rely on it never changing."""
        digest = hashlib.sha256(json.dumps(self.ids.tolist(), separators=(",", ":")).encode())
        for degrees in (self.lon, self.lat):
            digest.update(np.round(degrees * 10**DECIMALS).astype("<i8").tobytes())
        digest.update((self.population + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()

    @cached_property
    def inhabited(self) -> Ints:
        return np.flatnonzero(self.population > 0)

    @cached_property
    def places(self) -> Places:
        return Places.of(self.lon, self.lat, self.population)

    @cached_property
    def plane(self) -> Plane:
        return Plane(*self.places.degrees.T)

    @cached_property
    def points(self) -> Floats:
        """Each unit in the plane, in km."""
        return self.plane.project(np.column_stack([self.lon, self.lat]))

    @cached_property
    def is_water(self) -> Bools:
        """Which units are bodies of water."""
        if self.plain_borders:
            return np.zeros(len(self), bool)
        return units_of_water(self.ids, self.attributes, self.population)

    @cached_property
    def cells(self) -> Cells:
        report("Finding who borders whom")
        if self.polygons is None:
            return Cells.around_places(self.places, self.plane, self.source.outline, self.points[self.is_water])
        return Cells.from_polygons(self.polygons, self.points, self.plane, self.is_water, not self.plain_borders)

    @cached_property
    def neighbors(self) -> Neighbors:
        return Neighbors.of(self.places, self.cells)

    @cached_property
    def water(self) -> Water:
        return Water.of(self)

    def row_of(self, unit_id: str) -> int | None:
        row = int(np.searchsorted(self.ids, unit_id))
        return row if row < len(self) and self.ids[row] == unit_id else None

    def within(self, place: int, radius_km: float) -> Ints:
        """The inhabited units no farther than a radius from a place."""
        space = self.places.space
        found = self._inhabited_tree.query_ball_point(space.points[place], space.gap_of(radius_km))
        return self.inhabited[np.sort(found)]

    @cached_property
    def _inhabited_tree(self) -> KDTree:
        return KDTree(self.places.space.points[self.places.of_unit[self.inhabited]])
