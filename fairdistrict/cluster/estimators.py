"""k-center and its fair lottery, as scikit-learn estimators."""

import warnings
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from fairdistrict.cluster.arrays import Floats, Ints, chunks
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries import LOTTERIES
from fairdistrict.cluster.lotteries.tickets import random_tickets
from fairdistrict.cluster.solvers import solve, solver_named
from fairdistrict.cluster.solvers.lower_bound import lower_bound
from fairdistrict.cluster.spaces import Vectors
from fairdistrict.cluster.validation import positive_number, row_indices, space_for, whole_number
from fairdistrict.errors import FairDistrictWarning, InputError

MOST_CLUSTERS = np.iinfo(np.int16).max - 1
RandomState = int | np.random.RandomState | np.random.Generator | None


class _MetricClusterer(ClusterMixin, BaseEstimator):
    metric: str

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        return tags


class KCenter(_MetricClusterer):
    """Choose centers among the rows so that the farthest row is as near to its center as possible.

    Parameters
    ----------
    n_clusters : int
        k. ``scr`` may use fewer centers, and so does any solver on fewer than k distinct points.
    solver : {"best", "gonzalez", "gonzalez-plus", "scr"}
        The first two need memory linear in n. The others hold an n × n matrix, and take 5,000 and 2,500 rows.
    metric : str
        ``"precomputed"`` for an (n, n) matrix, ``"great_circle"`` for longitude and latitude in degrees
        (distances are then km), or one of SciPy's true metrics.
    centers : array of row indices, optional
        Centers from any other algorithm, used in the given order in place of ``n_clusters`` and ``solver``.

    Attributes
    ----------
    labels_ : array of shape (n,)
        Each row's nearest center, as a position in ``center_indices_``; the lowest on ties.
    center_indices_ : array of shape (k,)
    radius_ : float
        The greatest distance from a row to its center, in the metric's units.

    Examples
    --------
    >>> classic = KCenter(n_clusters=2).fit([[0], [1], [2], [10], [13], [14]])
    >>> classic.center_indices_.tolist(), classic.radius_
    ([1, 4], 3.0)
    """

    def __init__(
        self, n_clusters: int = 8, *, solver: str = "best", metric: str = "euclidean", centers: ArrayLike | None = None
    ) -> None:
        self.n_clusters = n_clusters
        self.solver = solver
        self.metric = metric
        self.centers = centers

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Find the centers of X, shape (n, features), or (n, n) if precomputed."""
        points = _finite(self, X)
        solver_named(self.solver)
        space = space_for(points, self.metric)
        if self.centers is None:
            k = whole_number("n_clusters", self.n_clusters, 1, MOST_CLUSTERS)
            if k > len(space):
                raise InputError(f"n_samples={len(space)} should be >= n_clusters={k}. Ask for fewer clusters.")
            self._clustering = solve(space, k, self.solver)
            if self._clustering.k < k and self._clustering.radius == 0:
                message = f"Only {self._clustering.k} distinct points for {k} clusters. Are there duplicate rows?"
                warnings.warn(message, FairDistrictWarning, stacklevel=2)
        else:
            centers = row_indices("centers", self.centers, len(space))
            if not 0 < len(centers) == len(set(centers)) <= MOST_CLUSTERS:
                raise InputError(f"centers must name from 1 to {MOST_CLUSTERS:,} rows, none of them twice.")
            self._clustering = Clustering.around(space, centers)
        self.labels_ = self._clustering.labels
        self.center_indices_ = self._clustering.centers
        self.radius_ = self._clustering.radius
        if self.metric != "precomputed":
            self.cluster_centers_ = points[self.center_indices_]
        return self

    def predict(self, X: ArrayLike) -> Ints:
        """Each new row's nearest center. If precomputed, X holds its distances to the fitted rows."""
        check_is_fitted(self)
        points, fitted = _finite(self, X, reset=False), self._clustering.space
        if self.metric == "precomputed":
            return points[:, self.center_indices_].argmin(axis=1)
        both, k = np.vstack([self.cluster_centers_, points]), len(self.cluster_centers_)
        space = (
            Vectors(both, fitted.metric, **fitted.parameters)
            if isinstance(fitted, Vectors)
            else space_for(both, self.metric)
        )
        return space.nearest(np.arange(k, len(both)), np.arange(k))[0]

    def lower_bound(self) -> float:
        """A radius that no k centers among the rows can beat. Takes up to a minute on 20,000 rows."""
        check_is_fitted(self)
        k = self.n_clusters if self.centers is None else self._clustering.k
        return lower_bound(self._clustering.space, k, self.radius_)


class FairKCenter(_MetricClusterer):
    """A lottery over clusterings that parts two rows at distance d with probability at most 1 − exp(−d/δ).

    Parameters
    ----------
    n_clusters, solver, metric, centers
        As for :class:`KCenter`.
    psi : float
        δ as a multiple of the classic radius. Larger is fairer, and less compact.
    delta : float, optional
        δ itself, in the metric's units, in place of ``psi``.
    method : {"carve", "shift"}
    random_state : int, RandomState, Generator or None
        Decides the draw in ``labels_``, never the classic clustering.

    Attributes
    ----------
    labels_ : array of shape (n,)
        One draw. Label i belongs to ``base_.center_indices_[i]``; a cluster that came out empty leaves a gap.
    base_ : KCenter
    delta_ : float

    Examples
    --------
    >>> fair = FairKCenter(n_clusters=2, psi=1, random_state=0).fit([[0], [1], [2], [3], [4], [5]])
    >>> fair.base_.labels_.tolist(), fair.split_probability([[2, 3]]).round(3).tolist()
    ([0, 0, 0, 1, 1, 1], [0.632])
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        psi: float = 0.25,
        delta: float | None = None,
        method: str = "carve",
        solver: str = "best",
        metric: str = "euclidean",
        centers: ArrayLike | None = None,
        random_state: RandomState = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.psi = psi
        self.delta = delta
        self.method = method
        self.solver = solver
        self.metric = metric
        self.centers = centers
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Find the classic clustering of X and draw once, in O(nk) more time."""
        points = _finite(self, X)
        if not isinstance(self.method, str) or self.method not in LOTTERIES:
            raise InputError(f"There is no method {self.method!r} here. Choose one of: {', '.join(LOTTERIES)}.")
        scale = positive_number("psi", self.psi) if self.delta is None else positive_number("delta", self.delta)
        self.base_ = KCenter(self.n_clusters, solver=self.solver, metric=self.metric, centers=self.centers).fit(points)
        self.delta_ = scale * self.base_.radius_ if self.delta is None else scale
        if self.base_.radius_ == 0:
            self.delta_ = 0.0
            message = "Every point is its own center, so the fair clustering is the classic one. Lower n_clusters."
            warnings.warn(message, FairDistrictWarning, stacklevel=2)
        self._lottery = LOTTERIES[self.method](self.base_._clustering, self.delta_)
        self.labels_ = self.sample(1, random_state=self.random_state)[0]
        return self

    def sample(self, n_draws: int = 1, random_state: RandomState = None) -> Ints:
        """Independent draws: labels of shape (n_draws, n)."""
        check_is_fitted(self)
        n_draws = whole_number("n_draws", n_draws, 1, 10**9)
        generator = _generator(random_state)
        classic = self._lottery.classic
        labels = np.empty((n_draws, len(classic.labels)), np.intp)
        for part in chunks(n_draws, classic.k):
            tickets = random_tickets(generator, part.stop - part.start, classic.k)
            labels[part] = self._lottery.draw(tickets)
        return labels

    def split_probability(self, groups: Iterable[ArrayLike]) -> Floats:
        """For each group of row indices, the exact chance that a draw puts it in more than one cluster."""
        check_is_fitted(self)
        rows = (row_indices("Each group", group, len(self.labels_)) for group in groups)
        return self._lottery.split_probability(Groups.from_lists(rows))


def _generator(random_state: RandomState) -> np.random.Generator:
    """The source of a draw's chance. As everywhere in scikit-learn, None stands for NumPy's global state."""
    if isinstance(random_state, np.random.Generator):
        return random_state
    # Callers' stored seeds give their draws only as long as these two lines stay as they are.
    seed = check_random_state(random_state).randint(2**31 - 1, size=4)
    return np.random.default_rng(seed)


def _finite(estimator: BaseEstimator, X: ArrayLike, reset: bool = True) -> Floats:
    points = validate_data(estimator, X, dtype=np.float64, reset=reset, ensure_all_finite=False)
    if not (finite := np.isfinite(points)).all():
        row, column = np.argwhere(~finite)[0]
        raise InputError(f"X must be finite, but has NaN or inf at row {row}, column {column}. Fill or drop it.")
    return points
