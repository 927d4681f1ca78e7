"""What each overlay shows on each side of the twin map, whether on a screen or on paper."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from fairdistrict.caching import Memory
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.odds import Odds
from fairdistrict.methods.slate.numbering import change_between, sites_today
from fairdistrict.present import captions
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.colors import DISTRICTS, colors_near, district_colors, lasting_colors
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import chance_moved, slate_of

Drawn = Callable[[Plan], Plan]
"""Gives a plan as it may be drawn: as it is or, where homes are private, blurred."""
MOST_MAPS_COLORED = 100
"""Enough of a slate's maps to show which districts ever touch."""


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


def overlay_titles(comparison: Comparison, with_moves: bool = False) -> dict[str, str]:
    """The four overlays by name, each with its title for a menu; and "moves" if it is wanted and there is a today."""
    return {
        "districts": "Districts",
        **({"moves": "Who moves"} if with_moves and moves_are_from_today(comparison) else {}),
        "risk": "Separation risk",
        "fractured": f"Fractured {comparison.communities.grouping.plural}",
        "here": "From here",
    }


def moves_are_from_today(comparison: Comparison) -> bool:
    """A slate's moves are counted from the plan that it stays close to, which may be another than today's."""
    return comparison.slate is not None and len(comparison.others) == 1


def named_overlay(
    comparison: Comparison, name: str, unit: int, *, fixed: str | None = None, number: int | None = None
) -> Overlay:
    """One of ``overlay_titles``. Only "here" uses the row ``unit``.

    In this and the functions below, ``fixed`` names the plan on the left, one of ``fixed_plans``, and ``number`` the
    slate's map on the right. By default they are the comparison's own fixed and fair plans.
    """
    if name == "here":
        return from_here(comparison, unit, fixed=fixed, number=number)
    overlay_of = {"districts": districts, "risk": risk, "fractured": fractured, "moves": who_moves}[name]
    return overlay_of(comparison, fixed=fixed, number=number)


def fixed_plans(comparison: Comparison) -> dict[str, Plan]:
    """The plans that can stand on the left: "classic", and "audited", "current" and "today" if there are such."""
    return {name: plan for name, plan in comparison.plans.items() if name != "fair"} | comparison.others


def beside(comparison: Comparison) -> str:
    """Which of them a resident is shown. Today's map says more than the one that would be chosen without a lottery."""
    return next(name for name in ("audited", "today", "current", "classic") if name in fixed_plans(comparison))


def preview(units: Units) -> Overlay:
    """The data alone, before any districts are drawn."""
    plan = Plan(units, np.zeros(len(units), np.intp), [1], ["All units"])
    each_its_own = np.arange(1, len(canvas_of(units).unit) + 1)
    side = Side(units.source.name, "Each outlined area is one unit", plan, np.zeros(1, np.intp), outlined=each_its_own)
    return Overlay(units, (side,))


def as_it_is(plan: Plan) -> Plan:
    return plan


def districts(
    comparison: Comparison, *, fixed: str | None = None, number: int | None = None, drawn: Drawn = as_it_is
) -> Overlay:
    """Each map filled by district."""
    fixed = fixed or comparison.fixed_name
    left = fixed_plans(comparison)[fixed]
    right = comparison.slate.maps.plan(number) if comparison.slate and number else comparison.fair
    left_colors, right_colors = _colors(comparison, left, right, drawn)
    left, right, sites = drawn(left), drawn(right), comparison.settings.sites
    if sites and not left.names and not all(str(label).isdecimal() for label in left.districts):
        left = replace(left, names=[str(label) for label in left.districts])  # "Ash School", not "District Ash School".
    sides = (
        Side(*captions.of_fixed(comparison, fixed), left, left_colors),
        Side(*captions.of_fair(comparison, number), right, right_colors),
    )
    marks = tuple(zip(sites.names, sites.lon, sites.lat, strict=True)) if sites else ()
    return Overlay(right.units, sides, sites=marks)


def _colors(comparison: Comparison, left: Plan, right: Plan, drawn: Drawn) -> tuple[Ints, Ints]:
    is_classic = left is comparison.classic
    if comparison.slate is None:
        # A center keeps its color on both sides.
        shared = district_colors(drawn(comparison.classic), drawn(right))
        return shared if is_classic else district_colors(drawn(left)), shared
    # The left map must not flicker while someone steps through the slate, so its colors ignore the right one.
    preferred = slate_colors(comparison, drawn)
    right_colors = colors_near(preferred, drawn(right))
    matches = _matches_of_today(comparison) if left is comparison.today else None
    if matches is not None:
        left_colors = colors_near(np.append(preferred, len(DISTRICTS) - 1)[matches], drawn(left))
    else:
        left_colors = colors_near(preferred, drawn(left)) if is_classic else district_colors(drawn(left))
    # One array for both tells a picture that one legend of districts will do.
    is_alike = (is_classic or matches is not None) and np.array_equal(left_colors, right_colors)
    return right_colors if is_alike else left_colors, right_colors


_lasting: WeakKeyDictionary[object, Memory] = WeakKeyDictionary()


def slate_colors(comparison: Comparison, drawn: Drawn = as_it_is) -> Ints:
    """The colors that a slate's districts keep where they can: those of the plan that its maps are numbered after."""
    maps, today = slate_of(comparison).maps, todays_labels(comparison)

    def choose() -> Ints:
        plans = (drawn(maps.book.plan(labels)) for labels in maps.labels[:MOST_MAPS_COLORED])
        return lasting_colors(drawn(maps.book.plan(maps.labels[0] if today is None else today)), plans)

    return _lasting.setdefault(maps, Memory(2)).recall((drawn, None if today is None else today.tobytes()), choose)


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


def who_moves(comparison: Comparison, *, fixed: str | None = None, number: int | None = None) -> Overlay:
    """Who leaves their district of today: in one map of the slate on the left, and over all of them on the right."""
    plain, slate = districts(comparison, fixed=fixed, number=number), slate_of(comparison)
    shown, canvas, moves = plain.sides[1], canvas_of(comparison.units), slate.maps.moves
    over_all = chance_moved(comparison)
    in_map = np.where(np.isnan(over_all), np.nan, moves[(number or comparison.fair_number or 1) - 1])
    legend = f"Chance of changing {'school' if comparison.settings.sites else 'district'}"
    overlay = _shaded(
        comparison, replace(plain, sides=(shown, shown)), number, legend, (canvas.peaks(in_map), canvas.peaks(over_all))
    )
    return replace(overlay, sides=(replace(overlay.sides[0], subtitle="Who moves in this map"), overlay.sides[1]))


def todays_labels(comparison: Comparison) -> Ints | None:
    """Each unit's district today as the slate numbers it, or −1. None unless it is numbered after today's map."""
    matches = _matches_of_today(comparison)
    return None if matches is None or comparison.today is None else np.append(matches, -1)[comparison.today.labels]


def _matches_of_today(comparison: Comparison) -> Ints | None:
    """For each of today's districts, the slate's district of the same number or site."""
    today, slate, settings = comparison.today, comparison.slate, comparison.settings
    if today is None or slate is None:
        return None
    if settings.sites:
        return sites_today(today, settings.sites)
    if today.k != slate.maps.k:
        return None
    # Maps that were saved before today's was named keep the numbers that they had.
    if settings.given_maps and not slate.maps.book.numbers_matter:
        successors = change_between(today.labels, slate.maps.labels[0], comparison.units.population).successors
        if not np.array_equal(successors, np.arange(today.k)):
            return None
    return np.arange(today.k)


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
