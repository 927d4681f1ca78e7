"""Find my place: one home's chances, and those of its community."""

import streamlit as st

from fairdistrict.present import overlays, slate_page
from fairdistrict.study import closeup
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import maps, state, text
from fairdistrict.ui.slate import pickers
from fairdistrict.ui.slate.shelf import SLATE_METHOD


def pick(unit: str) -> None:
    """For a place that was clicked or found. Its community follows from it."""
    state.put("here", unit)
    state.put("community", None)


def chosen_place(comparison: Comparison) -> tuple[int, int | None]:
    """The home's row and its community, if it has one. Until the visitor chooses, they are an example."""
    communities, population = comparison.communities, comparison.units.population
    state.keep_among("community", communities.names)
    name = state.get("community")
    if name is None:
        row = maps.pinned_row(comparison)
        community = int(overlays.shown_community(communities)[row])
        return row, community if community >= 0 else None
    community = list(communities.names).index(name)
    members, home = communities.members[community], comparison.units.row_of(state.get("here"))
    if len(members) == 0:  # A polygon of the visitor's own may hold no unit.
        return maps.pinned_row(comparison), community
    if home is None or home not in members:
        home = int(members[population[members].argmax()])
    return home, community


def my_place(comparison: Comparison, shown: int, row: int, community: int | None) -> None:
    communities, slate = comparison.communities, slate_of(comparison)
    left, right = st.columns([3, 2], gap="large")
    with left:
        is_chosen = state.get("community") is not None or state.get("here")
        st.session_state.community_rule = communities.names[community] if is_chosen and community is not None else None
        st.selectbox(
            f"Choose a {communities.grouping.noun}, or click or find a home on the maps above",
            communities.names,
            None,
            placeholder="Type to search",
            key="community_rule",
            on_change=_choose_community,
        )
        words = slate_page.community_sentence(comparison, community)
        text.statement(words if is_chosen else f"For example: {words}")
        if community is not None and not communities.too_small[community]:
            pickers.dots("dots", slate, shown, slate.maps.pieces(communities)[:, community] > 1, ("whole", "split"))
            st.caption("A blue dot is a map that keeps it whole, and an orange square one that splits it. Click one.")
        with st.container(horizontal=True):
            st.button("Shade the map from this home", on_click=_show_from, args=(comparison.units.ids[row],))
            if st.button(f"See all {communities.grouping.plural}", type="tertiary"):
                state.put("method", SLATE_METHOD)
                st.switch_page("pages/neighborhoods.py")
    with right:
        company = closeup.Company.of(comparison, row)
        text.paragraph(slate_page.company_sentence(company))
        headings = [communities.grouping.noun.capitalize(), "Chance"]
        text.table(headings, slate_page.company_rows(company), "A resident’s chance of sharing its district")


def _choose_community() -> None:
    state.put("community", st.session_state.community_rule)
    state.put("here", "")


def _show_from(unit: str) -> None:
    state.put("here", unit)
    state.put("overlay", "here")
    pickers.go_to_the_maps()
