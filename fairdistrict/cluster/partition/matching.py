"""Numbers a plan's districts after another plan's, so that colors stay put and moves can be counted."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from fairdistrict.cluster.arrays import Floats, Ints, sums_by


def matched_labels(labels: Ints, reference: Ints, masses: Floats, k: int) -> Ints:
    """Renumber ``labels`` so that the most mass has the same label as in ``reference``.

    Parameters
    ----------
    labels : array of shape (points,)
        Districts from 0 to k − 1. A negative label is no district, and stays −1.
    reference : array of shape (points,)
        The plan to match. It may hold −1, and have any number of districts, but only those below k can be matched:
        with more, use :func:`district_partners`.
    masses : array of shape (points,)
    k : int

    Returns
    -------
    array of shape (points,)
        The same districts, numbered from 0 to k − 1. The result depends on how the points are grouped, never on the
        numbers that ``labels`` came with: see :func:`district_partners` for ties. Districts without a partner take the
        unused numbers, in the order of their first points.
    """
    partners = district_partners(labels, np.where(reference < k, reference, -1), masses, k)
    in_order = _by_first_point(labels, k)
    partners[in_order[partners[in_order] < 0]] = np.setdiff1d(np.arange(k), partners)
    return np.where(labels >= 0, partners[labels], -1).astype(labels.dtype)


def district_partners(labels: Ints, reference: Ints, masses: Floats, k: int) -> Ints:
    """For each of the k districts, its own district of ``reference``, or −1, so that partners share the most mass.

    Districts that share no mass are never partners. To settle ties, districts are put in the order of their first
    points, and SciPy's deterministic assignment solver is given them in that order.
    """
    both = (labels >= 0) & (reference >= 0)
    others = int(reference.max(initial=0)) + 1
    cells = labels[both].astype(np.int64) * others + reference[both]
    in_order = _by_first_point(labels, k)
    shared = sums_by(cells, masses[both], k * others).reshape(k, others)[in_order]
    rows, columns = linear_sum_assignment(shared, maximize=True)
    partners = np.full(k, -1)
    partners[in_order[rows]] = np.where(shared[rows, columns] > 0, columns, -1)
    return partners


def _by_first_point(labels: Ints, k: int) -> Ints:
    """The districts in the order of their first points, with empty ones last."""
    first = np.full(k, len(labels))
    assigned = np.flatnonzero(labels >= 0)
    np.minimum.at(first, labels[assigned], assigned)
    return np.argsort(first, kind="stable")
