"""One run of one page: its data and settings, its progress bar, and its plain answer to bad input."""

import runpy
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from fairdistrict.caching import cached_property
from fairdistrict.errors import InputError
from fairdistrict.export.payload import deck_payload
from fairdistrict.geo.trips import Sites
from fairdistrict.methods import method_named
from fairdistrict.methods.settings import Settings
from fairdistrict.options.lottery import AUDIT_METHOD, EXAMPLE_SEED
from fairdistrict.paths import HOME
from fairdistrict.progress import Listener, listening
from fairdistrict.projects.inputs import SLATE_METHOD, Data, NoSlateYet, side_file
from fairdistrict.projects.project import Draft, Project
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.read.roles.sites import read_sites
from fairdistrict.read.roles.slates import GivenSlate
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import state, text, workspace
from fairdistrict.ui.delivery import deliver, start_deliveries
from fairdistrict.ui.slate import links

FIRST_ESTIMATE = 24

SCORING = ("votes", "group")


class Visit:
    given: GivenPlan | None = None
    ensemble: GivenSlate | None = None

    def __init__(self, page: str) -> None:
        space = workspace.current()
        self.page, self.published = page, space.commitments.get(page)
        carried = self.published.project if self.published else None
        self.project: Project = carried or space.project(state.project_name(page))

    def audit(self, given: GivenPlan, ensemble: GivenSlate | None = None) -> None:
        """Hold this plan against the lottery, or against these maps. Call it before anything reads the settings."""
        self.given, self.ensemble = given, ensemble

    @cached_property
    def data(self) -> Data:
        return workspace.current().reader.data(self.project.setup.inputs)

    @property
    def bench(self) -> Workbench:
        return self.data.bench

    @property
    def draft(self) -> Draft:
        """The one in hand, with whatever its rules leave open filled in."""
        draft = self.project.draft
        draft.setup = draft.setup.with_defaults(self.data, state.get("k"))
        return draft

    def drafts_with_slates(self) -> list[Draft]:
        """Those of this data, from the one in hand back."""
        inputs, drafts = self.draft.setup.inputs, []
        for draft in self.project.drafts:
            with suppress(InputError):  # The Slate page says what is wrong with its rules.
                drafts += [draft] if draft.setup.inputs == inputs and draft.slate(self.data) else []
        return drafts

    @cached_property
    def sites(self) -> Sites | None:
        files = self.project.side_files
        choice = side_file(files, "sites") if "sites_in_use" in files else None
        return workspace.remembered("sites", choice, lambda: read_sites(choice)) if choice else None

    @cached_property
    def method(self) -> str:
        if self.given is None:
            return state.get("method")
        if self.ensemble:
            return SLATE_METHOD
        return state.get("audit_method") or (SLATE_METHOD if self._slate_to_audit_against else AUDIT_METHOD)

    @cached_property
    def _slate_to_audit_against(self) -> Draft | None:
        assert self.given
        k = self.given.plan.k
        return next((draft for draft in self.drafts_with_slates() if draft.settings(self.data).k == k), None)

    @cached_property
    def _draft_in_use(self) -> Draft | None:
        if self.method != SLATE_METHOD or self.ensemble:
            return None
        if self.given is None:
            if self.sites:
                raise InputError("The Schools page makes slates round fixed sites. Remove them, or change the method.")
            return self.draft
        if self._slate_to_audit_against is None:
            raise NoSlateYet(self.given.plan.k)
        return self._slate_to_audit_against

    @cached_property
    def settings(self) -> Settings:
        if draft := self._draft_in_use:
            pick = None if self.given else state.get("pick")
            seed = None if pick or state.get("seed") == EXAMPLE_SEED else state.get("seed")
            return draft.settings(self.data, seed=seed, pick=pick, **self.scoring)
        if self.given is None:
            return self.settings_under(self.method, self.sites)
        own = {"k": self.given.plan.k, "psi": state.get("audit_psi"), "delta_km": None, "slate": self.ensemble}
        return self.settings_under(self.method, max_spread=self.project.setup.rules.get("max_spread"), **own)

    @property
    def scoring(self) -> dict[str, Any]:
        return {name: state.get(name) for name in SCORING}

    @cached_property
    def lottery_bench(self) -> Workbench:
        """The one that knows ``settings``: a slate has its own."""
        found = self._draft_in_use.slate(self.data) if self._draft_in_use else None
        return found.bench if found else self.bench

    def settings_under(self, method: str, sites: Sites | None = None, **changes: Any) -> Settings:
        """The visitor's choices under a method, as far as it takes them. A slate's rules are its draft's."""
        takes = method_named(method).takes
        names = ("k", "psi", "delta_km", "seed", "seed_source", "draws", *SCORING)
        values = {name: state.get(name) for name in names}
        values |= {"solver": state.get("solver")} if method_named(method).uses_solver else {}
        values |= {"psi": None} if values["delta_km"] and "delta_km" in takes else {"delta_km": None}
        if values["seed"] == EXAMPLE_SEED:
            values["seed"] = None
        settings = Settings.of_those_taken(method, **values | changes)
        return replace(settings, sites=sites, k=len(sites)) if sites else settings

    def share_scoring(self) -> None:
        """The project keeps the columns that were last chosen, in whichever tab or link."""
        chosen = {name: value for name, value in self.scoring.items() if value}
        project_seen, seen = st.session_state.get("scoring_seen", (id(self.project), {}))
        if project_seen == id(self.project) and chosen != seen:
            self.project.scoring = chosen
        for name in SCORING:
            state.put(name, self.project.scoring.get(name, state.PARAMETERS[name].default))
        st.session_state.scoring_seen = id(self.project), self.project.scoring

    @cached_property
    def _draws_ready(self) -> int:
        """Estimates come in two stages, a rough one and the full one. Exact odds need no wait."""
        odds, wanted = self.lottery_bench.odds(self.settings), self.settings.draws
        if odds.exact or odds.sample.done >= wanted:
            return wanted
        return FIRST_ESTIMATE if odds.sample.done >= FIRST_ESTIMATE else 0

    @property
    def has_odds(self) -> bool:
        return self._draws_ready > 0

    @cached_property
    def comparison(self) -> Comparison:
        """With the draws that are ready. Until ``has_odds``, asking it for a probability would block."""
        given, today = self.given, self.settings.today
        if given and today and given.name == today.name and given.plan.sha256 == today.plan.sha256:
            given = today  # So that its districts have the colors of the slate's.
        return self.lottery_bench.compare(replace(self.settings, draws=self._draws_ready or self.settings.draws), given)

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
    start_deliveries()
    deliver(deck_payload())  # First, so that the browser loads it while the server computes.
    workspace.set_cookie()
    st.title(title, anchor=False)
    if not st.session_state.pop("is_refining", False):
        st.session_state.dropped = []
    text.warn([*st.session_state.link_problems, *st.session_state.dropped])
    visit = Visit(st.session_state.last_page)
    visit.share_scoring()
    try:
        with listening(_shown_on(bar)):
            yield visit
            visit.finish_estimates()
    except NoSlateYet as missing:
        links.to_the_slate_page(missing, visit.project)
    except InputError as error:
        text.refuse(error)
    bar.empty()
    links.mirror(state.project_name(visit.page))
    state.mirror()


def _shown_on(bar: st.delta_generator.DeltaGenerator) -> Listener:
    last_task, last_time = "", 0.0

    def show(task: str, done: float) -> None:
        nonlocal last_task, last_time
        if task != last_task or time.monotonic() - last_time > 0.15:
            last_task, last_time = task, time.monotonic()
            bar.progress(done, f"{task}…")

    return show
