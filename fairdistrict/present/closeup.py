"""Who gains and who loses among the communities, and one community, in plain words."""

from fairdistrict.errors import counted
from fairdistrict.present.narrative import chance_of, status_of_many
from fairdistrict.study.closeup import Closeup, gains_and_losses
from fairdistrict.study.comparison import Comparison
from fairdistrict.wording import distance, estimate, guarantee, percent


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
