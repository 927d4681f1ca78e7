"""Areas for units that are only points: Voronoi cells, clipped to land.

A point's cell is the area nearer to it than to any other. Its corners are the circumcenters of the Delaunay triangles
that meet at the point, so one triangulation gives both the cells and who lies next to whom. Clipping the cells to land
keeps two shores from counting as neighbors.
"""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay

from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.plane import Plane
from fairdistrict.geo.shapes import GRID, Shapes, areas_only


def distinct_edges(edges: Ints) -> Ints:
    """Each edge once, lower end first, in order, and none from a point to itself."""
    low, high = edges.min(axis=1).astype(np.int64), edges.max(axis=1)
    # Both ends in one integer, which sorts far faster than rows do.
    keys = np.sort((low << 32 | high)[low != high])
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def components(count: int, edges: Ints) -> Ints:
    """For each of ``count`` points, the number of its connected component."""
    links = coo_array((np.ones(len(edges), bool), (edges[:, 0], edges[:, 1])), shape=(count, count))
    return connected_components(links, directed=False)[1]


class Triangulation:
    """The Delaunay graph of points in the plane, out to ``reach`` km from the origin."""

    def __init__(self, points: Floats, reach: float) -> None:
        # Four far corners close every cell, and make one point, or points on a line, no special case.
        corners = 4 * reach * np.array([[1, 0.1], [-0.1, 1], [-1, -0.1], [0.1, -1]])
        self.points = points
        self._vertices = np.vstack([points, corners])
        delaunay = Delaunay(self._vertices)
        self._triangles = delaunay.simplices
        self.crowded_out = delaunay.coplanar[:, [0, 2]]
        """Points too close to another to get a cell of their own, each with that other point."""
        edges = np.vstack([self._triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), self.crowded_out])
        self.edges = distinct_edges(edges[edges.max(axis=1) < len(points)])

    def cells(self) -> Shapes:
        """Each point's Voronoi cell: the circumcenters of its triangles, in order of their angle round it."""
        first, second, third = (self._vertices[self._triangles[:, corner]] for corner in range(3))
        # The formula for a circumcenter, with the first corner as the origin. A flat triangle has none.
        b, c = second - first, third - first
        turned = np.square(b).sum(axis=1)[:, None] * c - np.square(c).sum(axis=1)[:, None] * b
        twice_area = b[:, 0] * c[:, 1] - b[:, 1] * c[:, 0]
        real = twice_area != 0
        centers = (first[real] + turned[real, ::-1] * (1, -1) / (2 * twice_area[real, None])).round(6)
        owners = self._triangles[real].ravel()
        corners = np.flatnonzero(owners < len(self.points))
        owners, corners = owners[corners], centers[corners // 3]
        offsets = corners - self.points[owners]
        order = np.lexsort([np.arctan2(offsets[:, 1], offsets[:, 0]), owners])
        owned, ring = np.unique(owners[order], return_inverse=True)
        cells = np.full(len(self.points), shapely.Polygon())
        cells[owned] = shapely.polygons(shapely.linearrings(corners[order], indices=ring))
        return cells


def reach_of(points: Floats) -> float:
    """A distance from the origin, in km, that leaves ample room around all the points."""
    return 2.5 * float(np.hypot(*points.T).max()) + 1


def voronoi_cells(plane: Plane, points: Floats, outline: Shapes | None) -> tuple[Shapes, Triangulation]:
    """Cells in longitude and latitude. Without an ``outline``, land is taken to be what the points span."""
    land = None if outline is None else shapely.union_all(areas_only(shapely.transform(outline, plane.project)))
    reach = reach_of(points if land is None else np.vstack([points, shapely.get_coordinates(land)]))
    triangulation = Triangulation(points, reach)
    lengths = np.hypot(*(points[triangulation.edges[:, 0]] - points[triangulation.edges[:, 1]]).T)
    spacing = max(float(np.median(lengths)), 0.001) if len(lengths) else 1.0
    if land is None:
        # A gap that is long both for the data's spacing and for its extent is taken to be sea.
        strait = max(20 * spacing, float(np.ptp(points, axis=0).max()) / 4)
        islands = components(len(points), triangulation.edges[lengths < strait])
        hulls = [
            shapely.linestrings(points[[*rows, rows[0]]]).convex_hull
            for rows in Groups.from_labels(islands, islands.max() + 1)
        ]
        land = shapely.union_all(shapely.buffer(hulls, spacing / 2, quad_segs=3))
    else:
        shapely.prepare(land)
        # A point that the outline misses gets an islet, so that it still has a cell.
        offshore = shapely.points(points[~shapely.contains_xy(land, *points.T)])
        land = shapely.union_all([land, *shapely.buffer(offshore, spacing / 2, quad_segs=3)])
    # A cell that crossed the line where longitudes jump would be smeared around the globe.
    seam = plane.seam(reach)
    if not seam.is_empty:
        land = shapely.difference(land, seam)

    cells = _clipped(areas_only(triangulation.cells()), land)
    # Straight edges bend in degrees, so long ones get more vertices.
    step = max(reach / 400, spacing) if seam.is_empty else reach / 400
    long = shapely.length(cells) > 2 * step
    cells[long] = shapely.segmentize(cells[long], step)
    return areas_only(shapely.transform(cells, lambda xy: np.round(plane.degrees(xy) / GRID) * GRID)), triangulation


def _clipped(cells: Shapes, land: shapely.Geometry) -> Shapes:
    """Intersections are slow, so only the cells that reach the coast get one."""
    shapely.prepare(land)
    coastal = np.flatnonzero(~shapely.contains_properly(land, cells) & ~shapely.is_empty(cells))
    cells[coastal] = areas_only(shapely.intersection(cells[coastal], land))
    return cells


def is_among(edges: Ints, others: Ints) -> Bools:
    """Which edges are among the others. In both, the lower end comes first."""
    as_one_number = np.array([1 << 32, 1])
    return np.isin(edges @ as_one_number, others @ as_one_number)
