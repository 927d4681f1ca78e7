"""Sites, such as schools, and every unit's trip to each: in a straight line, from a table, or along roads."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from fairdistrict.caching import Memory, cached_property
from fairdistrict.cluster.arrays import Floats, Ints, chunks
from fairdistrict.cluster.partition.transport import NoTransportError, least_transport
from fairdistrict.cluster.spaces import GreatCircle, TripTable
from fairdistrict.errors import InputError
from fairdistrict.geo.roads import Streets
from fairdistrict.geo.routing import Routes
from fairdistrict.geo.units import Units

DECIMALS = 6
"""Trips are kept to this many decimals, so that they are the same after being written to a file and read back."""
LONGEST = 1e9
"""A longer trip would no longer keep that many decimals."""
MOST_PAIRS = 60_000_000
DETOUR_TIMES, DETOUR_KM = 4, 1
"""A trip is doubtful if it is four times the straight line, and also a kilometer longer."""


@dataclass(frozen=True)
class Sites:
    """Centers that already exist: their names, coordinates and capacities, in district order."""

    names: tuple[str, ...]
    lon: tuple[float, ...]
    lat: tuple[float, ...]
    warnings: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict, compare=False)
    capacity: tuple[float, ...] | None = None
    """How many people each site has room for, counted as the units' population is."""
    capacity_fault: str = ""
    """Why the file's capacities could not be read. Only a method that needs them makes this a refusal."""
    decimal_mark: str | None = field(default=None, compare=False)
    """That of the file's coordinates, which says what a capacity such as 1.250 means."""

    def __len__(self) -> int:
        return len(self.names)

    @property
    def capacity_sha256(self) -> str | None:
        """A fingerprint of the names and capacities. Stored records rely on it never changing."""
        if self.capacity is None:
            return None
        seats = [[name, f"{capacity:.6f}"] for name, capacity in zip(self.names, self.capacity, strict=True)]
        return hashlib.sha256(json.dumps(seats, separators=(",", ":")).encode()).hexdigest()

    def take(self, positions: Iterable[int]) -> "Sites":
        """Only the sites at these positions."""
        kept = list(positions)
        return replace(
            self,
            names=tuple(self.names[site] for site in kept),
            lon=tuple(self.lon[site] for site in kept),
            lat=tuple(self.lat[site] for site in kept),
            capacity=None if self.capacity is None else tuple(self.capacity[site] for site in kept),
        )


@dataclass(frozen=True, eq=False, repr=False)
class Trips:
    """Each unit's trip to each site. Made by :meth:`straight`, or by :meth:`measured` from a table or from roads.

    Units at the same coordinates always share a district, yet a table may give them different trips. Each keeps its
    own in every figure that is reported. Where one number must stand for the place, in a lottery or under a limit on
    trips, it is the longest of them. So nobody is sent farther than promised, or to a site that they cannot reach.
    """

    units: Units
    sites: Sites
    measurements: Floats | None = None
    """The ``values``, unless they are straight lines, which are worked out only as they are needed."""
    unit: str = "km"
    """What the trips are measured in. It is only a label."""
    credit: str = ""
    warnings: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    """What the user said about the trips, named as the command's options."""
    chosen_from: "Trips | None" = None
    """Where only some of the sites were kept, the trips to all of them."""
    streets: Streets | None = None
    """The public streets, if the trips were found along roads in this run. A record stores no roads."""
    routes: Routes | None = None
    """The ways that gave the trips, in the same case."""
    routed_sites: tuple[str, ...] = ()
    """The names of the sites, as ``routes`` numbers them."""

    @classmethod
    def straight(cls, units: Units, sites: Sites) -> "Trips":
        """Great-circle kilometers, which serve wherever no table or roads are given."""
        return cls(units, sites)

    @classmethod
    def measured(cls, units: Units, sites: Sites, values: Floats, unit: str, **about: Any) -> "Trips":
        """Trips from a table or a router. ``about`` are the other fields, such as ``credit`` and ``warnings``."""
        return cls(units, sites, values.round(DECIMALS) + 0.0, unit, **about)

    def __repr__(self) -> str:
        return f"<Trips from {len(self.units):,} units to {len(self.sites):,} sites, in {self.unit}>"

    @property
    def is_straight(self) -> bool:
        return self.measurements is None

    @property
    def whole(self) -> "Trips":
        """The trips to every site that was given, kept or not."""
        return self.chosen_from or self

    @cached_property
    def values(self) -> Floats:
        """Shape (units, sites). Infinite where the unit cannot reach the site."""
        if self.measurements is not None:
            return self.measurements
        check_size(self.units, self.sites)
        site_rows = len(self.units) + np.arange(len(self.sites))
        values = np.empty((len(self.units), len(self.sites)))
        for part in chunks(*values.shape):
            values[part] = self._globe.between(np.arange(part.start, part.stop), site_rows)
        return values

    @cached_property
    def _globe(self) -> GreatCircle:
        """The units, and after them the sites."""
        units, sites = self.units, self.sites
        return GreatCircle.from_degrees(np.append(units.lon, sites.lon), np.append(units.lat, sites.lat))

    @cached_property
    def sha256(self) -> str:
        """A fingerprint of the sites' names and the inhabited units' trips. Stored records rely on it never changing.

        Straight lines follow from the sites' coordinates, which are hashed in their place: the last bit of a sine
        differs between computers.
        """
        digest = hashlib.sha256(json.dumps(self.sites.names, separators=(",", ":")).encode())
        if self.is_straight:
            digest.update(np.array([self.sites.lon, self.sites.lat], "<f8").tobytes())
            return digest.hexdigest()
        inhabited = self.units.inhabited
        for part in chunks(len(inhabited), len(self.sites)):
            block = self.values[inhabited[part]]
            digest.update(np.where(np.isfinite(block), np.round(block * 10**DECIMALS), -1).astype("<i8").tobytes())
        return digest.hexdigest()

    @cached_property
    def of_places(self) -> TripTable:
        """For each place and site, the longest trip of the place's inhabited units."""
        places, inhabited = self.units.places, self.units.inhabited
        longest = self.values[places.unit]
        others = np.setdiff1d(inhabited, places.unit)
        np.maximum.at(longest, places.of_unit[others], self.values[others])
        return TripTable(longest)

    def take(self, positions: Iterable[int]) -> "Trips":
        """The trips to only the sites at these positions."""
        kept = list(positions)
        measurements = None if self.measurements is None else self.measurements.take(kept, axis=1)
        return replace(self, sites=self.sites.take(kept), measurements=measurements, chosen_from=None)

    def lengths_in(self, labels: Ints) -> Floats:
        """Each unit's trip to the site that a plan gives it; NaN if it has no site, or cannot reach it."""
        trips = self._km_under(labels) if self.is_straight else self.values[np.arange(len(labels)), labels]
        return np.where((labels >= 0) & np.isfinite(trips), trips, np.nan)

    def _km_under(self, labels: Ints) -> Floats:
        return self._globe.paired(np.arange(len(labels)), len(self.units) + labels.astype(np.intp))

    def route(self, unit: int, site: int) -> shapely.LineString | None:
        """The way from the unit in that row to the site at that position, in longitude and latitude.

        None if the unit cannot reach the site, or if the trips came from a table or a record, which hold no ways.
        """
        if self.is_straight:
            ends = [(self.units.lon[unit], self.units.lat[unit]), (self.sites.lon[site], self.sites.lat[site])]
            return shapely.LineString(ends)
        return None if self.routes is None else self.routes.line(unit, self.routed_sites.index(self.sites.names[site]))

    def detours(self) -> tuple[Ints, Ints, Floats]:
        """The inhabited units with a doubtful trip to the site that is nearest in a straight line, the worst first.

        With each comes that site, and how many times the straight line its trip is. A table may be in any unit, so
        its trips are measured against its own median trip per straight kilometer.
        """
        inhabited, globe = self.units.inhabited, self._globe
        chords, site = KDTree(globe.points[len(self.units) :]).query(globe.points[inhabited])
        straight, trip = np.maximum(globe.distances(chords), 0.001), self.values[inhabited, site]
        is_known = np.isfinite(trip) & (trip > 0)
        if self.routes is None and is_known.any():
            trip = trip / np.median((trip / straight)[is_known])
        doubtful = np.flatnonzero(is_known & (trip >= DETOUR_TIMES * straight) & (trip >= straight + DETOUR_KM))
        times = trip[doubtful] / straight[doubtful]
        order = np.argsort(-times, kind="stable")
        return inhabited[doubtful[order]], site[doubtful[order]], times[order]

    def radii_km(self, labels: Ints) -> Floats:
        """How far each site is from the farthest of its people, in a straight line; 0 if it has none."""
        inhabited, radii = self.units.inhabited, np.zeros(len(self.sites))
        np.maximum.at(radii, labels[inhabited], self._km_under(labels)[inhabited])
        return radii

    def mean(self, labels: Ints) -> float:
        """A resident's mean trip under a plan; NaN if anyone has no way to their site."""
        inhabited = self.units.inhabited
        return float(np.average(self.lengths_in(labels)[inhabited], weights=self.units.population[inhabited]))

    def longest(self, labels: Ints) -> float:
        """The longest trip of any resident under a plan; NaN if anyone has no way to their site."""
        return float(self.lengths_in(labels)[self.units.inhabited].max())

    def least_mean(self, min_fill: float = 0.0, max_fill: float = 1.0) -> float | None:
        """A bound: no plan that keeps every site within these shares of its capacity has a shorter mean trip.

        None without capacities, if no plan fits them, or if there are too many pairs to work it out.
        """
        if self.sites.capacity is None or len(self.units) * len(self.sites) > MOST_PAIRS:
            return None
        inhabited, capacity = self.units.inhabited, np.array(self.sites.capacity)
        people = self.units.population[inhabited]

        def solve() -> float | None:
            if max_fill * capacity.sum() < people.sum() * (1 - 1e-12):
                return None
            try:
                return least_transport(
                    self.values[inhabited], people, min_fill * capacity, max_fill * capacity
                ).mean_trip
            except NoTransportError:
                return None

        return self._bounds.recall((min_fill, max_fill), solve)

    @cached_property
    def _bounds(self) -> Memory:
        return Memory(8)

    def table(self) -> pd.DataFrame:
        """The contents of trips.csv.gz: ``id``, then a column for each site, blank where it cannot be reached."""
        table = pd.DataFrame(np.where(np.isfinite(self.values), self.values, np.nan), columns=list(self.sites.names))
        table.insert(0, "id", self.units.ids, allow_duplicates=True)
        return table


def check_size(units: Units, sites: Sites) -> None:
    """Refuse a table of trips that would not fit in memory, before it is made."""
    if len(units) * len(sites) > MOST_PAIRS:
        raise InputError(
            f"{len(units):,} units and {len(sites):,} sites make more than {MOST_PAIRS:,} trips, the limit. "
            "Use larger units, or zone one part of the area at a time."
        )
