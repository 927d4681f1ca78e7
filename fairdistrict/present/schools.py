"""The Schools page's sentences, figures and rows."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.errors import counted, listing
from fairdistrict.geo.trips import Sites, Trips
from fairdistrict.methods.slate.numbering import sites_today
from fairdistrict.present import captions, overlays
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.colors import DISTRICTS, colors_near, district_colors
from fairdistrict.present.overlays import Overlay, Side
from fairdistrict.present.sites import fill_text, trip_text
from fairdistrict.study.schools import Baseline, SchoolSlate
from fairdistrict.study.site_tables import certain_share, least_mean_trip
from fairdistrict.wording import in_maps, percent

MADE_UP = (
    "This is an example. The blocks are Staten Island’s, but the students, their incomes, the schools, their "
    "seats and feeders, the projection, the rules and today’s zones are made up."
)
MOST_MOVES = 8


@dataclass(frozen=True)
class Card:
    label: str
    rows: list[tuple[str, str]]
    status: str
    meaning: str


def baseline_title(baseline: Baseline) -> str:
    return "Today" if baseline.is_today else "Nearest school"


def _students(count: float) -> str:
    return counted(round(count), "student")


def _length(length: float, trips: Trips) -> str:
    return "unknown" if not math.isfinite(length) else trip_text(length, trips.unit)


def _of_no_known_school(baseline: Baseline) -> float:
    """The students who have no zone today, or one that is named like no school."""
    plan = baseline.plan
    has_school = np.append(baseline.site_of_zone >= 0, False)[plan.labels]
    return float(plan.units.population[~has_school].sum())


def _crowding(baseline: Baseline) -> str:
    if not baseline.enrollment.any():
        return "Today’s zones name none of these schools."
    unknown = _of_no_known_school(baseline)
    left_out = f" That leaves out {_students(unknown)} whose school is not known." if unknown else ""
    return _known_crowding(baseline) + left_out


def _known_crowding(baseline: Baseline) -> str:
    when = "Today" if baseline.is_today else "With everyone at the nearest school"
    fills, enrollment = baseline.fills, baseline.enrollment
    if fills is None:
        return f"{when}, the schools have from {enrollment.min():,.0f} to {_students(enrollment.max())}."
    over = int((fills > 1).sum())
    if not over:
        return f"{when}, no school is over capacity."
    return (
        f"{when}, {counted(over, 'school is', 'schools are')} over capacity, and {fills.idxmax()} is "
        f"{fill_text(fills.max())} full."
    )


def before_the_search(baseline: Baseline, trips: Trips) -> str:
    """``trips`` are those to the schools that stay open."""
    capacity = trips.sites.capacity
    seats = "no capacities, so zones will be of equal size" if capacity is None else f"{sum(capacity):,.0f} seats"
    return (
        f"There are {_students(trips.units.population.sum())} for {counted(len(trips.sites), 'open school')} with "
        f"{seats}. {_crowding(baseline)} Make a slate: many sound maps, of which one is drawn in public."
    )


def headline(schools: SchoolSlate) -> str:
    maps, fills = len(schools.labels), schools.fills
    every = "In the only map" if maps == 1 else f"In each of these {maps:,} maps"
    if fills is None:
        fit = f"they have from {schools.enrollments.min():,.0f} to {schools.enrollments.max():,.0f}"
    else:
        fit = "every student has a seat" if fills.max() <= 1 else f"no school is over {fill_text(fills.max())} full"
    certain = certain_share(schools.comparison) or 0
    rest = "" if certain == 1 else "; a public draw decides for the rest"
    return (
        f"{_crowding(schools.baseline)} {every}, {fit}. For {percent(certain)} of the students the school is the same "
        f"in every map{rest}."
    )


def closings(names: list[str]) -> str:
    return f"Closed: {listing(names, 12)}."


def cards(schools: SchoolSlate) -> list[Card]:
    baseline, trips, title = schools.baseline, schools.trips, baseline_title(schools.baseline)
    measured = "in a straight line" if trips.is_straight else "as measured or given"
    means = [
        (title, _length(baseline.mean_trip, trips)),
        ("Slate", _length(schools.over_maps("mean_trip").mean(), trips)),
    ]
    status, bound = "exact", least_mean_trip(schools.comparison)
    if bound is not None:
        means.append(("Best that fits", f"≥ {trip_text(bound, trips.unit, is_bound=True)}"))
        status = "exact; the last is a bound"
    longest = schools.over_maps("longest_trip").max()
    found = [
        Card(
            f"Mean trip{', straight line' if trips.is_straight else ''}",
            means,
            status,
            f"A student’s mean trip to school, {measured}, on average over the maps. “Best that fits” is a linear "
            "program’s bound: no plan within these fills can be shorter, even with zones in pieces.",
        ),
        Card(
            "Longest trip",
            [(title, _length(baseline.longest_trip, trips)), ("Slate", _length(longest, trips))],
            "exact",
            "The longest trip of any student, in any map that is in the draw.",
        ),
        Card(
            "Students whose school is certain",
            [(title, "100%"), ("Slate", percent(certain_share(schools.comparison) or 0))],
            "exact",
            "Those with the same school in every map that is in the draw. Doubt for the others is the lottery’s cost.",
        ),
    ]
    if schools.fills is not None and baseline.fills is not None:
        before = "unknown" if _of_no_known_school(baseline) else fill_text(baseline.fills.max())
        fullest = [(title, before), ("Slate", fill_text(schools.fills.max()))]
        meaning = "Its students as a share of its seats; for the slate, in any map that is in the draw."
        found.insert(0, Card("Fullest school", fullest, "exact", meaning))
    if baseline.is_today:
        moved = schools.over_maps("moved")
        rows = [("On average", percent(moved.mean())), ("At most", percent(moved.max()))]
        meaning = "As a share of the students who have a zone today, over the maps."
        found.append(Card("Students who change school", rows, "exact", meaning))
    return found


def labeled_bands(schools: SchoolSlate) -> pd.DataFrame:
    """``trip_bands`` with a row for each band and series, in words. A series with unknown trips is left out."""
    bands = schools.trip_bands()
    labels = [
        f"{low:g}–{high:g}" if high < np.inf else f"{low:g}+" for low, high in zip(bands.low, bands.high, strict=True)
    ]
    series = {baseline_title(schools.baseline): bands.baseline, "Slate, on average": bands.slate}
    return pd.DataFrame({"band": labels, **series}).melt("band", var_name="series", value_name="share").dropna()


def moves_sentence(schools: SchoolSlate) -> str:
    moved = schools.over_maps("moved") * schools.baseline.plan.population.sum()
    if moved.max() == 0:
        return "Nobody changes school in any map."
    if np.ptp(moved.round()) == 0:
        return f"Every map moves {_students(moved.max())} to another school (exact)."
    return f"The maps move from {moved.min():,.0f} to {_students(moved.max())} to another school (exact)."


def moves_rows(schools: SchoolSlate) -> list[tuple[str, str, str]]:
    """The largest moves, and then all the others as one."""
    table = schools.moves_table()
    rows = [
        (f"{move.leaves} → {move.joins}", f"{move.mean:,.1f}", f"{move.fewest:,.0f}–{move.most:,.0f}")
        for move in table.head(MOST_MOVES).itertuples()
    ]
    others = table["mean"][MOST_MOVES:]
    return rows + [(counted(len(others), "other move"), f"{others.sum():,.1f}", "")] * bool(len(others))


def home_sentence(schools: SchoolSlate, row: int) -> str:
    units, today = schools.comparison.units, schools.baseline.plan
    likeliest = schools.home_chances(row).iloc[0]
    now = ""
    if schools.baseline.is_today and today.labels[row] >= 0:
        now = f" Today it is zoned for {(today.names or today.districts)[today.labels[row]]}."
    return (
        f"{units.ids[row]} ({_students(units.population[row])}) goes to {likeliest.school} "
        f"{in_maps(likeliest.chance, len(schools.labels))}.{now}"
    )


def home_rows(schools: SchoolSlate, row: int) -> list[tuple[str, str, str]]:
    return [
        (each.school, percent(each.chance), _length(each.trip, schools.trips))
        for each in schools.home_chances(row).itertuples()
    ]


def view_titles(schools: SchoolSlate) -> dict[str, str]:
    moves = {"moves": "Who moves"} if schools.baseline.is_today else {}
    return {"districts": "Zones", **moves, "doubt": "Whose school is uncertain", "risk": "Separated neighbors"}


def preview(baseline: Baseline, sites: Sites) -> Overlay:
    """Before there is a slate: the baseline alone, with the schools that stay open."""
    side = _baseline_side(baseline, district_colors(baseline.plan))
    return Overlay(baseline.plan.units, (side,), sites=tuple(zip(sites.names, sites.lon, sites.lat, strict=True)))


def view(schools: SchoolSlate, name: str, number: int, home: int) -> Overlay:
    """One of ``view_titles``, with map ``number`` on the right and a pin on the unit in row ``home``."""
    comparison, baseline = schools.comparison, schools.baseline
    plain = overlays.pinned(overlays.districts(comparison, number=number), np.array([home]))
    # A school has one color on both sides, though today's zones are numbered in their own way.
    by_site = overlays.slate_colors(comparison)
    by_zone = np.append(by_site, len(DISTRICTS) - 1)[sites_today(baseline.plan, schools.trips.sites)]
    left, shown = _baseline_side(baseline, colors_near(by_zone, baseline.plan)), plain.sides[1]
    if name == "districts":
        return replace(plain, sides=(left, shown))
    if name == "moves":
        return overlays.pinned(overlays.who_moves(comparison, number=number), np.array([home]))
    canvas = canvas_of(comparison.units)

    def shaded(side: Side, chances: Floats) -> Side:
        return replace(side, subtitle="Certain, or impossible", chances=canvas.peaks(chances.astype(float)))

    if name == "doubt":
        legend, chances, left = "Chance of a school other than the likeliest", schools.doubt, shown
    else:
        legend, chances = "Chance of being separated from a neighbor", comparison.risk()
        left = shaded(left, comparison.risk(baseline.plan))
    title, subtitle = captions.of_chances(comparison, number)
    right = replace(shaded(shown, chances), title=title, subtitle=subtitle, draws=len(schools.labels), status="counted")
    return replace(plain, sides=(left, right), legend=legend)


def _baseline_side(baseline: Baseline, colors: Ints) -> Side:
    plan = baseline.plan
    named = replace(plan, names=[str(name) for name in plan.names or plan.districts])
    subtitle = "The zones as they are" if baseline.is_today else "Everyone at the nearest, whatever its seats"
    return Side(baseline_title(baseline), subtitle, named, colors)
