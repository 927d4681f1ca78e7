"""One run of one page: its data and settings, its progress bar, and its plain answer to bad input."""

import runpy
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import streamlit as st

from fairdistrict.caching import Memory, cached_property
from fairdistrict.errors import InputError
from fairdistrict.export.payload import deck_payload
from fairdistrict.methods import method_named
from fairdistrict.methods.settings import Settings
from fairdistrict.options.lottery import EXAMPLE_SEED
from fairdistrict.options.study import CHOICES
from fairdistrict.paths import HOME
from fairdistrict.progress import Listener, listening
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import state, text
from fairdistrict.ui.delivery import deliver

FIRST_ESTIMATE = 24

_public_benches = Memory(4)
"""Shared by all visitors, and so only ever for the catalog's data sets."""


def public_bench(name: str) -> Workbench:
    return _public_benches.recall(name, lambda: Workbench(read_units(name, ReadOptions())))


class Visit:
    given: GivenPlan | None = None

    def audit(self, given: GivenPlan) -> None:
        """Hold this plan against the lottery. Call it before anything reads the settings."""
        self.given = given

    @cached_property
    def bench(self) -> Workbench:
        name = state.get("data")
        return st.session_state.own_bench if name == state.UPLOAD else public_bench(name)

    @cached_property
    def settings(self) -> Settings:
        prefix = "audit_" if self.given else ""
        method = method_named(state.get(f"{prefix}method"))
        sites = None if self.given else st.session_state.get("sites")
        values = {option.name: state.get(option.name) for option in CHOICES if option.name not in ("method", "tally")}
        in_km = values["delta_km"] and "delta_km" in method.takes and not self.given
        values |= {"psi": None} if in_km else {"psi": state.get(f"{prefix}psi"), "delta_km": None}
        if self.given or sites:
            values["k"] = self.given.plan.k if self.given else len(sites or ())
        if values["seed"] == EXAMPLE_SEED or values["pick"]:
            values["seed"] = None
        return replace(Settings.of_those_taken(method.name, **values), sites=sites)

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
    if st.session_state.link_problems:
        text.warn(st.session_state.link_problems)
    visit = Visit()
    try:
        with listening(_shown_on(bar)):
            yield visit
            visit.finish_estimates()
    except InputError as error:
        text.refuse(error)
    bar.empty()


def _shown_on(bar: st.delta_generator.DeltaGenerator) -> Listener:
    last_task, last_time = "", 0.0

    def show(task: str, done: float) -> None:
        nonlocal last_task, last_time
        if task != last_task or time.monotonic() - last_time > 0.15:
            last_task, last_time = task, time.monotonic()
            bar.progress(done, f"{task}…")

    return show
