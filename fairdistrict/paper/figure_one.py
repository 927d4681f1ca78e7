"""The paper's Figure 1: eleven points whose best two clusters cut through four close neighbors."""

from functools import cache

import numpy as np

from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries.carve import Carve
from fairdistrict.cluster.solvers import solve
from fairdistrict.cluster.spaces import Vectors

POINTS = np.array(
    [
        (0, 0),
        (0.5, 1.5),
        (3, 0),
        (5.7, 0.2),
        (5.8, -0.3),
        (6.3, 0.5),
        (6.4, -0.3),
        (9, 1),
        (8.9, 2.2),
        (9.7, 0.2),
        (12, 1),
    ]
)
MIDDLE = np.arange(3, 7)


@cache
def classic() -> Clustering:
    return solve(Vectors(POINTS), 2, "best")


def lottery(psi: float) -> Carve:
    return Carve(classic(), psi * classic().radius)


def middle_split_probability(psi: float) -> float:
    return float(lottery(psi).split_probability(Groups.from_lists([MIDDLE]))[0])
