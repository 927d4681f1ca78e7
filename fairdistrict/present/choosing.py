"""The maps on which a rule's communities, districts and places are chosen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Grouping, Units
from fairdistrict.present import overlays
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.colors import district_colors
from fairdistrict.present.overlays import Overlay, Side

HOW = "Click one to choose it, and again to take it out"


def communities(units: Units, layer: Grouping, chosen: Sequence[str]) -> tuple[Overlay, Ints]:
    """With the community that a click on each unit chooses, or −1."""
    of_unit = overlays.shown_community(Communities(units, layer))
    is_chosen = np.append(np.isin(layer.names, chosen), False)[of_unit]
    plan = Plan(units, is_chosen.astype(np.intp), [" ", "✓"], ["Not chosen", "Chosen"])
    side = Side(layer.plural.capitalize(), HOW, plan, np.arange(2), outlined=of_unit[canvas_of(units).unit] + 1)
    return Overlay(units, (side,)), of_unit


def districts(plan: Plan, chosen: Sequence[str]) -> Overlay:
    is_chosen = np.append(np.isin(list(map(str, plan.districts)), chosen), False)[plan.labels]
    outlined = np.where(is_chosen, plan.labels + 1, 0)[canvas_of(plan.units).unit]
    side = Side("Districts", HOW, plan, district_colors(plan), outlined=outlined)
    return Overlay(plan.units, (side,), outline_legend="Chosen")


def places(units: Units, ids: Sequence[str]) -> Overlay:
    [side] = overlays.preview(units).sides
    rows = tuple(row for row in map(units.row_of, ids) if row is not None)
    return Overlay(units, (replace(side, title="Units", subtitle="Click or find one to pin it"),), marked=rows)
