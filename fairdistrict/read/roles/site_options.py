"""All that the options say about fixed sites, read as one: the sites, their capacities, and the trips to them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.trips import DETOUR_TIMES, Sites, Trips
from fairdistrict.geo.units import Units
from fairdistrict.read.formats.files import File
from fairdistrict.read.roles.homes import km_astray
from fairdistrict.read.roles.roads import read_roads
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.sites import read_sites_with_table, with_capacities
from fairdistrict.read.roles.trips import read_trips


def read_site_options(
    units: Units,
    *,
    sites: File | None = None,
    sites_column: str | None = None,
    sites_layer: str | None = None,
    sites_crs: str | None = None,
    capacity: str | float | None = None,
    distances: File | None = None,
    trip_column: str | None = None,
    trip_unit: str | None = None,
    roads: File | None = None,
    roads_layer: str | None = None,
    roads_crs: str | None = None,
    travel: str | None = None,
) -> Trips | None:
    """The trips to the sites, which hold the sites too, or None if there are no sites.

    Without ``distances`` or ``roads``, the trips are straight lines.
    """
    if distances is not None and roads is not None:
        raise InputError("Both --distances and --roads give the trips. Use only one of them.")
    if sites is None:
        return None
    found, columns = read_sites_with_table(SideFile("sites", sites, sites_column, sites_layer, sites_crs))
    found = with_capacities(found, columns, capacity, units.source.options.get("decimal"))
    if capacity is not None:
        recorded = capacity if isinstance(capacity, str) else float(capacity)
        found = replace(found, options=found.options | {"capacity": recorded})
    if roads is not None or distances is not None:
        _refuse_lookalikes(found)
    found = replace(found, warnings=(*found.warnings, *_stray_sites(units, found)))
    if roads is not None:
        trips = read_roads(SideFile("roads", roads, None, roads_layer, roads_crs), units, found, travel)
    elif distances is not None:
        trips = _checked_places(read_trips(distances, units, found, trip_column, trip_unit, columns))
    else:
        return Trips.straight(units, found)
    return replace(trips, warnings=(*trips.warnings, *_detours(trips)))


def _stray_sites(units: Units, sites: Sites) -> Iterator[str]:
    count = len(units.inhabited)
    lon, lat = np.append(units.lon[units.inhabited], sites.lon), np.append(units.lat[units.inhabited], sites.lat)
    km = km_astray(lon, lat, among=np.arange(len(lon)) < count)[count:]
    if km.any():
        strays = (f"{sites.names[site]} ({km[site]:,.0f} km)" for site in np.flatnonzero(km))
        yield f"Some sites lie far from every inhabited unit: {listing(strays)}. Check their coordinates."


def _detours(trips: Trips) -> Iterator[str]:
    units, sites, times = trips.detours()
    if len(units):
        doubtful = (
            f"{trips.units.ids[unit]} to {trips.sites.names[site]} ({ratio:,.0f} times)"
            for unit, site, ratio in zip(units, sites, times, strict=True)
        )
        measure = "the straight line" if trips.routes else "what is usual for that distance"
        yield (
            f"For {counted(len(units), 'inhabited unit')}, the trip to the site that is nearest in a straight line is "
            f"at least {DETOUR_TIMES} times {measure}: {listing(doubtful)}. A river or a highway may explain it, or a "
            "street may be missing from the map."
        )


def _refuse_lookalikes(sites: Sites) -> None:
    """Measured trips are stored under the sites' names, and a table's headings are read without regard to spaces."""
    headings = Counter(" ".join(name.split()) for name in sites.names)
    repeated = [heading for heading, count in headings.items() if count > 1]
    if repeated:
        raise InputError(
            f"Some sites' names differ only in their spaces: {listing(repeated)}. Rename them, so that a table of "
            "trips can tell them apart."
        )


def _checked_places(trips: Trips) -> Trips:
    """Units at the same coordinates share a site, so they must be able to, and should have the same trips."""
    units = trips.units
    if len(units.places) == len(units.inhabited):
        return trips
    shared = trips.of_places.points[units.places.of_unit[units.inhabited]]
    stranded = units.ids[units.inhabited[np.isinf(shared).all(axis=1)]]
    if len(stranded):
        raise InputError(
            f"Units at the same coordinates go to one site, but these can reach none in common: {listing(stranded)}. "
            "Correct their coordinates, or their trips."
        )
    shorter = units.ids[units.inhabited[(trips.values[units.inhabited] != shared).any(axis=1)]]
    if not len(shorter):
        return trips
    warning = (
        f"Units at the same coordinates have different trips, among them {listing(shorter, 4)}. "
        "They go to one site, chosen by the longest of their trips."
    )
    return replace(trips, warnings=(*trips.warnings, warning))
