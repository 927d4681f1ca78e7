"""Roads, as a network to travel on and as named streets to draw."""

from dataclasses import dataclass
from enum import IntFlag

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.spaces import GreatCircle
from fairdistrict.geo.shapes import Shapes

SAME_POINT_KM = 1e-5
TOUCHING_KM = 1e-3
"""A line that ends within a meter of another was meant to reach it."""


class Use(IntFlag):
    """What a road is to one kind of traveler."""

    FORWARD = 1
    """Open in the direction in which it is drawn."""
    BACKWARD = 2
    PRIVATE = 4
    """Open only to those who start or end on it."""
    FRONTAGE = 8
    """It can be entered from beside it, as a motorway, a ramp, a bridge or a tunnel cannot."""
    STREET = 16
    """More than a path, a driveway or a service road."""
    ON_MAP = 32
    """Public, and a street or something with a name, whether or not this traveler may use it."""
    MAJOR = 64
    BOTH_WAYS = FORWARD | BACKWARD


def has(uses: Ints, use: Use) -> Bools:
    return uses & int(use) != 0


@dataclass(frozen=True, eq=False)
class Streets:
    """The public streets of a file of roads. They say nothing of any home, so they may be published."""

    degrees: Floats
    """The vertices, one line after another."""
    line: Ints
    """Each vertex's line, numbered from 0."""
    names: np.ndarray
    """Each line's name, or "". A street is usually many lines."""
    is_major: Bools

    @classmethod
    def of(cls, degrees: Floats, way: Ints, uses: Ints, names: np.ndarray) -> "Streets":
        """From the vertices of ways, with each way's use and name. A vertex that is NaN breaks its way in two."""
        is_shown = has(uses, Use.ON_MAP)[way] & np.isfinite(degrees).all(axis=1)
        goes_on = np.append((way[:-1] == way[1:]) & is_shown[:-1] & is_shown[1:], False)[: len(way)]
        follows = np.roll(goes_on, 1)
        starts, kept = goes_on & ~follows, goes_on | follows
        return cls(degrees[kept], np.cumsum(starts)[kept] - 1, names[way[starts]], has(uses, Use.MAJOR)[way[starts]])

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def lines(self) -> Shapes:
        """Line strings in longitude and latitude."""
        return shapely.linestrings(self.degrees, indices=self.line) if len(self) else np.empty(0, object)

    def within(self, west: float, south: float, east: float, north: float) -> "Streets":
        """The lines that reach into a box, each of them whole."""
        kept = shapely.intersects(self.lines, shapely.box(west, south, east, north))
        degrees, line = shapely.get_coordinates(self.lines[kept], return_index=True)
        return Streets(degrees, line, self.names[kept], self.is_major[kept])

    def by_name(self) -> dict[str, shapely.MultiLineString]:
        """All the lines of each name, in the order of the names."""
        named = np.flatnonzero(self.names != "")
        codes, names = pd.factorize(self.names[named], sort=True)
        order = np.argsort(codes, kind="stable")
        shapes = shapely.multilinestrings(self.lines[named[order]], indices=codes[order]) if len(named) else []
        return dict(zip(names.tolist(), shapes, strict=True))


@dataclass(frozen=True, eq=False)
class Roads:
    """The segments that are open to one kind of traveler."""

    degrees: Floats
    """The nodes' longitudes and latitudes, shape (nodes, 2)."""
    ends: Ints
    """Each segment's two nodes, shape (segments, 2)."""
    uses: Ints
    way: Ints
    """The road that each segment is a piece of."""

    @classmethod
    def of_segments(cls, degrees: Floats, ends: Ints, uses: Ints, way: Ints) -> "Roads":
        """Segments that several roads share become one. Their order is the same whatever the file's was."""
        ends, uses, way = (values[ends[:, 0] != ends[:, 1]] for values in (ends, uses, way))
        is_turned = (ends[:, 0] > ends[:, 1]) & (has(uses, Use.FORWARD) != has(uses, Use.BACKWARD))
        uses = np.where(is_turned, uses ^ int(Use.BOTH_WAYS), uses)
        ends = np.sort(ends, axis=1).astype(np.int64)
        # Public segments come first, so that they win a tie for a point's nearest.
        keys = (has(uses, Use.PRIVATE) * len(degrees) + ends[:, 0]) * len(degrees) + ends[:, 1]
        _, first, merged = np.unique(keys, return_index=True, return_inverse=True)
        merged_uses = np.zeros(len(first), np.uint8)
        np.bitwise_or.at(merged_uses, merged, uses.astype(np.uint8))
        return cls(degrees, ends[first], merged_uses, way[first])

    @cached_property
    def globe(self) -> GreatCircle:
        return GreatCircle.from_degrees(*self.degrees.T)

    @cached_property
    def km(self) -> Floats:
        """Each segment's length."""
        return self.globe.paired(*self.ends.T)

    def links(self, ends: Ints, chosen: Bools | bool = True) -> tuple[Ints, Floats]:
        """The chosen segments in each direction that is open, with their lengths. ``ends`` numbers their nodes."""
        forward, backward = (has(self.uses, use) & chosen for use in (Use.FORWARD, Use.BACKWARD))
        return np.vstack([ends[forward], ends[backward, ::-1]]), np.append(self.km[forward], self.km[backward])

    def parts(self, chosen: Bools | bool = True) -> Ints:
        """Each node's part of the network. Within a part, every node can reach every other by the chosen segments."""
        graph = backward_graph(*self.links(self.ends, chosen), len(self.degrees))
        return np.asarray(connected_components(graph, connection="strong")[1])

    @cached_property
    def part(self) -> Ints:
        return self.parts()

    @property
    def largest_share(self) -> float:
        """How much of the network's length, in each open direction, lies in the part with the most nodes."""
        links, km = self.links(self.ends)
        return float(km[(self.part[links] == np.bincount(self.part).argmax()).all(axis=1)].sum() / km.sum())


def backward_graph(links: Ints, km: Floats, size: int) -> csr_array:
    """The links turned round, so that one search from a site finds every way to it."""
    # A sparse matrix would add up the lengths of links that repeat, and could take a length of 0 for no link.
    first = np.unique(links[:, 0].astype(np.int64) * size + links[:, 1], return_index=True)[1]
    tails, heads = links[first].T.astype(np.int32)
    return coo_array((np.maximum(km[first], 1e-12), (heads, tails)), shape=(size, size)).tocsr()


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight pieces of a GIS file's lines, between nodes in the plane. Such a file does not say where lines meet.

    They join at a vertex that they share, and where one ends on another. Lines that merely cross are a bridge and the
    road under it, unless the caller asks for those to join too.
    """

    points: Floats
    ends: Ints
    """Shape (segments, 2), in the direction that the line was drawn."""
    line: Ints

    @classmethod
    def of(cls, vertices: Floats, line: Ints) -> "Segments":
        """From the lines' vertices in order, in km, with the line that each is on."""
        rounded = np.round(vertices / SAME_POINT_KM)
        _, first, node = np.unique(rounded[:, 0] + 1j * rounded[:, 1], return_index=True, return_inverse=True)
        starts = np.flatnonzero((line[:-1] == line[1:]) & (node[:-1] != node[1:]))
        return cls(vertices[first], np.column_stack([node[starts], node[starts + 1]]), line[starts])

    @property
    def _shapes(self) -> Shapes:
        return shapely.linestrings(self.points[self.ends])

    def with_loose_ends_joined(self) -> "Segments":
        """Each dead end becomes a node of the segments that it touches."""
        distinct = np.unique(np.sort(self.ends, axis=1), axis=0)
        loose = np.flatnonzero(np.bincount(distinct.ravel()) == 1)
        which, segment = shapely.STRtree(self._shapes).query(shapely.points(self.points[loose]), "dwithin", TOUCHING_KM)
        is_own = (self.ends[segment] == loose[which, None]).any(axis=1)
        return self._cut(self.points, segment[~is_own], loose[which[~is_own]])

    def with_crossings_joined(self, is_level: Bools) -> "Segments":
        """Each point where segments of two lines at ground level cross or touch becomes a node of both."""
        shapes = self._shapes
        one, other = shapely.STRtree(shapes).query(shapes, "intersects")
        share_a_node = (self.ends[one, :, None] == self.ends[other, None, :]).any(axis=(1, 2))
        are_level = is_level[self.line[one]] & is_level[self.line[other]]
        one, other = (side[(one < other) & ~share_a_node & are_level] for side in (one, other))
        meetings = shapely.get_coordinates(shapely.shortest_line(shapes[one], shapes[other]))[::2]
        nodes = len(self.points) + np.arange(len(meetings))
        return self._cut(np.vstack([self.points, meetings]), np.append(one, other), np.tile(nodes, 2))

    def _cut(self, points: Floats, segments: Ints, nodes: Ints) -> "Segments":
        """Put each of the nodes into its segment, in order from the segment's start."""
        count = len(self.ends)
        along = np.hypot(*(points[nodes] - points[self.ends[segments, 0]]).T)
        owner = np.concatenate([np.arange(count), segments, np.arange(count)])
        order = np.lexsort([np.concatenate([np.full(count, -1), along, np.full(count, np.inf)]), owner])
        owner, node = owner[order], np.concatenate([self.ends[:, 0], nodes, self.ends[:, 1]])[order]
        starts = np.flatnonzero(owner[:-1] == owner[1:])
        return Segments(points, np.column_stack([node[starts], node[starts + 1]]), self.line[owner[starts]])
