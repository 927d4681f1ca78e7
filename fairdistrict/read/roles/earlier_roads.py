"""Trips along roads as releases up to 0.2.0 found them, only to check those releases' records.

A record that is published without its table of trips can be checked only by routing again, and must then give the
very same numbers. Those releases joined each point to the nearest node of the largest part of the network, closed all
private roads, and read few of a GIS file's columns.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.spaces import GreatCircle
from fairdistrict.errors import InputError
from fairdistrict.geo.roads import Use, backward_graph
from fairdistrict.geo.trips import Sites, Trips
from fairdistrict.geo.units import Units
from fairdistrict.read.formats.files import file_name
from fairdistrict.read.roles.road_columns import distinct_tags, osm_kinds, own_tags
from fairdistrict.read.roles.road_tags import TRAVELS, access
from fairdistrict.read.roles.roads import Traveler, read_network
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Table

ONE_WAY_CODES = {"ft": "yes", "f": "yes", "y": "yes", "tf": "-1", "t": "-1", "b": "no", "n": "no"}
OSM_KEYS = ("access", "vehicle", "motorroad", "cycleway", "oneway:bicycle")


def read_roads_as_earlier(choice: SideFile, units: Units, sites: Sites, travel: str) -> Trips:
    traveler = Traveler(partial(_use_of, travel=travel), lambda tags: False, partial(_uses_of, travel=travel))
    roads = read_network(choice, traveler, [])[0]
    if not len(roads.ends):
        raise InputError(f"{file_name(choice.source)} has no network of roads on which to {travel}.")
    usable = np.flatnonzero(roads.part == np.bincount(roads.part).argmax())
    tree = KDTree(roads.globe.points[usable])
    home_chords, starts = tree.query(GreatCircle.from_degrees(units.lon, units.lat).points)
    site_chords, ends = tree.query(GreatCircle.from_degrees(np.array(sites.lon), np.array(sites.lat)).points)
    trips = np.add.outer(roads.globe.distances(home_chords), roads.globe.distances(site_chords))
    graph = backward_graph(*roads.links(roads.ends), len(roads.degrees))
    for site, node in enumerate(usable[ends]):
        trips[:, site] += dijkstra(graph, indices=node)[usable[starts]]
    return Trips.measured(units, sites, trips, "km")


def _use_of(tags: Mapping[str, str], travel: str) -> int:
    levels = zip((Use.FORWARD, Use.BACKWARD), access(tags, travel), strict=True)
    directions = sum(direction for direction, level in levels if level in ("open", "local"))
    return int(directions | Use.FRONTAGE) if directions else 0


def _uses_of(table: Table, headings: Floats, travel: str) -> Ints:
    highways = osm_kinds(table)
    keys = ("oneway", "junction", *(() if highways is None else (*OSM_KEYS, *TRAVELS[travel].own_keys)))
    tags = own_tags(table, frozenset(keys)).assign(highway="road" if highways is None else highways)
    kinds, distinct = distinct_tags(tags.replace({"oneway": ONE_WAY_CODES}))
    return np.array([_use_of(each, travel) for each in distinct], np.uint8)[kinds]
