"""How sites and trips are stored with a record, and found again for a draw or a replay.

summary.json lists every site with its place and capacity. Trips that are not straight lines go beside it in
trips.csv.gz, so that nobody has to route them again. The files that they first came from are not needed, but one
that is found beside the record or the input must still give the same trips.
"""

import gzip
import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.csv_cells import csv_cells
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.roads import Streets
from fairdistrict.geo.trips import DECIMALS, Sites, Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.stored import RELEASE, TRIPS, Stored
from fairdistrict.options.sites import SITE_FILES
from fairdistrict.read.formats.files import File, file_name, file_sha256
from fairdistrict.read.roles.earlier_roads import read_roads_as_earlier
from fairdistrict.read.roles.roads import read_roads, read_streets
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.sites import read_sites_with_table, with_capacities
from fairdistrict.read.roles.trips import read_trips
from fairdistrict.read.table import Table

TRIPS_FILE, CREDIT_FILE = "trips.csv.gz", "credit.txt"


def site_files(trips: Trips | None) -> dict[str, Callable[[], bytes]]:
    """What goes beside summary.json, by file name."""
    if trips is None or trips.is_straight:
        return {}
    files: dict[str, Callable[[], bytes]] = {TRIPS_FILE: partial(_trips_file, trips.whole)}
    if trips.credit:  # A table has no place for it.
        files[CREDIT_FILE] = f"The trips and the zones in this folder are derived from: {trips.credit}\n".encode
    return files


def trips_fine_print(trips: Trips | None) -> Iterator[str]:
    """How the trips were measured, and whom that is owed to."""
    if trips is None or trips.is_straight:
        return
    options = {**trips.sites.options, **trips.options}
    if options.get("roads"):
        yield (
            f"Trips are the shortest way to {options['travel']} along the roads of {options['roads']}, with a straight "
            "leg at each end. They know nothing of hills, traffic or unsafe crossings."
        )
    yield f"Trips are in {trips.unit}. Radii, widths and the distances between neighbors are straight lines."
    if trips.credit:
        yield f"{trips.credit}."


def _trips_file(trips: Trips) -> bytes:
    header = csv_cells(pd.Series(["id", *trips.sites.names], dtype="str"))
    ids = csv_cells(pd.Series(trips.units.ids, dtype="str"))
    pattern = f",%.{DECIMALS}f" * len(trips.sites) + "\n"
    packed = io.BytesIO()
    # With no time in it, the same trips give the same bytes.
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=3, mtime=0) as file:
        file.write(f"{','.join(header)}\n".encode())
        for unit, row in zip(ids, trips.values, strict=True):
            file.write((unit + (pattern % tuple(row.tolist())).replace("inf", "")).encode())
    return packed.getvalue()


def sites_record(trips: Trips) -> dict[str, Any]:
    """The keys of summary.json from which the sites are rebuilt. Those that were not kept are listed too."""
    sites = trips.whole.sites
    listed = {
        name: {"order": site + 1, "lon": sites.lon[site], "lat": sites.lat[site]}
        | ({} if sites.capacity is None else {"capacity": sites.capacity[site]})
        for site, name in enumerate(sites.names)
    }
    credit = {"trips_credit": trips.credit} if trips.credit else {}
    return {"sites": listed, "trip_unit": trips.unit, **credit}


def recorded_sites(stored: Stored) -> Sites:
    """Every site of a record that lists them."""
    listed, settings = stored.record["sites"], stored.record["settings"]
    names = tuple(sorted(listed, key=lambda name: listed[name]["order"]))
    lon, lat = (tuple(float(listed[name][axis]) for name in names) for axis in ("lon", "lat"))
    capacity = tuple(float(listed[name]["capacity"]) for name in names) if "capacity" in listed[names[0]] else None
    options = {option.name: settings.get(option.name) for option in SITE_FILES}
    return Sites(names, lon, lat, options=options, capacity=capacity)


def has_measured_trips(stored: Stored) -> bool:
    return any(stored.record["settings"].get(name) for name in ("distances", "roads"))


def recorded_trips(stored: Stored, units: Units, sites: Sites, sha256: str | None) -> Trips | None:
    """The record's trips, which must have that hash. If they are missing or differ, None, and the checks say so."""
    if not has_measured_trips(stored):
        return Trips.straight(units, sites)
    checks, record = stored.checks, stored.record
    found = None
    for name, read in _sources_of_trips(stored, units, sites, sha256):
        try:
            trips = read()
        except InputError as error:
            if name == TRIPS_FILE:
                checks.differences.append(f"{TRIPS_FILE} is not the file that was committed. {error}")
                checks.doubts.add(TRIPS)
                return None
            checks.skip(f"the trips of {name}", str(error).rstrip("."))
            continue
        # Routing and readers improve. But the stored trips, and a file that is known to have changed, have no excuse.
        is_certain = name == TRIPS_FILE or _roads_changed(stored)
        problem = f"The trips of {name} are not those that the record was made with."
        if stored.judge(f"every trip of {name}", trips.sha256 == sha256, problem, () if is_certain else [RELEASE]):
            found = trips
        elif problem in checks.differences:
            checks.doubts.add(TRIPS)
            return None
    if found is None:
        checks.doubts.add(TRIPS)
        checks.skip("the trips, and all that follows from them", f"{TRIPS_FILE} is not beside the record. Put it there")
        return None
    found = replace(found, streets=found.streets or _streets_at_hand(stored))
    return replace(found, unit=record["trip_unit"], credit=record.get("trips_credit", ""), options={}, warnings=())


def _sources_of_trips(
    stored: Stored, units: Units, sites: Sites, sha256: str | None
) -> Iterator[tuple[str, Callable[[], Trips]]]:
    """The files at hand that hold the trips, each with the way to read it."""
    settings, checks = stored.record["settings"], stored.checks
    own = stored.find(TRIPS_FILE)
    if own is not None:
        yield TRIPS_FILE, partial(read_trips, own, units, sites, as_written=True)
    name = settings.get("distances") or settings["roads"]
    original = stored.find(name)
    if original is None and stored.is_thorough:
        checks.note(f"that {name} gives these trips", "it is not beside the record or the input")
    if original is None or original == own:
        return
    if settings.get("distances"):
        columns = next((table for _, _, table in _sites_files(stored) if len(table.frame) == len(sites)), None)
        read = partial(read_trips, original, units, sites, settings.get("trip_column"), None, columns)
        yield name, partial(_either, sha256, read, partial(read, as_written=True))
        return
    has_changed = _roads_changed(stored)
    if has_changed:
        checks.warnings.append(f"{name} has changed since the record was made, so its trips were routed again.")
    if own is None or has_changed or stored.is_thorough:
        choice = SideFile("roads", original, None, settings.get("roads_layer"), settings.get("roads_crs"))
        given = choice, units, sites, settings.get("travel") or "walk"
        yield name, partial(_either, sha256, partial(read_roads, *given), partial(read_roads_as_earlier, *given))


def _streets_at_hand(stored: Stored) -> Streets | None:
    """A record stores no roads. If their file is beside it or the input, the result's report has streets too."""
    settings = stored.record["settings"]
    file = stored.find(settings["roads"]) if settings.get("roads") else None
    if file is None:
        return None
    try:
        return read_streets(SideFile("roads", file, None, settings.get("roads_layer"), settings.get("roads_crs")))
    except InputError as error:
        stored.checks.warnings.append(f"The report will have no streets. {error}")
        return None


def _either(sha256: str | None, *readings: Callable[[], Trips]) -> Trips:
    """Of this release's reading and the earlier ones', that which has the hash; or else the first that works."""
    found, errors = [], []
    for read in readings:
        try:
            found.append(read())
        except InputError as error:
            errors.append(error)
        else:
            if found[-1].sha256 == sha256:
                return found[-1]
    if not found:
        raise errors[0]
    return found[0]


def _roads_changed(stored: Stored) -> bool:
    """Whether the roads' file is at hand, and is not byte for byte the one on record."""
    settings = stored.record["settings"]
    file = stored.find(settings["roads"]) if settings.get("roads_sha256") else None
    return file is not None and file_sha256(file) != settings["roads_sha256"]


def verify_sites_file(stored: Stored, sites: Sites) -> None:
    """The sites' own file, if it is at hand, must still give them the record's places and capacities."""
    claim = "the sites’ own file gives the record’s places and capacities"
    for file, found, _ in _sites_files(stored):
        then, now = _facts(sites), _facts(found)
        changed = [name for name in then if not _are_same(then[name], now.get(name))]
        problem = f"In {file_name(file)}, these sites have not the record’s place or capacity: {listing(changed)}."
        stored.expect_of_this_release(claim, not changed, problem)
        return
    stored.checks.note(claim, "it is not beside the record or the input")


def _facts(sites: Sites) -> dict[str, tuple[float, float, float]]:
    capacity = sites.capacity or (0.0,) * len(sites)
    return dict(zip(sites.names, zip(sites.lon, sites.lat, capacity, strict=True), strict=True))


def _are_same(then: tuple[float, ...], now: tuple[float, ...] | None) -> bool:
    return now is not None and np.allclose(then, now, rtol=0, atol=1e-6)


def _sites_files(stored: Stored) -> Iterator[tuple[File, Sites, Table]]:
    """The files of that name that hold sites. The results' own sites.csv may share the name, and holds none."""
    settings = stored.record["settings"]
    name = PureWindowsPath(settings.get("sites") or "").name
    paths = [folder / name for folder in stored.folders if name not in ("", "..") and (folder / name).exists()]
    details = [settings.get(f"sites_{detail}") for detail in ("column", "layer", "crs")]
    for file in [stored.held[name]] if name in stored.held else paths:
        try:
            sites, table = read_sites_with_table(SideFile("sites", file, *details))
            yield file, with_capacities(sites, table, settings.get("capacity"), settings.get("decimal")), table
        except InputError:
            continue
