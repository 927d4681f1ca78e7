"""The ways to choose the map on show: a gallery of pictures, a strip of dots, and buttons that step or play."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st

from fairdistrict.cluster.arrays import Bools
from fairdistrict.export.thumbnail import small_pictures
from fairdistrict.hashing import json_sha256
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.slate import Slate
from fairdistrict.present.overlays import slate_colors
from fairdistrict.progress import report
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import state, text

PLAY_SECONDS = 2.0
AT_A_TIME = 100
"""A longer slate shows the hundred that hold the map on show."""

_SCRIPT = Path(__file__).with_name("picker.js").read_text(encoding="utf-8")
_pictures: WeakKeyDictionary[Maps, dict[int, list[str]]] = WeakKeyDictionary()


def gallery(comparison: Comparison, shown: int) -> None:
    slate = slate_of(comparison)
    numbers, maps = _numbers_round(shown, slate), slate.maps
    made = _pictures.setdefault(maps, {})
    if numbers.start not in made:
        report("Drawing the gallery")
        plans = (maps.book.plan(maps.labels[number - 1]) for number in numbers)
        made[numbers.start] = small_pictures(slate_colors(comparison), plans)
    key = json_sha256([maps.units.sha256, maps.hashes[0], *(maps.hashes[number - 1] for number in numbers)])
    # On its own and unchanged, so that Streamlit sends it once.
    with st.container(key="delivery-pictures"):
        _component()(data={"pictures": key, "delivered": made[numbers.start]}, key=f"pictures-{key}")
    _picker("gallery", "The slate’s maps", slate, shown, lambda number: ("plain", ""), pictures=key)


def dots(key: str, slate: Slate, shown: int, loses: Bools, words: Sequence[str]) -> None:
    """A dot for each map, marked where ``loses`` holds. ``words`` say what a plain and a marked dot stand for."""

    def describe(number: int) -> tuple[str, str]:
        return ("loses", words[1]) if loses[number - 1] else ("plain", words[0])

    _picker(key, f"Each map: {words[0]} or {words[1]}", slate, shown, describe)


def go_to_the_maps() -> None:
    """For a choice that is made far below the maps, and shows on them."""
    scroll_to(".st-key-slate-maps .fd-twin")


def scroll_to(selector: str) -> None:
    st.session_state.scroll_target = selector


def scroll_if_asked() -> None:
    """Last on a page, so that the target is there."""
    with st.container(key="delivery-scroll"):
        if selector := st.session_state.pop("scroll_target", None):
            # The time makes each script a new one, so that the browser runs it.
            scroll = f'document.querySelector("{selector}")?.scrollIntoView({{ block: "center" }})'
            script = f"/* {time.monotonic()} */ setTimeout(() => {scroll}, 200);"
            st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def _picker(
    key: str, label: str, slate: Slate, shown: int, describe: Callable[[int], tuple[str, str]], pictures: str = ""
) -> None:
    def choose() -> None:
        number = st.session_state[key].get("chosen")
        if isinstance(number, int) and 1 <= number <= len(slate.maps):
            state.put("map", number)
            if not pictures:
                go_to_the_maps()

    listed = []
    for number in _numbers_round(shown, slate) if pictures else range(1, len(slate.maps) + 1):
        kind, words = ("struck", "struck") if slate.is_struck[number - 1] else describe(number)
        listed.append({"number": number, "kind": kind, "words": words})
    data = {"label": label, "maps": listed, "shown": shown, "pictures": pictures}
    _component()(data=data, key=key, on_chosen_change=choose)


def _numbers_round(shown: int, slate: Slate) -> range:
    first = (shown - 1) // AT_A_TIME * AT_A_TIME + 1
    return range(first, min(first + AT_A_TIME, len(slate.maps) + 1))


def _component() -> Any:
    return st.components.v2.component("fairdistrict_picker", js=_SCRIPT, isolate_styles=False)


def _shown_number(comparison: Comparison) -> int:
    """The map on show: the one that the visitor chose, or else the one that was drawn, or the first that may be."""
    slate, chosen = slate_of(comparison), state.get("map")
    if chosen is not None and chosen > len(slate.maps):
        text.warn([f"This slate has no map {chosen:,}. Its maps run from 1 to {len(slate.maps):,}."])
        state.put("map", None)
    drawn = None if comparison.is_example else comparison.fair_number
    return state.get("map") or drawn or slate.remaining[0]


def stepper(comparison: Comparison) -> int:
    """Shows the buttons, and returns the number of the map on show."""
    slate, shown = slate_of(comparison), _shown_number(comparison)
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
