"""The map on show in full, the rules with their values, and maps that were made elsewhere."""

from collections.abc import Sequence
from html import escape
from typing import Any

import pandas as pd
import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.present import map_tables
from fairdistrict.present import rules as words
from fairdistrict.present.overlays import Overlay
from fairdistrict.projects.project import Draft
from fairdistrict.read.table import Upload
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import downloads, state, text
from fairdistrict.ui.forms import upload_box
from fairdistrict.ui.slate import pickers

NUMBER_FORMATS = {
    map_tables.COUNT: "%,.0f",
    map_tables.SHARE: "percent",
    map_tables.SCORE: "%.3f",
    map_tables.LENGTH: "%,.2f",
}
ROW_HEIGHT, MOST_ROWS = 28, 13
LONG_TEXT = 45


def panel(comparison: Comparison, number: int, overlay: Overlay, zones_only: bool) -> None:
    """Only the open tab is worked out, so that stepping through the maps stays quick."""
    is_drawn = not comparison.is_example and number == comparison.fair_number
    shown, book = comparison if is_drawn else comparison.showing(number), slate_of(comparison).maps.book
    titles = ["Schools" if book.trips else "Districts", "Rules", "What it cuts", "Who moves", "Download"]
    with st.container(border=True, gap="xsmall", key="one-map"):
        text.card_title(f"Map {number} in full")
        districts, rules, cuts, moves, files = st.tabs(titles, key=f"tab{titles[0]}", on_change="rerun")
        if districts.open:
            with districts:
                _table(map_tables.districts(shown))
                st.caption("Every figure is exact. Double-click a cell to read all of it.")
        if rules.open:
            with rules:
                rules_table(comparison, number)
        if cuts.open:
            with cuts:
                sentences, columns = map_tables.cuts(shown)
                text.paragraph(" ".join(sentences) or "This data names no communities.")
                _table(columns)
        if moves.open:
            with moves:
                _moves(shown)
        if files.open:
            with files:
                labeled = "" if is_drawn else ", which is labeled as not drawn"
                st.caption(f"Every file here is of map {number}{labeled}.{' None names a home.' * zones_only}")
                downloads.one_map_row(shown, overlay, zones_only)


def _moves(shown: Comparison) -> None:
    if slate_of(shown).maps.book.moved_from is None:
        text.paragraph("Give today’s map among the rules, to see who would move from it.")
        return
    sentence, columns = map_tables.moves(shown)
    with st.container(horizontal=True, vertical_alignment="center"):
        text.paragraph(sentence)
        st.button("Show them on the map", on_click=_show_moves)
    _table(columns)


def _show_moves() -> None:
    state.put("overlay", "moves")
    pickers.go_to_the_maps()


def _table(columns: Sequence[map_tables.Column]) -> None:
    # By position, since users' columns may have any names, and even the same.
    table = pd.DataFrame({str(place): list(column.values) for place, column in enumerate(columns)})
    if table.empty:
        return
    config: dict[str, Any] = {}
    for name, column in zip(table, columns, strict=True):
        common: dict[str, Any] = {"help": text.literal(column.meaning) or None, "pinned": name == "0"}
        if column.kind == map_tables.TEXT:
            width = 420 if table[name].str.len().max() > LONG_TEXT else None
            config[name] = st.column_config.TextColumn(column.heading, width=width, **common)
        else:
            config[name] = st.column_config.NumberColumn(column.heading, format=NUMBER_FORMATS[column.kind], **common)
    height = 38 + ROW_HEIGHT * min(len(table), MOST_ROWS)
    st.dataframe(table, height=height, row_height=ROW_HEIGHT, hide_index=True, column_config=config, placeholder="")


def rules_table(comparison: Comparison, number: int | None = None) -> None:
    """Every rule with its limit, today's value, and the slate's worst or else that of one map."""

    def cell(value: str, holds: bool) -> str:
        return f"<td>{escape(value)}</td>" if holds else f'<td class="fd-breaks">{escape(value)} ✗ breaks it</td>'

    told = words.rules_told(comparison, number)
    has_today = any("today" in line.others for rule in told for line in rule.lines)
    headings = ["", "Limit", f"Map {number}" if number else "The slate’s worst", *["Today"] * has_today]
    rows = [f"<tr>{''.join(f'<th>{heading}</th>' for heading in headings)}</tr>"]
    for rule in told:
        place = f"{rule.place}. " if isinstance(rule.place, int) else ""
        title = escape(f"{place}{f'{rule.name}: ' if rule.name else ''}{rule.sentence}")
        rows.append(f'<tr class="fd-rule"><td colspan="{len(headings)}">{title}</td></tr>')
        for line in rule.lines:
            today = cell(*line.others["today"]) if has_today else ""
            rows.append(
                f"<tr>{cell(line.measure, True)}{cell(line.limit, True)}{cell(line.worst, line.holds)}{today}</tr>"
            )
    caption = "Every figure is exact." if number else f"{words.verdict(comparison)} No law was checked."
    st.html(f'<table class="fd-table fd-rules"><caption>{escape(caption)}</caption>{"".join(rows)}</table>')


def added_maps(comparison: Comparison, draft: Draft | None) -> None:
    """Without a ``draft``, no more can be added."""
    turned_away = slate_of(comparison).not_added(comparison.settings)
    if draft is None and not turned_away and not slate_of(comparison).maps.added:
        return
    with st.expander("Maps from the public, or from another tool", icon=":material/add:", key="added"):
        if draft:
            _adding_box(comparison, draft)
        for sentence in words.additions(comparison):
            st.success(text.literal(sentence))
        text.warn(f"Not added: {each['origin']}, which {each['reason']}." for each in turned_away)


def _adding_box(comparison: Comparison, draft: Draft) -> None:
    def add(files: list[Upload]) -> None:
        try:
            draft.add_maps(files)
        except InputError as error:
            st.session_state.adding_problem = error

    st.caption("A map joins the slate, with one ball like any other, if it is new and keeps every rule.")
    label = "Maps to add: assignment files (id and district), a zip of them, or a table with a column for each"
    upload_box(label, "added", add, several=True)
    if "adding_problem" in st.session_state:
        text.refuse(st.session_state.pop("adding_problem"))
    if draft.added:
        label = text.literal(f"Take back {draft.added[-1].name}, with any strikes of its maps")
        st.button(label, icon=":material/undo:", on_click=draft.take_back_maps)
