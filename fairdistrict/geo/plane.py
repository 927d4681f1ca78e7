"""A flat map of the data's part of the globe."""

import numpy as np
import shapely
from pyproj import Proj

from fairdistrict.cluster.arrays import Floats
from fairdistrict.cluster.spaces import EARTH_RADIUS_KM, GreatCircle


def around(lon: Floats, middle: float) -> Floats:
    """Longitudes within 180° of ``middle``, so that places across the 180th meridian lie side by side."""
    return lon - 360 * np.round((lon - middle) / 360)


def middle_longitude(lon: Floats) -> float:
    """The longitude opposite the widest empty band; 0 unless the places straddle the 180th meridian."""
    ordered = np.unique(np.floor(around(lon, 0)))
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = int(gaps.argmax())
    # The last gap is the one across the 180th meridian. If no other is clearly wider, cut the map there.
    if gaps[widest] <= max(gaps[-1], 20):
        return 0.0
    return float(around(np.array(ordered[widest] + gaps[widest] / 2 + 180), 0))


class Plane:
    """A stereographic projection in km. It keeps circles, so its Delaunay graph is the sphere's."""

    def __init__(self, lon: Floats, lat: Floats) -> None:
        x, y, z = GreatCircle.from_degrees(lon, lat).points.mean(axis=0)
        # Rounded, so that the last bits of a mean do not move the projection.
        self.lon = round(float(np.degrees(np.arctan2(y, x))), 3)
        self.lat = round(float(np.degrees(np.arctan2(z, np.hypot(x, y)))), 3)
        self._projection = Proj(proj="stere", lon_0=self.lon, lat_0=self.lat, R=EARTH_RADIUS_KM * 1000, units="km")

    def project(self, degrees: Floats) -> Floats:
        """Longitudes and latitudes, shape (n, 2), as x and y."""
        points = np.column_stack(self._projection(degrees[:, 0], degrees[:, 1]))
        # The point opposite the middle has no image, so it is put where its surroundings are: far out.
        return np.nan_to_num(points, posinf=1e7)

    def degrees(self, points: Floats) -> Floats:
        lon, lat = self._projection(points[:, 0], points[:, 1], inverse=True)
        return np.column_stack([around(np.asarray(lon), self.lon), lat])

    def seam(self, reach: float) -> shapely.Geometry:
        """A hair-thin strip along the far meridian, from each pole outward, where longitudes jump by 360°."""
        poles = self.project(np.array([[self.lon, 90.0], [self.lon, -90.0]]))[:, 1]
        strips = [
            shapely.box(-0.001, pole - side * 0.001, 0.001, pole + side * 4 * reach)
            for pole, side in zip(poles, (1, -1), strict=True)
            if abs(pole) <= reach
        ]
        return shapely.union_all(strips)
