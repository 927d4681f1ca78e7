"""A slate in plain words: what was gained, what it cost, what was struck, and which map was drawn."""

from collections.abc import Callable

import numpy as np

from fairdistrict.errors import counted
from fairdistrict.methods.slate.slate import number_ranges
from fairdistrict.present.narrative import NO_NEIGHBORS
from fairdistrict.present.rules import additions, cuts_sentences, strike_reasons
from fairdistrict.scores import scores_for
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import Outlook, chance_moved, outlook, slate_of
from fairdistrict.wording import distance, in_maps, percent, spread

MOST_SEAT_COUNTS = 6
RISERS = 5


def answer(comparison: Comparison, audited: str = "The audited map") -> str:
    """The headline: splits, against each fixed map."""
    ahead, grouping = outlook(comparison), comparison.communities.grouping
    splits = comparison.scores.communities_split
    fixed_splits = counted(int(splits[comparison.fixed_name]), grouping.noun, grouping.plural)
    classic = f"classic map (number {slate_of(comparison).classic}, the choice without a lottery)"
    if comparison.given:
        opening = f"{audited} splits {fixed_splits}, for certain, and the {classic} splits {int(splits['classic']):,}."
    else:
        opening = f"The {classic} splits {fixed_splits}, for certain."
    these = "The only map splits" if ahead.maps == 1 else f"These {ahead.maps:,} maps split"
    forced = f", of which {ahead.forced:,} cannot fit in one district" if ahead.forced else ""
    return f"{opening} {these} {ahead.means['communities_split']:,.1f} on average{forced}."


def risks(comparison: Comparison) -> list[str]:
    """Who still runs the highest risk, by name."""
    ahead, communities, units = outlook(comparison), comparison.communities, comparison.units
    noun, others = communities.grouping.noun, " that could be whole" if ahead.forced else ""
    if ahead.community is None:
        community = f"No {noun}{others} is split in any map."
    else:
        people = counted(round(communities.population[ahead.community]), "person", "people")
        community = (
            f"The worst-off {noun}{others} is {communities.names[ahead.community]} ({people}), "
            f"split {in_maps(ahead.worst_community, ahead.maps)}."
        )
    if len(units.neighbors.pairs) == 0:
        return [community, NO_NEIGHBORS]
    if ahead.pair is None:
        return [community, "No close neighbors are separated in any map."]
    one, other = (_unit_called(comparison, row) for row in ahead.pair)
    places = units.places.of_unit[list(ahead.pair)]
    apart = distance(float(units.places.space.paired(places[:1], places[1:])[0]))
    free = (
        []
        if ahead.worst_free_pair is None
        else [
            "Leaving out those whom the rules themselves part, no close neighbors are separated in more than "
            f"{round(ahead.worst_free_pair * ahead.maps):,} of the {counted(ahead.maps, 'map')}."
        ]
    )
    return [
        community,
        f"The worst-off close neighbors are {one} and {other}, {apart} apart, and separated "
        f"{in_maps(ahead.worst_close_pair, ahead.maps)}. A fixed map’s losers lose every time.",
        *free,
    ]


def _unit_called(comparison: Comparison, row: int) -> str:
    units = comparison.units
    if units.grouping is None:
        return str(units.ids[row])
    members = units.grouping.members
    homes = members.owners[members.members == row]
    return f"{units.ids[row]} ({units.grouping.names[homes[0]]})" if len(homes) else str(units.ids[row])


def costs(comparison: Comparison) -> list[str]:
    """Compactness, equality and variety, against each fixed map."""
    slate, scores, drawn = slate_of(comparison), comparison.scores, comparison.draw_scores
    fixed = [name for name in scores.index if name != "fair"]
    compact = " and ".join(f"{scores.polsby_popper[name]:.3f} for {_called(name)}" for name in fixed)
    equal = " and ".join(f"{spread(scores.population_spread[name])} for {_called(name)}" for name in fixed)
    gap = np.ptp(slate.maps.people_a_seat[slate.rows], axis=1).max()
    widest = "at most one person" if gap <= 1 else f"at most {spread(drawn.population_spread.max())}"
    return [
        f"Compactness (Polsby-Popper; higher is better) averages {drawn.polsby_popper.mean():.3f}, against {compact}.",
        f"The population spread is {widest}, against {equal}.",
        *cuts_sentences(comparison),
        *moves(comparison),
        variety(comparison),
    ]


def _called(plan: str) -> str:
    return "today’s map" if plan == "today" else f"the {plan} map"


def moves(comparison: Comparison) -> list[str]:
    """How many people change district, where the slate stays near a current plan."""
    slate, current = slate_of(comparison), comparison.current or comparison.today
    if current is None or slate.maps.moved is None:
        return []
    moved = slate.maps.moved[slate.rows]
    certain = comparison.units.population[chance_moved(comparison) == 1].sum() / current.population.sum()
    plan = "the current plan" if comparison.current else "today’s map"
    return [
        f"Against {plan}, the maps move {percent(moved.mean())} of the people on average, and "
        f"{percent(moved.max())} at most; {percent(certain)} move in every map."
    ]


def seats(comparison: Comparison) -> list[str]:
    """How many seats the draw can give the first party, where votes were chosen. No other figure is so sought after."""
    votes = comparison.electorate.votes
    if votes is None:
        return []
    won, maps = comparison.draw_scores.seats.astype(int), len(comparison.draw_scores)
    leads = f"By the votes given, {votes.first_column} leads {votes.second_column} in"
    districts = counted(comparison.fair.k, "district")
    if won.min() == won.max():
        told = f"{leads} {won.min():,} of the {districts} {in_maps(1, maps)}."
    else:
        counts = [f"{seats:,} in {counted(times, 'map')}" for seats, times in sorted(won.value_counts().items())]
        spelled_out = f": {', '.join(counts)}" if len(counts) <= MOST_SEAT_COUNTS else ""
        told = f"{leads} {seat_range(comparison)} of the {districts}, depending on the map{spelled_out}."
    return [f"{told} The votes had no part in the search." if comparison.settings.slate is None else told]


def seat_range(comparison: Comparison) -> str:
    won = comparison.draw_scores.seats
    return f"{won.min():,.0f}" if won.min() == won.max() else f"{won.min():,.0f} to {won.max():,.0f}"


def variety(comparison: Comparison) -> str:
    slate = slate_of(comparison)
    if len(slate.remaining) == 1:
        return "Only one map is in the draw, so there is no lottery."
    copies = len(slate.remaining) - slate.different
    differ = (
        f"{counted(slate.different, 'different one')} and {counted(copies, 'copy', 'copies')}"
        if copies
        else "all different"
    )
    return (
        f"The {len(slate.remaining):,} maps in the draw are {differ}. From one to the next, "
        f"{percent(slate.step[0])} of the people change district, on average."
    )


def strikes(comparison: Comparison, outlook_of: Callable[[Comparison], Outlook] = outlook) -> list[str]:
    """Whoever strikes has power, so every commitment and result says what the strikes did."""
    slate = slate_of(comparison)
    if not slate.struck:
        return ["No map was struck."]
    before, after = outlook_of(comparison.before_strikes), outlook_of(comparison)
    changes = "; ".join(f"{title} from {was} to {now}" for title, was, now in strike_effects(comparison, before, after))
    return [
        f"{len(slate.struck):,} of the {before.maps:,} maps {'was' if len(slate.struck) == 1 else 'were'} struck, "
        f"copies included: {number_ranges(slate.struck)}. That leaves {counted(after.different, 'different map')} of "
        f"{before.different:,}.",
        f"The strikes take {changes}.",
        *strike_reasons(comparison),
    ]


def strike_effects(comparison: Comparison, before: Outlook, after: Outlook) -> list[tuple[str, str, str]]:
    """Each worst chance and mean score: its title, and its value before and after the strikes."""
    noun = comparison.communities.grouping.noun
    rows = [
        (f"the worst {noun}’s chance", percent(before.worst_community), percent(after.worst_community)),
        ("the worst close pair’s chance", percent(before.worst_close_pair), percent(after.worst_close_pair)),
    ]
    for name, score in scores_for(comparison.electorate).items():
        text = "{:,.2f}".format if score.is_count else score.text
        rows.append((f"the mean of “{score.title}”", text(before.means[name]), text(after.means[name])))
    return rows


def slate_sentences(comparison: Comparison) -> list[str]:
    if comparison.slate is None:
        return []
    return [
        answer(comparison),
        *seats(comparison),
        *risks(comparison),
        *costs(comparison),
        *additions(comparison),
        *strikes(comparison),
    ]


def strikes_summary(comparison: Comparison) -> str:
    if slate_of(comparison).struck:
        return strikes(comparison)[0]
    return "No map is struck. Whoever strikes maps changes the odds, so give each side the same number of strikes."


def strikes_table(comparison: Comparison) -> list[tuple[str, str, str]]:
    """Each worst chance and mean score, before and after."""
    rows = strike_effects(comparison, outlook(comparison.before_strikes), outlook(comparison))
    return [(title[0].upper() + title[1:], was, now) for title, was, now in rows]


def risers(comparison: Comparison) -> list[tuple[str, str, str]]:
    """The communities whose chance of a split rises most, before and after. Of equals, the most populous come first."""
    before, communities = comparison.before_strikes, comparison.communities
    rise = np.nan_to_num(comparison.community_chances - before.community_chances).round(12)
    rows = np.lexsort([-communities.population, -rise])[:RISERS]
    return [(communities.names[row], _count(before, row), _count(comparison, row)) for row in rows if rise[row] > 0]


def _count(comparison: Comparison, community: int) -> str:
    chance, maps = comparison.community_chances[community], comparison.odds.draws
    return f"{round(chance * maps):,} of {maps:,} ({percent(chance)})"
