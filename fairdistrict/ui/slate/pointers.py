"""The ways from other pages to the Slate page."""

import streamlit as st

from fairdistrict.errors import counted
from fairdistrict.methods.slate.bundled import BUNDLED_K, bundled_settings
from fairdistrict.study.comparison import Comparison
from fairdistrict.ui import state, text
from fairdistrict.ui.slate.shelf import NoSearchWorkbench, NoSlateYet

SLATE_PAGE = "pages/slate.py"
EQUAL_ENOUGH = 0.1
"""The spread that US courts usually accept in local and state districts."""


def to_the_slate_page(missing: NoSlateYet, bench: NoSearchWorkbench) -> None:
    """In place of a page that needs a slate, when there is none."""
    settings = missing.settings
    text.lead(f"{missing} A search takes a while, so it starts only at the press of a button.")
    with st.container(horizontal=True):
        if settings.sites:
            st.caption("The Schools page makes slates round fixed sites. Here, remove them or choose another method.")
            return
        if st.button("Make one on the Slate page", type="primary", icon=":material/ballot:"):
            st.session_state.k_for_the_slate = settings.k
            st.switch_page(SLATE_PAGE)
        if bench.has_slate(bundled_settings()[0]):
            st.button(f"Use the ready slate of {BUNDLED_K} districts", on_click=use_the_ready_slate)


def use_the_ready_slate() -> None:
    state.put("k", BUNDLED_K)
    for name in ("maps", "max_spread", "current"):
        state.put(name, None)


def from_compare(comparison: Comparison) -> None:
    """Beside unequal populations, or beside one map of a slate."""
    if comparison.settings.sites:
        return
    if comparison.slate:
        link(f"This is one of {counted(len(comparison.slate.remaining), 'map')}. See them all on the Slate page.")
    elif max(comparison.fixed.spread, comparison.fair.spread) > EQUAL_ENOUGH:
        link("Populations this unequal could not be adopted. For equal districts, see the Slate page.")


def link(label: str) -> None:
    st.page_link(SLATE_PAGE, label=label, icon=":material/ballot:")
