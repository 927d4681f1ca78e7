"""Checks on what callers hand to the estimators."""

import warnings
from typing import Any

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, chunks
from fairdistrict.cluster.spaces import GreatCircle, Precomputed, Space, Vectors
from fairdistrict.errors import FairDistrictWarning, InputError

TRUE_METRICS = frozenset(
    [
        "canberra",
        "chebyshev",
        "cityblock",
        "euclidean",
        "hamming",
        "jaccard",
        "jensenshannon",
        "mahalanobis",
        "minkowski",
        "rogerstanimoto",
        "seuclidean",
        "sokalsneath",
    ]
)
ALIASES = {"l1": "cityblock", "manhattan": "cityblock", "l2": "euclidean"}
NOT_METRICS = frozenset({"braycurtis", "correlation", "cosine", "dice", "russellrao", "sqeuclidean", "yule"})
ON_BOOLEANS = frozenset({"jaccard", "rogerstanimoto", "sokalsneath"})


def row_indices(name: str, values: Any, count: int) -> Ints:
    """``values`` as an array, if they are a flat list or set of indices below ``count``."""
    rows = np.asarray(list(values) if isinstance(values, set | frozenset) else values)
    # An empty list is fine, though NumPy takes it for floats.
    in_range = not rows.size or (rows.dtype.kind in "iu" and rows.min() >= 0 and rows.max() < count)
    if rows.ndim != 1 or not in_range:
        raise InputError(f"{name} must be a list of row indices from 0 to {count - 1}, not {values!r}.")
    return rows.astype(np.intp)


def space_for(points: Floats, metric: Any) -> Space:
    """The space of finite ``points`` under a metric, which must be one for the guarantee to hold."""
    name = ALIASES.get(metric, metric) if isinstance(metric, str) else None
    if name == "precomputed":
        return Precomputed(_distance_matrix(points))
    if name == "great_circle":
        if points.shape[1] != 2 or np.abs(points[:, 1]).max() > 90 or np.abs(points[:, 0]).max() > 360:
            raise InputError("metric='great_circle' takes two columns, longitude then latitude, in degrees.")
        return GreatCircle.from_degrees(*points.T)
    if name not in TRUE_METRICS:
        cause = (
            f"{metric!r} is not a metric: it breaks the triangle inequality or another axiom, "
            "so the guarantee would be false"
            if name in NOT_METRICS
            else f"Unknown metric {metric!r}"
        )
        raise InputError(f"{cause}. Use 'precomputed', 'great_circle' or one of: {', '.join(sorted(TRUE_METRICS))}.")
    if name in ON_BOOLEANS and not np.isin(points, (0, 1)).all():
        raise InputError(f"{name!r} is a metric on zeros and ones only. Binarize X, or use another metric.")
    if name == "jensenshannon" and ((points < 0).any() or not points.any(axis=1).all()):
        raise InputError("'jensenshannon' needs rows of non-negative numbers that are not all 0. Use another metric.")
    # SciPy would estimate these anew from each block of rows, giving a different metric every time.
    if name in ("seuclidean", "mahalanobis"):
        covariance = np.atleast_2d(np.cov(points.T)) if len(points) > 1 else np.zeros((1, 1))
        if name == "seuclidean" and np.diag(covariance).all():
            return Vectors(points, name, V=np.diag(covariance))
        if name == "mahalanobis" and np.linalg.matrix_rank(covariance) == points.shape[1]:
            return Vectors(points, name, VI=np.linalg.inv(covariance))
        raise InputError(f"{name!r} is undefined here: a column is constant or follows from the others. Drop it.")
    return Vectors(points, str(name))


def _distance_matrix(matrix: Floats) -> Floats:
    """A matrix that is a metric but for rounding, with the rounding mended."""

    def refuse(cause: str, wrong: Any, first_row: int = 0) -> None:
        if wrong.any():
            row, column = np.argwhere(wrong)[0] + (first_row, 0)
            raise InputError(f"A precomputed matrix must be {cause}; see row {row}, column {column}. Correct it.")

    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"A precomputed matrix must be square, not {matrix.shape}. Pass all n × n distances.")
    # scikit-learn's checks of an estimator look for the words in parentheses.
    refuse("non-negative (Negative values in data)", matrix < 0)
    rounding = 1e-7 * matrix.max()
    refuse("zero on its diagonal", np.diag(np.diag(matrix) > rounding))
    for part in chunks(len(matrix), len(matrix)):
        refuse("symmetric", np.abs(matrix[part] - matrix[:, part].T) > rounding, part.start)
    matrix = np.maximum(matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    # All n³ triangles would take too long, so a large matrix is tried by way of a few evenly spread points.
    waypoints = min(len(matrix), max(3, 10**8 // matrix.size))
    for via in np.linspace(0, len(matrix) - 1, waypoints, dtype=int):
        for part in chunks(len(matrix), len(matrix)):
            detours = matrix[part, via, None] + matrix[via]
            longer = matrix[part] > detours + 10 * rounding
            if longer.any():
                row, column = np.argwhere(longer)[0] + (part.start, 0)
                warnings.warn(
                    f"The matrix breaks the triangle inequality: {row} to {column} is longer than going by way of "
                    f"{via}. The guarantee does not hold. Are these squared distances?",
                    FairDistrictWarning,
                    stacklevel=5,
                )
                return matrix
    return matrix
