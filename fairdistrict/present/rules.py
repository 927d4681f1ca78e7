"""A slate's rules in plain sentences, each with its limit, the slate's worst value and today's."""

from dataclasses import dataclass

from fairdistrict.errors import counted, listing
from fairdistrict.methods.slate.rules.keep_whole import called
from fairdistrict.methods.slate.rules.keys import FEWEST
from fairdistrict.methods.slate.rules.rule import Rule
from fairdistrict.methods.slate.slate import number_ranges
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.rules import Cuts, Measured, cuts_by_layer, measured
from fairdistrict.study.slate import slate_of
from fairdistrict.wording import in_maps, percent

OTHERS = {"today": "today’s map", "audited": "the audited map"}


@dataclass(frozen=True)
class Line:
    """One limit, as text."""

    measure: str
    limit: str
    worst: str
    """Among the maps in the draw, or of the one map that was asked for."""
    holds: bool
    others: dict[str, tuple[str, bool]]
    """For "today" and "audited": the value, and whether it keeps the limit."""


@dataclass(frozen=True)
class Told:
    """One rule. Only ``sentence`` may be shown where homes are private."""

    place: int | str
    name: str | None
    sentence: str
    lines: list[Line]


def rules_told(comparison: Comparison, number: int | None = None) -> list[Told]:
    """Every rule, with the slate's worst values, or with those of the map of this number."""
    by_rule: dict[Rule, list[Line]] = {}
    for each in measured(comparison):
        if each.is_worth_showing:
            by_rule.setdefault(each.rule, []).append(_line(each, number))
    book = slate_of(comparison).maps.book
    return [
        Told(rule.place, rule.values.get("name"), rule.sentence_for(book.trips), lines)
        for rule, lines in by_rule.items()
    ]


def _line(each: Measured, number: int | None) -> Line:
    limit = each.limit
    value = each.worst if number is None else float(each.values[number - 1])
    others = {name: (limit.shown(other), bool(limit.holds(other))) for name, other in each.others.items()}
    return Line(
        limit.title[0].upper() + limit.title[1:], limit.bound, limit.shown(value), bool(limit.holds(value)), others
    )


def verdict(comparison: Comparison) -> str:
    """It says that every map keeps the rules only if that is so."""
    limits = measured(comparison)
    breaking = sorted({number for each in limits for number in each.broken_by})
    if breaking:
        total = len(slate_of(comparison).remaining)
        return f"Not every map keeps these rules: {len(breaking):,} of {total:,} do not ({number_ranges(breaking)})."
    unset = [each for each in limits if each.rule.values.get(each.limit.key) == FEWEST and each.limit.limit is None]
    if unset:
        return "No map breaks a limit of these rules. No search was made for the fewest cuts, which are only measured."
    return "Every map keeps these rules."


def others_verdicts(comparison: Comparison) -> list[str]:
    """Which rules today's map and an audited one break."""
    limits, told = measured(comparison), []
    for name in limits[0].others:
        broken = dict.fromkeys(each.rule.called for each in limits if not each.limit.holds(each.others[name]))
        subject = OTHERS[name][0].upper() + OTHERS[name][1:]
        told.append(f"{subject} breaks {listing(broken, 20)}." if broken else f"{subject} keeps them all.")
    return told


def rule_sentences(comparison: Comparison) -> list[str]:
    """For the command. Without a rules file, the limits are told with the slate's costs."""
    if comparison.slate is None or comparison.settings.rules is None:
        return []
    told, whose = [verdict(comparison)], "the slate’s worst" if comparison.shown is None else "this map"
    for rule in rules_told(comparison, comparison.shown):
        heading = (
            f"Rule {rule.place}" if isinstance(rule.place, int) else "Always" if rule.place == "connected" else "Set"
        )
        told.append(f"  {heading}{f' ({rule.name})' if rule.name else ''}: {rule.sentence}")
        told += [f"    {line_sentence(line, whose)}" for line in rule.lines]
    return told + others_verdicts(comparison)


def line_sentence(line: Line, whose: str) -> str:
    values = [(whose, (line.worst, line.holds)), *((OTHERS[name], each) for name, each in line.others.items())]
    told = "; ".join(f"{name} {value}{'' if holds else ' (breaks it)'}" for name, (value, holds) in values)
    return f"{line.measure}, {line.limit}: {told}."


def cuts_sentences(comparison: Comparison) -> list[str]:
    """For each layer: its cuts beside the bound, who is worst off, and what more slack would buy."""
    if comparison.slate is None:
        return []
    told = []
    for cuts in cuts_by_layer(comparison):
        told.append(_against_the_bound(cuts))
        if cuts.worst_off and not cuts.layer.is_like(comparison.communities):
            risk = in_maps(cuts.worst_chance, len(comparison.slate.remaining))
            told.append(f"Of those that would fit in a district, the worst off is {cuts.worst_off}, split {risk}.")
        told += _what_slack_buys(comparison, cuts)
    return told


def _against_the_bound(cuts: Cuts) -> str:
    count = (
        f"{cuts.least:,}"
        if cuts.least == cuts.most
        else f"{cuts.least:,} to {cuts.most:,}, {cuts.mean:,.1f} on average"
    )
    today = "" if cuts.today is None else f", against {cuts.today:,} in today’s map"
    opening = f"Cuts of {called(cuts.name, cuts.layer)}: {count}{today}."
    if cuts.bound == 0 < cuts.least:  # Such a bound says nothing.
        return opening
    met = ", so every map has the fewest possible" if cuts.most == cuts.bound else ", and the best map meets it"
    bound = f"No map within the limits on populations can have fewer than {cuts.bound:,} (a bound)"
    return f"{opening} {bound}{met if cuts.least == cuts.bound else ''}."


def _what_slack_buys(comparison: Comparison, cuts: Cuts) -> list[str]:
    slate, offers = slate_of(comparison), []
    variety = len(set(slate.maps.original[~slate.maps.is_added]))
    for gain in slate.making.slack_gains.get(cuts.name, ()):
        if gain["max_cuts"] <= cuts.most or gain["different_maps"] <= variety:
            continue
        variety = gain["different_maps"]
        chance = gain["worst_chance"]
        risk = "" if chance is None else f", with a worst chance of {percent(chance)}"
        offers.append(f"{counted(gain['different_maps'], 'different map')} within {gain['max_cuts']:,} cuts{risk}")
    if not offers:
        return []
    return [
        f"More slack would buy variety. The search saw {'; '.join(offers)}. A search with that slack would find more."
    ]


def strike_reasons(comparison: Comparison) -> list[str]:
    reasons = comparison.settings.strike_reason
    return [
        f"{who} struck {'map' if len(maps) == 1 else 'maps'} {number_ranges(maps)}: {why}" for maps, who, why in reasons
    ]


def additions(comparison: Comparison) -> list[str]:
    """The origin of each added map, and their share of the draw."""
    slate = comparison.slate
    if slate is None or not slate.maps.added:
        return []
    first = len(slate.maps) - len(slate.maps.added) + 1
    origins = "; ".join(f"map {number} from {origin}" for number, origin in enumerate(slate.maps.added, first))
    return [f"Maps made elsewhere were added, and are {percent(slate.added_share)} of the draw: {origins}."]
