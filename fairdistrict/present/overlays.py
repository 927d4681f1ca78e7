"""What each overlay shows on each side of the twin map, whether on a screen or on paper."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.odds import Odds
from fairdistrict.present import captions
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.colors import colors_near, district_colors
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of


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
    """Both sides, or one for a preview, and what they share."""

    units: Units
    sides: tuple[Side, ...]
    legend: str = ""
    outline_legend: str = ""
    marked: tuple[int, ...] = ()
    """Units to pin."""
    focus: Ints | None = None
    """Units to zoom to and to keep bright while the rest is dimmed."""
    sites: tuple[tuple[str, float, float], ...] = ()
    routes: tuple[shapely.LineString, ...] = ()


def overlay_titles(comparison: Comparison) -> dict[str, str]:
    """The four overlays by name, each with its title for a menu."""
    return {
        "districts": "Districts",
        "risk": "Separation risk",
        "fractured": f"Fractured {comparison.communities.grouping.plural}",
        "here": "From here",
    }


def named_overlay(
    comparison: Comparison, name: str, unit: int, *, fixed: str | None = None, number: int | None = None
) -> Overlay:
    """One of ``overlay_titles``. Only "here" uses the row ``unit``.

    In this and the functions below, ``fixed`` names the plan on the left, one of ``fixed_plans``, and ``number`` the
    slate's map on the right. By default they are the comparison's own fixed and fair plans.
    """
    if name == "here":
        return from_here(comparison, unit, fixed=fixed, number=number)
    overlay_of = {"districts": districts, "risk": risk, "fractured": fractured}[name]
    return overlay_of(comparison, fixed=fixed, number=number)


def fixed_plans(comparison: Comparison) -> dict[str, Plan]:
    """The plans that can stand on the left, by name: "classic", and "audited" and "current" if there are such."""
    plans = {name: plan for name, plan in comparison.plans.items() if name != "fair"}
    return plans | ({"current": comparison.current} if comparison.current else {})


def preview(units: Units) -> Overlay:
    """The data alone, before any districts are drawn."""
    plan = Plan(units, np.zeros(len(units), np.intp), [1], ["All units"])
    each_its_own = np.arange(1, len(canvas_of(units).unit) + 1)
    side = Side(units.source.name, "Each outlined area is one unit", plan, np.zeros(1, np.intp), outlined=each_its_own)
    return Overlay(units, (side,))


def districts(comparison: Comparison, *, fixed: str | None = None, number: int | None = None) -> Overlay:
    """Each map filled by district."""
    fixed = fixed or comparison.fixed_name
    left = fixed_plans(comparison)[fixed]
    right = comparison.slate.maps.plan(number) if comparison.slate and number else comparison.fair
    left_colors, right_colors = _colors(comparison, left, right)
    sides = (
        Side(*captions.of_fixed(comparison, fixed), left, left_colors),
        Side(*captions.of_fair(comparison, number), right, right_colors),
    )
    sites = comparison.settings.sites
    marks = tuple(zip(sites.names, sites.lon, sites.lat, strict=True)) if sites else ()
    return Overlay(comparison.units, sides, sites=marks)


def _colors(comparison: Comparison, left: Plan, right: Plan) -> tuple[Ints, Ints]:
    if comparison.slate is None:
        # A center keeps its color on both sides.
        shared = district_colors(comparison.classic, right)
        return shared if left is comparison.classic else district_colors(left), shared
    # The left map must not flicker while someone steps through the slate, so its colors ignore the right one.
    preferred = slate_colors(comparison)
    right_colors = colors_near(preferred, right)
    is_numbered_alike = left.k == right.k and (comparison.given is None or left is not comparison.given.plan)
    left_colors = colors_near(preferred, left) if is_numbered_alike else district_colors(left)
    # One array for both tells a picture that one legend of districts will do.
    return right_colors if np.array_equal(left_colors, right_colors) else left_colors, right_colors


def slate_colors(comparison: Comparison) -> Ints:
    """The colors that a slate's districts keep where they can: those of the plan that its maps are numbered after."""
    first, current = slate_of(comparison).maps.plan(1), comparison.current
    return district_colors(current if current and current.k == first.k else first)


def risk(comparison: Comparison, *, fixed: str | None = None, number: int | None = None) -> Overlay:
    """Each unit's greatest chance of being separated from one of its neighbors."""
    plain, canvas = districts(comparison, fixed=fixed, number=number), canvas_of(comparison.units)
    left = canvas.peaks(comparison.risk(plain.sides[0].plan))
    right = canvas.peaks(comparison.risk())
    return _shaded(comparison, plain, number, "Chance of being separated from a neighbor", (left, right))


def fractured(comparison: Comparison, *, fixed: str | None = None, number: int | None = None) -> Overlay:
    """Each community shaded by its chance of a split, and outlined on each side whose map splits it."""
    plain, communities = districts(comparison, fixed=fixed, number=number), comparison.communities
    shown = shown_community(communities)[canvas_of(comparison.units).unit]

    def by_cell(values: Floats) -> Floats:
        return np.append(values, np.nan)[shown]  # A cell in no community has −1, which takes the NaN.

    is_split = [by_cell(communities.split_by(side.plan.labels)) for side in plain.sides]
    chances = is_split[0], by_cell(comparison.community_chances)
    overlay = _shaded(comparison, plain, number, f"Chance that the {communities.grouping.noun} is split", chances)
    sides = tuple(
        replace(side, outlined=np.where(split == 1, shown + 1, 0))
        for side, split in zip(overlay.sides, is_split, strict=True)
    )
    return replace(overlay, sides=sides, outline_legend="Split in the map shown")


def from_here(comparison: Comparison, unit: int, *, fixed: str | None = None, number: int | None = None) -> Overlay:
    """Every unit's chance of being separated from the one in this row."""
    plain, units = districts(comparison, fixed=fixed, number=number), comparison.units
    labels, drawn, place_of = plain.sides[0].plan.labels, canvas_of(units).unit, units.places.of_unit
    is_unassigned = (labels < 0) | (labels[unit] < 0)
    left = np.where(is_unassigned, np.nan, labels != labels[unit])[drawn]
    right = comparison.odds.from_place(int(place_of[unit]))[place_of[drawn]]
    overlay = _shaded(comparison, plain, number, "Chance of being separated from the pinned place", (left, right))
    return replace(overlay, marked=(unit,))


def focused(overlay: Overlay, rows: Ints, legend: str) -> Overlay:
    """The overlay with these units outlined, and zoomed to."""
    canvas = canvas_of(overlay.units)
    inside = np.zeros(len(canvas.unit), np.intp)
    inside[canvas.of_unit[rows]] = 1
    sides = tuple(replace(side, outlined=inside) for side in overlay.sides)
    return replace(overlay, sides=sides, outline_legend=legend, focus=rows)


def pinned(overlay: Overlay, rows: Ints) -> Overlay:
    """The overlay with a pin on each of these units."""
    return replace(overlay, marked=tuple(rows.tolist()))


def with_route(overlay: Overlay, route: shapely.LineString | None) -> Overlay:
    """The overlay with a trip drawn on it, in longitude and latitude."""
    return overlay if route is None else replace(overlay, routes=(*overlay.routes, route))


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


def _shaded(
    comparison: Comparison, plain: Overlay, number: int | None, legend: str, chances: tuple[Floats, Floats]
) -> Overlay:
    left, right = plain.sides
    title, subtitle = captions.of_chances(comparison, number)
    odds = comparison.odds
    sides = (
        replace(left, subtitle="Certain, or impossible", chances=chances[0]),
        replace(right, title=title, subtitle=subtitle, chances=chances[1], draws=odds.draws, status=status_of(odds)),
    )
    return replace(plain, sides=sides, legend=legend)


def status_of(odds: Odds) -> str:
    """What the chances are, as ``Side.status`` has it."""
    if odds.counted:
        return "counted"
    return "exact" if odds.exact else "estimated"
