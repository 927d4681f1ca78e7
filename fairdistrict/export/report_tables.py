"""The report's tables, as text, with what the page needs to sort them."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from fairdistrict.present.caveats import too_small_note
from fairdistrict.present.display import for_reading, shown
from fairdistrict.study import site_tables, tables
from fairdistrict.study.audit import unusual_splits
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_table


@dataclass(frozen=True)
class ReportTable:
    title: str
    headings: list[str]
    rows: list[tuple[list[str], list[int]]]
    """Each row's cells, and its rank in each column. Texts such as "under 1%" could not be sorted."""
    note: str = ""
    id: str = ""


def report_tables(comparison: Comparison) -> Iterator[ReportTable]:
    def table(title: str, values: pd.DataFrame, note: str = "", id: str = "") -> ReportTable:
        text = for_reading(values, comparison)
        ranks = shown(values, comparison)[0].apply(_ranks)
        rows = list(zip(text.to_numpy().tolist(), ranks.to_numpy().tolist(), strict=True))
        return ReportTable(title, list(text.columns), rows, note, id)

    plural = comparison.communities.grouping.plural.capitalize()
    example = "The fair plan here is only an example." if comparison.is_example else ""
    if comparison.slate:
        maps = slate_table(comparison)
        hash_last = [*maps.columns.drop("plan_sha256"), "plan_sha256"]
        note = "Tap a map’s number to see it, or a heading to sort."
        yield table("Every map, with its scores", maps[hash_last], note, "table-of-maps")
    yield table("Scores of the plans", comparison.scores.reset_index(), example)
    if comparison.given:
        yield table(f"{plural} that the audited plan splits", unusual_splits(comparison))
    if comparison.settings.sites:
        yield table("Sites", site_tables.sites_table(comparison), example)
    yield table("Districts", tables.districts_table(comparison), example)
    yield table(plural, tables.communities_table(comparison), " ".join(too_small_note(comparison)))


def _ranks(column: pd.Series) -> pd.Series:
    """A plan's own labels are texts, and those that are numbers should still sort as numbers."""
    numbers = pd.to_numeric(column, errors="coerce")
    values = numbers if numbers.count() == column.count() else column.astype("str").str.casefold()
    return values.rank(method="dense", na_option="bottom").astype(int)
