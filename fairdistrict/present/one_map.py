"""One map, district by district, as text."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fairdistrict.errors import counted
from fairdistrict.present import overlays, residents
from fairdistrict.present.display import for_reading
from fairdistrict.present.residents import Section, Words
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.one_map import pieces_table
from fairdistrict.study.seal import announced_key
from fairdistrict.wording import percent

MOST_ORIGINS = 4
DEVIATIONS = "A deviation is how far a population is from the ideal."
SHAPES = "Polsby-Popper and Reock measure how compact a shape is: 1 for a circle, and near 0 for a ribbon."


def scores(comparison: Comparison, table: pd.DataFrame, are_rounded: bool) -> Section:
    """From scores.csv, the fair map's, beside those of the plan that residents would hold it against."""
    if comparison.units.grouping is None:  # The balls that then stand for communities mean nothing to a meeting.
        table = table.drop(columns=["communities_split", "cuts"], errors="ignore")
    if comparison.settings.sites and comparison.settings.sites.capacity:  # Such zones are not meant to be equal.
        table = table.drop(columns="population_spread")
    text = for_reading(table.set_index("plan").loc[[overlays.beside(comparison), "fair"]], comparison)
    headings = ["Score", residents.beside_title(comparison), residents.map_called(comparison)]
    status = "Those that depend on where homes stand are rounded." if are_rounded else "All are exact."
    return Section("This map in figures", [status], headings, [[str(name), *row] for name, row in text.items()])


def the_draw(comparison: Comparison, words: Words, summary: Mapping[str, Any]) -> Section:
    """For paper, which cannot check itself."""
    key = announced_key(summary)
    hashes = [
        f"The lottery’s fingerprint ({key}): {summary[key]}",
        f"This map’s hash (plan_sha256): {comparison.fair.sha256}",
    ]
    return Section("The draw", [*words.how_drawn, *hashes])


def about_districts(comparison: Comparison, are_rounded: bool) -> tuple[str, str]:
    """The title of the table of districts, and how to read it."""
    rounding = " Trips and shapes are rounded, to keep homes private." * are_rounded
    if comparison.settings.sites:
        return "The zones", SHAPES + rounding
    return "The districts", f"{DEVIATIONS} {SHAPES}{rounding}"


def districts(comparison: Comparison, table: pd.DataFrame, sites: pd.DataFrame | None) -> pd.DataFrame:
    """A row of text for each district of the fair map, from its part of districts.csv and from sites.csv."""
    table = table.drop(columns=["plan", "radius_km"])
    text = for_reading(table.drop(columns="parts") if not (table.parts > 1).any() else table, comparison)
    if sites is not None:
        of_sites = sites[[name for name in ("capacity", "fill_fair", "mean_trip", "longest_trip") if name in sites]]
        of_sites = for_reading(of_sites.dropna(axis=1, how="all"), comparison)
        names = text.pop("Name")
        text = pd.concat([names, text.iloc[:, 1:2], of_sites, text.iloc[:, 3:]], axis=1)
        text.columns = ["Full" if heading.startswith("Full, ") else heading for heading in text.columns]
    return text


def origins(comparison: Comparison, district: int) -> list[Section]:
    """Today's districts of the people in one district of the fair map."""
    today = comparison.today
    if today is None:
        return []
    inside = comparison.fair.labels == district
    people = pd.Series(comparison.units.population[inside]).groupby(today.labels[inside]).sum()
    names = (
        [*map(str, today.names or today.districts), "None"] if comparison.settings.sites else [*today.titles, "None"]
    )
    people = people[people > 0].sort_values(ascending=False, kind="stable")
    rows = [[names[label], f"{count:,.0f}", percent(count / people.sum())] for label, count in people.items()]
    if len(rows) > MOST_ORIGINS:
        rest = people.iloc[MOST_ORIGINS - 1 :]
        rows[MOST_ORIGINS - 1 :] = [
            [counted(len(rest), "other"), f"{rest.sum():,.0f}", percent(rest.sum() / people.sum())]
        ]
    return [Section("Where its people are today", rows=rows)]


def communities_in(comparison: Comparison, district: int) -> list[Section]:
    """The named communities with people in one district of the fair map, whole ones apart from split ones."""
    if comparison.units.grouping is None:
        return []
    communities = comparison.communities
    pieces = pieces_table(communities, comparison.fair)
    pieces = pieces[pieces.district == district]
    whole = [communities.names[row] for row in pieces.community[pieces.pieces == 1]]
    parts = [
        f"{communities.names[piece.community]} ({piece.people:,.0f} people, {percent(piece.share)} of it)"
        for piece in pieces[pieces.pieces > 1].itertuples()
    ]
    told = [f"{kind}: {'; '.join(names)}." for kind, names in (("Whole", whole), ("In part", parts)) if names]
    return [Section(communities.grouping.plural.capitalize(), told)] if told else []
