"""The Audit page's parts."""

import streamlit as st

from fairdistrict.geo.units import Units
from fairdistrict.present import narrative
from fairdistrict.present.audit import audit_sentences
from fairdistrict.read.columns import matching
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.sources.bundled import NEW_YORK_PLANS
from fairdistrict.study import tables
from fairdistrict.study.audit import standing, unusual_splits
from fairdistrict.ui import charts, results, state, text
from fairdistrict.ui.uploads import file_box, remembered, side_file
from fairdistrict.ui.visit import Visit


def choose_plan(units: Units) -> GivenPlan | None:
    """The uploaded plan if there is one, and otherwise a column."""
    left, right = st.columns(2, vertical_alignment="bottom")
    with right, st.popover("Or upload a plan", icon=":material/upload:"):
        file = file_box("An assignment file (id and district), or the districts’ polygons", "plan_file")
        uploaded = side_file("plan", file) if file else None
    taken = {"id", "population", *units.source.columns.values()}
    columns = [column for column in units.attributes if column not in taken]
    likely = [column for column in NEW_YORK_PLANS if column in columns] + matching(columns, "district")
    with left:
        state.keep_among("plan", columns)
        if state.get("plan") is None and likely:
            state.put("plan", likely[0])
        column = st.selectbox(
            "The plan to audit",
            list(dict.fromkeys(likely + columns)),
            None,
            format_func=lambda name: NEW_YORK_PLANS.get(name, name),
            placeholder="Choose a column",
            disabled=file is not None,
            **state.kept("plan"),
        )
    if (choice := uploaded or (SideFile("plan", column) if column else None)) is None:
        st.info("Choose the column that holds a plan, or upload one. The New York data comes with its council plans.")
        return None
    return remembered("plan", (units, choice), lambda: read_plan(units, choice))


def headline(visit: Visit) -> None:
    comparison = visit.comparison
    text.lead(" ".join(audit_sentences(comparison)) if visit.has_odds else text.ESTIMATING)
    st.caption(narrative.fine_print(comparison)[0])


def findings(visit: Visit) -> None:
    comparison = visit.comparison
    if len(unmatched := tables.unmatched_table(comparison)):
        with st.expander(f"What could not be matched ({len(unmatched):,})"):
            st.dataframe(unmatched, hide_index=True)
    if not visit.has_odds:
        return
    plural, place = comparison.communities.grouping.plural, standing(comparison)
    st.subheader("Where the plan falls among the lottery’s draws", anchor=False)
    left, right = st.columns(2, border=True)
    draws = len(place.draws)
    with left:
        st.markdown(
            f"It splits **{place.splits:,}** {plural}. {place.as_many_splits} of {draws} draws split as many or more."
        )
        charts.show(
            charts.among_draws(place.histogram("splits"), f"{plural.capitalize()} split", place.splits),
            "Splits in each draw",
            270,
        )
    with right:
        st.markdown(
            f"Its mean compactness is **{place.compactness:.3f}**. {place.no_more_compact} of {draws} draws score "
            "as low or lower."
        )
        title = "Mean Polsby-Popper score (1 is a circle)"
        charts.show(
            charts.among_draws(place.histogram("compactness"), title, place.compactness),
            "Compactness of each draw",
            270,
        )
    st.subheader(
        f"{plural.capitalize()} that the plan splits, those that the lottery splits most rarely first", anchor=False
    )
    st.caption("Check “Cut off” before quoting a row: a sliver of a few people is no real fracture.")
    results.show_table(unusual_splits(comparison), comparison)
