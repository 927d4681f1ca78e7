"""Every table that a comparison can have, by the name of its file. A new table is one line here."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from fairdistrict.study import audit, ranks, rules, site_tables, slate, tables
from fairdistrict.study.comparison import Comparison


@dataclass(frozen=True)
class Table:
    make: Callable[[Comparison], pd.DataFrame]
    needs: Callable[[Comparison], object] = lambda comparison: True
    """What a comparison must have for the table to exist."""
    names_units: bool = False
    """Whether it has units' ids or locations, which are private where units are homes."""


def _sites(comparison: Comparison) -> object:
    return comparison.settings.sites


def _layers(comparison: Comparison) -> object:
    return comparison.slate and comparison.slate.maps.book.layers


def _audited(comparison: Comparison) -> object:
    return comparison.given


TABLES = {
    "units": Table(tables.units_table, names_units=True),
    "assignment": Table(tables.assignment_table, names_units=True),
    "pairs": Table(tables.pairs_table, names_units=True),
    "communities": Table(tables.communities_table, names_units=True),
    "pieces": Table(tables.pieces_table, names_units=True),
    "districts": Table(tables.districts_table),
    "scores": Table(tables.scores_table),
    "slate": Table(slate.slate_table, lambda comparison: comparison.slate),
    "rules": Table(rules.rules_table, lambda comparison: comparison.slate, names_units=True),
    "layers": Table(rules.layers_table, _layers, names_units=True),
    "sites": Table(site_tables.sites_table, _sites),
    "site_chances": Table(site_tables.site_chances_table, _sites, names_units=True),
    "unmatched": Table(tables.unmatched_table, _audited, names_units=True),
    "audit_splits": Table(audit.unusual_splits, _audited, names_units=True),
    "audit_draws": Table(audit.draws_table, _audited),
    "audit_ranks": Table(ranks.ranks_table, _audited),
    "audit_shares": Table(ranks.shares_table, lambda comparison: comparison.given and comparison.electorate),
}


def _districts_of_one_map(comparison: Comparison) -> pd.DataFrame:
    return tables.plan_table(comparison, "fair").assign(map=comparison.shown)


def _rules_of_one_map(comparison: Comparison) -> pd.DataFrame:
    table = rules.rules_table(comparison)
    return table[table["map"].isin([str(comparison.shown), "today"])].reset_index(drop=True)


OF_ONE_MAP = {
    "assignment": TABLES["assignment"],
    "districts": Table(_districts_of_one_map),
    "rules": Table(_rules_of_one_map, names_units=True),
    "sites": TABLES["sites"],
}
"""Where one map of a slate is shown by itself."""


def tables_of(comparison: Comparison) -> dict[str, Table]:
    possible = TABLES if comparison.shown is None else OF_ONE_MAP
    return {name: table for name, table in possible.items() if table.needs(comparison)}
