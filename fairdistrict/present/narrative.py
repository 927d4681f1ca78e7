"""A comparison in plain words, the same in the dashboard, the command and the report."""

from dataclasses import dataclass

import numpy as np

from fairdistrict.errors import counted, listing
from fairdistrict.geo.communities import MOST_BALLS
from fairdistrict.methods.odds import mean_error
from fairdistrict.methods.settings import BALANCED, Settings
from fairdistrict.study.audit import RARELY, Standing
from fairdistrict.study.comparison import Comparison
from fairdistrict.wording import chance, distance, estimated, percent, psi_text, spread

ONE_DRAW = "The odds describe one draw from a seed that nobody chose. Drawing until a map pleases voids the guarantee."
NO_PROOF = (
    "This is a comparison with {} that know nothing of law, race or parties. "
    "It is no proof of intent or of unlawfulness."
)
WAITING = "estimating…"


@dataclass(frozen=True)
class Figure:
    label: str
    fixed: str
    fair: str
    status: str
    """Whether the lottery's figure is exact or estimated, and whether it is of this draw."""
    meaning: str


def describe(settings: Settings) -> str:
    scale = f"δ = {settings.delta_km:g} km" if settings.psi is None else f"ψ = {psi_text(settings.psi)}"
    solver = "" if settings.method == BALANCED or settings.sites else f", solver {settings.solver}"
    count = counted(settings.k, "fixed site") if settings.sites else f"k = {settings.k}"
    return f"{count}, {scale}, method {settings.method}{solver}, seed “{settings.seed}”"


def odds_status(comparison: Comparison) -> str:
    return "exact" if comparison.odds.exact else f"estimated from {counted(comparison.odds.draws, 'draw')}"


def status_of_many(comparison: Comparison) -> str:
    return "exact" if comparison.odds.exact else estimated(comparison.odds.draws)


def _worst_chance(comparison: Comparison) -> str:
    worst = comparison.worst_close_pair()
    return chance(worst, float(comparison.odds.error(np.array(worst))))


def sentence(comparison: Comparison, with_odds: bool = True) -> str:
    """The headline. Without odds it needs no sampling, so it can be shown while estimates come in."""
    neighbors, fixed, fair = comparison.units.neighbors, comparison.fixed, comparison.fair
    parted = int(neighbors.parted(fixed.place_labels)[neighbors.close].sum())
    close = f"close neighbors (at most {distance(neighbors.close_km)} apart)"
    opening = f"The {comparison.fixed_name} map separates " + (
        f"{counted(parted, 'pair')} of {close} for certain." if parted else f"no {close}."
    )
    if not with_odds:
        return f"{opening} Their chances under the lottery are being estimated."
    worst = _worst_chance(comparison) if comparison.odds.exact else f"an estimated {_worst_chance(comparison)}"
    odds = f"Under the lottery, the worst chance for any such pair is {worst}"
    return (
        f"{opening} {odds}, and this draw’s largest radius is {distance(fair.radius)} against {distance(fixed.radius)}."
    )


def figures(comparison: Comparison, with_odds: bool = True) -> list[Figure]:
    fixed, fair, odds, communities = comparison.fixed, comparison.fair, comparison.odds, comparison.communities
    plural, measured = communities.grouping.plural, int((~communities.too_small).sum())
    split = {name: int((pieces > 1).sum()) for name, pieces in comparison.pieces.items()}
    worst = expected = WAITING
    if with_odds:
        worst = _worst_chance(comparison)
        expected = f"{comparison.expected_splits:.1f}"
        if not odds.exact:
            expected += f" ± {mean_error((odds.pieces(communities) > 1).sum(axis=1)):.1f}"
    status, this_draw = odds_status(comparison) if with_odds else "estimated", "this draw, exact"
    return [
        Figure(
            "Worst chance that close neighbors are separated",
            percent(comparison.worst_close_pair(fixed)),
            worst,
            status,
            f"Close neighbors share a border and are at most {distance(comparison.units.neighbors.close_km)} apart, "
            "the median for this data.",
        ),
        Figure(
            f"{plural.capitalize()} split",
            f"{split[comparison.fixed_name]:,}",
            f"{split['fair']:,}",
            this_draw,
            f"Of the {measured:,} {plural} with two or more inhabited units, those whose people are in several "
            "districts.",
        ),
        Figure(
            f"{plural.capitalize()} split, expected",
            f"{split[comparison.fixed_name]:,}",
            expected,
            status,
            "The average over all the maps that the lottery could draw.",
        ),
        Figure(
            "Largest radius",
            distance(fixed.radius),
            distance(fair.radius),
            this_draw,
            "The farthest that anyone lives from their district’s center. Smaller is more compact.",
        ),
        Figure(
            "Districts drawn",
            f"{fixed.drawn:,}",
            f"{fair.drawn:,}",
            this_draw,
            "Districts with anyone in them. The lottery can leave some empty.",
        ),
        Figure(
            "Population spread",
            spread(fixed.spread),
            spread(fair.spread),
            this_draw,
            "The largest district’s population minus the smallest’s, as a share of an equal one’s.",
        ),
    ]


def audit_sentence(comparison: Comparison, standing: Standing) -> str:
    plural, draws = comparison.communities.grouping.plural, standing.draws
    rare = int(((comparison.pieces["audited"] > 1) & (comparison.community_chances < RARELY)).sum())
    return (
        f"This plan splits {standing.splits:,} {plural}; {counted(len(draws), 'draw')} of the lottery split from "
        f"{draws.splits.min():,} to {draws.splits.max():,}, and {standing.as_many_splits:,} of them split as many or "
        f"more. Of those that the plan splits, {rare:,} have {'an exact' if comparison.odds.exact else 'an estimated'} "
        f"chance of a split below {RARELY:.0%} under the lottery."
    )


def caveats(comparison: Comparison) -> list[str]:
    """What is unusual about this result."""
    settings, units, given = comparison.settings, comparison.units, comparison.given
    notes = [*(settings.sites.warnings if settings.sites else ()), *(given.warnings if given else ())]
    if comparison.odds.delta_km == 0:
        notes.append("Every place is its own center, so the fair plan is the classic one. Choose a smaller k.")
    elif comparison.base.k < settings.k:
        notes.append(f"The {settings.solver} solver used only {comparison.base.k} of the {settings.k} centers.")
    for name, plan in comparison.plans.items():
        subject = {"classic": "the classic plan", "fair": "this draw", "audited": "the audited plan"}[name]
        names = np.array(plan.names or plan.districts)
        if len(empty := names[plan.population == 0]):
            notes.append(
                f"No one is nearest to these sites, which stay in the draw: {listing(empty)}."
                if settings.sites and name == "classic"
                else f"In {subject}, {counted(len(empty), 'district')} came out empty: {listing(empty)}."
            )
        if len(scattered := names[plan.parts > 1]) and name == "audited" and units.polygons is None:
            notes.append(
                f"Judged by the units’ points, the audited plan has {counted(len(scattered), 'district')} in parts: "
                f"{listing(scattered)}. Their real boundaries may well join up, through land where nobody lives."
            )
        elif len(scattered):
            notes.append(
                f"In {subject}, {counted(len(scattered), 'district')} came out in parts: {listing(scattered)}."
            )
    if settings.method == BALANCED:
        places, ideal = units.places, units.population.sum() / settings.k
        if len(heavy := np.flatnonzero(places.population > ideal * (1 + 1e-9))):
            heavy = heavy[np.argsort(-places.population[heavy])]
            named = listing(f"{units.ids[places.unit[place]]} ({places.population[place]:,.0f})" for place in heavy)
            notes.append(
                f"Equal populations are impossible: a district should hold {ideal:,.0f} people, and these units alone "
                f"hold more: {named}. These are the best plans found."
            )
        elif (worst := max(comparison.classic.spread, comparison.fair.spread)) > 0.01:
            notes.append(
                f"The best plans found have a population spread of up to {spread(worst)}. Units are never divided, "
                f"and the largest, {units.ids[places.unit[places.population.argmax()]]}, holds "
                f"{percent(places.population.max() / ideal)} of a district. Smaller units would do better."
            )
    if small := int(comparison.communities.too_small.sum()) if units.grouping else 0:
        grouping = comparison.communities.grouping
        notes.append(
            "Too small for this data, with fewer than two inhabited units: "
            f"{counted(small, grouping.noun, grouping.plural)}."
        )
    return notes


def fine_print(comparison: Comparison) -> list[str]:
    """What holds for every result of this kind, and a reader must know before quoting it."""
    settings, units = comparison.settings, comparison.units
    maps = "compact, equal-population maps" if settings.method == BALANCED else "compact maps of unequal population"
    notes = [NO_PROOF.format(maps)] if comparison.given else []
    if settings.method == BALANCED:
        notes.append(
            "With equal populations nothing is guaranteed: every chance is an estimate, given ± one standard error. "
            "Drawing until a map pleases voids even those."
        )
    else:
        notes += ["The classic and fair districts do not have equal populations; the balanced method’s do.", ONE_DRAW]
        if settings.solver != "best" and not settings.sites:
            notes.append(
                f"The radii are not measured alike: the classic one from the {settings.solver} solver’s centers, "
                "the fair one from each district’s best member."
            )
    if units.grouping is None:
        which = "each place" if len(units.places) <= MOST_BALLS else f"{MOST_BALLS:,} places, taken evenly by id"
        notes.append(
            f"This data names no communities, so they are the paper’s: balls of a quarter of the classic radius "
            f"({distance(comparison.classic.radius / 4)}) round {which}."
        )
    if units.polygons is None:
        notes.append("The units are points, so shapes and shape scores rest on Voronoi cells, not on real boundaries.")
    return notes
