"""Where found slates are kept, and a workbench that takes them from there and never searches.

A search takes minutes, so only a button may start one. Pages get a ``ShelfBench``, which keeps that promise for them.
"""

from collections.abc import Hashable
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
from fairdistrict.study.workbench import Workbench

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


class ShelfBench(Workbench):
    """One visitor's view of a data set's workbench. It shares that one's memory."""

    def __init__(self, bench: Workbench) -> None:
        vars(self).update(vars(bench))
        self.data: Workbench = bench.data if isinstance(bench, ShelfBench) else bench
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
