"""Striking maps, and what it does to everyone's chances."""

import streamlit as st

from fairdistrict.methods.slate.slate import Slate
from fairdistrict.present import strikes
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import state, text


def strike_button(comparison: Comparison, shown: int, key: str = "strike_shown") -> None:
    """Strikes the map on show, or puts it back."""
    slate = slate_of(comparison)
    if slate.is_struck[shown - 1]:
        st.button(f"Put map {shown} back", key=key, icon=":material/undo:", on_click=_toggle, args=(slate, shown))
        return
    is_last = slate.different == 1
    st.button(
        f"Strike map {shown}",
        key=key,
        icon=":material/block:",
        disabled=is_last,
        help="The last map cannot be struck." if is_last else None,
        on_click=_toggle,
        args=(slate, shown),
    )


def _toggle(slate: Slate, number: int) -> None:
    state.put("map", number)  # It stays on show, so that a slip can be undone with the same button.
    struck = set(slate.struck)
    _strike(slate, struck - {number} if number in struck else struck | {number})


def _strike(slate: Slate, wanted: set[int]) -> None:
    """Copies go together: putting one back puts back all."""
    original = slate.maps.original
    put_back = {original[number - 1] for number in set(slate.struck) - wanted}
    numbers = [number for number in sorted(wanted) if original[number - 1] not in put_back]
    if {original[number - 1] for number in numbers} == set(original):
        st.toast("That would strike every map, and leave none to draw.")
    else:
        state.put("strike", tuple(numbers))


def strike_panel(comparison: Comparison, shown: int, locked: bool = False) -> None:
    """The list of strikes, and their effects. A commitment's strikes are ``locked``."""
    slate = slate_of(comparison)
    if not locked:
        st.session_state.strike_box = slate.struck
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.multiselect(
                "Struck maps",
                range(1, len(slate.maps) + 1),
                placeholder="None. Type a map’s number",
                select_all=False,
                key="strike_box",
                on_change=lambda: _strike(slate, set(st.session_state.strike_box)),
            )
            strike_button(comparison, shown, "strike_below")
    text.paragraph(strikes.summary(comparison))
    with st.container():  # Always there, so that what follows keeps its place.
        if slate.struck:
            _effects(comparison)


def _effects(comparison: Comparison) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        text.table(["Exact", "Before", "After"], strikes.effects(comparison), "What the strikes change")
    with right:
        risers = strikes.risers(comparison)
        if risers:
            noun = comparison.communities.grouping.noun.capitalize()
            text.table([noun, "Before", "After"], risers, "Whose chance of a split rises most")
        else:
            text.paragraph(f"No {comparison.communities.grouping.noun}’s chance of a split rises.")
