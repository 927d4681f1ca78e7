"""Streets and water: what lies between units whose people live side by side.

Blocks and parcels are often drawn without their streets, and the Census Bureau makes a unit of every creek and bay.
Both are gaps between units of land. To find who faces whom across a narrow one, short rays are sent straight out from
each edge of the land. Blocks that lie corner to corner at a crossroads never meet each other's rays.
"""

import re
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import shapely

from fairdistrict.cluster.arrays import Bools, Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.borders import Borders
from fairdistrict.geo.plane import Plane
from fairdistrict.geo.shapes import Shapes, areas_only

WIDEST_STREET_KM = 0.06
WIDEST_SHARE = 0.01
"""Large units are drawn roughly, so a gap is also narrow up to this share of a typical unit's width."""
RAYS_PER_CELL = 32
RAYS_AT_ONCE = 100_000
ALL_WATER = 0.9
"""An empty unit with this share of water has no land to speak of."""

_AREA_COLUMN = r"(a|area|sqkm|sqmi)?{}(a|area)?(\d\d|km2?|sqkm|sqmi|m2|ha)?"
_SAYING_WATER = {
    r"(is)?water": r"true|t|yes|y|1(\.0)?",
    r"type|kind|class|land(use|cover)": r"(open )?(water|lake|bay|sea|ocean|river|reservoir)",
}
"""Names of columns, and their values for water."""
_WATER_IDS = r"\d{5}(99\d{4}(0|0\d{3})?|ZZZZZZ)"
"""The Bureau numbers tracts of water from 9900, and calls the water outside all precincts ZZZZZZ."""


def area_column(attributes: pd.DataFrame, of: str) -> str | None:
    """The column of "land" or "water" areas: one named like the Census Bureau's ``AWATER20``, or ``water_area``."""
    names = {column: _plain(column) for column in attributes.columns if _plain(column) != of}
    return next((column for column, name in names.items() if re.fullmatch(_AREA_COLUMN.format(of), name)), None)


def _plain(column: object) -> str:
    return re.sub(r"[^a-z0-9]", "", str(column).lower())


def units_of_water(ids: Shapes, attributes: pd.DataFrame, population: Floats) -> Bools:
    """Which units have no people and, by their columns or their Census ids, next to no land."""
    empty = np.flatnonzero(population == 0)

    def text(column: str) -> pd.Series:
        return attributes[column].iloc[empty].astype("str").str.strip()

    def area(of: str) -> Floats:
        column = area_column(attributes, of)
        if column is None:
            return np.full(len(empty), np.nan)
        return pd.to_numeric(text(column).str.replace(",", ""), errors="coerce").to_numpy(float)

    land, water = area("land"), area("water")
    is_water = (land == 0) | (water > ALL_WATER * (land + water))
    is_water |= pd.Series(ids[empty], dtype="str").str.fullmatch(_WATER_IDS).to_numpy(bool)
    for column, (names, values) in product(attributes.columns, _SAYING_WATER.items()):
        if re.fullmatch(names, _plain(column)):
            is_water |= text(column).str.fullmatch(values, case=False).to_numpy(bool)
    return np.isin(np.arange(len(ids)), empty[is_water])


@dataclass(frozen=True, eq=False)
class NarrowGaps:
    """Narrow gaps between cells of land that do not touch."""

    pairs: Ints
    """The cells that face each other, lower one first."""
    ends: Floats
    """For each pair, a line across the gap near each of its two ends: shape (pairs, 2, 2, 2), in degrees."""
    widest_km: float

    @classmethod
    def between(cls, polygons: Shapes, borders: Borders, water: Bools, plane: Plane) -> "NarrowGaps":
        # The coast is −1, so it finds the value that is added at the end.
        is_open = np.append(water, True)
        edges = np.flatnonzero(is_open[borders.across] & ~water[borders.cell])
        outer = np.unique(borders.cell[edges])
        flat = shapely.transform(polygons[outer], plane.project)
        widest = max(WIDEST_STREET_KM, WIDEST_SHARE * float(np.sqrt(np.median(shapely.area(flat))))) if len(flat) else 0
        near = outer[shapely.STRtree(flat).query(flat, "dwithin", widest).T]
        apart = near[(near[:, 0] < near[:, 1]) & ~np.isin(_keys(near), _keys(borders.touching))]
        if len(apart) == 0:
            return cls(np.empty((0, 2), int), np.empty((0, 2, 2, 2)), widest)

        perimeter = np.zeros(len(polygons))
        perimeter[outer] = shapely.length(flat)
        segments = np.stack([plane.project(borders.vertices[edges + end]) for end in (0, 1)], axis=1)
        cell = borders.cell[edges]
        step = np.where(np.isin(cell, apart), perimeter[cell] / RAYS_PER_CELL, np.inf)
        source, target, rays, frontage = _rays_that_land(segments, step, widest)
        pairs = np.sort(cell[np.column_stack([source, target])], axis=1)
        kept = np.isin(_keys(pairs), _keys(apart))
        pairs, ends = _facing(pairs[kept], rays[kept], frontage[kept], perimeter)
        return cls(pairs, plane.degrees(ends.reshape(-1, 2)).reshape(ends.shape), widest)

    def outside(self, shapes: Shapes) -> "NarrowGaps":
        """Those that do not run through any of the shapes."""
        inside = shapely.STRtree(shapes).query(shapely.points(self.ends[:, 0].mean(axis=1)), "intersects")[0]
        return NarrowGaps(np.delete(self.pairs, inside, axis=0), np.delete(self.ends, inside, axis=0), self.widest_km)

    def paved(self, polygons: Shapes, plane: Plane) -> Shapes:
        """The polygons with each street added to one that is beside it, so that a district of them is one shape."""
        # Lines across the ends of each street, a little too long, cut the open ground into streets and crossroads.
        lines = self.ends.reshape(-1, 2, 2)
        middles = lines.mean(axis=1, keepdims=True)
        walls = shapely.linestrings(middles + 1.01 * (lines - middles))
        faces = shapely.get_parts(shapely.polygonize([shapely.union_all([*shapely.boundary(polygons), *walls])]))
        (_, owner), away = shapely.STRtree(polygons).query_nearest(
            shapely.point_on_surface(faces), all_matches=False, return_distance=True
        )
        flat = shapely.transform(faces, plane.project)
        owner[(away > 0) & (2 * shapely.area(flat) / shapely.length(flat) > self.widest_km)] = -1  # A park or a lake.
        parts = Groups.from_labels(owner, len(polygons))
        paved = [
            shapely.coverage_union_all(faces[own]) if len(own) else polygons[cell] for cell, own in enumerate(parts)
        ]
        return areas_only(np.array(paved))


def _keys(pairs: Ints) -> Ints:
    return pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1]


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _rays_that_land(segments: Floats, step: Floats, reach: float) -> tuple[Ints, Ints, Floats, Floats]:
    """Rays sent to the right of each segment, at most ``step`` apart, that first meet a segment that faces them.

    Returns the segments that each starts and ends on, its two ends, and the length of edge that it stands for.
    """
    start, along = segments[:, 0], segments[:, 1] - segments[:, 0]
    length = np.hypot(*along.T)
    outward = along[:, ::-1] * (1, -1) / length[:, None]
    counts = np.ceil(length / step).astype(int)
    source = np.repeat(np.arange(len(segments)), counts)
    position = np.arange(len(source)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5
    origin = start[source] + along[source] * (position / counts[source])[:, None]

    tree = shapely.STRtree(shapely.linestrings(segments))
    target, gap = np.zeros(len(source), int), np.full(len(source), np.inf)
    for first in range(0, len(source), RAYS_AT_ONCE):
        batch = slice(first, first + RAYS_AT_ONCE)
        ray, met = tree.query(
            shapely.linestrings(np.stack([origin[batch], origin[batch] + reach * outward[source[batch]]], axis=1))
        )
        ray += first
        heading, offset = outward[source[ray]], start[met] - origin[ray]
        with np.errstate(divide="ignore", invalid="ignore"):
            distance, share = np.array([_cross(offset, along[met]), _cross(offset, heading)]) / _cross(
                heading, along[met]
            )
        hits = np.flatnonzero(
            (met != source[ray]) & (distance >= 0) & (distance <= reach) & (share >= 0) & (share <= 1)
        )
        hits = hits[np.argsort(distance[hits], kind="stable")]
        nearest = hits[np.unique(ray[hits], return_index=True)[1]]
        target[ray[nearest]], gap[ray[nearest]] = met[nearest], distance[nearest]

    # The two sides of a street are within 45° of parallel.
    landed = np.isfinite(gap) & ((outward[source] * outward[target]).sum(axis=1) < -np.sqrt(0.5))
    source, target, origin, gap = source[landed], target[landed], origin[landed], gap[landed]
    rays = np.stack([origin, origin + gap[:, None] * outward[source]], axis=1)
    return source, target, rays, length[source] / counts[source]


def _facing(pairs: Ints, rays: Floats, frontage: Floats, perimeter: Floats) -> tuple[Ints, Floats]:
    """The pairs that face each other along more than a rounded corner, each with its two outermost rays."""
    _, first, pair = np.unique(_keys(pairs), return_index=True, return_inverse=True)
    pairs, count = pairs[first], len(first)
    width = sums_by(pair, np.hypot(*(rays[:, 1] - rays[:, 0]).T), count) / np.bincount(pair, minlength=count)
    # Halved, since both sides of a street send rays.
    is_long = sums_by(pair, frontage, count) / 2 > np.minimum(width, perimeter[pairs].min(axis=1) / 20)

    def farthest_from(chosen: Ints) -> Ints:
        away = np.hypot(*(rays.mean(axis=1) - rays[chosen].mean(axis=1)[pair]).T)
        order = np.lexsort([-away, pair])
        return order[np.searchsorted(pair[order], np.arange(count))]

    one_end = farthest_from(first)
    return pairs[is_long], np.stack([rays[one_end], rays[farthest_from(one_end)]], axis=1)[is_long]
