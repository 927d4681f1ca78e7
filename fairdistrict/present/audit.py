"""An audit in plain words."""

from statistics import median_low

import numpy as np

from fairdistrict.errors import counted
from fairdistrict.methods.slate.slate import number_ranges
from fairdistrict.scores import Electorate
from fairdistrict.scores.electorate import VOTE_SHARE
from fairdistrict.study.audit import RARELY, rare_splits
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.ranks import Rank, Shortfall, majority_shortfalls, ranks
from fairdistrict.wording import estimated, percent

MUCH_LEFT_OUT = 0.01
WHAT_A_RANK_MEANS = (
    "A rank says where the plan stands among these maps, made by these rules. Other rules would give other maps, and "
    "another rank. It is no p-value, and proves no intent."
)


def what_a_rank_means(comparison: Comparison) -> str:
    odds = comparison.odds
    status = "exact counts" if odds.counted else estimated(odds.draws)
    return " ".join([WHAT_A_RANK_MEANS, f"These ranks are {status}.", *_unlike_the_plan(comparison)])


def _unlike_the_plan(comparison: Comparison) -> list[str]:
    """The paper's lotteries can leave half of the districts empty, and so with no seat for anyone."""
    plans, districts = comparison.odds.plans, comparison.fixed.drawn
    fewer = sum(np.count_nonzero(np.bincount(labels)) < districts for labels in plans)
    if not fewer:
        return []
    return [
        f"In {fewer:,} of the {counted(len(plans), outcome(comparison))} there are fewer districts with people than "
        f"the plan’s {districts:,}, so their seats, majorities and splits are no fair measure for it."
    ]


def outcome(comparison: Comparison) -> str:
    """What the plan is held against: each map of a slate, or some draws of a lottery."""
    return "map" if comparison.odds.counted else "draw"


def audit_sentences(comparison: Comparison) -> list[str]:
    """The findings for the command and the report. The scores of votes and groups come last."""
    if comparison.given is None:
        return []
    ranked = ranks(comparison)
    of_electorate = [rank for rank in ranked if rank.score.name in _headline_scores(comparison.electorate)]
    told = [f"{rank.score.title}. {standing_sentence(rank, comparison)}" for rank in of_electorate]
    return [opening(comparison), *told, *([what_a_rank_means(comparison)] if told else [])]


def _headline_scores(electorate: Electorate) -> list[str]:
    return ["expected_seats", *(group.majority_name for group in electorate.groups)]


def opening(comparison: Comparison) -> str:
    return " ".join([*left_out(comparison), _splits(comparison)])


def left_out(comparison: Comparison) -> list[str]:
    """Every figure of a plan that covers only a part is a figure of that part, so this comes before them all."""
    assert comparison.given
    people = comparison.units.population
    missed = float(people[comparison.given.plan.labels < 0].sum())
    if missed < MUCH_LEFT_OUT * people.sum():
        return []
    return [
        f"This plan leaves out {percent(missed / people.sum())} of the people ({missed:,.0f} of {people.sum():,.0f}). "
        f"Its figures are of the rest alone, while the {outcome(comparison)}s that it is held against cover everyone."
    ]


def _splits(comparison: Comparison) -> str:
    grouping, odds, noun = comparison.communities.grouping, comparison.odds, outcome(comparison)
    splits, others = int(comparison.scores.communities_split["audited"]), comparison.draw_scores.communities_split
    whose = "the slate’s" if odds.counted else "the lottery’s"
    if others.min() < others.max():
        theirs = (
            f"A typical one of {whose} {counted(len(others), noun)} splits {median_low(others):,}, "
            f"and they range from {others.min():,} to {others.max():,}."
        )
    elif len(others) > 1:
        theirs = f"Each of {whose} {counted(len(others), noun)} splits {others.min():,}."
    else:
        theirs = f"{whose.capitalize()} one {noun} splits {others.min():,}."
    own = f"This plan splits {counted(splits, grouping.noun, grouping.plural)}."
    if not splits:
        return f"{own} {theirs}"
    rare, rare_in_draws = rare_splits(comparison)
    if odds.exact and not odds.counted:
        rule = f"its exact chance under the lottery is below {RARELY:.0%}"
    else:
        rule = f"under {RARELY:.0%} of the {noun}s make it"
    return (
        f"{own} {theirs} The plan makes {counted(rare, 'rare split')}, and a typical {noun} makes "
        f"{median_low(rare_in_draws):,}. (A split is rare if {rule}.)"
    )


def standing_sentence(rank: Rank, comparison: Comparison) -> str:
    """Where the plan stands by one score, and how many of the maps that leaves out."""
    noun, total = outcome(comparison), len(comparison.draw_scores)
    sentence, lacking = rank_sentence(rank, noun), total - len(rank.values)
    if 0 < lacking < total:
        return f"{sentence} That leaves out {counted(lacking, noun)} without this score."
    return sentence


def rank_sentence(rank: Rank, noun: str) -> str:
    """``noun`` is "map" or "draw"."""
    text, count = rank.score.text, len(rank.values)
    if np.isnan(rank.audited):
        median = f" The {noun}s’ median is {text(rank.median)}." if count else f" Nor does any {noun}."
        return f"The plan does not have this score.{median}"
    if not count:
        return f"The plan has {text(rank.audited)}. No {noun} has this score."
    if rank.equal == count:
        others = f"do all {count:,} {noun}s" if count > 1 else f"does the one {noun}"
        return f"The plan has {text(rank.audited)}, and so {others}."
    sides = {"lower": rank.below, "the same": rank.equal, "higher": rank.above}
    parts = [f"{number:,} {'is' if number == 1 else 'are'} {side}" for side, number in sides.items() if number]
    if len(parts) == 1:
        side = "lower" if rank.below else "higher"
        where = f"All {count:,} {noun}s are {side}" if count > 1 else f"That is the only {noun}"
    else:
        where = f"Of {count:,} {noun}s, {', '.join(parts[:-1])} and {parts[-1]}"
    return f"The plan has {text(rank.audited)}, and the {noun}s’ median is {text(rank.median)}. {where}."


def share_titles(electorate: Electorate) -> dict[str, str]:
    """What each share of a district is, by its column's name."""
    titles = {
        group.share_name: f"{group.part_column} as a share of {group.whole_column}" for group in electorate.groups
    }
    if electorate.votes:
        return {VOTE_SHARE: f"{electorate.votes.first_column} as a share of the two parties’ votes"} | titles
    return titles


def how_to_read_boxes(comparison: Comparison) -> str:
    noun = outcome(comparison)
    return (
        f"Each {noun}’s districts are put in order, from the lowest share to the highest. A box holds the middle half "
        f"of the {noun}s at that place in the order, and its line reaches all of them. Dots far above the boxes on the "
        "right and below them in the middle are the mark of voters packed into a few districts, whatever the reason."
    )


def audit_caveats(comparison: Comparison) -> list[str]:
    """The warnings that come before all others. They hold under ``run`` too, against the current plan."""
    return [*voting_rights_warnings(comparison), *comparison.electorate.warnings]


def voting_rights_warnings(comparison: Comparison) -> list[str]:
    """At most one warning, however many groups and real plans there are."""
    # Two plans with as many such districts are short of the same maps, which are named once.
    shortfalls: dict[tuple[str, int], Shortfall] = {}
    for shortfall in majority_shortfalls(comparison):
        shortfalls.setdefault((shortfall.group.majority_name, shortfall.in_plan), shortfall)
    if not shortfalls:
        return []
    told = " ".join(_shortfall_sentences(comparison, shortfall) for shortfall in shortfalls.values())
    return [
        f"Voting Rights Act: t{told[1:]} The Act may require such districts, and FairDistrict does not check it. A map "
        "with fewer may be unlawful, so get legal advice before adopting one or holding the plan against it."
    ]


def _shortfall_sentences(comparison: Comparison, shortfall: Shortfall) -> str:
    group, in_maps, slate = shortfall.group, shortfall.in_maps, comparison.slate
    plan = "Today’s map" if shortfall.plan == "today" else f"The {shortfall.plan} plan"
    told = [
        f"{plan} has {counted(shortfall.in_plan, 'district')} in which "
        f"{group.part_column} is a majority of {group.whole_column}."
    ]
    fewer = shortfall.maps_with_fewer
    if fewer:
        told.append(
            f"{fewer:,} of {counted(len(in_maps), outcome(comparison))} {'has' if fewer == 1 else 'have'} fewer, "
            f"and the fewest is {in_maps.min():,}."
        )
    if shortfall.in_fair < shortfall.in_plan and not slate:
        told.append(f"The {'example' if comparison.is_example else 'fair map'} shown has {shortfall.in_fair:,}.")
    elif shortfall.in_fair < shortfall.in_plan and not comparison.is_example:
        told.append(f"The fair map, map {comparison.fair_number}, has {shortfall.in_fair:,}.")
    if slate and fewer:
        numbers = np.array(slate.remaining)[in_maps.to_numpy() < shortfall.in_plan]
        those = "The one with fewer is map" if fewer == 1 else "Those with fewer are maps"
        told.append(f"{those} {number_ranges(numbers.tolist())}.")
    return " ".join(told)
