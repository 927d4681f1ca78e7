"""What the Schools page's twin map shows."""

from dataclasses import replace

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.geo.trips import Sites
from fairdistrict.methods.slate.numbering import sites_today
from fairdistrict.present import captions, overlays
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.colors import DISTRICTS, colors_near, district_colors
from fairdistrict.present.overlays import Overlay, Side
from fairdistrict.present.schools import baseline_title
from fairdistrict.study.schools import Baseline, SchoolSlate
from fairdistrict.study.slate import chance_moved, slate_of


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
    canvas = canvas_of(comparison.units)

    def shaded(side: Side, chances: Floats) -> Side:
        return replace(side, subtitle="Certain, or impossible", chances=canvas.peaks(chances.astype(float)))

    if name == "moves":
        legend, chances = "Chance of changing school", chance_moved(comparison)
        left = replace(shaded(shown, slate_of(comparison).maps.moves[number - 1]), subtitle="Who moves in this map")
    elif name == "doubt":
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
