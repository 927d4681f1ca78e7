"""The report's tables, as text, with what the page needs to sort them."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from fairdistrict.export.editions import Edition
from fairdistrict.present.caveats import too_small_note
from fairdistrict.present.display import for_reading, shown


@dataclass(frozen=True)
class ReportTable:
    title: str
    headings: list[str]
    rows: list[tuple[list[str], list[int]]]
    """Each row's cells, and its rank in each column. Texts such as "under 1%" could not be sorted."""
    note: str = ""
    id: str = ""


def report_tables(edition: Edition) -> Iterator[ReportTable]:
    comparison = edition.comparison
    plural = comparison.communities.grouping.plural.capitalize()
    example = "The fair plan here is only an example." if comparison.is_example and not comparison.shown else ""
    wanted = {
        "slate": ("Every map, with its scores", "Tap a map’s number to see it, or a heading to sort."),
        "scores": ("Scores of the plans", example),
        "audit_splits": (f"{plural} that the audited plan splits", ""),
        "sites": ("Sites", example),
        "districts": ("Districts", example),
        "communities": (plural, " ".join(too_small_note(comparison))),
    }
    for name in [name for name in wanted if name in edition.table_names]:
        values = edition.table(name)
        values = values[sorted(values.columns, key=lambda column: column == "plan_sha256")]
        text, ranks = for_reading(values, comparison), shown(values, comparison)[0].apply(_ranks)
        rows = list(zip(text.to_numpy().tolist(), ranks.to_numpy().tolist(), strict=True))
        title, note = wanted[name]
        yield ReportTable(title, list(text.columns), rows, note, "table-of-maps" if name == "slate" else "")


def _ranks(column: pd.Series) -> pd.Series:
    """A plan's own labels are texts, and those that are numbers should still sort as numbers."""
    numbers = pd.to_numeric(column, errors="coerce")
    values = numbers if numbers.count() == column.count() else column.astype("str").str.casefold()
    return values.rank(method="dense", na_option="bottom").astype(int)
