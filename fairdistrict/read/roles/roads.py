"""Trips along the roads of an OpenStreetMap extract, or of a GIS file of lines."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plane import Plane
from fairdistrict.geo.roads import Roads, Segments, Streets, Use, has
from fairdistrict.geo.routing import Routes
from fairdistrict.geo.trips import Sites, Trips, check_size
from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.read.columns import lookup, matching
from fairdistrict.read.crs import parse_crs, to_degrees
from fairdistrict.read.formats import osm
from fairdistrict.read.formats.files import File, file_name, file_sha256, read_table
from fairdistrict.read.roles.road_columns import names_of, osm_kinds, uses_of
from fairdistrict.read.roles.road_tags import TRAVELS, is_gate, use_of
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table, as_text

LINES = (1, 2, 5)
"""Shapely's numbers for a line string, a ring, and several line strings."""
WELL_JOINED = 0.5
"""With less of its length than this in one part, a network may have something wrong with it."""
FAR_KM = 0.5
"""A longer straight leg than this is too much of a trip to pass without a warning."""


@dataclass(frozen=True)
class Traveler:
    """What one kind of traveler makes of an OpenStreetMap way, of a barrier, and of the rows of a GIS file."""

    use_of: Callable[[Mapping[str, str]], int]
    is_gate: Callable[[Mapping[str, str]], bool]
    uses_of: Callable[[Table, Floats], Ints]

    @classmethod
    def who_would(cls, travel: str) -> "Traveler":
        if travel not in TRAVELS:
            raise InputError(
                f"There is no way to travel called {travel!r}. Give --travel one of: {', '.join(TRAVELS)}."
            )
        return cls(partial(use_of, travel=travel), partial(is_gate, travel=travel), partial(uses_of, travel=travel))


def read_roads(choice: SideFile, units: Units, sites: Sites, travel: str | None = None) -> Trips:
    """Each unit's trip to each site along the roads, in km. ``travel`` is walk, the default, bike or drive."""
    travel = "walk" if travel is None else travel
    traveler = Traveler.who_would(travel)
    check_size(units, sites)
    name, warnings = file_name(choice.source), list[str]()
    roads, streets, credit = read_network(choice, traveler, warnings)
    if not has(roads.uses, Use.FRONTAGE).any():
        raise InputError(f"{name} has no network of roads on which to {travel}. Check the file, and --travel.")
    routes = Routes(roads, np.column_stack([units.lon, units.lat]), np.column_stack([sites.lon, sites.lat]))
    inhabited, home_legs, (homes_outside, sites_outside) = units.population > 0, routes.homes.leg_km, routes.are_outside
    if ((home_legs > FAR_KM) & homes_outside)[inhabited].all():
        raise InputError(
            f"The roads of {name} are somewhere else: the nearest is {home_legs[inhabited].min():,.1f} km from any "
            "inhabited unit. Use a file that covers the area, and check its coordinate system."
        )
    values = routes.trips()
    stranded = units.ids[inhabited & np.isinf(values).all(axis=1)]
    if len(stranded):
        raise InputError(
            f"Along the roads of {name}, {counted(len(stranded), 'inhabited unit')} can reach no site: "
            f"{listing(stranded)}. Check the directions of the one-way streets."
        )
    ids, on_the_network = units.ids.tolist(), inhabited & ~routes.is_cut_off
    warnings += _off_the_roads(name, home_legs, homes_outside, on_the_network, ids, "inhabited unit")
    warnings += _off_the_roads(name, routes.sites.leg_km, sites_outside, np.ones(len(sites), bool), sites.names, "site")
    warnings += _cut_off(name, units, routes)
    warnings += _out_of_reach(name, units, sites, values)
    options = {"roads": name, "roads_layer": choice.layer, "roads_crs": choice.crs, "travel": travel}
    options["roads_sha256"] = file_sha256(choice.source)
    about = {"credit": credit, "warnings": tuple(warnings), "options": options}
    return Trips.measured(units, sites, values, "km", streets=streets, routes=routes, routed_sites=sites.names, **about)


def read_streets(choice: SideFile) -> Streets:
    """The public streets of a file of roads, with their names. They are the same for every way of traveling."""
    return read_network(choice, Traveler.who_would("walk"), [])[1]


def read_network(choice: SideFile, traveler: Traveler, warnings: list[str]) -> tuple[Roads, Streets, str]:
    """The roads that are open to a traveler, the streets to draw, and the credit that is owed for them."""
    report("Reading the roads")
    form = osm.osm_format(choice.source)
    if form is not None:
        if choice.layer or choice.crs:
            raise InputError("An OpenStreetMap extract has one layer and one CRS. Leave out --roads-layer and -crs.")
        return *_from_osm(choice.source, form, traveler), osm.CREDIT
    with choice.explaining():
        table = read_table(choice.source, choice.opening)
        roads, streets = _from_lines(table, choice.crs, traveler)
    warnings += map(choice.in_own_terms, table.warnings)
    is_from_osm = osm_kinds(table) is not None or lookup(list(table.frame.columns), "osmid")
    return roads, streets, osm.CREDIT if is_from_osm else ""


def _from_osm(file: File, form: str, traveler: Traveler) -> tuple[Roads, Streets]:
    ways = osm.read_highways(file, form, traveler.use_of, traveler.is_gate)
    # Ways meet only at a node that they share. One that crosses another without one is a bridge or a tunnel.
    is_used = np.isfinite(ways.degrees.sum(axis=1)) & has(ways.uses, Use.BOTH_WAYS)[ways.way]
    node_ids, first, used_nodes = np.unique(ways.node_ids[is_used], return_index=True, return_inverse=True)
    node = np.full(len(is_used), -1)
    node[is_used] = used_nodes
    starts = np.flatnonzero((ways.way[:-1] == ways.way[1:]) & is_used[:-1] & is_used[1:])
    ends, way = np.column_stack([node[starts], node[starts + 1]]), ways.way[starts]
    # A gate that is drawn on a junction belongs to only one of its arms, and the map does not say which.
    bars_the_way = np.isin(node_ids, ways.gates) & (np.bincount(ends.ravel(), minlength=len(node_ids)) == 2)
    uses = ways.uses[way] | np.where(bars_the_way[ends].any(axis=1), int(Use.PRIVATE), 0)
    roads = Roads.of_segments(ways.degrees[is_used][first], ends, uses, way)
    return roads, Streets.of(ways.degrees, ways.way, ways.uses, ways.names)


def _from_lines(table: Table, crs: str | None, traveler: Traveler) -> tuple[Roads, Streets]:
    lines, feature = shapely.get_parts(_lines(table), return_index=True)
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    # The steps along a feature add up to the way from its start to its end.
    headings = np.zeros((len(table.frame), 2))
    np.add.at(headings, feature[line[1:]], np.diff(vertices, axis=0) * (line[:-1] == line[1:])[:, None])
    uses = traveler.uses_of(table, headings)[feature]
    vertices, line = vertices[uses[line] > 0], line[uses[line] > 0]
    degrees = _degrees(table, vertices, crs) if len(vertices) else vertices
    streets = Streets.of(degrees, line, uses, names_of(table)[feature])
    is_open = has(uses, Use.BOTH_WAYS)[line]
    if not is_open.any():
        return Roads(degrees[:0], np.empty((0, 2), int), uses[:0], line[:0]), streets
    return _joined(table, degrees[is_open], line[is_open], uses), streets


def _joined(table: Table, degrees: Floats, line: Ints, uses: Ints) -> Roads:
    plane = Plane(*degrees.T)

    def network(segments: Segments) -> Roads:
        return Roads.of_segments(plane.degrees(segments.points), segments.ends, uses[segments.line], segments.line)

    segments = Segments.of(plane.project(degrees), line).with_loose_ends_joined()
    roads = network(segments)
    if len(roads.ends) and roads.largest_share <= WELL_JOINED:
        crossing = network(segments.with_crossings_joined(has(uses, Use.FRONTAGE)))
        if crossing.largest_share > roads.largest_share:
            table.warnings.append(
                f"Most lines of {table.name} cross without sharing a point, so every crossing counts as a junction, "
                "even at a bridge that no column marks."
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


def _off_the_roads(
    file: str, leg_km: Floats, is_outside: Bools, counts: Bools, names: Sequence[str], noun: str
) -> Iterator[str]:
    outside = is_outside & counts
    far = (leg_km > FAR_KM) & counts & ~outside
    for wrong, where in ((outside, "outside the area of"), (far, f"more than {FAR_KM * 1000:.0f} m from any road in")):
        if wrong.any():
            rows = np.flatnonzero(wrong)
            farthest_first = rows[np.argsort(-leg_km[rows], kind="stable")]
            yield (
                f"{counted(len(rows), noun)} {'lies' if len(rows) == 1 else 'lie'} {where} {file}: "
                f"{listing((names[row] for row in farthest_first), 4)}. Their trips include a straight leg of up to "
                f"{leg_km[rows].max():,.2f} km."
            )


def _cut_off(file: str, units: Units, routes: Routes) -> Iterator[str]:
    rows = np.flatnonzero(routes.is_cut_off & (units.population > 0))
    if len(rows):
        yield (
            f"{counted(len(rows), 'inhabited unit')} can reach no site along the roads of {file}, being on a separate "
            f"network that has none: {listing(units.ids[rows])}. Their trips begin with a straight leg of up to "
            f"{routes.homes.leg_km[rows].max():,.2f} km to the nearest street that leads to one. If a bridge is "
            "missing, add it; if they go by ferry, give their trips with --distances."
        )


def _out_of_reach(file: str, units: Units, sites: Sites, values: Floats, most: int = 5) -> Iterator[str]:
    """Who cannot reach what: a warning for each group of homes that is cut off from the same sites."""
    is_barred = np.isinf(values)[units.inhabited]
    rows = np.flatnonzero(is_barred.any(axis=1))
    _, group, sizes = np.unique(np.packbits(is_barred[rows], axis=1), axis=0, return_inverse=True, return_counts=True)
    for number in np.argsort(-sizes, kind="stable")[:most]:
        members = rows[group == number]
        yield (
            f"The roads of {file} are in separate networks, so {counted(len(members), 'inhabited unit')} "
            f"({listing(units.ids[units.inhabited[members]], 4)}) cannot reach "
            f"{listing(np.array(sites.names)[is_barred[members[0]]])}, and will not be sent there."
        )
    if len(sizes) > most:
        rest = counted(int(np.sort(sizes)[:-most].sum()), "more inhabited unit")
        yield f"{rest} cannot reach every site along the roads of {file}. Those trips are blank in trips.csv.gz."
