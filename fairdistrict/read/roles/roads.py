"""Trips along the roads of an OpenStreetMap extract, or of a GIS file of lines."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
import shapely

from fairdistrict.cluster.arrays import Bools, Floats
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.junctions import Segments
from fairdistrict.geo.plane import Plane
from fairdistrict.geo.roads import FAR_KM, Roads, Snapped
from fairdistrict.geo.trips import Sites, Trips, check_size
from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.read.columns import lookup, matching
from fairdistrict.read.crs import parse_crs, to_degrees
from fairdistrict.read.formats import osm
from fairdistrict.read.formats.files import File, file_name, file_sha256, read_table
from fairdistrict.read.roles.road_tags import KNOWN_HIGHWAYS, KNOWN_ONE_WAYS, TRAVELS, directions
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table, as_text

LINES = (1, 2, 5)
"""Shapely's numbers for a line string, a ring, and several line strings."""
WELL_JOINED = 0.5
"""With less of its length than this in one part, a network has something wrong with it."""
ONE_WAY_CODES = {"ft": "yes", "f": "yes", "y": "yes", "tf": "-1", "t": "-1", "b": "no", "n": "no"}
"""Esri's and Geofabrik's codes, in OpenStreetMap's terms."""


def read_roads(choice: SideFile, units: Units, sites: Sites, travel: str | None = None) -> Trips:
    """Each unit's trip to each site along the roads, in km. ``travel`` is walk, the default, bike or drive."""
    travel = "walk" if travel is None else travel
    if travel not in TRAVELS:
        raise InputError(f"There is no way to travel called {travel!r}. Give --travel one of: {', '.join(TRAVELS)}.")
    check_size(units, sites)
    name, warnings = file_name(choice.source), list[str]()
    roads, credit = read_network(choice, travel, warnings)
    if not len(roads.links) or roads.usable.sum() < 2:
        raise InputError(f"{name} has no network of roads on which to {travel}. Check the file, and --travel.")
    if roads.usable_share < WELL_JOINED:
        warnings.append(
            f"The roads of {name} are in many parts, and only the largest is used: {roads.usable_share:.0%} of their "
            "length. Trips from the other parts begin with a long straight leg."
        )
    homes = roads.snap(units.lon, units.lat)
    schools = roads.snap(np.array(sites.lon), np.array(sites.lat))
    inhabited = units.population > 0
    if (homes.is_far & homes.is_outside)[inhabited].all():
        raise InputError(
            f"The roads of {name} are somewhere else: the nearest is {homes.leg_km[inhabited].min():,.1f} km from any "
            "inhabited unit. Use a file that covers the area, and check its coordinate system."
        )
    warnings += _off_the_roads(name, homes, inhabited, units.ids.tolist(), "inhabited unit")
    warnings += _off_the_roads(name, schools, np.ones(len(sites), bool), sites.names, "site")
    options = {"roads": name, "roads_layer": choice.layer, "roads_crs": choice.crs, "travel": travel}
    options["roads_sha256"] = file_sha256(choice.source)
    values = roads.trips(homes, schools)
    return Trips.measured(units, sites, values, "km", credit=credit, warnings=tuple(warnings), options=options)


def read_network(choice: SideFile, travel: str, warnings: list[str]) -> tuple[Roads, str]:
    """The roads that are open to a way of traveling, and the credit that is owed for them."""
    report("Reading the roads")
    form = osm.osm_format(choice.source)
    if form is not None:
        if choice.layer or choice.crs:
            raise InputError("An OpenStreetMap extract has one layer and one CRS. Leave out --roads-layer and -crs.")
        return _from_osm(choice.source, form, travel), osm.CREDIT
    with choice.explaining():
        table = read_table(choice.source, choice.opening)
        highways = _highways(table)
        roads = _from_lines(table, highways, choice.crs, travel)
    warnings += map(choice.in_own_terms, table.warnings)
    is_from_osm = highways is not None or lookup(list(table.frame.columns), "osmid")
    return roads, osm.CREDIT if is_from_osm else ""


def _from_osm(file: File, form: str, travel: str) -> Roads:
    ways = osm.read_highways(file, form, partial(directions, travel=travel))
    # Ways meet only at a node that they share. One that crosses another without one is a bridge or a tunnel.
    is_present = np.isfinite(ways.degrees.sum(axis=1))
    _, first, present_nodes = np.unique(ways.node_ids[is_present], return_index=True, return_inverse=True)
    node = np.full(len(is_present), -1)
    node[is_present] = present_nodes
    starts = np.flatnonzero((ways.way[:-1] == ways.way[1:]) & is_present[:-1] & is_present[1:])
    segments = np.column_stack([node[starts], node[starts + 1]])
    return Roads.of_segments(ways.degrees[is_present][first], segments, *ways.is_open[ways.way[starts]].T)


def _from_lines(table: Table, highways: pd.Series | None, crs: str | None, travel: str) -> Roads:
    lines, feature = shapely.get_parts(_lines(table), return_index=True)
    is_open = _open_directions(table, highways, travel)[feature]
    lines, is_open = lines[is_open.any(axis=1)], is_open[is_open.any(axis=1)]
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    if not len(vertices):
        return Roads(vertices, np.empty((0, 2), int))
    degrees = _degrees(table, vertices, crs)
    plane = Plane(*degrees.T)

    def network(segments: Segments) -> Roads:
        return Roads.of_segments(plane.degrees(segments.points), segments.ends, *is_open[segments.line].T)

    segments = Segments.of(plane.project(degrees), line).with_loose_ends_joined()
    roads = network(segments)
    if len(roads.links) and roads.usable_share <= WELL_JOINED:
        crossing = network(segments.with_crossings_joined())
        if crossing.usable_share > roads.usable_share:
            table.warnings.append(
                f"Most lines of {table.name} cross without sharing a point, so every crossing counts as a junction, "
                "even at a bridge."
            )
            return crossing
    return roads


def _lines(table: Table) -> np.ndarray:
    """Each row's line, empty where it has none."""
    shapes = table.geometry
    if shapes is None:
        texts = [as_text(table.frame[column]) for column in matching(table.frame.columns, "geometry")]
        shapes = shapely.from_wkt(texts[0].to_numpy(object), on_invalid="ignore") if texts else np.array([None])
    is_line = np.isin(shapely.get_type_id(shapes), LINES) & ~shapely.is_empty(shapes)
    if not is_line.any():
        raise InputError(
            f"{table.name} holds no lines. Give --roads an OpenStreetMap extract or a GIS file of streets; "
            "a table of trips goes with --distances."
        )
    if not is_line.all():
        table.warnings.append(f"Passed over what is not a line in {table.name}: {table.where(~is_line)}.")
    return np.where(is_line, shapes, shapely.LineString())


def _degrees(table: Table, vertices: Floats, override: str | None) -> Floats:
    crs = table.crs if override is None else parse_crs(str(override))
    degrees = vertices if crs is None else to_degrees(vertices, crs)
    wrong = ~(np.abs(degrees) <= (360, 90)).all(axis=1)
    if wrong.any():
        raise InputError(
            f"{table.name} has coordinates that are not longitude and latitude, such as "
            f"{vertices[wrong][0].tolist()}. Name their system with --crs, such as EPSG:2263."
        )
    return degrees


def _highways(table: Table) -> pd.Series | None:
    """Each row's kind of highway, if the lines came from OpenStreetMap.

    Road agencies have columns of the same names, for a functional class or a route, and share words such as "primary".
    So most of the kinds must be OpenStreetMap's.
    """
    for title in ("highway", "fclass"):
        column = lookup(list(table.frame.columns), title)
        if column:
            # OSMnx lists the kinds of a merged road, and Geofabrik grades its tracks.
            kinds = as_text(table.frame[column]).str.replace(r"^\W+|(_grade\d|['\",\]].*)$", "", regex=True)
            if 2 * kinds.isin(KNOWN_HIGHWAYS).sum() > (kinds != "").sum():
                return kinds.str.lower()
    return None


def _open_directions(table: Table, highways: pd.Series | None, travel: str) -> Bools:
    """For each row, whether it may be traveled forward and backward. Its columns are read as OpenStreetMap's tags."""
    keys = ["oneway", "junction", "other_tags"]
    if highways is not None:
        keys += ["access", "vehicle", "motorroad", "cycleway", "oneway:bicycle", *TRAVELS[travel].own_keys]
    tags = pd.DataFrame({"highway": "road" if highways is None else highways}, index=table.frame.index)
    for key in keys:
        column = lookup(list(table.frame.columns), key)
        if column:
            tags[key] = as_text(table.frame[column]).str.lower()
    kinds, distinct = pd.MultiIndex.from_frame(tags).factorize()
    is_open = np.array([directions(dict(_tags(tags.columns, row)), travel) for row in distinct])[kinds]
    table.warnings += _not_understood(table, tags, is_open, travel)
    return is_open


def _tags(keys: Sequence[str], values: Sequence[str]) -> Iterator[tuple[str, str]]:
    for key, value in zip(keys, values, strict=True):
        if key == "other_tags":  # Where GDAL and QGIS keep the tags that have no column.
            yield from re.findall(r'"([^"]+)"=>"([^"]*)"', value)
        elif value:
            yield key, ONE_WAY_CODES.get(value, value) if key == "oneway" else value


def _not_understood(table: Table, tags: pd.DataFrame, is_open: Bools, travel: str) -> Iterator[str]:
    """Warnings of the values that made a line count as closed, or as two-way, only because they are unknown."""
    unknown = ~tags.highway.isin(KNOWN_HIGHWAYS).to_numpy() & ~is_open.any(axis=1)
    if unknown.any():
        yield (
            f"Passed over the lines of {table.name} that are no known kind of road: "
            f"{table.where(unknown, tags.highway)}. If they are streets, give them a kind such as residential."
        )
    if "oneway" in tags and travel != "walk":
        unknown = ~tags.oneway.isin({*ONE_WAY_CODES, *KNOWN_ONE_WAYS, ""}).to_numpy() & is_open.all(axis=1)
        if unknown.any():
            yield (
                f"Taken as two-way in {table.name}: {table.where(unknown, tags.oneway)}. "
                "If they are one-way, write FT for the direction in which the line is drawn, or TF for against it."
            )


def _off_the_roads(file: str, snapped: Snapped, counts: Bools, names: Sequence[str], noun: str) -> Iterator[str]:
    outside = snapped.is_outside & counts
    far = snapped.is_far & counts & ~outside
    for wrong, where in ((outside, "outside the area of"), (far, f"more than {FAR_KM * 1000:.0f} m from any road in")):
        if wrong.any():
            rows = np.flatnonzero(wrong)
            farthest_first = rows[np.argsort(-snapped.leg_km[rows], kind="stable")]
            yield (
                f"{counted(len(rows), noun)} {'lies' if len(rows) == 1 else 'lie'} {where} {file}: "
                f"{listing((names[row] for row in farthest_first), 4)}. Their trips include a straight leg of up to "
                f"{snapped.leg_km[rows].max():,.2f} km."
            )
