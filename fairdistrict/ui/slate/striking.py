"""Striking maps, who did so and why, and what it does to everyone's chances."""

from typing import Any

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.methods.slate.slate import Slate
from fairdistrict.present.rules import strike_reasons
from fairdistrict.present.slate import risers, strikes_summary, strikes_table
from fairdistrict.projects.inputs import Data
from fairdistrict.projects.project import Draft, Strike
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import state, text

UNSAID = "not stated"


def struck_slate(draft: Draft, data: Data, scoring: dict[str, Any]) -> Comparison:
    """A link may strike maps that the slate does not have, or all that it has."""
    try:
        return draft.comparison(data, **scoring)
    except InputError as error:
        unstruck = draft.comparison(data, strike=(), strike_reason=(), **scoring)
        text.warn([f"{error} No map is struck here."])
        draft.strikes = {}
        return unstruck


def strike_button(comparison: Comparison, shown: int, draft: Draft) -> None:
    """Strikes the map on show, or puts it back."""
    slate = slate_of(comparison)
    if slate.is_struck[shown - 1]:
        st.button(f"Put map {shown} back", icon=":material/undo:", on_click=_put_back, args=(slate, shown, draft))
        return
    is_last = slate.different == 1
    explanation = "The last map cannot be struck." if is_last else None
    with st.popover(f"Strike map {shown}", icon=":material/block:", disabled=is_last, help=explanation):
        _strike_form("shown", slate, draft, shown)


def _strike_form(key: str, slate: Slate, draft: Draft, number: int | None = None) -> None:
    """Without a ``number``, it asks which maps."""
    maps_key, by_key, why_key, problem_key = (f"strike_{key}_{part}" for part in ("maps", "by", "why", "problem"))

    def strike() -> None:
        numbers = [number] if number else st.session_state[maps_key]
        by, why = st.session_state[by_key].strip(), st.session_state[why_key].strip()
        original = slate.maps.original
        if not (numbers and by and why):
            st.session_state[problem_key] = "Say which map is struck, by whom and why. All three are published."
        elif {original[each - 1] for each in [*draft.strikes, *numbers]} == set(original):
            st.session_state[problem_key] = "That would strike every map, and leave none to draw."
        else:
            draft.strikes = dict.fromkeys(numbers, Strike(by, why)) | draft.strikes
            st.session_state.update({maps_key: [], why_key: ""})
            state.put("map", numbers[-1])  # It stays on show, so that a slip can be seen and undone.
            state.put("playing", False)

    with st.form(f"strike_{key}", border=False), st.container(horizontal=not number, vertical_alignment="bottom"):
        if not number:
            st.multiselect("Maps", slate.remaining, placeholder="Numbers", select_all=False, width=200, key=maps_key)
        st.text_input("Struck by", placeholder="A name or a side", max_chars=200, width=280, key=by_key)
        st.text_input("Because", placeholder="The reason, as it will be published", max_chars=1000, key=why_key)
        st.form_submit_button("Strike it" if number else "Strike these", icon=":material/block:", on_click=strike)
    if problem_key in st.session_state:
        st.error(st.session_state.pop(problem_key))


def _put_back(slate: Slate, number: int, draft: Draft) -> None:
    """Copies go together: putting one back puts back all."""
    original = slate.maps.original
    draft.strikes = {each: said for each, said in draft.strikes.items() if original[each - 1] != original[number - 1]}


def strike_panel(comparison: Comparison, shown: int, draft: Draft | None) -> None:
    """The list of strikes, and their effects. Without a ``draft`` they cannot be changed."""
    slate = slate_of(comparison)
    if draft:
        _strike_form("listed", slate, draft)
    with st.container(gap="xsmall"):
        for sentence in () if draft else strike_reasons(comparison):
            text.paragraph(sentence)
        for number, strike in sorted(draft.strikes.items()) if draft else ():
            with st.container(horizontal=True, vertical_alignment="center"):
                text.paragraph(f"Map {number}. Struck by: {strike.by or UNSAID}. Reason: {strike.why or UNSAID}")
                arguments = (slate, number, draft)
                st.button("Put back", key=f"put_back{number}", type="tertiary", on_click=_put_back, args=arguments)
    text.paragraph(strikes_summary(comparison))
    with st.container():  # Always there, so that what follows keeps its place.
        if slate.struck:
            _effects(comparison)


def _effects(comparison: Comparison) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        text.table(["Exact", "Before", "After"], strikes_table(comparison), "What the strikes change")
    with right:
        rising = risers(comparison)
        if rising:
            noun = comparison.communities.grouping.noun.capitalize()
            text.table([noun, "Before", "After"], rising, "Whose chance of a split rises most")
        else:
            text.paragraph(f"No {comparison.communities.grouping.noun}’s chance of a split rises.")
