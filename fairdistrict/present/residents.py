"""The report's own words, for someone who has never heard of the lottery and wants to know about their home."""

import shapely

from fairdistrict.errors import counted
from fairdistrict.geo.shapes import unwrapped
from fairdistrict.geo.units import Units
from fairdistrict.present.audit import left_out
from fairdistrict.present.canvas import canvas_of
from fairdistrict.read.sources import bundled
from fairdistrict.study.comparison import Comparison

EXPLANATIONS = {
    "risk": "Where a border may come between next-door neighbors, and how likely that is.",
    "fractured": "How likely each is to be split between districts.",
    "here": "How likely each place is to be in another district than the pin. Tap anywhere to move the pin.",
}


def title(comparison: Comparison) -> str:
    """What heads a report. A file's name would mean nothing to a resident, so the place is named where it is known."""
    source, kind = comparison.units.source, "Zones" if comparison.settings.sites else "Districts"
    area = "New York City" if source.name == "nyc" else _state_covered(comparison.units)
    return f"{kind} for {area}" if area and not source.options.get("within") else f"Proposed {kind.lower()}"


def _state_covered(units: Units) -> str | None:
    """The state that the units span from end to end, if there is one."""
    span = shapely.box(*canvas_of(units).box)
    for state in bundled.states().itertuples():
        own = shapely.envelope(unwrapped(state.geometry, span.centroid.x))
        if (own & span).area > 0.7 * (own | span).area:
            return str(state.name)
    return None


def heading(comparison: Comparison) -> str:
    if comparison.given:
        return "How does this plan treat your place?"
    if comparison.settings.sites:
        return "Where will your home be assigned?" if comparison.is_example else "Where is your home assigned?"
    return "Which district will you be in?" if comparison.is_example else "Which district are you in?"


def opening(comparison: Comparison) -> str:
    """What the lottery is, in a sentence or two that follow the stage's name."""
    slate, given = comparison.slate, comparison.given
    sentences = [f"This page audits the plan “{given.name}” against a lottery.", *left_out(comparison)] if given else []
    if slate is None and comparison.is_example:
        sentences.append("A lottery would decide where the borders run. Its map below is only an example.")
    elif slate is None:
        sentences.append("A lottery decided where the borders run.")
    elif len(slate.remaining) == 1:
        sentences.append("Only one map is in the draw, so there is no lottery.")
    elif comparison.is_example:
        sentences.append(f"The lottery draws one of {len(slate.remaining):,} maps, each as likely as any other.")
    else:
        sentences.append(f"The lottery was among {len(slate.remaining):,} maps.")
    if slate and slate.struck:
        struck = counted(len(slate.struck), "other was", "others were")
        sentences.append(f"{struck} struck from the list.")
    return " ".join(sentences)


def credit_lines(comparison: Comparison) -> list[str]:
    """Whose data the page rests on."""
    source, trips = comparison.units.source, comparison.settings.trips
    lines = [f"Data: {source.credit}."] if source.credit else []
    if trips and trips.credit:
        lines.append(f"{trips.credit}.")
    return lines
