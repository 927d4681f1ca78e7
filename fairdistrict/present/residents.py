"""The words of the report and the packet, for someone who has never heard of the lottery and wants to know about home.

Whatever only a technician would want is kept for the fine print.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import shapely

from fairdistrict.errors import counted
from fairdistrict.geo.shapes import unwrapped
from fairdistrict.geo.units import Units
from fairdistrict.present import audit, captions, narrative, overlays, sites, slate, slate_page, story
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.caveats import fine_print, plan_notes
from fairdistrict.present.narrative import Figure
from fairdistrict.present.rules import OTHERS, Told, additions, cuts_sentences, rules_told, strike_reasons, verdict
from fairdistrict.read.sources import bundled
from fairdistrict.study.comparison import Comparison

EXPLANATIONS = {
    "risk": "Where a border may come between next-door neighbors, and how likely that is.",
    "fractured": "How likely each is to be split between districts.",
    "here": "How likely each place is to be in another district than the pin. Tap anywhere to move the pin.",
    "moves": "Who would be in another district than today.",
}
NOT_LAW = "FairDistrict checks these and no others, and does not say that a map is lawful."
WHAT_A_CUT_IS = "Each piece beyond the first is one cut, so an area that lies in three districts has two."
JUDGED_BY_POINTS = (
    "This data has points, not boundaries. A real district that seems to be in parts here may well join up, through "
    "land where nobody lives."
)
NO_SEED_SOURCE = "The commitment names no source for the seed. Ask the organizers how the draw is made."


@dataclass(frozen=True)
class Section:
    """Paragraphs, and then perhaps a table, for a page or for paper."""

    title: str
    paragraphs: Sequence[str] = ()
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    """A row of a single cell is a heading over the rows that follow."""


@dataclass(frozen=True, kw_only=True)
class Words:
    """All that a report or a packet says in sentences. Where homes are private, most of it is left out."""

    title: str
    byline: list[str]
    heading: str
    opening: str
    blurring: str = ""
    """Why the maps are rough, and whom to ask."""
    must_know: Sequence[str] = ()
    verdict: str = ""
    rules: Sequence[Section] = ()
    figures: Sequence[Figure] = ()
    findings: Sequence[str] = ()
    changes: Sequence[Section] = ()
    """The maps that were struck or added."""
    strike_effects: Sequence[tuple[str, str, str]] = ()
    how_drawn: list[str]
    notes: list[str]
    credits: list[str]


def words(comparison: Comparison, summary: Mapping[str, Any]) -> Words:
    return replace(
        plainest_words(comparison, summary, comparison.units),
        must_know=must_know(comparison),
        rules=rules(comparison, comparison.shown),
        figures=figures(comparison),
        findings=findings(comparison),
        strike_effects=slate.strikes_table(comparison) if comparison.slate and comparison.slate.struck else [],
        notes=small_print(comparison, summary),
    )


def plainest_words(comparison: Comparison, summary: Mapping[str, Any], shown: Units) -> Words:
    """Those that hold no figure but counts of maps, and so can give no home away."""
    made_with = (
        f"Made with FairDistrict {summary['version']}: {narrative.describe(comparison.settings, comparison.shown)}."
    )
    return Words(
        title=title(comparison, shown),
        byline=byline(comparison),
        heading=heading(comparison),
        opening=opening(comparison),
        verdict=verdict(comparison) if comparison.slate else "",
        changes=changes(comparison),
        how_drawn=how_drawn(comparison),
        notes=[],
        credits=[*credit_lines(comparison), made_with],
    )


def title(comparison: Comparison, shown: Units | None = None) -> str:
    """The organizer's, or else one that names the place. A file's name would mean nothing to a resident."""
    if comparison.settings.title:
        return comparison.settings.title
    source, kind = comparison.units.source, "Zones" if comparison.settings.sites else "Districts"
    area = "New York City" if source.name == "nyc" else _state_covered(shown or comparison.units)
    return f"{kind} for {area}" if area and not source.options.get("within") else f"Proposed {kind.lower()}"


def _state_covered(units: Units) -> str | None:
    """The state that the units span from end to end, if there is one."""
    span = shapely.box(*canvas_of(units).box)
    for state in bundled.states().itertuples():
        own = shapely.envelope(unwrapped(state.geometry, span.centroid.x))
        if (own & span).area > 0.5 * (own | span).area and (state.geometry & span).area > 0.95 * state.geometry.area:
            return str(state.name)
    return None


def byline(comparison: Comparison) -> list[str]:
    """Who holds the lottery, and how to reach them."""
    named = {"Organized by": comparison.settings.organizer, "Contact:": comparison.settings.contact}
    return [f"{role} {name}" for role, name in named.items() if name]


def heading(comparison: Comparison) -> str:
    if comparison.shown is not None:
        return f"Where would map {comparison.shown} put you?"
    if comparison.given:
        return "How does this plan treat your place?"
    if comparison.settings.sites:
        return "Where will your home be assigned?" if comparison.is_example else "Where is your home assigned?"
    return "Which district will you be in?" if comparison.is_example else "Which district are you in?"


def opening(comparison: Comparison) -> str:
    """What the lottery is, in a sentence or two that follow the stage's name."""
    listed = comparison.slate
    if listed and comparison.shown is not None:
        fate = " It was struck, and cannot be drawn." if comparison.shown in listed.struck else ""
        return (
            f"It is one of the slate’s {counted(len(listed.maps), 'map')}.{fate} This is no commitment and no result."
        )
    sentences = (
        ["This page holds a plan that people drew against a lottery.", *audit.left_out(comparison)]
        if comparison.given
        else []
    )
    if listed is None and comparison.is_example:
        sentences.append("A lottery would decide where the borders run. Its map below is only an example.")
    elif listed is None:
        sentences.append("A lottery decided where the borders run.")
    elif len(listed.remaining) == 1:
        sentences.append("Only one map is in the draw, so there is no lottery.")
    elif comparison.is_example:
        sentences.append(f"The lottery draws one of {len(listed.remaining):,} maps, each as likely as any other.")
    else:
        sentences.append(f"The lottery was among {len(listed.remaining):,} maps.")
    if listed and listed.different < len(listed.remaining):
        sentences.append(f"Some are copies, which leaves {counted(listed.different, 'different map')}.")
    if listed and listed.struck:
        struck = counted(len(listed.struck), "other was", "others were")
        sentences.append(f"{struck} struck from the list.")
    return " ".join(sentences)


def map_called(comparison: Comparison) -> str:
    return captions.of_fair(comparison)[0]


def standing(comparison: Comparison) -> str:
    """Whether the fair map was drawn, for a page that shows no other."""
    called, role = captions.of_fair(comparison)
    return f"{called}. {opening(comparison)}" if comparison.shown else f"{called}. {role}. {opening(comparison)}"


def must_know(comparison: Comparison) -> list[str]:
    """The few things that nobody should miss, though they read no further."""
    units = comparison.units
    counts_units = (
        "population" not in units.source.columns and units.polygons is not None and units.population.max() == 1
    )
    return [
        *(slate.seats(comparison) if comparison.slate else []),
        *as_today(comparison, audit.voting_rights_warnings(comparison)),
        *(["The data has no populations, so every figure about people is really a count of areas."] * counts_units),
    ]


def as_today(comparison: Comparison, sentences: list[str]) -> list[str]:
    """Where the current plan is today's, residents know it by that name alone."""
    if comparison.settings.today:
        return sentences
    return [re.sub(r"([Tt])he current (plan|map)", r"\1oday’s map", sentence) for sentence in sentences]


def beside_title(comparison: Comparison) -> str:
    return {"classic": "Without a lottery", "audited": "The audited plan"}.get(overlays.beside(comparison), "Today")


def figures(comparison: Comparison) -> list[Figure]:
    """The plan that stands beside the lottery, and the lottery as a whole."""
    if comparison.slate is None:
        return narrative.figures(comparison)
    return slate_page.figures(replace(comparison, given=comparison.given or comparison.settings.in_force))


def findings(comparison: Comparison) -> list[str]:
    """What the lottery gains and costs, without the ids, the classic map and the scores that the fine print has."""
    at_sites = [tell(comparison) for tell in (sites.fill_sentence, sites.certainty_sentence) if comparison.base.trips]
    if comparison.slate is None:
        return [*audit.audit_sentences(comparison), narrative.sentence(comparison), *filter(None, at_sites)]
    told = [
        *audit.audit_sentences(comparison),
        *filter(None, at_sites),
        *slate.moves(comparison),
        *(slate.risks(comparison)[:1] if comparison.units.grouping else []),
        *slate.risks(comparison)[2:],  # The worst chance of all may be the rules' doing, and not the lottery's.
        slate.variety(comparison),
    ]
    return as_today(comparison, told)


def rules(comparison: Comparison, number: int | None) -> list[Section]:
    """Each rule with its limits and today's values, and the slate's worst or those of the map of this number."""
    if comparison.slate is None:
        return []
    told = rules_told(comparison, number)
    others = [name for name in OTHERS if any(name in line.others for rule in told for line in rule.lines)]
    rows = []
    for rule in told:
        rows.append([rule_called(comparison, rule)])
        for line in rule.lines:
            values = [(line.worst, line.holds), *(line.others[name] for name in others)]
            rows.append(
                [line.measure, line.limit, *(f"{value}{'' if holds else ' (breaks it)'}" for value, holds in values)]
            )
    whose = "The worst map" if number is None else f"Map {number}"
    headings = ["Measure", "Limit", whose, *({"today": "Today", "audited": "Audited"}[name] for name in others)]
    cuts = cuts_sentences(comparison)
    remarks = [*_in_defense_of_others(comparison, told), *cuts, *([WHAT_A_CUT_IS] if cuts else [])]
    return [Section("The rules", [f"{verdict(comparison)} {NOT_LAW}"], headings, rows), Section("", remarks)]


def _in_defense_of_others(comparison: Comparison, told: list[Told]) -> list[str]:
    """A real map may seem to break a rule only because of how this data measures it. That is said beside the table."""
    lines = [line for rule in told if rule.place == "connected" for line in rule.lines]
    seems_in_parts = any(not holds for line in lines for _, holds in line.others.values())
    return [
        *plan_notes(comparison),
        *([JUDGED_BY_POINTS] if seems_in_parts and comparison.units.polygons is None else []),
    ]


def rule_called(comparison: Comparison, rule: Told) -> str:
    today, sentence = comparison.settings.in_force, rule.sentence
    if today:  # Residents do not know the name of its file or its column.
        sentence = sentence.replace(f" as {today.name} ", " as today’s map ")
    return f"{rule.name}: {sentence}" if rule.name else sentence


def changes(comparison: Comparison) -> list[Section]:
    """Whoever strikes or adds maps has power, so a slate always says who did."""
    if comparison.slate is None:
        return []
    added = additions(comparison)
    told = [slate.strikes(comparison)[0], *strike_reasons(comparison), *added]
    return [Section("Maps that were struck or added" if added else "Maps that were struck", told)]


def how_drawn(comparison: Comparison) -> list[str]:
    lacks_source = comparison.settings.seed_source is None and comparison.shown is None
    return [*story.stage_sentences(comparison), *([NO_SEED_SOURCE] if lacks_source else [])]


def small_print(comparison: Comparison, summary: Mapping[str, Any]) -> list[str]:
    """Every finding and every note that was not given above."""
    above = {*findings(comparison), *must_know(comparison), *audit.voting_rights_warnings(comparison)}
    above |= set(credit_lines(comparison))
    if comparison.slate:
        above |= set(plan_notes(comparison))
        above |= {
            *slate.moves(comparison),
            *slate.strikes(comparison),
            *additions(comparison),
            *cuts_sentences(comparison),
        }
    notes = [*story.findings(comparison), *summary["warnings"], *fine_print(comparison)]
    return [note for note in dict.fromkeys(notes) if note not in above]


def credit_lines(comparison: Comparison) -> list[str]:
    """Whose data the page rests on."""
    source, trips = comparison.units.source, comparison.settings.trips
    lines = [f"Data: {source.credit}."] if source.credit else []
    if trips and trips.credit:
        lines.append(f"{trips.credit}.")
    return lines
