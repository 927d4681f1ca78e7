"""One run of one page: its data and settings, its progress bar, and its plain answer to bad input."""

import runpy
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st

from fairdistrict.caching import Memory, cached_property
from fairdistrict.errors import InputError
from fairdistrict.export.payload import deck_payload
from fairdistrict.geo.trips import Sites
from fairdistrict.methods import method_named
from fairdistrict.methods.settings import Settings
from fairdistrict.options.lottery import EXAMPLE_SEED
from fairdistrict.options.study import CHOICES
from fairdistrict.paths import HOME
from fairdistrict.progress import Listener, listening
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.read.roles.slates import GivenSlate
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import state, text
from fairdistrict.ui.delivery import deliver
from fairdistrict.ui.slate import pointers, search
from fairdistrict.ui.slate.plans import current_plan
from fairdistrict.ui.slate.shelf import (
    SLATE_METHOD,
    NoSearchWorkbench,
    NoSlateYet,
    needs_search,
    strikes_of,
    with_strikes,
)

FIRST_ESTIMATE = 24

_public_benches = Memory(4)
"""Shared by all visitors, and so only ever for the catalog's data sets."""
_benches_in_use: WeakValueDictionary[str, Workbench] = WeakValueDictionary()
"""A visitor's slate keeps its data alive, and must not lose it to a second copy."""


def public_bench(name: str) -> Workbench:
    def find() -> Workbench:
        bench = _benches_in_use.get(name) or Workbench(read_units(name, ReadOptions()))
        return _benches_in_use.setdefault(name, bench)

    return _public_benches.recall(name, find)


class Visit:
    given: GivenPlan | None = None
    ensemble: GivenSlate | None = None

    def audit(self, given: GivenPlan, ensemble: GivenSlate | None = None) -> None:
        """Hold this plan against the lottery, or against these maps. Call it before anything reads the settings."""
        self.given, self.ensemble = given, ensemble

    @cached_property
    def bench(self) -> NoSearchWorkbench:
        name = state.get("data")
        return NoSearchWorkbench(st.session_state.own_bench if name == state.UPLOAD else public_bench(name))

    @cached_property
    def settings(self) -> Settings:
        if self.given:
            return self._audit_settings(self.given.plan.k)
        settings = self.settings_under(state.get("method"), st.session_state.get("sites"))
        if not needs_search(settings):
            return settings
        struck = with_strikes(self.bench, settings)
        return struck.with_seed(pick=state.get("pick")) if state.get("pick") else struck

    def settings_under(self, method: str, sites: Sites | None = None, **changes: Any) -> Settings:
        """The visitor's choices under any method, as far as it takes them, with no strike and no pick."""
        takes = method_named(method).takes
        idle = () if method_named(method).uses_solver else ("solver",)
        # The limits on sites belong to the Schools page.
        names = [option.name for option in CHOICES if option.needs != "sites"]
        values = {name: state.get(name) for name in names if name not in ("method", "tally", "strike", "pick", *idle)}
        values |= {"psi": None} if values["delta_km"] and "delta_km" in takes else {"delta_km": None}
        if values["seed"] == EXAMPLE_SEED:
            values["seed"] = None
        if "current" in takes and "current" not in changes:
            values["current"] = current_plan(self.bench)
        settings = Settings.of_those_taken(method, **values | changes)
        return replace(settings, sites=sites, k=len(sites)) if sites else settings

    def _audit_settings(self, k: int) -> Settings:
        own = {"k": k, "psi": state.get("audit_psi"), "delta_km": None}
        if self.ensemble:
            return self.settings_under(SLATE_METHOD, slate=self.ensemble, maps=None, protect=None, current=None, **own)
        settings = self.settings_under(state.get("audit_method"), **own)
        return replace(settings, strike=strikes_of(self.bench, settings)) if needs_search(settings) else settings

    @cached_property
    def _draws_ready(self) -> int:
        """Estimates come in two stages, a rough one and the full one. Exact odds need no wait."""
        odds, wanted = self.bench.odds(self.settings), self.settings.draws
        if odds.exact or odds.sample.done >= wanted:
            return wanted
        return FIRST_ESTIMATE if odds.sample.done >= FIRST_ESTIMATE else 0

    @property
    def has_odds(self) -> bool:
        return self._draws_ready > 0

    @cached_property
    def comparison(self) -> Comparison:
        """With the draws that are ready. Until ``has_odds``, asking it for a probability would block."""
        return self.bench.compare(replace(self.settings, draws=self._draws_ready or self.settings.draws), self.given)

    def finish_estimates(self) -> None:
        """Sample the next stage, then show it. Each progress report lets a new setting interrupt this."""
        if "_draws_ready" in vars(self) and self._draws_ready < (wanted := self.settings.draws):
            self.comparison.odds.sample.first(wanted if self._draws_ready else min(wanted, FIRST_ESTIMATE))
            st.session_state.is_refining = True
            st.rerun()


@contextmanager
def page(title: str) -> Iterator[Visit]:
    if "link_problems" not in st.session_state:
        # Until a server has run app.py once, Streamlit runs a linked script in pages/ by itself.
        runpy.run_path(str(HOME / "app.py"))
        st.stop()
    bar = st.container(key="progress").empty()
    deliver(deck_payload())  # First, so that the browser loads it while the server computes.
    st.title(title, anchor=False)
    if not st.session_state.pop("is_refining", False):
        st.session_state.dropped = []
    text.warn([*st.session_state.link_problems, *st.session_state.dropped])
    search.keep_search_alive()
    visit = Visit()
    try:
        with listening(_shown_on(bar)):
            yield visit
            visit.finish_estimates()
    except NoSlateYet as missing:
        pointers.to_the_slate_page(missing, visit.bench)
    except InputError as error:
        text.refuse(error)
    bar.empty()
    state.mirror()


def _shown_on(bar: st.delta_generator.DeltaGenerator) -> Listener:
    last_task, last_time = "", 0.0

    def show(task: str, done: float) -> None:
        nonlocal last_task, last_time
        if task != last_task or time.monotonic() - last_time > 0.15:
            last_task, last_time = task, time.monotonic()
            bar.progress(done, f"{task}…")

    return show
