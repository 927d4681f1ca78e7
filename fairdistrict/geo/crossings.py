"""Which crossings of water a district can sensibly make.

Contiguity joins any two units with nothing between them, and so also joins the two ends of a long bay: Staten Island
and the Bronx, by way of New Jersey. Such a crossing runs along a shore, so that other units are nearer to its middle
than its own two ends are. A *direct* crossing joins shores that face each other, and has open water round its middle.
The shortest crossing to any island is direct, so the direct ones are enough to connect everything.
"""

import numpy as np
from scipy.spatial import KDTree

from fairdistrict.cluster.arrays import Bools
from fairdistrict.geo.units import Units

OPEN_WATER = 0.9
"""How near a unit may be to a direct crossing's middle, as a share of the distance to its ends. At 1, a strait would
have just one crossing for each headland, and the same few people would be joined to the far shore in every map."""


def is_direct(units: Units) -> Bools:
    """For each pair in ``units.cells.contiguity``, whether it is a border on land or a direct crossing."""
    cells = units.cells
    as_one_number = np.array([len(cells.unit), 1])
    direct = np.isin(cells.contiguity @ as_one_number, cells.neighbors @ as_one_number)
    crossings = np.flatnonzero(~direct)
    points = units.points[cells.unit]
    one, other = points[cells.contiguity[crossings].T]
    clearance = KDTree(points).query((one + other) / 2)[0]
    direct[crossings] = clearance >= OPEN_WATER * np.hypot(*(one - other).T) / 2
    return direct
