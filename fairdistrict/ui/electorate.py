"""Choosing the two parties and the groups that plans are scored by."""

from collections.abc import Sequence

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.scores import read_electorate
from fairdistrict.scores.electorate import Pair, suggested_groups, suggested_votes
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import state

LABEL = "Parties and groups"


def choose_electorate(bench: Workbench) -> None:
    """Sets the choices ``votes`` and ``group``."""
    units = bench.units
    parties, groups = bench.figures.recall("suggestions", lambda: (suggested_votes(units), suggested_groups(units)))
    with st.expander(f"{LABEL}: whom does the plan help?", bool(parties or groups), icon=":material/how_to_vote:"):
        left, right = st.columns(2)
        with left:
            _choose_parties(parties)
            _own_pair(bench, "votes", "Other columns of votes", "First party", "Second party")
        with right:
            _choose_groups(groups)
            _own_pair(bench, "group", "Another group", "The group", "Everyone that it is part of")
        found = "" if parties or groups else " No column of this data is named like either; the Data page takes yours."
        st.caption(f"Votes and groups are only scored. No map is ever drawn by them.{found}")


def _choose_parties(suggestions: Sequence[Pair]) -> None:
    # A link or a button may have changed the choice, so the box is told it on every run.
    chosen = st.session_state["votes_box"] = state.get("votes")
    st.selectbox(
        "Two parties’ votes",
        list(dict.fromkeys([*suggestions, *([chosen] if chosen else [])])),
        None,
        format_func=" against ".join,
        placeholder=f"Suggested: {' against '.join(suggestions[0])}" if suggestions else "None suggested",
        key="votes_box",
        on_change=lambda: state.put("votes", st.session_state["votes_box"]),
    )


def _choose_groups(suggestions: Sequence[Pair]) -> None:
    chosen = st.session_state["group_box"] = list(state.get("group"))
    st.multiselect(
        "Groups",
        list(dict.fromkeys([*suggestions, *chosen])),
        format_func=" of ".join,
        placeholder=f"Suggested: {' of '.join(suggestions[0])}" if suggestions else "None suggested",
        key="group_box",
        on_change=lambda: state.put("group", tuple(st.session_state["group_box"])),
    )


def _own_pair(bench: Workbench, name: str, title: str, *labels: str) -> None:
    """For columns that were not suggested."""
    taken = {column for role, column in bench.units.source.columns.items() if role != "population"}
    columns = [column for column in bench.units.attributes if column not in taken]
    with st.popover(title, type="tertiary"):
        pair = tuple(st.selectbox(label, columns, None, placeholder="Choose a column") for label in labels)
        value = pair if name == "votes" else tuple(dict.fromkeys([*state.get("group"), pair]))
        label = "Score these votes" if name == "votes" else "Add this group"
        st.button(label, disabled=None in pair, on_click=state.put, args=(name, value))


def drop_unreadable(bench: Workbench) -> None:
    """Says why a choice cannot be used, and goes on without it, so that the visitor can make another.

    Call it before anything reads the settings, in a container: a message must not shift what follows, and close it.
    """
    try:
        state.put("votes", read_electorate(bench.units, state.get("votes")).vote_columns)
    except InputError as error:
        state.put("votes", None)
        state.say_dropped(str(error))
    kept: tuple[Pair, ...] = ()
    for group in state.get("group"):
        try:
            kept = read_electorate(bench.units, None, (*kept, group)).group_columns
        except InputError as error:
            state.say_dropped(str(error))
    state.put("group", kept)
