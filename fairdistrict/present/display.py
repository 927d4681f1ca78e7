"""Tables as people read them: plain headings that say what is exact, estimated or a bound."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fairdistrict.present.narrative import fair_called
from fairdistrict.present.sites import fill_text
from fairdistrict.scores import scores_for
from fairdistrict.study.comparison import Comparison
from fairdistrict.wording import estimate, guarantee, percent


@dataclass(frozen=True)
class Column:
    heading: str
    text: Callable[[Any], str] = str
    meaning: str | None = None


def _number(pattern: str) -> Callable[[float], str]:
    return lambda value: format(value, pattern)


def _count(value: float) -> str:
    return f"{value:,.0f}" if float(value).is_integer() else f"{value:,.2f}"


def _yes_or_blank(value: float) -> str:
    return "yes" if value else ""


def columns_for(comparison: Comparison) -> dict[str, Column]:
    odds, draws = comparison.odds, comparison.odds.draws
    status = "exact" if odds.exact else "estimated"
    over = f"The mean of the {draws:,} maps." if odds.counted else f"The mean of {draws:,} draws."
    columns = {
        "plan": Column("Plan"),
        "district": Column("District"),
        "name": Column("Name"),
        "id": Column("Unit"),
        "population": Column("Population", _count),
        "expected_population": Column(f"Expected population ({status})", _number(",.1f")),
        "deviation": Column("Deviation", _number("+.2%"), "From an equal share of the population."),
        "radius_km": Column("Radius, km", _number(",.2f"), "The farthest that anyone lives from the center."),
        "parts": Column("Parts", _count, "Separate pieces. Crossing water does not count as a break."),
        "polsby_popper": Column("Polsby-Popper", _number(".3f"), "Area against perimeter: 1 for a circle."),
        "reock": Column("Reock", _number(".3f"), "Area against the smallest enclosing circle: 1 for a circle."),
        "share": Column("Share", percent),
        "units": Column("Units", _count),
        "diameter_km": Column(
            "Width, km", _number(",.2f"), "The greatest distance between two of its inhabited units."
        ),
        "probability": Column(
            f"Chance of a split ({status})",
            percent if odds.exact else estimate,
            "Over all the maps that the lottery could draw.",
        ),
        "bound": Column("Guarantee (bound)", guarantee, "The limit that holds for any community this wide."),
        "expected_pieces": Column(
            f"Expected pieces ({'exact' if odds.counted else 'estimated'})", _number(".2f"), over
        ),
        "expected_pieces_std_error": Column("± pieces", _number(".2f"), "The standard error of the expected pieces."),
        "forced": Column("Too large to be whole", _yes_or_blank, "It has more people than any district may hold."),
        "map": Column("Map", _count),
        "struck": Column("Struck", _yes_or_blank),
        "copy_of": Column("Copy of", _count, "An earlier map with the same districts. Copies give a map more weight."),
        "neighbors_separated": Column("Neighbors separated", _count, "Pairs of units that share a border."),
        "moved": Column("People moved", percent, "The share who change district, against the current plan."),
        "plan_sha256": Column("Fingerprint"),
        "vote_share": Column("Vote share", _number(".1%"), "The first party’s share of the two parties’ votes."),
    }
    if comparison.base.trips:
        columns |= _site_columns(comparison, comparison.base.trips.unit)
    for group in comparison.electorate.groups:
        columns[group.share_name] = Column(f"{group.part_column} share", _number(".1%"), f"Of {group.whole_column}.")
    for name, score in scores_for(comparison.electorate).items():
        columns.setdefault(name, Column(score.title, score.text, score.meaning))
    if not comparison.odds.exact:
        columns["std_error"] = Column("± chance", percent, f"The standard error, from {draws:,} draws.")
    for plan, called in {"classic": "classic", "fair": fair_called(comparison), "audited": "audited"}.items():
        columns |= {
            f"pieces_{plan}": Column(f"Pieces, {called}", _count, "How many districts its people are in."),
            f"share_outside_{plan}": Column(
                f"Cut off, {called}", percent, "The share of its people outside its largest piece."
            ),
            f"effective_splits_{plan}": Column(
                f"Effective splits, {called}", _number(".2f"), "Near 0 for a sliver, 1 for two equal halves."
            ),
        }
    return columns


def _site_columns(comparison: Comparison, unit: str) -> dict[str, Column]:
    fair = fair_called(comparison)
    return {
        "capacity": Column("Capacity", _count),
        "population_classic": Column("People, classic", _count),
        "population_fair": Column(f"People, {fair}", _count),
        "population_least": Column("Fewest people", _count, "In any map that is in the draw."),
        "population_most": Column("Most people", _count, "In any map that is in the draw."),
        "fill_classic": Column("Full, classic", fill_text, "Its people, as a share of its capacity."),
        "fill_fair": Column(f"Full, {fair}", fill_text, "Its people, as a share of its capacity."),
        "mean_trip": Column(f"Mean trip, {unit}", _number(",.3f"), f"For a site, that of {fair}."),
        "longest_trip": Column(f"Longest trip, {unit}", _number(",.2f"), f"For a site, that of {fair}."),
    }


def shown(table: pd.DataFrame, comparison: Comparison) -> tuple[pd.DataFrame, dict[str, Column]]:
    """The columns worth showing, and how to show each. A district table ends with its tallies."""
    if "probability" in table:
        odds = comparison.odds
        empty = {"std_error": odds.exact, "bound": not odds.guaranteed, "expected_pieces_std_error": odds.counted}
        table = table.drop(columns=["too_small", *(name for name in empty if empty[name])], errors="ignore")
    if "population_fair" in table and table.capacity.isna().all():
        table = table.drop(columns="capacity")
    known = columns_for(comparison)
    tallied = (
        table.columns[table.columns.get_loc("reock") + 1 :].difference(["name", *comparison.electorate.fractions])
        if "reock" in table
        else []
    )
    return table, {name: Column(name, _count) if name in tallied else known.get(name, Column(name)) for name in table}


def for_reading(table: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    """The table as text."""
    table, columns = shown(table, comparison)
    text = {
        name: ["" if pd.isna(value) else column.text(value) for value in table[name]]
        for name, column in columns.items()
    }
    return pd.DataFrame(text).set_axis([column.heading for column in columns.values()], axis=1)
