"""Trips along roads, against hand calculations and NetworkX."""

import bz2
import gzip
import json
import re
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import osmium
import pandas as pd
import pytest
import shapely

from fairdistrict import InputError, compare, load, replay
from fairdistrict.read.roles.earlier_roads import read_roads_as_earlier
from fairdistrict.read.roles.road_tags import TRAVELS, access
from fairdistrict.read.roles.roads import read_roads
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.site_options import read_site_options
from tests.samples import SPHERE, km, loaded, upload

STEP = np.degrees(1 / 6371.0088)
"""A kilometer at the equator."""
SQUARE = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1)}
SIDES = list(pairwise([*SQUARE.values(), SQUARE[1]]))


def degrees(points):
    return np.array(points, float) * STEP + (20, 0)


def osm(nodes, ways, nodes_last=False):
    points = [
        f'<node id="{node}" lon="{lon:.7f}" lat="{lat:.7f}"/>'
        for node, (lon, lat) in zip(nodes, degrees(list(nodes.values())), strict=True)
    ]
    lines = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{node}"/>' for node in path)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in ({"highway": "residential"} | tags).items())
        + "</way>"
        for number, (path, tags) in enumerate(ways, 1)
    ]
    body = "".join(lines + points if nodes_last else points + lines)
    return f'<?xml version="1.0"?><osm version="0.6">{body}</osm>'.encode()


def routed(roads, homes, sites, **options):
    def table(points, column):
        return pd.DataFrame(degrees(points), columns=["lon", "lat"]).assign(
            **{column: [f"p{row:02}" for row in range(len(points))]}
        )

    units = loaded(table(homes, "id"))
    return read_site_options(units, sites=upload(table(sites, "name")), roads=upload(roads, "roads"), **options)


def lines(paths, **columns):
    return gpd.GeoDataFrame(columns, geometry=[shapely.LineString(degrees(path)) for path in paths], crs=4326)


BOTH, FORWARD, BACKWARD, NEITHER = (True, True), (True, False), (False, True), (False, False)


@pytest.mark.parametrize(
    ("tags", "walk", "bike", "drive"),
    [
        ("highway=residential", BOTH, BOTH, BOTH),
        ("highway=motorway access=yes", NEITHER, NEITHER, FORWARD),
        ("highway=motorway oneway=no bicycle=yes", NEITHER, BOTH, BOTH),
        ("highway=trunk motorroad=yes", NEITHER, NEITHER, BOTH),
        ("highway=steps", BOTH, NEITHER, NEITHER),
        ("highway=footway bicycle=designated", BOTH, BOTH, NEITHER),
        ("highway=cycleway foot=no", NEITHER, BOTH, NEITHER),
        ("highway=busway", NEITHER, NEITHER, NEITHER),
        ("highway=construction foot=yes", NEITHER, NEITHER, NEITHER),
        ("highway=footway access=private", BOTH, NEITHER, NEITHER),
        ("highway=service access=no foot=permissive", BOTH, NEITHER, NEITHER),
        ("highway=residential vehicle=no motorcar=destination", BOTH, NEITHER, BOTH),
        ("highway=residential motor_vehicle=agricultural;forestry", BOTH, BOTH, NEITHER),
        ("highway=residential motor_vehicle:backward=no", BOTH, BOTH, FORWARD),
        ("highway=primary oneway=yes", BOTH, FORWARD, FORWARD),
        ("highway=primary oneway=-1 oneway:bicycle=no", BOTH, BOTH, BACKWARD),
        ("highway=primary oneway=yes cycleway=opposite_lane", BOTH, BOTH, FORWARD),
        ("highway=primary junction=roundabout", BOTH, FORWARD, FORWARD),
        ("highway=primary oneway=reversible", BOTH, NEITHER, NEITHER),
        ("highway=primary oneway=alternating", BOTH, BOTH, BOTH),
        ("highway=footway oneway:foot=yes", FORWARD, NEITHER, NEITHER),
    ],
)
def test_access_and_one_way_tags(tags, walk, bike, drive):
    tags = dict(tag.split("=") for tag in tags.split())
    assert [tuple(level != "closed" for level in access(tags, travel)) for travel in TRAVELS] == [walk, bike, drive]


ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]


@pytest.mark.parametrize("form", ["xml", "gzip", "bzip2", "pbf", "overpass", "drawn", *ENCODINGS])
def test_a_driver_goes_round_the_block_where_a_walker_need_not(form, tmp_path):
    sign = -1 if form == "drawn" else 1
    nodes = {sign * node: point for node, point in SQUARE.items()}
    ways = [
        ([sign * node for node in (1, 2, 3, 4, 1)], {"oneway": "yes", "name": "Praça"}),
        ([sign, 99, sign * 3], {}),
    ]  # 99 is cut off.
    content = osm(nodes, ways, nodes_last=form == "overpass")
    if form == "pbf":
        with osmium.SimpleWriter(tmp_path / "roads.osm.pbf") as writer:
            for thing in osmium.FileProcessor(osmium.io.FileBuffer(content, "osm")):
                writer.add(thing)
        content = (tmp_path / "roads.osm.pbf").read_bytes()
    if form in ENCODINGS:  # An editor leaves the declaration as it was.
        content = content.decode().replace("?>", ' encoding="UTF-8"?>').encode(form)
    content = {"gzip": gzip.compress, "bzip2": bz2.compress}.get(form, bytes)(content)
    walk, drive = (routed(content, [(1.1, 0)], [(0, -0.2)], travel=travel) for travel in (None, "drive"))
    assert (walk.values.item(), drive.values.item()) == pytest.approx((1.3, 3.3), abs=1e-4)
    assert "OpenStreetMap" in walk.credit


def test_trips_on_a_town_of_one_way_streets_match_networkx():
    generator = np.random.default_rng(3)
    nodes = {
        1 + 8 * x + y: (x + generator.random() / 2, y + generator.random() / 2) for x in range(8) for y in range(8)
    }
    streets = [(a, b) for a in nodes for b in (a + 1, a + 8) if b in nodes and (b - a == 8 or a % 8)]
    ways = [(street, {"oneway": generator.choice(["yes", "-1", "no"])}) for street in streets + streets[:20]]
    homes, sites = generator.random((30, 2)) * 8, generator.random((4, 2)) * 8

    place = dict(zip(nodes, degrees(list(nodes.values())).round(7), strict=True))
    graph = nx.DiGraph()
    for (a, b), tags in ways:
        for link in {"yes": [(a, b)], "-1": [(b, a)], "no": [(a, b), (b, a)]}[tags["oneway"]]:
            graph.add_edge(*link, weight=km(*place[a], *place[b]))
    usable = max(nx.strongly_connected_components(graph), key=len)
    assert len(usable) < len(nodes)
    graph = graph.subgraph(usable).copy()
    legs = []
    for number, point in enumerate(shapely.points(degrees([*homes, *sites])), 1000):
        # The point's foot becomes a node in the middle of its street.
        a, b = min(graph.edges, key=lambda link: shapely.LineString([place[end] for end in link]).distance(point))
        street = shapely.LineString([place[a], place[b]])
        place[number] = street.interpolate(street.project(point)).coords[0]
        legs.append(km(point.x, point.y, *place[number]))
        corner = next((end for end in (a, b) if km(*place[end], *place[number]) < 1e-3), None)
        links = [(corner, number), (number, corner)] if corner else []
        for tail, head in [link for link in [(a, b), (b, a)] if graph.has_edge(*link) and not corner]:
            graph.remove_edge(tail, head)
            links += [(tail, number), (number, head)]
        graph.add_weighted_edges_from((tail, head, km(*place[tail], *place[head])) for tail, head in links)
    paths = [[nx.dijkstra_path_length(graph, 1000 + home, 1030 + site) for site in range(4)] for home in range(30)]
    expected = np.add.outer(legs[:30], legs[30:]) + paths
    in_one_part = [way for way in ways if set(way[0]) <= usable]
    trips = routed(osm(nodes, in_one_part), homes, sites, travel="drive")
    assert trips.values == pytest.approx(expected, abs=1e-4)
    drawn = [[SPHERE.geometry_length(trips.route(home, site)) / 1000 for site in range(4)] for home in range(30)]
    assert drawn == pytest.approx(expected, abs=1e-4)
    assert trips.take([2]).route(5, 0) == trips.route(5, 2)


def test_homes_far_from_a_road_or_outside_the_extract_are_counted():
    ring = osm({node: (4 * x, 4 * y) for node, (x, y) in SQUARE.items()}, [([1, 2, 3, 4, 1], {})])
    beside, inside, outside = (2, 0.1), (2, 2), [(7, 0), (0, 5)]
    warnings = routed(ring, [beside, inside, *outside], [(0, 0), (-1, 0)]).warnings
    assert warnings[0].startswith("2 inhabited units lie outside the area of roads: p02, p03.")
    assert warnings[1].startswith("1 inhabited unit lies more than 500 m from any road in roads: p01.")
    assert warnings[2].startswith("1 site lies outside")


def test_lines_join_where_one_ends_on_another_but_not_at_a_bridge(tmp_path):
    streets = lines([[(0, 0), (4, 0)], [(1, 0.0005), (1, 1), (2, 1)], [(2, 1), (2, -1)]])
    trips = routed(streets, [(2, -1)], [(4, 0)])
    assert trips.values.item() == pytest.approx(2 + 1 + 1 + 3, abs=2e-3)
    assert trips.credit == ""
    streets.to_crs(32634).to_file(tmp_path / "streets.gpkg")
    projected = routed((tmp_path / "streets.gpkg").read_bytes(), [(2, -1)], [(4, 0)])
    assert projected.values == pytest.approx(trips.values, abs=1e-5)


def test_a_grid_of_whole_streets_is_joined_at_its_crossings_with_a_warning():
    grid = lines([[(-1, n), (3, n)] for n in range(3)] + [[(n, -1), (n, 3)] for n in range(3)])
    trips = routed(grid, [(0, 0)], [(2, 1)])
    assert trips.values.item() == pytest.approx(3, abs=1e-4)
    assert "every crossing counts as a junction" in trips.warnings[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"ONEWAY": "FT"},
        {"fclass": "primary", "oneway": "F"},
        {"highway": "['primary', 'trunk']", "osmid": 1, "oneway": True},
        {"highway": "primary", "other_tags": '"lanes"=>"2","oneway"=>"yes"'},
    ],
)
def test_a_file_of_lines_can_mark_one_way_streets(columns):
    trips = routed(lines(SIDES).assign(**columns), [(1, 0)], [(0, 0)], travel="drive")
    assert trips.values.item() == pytest.approx(3, abs=1e-4)
    assert bool(trips.credit) == (len(columns) > 1)


@pytest.mark.parametrize("classes", [[7, 1, 2, 7], ["local", "primary", "collector", "local"]])
def test_an_agencys_functional_classes_are_not_openstreetmaps(classes):
    trips = routed(lines(SIDES, FCLASS=classes), [(1, 0)], [(0, 0)])
    assert (trips.values.item(), trips.credit) == (pytest.approx(1, abs=1e-4), "")


@pytest.mark.parametrize(
    ("column", "values", "trip", "warning"),
    [
        ("highway", ["stret", *["primary"] * 3], 3, "no known kind of road: feature 1 ('stret')"),
        ("highway", [None, *["primary"] * 3], 3, "no known kind of road: feature 1 (blank)"),
        ("ONE_WAY", ["Odd", "B", "B", None], 1, "'ONE_WAY' that is not known: feature 1 ('Odd')"),
    ],
)
def test_a_value_that_is_not_understood_is_named(column, values, trip, warning):
    trips = routed(lines(SIDES, **{column: values}), [(1, 0)], [(0, 0)], travel="drive")
    assert trips.values.item() == pytest.approx(trip, abs=1e-4)
    assert warning in trips.warnings[0]


@pytest.mark.parametrize(
    ("roads", "options", "message"),
    [
        (osm(SQUARE, [([1, 2], {"highway": "steps"})]), {"travel": "drive"}, "no network of roads on which to drive"),
        (osm(SQUARE, [([1, 2], {})])[:-20], {}, "damaged or cut off"),
        (osm(SQUARE, [([1, 2], {})]), {"travel": "fly"}, "walk, bike, drive"),
        (osm({1: (900, 0), 2: (901, 0)}, [([1, 2], {})]), {}, "somewhere else"),
        ("from,to,cost\na,b,1\n", {}, "holds no lines"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_roads_that_cannot_serve_are_refused(roads, options, message):
    with pytest.raises(InputError, match=message):
        routed(roads, [(0, 0)], [(1, 0)], **options)


def test_the_mean_walk_in_porto_alegre(outside):
    folder = outside / "porto-alegre"
    trips = read_site_options(
        load(folder / "hexagons.csv"), sites=folder / "schools.csv", roads=folder / "roads.osm.pbf"
    )
    assert trips.mean(trips.values.argmin(axis=1)) == pytest.approx(1.60, abs=0.005)


def test_a_replay_routes_again_when_the_roads_have_changed(tmp_path):
    corners = pd.DataFrame(degrees(list(SQUARE.values())), columns=["lon", "lat"]).assign(name=list("abcd"))
    corners.to_csv(homes := tmp_path / "homes.csv", index=False)
    (roads := tmp_path / "roads.osm").write_bytes(osm(SQUARE, [([1, 2, 3, 4, 1], {})]))
    compare(homes, sites=upload(corners[:2]), roads=roads).save(tmp_path / "out", "csv")
    assert replay(tmp_path / "out/summary.json", homes)
    roads.write_bytes(osm(SQUARE, [([1, 2, 3, 4], {})]))
    assert "The trips of roads.osm are not those" in replay(tmp_path / "out/summary.json", homes).differences[0]


def trip(ways, home, site=(0, 0), nodes=SQUARE, **options):
    return routed(osm(nodes, ways), [home], [site], **options).values.item()


def test_a_home_joins_the_nearest_point_of_a_street_and_not_the_nearest_node():
    nodes = {1: (0, 0), 2: (4, 0), 3: (4, 0.2), 4: (2, 0.2)}
    assert trip([([1, 2, 3, 4], {})], (2, 0.05), nodes=nodes) == pytest.approx(2.05, abs=1e-4)


def test_neighbors_on_a_one_way_street_go_with_the_traffic():
    trips = routed(
        osm(SQUARE, [([1, 2, 3, 4, 1], {"oneway": "yes"})]), [(0.3, 0), (0.7, 0)], [(0.5, 0)], travel="drive"
    )
    assert trips.values.ravel() == pytest.approx([0.2, 3.8], abs=1e-4)


def test_a_one_way_street_need_not_loop_back():
    ways = [([1, 2], {"oneway": "yes"}), ([2, 3], {}), ([3, 4], {"oneway": "yes"})]
    trips = routed(osm(SQUARE, ways), [(0.5, 0), (0.9, 1), (0.2, 1)], [(0.5, 1)], travel="drive")
    assert trips.values.ravel() == pytest.approx([2, 0.4, 0.8 + 0.5], abs=1e-4)  # The last is past the school.
    with pytest.raises(InputError, match="can reach no site: p00"):
        trip(ways[:1], (0.7, 0), (0.5, 0), travel="drive")


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway", "oneway": "no"},
        {"highway": "trunk", "motorroad": "yes"},
        {"highway": "primary_link"},
        {"bridge": "viaduct"},
        {"tunnel": "yes"},
    ],
)
def test_a_home_is_never_joined_to_what_cannot_be_entered_from_the_side(tags):
    nodes = {1: (0, 0), 2: (1, 0), 3: (1, 0.1), 4: (0, 0.1)}
    ways = [([4, 1, 2, 3], {}), ([3, 4], tags)]
    assert trip(ways, (0.5, 0.09), nodes=nodes, travel="drive") == pytest.approx(0.59, abs=1e-4)
    assert trip(ways, (1, 0.1), (0, 0.1), nodes=nodes, travel="drive") == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    "tags",
    [
        {"access": "private"},
        {"motor_vehicle": "destination"},
        {"access": "customers"},
        {"highway": "service", "service": "driveway"},
    ],
)
def test_a_private_street_serves_those_who_start_or_end_on_it(tags):
    roads = osm(SQUARE, [([2, 3, 4, 1], {}), ([1, 2], tags)])
    trips = routed(roads, [(0.8, 0), (1, 0.1)], [(0, 0.1), (0.3, 0)], travel="drive")
    assert trips.values == pytest.approx(np.array([[0.9, 0.5], [2.8, 0.8]]), abs=1e-4)


def test_a_driveway_does_not_open_the_private_road_across_the_street():
    ways = [([2, 3, 4, 1], {}), ([1, 2], {"access": "private"}), ([2, 5], {"access": "private"})]
    assert trip(ways, (1.2, 0), (0, 0.1), nodes=SQUARE | {5: (1.2, 0)}) == pytest.approx(3.1, abs=1e-4)


@pytest.mark.parametrize("marked", ["ways", "gates"])
def test_an_estate_of_which_only_the_entrances_are_marked_is_private_throughout(marked):
    nodes = SQUARE | {5: (0.1, 0), 6: (0.2, 0), 7: (0.8, 0), 8: (0.9, 0)}
    entrance = {"access": "private"} if marked == "ways" else {}
    roads = osm(nodes, [([2, 3, 4, 1], {}), ([1, 5, 6], entrance), ([6, 7], {}), ([7, 8, 2], entrance)])
    if marked == "gates":
        gate = rb'\1><tag k="barrier" v="gate"/><tag k="access" v="private"/></node>'
        roads = re.sub(rb'(<node id="[58]"[^/]*)/>', gate, roads)
    trips = routed(roads, [(0.7, 0), (1, 0.1)], [(0, 0.1)])
    assert trips.values.ravel() == pytest.approx([0.8, 2.8], abs=1e-4)


SHORES = osm({1: (0, 0), 2: (3, 0), 3: (1, 0.4), 4: (1.5, 0.4)}, [([1, 2], {}), ([3, 4], {})])


def test_an_island_with_a_school_is_a_network_of_its_own():
    trips = routed(SHORES, [(0.5, 0), (2, 0), (1.1, 0.4)], [(0, 0), (1.5, 0.4)])
    assert trips.values == pytest.approx(np.array([[0.5, np.inf], [2, np.inf], [np.inf, 0.4]]), abs=1e-4)
    assert "2 inhabited units (p00, p01) cannot reach p01" in trips.warnings[0]
    assert "1 inhabited unit (p02) cannot reach p00" in trips.warnings[1]
    assert trips.route(2, 0) is None


def test_a_sliver_beside_a_vast_network_is_no_island():
    nodes = {1: (0, 0), 2: (3, 0), 3: (1, 0.1), 4: (1.5, 0.1), 5: (900, 0)}
    assert trip([([1, 2, 5], {}), ([3, 4], {})], (0, 0), (1.5, 0.1), nodes=nodes) == pytest.approx(1.6, abs=0.01)


def test_homes_on_an_island_without_a_school_are_named():
    trips = routed(SHORES, [(0.5, 0), (1.1, 0.4)], [(0, 0)])
    assert trips.values.ravel() == pytest.approx([0.5, 1.5], abs=1e-4)
    assert re.match(r"1 inhabited unit can reach no site .*: p01\. .* 0\.40 km", trips.warnings[0])


@pytest.mark.parametrize(("gap", "tags"), [(0.1, {"highway": "footway"}), (0.01, {})])
def test_a_scrap_that_the_map_failed_to_join_strands_nobody(gap, tags):
    roads = osm({1: (0, 0), 2: (3, 0), 3: (1, gap), 4: (1.5, gap)}, [([1, 2], {}), ([3, 4], tags)])
    trips = routed(roads, [(0, 0), (1, gap)], [(1.5, gap)])
    assert trips.values.ravel() == pytest.approx([1.5 + gap, 0.5 + 2 * gap], abs=1e-4)
    assert not trips.warnings


@pytest.mark.parametrize("form", ["xml", "xml without ids", "json", "json without ids"])
def test_overpass_may_write_the_coordinates_inside_the_ways(form):
    place = dict(zip(SQUARE, degrees(list(SQUARE.values())).round(7).tolist(), strict=True))
    paths = {1: [2, 3], 2: [3, 4, 1]}
    points = {node: f'<nd ref="{node}" lat="{lat}" lon="{lon}"/>' for node, (lon, lat) in place.items()}
    ways = (
        f'<way id="{way}">{"".join(map(points.get, path))}<tag k="highway" v="path"/></way>'
        for way, path in paths.items()
    )
    content = f'<osm version="0.6"><note>Data</note><meta osm_base="2020"/>{"".join(ways)}</osm>'
    if form.startswith("json"):
        elements = [
            {"type": "way", "id": way, "nodes": path, "tags": {"highway": "path"}}
            | {"geometry": [{"lon": place[node][0], "lat": place[node][1]} for node in path]}
            for way, path in paths.items()
        ]
        content = json.dumps({"version": 0.6, "elements": elements})
    if form.endswith("ids"):
        content = re.sub(r' ref="\d"|"nodes": \[.*?\],', "", content)
    assert routed(content, [(1, 0)], [(0, 0)]).values.item() == pytest.approx(3, abs=1e-4)


@pytest.mark.parametrize(
    ("column", "shortcut", "street", "walk", "drive"),
    [
        ("FEATURE_DESC", "Minor Railway", "Local", 3, 3),
        ("gis_code", "Creek/Tributary", "Collector", 3, 3),
        ("TIPO", "Río", "Calle", 3, 3),
        ("RoadClass", "Freeway", "Arterial", 3, 1),
        ("RoadClass", "Freeway Frontage Road", "Arterial", 1, 1),
        ("subtype", "Rail Trail", "road", 1, 3),
        ("STATUS", "Proposed", "Built", 3, 3),
        ("MTFCC", "R1011", "S1400", 3, 3),
        ("MTFCC", "H3010", "S1200", 3, 3),
        ("MTFCC", "S1100", "S1400", 3, 1),
        ("MTFCC", "S1710", "S1400", 1, 3),
        ("CFCC", "B11", "A41", 3, 3),
        ("F_SYSTEM", 1, 7, 3, 1),
        ("ST_TYPE", "Trail", "Ave", 1, 1),
        ("FULLNAME", "Railway", "Street", 1, 1),
    ],
)
def test_a_column_of_classes_says_which_lines_are_streets(column, shortcut, street, walk, drive):
    roads = lines(SIDES, **{column: [shortcut, street, street, street]})
    for travel, expected in (("walk", walk), ("drive", drive)):
        trips = routed(roads, [(1, 0)], [(0, 0)], travel=travel)
        assert trips.values.item() == pytest.approx(expected, abs=1e-4)
        left_out = f"Left out of file.geojson by its {column!r}, as lines on which nobody can {travel}: {shortcut} (1)."
        assert trips.warnings == ((left_out,) if expected == 3 else ())


@pytest.mark.parametrize(
    "columns", [{"MTFCC": ["S1740", *["S1400"] * 3]}, {"OWNER": ["Private", *["City"] * 3]}, {"PRIVATE": list("YNNN")}]
)
def test_a_file_of_lines_can_mark_private_streets(columns):
    trips = routed(lines(SIDES, **columns), [(0.8, 0), (1, 0.1)], [(0, 0.1)])
    assert trips.values.ravel() == pytest.approx([0.9, 2.8], abs=1e-4)


@pytest.mark.parametrize(
    ("column", "values", "west", "east"),
    [
        ("ONEWAY_DIR_CODE", [1, 0, 0, 0], 3, 1),
        ("ONEWAY_DIR_CODE", [-1.0, 0, 0, None], 1, 3),
        ("one_way", ["−1", "0", "1.0E+00", "0"], 1, None),
        ("DIR_TRAVEL", list("TBBB"), 1, 3),
        ("TrafDir", list("WTTT"), 3, 1),
        ("TrafDir", ["TF", "TW", "TW", "TW"], 1, 3),
        ("Direction", ["FT", "B", "B", "B"], 3, 1),
        ("TRAFFIC_FLOW", ["One-Way", "Two-Way", "Two Way", "Both"], 3, 1),
        ("SENS", ["Sens inverse", *["Double sens"] * 3], 1, 3),
        ("ONE_WAY", ["WB", None, None, None], 1, 3),
        ("IsOneWay", list("TFFF"), 3, 1),
        ("Oneway", ["N", "FT", None, None], 3, None),
        ("Oneway", ["N", None, None, None], 3, 3),
        ("Oneway", list("YNNN"), 3, 1),
        ("Oneway", ["TF", "N", "N", "N"], 1, 3),
        ("DIR", list("ENWS"), 1, 1),
    ],
)
def test_one_way_streets_have_many_names_and_codes(column, values, west, east):
    trips = routed(lines(SIDES, **{column: values}), [(0, 0), (1, 0)], [(0, 0), (1, 0)], travel="drive")
    assert trips.values[1, 0] == pytest.approx(west, abs=1e-4)
    assert east is None or trips.values[0, 1] == pytest.approx(east, abs=1e-4)


@pytest.mark.parametrize(("column", "warning"), [("DIRECTION", "Not used"), ("ROAD_CLASS", "are not known")])
def test_a_likely_column_whose_codes_are_unknown_is_named(column, warning):
    [found] = routed(lines(SIDES, **{column: [2, 3, 3, 1]}), [(1, 0)], [(0, 0)], travel="drive").warnings
    assert warning in found and repr(column) in found


def test_the_public_streets_come_with_their_names_whatever_the_travel():
    kinds = [{"highway": "primary"}, {"highway": "primary"}, {"access": "private"}, {"highway": "footway"}]
    names = ["Rua São João", "Rua São João", "The Estate", "Mill Walk"]
    paths = [[1, 2, 99], [2, 3], [3, 4], [4, 1]]
    extract = osm(SQUARE, [(path, kind | {"name": name}) for path, kind, name in zip(paths, kinds, names, strict=True)])
    census = lines(SIDES, FULLNAME=names, MTFCC=["S1200", "S1200", "S1740", "S1710"])
    for roads in (extract, extract.decode().encode("cp1252"), census):
        for travel in ("walk", "drive"):
            streets = routed(roads, [(1, 0)], [(0, 0)], travel=travel).streets
            lengths = {name: SPHERE.geometry_length(line) for name, line in streets.by_name().items()}
            assert lengths == pytest.approx({"Mill Walk": 1000, "Rua São João": 2000}, abs=1)
            assert streets.is_major.tolist() == [True, True, False]
    assert streets.within(*degrees([(-1, 0.4), (0.1, 0.6)]).ravel()).names.tolist() == ["Mill Walk"]


def test_a_doubtful_trip_is_named_and_drawn_but_not_in_a_zones_only_folder(tmp_path):
    places = [(x / 10, 0) for x in range(30)] + [(0, 0.2)]
    homes = pd.DataFrame(degrees(places), columns=["lon", "lat"]).assign(id=[f"pupil-{n:02}" for n in range(31)])
    schools = pd.DataFrame(degrees([(0, 0), (3, 0)]), columns=["lon", "lat"]).assign(name=["Oak", "Elm"])
    banks = upload(osm({1: (0, 0), 2: (3, 0), 3: (3, 0.2), 4: (0, 0.2)}, [([1, 2, 3, 4], {})]), "banks.osm")
    study = compare(loaded(homes), sites=upload(schools), roads=banks)
    assert "pupil-30 to Oak (31 times)" in " ".join(study.summary["warnings"])
    way = shapely.LineString(degrees([(0, 0.2), (3, 0.2), (3, 0), (0, 0)]))
    assert study.route("pupil-30", "Oak").hausdorff_distance(way) < 1e-6
    with pytest.raises(InputError, match="no site 'Ash'"):
        study.route("pupil-30", "Ash")
    assert not any(b"pupil-" in file.read_bytes() for file in study.save(tmp_path, ["csv", "html"], zones_only=True))


def test_the_earlier_way_of_routing_gives_the_trips_that_its_release_stored():
    folder = Path(__file__).parents[1] / "study/records/0.2.0"
    units = load(folder / "homes.csv")
    stored = read_site_options(units, sites=folder / "schools.csv", distances=folder / "roads/trips.csv.gz")
    roads = SideFile("roads", folder / "streets.geojson")
    assert read_roads_as_earlier(roads, units, stored.sites, "walk").sha256 == stored.sha256
    assert read_roads(roads, units, stored.sites).sha256 != stored.sha256
