"""Colors that color-blind readers can tell apart, the same on both sides of a map."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.voronoi import distinct_edges

DISTRICTS = (
    *("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#44bb99", "#bbcc33"),  # From Paul Tol's "light" scheme
    *("#aa77b5", "#cc6677", "#8888cc", "#ddaa33", "#5d9e63", "#99ddff", "#c9b8a8"),
)
"""The pale blue comes late, since beside a bay it looks like more water."""
RAMPS = {
    "light": ("#f4f1e8", "#fbdf9d", "#f7a55c", "#de5b52", "#98296f", "#3b0f58"),
    "dark": ("#262b38", "#4f2a6e", "#98347b", "#de5b52", "#f9a856", "#fcf6b4"),
}
"""From no chance to certainty. Lightness alone orders them."""
RAMP_POWER = 0.5
"""Chances are placed on the ramp by their square root, or a lottery's few percent would not show."""
RAMP_TICKS = (0, 0.05, 0.25, 0.5, 1)
WATER = {"light": "#cfe4f3", "dark": "#14283c"}
NO_DATA = {"light": "#d3d6db", "dark": "#596070"}


def district_colors(fixed: Plan, fair: Plan | None = None) -> Ints:
    """A position in DISTRICTS for each district, such that districts that touch in either plan differ.

    The fixed plan alone sets the preferred colors, so that they hardly change from draw to draw.
    """
    touching = _touching(fixed)
    colors = _color(touching, np.arange(fixed.k) % len(DISTRICTS))
    if fair is None:
        return colors
    return _color([one | other for one, other in zip(touching, _touching(fair), strict=True)], colors)


def lasting_colors(first: Plan, others: Iterable[Plan]) -> Ints:
    """Colors for the first plan that as few of the others as possible must change, as they are numbered alike."""
    colors = district_colors(first)
    if first.k <= len(DISTRICTS):
        return colors
    clashes = np.zeros((first.k, first.k))
    for plan, weight in chain([(first, 1e6)], ((plan, 1) for plan in others)):
        for district, touching in enumerate(_touching(plan)):
            clashes[district, list(touching)] += weight
    for _ in range(3):
        for district, row in enumerate(clashes):
            cost = np.bincount(colors, row, len(DISTRICTS))
            if cost.min() < cost[colors[district]]:
                colors[district] = cost.argmin()
    return colors


def colors_near(preferred: Ints, plan: Plan) -> Ints:
    """The preferred colors, changed only where two districts that touch in this plan would share one."""
    return _color(_touching(plan), preferred)


def _touching(plan: Plan) -> list[set[int]]:
    pairs = plan.cell_labels[plan.units.cells.neighbors]
    on_a_border = (pairs[:, 0] != pairs[:, 1]) & (pairs.min(axis=1) >= 0)
    touching: list[set[int]] = [set() for _ in range(plan.k)]
    for one, other in distinct_edges(pairs[on_a_border]).tolist():
        touching[one].add(other)
        touching[other].add(one)
    return touching


def _color(touching: list[set[int]], preferred: Ints) -> Ints:
    """Greedy, from the district with the most neighbors down.

    A district takes its preferred color if no neighbor has it. Otherwise it takes the next free one, passing over
    those that its neighbors prefer, so that one change does not set off others.
    """
    colors = np.full(len(touching), -1)
    for district in sorted(range(len(touching)), key=lambda district: -len(touching[district])):
        others = list(touching[district])
        taken, wanted = set(colors[others]), set(preferred[others])
        choices = np.roll(np.arange(len(DISTRICTS)), -preferred[district])
        colors[district] = min(
            choices, key=lambda color: (color in taken, color != preferred[district] and color in wanted)
        )
    return colors
