"""The Slate page's sentences and figures, which call each plan by its own name."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairdistrict.errors import counted
from fairdistrict.geo.units import Units
from fairdistrict.methods.slate.rules.no_worse import NoWorse
from fairdistrict.methods.slate.rules.rule import DECIMALS
from fairdistrict.present import audit, narrative
from fairdistrict.present.caveats import caveats, fine_print, plan_notes
from fairdistrict.present.narrative import Figure
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.read.sources.bundled import NEW_YORK_PLANS
from fairdistrict.study.closeup import Company
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.rules import Measured, measured
from fairdistrict.study.slate import forced, slate_of
from fairdistrict.wording import in_maps, percent, spread

WHAT_IT_IS = "A slate is a published list of maps, each with connected districts of nearly equal population."
NO_LEGAL_CHECK = "The search sees neither race nor party, so no map is checked against the Voting Rights Act."
IN_A_SENTENCE = {"council_2023": "the 2023 council map", "council_2013": "the 2013 council map"}
COMPANIONS = 6


def plan_title(given: GivenPlan) -> str:
    """For menus and captions."""
    return NEW_YORK_PLANS.get(given.name, given.name)


def protection_titles(units: Units, has_layers: bool = False) -> dict[str, str]:
    if units.grouping is None and not has_layers:
        return {"neighbors": "Close neighbors"}
    plural = units.grouping.plural if units.grouping and not has_layers else "communities"
    return {
        "communities": f"Whole {plural}",
        "both": f"{plural.capitalize()} and neighbors",
        "neighbors": "Close neighbors",
    }


def _called(given: GivenPlan) -> str:
    return IN_A_SENTENCE.get(given.name, f"the plan “{plan_title(given)}”")


def headline(comparison: Comparison) -> str:
    """What the fixed map does for certain, and what the slate does on average."""
    grouping, own, drawn = comparison.communities.grouping, comparison.scores, comparison.draw_scores
    splits = counted(int(own.communities_split[comparison.fixed_name]), grouping.noun, grouping.plural)
    mean = drawn.communities_split.mean()
    these = f"These {len(drawn):,} maps split {mean:,.1f} on average"
    if len(drawn) == 1:
        these = f"The one map that is left splits {mean:,.0f}"
    if comparison.given is None:
        return (
            f"Without a lottery, map {slate_of(comparison).classic} would be chosen. It splits {splits}, for certain. "
            f"{these}. Under a lottery, one is drawn in public, so nobody picks who loses."
        )
    called = _called(comparison.given)
    if beaten := _beaten(comparison):
        return f"{beaten} One is drawn in public, so nobody picks who loses."
    is_more_equal = len(drawn) > 1 and drawn.population_spread.max() < own.population_spread["audited"]
    equal = ", and have more equal populations" if is_more_equal else ""
    return (
        f"{called[0].upper()}{called[1:]} splits {splits}, for certain. {these}{equal}. "
        "One of them is drawn in public, so nobody picks who loses."
    )


def _no_worse(comparison: Comparison) -> list[Measured]:
    """The measures by which a rule holds the maps to the plan beside them. None, unless every map keeps them all."""
    limits = [
        each for each in measured(comparison) if isinstance(each.rule, NoWorse) and "plan" not in each.rule.values
    ]
    is_today = comparison.given is not None and comparison.given is comparison.settings.in_force
    return limits if is_today and all("today" in each.others and _lead(each) >= 0 for each in limits) else []


def _lead(each: Measured) -> float:
    """By how much the slate's worst map is better than today's."""
    return round((each.worst - each.others["today"]) * (1 if each.limit.is_floor else -1), DECIMALS)


def _beaten(comparison: Comparison) -> str:
    limits, count = _no_worse(comparison), len(slate_of(comparison).remaining)
    if not limits or comparison.given is None:
        return ""
    every = f"Every one of these {count:,} maps" if count > 1 else "The one map that is left"
    wins = sum(_lead(each) > 0 for each in limits)
    called = _called(comparison.given)
    if wins == len(limits):
        return f"{every} beats {called} on all {wins} measures."
    if wins == 0:
        return f"{every} is at least as good as {called} on all {len(limits)} measures."
    others = "the other" if len(limits) - wins == 1 else f"the other {len(limits) - wins}"
    return f"{every} beats {called} on {wins} of {len(limits)} measures, and is at least as good on {others}."


def measure_by_measure(comparison: Comparison) -> list[Figure]:
    """The figures behind a headline which says that every map beats today's."""
    return [
        Figure(
            each.limit.title[0].upper() + each.limit.title[1:],
            each.limit.shown(each.others["today"]),
            each.limit.shown(each.worst),
            "exact",
            "Higher is better." if each.limit.is_floor else "Lower is better.",
        )
        for each in _no_worse(comparison)
    ]


def _span(values: "pd.Series[float]") -> str:
    return f"{values.min():,.0f}" if values.min() == values.max() else f"{values.min():,.0f} to {values.max():,.0f}"


def _of_the_electorate(comparison: Comparison) -> list[Figure]:
    votes = comparison.electorate.votes
    titles = {"seats": f"Seats for {votes.first_column}"} if votes else {}
    titles |= {group.majority_name: f"{group.part_column} majorities" for group in comparison.electorate.groups}
    own, drawn = comparison.scores.loc[comparison.fixed_name], comparison.draw_scores
    meaning = "The districts in which it is ahead: the fewest and the most in any map that is in the draw."
    return [
        Figure(title, f"{own[name]:,.0f}", _span(drawn[name]), comparison.odds.status, meaning)
        for name, title in titles.items()
    ]


def figures(comparison: Comparison) -> list[Figure]:
    """Those of the slate as a whole, whichever map is on show."""
    pair, splits, community, compactness = narrative.figures(comparison)[:4]
    slate, status = slate_of(comparison), comparison.odds.status
    gap = np.ptp(slate.maps.population[slate.rows], axis=1).max()
    equality = Figure(
        "Population spread, at most",
        spread(comparison.fixed.spread),
        "1 person" if 0 < gap <= 1 else spread(comparison.draw_scores.population_spread.max()),
        status,
        "The largest district’s population minus the smallest’s, as a share of an equal one’s.",
    )
    return [*_of_the_electorate(comparison), splits, community, pair, equality, compactness]


def in_own_words(comparison: Comparison, notes: list[str]) -> list[str]:
    """Notes that speak of "the audited plan" and "the current plan", with those plans' names instead."""
    for role, given in {"audited": comparison.given, "current": comparison.settings.current}.items():
        if given:
            notes = [note.replace(f"the {role} plan", _called(given)) for note in notes]
    return list(dict.fromkeys(notes))


def legal_warnings(comparison: Comparison) -> list[str]:
    return in_own_words(comparison, audit.voting_rights_warnings(comparison))


def own_caveats(comparison: Comparison) -> list[str]:
    """What is unusual about the slate itself, which whoever commits to it must know."""
    plain = replace(comparison, given=None)
    legal = legal_warnings(plain)
    return [note for note in in_own_words(plain, caveats(plain)) if note not in legal]


def small_print(comparison: Comparison) -> list[str]:
    """All the notes that the page has not given above."""
    given_above = [*legal_warnings(comparison), *own_caveats(comparison), *plan_notes(comparison)]
    notes = in_own_words(comparison, [*caveats(comparison), *fine_print(comparison)])
    return [note for note in [*notes, *comparison.units.source.warnings] if note not in given_above]


def community_sentence(comparison: Comparison, community: int | None) -> str:
    communities = comparison.communities
    if community is None:
        return f"This place is in none of the {communities.grouping.plural}."
    name = communities.names[community]
    if communities.too_small[community]:
        return f"{name} has fewer than two inhabited units: too few for this data to tell whether it is split."
    whole = in_maps(1 - comparison.community_chances[community], comparison.odds.draws)
    reason = " It has more people than one district may hold." if forced(comparison)[community] else ""
    if comparison.given is None:
        return f"{name} is whole {whole}.{reason}"
    pieces, called = comparison.pieces["audited"][community], _called(comparison.given)
    fate = f"cuts it into {pieces} pieces" if pieces > 1 else "keeps it whole"
    return f"{name} is whole {whole}.{reason} {called[0].upper()}{called[1:]} {fate}."


def company_sentence(company: Company) -> str:
    units = company.comparison.units
    always, often = (units.population[company.together >= least].sum() for least in (1, 0.5))
    return (
        f"{always:,.0f} people share a district with the home in unit {units.ids[company.row]} in every map, and "
        f"{often:,.0f} do in at least half of the maps. That counts the unit’s own people."
    )


def company_rows(company: Company) -> list[tuple[str, str]]:
    likeliest = company.by_community().nlargest(COMPANIONS)
    return [(str(name), percent(chance)) for name, chance in likeliest.items() if chance > 0]
