"""Figures, caveats and tables of a comparison."""

from collections.abc import Iterable
from dataclasses import replace
from html import escape
from typing import Any

import pandas as pd
import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.present import display, narrative
from fairdistrict.present.caveats import caveats, fine_print
from fairdistrict.present.narrative import Figure
from fairdistrict.study import site_tables, tables
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.workbench import tallies_of
from fairdistrict.ui import state, text
from fairdistrict.ui.visit import Visit
from fairdistrict.wording import distance, distance_floor

MOST_FORMATTED_CELLS = 100_000
WIDTHS = {"name": 200, "probability": 175, "bound": 205}


def figure_cards(visit: Visit) -> None:
    comparison = visit.comparison
    cards(
        narrative.figures(comparison, visit.has_odds),
        comparison.fixed_name.capitalize(),
        "Slate" if comparison.slate else "Fair",
    )


def cards(figures: Iterable[Figure], fixed: str, fair: str) -> None:
    """``fixed`` and ``fair`` say whose each of a card's two figures is."""
    sections = (
        f'<section class="fd-card" title="{escape(figure.meaning)}"><h4>{escape(figure.label)}</h4>'
        f"<div><span>{escape(fixed)}</span><b>{figure.fixed}</b></div>"
        f"<div><span>{escape(fair)}</span><b>{figure.fair}</b></div><small>{figure.status}</small></section>"
        for figure in figures
    )
    st.html(f'<div class="fd-cards">{"".join(sections)}</div>')


def before_you_quote(visit: Visit) -> None:
    comparison = visit.comparison
    st.subheader("Before you quote this", anchor=False)
    with st.container():
        text.warn(caveats(comparison))
    text.small_print([*fine_print(comparison), *comparison.units.source.warnings])
    with st.expander("What the figures mean"):
        text.small_print(f"{figure.label}: {figure.meaning}" for figure in narrative.figures(comparison, False))


def show_table(table: pd.DataFrame, comparison: Comparison, **options: Any) -> Any:
    """Sortable by its numbers, and readable by its headings."""
    table, columns = display.shown(table, comparison)
    config = {
        name: st.column_config.Column(
            column.heading, help=text.literal(column.meaning or "") or None, width=WIDTHS.get(name)
        )
        for name, column in columns.items()
    }
    formats = {name: column.text for name, column in columns.items()}
    data = table.style.format(formats, na_rep="") if table.size <= MOST_FORMATTED_CELLS else table
    return st.dataframe(data, hide_index=True, column_config=config, placeholder="", **options)


def tallied(comparison: Comparison) -> Comparison:
    """The comparison with the visitor's chosen columns summed, or as it is if one cannot be."""
    try:
        return replace(comparison, tallies=tallies_of(comparison.units, state.get("tally")))
    except InputError:
        return comparison


def district_table(comparison: Comparison) -> None:
    st.subheader("Districts", anchor=False)
    units = comparison.units
    columns = [column for column in units.attributes if column not in units.source.columns.values() and column != "id"]
    state.keep_among("tally", columns)
    chosen = st.multiselect(
        "Columns to sum by district, such as votes or children", columns, width=520, **state.kept("tally")
    )
    try:
        comparison = replace(comparison, tallies=tallies_of(units, chosen))
    except InputError as error:
        text.refuse(error)
    show_table(tables.districts_table(comparison), comparison)
    if comparison.settings.sites:
        st.subheader("Sites", anchor=False)
        show_table(site_tables.sites_table(comparison), comparison)
        if st.toggle("Show each unit’s exact chance of each site"):
            st.dataframe(site_tables.site_chances_table(comparison), hide_index=True)


def lower_bound(visit: Visit) -> None:
    settings = visit.settings
    if settings.sites or not settings.algorithm.uses_solver:
        return
    if st.button("Could any plan have a smaller radius?", help="Proves a lower bound. It can take a minute."):
        bound, radius = visit.bench.lower_bound(settings), visit.comparison.classic.radius
        st.info(
            f"No plan has a radius below {distance_floor(bound)}, with {settings.k} districts centered on inhabited "
            f"units. That is a proven bound; the classic plan has {distance(radius)}."
        )
