"""Previous, next and play, through the maps of a slate."""

import time

import streamlit as st

from fairdistrict.methods.slate.slate import Slate
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import state
from fairdistrict.ui.slate.choices import shown_number

PLAY_SECONDS = 2.0


def stepper(comparison: Comparison) -> int:
    """Shows the buttons, and returns the number of the map on show."""
    slate, shown = slate_of(comparison), shown_number(comparison)
    is_playing = st.session_state.get("playing", False)
    with st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall", key="stepper"):
        st.button("Previous", icon=":material/chevron_left:", on_click=_step, args=(slate, shown, -1))
        st.html(f'<p class="fd-count">Map <b>{shown:,}</b> of {len(slate.maps):,}</p>', width="content")
        st.button(
            "Next", icon=":material/chevron_right:", icon_position="right", on_click=_step, args=(slate, shown, 1)
        )
        label, icon = ("Pause", "pause") if is_playing else ("Play", "play_arrow")
        st.button(label, icon=f":material/{icon}:", key="play", on_click=state.put, args=("playing", not is_playing))
        if is_playing:
            _play(slate, shown, time.monotonic())
    return shown


def _step(slate: Slate, shown: int, direction: int) -> None:
    """To the next map that is in the draw, and round from the last to the first."""
    shown = state.get("map") or shown  # A second click may come before the page has caught up with the first.
    in_order = slate.remaining[::direction]
    state.put("map", next((number for number in in_order if (number - shown) * direction > 0), in_order[0]))


@st.fragment(run_every=PLAY_SECONDS)
def _play(slate: Slate, shown: int, shown_at: float) -> None:
    # This runs with the page too, and must then leave the new map in place.
    if time.monotonic() - shown_at > PLAY_SECONDS / 2:
        _step(slate, shown, 1)
        st.rerun()
