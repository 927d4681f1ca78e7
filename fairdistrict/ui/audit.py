"""The Audit page's parts."""

from contextlib import suppress

import streamlit as st

from fairdistrict.errors import InputError, counted
from fairdistrict.geo.units import Units
from fairdistrict.present import audit as words
from fairdistrict.present.caveats import fine_print, plan_notes
from fairdistrict.projects.inputs import side_file
from fairdistrict.read.columns import matching
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.slates import GivenSlate, read_slate
from fairdistrict.read.sources.bundled import NEW_YORK_PLANS
from fairdistrict.study import tables
from fairdistrict.study.audit import unusual_splits
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.prepared import adopt_prepared
from fairdistrict.study.ranks import Rank, ranks, shares_table
from fairdistrict.ui import charts, results, sidebar, state, text
from fairdistrict.ui.electorate import choose_electorate, drop_unreadable
from fairdistrict.ui.forms import Form
from fairdistrict.ui.visit import Visit
from fairdistrict.ui.workspace import remembered

CHARTS_IN_A_ROW = 3


def choose(visit: Visit) -> bool:
    """The plan, the maps to hold it against, and the parties and groups. Says whether there is a plan to audit."""
    units, files = visit.bench.units, Form.of("audit", visit.project.side_files)
    todays = _todays_upload(visit)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        menu = st.container(width=380)
        with st.popover("Or upload a plan", icon=":material/upload:"):
            file = files.side_file("plan", "An assignment file (id and district), or the districts’ polygons")
        with st.popover("Upload an ensemble", icon=":material/upload:"):
            _ensemble_boxes(files)
        with menu:
            column = _plan_column(units, todays, disabled=file is not None)
    with st.container():
        drop_unreadable(visit.bench)
    choose_electorate(visit.bench)
    choice = side_file(files.read(), "plan") or (SideFile("plan", column) if column else None)
    given = remembered("plan", (units, choice), lambda: read_plan(units, choice)) if choice else todays
    if given is None:
        st.info("Choose the column that holds a plan, or upload one. The New York data comes with its council plans.")
        return False
    visit.audit(given, _ensemble(units, files))
    with st.sidebar:
        sidebar.lottery(visit)
    adopt_prepared(visit.bench, visit.settings)
    return True


def _todays_upload(visit: Visit) -> GivenPlan | None:
    """Today's map, if the Slate page was given it as a file. It is audited until another plan is chosen."""
    setup = visit.project.setup
    name = "today" if setup.rules.get("today") else "current"
    file = setup.files.get(str(setup.rules.get(name)))
    if file is None:
        return None
    details = {key: value for key, value in setup.rules.items() if key.startswith(f"{name}_")}
    units, choice = visit.bench.units, side_file({name: file, **details}, name)
    assert choice is not None
    with suppress(InputError):  # The Slate page says why.
        return remembered("today’s plan", (units, choice), lambda: read_plan(units, choice))
    return None


def _plan_column(units: Units, todays: GivenPlan | None, disabled: bool) -> str | None:
    taken = {"id", "population", *units.source.columns.values()}
    columns = [column for column in units.attributes if column not in taken]
    likely = [column for column in NEW_YORK_PLANS if column in columns] + matching(columns, "district")
    state.keep_among("plan", columns)
    if state.get("plan") is None and likely and todays is None:
        state.put("plan", likely[0])
    return st.selectbox(
        "The plan to audit",
        list(dict.fromkeys(likely + columns)),
        None,
        format_func=lambda name: NEW_YORK_PLANS.get(name, name),
        placeholder=f"Today’s map: {todays.name}" if todays else "Choose a column",
        disabled=disabled,
        **state.kept("plan"),
    )


def _ensemble_boxes(files: Form) -> None:
    st.caption("Hold the plan against your own maps, such as GerryChain’s or redist’s, in place of the lottery’s.")
    files.file("ensemble", "The maps: a zip of assignment files, a table with a column for each, or JSON lines")
    files.file("ensemble_graph", "For JSON lines, the graph that they were made on")


def _ensemble(units: Units, files: Form) -> GivenSlate | None:
    file, graph = files.get("ensemble"), files.get("ensemble_graph")
    return remembered("ensemble", (units, file, graph), lambda: read_slate(units, file, graph)) if file else None


def headline(visit: Visit) -> None:
    comparison = visit.comparison
    text.lead(words.opening(comparison) if visit.has_odds else text.ESTIMATING)
    st.caption(text.literal(" ".join([fine_print(comparison)[0], *plan_notes(comparison)])))
    for warning in words.voting_rights_warnings(comparison) if visit.has_odds else ():
        st.warning(text.literal(warning), icon=":material/gavel:")


def findings(visit: Visit) -> None:
    comparison = visit.comparison
    unmatched = tables.unmatched_table(comparison)
    if len(unmatched):
        with st.expander(f"What could not be matched ({len(unmatched):,})"):
            st.dataframe(unmatched, hide_index=True)
    if not visit.has_odds:
        return
    _histograms(comparison)
    if comparison.electorate:
        _ranked_districts(comparison)
    plural = comparison.communities.grouping.plural
    st.subheader(f"{plural.capitalize()} that the plan splits, the rarest splits first", anchor=False)
    st.caption("Check “Cut off” before quoting a row: a sliver of a few people is no real fracture.")
    results.show_table(unusual_splits(comparison), comparison)


def _histograms(comparison: Comparison) -> None:
    noun, ranked = words.outcome(comparison), ranks(comparison)
    st.subheader(f"Where the plan stands among {counted(len(comparison.draw_scores), noun)}", anchor=False)
    st.caption(words.what_a_rank_means(comparison))
    for rank in ranked:
        if not rank.varies:
            text.paragraph(f"{rank.score.title}. {words.standing_sentence(rank, comparison)} {rank.score.meaning}")
    varying = [rank for rank in ranked if rank.varies]
    for start in range(0, len(varying), CHARTS_IN_A_ROW):
        row = varying[start : start + CHARTS_IN_A_ROW]
        for column, rank in zip(st.columns(CHARTS_IN_A_ROW), row, strict=False):
            with column.container(border=True, height="stretch"):
                _histogram(rank, comparison)


def _histogram(rank: Rank, comparison: Comparison) -> None:
    score, noun = rank.score, words.outcome(comparison)
    st.markdown(f"**{text.literal(score.title)}**")
    text.paragraph(words.standing_sentence(rank, comparison))
    chart = charts.among_maps(rank.histogram(), score, rank.audited, f"{noun.capitalize()}s")
    charts.show(chart, f"{score.title}, in each {noun} and in the audited plan", 210)
    st.caption(text.literal(score.meaning))


def _ranked_districts(comparison: Comparison) -> None:
    st.subheader("Districts in order of their share", anchor=False)
    st.caption(words.how_to_read_boxes(comparison))
    table, noun = shares_table(comparison), words.outcome(comparison)
    for name, title in words.share_titles(comparison.electorate).items():
        with st.container(border=True):
            st.markdown(f"**{text.literal(title)}**")
            charts.show(charts.ranked_boxes(table[table.share == name], f"{noun.capitalize()}s"), title, 340)
