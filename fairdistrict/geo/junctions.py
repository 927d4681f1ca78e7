"""Where the lines of a GIS file meet, which such a file does not say.

Lines join at a vertex that they share, and where one ends on another. Lines that merely cross are a bridge and the
road under it, unless the caller asks for those to join too.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.geo.shapes import Shapes

SAME_POINT_KM = 1e-5
TOUCHING_KM = 1e-3
"""A line that ends within a meter of another was meant to reach it."""


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight pieces of lines, between nodes in the plane."""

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

    def with_crossings_joined(self) -> "Segments":
        """Each point where two segments cross or touch becomes a node of both."""
        shapes = self._shapes
        one, other = shapely.STRtree(shapes).query(shapes, "intersects")
        share_a_node = (self.ends[one, :, None] == self.ends[other, None, :]).any(axis=(1, 2))
        one, other = (side[(one < other) & ~share_a_node] for side in (one, other))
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
