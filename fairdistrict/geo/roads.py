"""Trips along a network of roads.

A trip is a straight leg from the home to the nearest node, the shortest path from there, and a straight leg to the
site. Only the largest part of the network in which every node can reach every other is used: a home must not be
stranded on a driveway that the map never joined to the street. One search from each site, against the direction of
travel, finds every home's path to it.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.spaces import GreatCircle
from fairdistrict.geo.plane import Plane
from fairdistrict.progress import report

FAR_KM = 0.5
"""A longer straight leg than this is too much of a trip to pass without a warning."""
EDGE_MARGIN_KM = 0.1


@dataclass(frozen=True, eq=False)
class Snapped:
    """Points, each joined to its nearest node."""

    nodes: Ints
    leg_km: Floats
    is_far: Bools
    """More than FAR_KM from any road."""
    is_outside: Bools
    """Beyond the area that the roads cover."""


@dataclass(frozen=True, eq=False)
class Roads:
    """A directed network. A road that may be traveled both ways is two links."""

    degrees: Floats
    """The nodes' longitudes and latitudes, shape (nodes, 2)."""
    links: Ints
    """From one node to another, shape (links, 2). Each is there once."""

    @classmethod
    def of_segments(cls, degrees: Floats, segments: Ints, forward: Bools, backward: Bools) -> "Roads":
        """The network of segments between nodes, each open in the direction it is drawn, against it, or both."""
        links = np.vstack([segments[forward], segments[backward, ::-1]]).astype(np.int64)
        links = links[links[:, 0] != links[:, 1]]
        # A sparse matrix would add up the lengths of two roads that share a segment.
        keys = np.unique(links[:, 0] * len(degrees) + links[:, 1])
        return cls(degrees, np.column_stack(np.divmod(keys, len(degrees))))

    @cached_property
    def _space(self) -> GreatCircle:
        return GreatCircle.from_degrees(*self.degrees.T)

    @cached_property
    def link_km(self) -> Floats:
        return self._space.paired(*self.links.T)

    @cached_property
    def _backward(self) -> csr_array:
        """The links' lengths, turned round. None is 0, which a sparse matrix could take for no link."""
        tails, heads = self.links.T.astype(np.int32)
        return csr_array((np.maximum(self.link_km, 1e-12), (heads, tails)), shape=(len(self.degrees),) * 2)

    @cached_property
    def usable(self) -> Bools:
        """The nodes of the largest part in which each can reach every other."""
        part = connected_components(self._backward, connection="strong")[1]
        return part == np.bincount(part).argmax()

    @property
    def usable_share(self) -> float:
        """How much of the network's length lies in that part."""
        return float(self.link_km[self.usable[self.links].all(axis=1)].sum() / self.link_km.sum())

    def snap(self, lon: Floats, lat: Floats) -> Snapped:
        usable = np.flatnonzero(self.usable)
        chords, nearest = KDTree(self._space.points[usable]).query(GreatCircle.from_degrees(lon, lat).points)
        leg_km = self._space.distances(chords)

        plane = Plane(*self.degrees[usable].T)
        nodes, points = plane.project(self.degrees), shapely.points(plane.project(np.column_stack([lon, lat])))
        covered = shapely.convex_hull(shapely.linestrings(np.vstack([nodes[usable], nodes[usable[:1]]])))
        is_outside = ~shapely.dwithin(covered, points, EDGE_MARGIN_KM)
        # A long straight road has few nodes, so a point can be far from them all and still beside it.
        is_far = leg_km > FAR_KM
        long_links = self.links[(self.link_km > FAR_KM / 2) & self.usable[self.links].all(axis=1)]
        beside = shapely.STRtree(shapely.linestrings(nodes[long_links])).query(points[is_far], "dwithin", FAR_KM)[0]
        is_far[np.flatnonzero(is_far)[beside]] = False
        return Snapped(usable[nearest], leg_km, is_far, is_outside)

    def trips(self, homes: Snapped, sites: Snapped) -> Floats:
        """Kilometers from each home to each site, shape (homes, sites)."""
        trips = np.add.outer(homes.leg_km, sites.leg_km)
        for site, node in enumerate(sites.nodes):
            report("Finding the trips along the roads", site / len(sites.nodes))
            trips[:, site] += dijkstra(self._backward, indices=node)[homes.nodes]
        return trips
