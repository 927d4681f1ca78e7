"""Divides points into parts of about equal mass, by cutting them in two along a straight line, again and again."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints

DIRECTIONS = 3
"""A random cut runs across the longest of this many directions: more would give rounder and less varied plans."""
SAMPLE = 256
"""About how many points are enough to tell which direction is the longest."""

Cut = Callable[[Floats, Floats, Floats], tuple[Ints, int, int]]
"""Is given a region's points, their masses and the sizes of its parts.

It returns the points' order from one side to the other, and how many points and how many parts the first side gets.
"""


def boxes(points: Floats, masses: Floats, count: int) -> Ints:
    """Each point's box, of ``count``. Every region is halved across its wider side."""
    return _bisect(points, masses, np.ones(count), _cut_in_half)


def random_districts(
    points: Floats, masses: Floats, k: int, generator: np.random.Generator, seats: Floats | None = None
) -> Ints:
    """Each point's district, of k, with masses in proportion to any ``seats``. Regions are cut along random lines."""
    if seats is None:
        return _bisect(points, masses, np.ones(k), partial(_cut_at_random, generator))
    order = generator.permutation(k)
    return order[_bisect(points, masses, seats[order], partial(_cut_at_random, generator))]


def _bisect(points: Floats, masses: Floats, sizes: Floats, cut: Cut) -> Ints:
    labels = np.empty(len(points), np.intp)
    pending = [(np.arange(len(points)), 0, len(sizes))]
    while pending:
        rows, first, parts = pending.pop()
        if parts == 1:
            labels[rows] = first
            continue
        order, size, share = cut(points[rows], masses[rows], sizes[first : first + parts])
        size = min(max(size, share), len(rows) - (parts - share))  # Each side needs a point for each of its parts.
        pending += [(rows[order[:size]], first, share), (rows[order[size:]], first + share, parts - share)]
    return labels


def _cut_in_half(points: Floats, masses: Floats, sizes: Floats) -> tuple[Ints, int, int]:
    order = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
    running, share = np.cumsum(masses[order]), len(sizes) // 2
    return order, int(np.searchsorted(running, running[-1] * sizes[:share].sum() / sizes.sum())) + 1, share


def _cut_at_random(
    generator: np.random.Generator, points: Floats, masses: Floats, sizes: Floats
) -> tuple[Ints, int, int]:
    x, y = points.T
    angles = generator.uniform(0, 2 * np.pi, (DIRECTIONS, 1))
    some = slice(None, None, len(points) // SAMPLE + 1)
    angle = angles[(x[some] * np.cos(angles) + y[some] * np.sin(angles)).var(axis=1).argmax()]
    order = np.argsort(x * np.cos(angle) + y * np.sin(angle))
    share = int(np.clip(round(len(sizes) * generator.uniform(0.3, 0.7)), 1, len(sizes) - 1))
    running = np.cumsum(masses[order])
    return order, int(np.abs(running - running[-1] * sizes[:share].sum() / sizes.sum()).argmin()) + 1, share
