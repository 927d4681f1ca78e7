"""A comparison in plain words, the same in the dashboard, the command and the report."""

from dataclasses import dataclass

import numpy as np

from fairdistrict.errors import counted
from fairdistrict.methods.settings import Settings
from fairdistrict.study.closeup import Closeup, gains_and_losses
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import forced, outlook
from fairdistrict.wording import chance, distance, estimate, estimated, guarantee, mean, percent, spread

WAITING = "estimating…"
NO_NEIGHBORS = "No two inhabited units border each other, so nothing can be said of who is separated from a neighbor."


@dataclass(frozen=True)
class Figure:
    label: str
    fixed: str
    fair: str
    status: str
    """Whether the lottery's figure is exact or estimated, and whether it is of this draw."""
    meaning: str


def describe(settings: Settings, shown: int | None = None) -> str:
    """``shown`` is the number of a map that is shown by itself."""
    count = counted(settings.k, "fixed site") if settings.sites else f"k = {settings.k}"
    if shown is not None:
        draw = f"map {shown}, not drawn"
    elif settings.is_commitment:
        draw = "no seed yet: the fair map is an example"
    else:
        draw = f"seed “{settings.seed}”" if settings.pick is None else f"ball {settings.pick}"
    parts = [count, f"method {settings.method}", settings.algorithm.describe(settings), draw]
    return ", ".join(filter(None, parts))


def fair_called(comparison: Comparison) -> str:
    """The fair plan in a sentence."""
    if comparison.shown is not None:
        return f"map {comparison.shown}"
    return "this example" if comparison.is_example else "this draw"


def odds_status(comparison: Comparison) -> str:
    return comparison.odds.status


def status_of_many(comparison: Comparison) -> str:
    return comparison.odds.status if comparison.odds.exact else estimated(comparison.odds.draws)


def chance_of(comparison: Comparison, probability: float) -> str:
    """One of the lottery's chances, with its standard error if it has one."""
    return chance(probability, float(comparison.odds.error(np.array(probability))))


def sentence(comparison: Comparison, with_odds: bool = True) -> str:
    """The headline. Without odds it needs no sampling, so it can be shown while estimates come in."""
    neighbors, fixed, fair = comparison.units.neighbors, comparison.fixed, comparison.fair
    if len(neighbors.pairs) == 0:
        return NO_NEIGHBORS
    parted = int(neighbors.parted(fixed.place_labels)[neighbors.close].sum())
    close = f"close neighbors (at most {distance(neighbors.close_km)} apart)"
    separated = f"{counted(parted, 'pair')} of {close} for certain" if parted else f"no {close}"
    opening = f"The {comparison.fixed_name} map separates {separated}."
    if not with_odds:
        return f"{opening} Their chances under the lottery are being estimated."
    worst = chance_of(comparison, comparison.worst_close_pair())
    odds = f"the worst chance for any such pair is {worst}{'' if comparison.odds.exact else ' (estimated)'}"
    radii = f"{fair_called(comparison)}’s largest radius is {distance(fair.radius)} against {distance(fixed.radius)}"
    return f"{opening} Under the lottery, {odds}, and {radii}."


def figures(comparison: Comparison, with_odds: bool = True) -> list[Figure]:
    """The result table: the fixed plan beside the lottery."""
    chances = _chance_figures(comparison, with_odds)
    drawn = _drawn_figures(comparison)
    if comparison.slate:
        return [*chances, *_slate_figures(comparison), drawn[0], drawn[1], drawn[3]]
    return [chances[0], drawn[0], chances[1], *drawn[1:]]


def _splits(comparison: Comparison, plan: str) -> str:
    return f"{int((comparison.pieces[plan] > 1).sum()):,}"


def _chance_figures(comparison: Comparison, with_odds: bool) -> list[Figure]:
    odds, communities = comparison.odds, comparison.communities
    worst = expected = WAITING
    if with_odds:
        worst = chance_of(comparison, comparison.worst_close_pair())
        error = 0.0 if odds.exact else float(odds.mean_error((odds.pieces(communities) > 1).sum(axis=1)))
        expected = mean(comparison.expected_splits, error)
    status = odds.status if with_odds else "estimated"
    neighbors = comparison.units.neighbors
    apart = distance(neighbors.close_km)
    close = f"Close neighbors share a border and are at most {apart} apart, the median for this data."
    return [
        Figure(
            "Worst chance that close neighbors are separated",
            percent(comparison.worst_close_pair(comparison.fixed)),
            worst,
            status if len(neighbors.pairs) else "no neighbors",
            close if len(neighbors.pairs) else NO_NEIGHBORS,
        ),
        Figure(
            f"{communities.grouping.plural.capitalize()} split, expected",
            _splits(comparison, comparison.fixed_name),
            expected,
            status,
            "The average over all the maps that the lottery could draw.",
        ),
    ]


def _slate_figures(comparison: Comparison) -> list[Figure]:
    """Where all the maps are known, so are their worst community and their mean compactness."""
    ahead, noun, status = outlook(comparison), comparison.communities.grouping.noun, comparison.odds.status
    fixed_splits_one = ((comparison.pieces[comparison.fixed_name] > 1) & ~forced(comparison)).any()
    return [
        Figure(
            f"Worst chance that a {noun} is split",
            percent(float(fixed_splits_one)),
            percent(ahead.worst_community),
            status,
            "Among those small enough to fit in one district.",
        ),
        Figure(
            "Compactness, expected",
            f"{comparison.scores.polsby_popper[comparison.fixed_name]:.3f}",
            f"{ahead.means['polsby_popper']:.3f}",
            status,
            "The districts’ mean Polsby-Popper score: 1 for a circle. Higher is more compact.",
        ),
    ]


def _drawn_figures(comparison: Comparison) -> list[Figure]:
    fixed, fair, communities = comparison.fixed, comparison.fair, comparison.communities
    plural, measured = communities.grouping.plural, int((~communities.too_small).sum())
    status = f"{fair_called(comparison)}, exact"
    return [
        Figure(
            f"{plural.capitalize()} split",
            _splits(comparison, comparison.fixed_name),
            _splits(comparison, "fair"),
            status,
            f"Of the {measured:,} {plural} with two or more inhabited units, those whose people are in several "
            "districts.",
        ),
        Figure(
            "Largest radius",
            distance(fixed.radius),
            distance(fair.radius),
            status,
            "The farthest that anyone lives from their district’s center. Smaller is more compact.",
        ),
        Figure(
            "Districts drawn",
            f"{fixed.drawn:,}",
            f"{fair.drawn:,}",
            status,
            "Districts with anyone in them. The lottery can leave some empty.",
        ),
        Figure(
            "Population spread",
            spread(fixed.spread),
            spread(fair.spread),
            status,
            "The largest district’s population minus the smallest’s, as a share of an equal one’s.",
        ),
    ]


def gains_sentence(comparison: Comparison) -> str:
    table, plural = gains_and_losses(comparison), comparison.communities.grouping.plural
    if table.empty:
        return f"None of the {plural} has two inhabited units, so none can be measured. Use smaller units."
    shown = percent if comparison.odds.exact else estimate
    losers, worse = table[table.classic == 1], table[table.outcome == "Worse off"]
    text = f"The classic map splits {len(losers):,} of {len(table):,} {plural} for certain"
    text += f"; under the lottery their median chance is {shown(losers.fair.median())}." if len(losers) else "."
    if len(worse):
        text += (
            f" In exchange, {len(worse):,} that were safe now run a risk, with a median of "
            f"{shown(worse.fair.median())}."
        )
    return f"{text} Chances are {status_of_many(comparison)}."


def closeup_sentence(closeup: Closeup) -> str:
    community, comparison = closeup.community, closeup.comparison
    name, count, odds = community.names[0], int(community.inhabited.sizes[0]), comparison.odds
    if community.too_small[0]:
        return f"{name} has {counted(count, 'inhabited unit')}: too few for this data to tell whether it is split."
    likelihood = f"{chance_of(comparison, closeup.probability)} ({odds.status})"
    bound = float(odds.bound(community.places, community.diameter)[0])
    promise = f" The guarantee, a bound: {guarantee(bound)}." if odds.guaranteed else ""
    pieces = int(community.pieces(comparison.classic.labels)[0])
    width = distance(community.diameter[0])
    if count == 2:
        fate = "separates them" if pieces > 1 else "keeps them together"
        return (
            f"{name}: two places {width} apart. The classic map {fate}. Their chance of separation is "
            f"{likelihood}.{promise}"
        )
    fate = f"cuts it into {pieces} pieces" if pieces > 1 else "keeps it whole"
    return (
        f"{name}: {community.population[0]:,.0f} people in {count:,} units, {width} across. The classic map "
        f"{fate}. Its chance of a split under the lottery is {likelihood}.{promise}"
    )
