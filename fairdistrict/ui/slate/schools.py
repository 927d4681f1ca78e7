"""What the Schools page says of a slate of school zones."""

import json
from html import escape
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fairdistrict.errors import InputError
from fairdistrict.present import map_tables, overlays
from fairdistrict.present import schools as words
from fairdistrict.present.caveats import caveats, fine_print
from fairdistrict.present.overlays import Overlay
from fairdistrict.projects.inputs import is_example
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.schools import Baseline, SchoolSlate
from fairdistrict.study.site_tables import sites_table, trips_of
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import maps, results, state, text
from fairdistrict.ui.charts import BLUE, GRAY, LEGEND, ORANGE, show
from fairdistrict.ui.slate import pickers, school_files
from fairdistrict.ui.slate.page import SlateView
from fairdistrict.ui.visit import Visit

HOME = "school_home"
"""Kept in the session and not in the URL, where a home's id would end up in links and in the browser's history."""
PALE_BLUE, RED = "#8cc0e6", "#d1495b"
RANGE, SEATS = "Range over the maps", "Seats"
ROW_HEIGHT = 26


class SchoolsView(SlateView):
    def __init__(self, visit: Visit, slate: Comparison) -> None:
        if slate.settings.sites is None:
            raise InputError("These maps have no schools. Use them on the Slate page.")
        # The files on the page also know the schools that the slate closes, if they are the same files.
        all_trips = visit.data.trips or trips_of(slate)
        self.is_example = is_example(visit.project.setup.inputs)
        trips, names = trips_of(slate), all_trips.sites.names
        positions = [names.index(name) for name in trips.sites.names if name in names]
        is_same = len(positions) == len(trips.sites) and all_trips.take(positions).sha256 == trips.sha256
        self.comparison = self.to_commit = slate
        # A reopened slate has only its trips' lengths. The page's own trips know the streets too.
        self.routing, self.positions = (all_trips, positions) if is_same else (trips, list(range(len(trips.sites))))
        self.schools = SchoolSlate(
            slate, Baseline.of(trips, slate.current or slate.today, all_trips if is_same else None)
        )
        self.chosen_home = slate.units.row_of(st.session_state.get(HOME, ""))
        self.home = self.schools.telling_home if self.chosen_home is None else self.chosen_home

    @staticmethod
    def has_files(visit: Visit) -> bool:
        if not school_files.choose_files(visit.project):
            return False
        with st.container():
            text.warn(visit.data.units.source.warnings)
        return True

    @staticmethod
    def before_the_search(visit: Visit, answer: DeltaGenerator) -> None:
        data = visit.data
        try:
            settings = visit.draft.settings(data)
        except InputError:
            return  # The rules say why.
        assert settings.trips is not None and data.trips is not None
        text.warn([*data.trips.sites.warnings, *data.trips.warnings])
        in_force = settings.current or settings.today
        baseline = Baseline.of(settings.trips, in_force.plan if in_force else None, data.trips)
        with answer:
            if is_example(visit.project.setup.inputs):
                st.info(words.MADE_UP, icon=":material/info:")
            text.lead(words.before_the_search(baseline, settings.trips))
        maps.twin_map(words.preview(baseline, settings.trips.sites))

    def headline(self) -> None:
        if self.is_example:
            st.info(words.MADE_UP, icon=":material/info:")
        text.lead(words.headline(self.schools))

    def figures(self) -> None:
        st.html(f'<div class="fd-cards">{"".join(map(_card, words.cards(self.schools)))}</div>')

    def overlay_titles(self) -> dict[str, str]:
        return words.view_titles(self.schools)

    def overlay(self, name: str, shown: int) -> Overlay:
        overlay = words.view(self.schools, name, shown, self.home)
        if self.chosen_home is None:
            return overlay
        site = self.positions[slate_of(self.comparison).maps.labels[shown - 1, self.home]]
        return overlays.with_route(overlay, self.routing.route(self.home, site))

    def pick(self, unit: str) -> None:
        state.put(HOME, unit)

    def details(self, shown: int) -> None:
        schools = self.schools
        left, right = st.columns(2, gap="large")
        with left:
            text.card_title("Students and seats")
            table = schools.seats_table(shown)
            chart = _seats_chart(table, f"Map {shown}", words.baseline_title(schools.baseline))
            show(chart, "Each school’s students against its seats", 110 + ROW_HEIGHT * len(table))
        with right:
            text.card_title("How far students go")
            chart = _trips_chart(words.labeled_bands(schools), schools.trips.unit)
            show(chart, "The share of the students by the length of their trip", 260)
            if schools.baseline.is_today:
                text.card_title("Who moves")
                text.paragraph(words.moves_sentence(schools))
                if rows := words.moves_rows(schools):
                    text.table(["From today’s school to", "On average", "Range"], rows)
        if feeders := map_tables.feeders(self.comparison.showing(shown)):
            text.card_title(f"Each school’s feeders in map {shown}")
            st.caption("The largest first. A share says how many of a split feeder’s students come here (exact).")
            text.small_print(feeders)
        with st.expander("The schools as a table"):
            results.show_table(sites_table(schools.comparison), schools.comparison)

    def my_place(self, shown: int) -> None:
        schools, row = self.schools, self.home
        left, right = st.columns([3, 2], gap="large")
        with left:
            sentence = words.home_sentence(schools, row)
            text.statement(f"For example: {sentence}" if self.chosen_home is None else sentence)
            kinds = ("its likeliest school", "another school")
            pickers.dots("school_dots", slate_of(schools.comparison), shown, schools.misses_likeliest(row), kinds)
            st.caption(
                "A mark for each map: a blue dot for that school, an orange square for another. Click one to see it."
            )
        with right:
            headings = ["School", "Chance (exact)", "Trip"]
            caption = "The pinned home. Click any home on the maps for its chances and its route."
            text.table(headings, words.home_rows(schools, row), caption)

    def caveats(self) -> list[str]:
        return caveats(self.comparison)

    def small_print(self) -> list[str]:
        credit = self.comparison.units.source.credit
        return [*fine_print(self.comparison), *([f"{credit}."] if credit else [])]

    def meanings(self) -> dict[str, str]:
        return {figure.label: figure.meaning for figure in words.cards(self.schools)}


def _card(figure: words.Card) -> str:
    rows = "".join(f"<div><span>{escape(name)}</span><b>{escape(value)}</b></div>" for name, value in figure.rows)
    return (
        f'<section class="fd-card" title="{escape(figure.meaning)}"><h4>{escape(figure.label)}</h4>{rows}'
        f"<small>{figure.status}</small></section>"
    )


def _seats_chart(table: pd.DataFrame, shown: str, baseline: str) -> Any:
    """A bar of students for each school, with a line for its range, a stroke at its seats and a mark for today."""
    colors = {shown: PALE_BLUE, RANGE: BLUE, SEATS: RED, baseline: ORANGE}
    if table.seats.isna().all():
        del colors[SEATS]
    titles = {"students": shown, "fewest": "Fewest", "most": "Most", "seats": SEATS, "baseline": baseline}
    tooltip = [alt.Tooltip(f"{name}:Q", title=title, format=",.0f") for name, title in titles.items()]
    rows = alt.Chart(table).encode(
        alt.Y("school:N", sort=None, title=None, axis=alt.Axis(labelLimit=170, labelOverlap=False)),
        tooltip=[alt.Tooltip("school:N", title="School"), *tooltip],
    )
    scale = alt.Scale(domain=list(colors), range=list(colors.values()))
    legend = alt.Legend(orient="top", title=None, columns={"expr": "width < 440 ? 2 : 4"}, symbolOpacity=1)

    def layer(chart: Any, column: str, series: str) -> Any:
        named = chart.transform_calculate(series=json.dumps(series))
        return named.encode(alt.X(f"{column}:Q", title="Students"), alt.Color("series:N", scale=scale, legend=legend))

    layers = [
        layer(rows.mark_bar(size=16), "students", shown),
        layer(rows.mark_rule(strokeWidth=5), "fewest", RANGE).encode(x2="most:Q"),
        layer(rows.mark_point(shape="diamond", filled=True, size=60, opacity=1), "baseline", baseline),
    ]
    if SEATS in colors:
        layers.append(layer(rows.mark_tick(thickness=2.5, size=22, opacity=1), "seats", SEATS))
    return alt.layer(*layers)


def _trips_chart(bands: pd.DataFrame, unit: str) -> Any:
    series = list(dict.fromkeys(bands.series))
    scale = alt.Scale(domain=series, range=[ORANGE, BLUE][-len(series) :])
    return (
        alt.Chart(bands)
        .mark_bar()
        .encode(
            alt.X("band:N", sort=None, title=f"Trip, {unit}", axis=alt.Axis(labelAngle=-40, tickColor=GRAY)),
            alt.XOffset("series:N", sort=series),
            alt.Y("share:Q", title="Share of the students", axis=alt.Axis(format="%")),
            alt.Color("series:N", scale=scale, legend=LEGEND),
            tooltip=[alt.Tooltip("band:N", title="Trip"), alt.Tooltip("share:Q", title="Students", format=".1%")],
        )
    )
