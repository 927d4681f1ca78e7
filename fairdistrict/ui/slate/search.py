"""The button that makes a slate, and what a visitor sees while it is made."""

import time

import streamlit as st

from fairdistrict.errors import InputError, counted
from fairdistrict.export.thumbnail import small_pictures
from fairdistrict.geo.plans import Plan
from fairdistrict.present.colors import district_colors
from fairdistrict.projects.inputs import Data
from fairdistrict.projects.project import Project
from fairdistrict.projects.searches import Search
from fairdistrict.ui import state, text, workspace

REFRESH_SECONDS = 1.0


def slate_is_made(project: Project, data: Data) -> bool:
    """Whether the draft in hand has its maps. Until then this shows the button, or the search.

    Raises the refusal of the rules, or of a search that found no map.
    """
    search = workspace.current().search
    # Read first: a search adds its slate before it ends, so one that has ended without a slate found none.
    is_running = search is not None and search.is_running and not search.is_stopped
    is_made = project.draft.slate(data) is not None
    is_this_one = search is not None and search.project is project and search.setup.key == project.setup.key
    if search and is_running and not (is_made and is_this_one):
        _watch(search, is_this_one)
    if is_made or (is_running and is_this_one):
        return is_made
    project.setup.read(data)  # A mistake in the rules is told at once.
    if search and is_this_one and search.is_stopped:
        st.info("The search was stopped. Its maps are chosen together, so none was kept.")
    if st.button("Make the slate", type="primary", icon=":material/play_arrow:"):
        _start(project, data)
    if search and is_this_one and search.problem:
        raise search.problem
    return False


def _start(project: Project, data: Data) -> None:
    """A visitor has one search at a time."""
    if (project.setup.settings(data).maps or 0) > state.MOST_MAPS:
        raise InputError(f"The dashboard makes at most {state.MOST_MAPS} maps. Ask for fewer, or use the command.")
    space = workspace.current()
    if space.search:
        space.search.stop()
    space.search = Search(project, data)
    st.rerun()


@st.fragment(run_every=REFRESH_SECONDS)
def _watch(search: Search, is_this_one: bool) -> None:
    workspace.current().note_seen()
    if search.is_stopped or not search.is_running:
        st.rerun()
    settings = search.settings
    with st.container(border=True):
        if not is_this_one:
            rules = f"{counted(settings.k, 'district')}, {settings.algorithm.describe(settings)}"
            text.paragraph(f"Your search under other rules is still running: {rules}.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            seconds = time.monotonic() - search.started
            st.progress(search.done, f"{search.task}… {search.done:.0%} after {seconds:,.0f} s")
            st.button("Stop", icon=":material/stop:", on_click=search.stop)
        if is_this_one and search.first_maps:
            _first_maps(search)


def _first_maps(search: Search) -> None:
    units, k = search.units, search.settings.k
    plans = [Plan(units, labels, range(1, k + 1)) for labels in search.first_maps]
    pictures = workspace.remembered("first pictures", search, list[str])
    pictures += small_pictures(district_colors(plans[0]), plans[len(pictures) :])
    images = (f'<img src="{picture}" alt="Early map {number}">' for number, picture in enumerate(pictures, 1))
    st.html(f'<div class="fd-first-maps">{"".join(images)}</div>')
    st.caption(
        f"The first of {counted(search.maps_found, 'valid map')} found so far. The search goes on to improve them "
        "together. You can use the other pages meanwhile."
    )
