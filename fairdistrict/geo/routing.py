"""Trips along a network of roads.

A trip is a straight leg from the home to the nearest point of a street, the shortest path from there, and a straight
leg to the site. One search from each site, against the direction of travel, finds every home's path to it.

Private roads serve only those who start or end on them. So the graph has three stages, which a path can only pass
through in order: leaving by the home's own private roads, the public roads, and arriving by the site's own.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.spaces import GreatCircle
from fairdistrict.geo.plane import Plane
from fairdistrict.geo.roads import TOUCHING_KM, Roads, Use, backward_graph, has
from fairdistrict.geo.shapes import Shapes
from fairdistrict.progress import report

EDGE_MARGIN_KM = 0.1
LEAST_STREETS_KM, SMALL_KM, MISSED_JUNCTION_KM = 0.2, 1.0, 0.025
"""A separate network is a scrap that the map failed to join if it has under 200 m of
streets, or is under 1 km long and comes within 25 m of the largest."""
SLIVER, MISSING_BLOCK_KM = 0.001, 0.15
"""So is one that is under a thousandth as long as the largest, and comes within 150 m of it."""
PAST_A_SCRAP_KM = 0.2
"""A site beside a scrap joins a real network instead, if that is no more than this much farther."""


@dataclass(frozen=True, eq=False)
class Joined:
    """Points, each joined to the nearest point of a segment."""

    degrees: Floats
    segment: Ints
    along: Floats
    """The share of the way from the segment's first node to its second."""
    feet: Floats
    """The longitude and latitude of that spot."""
    leg_km: Floats


class _Frontage:
    """The segments that a point may be joined to: those that can be entered from the side."""

    def __init__(self, roads: Roads) -> None:
        self.roads = roads
        self.plane = Plane(*roads.degrees.T)
        self.nodes = self.plane.project(roads.degrees)
        self.graph = backward_graph(*roads.links(roads.ends), len(roads.degrees))
        self.network = connected_components(self.graph, directed=False)[1][roads.ends[:, 0]]
        """Each segment's network. No road joins one to another."""
        self.segments = np.flatnonzero(has(roads.uses, Use.FRONTAGE))
        self.shapes: Shapes = shapely.linestrings(self.nodes[roads.ends[self.segments]])

    def nearest(self, degrees: Floats, among: Bools) -> tuple[Ints, Floats]:
        """Each point's nearest of those segments, and how far off it is: infinitely, if there are none."""
        chosen = np.flatnonzero(among[self.segments])
        segment, km = np.full(len(degrees), len(self.network)), np.full(len(degrees), np.inf)
        points = shapely.points(self.plane.project(degrees))
        (point, found), distance = shapely.STRtree(self.shapes[chosen]).query_nearest(points, return_distance=True)
        np.minimum.at(segment, point, self.segments[chosen[found]])
        km[point] = distance
        return segment, km

    def joined(self, degrees: Floats, segment: Ints) -> Joined:
        start, end = self.nodes[self.roads.ends[segment].T]
        step = end - start
        reach = ((self.plane.project(degrees) - start) * step).sum(axis=1)
        along = np.clip(reach / np.maximum(np.square(step).sum(axis=1), 1e-24), 0, 1)
        feet = self.plane.degrees(start + along[:, None] * step)
        rows = np.arange(len(degrees))
        leg_km = GreatCircle.from_degrees(*np.vstack([degrees, feet]).T).paired(rows, rows + len(rows))
        return Joined(degrees, segment, along, feet, leg_km)

    def real_segments(self) -> Bools:
        """Those that are in no scrap."""
        roads, segments, count = self.roads, self.segments, self.network.max() + 1
        network = self.network[segments]
        km = np.bincount(network, roads.km[segments], count)
        streets_km = np.bincount(network, (roads.km * has(roads.uses, Use.STREET))[segments], count)
        largest = km.argmax()
        is_real = streets_km >= LEAST_STREETS_KM
        for most_km, gap_km in ((SMALL_KM, MISSED_JUNCTION_KM), (SLIVER * km[largest], MISSING_BLOCK_KM)):
            small = np.flatnonzero((is_real & (km < most_km))[network])
            near = shapely.STRtree(self.shapes[small]).query(self.shapes[network == largest], "dwithin", gap_km)
            is_real[network[small[near[1]]]] = False
        is_real[largest] = True
        return is_real[self.network]

    def reachable_segments(self) -> Bools:
        """Those that can be reached from the heart of their network, as a one-way street into the map cannot."""
        roads = self.roads
        first, second = roads.part[roads.ends].T
        part_km = np.bincount(first, roads.km * ((first == second) & has(roads.uses, Use.FRONTAGE)), len(roads.degrees))
        hearts = _greatest_of_each(self.network, part_km[first])
        hearts = hearts[part_km[first[hearts]] > 0]
        is_reached = ~np.isin(self.network, self.network[hearts])  # Nothing but one-way streets, which never loop.
        if len(hearts):
            km = dijkstra(self.graph.T, indices=roads.ends[hearts, 0], min_only=True)
            is_reached |= np.isfinite(km[roads.ends]).all(axis=1)
        return is_reached

    def are_outside(self, degrees: Floats) -> Bools:
        covered = shapely.convex_hull(shapely.linestrings(self.nodes))
        return ~shapely.dwithin(covered, shapely.points(self.plane.project(degrees)), EDGE_MARGIN_KM)


def _greatest_of_each(groups: Ints, values: Floats | Ints) -> Ints:
    """The position of each group's greatest value, in the order of the groups."""
    order = np.lexsort([-values, groups])
    return order[np.unique(groups[order], return_index=True)[1]]


def _private_segments(roads: Roads) -> Bools:
    """Those marked private, and those that only they lead to: a map often marks an estate's gate and no more."""
    is_private = has(roads.uses, Use.PRIVATE)
    if not is_private.any():
        return is_private
    public_part = roads.parts(~is_private)
    first, second = public_part[roads.ends].T
    km = np.bincount(first, roads.km * (first == second), public_part.max() + 1)
    longest = public_part[_greatest_of_each(roads.part, km[public_part])]
    is_behind_a_gate = (public_part != longest[roads.part])[roads.ends].any(axis=1)
    return is_private | (is_behind_a_gate & np.equal(*roads.part[roads.ends].T))


class _Stages:
    """The graph. Its first nodes are the roads' own; then come those of private roads, to leave by and to arrive by."""

    def __init__(self, roads: Roads) -> None:
        is_private, count = _private_segments(roads), len(roads.degrees)
        own_ends, node = self._estates(roads, is_private)
        self.node = np.concatenate([np.arange(count), node, node])
        """Each of the graph's nodes, as a node of the roads."""
        self.leaving, self.arriving = roads.ends.copy(), roads.ends.copy()
        self.leaving[is_private], self.arriving[is_private] = count + own_ends, count + len(node) + own_ends
        own = count + np.arange(len(node))
        links, km = zip(
            roads.links(self.leaving),
            roads.links(self.arriving, is_private),
            (np.column_stack([own, node]), np.zeros(len(node))),
            (np.column_stack([node, own + len(node)]), np.zeros(len(node))),
            strict=True,
        )
        self.backward: csr_array = backward_graph(np.vstack(links), np.concatenate(km), len(self.node))

    @staticmethod
    def _estates(roads: Roads, is_private: Bools) -> tuple[Ints, Ints]:
        """The private segments' ends, numbered afresh, and the node of the roads that each number stands for.

        Two private roads that meet only on a public one get a node each there. Otherwise a driveway would open the
        private road across the street.
        """
        is_through = ~is_private & np.equal(*roads.part[roads.ends].T)
        is_public = np.bincount(roads.ends[is_through].ravel(), minlength=len(roads.degrees)) > 0
        ends, ways = roads.ends[is_private], roads.way.max() + 2
        keys = ends * ways + np.where(is_public[ends], roads.way[is_private, None] + 1, 0)
        distinct, own_ends = np.unique(keys, return_inverse=True)
        own_ends = own_ends.reshape(-1, 2)
        if not len(ends):
            return own_ends, distinct
        graph = coo_array((np.ones(len(ends)), tuple(own_ends.T)), shape=(len(distinct),) * 2)
        estate = connected_components(graph, directed=False)[1][own_ends].astype(np.int64)
        distinct, own_ends = np.unique(estate * len(roads.degrees) + ends, return_inverse=True)
        return own_ends.reshape(-1, 2), distinct % len(roads.degrees)


class Routes:
    """The ways from some homes to some sites. Both are given as longitudes and latitudes, shape (n, 2)."""

    def __init__(self, roads: Roads, homes: Floats, sites: Floats) -> None:
        self.roads, self._stages = roads, _Stages(roads)
        frontage = _Frontage(roads)
        is_real, can_be_reached = frontage.real_segments(), frontage.reachable_segments()
        on_real, real_km = frontage.nearest(sites, is_real & can_be_reached)
        on_scrap, scrap_km = frontage.nearest(sites, ~is_real & can_be_reached)
        self.sites = frontage.joined(sites, np.where(real_km <= scrap_km + PAST_A_SCRAP_KM, on_real, on_scrap))
        self.homes = self._joined_homes(frontage, homes)
        has_a_site = np.isin(frontage.network, frontage.network[self.sites.segment])
        own_km = frontage.nearest(homes, is_real & ~has_a_site)[1]
        self.is_cut_off: Bools = own_km < self.homes.leg_km - TOUCHING_KM
        """The homes whose own network has no site, and which are joined to the nearest street that leads to one."""
        self.are_outside = frontage.are_outside(homes), frontage.are_outside(sites)
        """The homes, and the sites, that lie beyond the area that the roads cover."""

    def _joined_homes(self, frontage: _Frontage, homes: Floats) -> Joined:
        """Each home on the nearest street that leads to a site."""
        stages, uses = self._stages, self.roads.uses
        arrivals = stages.arriving[self.sites.segment][np.isfinite(self._km_from_ends)]
        first, second = np.isfinite(dijkstra(stages.backward, indices=arrivals, min_only=True))[stages.leaving].T
        leads_on = (has(uses, Use.FORWARD) & second) | (has(uses, Use.BACKWARD) & first)
        has_a_site = np.isin(np.arange(len(uses)), self.sites.segment)
        joined = frontage.joined(homes, frontage.nearest(homes, leads_on | has_a_site)[0])
        # On a one-way street that leads nowhere, a home may lie beyond the site.
        is_stuck = ~leads_on[joined.segment]
        for site in np.flatnonzero(~leads_on[self.sites.segment]).tolist():
            is_stuck &= np.isinf(self._km_on_one_segment(joined, site))
        if not is_stuck.any():
            return joined
        other, km = frontage.nearest(homes, leads_on)
        return frontage.joined(homes, np.where(is_stuck & np.isfinite(km), other, joined.segment))

    def trips(self) -> Floats:
        """Kilometers from each home to each site, shape (homes, sites). Infinite where there is no way."""
        trips = np.add.outer(self.homes.leg_km, self.sites.leg_km)
        starts = self._stages.leaving[self.homes.segment]
        for site in range(trips.shape[1]):
            report("Finding the trips along the roads", site / trips.shape[1])
            by_nodes = self._km_to_ends + self._search(site)[0][starts]
            trips[:, site] += np.minimum(by_nodes.min(axis=1), self._km_on_one_segment(self.homes, site))
        return trips

    def line(self, home: int, site: int) -> shapely.LineString | None:
        """One trip in longitude and latitude, with its two straight legs, or None if there is no way."""
        km, onward = self._search(site)
        starts = self._stages.leaving[self.homes.segment[home]]
        by_nodes, directly = self._km_to_ends[home] + km[starts], self._km_on_one_segment(self.homes, site)[home]
        if np.isinf(min(by_nodes.min(), directly)):
            return None
        path = []
        node = starts[by_nodes.argmin()] if by_nodes.min() < directly else -1
        while 0 <= node < len(self._stages.node):
            path.append(self._stages.node[node])
            node = onward[node]
        homes, sites = self.homes, self.sites
        points = [
            homes.degrees[home],
            homes.feet[home],
            *self.roads.degrees[path],
            sites.feet[site],
            sites.degrees[site],
        ]
        return shapely.LineString(points)

    def _search(self, site: int) -> tuple[Floats, Ints]:
        """Each node's distance to the site's spot on the road, and the next node on the way there."""
        graph, size = self._stages.backward, len(self._stages.node)
        km = self._km_from_ends[site]
        ends = self._stages.arriving[self.sites.segment[site]][np.isfinite(km)]
        # The spot is one more node, and so one more row of the graph.
        lengths = np.append(graph.data, np.maximum(km[np.isfinite(km)], 1e-12))
        columns, rows = np.append(graph.indices, ends), np.append(graph.indptr, graph.nnz + len(ends))
        with_site = csr_array((lengths, columns.astype(np.int32), rows.astype(np.int32)), shape=(size + 1, size + 1))
        distances, onward = dijkstra(with_site, indices=size, return_predecessors=True)
        return distances, onward

    @cached_property
    def _km_to_ends(self) -> Floats:
        return self._km_between_ends(self.homes, (Use.BACKWARD, Use.FORWARD))

    @cached_property
    def _km_from_ends(self) -> Floats:
        return self._km_between_ends(self.sites, (Use.FORWARD, Use.BACKWARD))

    def _km_between_ends(self, points: Joined, directions: tuple[Use, Use]) -> Floats:
        """From each point's spot to its segment's two nodes; infinite if the segment is closed in the direction given
        for that node. A spot at a corner is on both streets."""
        km = self.roads.km[points.segment, None] * np.column_stack([points.along, 1 - points.along])
        is_open = np.column_stack([has(self.roads.uses[points.segment], direction) for direction in directions])
        return np.where(is_open | (km <= TOUCHING_KM), km, np.inf)

    def _km_on_one_segment(self, homes: Joined, site: int) -> Floats:
        """The trips that pass no node, for the homes on the site's own segment; infinite for the others."""
        segment = self.sites.segment[site]
        ahead = (self.sites.along[site] - homes.along) * self.roads.km[segment]
        is_open = np.where(ahead > 0, *(has(self.roads.uses[segment], use) for use in (Use.FORWARD, Use.BACKWARD)))
        return np.where((homes.segment == segment) & (is_open | (abs(ahead) <= TOUCHING_KM)), abs(ahead), np.inf)
