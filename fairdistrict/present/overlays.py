"""What each overlay shows on each side of the twin map, whether on a screen or on paper."""

from dataclasses import dataclass, replace

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.colors import district_colors
from fairdistrict.study.comparison import Comparison
from fairdistrict.wording import estimated


@dataclass(frozen=True)
class Side:
    """One map. Cells are filled by their ``chances`` if there are any, and otherwise by district."""

    title: str
    subtitle: str
    plan: Plan
    colors: Ints
    chances: Floats | None = None
    draws: int = 0
    """How many maps the chances are counted over, or estimated from."""
    status: str = "exact"
    """What the chances are: exact, counted or estimated."""
    outlined: Ints | None = None
    """For each drawn cell, a number above 0 shared by the cells of one outlined area."""


@dataclass(frozen=True)
class Overlay:
    units: Units
    sides: tuple[Side, ...]
    legend: str = ""
    outline_legend: str = ""
    marked: tuple[int, ...] = ()
    """Units to pin."""
    focus: Ints | None = None
    """Units to zoom to and to keep bright while the rest is dimmed."""
    sites: tuple[tuple[str, float, float], ...] = ()


def overlay_titles(comparison: Comparison) -> dict[str, str]:
    return {
        "districts": "Districts",
        "risk": "Separation risk",
        "fractured": f"Fractured {comparison.communities.grouping.plural}",
        "here": "From here",
    }


def preview(units: Units) -> Overlay:
    """The data alone, before any districts are drawn."""
    plan = Plan(units, np.zeros(len(units), np.intp), [1], ["All units"])
    side = Side(units.source.name, "Each outlined area is one unit", plan, np.zeros(1, np.intp))
    return Overlay(units, (replace(side, outlined=np.arange(1, len(canvas_of(units).unit) + 1)),))


def districts(comparison: Comparison) -> Overlay:
    fixed, fair, given, sites = comparison.fixed, comparison.fair, comparison.given, comparison.settings.sites
    fair_colors = district_colors(comparison.classic, fair)
    sides = (
        Side("Audited", given.name, fixed, district_colors(fixed))
        if given
        else Side("Classic", "One fixed map", fixed, fair_colors),
        Side("Fair", "One draw of the lottery", fair, fair_colors),
    )
    marks = tuple(zip(sites.names, sites.lon, sites.lat, strict=True)) if sites else ()
    return Overlay(comparison.units, sides, sites=marks)


def risk(comparison: Comparison) -> Overlay:
    canvas = canvas_of(comparison.units)
    fixed, fair = canvas.peaks(comparison.risk(comparison.fixed)), canvas.peaks(comparison.risk())
    return _shaded(comparison, "Chance of being separated from a neighbor", fixed, fair)


def fractured(comparison: Comparison) -> Overlay:
    communities, pieces = comparison.communities, comparison.pieces
    shown = shown_community(communities)[canvas_of(comparison.units).unit]
    split = communities.split_by(comparison.fixed.labels)
    fixed, fair = (np.append(values, np.nan)[shown] for values in (split, comparison.community_chances))
    overlay = _shaded(comparison, f"Chance that the {communities.grouping.noun} is split", fixed, fair)
    sides = (
        replace(side, outlined=np.where(np.append(pieces[name] > 1, False)[shown], shown + 1, 0))
        for side, name in zip(overlay.sides, (comparison.fixed_name, "fair"), strict=True)
    )
    return replace(overlay, sides=tuple(sides), outline_legend="Split in the map shown")


def from_here(comparison: Comparison, unit: int) -> Overlay:
    units, labels = comparison.units, comparison.fixed.labels
    drawn = canvas_of(units).unit
    fixed = np.where((labels < 0) | (labels[unit] < 0), np.nan, labels != labels[unit])[drawn]
    fair = comparison.odds.from_place(int(units.places.of_unit[unit]))[units.places.of_unit[drawn]]
    return replace(_shaded(comparison, "Chance of being separated from the pinned place", fixed, fair), marked=(unit,))


def named_overlay(comparison: Comparison, name: str, unit: int) -> Overlay:
    if name == "here":
        return from_here(comparison, unit)
    return {"districts": districts, "risk": risk, "fractured": fractured}[name](comparison)


def focused(overlay: Overlay, rows: Ints, legend: str) -> Overlay:
    """The overlay with these units outlined, and zoomed to."""
    canvas = canvas_of(overlay.units)
    inside = np.zeros(len(canvas.unit), np.intp)
    inside[canvas.of_unit[rows]] = 1
    sides = tuple(replace(side, outlined=inside) for side in overlay.sides)
    return replace(overlay, sides=sides, outline_legend=legend, focus=rows)


def pinned(overlay: Overlay, rows: Ints) -> Overlay:
    return replace(overlay, marked=tuple(rows.tolist()))


def telling_unit(comparison: Comparison) -> int:
    """Where "from here" starts: the most populous unit that the fixed plan parts from a close neighbor."""
    neighbors, places = comparison.units.neighbors, comparison.units.places
    parted = neighbors.risk(neighbors.parted(comparison.fixed.place_labels) * neighbors.close)
    return int(places.unit[np.lexsort([places.population, parted])[-1]])


def shown_community(communities: Communities) -> Ints:
    """Each unit's community, or -1. Where several overlap it is the smallest, which the others would hide."""
    shown = np.full(len(communities.units), -1)
    for community in np.argsort(-communities.members.sizes, kind="stable"):
        shown[communities.members[community]] = community
    return shown


def _shaded(comparison: Comparison, legend: str, fixed: Floats, fair: Floats) -> Overlay:
    overlay, odds = districts(comparison), comparison.odds
    left, right = overlay.sides
    sides = (
        replace(left, subtitle="Certain, or impossible", chances=fixed),
        replace(
            right,
            subtitle="Chances over all draws, exact" if odds.exact else f"Chances {estimated(odds.draws)}",
            chances=fair,
            draws=odds.draws,
            status="exact" if odds.exact else "estimated",
        ),
    )
    return replace(overlay, sides=sides, legend=legend)
