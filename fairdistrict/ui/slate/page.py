"""The steps from rules to a draw, in the order of a commission's meetings. Districts and school zones share them."""

from abc import ABC, abstractmethod
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fairdistrict.errors import InputError
from fairdistrict.present.overlays import Overlay
from fairdistrict.present.slate import variety
from fairdistrict.projects.project import Draft
from fairdistrict.study.commitment import Commitment
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.study.zones_only import look_like_homes
from fairdistrict.ui import maps, state, text
from fairdistrict.ui.electorate import drop_unreadable
from fairdistrict.ui.slate import drawing, pickers, projects, rules, scores, search, striking
from fairdistrict.ui.visit import Visit

FIXED = "These are the maps of the commitment that you uploaded. Its rules and strikes are fixed."


class SlateView(ABC):
    """What a page says of a slate in its own way."""

    comparison: Comparison
    """The slate, with the plan that it is held against."""
    to_commit: Comparison
    """The slate alone."""
    fixed_title = ""
    """What that plan is called."""
    place_title: str
    commitment_name: str

    @abstractmethod
    def __init__(self, visit: Visit, slate: Comparison) -> None: ...

    @staticmethod
    def has_files(visit: Visit) -> bool:
        """Shows the page's own boxes for data, if it has any."""
        return True

    @staticmethod
    @abstractmethod
    def before_the_search(visit: Visit, answer: DeltaGenerator) -> None:
        """``answer`` is the place at the top of the page."""

    @abstractmethod
    def headline(self) -> None: ...

    @abstractmethod
    def figures(self) -> None: ...

    @abstractmethod
    def overlay_titles(self) -> dict[str, str]: ...

    @abstractmethod
    def overlay(self, name: str, shown: int) -> Overlay: ...

    @abstractmethod
    def pick(self, unit: str) -> None:
        """For a place that was clicked or found."""

    @abstractmethod
    def my_place(self, shown: int) -> None: ...

    @abstractmethod
    def details(self, shown: int) -> None:
        """What follows the maps."""

    @abstractmethod
    def caveats(self) -> list[str]:
        """What whoever commits to the slate must know."""

    @abstractmethod
    def small_print(self) -> list[str]: ...

    @abstractmethod
    def meanings(self) -> dict[str, str]:
        """Of each figure, by its label."""


def steps(visit: Visit, kind: type[SlateView]) -> None:
    projects.sidebar(visit.project)
    # The answer comes first on the page, but is known only once the rules below it are.
    answer = st.container()
    figures, step_one = (st.container(key=f"slate-{name}", gap="xsmall") for name in ("figures", "rules"))
    view, commitment = None, None
    with step_one:
        text.step(1, "Set the rules", "Agree on them before anyone has seen a map.")
        try:
            if kind.has_files(visit):
                commitment = drawing.uploaded_commitment(visit.data.units, kind.commitment_name)
                view = _view(visit, kind, commitment, answer)
        except InputError as error:
            text.refuse(error)
        projects.earlier_drafts(visit.project)
    if view is not None:
        with answer:
            view.headline()
        with figures:
            view.figures()
        _look_and_strike(view, None if commitment else visit.draft)
    with st.container(key="commit-and-draw"):
        zones_only = view is not None and _wants_zones_only(view.comparison)
        drawing.commit_and_draw(view.to_commit if view else None, commitment, kind.commitment_name, zones_only)
    if view is not None:
        st.subheader("Before you quote this", anchor=False)
        text.small_print([variety(view.comparison), *view.small_print()])
        with st.expander("What the figures mean"):
            text.small_print(f"{label}: {meaning}" for label, meaning in view.meanings().items())


def _view(
    visit: Visit, kind: type[SlateView], commitment: Commitment | None, answer: DeltaGenerator
) -> SlateView | None:
    with st.container():
        drop_unreadable(visit.bench)
    if commitment:
        st.caption(FIXED)
        columns = replace(commitment.comparison.settings, **visit.scoring)
        return kind(visit, replace(commitment.comparison, electorate=visit.bench.electorate(columns)))
    draft = visit.draft
    if "seed_source_box" in st.session_state:
        draft.seed_source = st.session_state.seed_source_box.strip() or None
    state.put("seed_source", draft.seed_source)
    with rules.form(visit.project, visit.data):
        if search.slate_is_made(visit.project, visit.data):
            _drop_map_choices_of_others(draft)
            return kind(visit, striking.struck_slate(draft, visit.data, visit.scoring))
    kind.before_the_search(visit, answer)
    return None


def _drop_map_choices_of_others(draft: Draft) -> None:
    """Map 7 of another slate is another map."""
    if st.session_state.setdefault("draft_on_show", id(draft)) != id(draft):
        st.session_state.draft_on_show = id(draft)
        state.put("map", None)
        state.put("pick", None)


def _look_and_strike(view: SlateView, draft: Draft | None) -> None:
    """A commitment has no ``draft``, and cannot be changed."""
    comparison = view.comparison
    with st.container(key="slate-maps", gap="xsmall"):
        text.step(2, "Look at the maps", "Any of them could be drawn, each as likely as any other.")
        shown = _twin_maps(view, draft)
    with st.container():
        scores.table_and_plot(comparison, shown, view.fixed_title)
        view.details(shown)
    text.step(3, view.place_title, "Every chance is an exact count of maps.")
    view.my_place(shown)
    text.step(4, "Strike maps", "A struck map is left out of the draw. The others keep their numbers.")
    striking.strike_panel(comparison, shown, draft)
    text.step(5, "Commit, then draw", "Publish the slate first. Draw only once the fingerprint is public.")
    with st.container():
        text.warn(view.caveats())


def _twin_maps(view: SlateView, draft: Draft | None) -> int:
    """Returns the number of the map on show."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        name = state.choice("Map overlay", "overlay", view.overlay_titles())
        with st.container(horizontal=True, width="content", gap="xsmall"):
            shown = pickers.stepper(view.comparison)
            if draft:
                striking.strike_button(view.comparison, shown, draft)
    maps.twin_map(view.overlay(name, shown), view.pick)
    pickers.gallery(slate_of(view.comparison), shown)
    return shown


def _wants_zones_only(comparison: Comparison) -> bool:
    if comparison.settings.sites is None:
        return False
    return st.toggle(
        "Keep the homes private: zones and totals only",
        look_like_homes(comparison.units),
        help="The files to publish then hold no home’s id, location or row, and their zones are blurred. "
        "This is on from the start when the rows look like single homes.",
        key=f"zones_only_{comparison.units.sha256}",
        persist_state="session",
    )
