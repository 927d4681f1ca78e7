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
from fairdistrict.cluster.lotteries.lottery import random_tickets
from fairdistrict.cluster.solvers import solve, solver_named
from fairdistrict.cluster.solvers.lower_bound import lower_bound
from fairdistrict.cluster.spaces import Space, Vectors
from fairdistrict.cluster.validation import row_indices, space_for
from fairdistrict.errors import FairDistrictWarning, InputError
from fairdistrict.options.checks import positive_number, whole_number

MOST_CLUSTERS = np.iinfo(np.int16).max - 1
"""Draws are stored as 16-bit labels."""
RandomState = int | np.random.RandomState | np.random.Generator | None


class _MetricClusterer(ClusterMixin, BaseEstimator):
    metric: str

    def fit_predict(self, X: ArrayLike, y: Any = None, **kwargs: Any) -> Ints:
        """Fit to X and return ``labels_``, at the cost of ``fit``.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features), or (n_samples, n_samples) if precomputed
            The points, or the distances between them. All values must be finite.
        y : ignored
            Present because scikit-learn's pipelines pass it.
        **kwargs
            Passed to ``fit``.

        Returns
        -------
        labels : ndarray of shape (n_samples,)
            Each row's cluster.

        Examples
        --------
        >>> KCenter(n_clusters=2).fit_predict([[0], [1], [10], [11]]).tolist()
        [0, 0, 1, 1]
        """
        return super().fit_predict(X, y, **kwargs)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        return tags


class KCenter(_MetricClusterer):
    """Choose centers among the rows so that the farthest row is as near to its center as possible.

    This is the classic clustering: it uses no chance, and every row goes to its nearest center.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of centers, k. ``"scr"`` may use fewer, and so does any solver on fewer than k distinct points.
    solver : {"best", "gonzalez", "gonzalez-plus", "scr"}, default="best"
        How to find the centers.

        - ``"best"`` improves on ``"gonzalez"`` by local search, and usually ends within a few percent of the optimum.
        - ``"gonzalez"`` takes the farthest point again and again. Its radius is at most twice the optimum.
        - ``"gonzalez-plus"`` does so from every start, and keeps the best. It takes up to 5,000 rows.
        - ``"scr"`` is Mihelič and Robič's scoring heuristic. It takes up to 2,500 rows.
    metric : str, default="euclidean"
        ``"precomputed"`` for a matrix of distances, ``"great_circle"`` for longitude and latitude in degrees
        (distances are then km), or one of SciPy's true metrics. A matrix must be square, symmetric, finite,
        non-negative and zero on its diagonal. A spot check warns if it breaks the triangle inequality.
    centers : array-like of shape (k,), default=None
        Row indices of centers from any other algorithm, used in the given order in place of ``n_clusters`` and
        ``solver``.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each row's nearest center, as a position in ``center_indices_``; the lowest on ties.
    center_indices_ : ndarray of shape (k,)
        The rows that are centers.
    cluster_centers_ : ndarray of shape (k, n_features)
        Those rows' values. Absent if the metric is ``"precomputed"``.
    radius_ : float
        The greatest distance from a row to its center, in the metric's units.
    n_features_in_ : int
        The number of columns seen in ``fit``.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Their names, if X had names that are all strings.

    See Also
    --------
    FairKCenter : A lottery around this clustering, which seldom separates close rows.

    Notes
    -----
    For n rows, ``"gonzalez"`` measures O(nk) distances, and ``"best"`` adds searches of bounded work. Both need memory
    linear in n. The other two hold an n × n matrix: ``"gonzalez-plus"`` takes O(n²k) time, and ``"scr"`` O(n²) for
    each radius that it tries.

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
        """Find the centers. The cost depends on the solver; see the notes on the class.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features), or (n_samples, n_samples) if precomputed
            The points, or the distances between them. All values must be finite.
        y : ignored
            Present because scikit-learn's pipelines pass it.

        Returns
        -------
        self
            The fitted estimator.

        Raises
        ------
        InputError
            If X or a parameter cannot be used. The message names the cause and a remedy.

        Examples
        --------
        >>> KCenter(n_clusters=1).fit([[0], [4], [10]]).cluster_centers_.tolist()
        [[4.0]]
        """
        points = _finite(self, X)
        solver_named(self.solver)  # A wrong name is refused even where ``centers`` leaves it unused.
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
            has_repeats = len(set(centers)) < len(centers)
            if has_repeats or not 1 <= len(centers) <= MOST_CLUSTERS:
                raise InputError(f"centers must name from 1 to {MOST_CLUSTERS:,} rows, none of them twice.")
            self._clustering = Clustering.around(space, centers)
        self.labels_ = self._clustering.labels
        self.center_indices_ = self._clustering.centers
        self.radius_ = self._clustering.radius
        if self.metric != "precomputed":
            self.cluster_centers_ = points[self.center_indices_]
        return self

    def predict(self, X: ArrayLike) -> Ints:
        """Give each new row its nearest center, at a cost of k distances a row.

        Parameters
        ----------
        X : array-like of shape (n_new, n_features), or (n_new, n_samples) if precomputed
            New points, or their distances to the fitted rows.

        Returns
        -------
        labels : ndarray of shape (n_new,)
            Positions in ``center_indices_``; the lowest on ties.

        Examples
        --------
        >>> KCenter(n_clusters=2).fit([[0], [1], [10], [11]]).predict([[3], [8]]).tolist()
        [0, 1]
        """
        check_is_fitted(self)
        points = _finite(self, X, reset=False)
        if self.metric == "precomputed":
            return points[:, self.center_indices_].argmin(axis=1)
        k = len(self.cluster_centers_)
        both = np.vstack([self.cluster_centers_, points])
        fitted = self._clustering.space
        space: Space
        if isinstance(fitted, Vectors):  # Keep what the metric learned from the fitted rows, such as their variances.
            space = Vectors(both, fitted.metric, **fitted.parameters)
        else:
            space = space_for(both, self.metric)
        labels, _ = space.nearest(np.arange(k, len(both)), np.arange(k))
        return labels

    def lower_bound(self) -> float:
        """Prove a radius that no k centers among the rows can beat.

        It solves a series of linear programs, which takes up to a minute on 20,000 rows.

        Returns
        -------
        bound : float
            In the metric's units. The optimal radius lies between this and ``radius_``.

        Examples
        --------
        >>> classic = KCenter(n_clusters=2).fit([[0], [1], [2], [10], [13], [14]])
        >>> classic.lower_bound() == classic.radius_  # So these centers are optimal.
        True
        """
        check_is_fitted(self)
        k = self.n_clusters if self.centers is None else self._clustering.k
        return lower_bound(self._clustering.space, k, self.radius_)


class FairKCenter(_MetricClusterer):
    """A lottery over clusterings that parts two rows at distance d with probability at most 1 − exp(−d/δ).

    It starts from the classic clustering, and moves the borders between its clusters by chance. Close rows then seldom
    part, wherever they lie. The price is that clusters are wider, and some may come out empty.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of centers, k.
    psi : float, default=0.25
        δ as a multiple of the classic radius. Larger is fairer, and less compact.
    delta : float, default=None
        δ itself, in the metric's units, in place of ``psi``.
    method : {"carve", "shift"}, default="carve"
        ``"carve"`` is the paper's lottery: in random order, each center takes the rows that are left within its
        radius plus a random extra. Under ``"shift"`` each center gets a random head start, and a row goes to the
        center that reaches it first.
    solver : {"best", "gonzalez", "gonzalez-plus", "scr"}, default="best"
        How to find the classic centers; see :class:`KCenter`.
    metric : str, default="euclidean"
        As for :class:`KCenter`. The guarantee rests on the triangle inequality, so only true metrics are taken.
    centers : array-like of shape (k,), default=None
        Row indices of centers from any other algorithm, in place of ``n_clusters`` and ``solver``.
    random_state : int, RandomState, Generator or None, default=None
        Decides the draw in ``labels_``, never the classic clustering. None uses NumPy's global state, which
        ``np.random.seed`` sets.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        One draw. Label i belongs to ``base_.center_indices_[i]``; a cluster that came out empty leaves a gap.
    base_ : KCenter
        The fitted classic clustering.
    delta_ : float
        The δ that was used, in the metric's units. It is 0 if every point is its own center.
    n_features_in_ : int
        The number of columns seen in ``fit``.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Their names, if X had names that are all strings.

    See Also
    --------
    KCenter : The classic clustering.

    Notes
    -----
    Fitting costs what :class:`KCenter` does, and each draw O(nk) more for n rows. There is no ``predict``, because
    under ``"carve"`` a new row may lie in no circle.

    References
    ----------
    Brubach, Chakrabarti, Dickerson, Khuller, Srinivasan and Tsepenekas, "A Pairwise Fair and Community-preserving
    Approach to k-Center Clustering", ICML 2020.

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
        """Find the classic clustering and draw once, in O(nk) more time.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features), or (n_samples, n_samples) if precomputed
            The points, or the distances between them. All values must be finite.
        y : ignored
            Present because scikit-learn's pipelines pass it.

        Returns
        -------
        self
            The fitted estimator.

        Raises
        ------
        InputError
            If X or a parameter cannot be used. The message names the cause and a remedy.

        Examples
        --------
        >>> fair = FairKCenter(n_clusters=1, psi=0.5).fit([[0], [4], [10]])
        >>> fair.base_.radius_, fair.delta_
        (6.0, 3.0)
        """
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
        """Make independent draws from the lottery, in O(nk) time each.

        Parameters
        ----------
        n_draws : int, default=1
            How many clusterings to draw.
        random_state : int, RandomState, Generator or None, default=None
            Decides these draws. None uses NumPy's global state, not the estimator's own ``random_state``.

        Returns
        -------
        labels : ndarray of shape (n_draws, n_samples)
            A row for each draw, labeled as ``labels_`` is.

        Examples
        --------
        >>> fair = FairKCenter(n_clusters=2).fit([[0], [1], [2], [3], [4], [5]])
        >>> fair.sample(100, random_state=0).shape
        (100, 6)
        """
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
        """Compute each group's exact chance of being put in more than one cluster.

        Nothing is sampled. The cost is k distances for each member, and a sum or an integral for each group.

        Parameters
        ----------
        groups : iterable of array-like of int
            Row indices of pairs or of whole communities. Groups may overlap, and differ in size.

        Returns
        -------
        probability : ndarray of shape (n_groups,)
            From 0 to 1, and at most 1 − exp(−D/δ) for a group of diameter D.

        Examples
        --------
        >>> fair = FairKCenter(n_clusters=2, psi=1).fit([[0], [1], [2], [3], [4], [5]])
        >>> fair.split_probability([[2, 3], [4]]).round(3).tolist()
        [0.632, 0.0]
        """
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
    """X as floats. scikit-learn's own check for NaN would not say where it is."""
    points = validate_data(estimator, X, dtype=np.float64, reset=reset, ensure_all_finite=False)
    finite = np.isfinite(points)
    if not finite.all():
        row, column = np.argwhere(~finite)[0]
        raise InputError(f"X must be finite, but has NaN or inf at row {row}, column {column}. Fill or drop it.")
    return points
