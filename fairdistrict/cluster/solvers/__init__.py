"""The classic solvers, by name."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.solvers.best import best
from fairdistrict.cluster.solvers.gonzalez import gonzalez, gonzalez_plus
from fairdistrict.cluster.solvers.scr import scr
from fairdistrict.cluster.spaces import Space
from fairdistrict.errors import InputError


@dataclass(frozen=True)
class Solver:
    """A way to find at most k centers, and the most points that it takes if it holds all n² distances."""

    find_centers: Callable[[Space, int], Ints]
    most_points: int | None = None


SOLVERS = {
    "best": Solver(best),
    "gonzalez": Solver(gonzalez),
    "gonzalez-plus": Solver(gonzalez_plus, most_points=5_000),
    "scr": Solver(scr, most_points=2_500),
}


def solver_named(name: str) -> Solver:
    if not isinstance(name, str) or name not in SOLVERS:
        raise InputError(f"There is no solver {name!r}. Choose one of: {', '.join(SOLVERS)}.")
    return SOLVERS[name]


def solve(space: Space, k: int, name: str) -> Clustering:
    """The classic plan, with its centers in row order."""
    solver = solver_named(name)
    if solver.most_points is not None and len(space) > solver.most_points:
        raise InputError(
            f"The {name} solver compares all pairs, so it takes at most {solver.most_points:,} points, "
            f"and this data has {len(space):,}. Use the solver 'best'."
        )
    return Clustering.around(space, np.sort(solver.find_centers(space, k)))
