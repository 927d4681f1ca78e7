"""Where found slates are kept, with a visitor's strikes of each, and a workbench that never searches.

A search takes minutes, so only a button may start one.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, cast
from weakref import WeakKeyDictionary

import streamlit as st

from fairdistrict.caching import Memory
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.trips import Trips
from fairdistrict.methods.method import Base
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.bundled import bundled_base
from fairdistrict.options.option import Decides
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import state, text

OF_ONE_SLATE = ("strike", "map", "pick")
SLATE_METHOD = "slate"
ON_A_SHELF, IN_A_SESSION = 6, 4

_shelves: WeakKeyDictionary[Workbench, Memory] = WeakKeyDictionary()
"""A shelf is as public as its data: everyone shares those of the catalog's data sets, and nobody an upload's."""


class NoSlateYet(InputError):
    def __init__(self, settings: Settings) -> None:
        rules = f"{counted(settings.k, 'district')}, {settings.algorithm.describe(settings)}"
        super().__init__(f"No slate has been made for this data under these rules: {rules}.")
        self.settings = settings


def needs_search(settings: Settings) -> bool:
    """Whether the settings ask for some number of maps to be found."""
    return settings.maps is not None


def slate_key(settings: Settings) -> Hashable:
    """All that decides a slate's maps. A file that is read a second time gives the same key."""
    values = cast(tuple, settings.key(Decides.BASE))
    return tuple(_by_content(value) for value in values)


def _by_content(value: Any) -> Hashable:
    """The hashes leave out the words that a slate keeps and shows: which school a zone is, and the trips' unit."""
    if isinstance(value, GivenPlan):
        return value.plan.sha256, tuple(value.plan.titles)
    return (value.sha256, value.unit) if isinstance(value, Trips) else value


def shelve(data: Workbench, settings: Settings, base: Base) -> None:
    _shelf_of(data).recall(slate_key(settings), lambda: base)


def _shelf_of(data: Workbench) -> Memory:
    return _shelves.setdefault(data, Memory(ON_A_SHELF))


class NoSearchWorkbench(Workbench):
    """One visitor's view of a data set's workbench. It shares that one's memory."""

    def __init__(self, bench: Workbench) -> None:
        vars(self).update(vars(bench))
        self.data: Workbench = bench.data if isinstance(bench, NoSearchWorkbench) else bench
        # The visitor's own slates stay with them, however many others are put on the shelf.
        self._own: Memory = st.session_state.setdefault("own_slates", Memory(IN_A_SESSION))

    def base(self, settings: Settings) -> Base:
        """Raises NoSlateYet where a workbench would search."""
        if not needs_search(settings):
            return super().base(settings)
        return self._slate(settings).for_settings(settings)

    def has_slate(self, settings: Settings) -> bool:
        try:
            self._slate(settings)
        except NoSlateYet:
            return False
        return True

    def _slate(self, settings: Settings) -> Base:
        key = slate_key(settings)

        def bundled() -> Base:
            base = bundled_base(self.units, settings)
            if base is None:
                raise NoSlateYet(settings)
            return base

        return self._own.recall((self.data, key), lambda: _shelf_of(self.data).recall(key, bundled))


def with_strikes(bench: NoSearchWorkbench, settings: Settings) -> Settings:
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


def strikes_of(bench: NoSearchWorkbench, settings: Settings) -> tuple[int, ...]:
    """The visitor's strikes of this slate, with no change to their choices."""
    key = _key(bench, settings)
    if st.session_state.get("slate_in_hand", key) == key:
        return state.get("strike")
    return st.session_state.get("choices_by_slate", {}).get(key, {}).get("strike", ())


def _key(bench: NoSearchWorkbench, settings: Settings) -> Hashable:
    return bench.units.sha256, slate_key(settings)


def shown_number(comparison: Comparison) -> int:
    """The map on show: the one that the visitor chose, or else the one that was drawn, or the first that may be."""
    slate, chosen = slate_of(comparison), state.get("map")
    if chosen is not None and chosen > len(slate.maps):
        text.warn([f"This slate has no map {chosen:,}. Its maps run from 1 to {len(slate.maps):,}."])
        state.put("map", None)
    drawn = None if comparison.is_example else comparison.fair_number
    return state.get("map") or drawn or slate.remaining[0]
