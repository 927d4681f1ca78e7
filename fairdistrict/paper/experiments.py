"""The paper's three measures, for the classic solvers and for the lotteries round Scr's plan.

The measures are the largest radius; the worst ratio of a pair's chance of separation to d/R, for pairs within R; and
the worst mean number of pieces that a ball of radius R/4 is cut into. The ratio is exact; the others are sampled.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, chunks
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.extent import largest_radii
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries import LOTTERIES, PRESETS
from fairdistrict.cluster.lotteries.tickets import random_tickets
from fairdistrict.cluster.solvers import solve
from fairdistrict.methods.odds import mean_error
from fairdistrict.paper.instances import Instance

ALGORITHM_NAMES = {"carve": "fair"}
"""The paper's own lottery goes by the paper's name."""
SOLVERS = ("gonzalez", "gonzalez-plus", "scr", "best")


def measure(instance: Instance, k: int, scr_centers: Ints, trials: int) -> Iterator[dict[str, Any]]:
    """One row for each algorithm. Every row is measured against Scr's radius R."""
    space, matrix = instance.space, instance.space.matrix()
    base = Clustering.around(space, np.sort(scr_centers))
    # A repeated point shares its twin's fate, so the measures need only one of them.
    distinct = np.flatnonzero((matrix == 0).argmax(axis=1) == np.arange(len(matrix)))
    apart = matrix[np.ix_(distinct, distinct)]
    pairs = distinct[np.argwhere(np.triu(apart <= base.radius, 1))]
    targets = matrix[pairs[:, 0], pairs[:, 1]] / base.radius
    balls = Groups.from_lists(distinct[row] for row in np.unique(apart <= base.radius / 4, axis=0))

    def row(algorithm: str, psi: float, radii: Floats, separation: Floats, pieces: Floats) -> dict[str, Any]:
        return {
            "instance": instance.name,
            "k": k,
            "algorithm": algorithm,
            "psi": psi,
            "radius": radii.mean(),
            "worst_separation_ratio": (separation / targets).max(initial=0),
            "worst_mean_pieces": pieces.max(),
            "radius_std_error": 0.0 if np.isnan(psi) else float(mean_error(radii)),
            "optimum": instance.optimum,
        }

    for solver in SOLVERS:
        classic = base if solver == "scr" else solve(space, k, solver)
        parted = classic.labels[pairs[:, 0]] != classic.labels[pairs[:, 1]]
        yield row(solver, np.nan, np.array([classic.radius]), parted * 1.0, balls.pieces(classic.labels[None])[0] * 1.0)
    for method, make in LOTTERIES.items():
        for psi in PRESETS.values():
            lottery, generator = make(base, psi * base.radius), np.random.default_rng([k, len(matrix)])
            radii, pieces = np.empty(trials), np.zeros(len(balls))
            for part in chunks(trials, len(matrix)):
                plans = lottery.draw(random_tickets(generator, part.stop - part.start, base.k))
                radii[part] = largest_radii(space, plans)
                pieces += balls.pieces(plans).sum(axis=0)
            separation = lottery.split_probability(Groups.from_pairs(pairs))
            yield row(ALGORITHM_NAMES.get(method, method), psi, radii, separation, pieces / trials)
