"""The Schools page's steps, from the rules to the downloads."""

from html import escape

import streamlit as st

from fairdistrict.methods.settings import Settings
from fairdistrict.present import school_maps
from fairdistrict.present import schools as words
from fairdistrict.present.caveats import caveats, fine_print
from fairdistrict.present.slate import variety
from fairdistrict.study.commitment import Commitment
from fairdistrict.study.schools import Baseline, SchoolSlate
from fairdistrict.study.site_tables import sites_table, trips_of
from fairdistrict.study.slate import slate_of
from fairdistrict.study.zones_only import look_like_homes
from fairdistrict.ui import maps, results, state, text
from fairdistrict.ui.charts import show
from fairdistrict.ui.schools import charts, rules
from fairdistrict.ui.schools.files import SchoolData
from fairdistrict.ui.slate import drawing, making, pickers, stepping, striking
from fairdistrict.ui.slate.choices import with_strikes
from fairdistrict.ui.slate.shelf import ShelfBench

COMMITMENT = "school_commitment"
HOME, VIEW = "school_home", "school_view"
"""Kept in the session and not in the URL, where a home's id would end up in links and in the browser's history."""


def committed_slate(data: SchoolData, commitment: Commitment) -> SchoolSlate:
    text.paragraph("These are the maps of the commitment that you uploaded. Its rules and strikes are fixed.")
    comparison = commitment.comparison
    trips = trips_of(comparison)
    # The files on the page also know the schools that the commitment closes, if they are the same files.
    positions = [data.trips.sites.names.index(name) for name in trips.sites.names if name in data.trips.sites.names]
    is_same = len(positions) == len(trips.sites) and data.trips.take(positions).sha256 == trips.sha256
    return SchoolSlate(comparison, Baseline.of(trips, comparison.current, data.trips if is_same else None))


def slate_under(data: SchoolData, settings: Settings) -> SchoolSlate | None:
    """None until the visitor has had it made."""
    bench = ShelfBench(data.bench)
    rules.shelve_if_ready(data, bench, settings)
    struck = with_strikes(bench, settings)
    if not making.slate_is_made(bench, struck):
        return None
    return SchoolSlate(bench.compare(struck), baseline_of(data, settings))


def baseline_of(data: SchoolData, settings: Settings) -> Baseline:
    assert settings.trips is not None
    return Baseline.of(settings.trips, settings.current.plan if settings.current else None, data.trips)


def uploaded_commitment(data: SchoolData) -> Commitment | None:
    commitment = drawing.uploaded_commitment(data.bench.units, COMMITMENT)
    if commitment and commitment.comparison.settings.sites is None:
        text.warn(["The commitment that you uploaded has no schools. Draw from it on the Slate page."])
        return None
    return commitment


def warnings(data: SchoolData, schools: SchoolSlate | None) -> None:
    found = caveats(schools.comparison) if schools else [*data.trips.sites.warnings, *data.trips.warnings]
    text.warn([*data.bench.units.source.warnings, *found])


def figures(schools: SchoolSlate) -> None:
    def card(figure: words.Card) -> str:
        rows = "".join(f"<div><span>{escape(name)}</span><b>{escape(value)}</b></div>" for name, value in figure.rows)
        return (
            f'<section class="fd-card" title="{escape(figure.meaning)}"><h4>{escape(figure.label)}</h4>{rows}'
            f"<small>{figure.status}</small></section>"
        )

    st.html(f'<div class="fd-cards">{"".join(map(card, words.cards(schools)))}</div>')


def twin_maps(schools: SchoolSlate, locked: bool) -> int:
    """Returns the number of the map on show."""
    titles = school_maps.view_titles(schools)
    if st.session_state.get(VIEW) not in titles:
        st.session_state[VIEW] = "zones"
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.segmented_control(
            "What the maps show",
            list(titles),
            format_func=titles.__getitem__,
            required=True,
            label_visibility="collapsed",
            wrap=True,
            **state.kept(VIEW),
        )
        with st.container(horizontal=True, width="content", gap="xsmall"):
            shown = stepping.stepper(schools.comparison)
            if not locked:
                striking.strike_button(schools.comparison, shown)
    overlay = school_maps.view(schools, st.session_state[VIEW], shown, _home(schools))
    maps.twin_map(overlay, lambda unit: state.put(HOME, unit))
    return shown


def _chosen_home(schools: SchoolSlate) -> int | None:
    return schools.comparison.units.row_of(st.session_state.get(HOME, ""))


def _home(schools: SchoolSlate) -> int:
    chosen = _chosen_home(schools)
    return schools.telling_home if chosen is None else chosen


def home_chances(schools: SchoolSlate, shown: int) -> None:
    row = _home(schools)
    left, right = st.columns([3, 2], gap="large")
    with left:
        sentence = words.home_sentence(schools, row)
        text.statement(f"For example: {sentence}" if _chosen_home(schools) is None else sentence)
        kinds = ("its likeliest school", "another school")
        pickers.dots("school_dots", slate_of(schools.comparison), shown, schools.misses_likeliest(row), kinds)
        st.caption(
            "A mark for each map: a blue dot for that school, an orange square for another. Click one to see it."
        )
    with right:
        headings = ["School", "Chance (exact)", "Trip"]
        text.table(headings, words.home_rows(schools, row), "The pinned home. Click or find any other on the maps.")


def seats_and_trips(schools: SchoolSlate, shown: int) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        text.card_title("Students and seats")
        table = schools.seats_table(shown)
        chart = charts.seats(table, f"Map {shown}", words.baseline_title(schools.baseline))
        show(chart, "Each school’s students against its seats", 110 + charts.ROW_HEIGHT * len(table))
    with right:
        text.card_title("How far students go")
        chart = charts.trips(words.labeled_bands(schools), schools.trips.unit)
        show(chart, "The share of the students by the length of their trip", 260)
        if schools.baseline.is_today:
            text.card_title("Who moves")
            text.paragraph(words.moves_sentence(schools))
            if rows := words.moves_rows(schools):
                text.table(["From today’s school to", "On average", "Range"], rows)
    with st.expander("The schools as a table"):
        results.show_table(sites_table(schools.comparison), schools.comparison)


def wants_zones_only(data: SchoolData) -> bool:
    units = data.bench.units
    return st.toggle(
        "Keep the homes private: zones and totals only",
        look_like_homes(units),
        help="The files to publish then hold no home’s id, location or row, and their zones are blurred. "
        "This is on from the start when the rows look like single homes.",
        key=f"zones_only_{units.sha256}",
        persist_state="session",
    )


def before_you_quote(schools: SchoolSlate) -> None:
    comparison = schools.comparison
    st.subheader("Before you quote this", anchor=False)
    credit = comparison.units.source.credit
    text.small_print([variety(comparison), *fine_print(comparison), *([f"{credit}."] if credit else [])])
    with st.expander("What the figures mean"):
        text.small_print(f"{figure.label}: {figure.meaning}" for figure in words.cards(schools))
