"""A visitor's choices about one slate: its strikes, and the map on show. Other rules give other maps, so each slate
has its own, and gets them back when its rules are chosen again.
"""

from collections.abc import Hashable
from dataclasses import replace

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.methods.settings import Settings
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import state, text
from fairdistrict.ui.slate.shelf import ShelfBench, slate_key

OF_ONE_SLATE = ("strike", "map", "pick")


def with_strikes(bench: ShelfBench, settings: Settings) -> Settings:
    """These rules, with the visitor's strikes. From now on, the choices in the URL are about this slate."""
    key = _key(bench, settings)
    earlier = st.session_state.setdefault("slate_in_hand", key)
    if earlier != key:
        put_aside = st.session_state.setdefault("choices_by_slate", {})
        put_aside[earlier] = {name: state.get(name) for name in OF_ONE_SLATE}
        for name in OF_ONE_SLATE:
            state.put(name, put_aside.get(key, {}).get(name, state.PARAMETERS[name].default))
        st.session_state.slate_in_hand = key
    try:
        struck = replace(settings, strike=state.get("strike"), pick=None)
        if struck.strike and bench.has_slate(struck):
            bench.base(struck)  # Only the maps themselves can tell whether copies leave any in the draw.
    except InputError as error:
        text.warn([f"{error} No map is struck here."])
        state.put("strike", ())
        return replace(settings, strike=(), pick=None)
    return struck


def strikes_of(bench: ShelfBench, settings: Settings) -> tuple[int, ...]:
    """The visitor's strikes of this slate, with no change to their choices."""
    key = _key(bench, settings)
    if st.session_state.get("slate_in_hand", key) == key:
        return state.get("strike")
    return st.session_state.get("choices_by_slate", {}).get(key, {}).get("strike", ())


def _key(bench: ShelfBench, settings: Settings) -> Hashable:
    return bench.units.sha256, slate_key(settings)


def shown_number(comparison: Comparison) -> int:
    """The map on show: the one that the visitor chose, or else the one that was drawn, or the first that may be."""
    slate, chosen = slate_of(comparison), state.get("map")
    if chosen is not None and chosen > len(slate.maps):
        text.warn([f"This slate has no map {chosen:,}. Its maps run from 1 to {len(slate.maps):,}."])
        state.put("map", None)
    drawn = None if comparison.is_example else comparison.fair_number
    return state.get("map") or drawn or slate.remaining[0]
