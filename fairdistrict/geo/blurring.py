"""Zones whose corners give no home away.

A point's Voronoi cell betrays it: every corner is equally far from three homes, every border mirrors one home into
another, and the outer edge runs round the outermost. Rounding those corners only makes the sum harder. So these zones
are not drawn from the homes at all, but from squares of a grid that is the same for all data: the tiles of web maps.
Only the smallest squares that still hold several homes are kept, and of each only its place and the district that most
of its homes have. The zones are then the Voronoi cells of the squares' middles, so that their corners betray the grid.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.errors import InputError
from fairdistrict.geo.plane import Plane, around, middle_longitude
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.shapes import Shapes, areas_only, dissolve, unwrapped
from fairdistrict.geo.trips import Sites
from fairdistrict.geo.units import Source, Units
from fairdistrict.geo.voronoi import voronoi_cells

LEAST_HOMES = 5
"""In a square. Units at the same coordinates, such as the children of one building, are one home."""
FINEST_ZOOM, COARSEST_ZOOM = 17, 5
"""The world is 2**zoom squares wide. The finest are 305 m wide at the equator, and 230 m in New York."""
LAST_LATITUDE = 85.05


@dataclass(frozen=True, eq=False)
class Squares:
    """Squares of the grid that do not overlap, each with at least LEAST_HOMES homes."""

    tiles: Ints
    """Zoom, column and row, shape (squares, 3)."""
    of_place: Ints
    """-1 for a home that is in none, and so has no part in the drawing."""

    @classmethod
    def round_homes(cls, degrees: Floats) -> "Squares":
        finest = _finest_tiles(degrees)
        of_place, tiles = np.full(len(degrees), -1), np.empty((0, 3), np.intp)
        for zoom in range(FINEST_ZOOM, COARSEST_ZOOM - 1, -1):
            found, tile, homes = np.unique(
                finest >> (FINEST_ZOOM - zoom), axis=0, return_inverse=True, return_counts=True
            )
            holds_smaller = np.bincount(tile, of_place >= 0) > 0
            kept = (homes >= LEAST_HOMES) & ~holds_smaller
            numbers = len(tiles) + np.cumsum(kept) - 1
            of_place = np.where(kept[tile], numbers[tile], of_place)
            tiles = np.vstack([tiles, np.insert(found[kept], 0, zoom, axis=1)])
        if not len(tiles):
            raise InputError(
                f"--zones-only hides each home among at least {LEAST_HOMES} nearby, and this data has too few. "
                "Use data with more homes, or keep the full result private."
            )
        return cls(tiles, of_place)

    def at(self, east: float, south: float) -> Floats:
        """The longitude and latitude of a point in each square, by its shares of the way across and down."""
        zoom, column, row = self.tiles.T
        x, y = (column + east) / 2.0**zoom, (row + south) / 2.0**zoom
        return np.column_stack([360 * x - 180, np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y))))])

    def commonest(self, place_labels: Ints) -> Ints:
        """The label that most of each square's homes have; of several, the lowest."""
        inside = self.of_place >= 0
        pairs, homes = np.unique(
            np.column_stack([self.of_place[inside], place_labels[inside]]), axis=0, return_counts=True
        )
        ranked = pairs[np.lexsort([pairs[:, 1], -homes, pairs[:, 0]])]
        return ranked[np.unique(ranked[:, 0], return_index=True)[1], 1]


def _finest_tiles(degrees: Floats) -> Ints:
    latitude = np.radians(degrees[:, 1].clip(-LAST_LATITUDE, LAST_LATITUDE))
    x, y = (degrees[:, 0] + 180) / 360 % 1, (1 - np.arcsinh(np.tan(latitude)) / np.pi) / 2
    return np.floor(np.column_stack([x, y]) * 2**FINEST_ZOOM).astype(np.intp)


class BlurredZones:
    """Draws any plan of these units. Sites are public, so each one holds a cell of its own for its zone."""

    def __init__(self, units: Units, sites: Sites | None = None) -> None:
        self.units, self.squares = units, Squares.round_homes(units.places.degrees)
        self.sites = np.column_stack([sites.lon, sites.lat]) if sites else np.empty((0, 2))
        self._seeds = np.vstack([self.squares.at(0.5, 0.5), self.sites])
        # The units' own plane is centered on the mean of the homes, which must not show either.
        self.plane = Plane(*self._seeds.T)

    @cached_property
    def _cells(self) -> Shapes:
        return voronoi_cells(self.plane, self.plane.project(self._seeds), self._land())[0]

    def _land(self) -> Shapes:
        """What the squares and the sites span, less the sea where the data comes with a public outline."""
        # A square's width to spare, since the outermost homes are often too few for a square of their own.
        corners = np.vstack([*(self.squares.at(east, south) for east in (-1, 2) for south in (-1, 2)), self.sites])
        middle = middle_longitude(self._seeds[:, 0])
        corners[:, 0] = around(corners[:, 0], middle)
        land = np.array([shapely.multipoints(corners).convex_hull])
        outline = self.units.source.outline
        if outline is None:
            return land
        return areas_only(shapely.intersection(land, shapely.union_all(areas_only(unwrapped(outline, middle)))))

    def shapes(self, plan: Plan) -> list[shapely.Geometry]:
        """One for each district, in longitude and latitude. It is empty if the district leads in no square."""
        return [dissolve(self._cells[rows]) for rows in Groups.from_labels(self._labels(plan), plan.k)]

    def _labels(self, plan: Plan) -> Ints:
        """Of each square, and then of each site. In a plan that is not by site, a site goes with the nearest square."""
        of_squares = self.squares.commonest(plan.place_labels)
        if plan.names and plan.k == len(self.sites):
            return np.append(of_squares, np.arange(plan.k))
        squares, sites = np.split(self.plane.project(self._seeds), [len(of_squares)])
        return np.append(of_squares, of_squares[KDTree(squares).query(sites)[1]])

    @cached_property
    def stand_ins(self) -> Units:
        """The squares and the sites as units, for whatever draws units. They know nothing else of the homes."""
        count = len(self._seeds)
        ids = np.char.zfill(np.arange(count).astype(str), len(str(count))).astype(object)
        source = Source("blurred zones", self.units.source.credit, is_all_land=self.units.source.outline is not None)
        lon, lat = self._seeds.T
        return Units(ids, lon, lat, np.ones(count), pd.DataFrame(index=range(count)), source, self._cells)

    def blurred(self, plan: Plan) -> Plan:
        """The same plan, of the stand-ins."""
        labels, districts = self._labels(plan), plan.districts
        if not isinstance(districts, range):
            # Such labels come from the homes' own rows, so one that leads in no square could be anything.
            districts = [str(label) if row in labels else "" for row, label in enumerate(districts)]
        return Plan(self.stand_ins, labels, districts, plan.names)

    def share_shown_rightly(self, plan: Plan) -> float:
        """The share of the people whose home lies in the shape of their own district."""
        units, shapes = self.units, np.array([*self.shapes(plan), shapely.Polygon()])
        shapely.prepare(shapes)
        is_inside = shapely.intersects_xy(shapes[plan.labels], around(units.lon, 0), units.lat)
        return float(np.average(is_inside, weights=units.population))
