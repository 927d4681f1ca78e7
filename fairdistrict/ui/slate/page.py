"""The steps from rules to a draw, in the order of a commission's meetings. Districts and school zones share them."""

from abc import ABC, abstractmethod
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fairdistrict.errors import InputError
from fairdistrict.present.overlays import Overlay
from fairdistrict.present.rules import cuts_sentences, verdict
from fairdistrict.present.slate import variety
from fairdistrict.projects.inputs import Data, NoSearchWorkbench
from fairdistrict.projects.project import Draft, Project
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.zones_only import look_like_homes
from fairdistrict.ui import maps, state, text, workspace
from fairdistrict.ui.electorate import drop_unreadable
from fairdistrict.ui.slate import drawing, one_map, pickers, projects, rules, scores, search, striking
from fairdistrict.ui.visit import Visit

STEPS = ("Set the rules", "Look at the maps", "Find a place", "Strike maps", "Commit, then draw")


class SlateView(ABC):
    """What a page says of a slate in its own way."""

    comparison: Comparison
    """The slate, with the plan that it is held against."""
    to_commit: Comparison
    """The slate alone."""
    fixed_title = ""
    """What that plan is called."""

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

    def before_striking(self) -> None:
        """What a review of the maps needs."""
        return

    @abstractmethod
    def caveats(self) -> list[str]:
        """What whoever commits to the slate must know."""

    @abstractmethod
    def small_print(self) -> list[str]: ...

    @abstractmethod
    def meanings(self) -> dict[str, str]:
        """Of each figure, by its label."""


def steps(visit: Visit, kind: type[SlateView]) -> None:
    view = _day_of_the_draw(visit, kind) if visit.published else _before_the_day(visit, kind)
    if view is not None:
        st.subheader("Before you quote this", anchor=False)
        text.small_print([variety(view.comparison), *view.small_print()])
        with st.expander("What the figures mean"):
            text.small_print(f"{label}: {meaning}" for label, meaning in view.meanings().items())
    pickers.scroll_if_asked()


def _before_the_day(visit: Visit, kind: type[SlateView]) -> SlateView | None:
    project, view = visit.project, None
    projects.sidebar(project)
    contents = st.sidebar.container()
    # The answer comes first on the page, but is known only once the rules below it are.
    answer = st.container()
    figures, step_one = (st.container(key=f"slate-{name}", gap="xsmall") for name in ("figures", "rules"))
    with step_one:
        text.step(1, STEPS[0], "Agree on them before anyone has seen a map.")
        try:
            view = _under_the_rules(visit, kind, answer) if kind.has_files(visit) else None
        except InputError as error:
            text.refuse(error)
        projects.earlier_drafts(project)
    if view is not None:
        with answer:
            view.headline()
        with figures:
            view.figures()
        _look_and_strike(view, project, project.draft)
    with st.container(key="commit-and-draw"):
        if view is not None:
            text.step(5, STEPS[4], "Publish the slate first. Draw only once the fingerprint is public.")
            with st.container():
                text.warn(view.caveats())
            _privacy_toggle(view.comparison, project)
            drawing.commit_and_rehearse(view.to_commit, project, _is_zones_only(view.comparison, project))
        drawing.ask_for_commitment(visit)
    links = [f'<a href="#step-{number}">{number}. {title}</a>' for number, title in enumerate(STEPS, 1) if view]
    contents.html(
        f'<nav class="fd-contents" aria-label="Steps">{"".join(links)}<a href="#draw">The real draw</a></nav>'
    )
    return view


def _under_the_rules(visit: Visit, kind: type[SlateView], answer: DeltaGenerator) -> SlateView | None:
    with st.container():
        drop_unreadable(visit.bench)
    draft = visit.draft
    with rules.form(visit.project, visit.data):
        if search.slate_is_made(visit.project, visit.data):
            _drop_map_choices_of_others(draft)
            slate = striking.struck_slate(draft, visit.data, visit.scoring)
            values = st.expander(
                text.literal(f"{verdict(slate)} See their values"),
                key="values",
                on_change="rerun",
                icon=":material/fact_check:",
            )
            if values.open:
                with values:
                    one_map.rules_table(slate)
                    text.small_print(cuts_sentences(slate))
            return kind(visit, slate)
    kind.before_the_search(visit, answer)
    return None


def _day_of_the_draw(visit: Visit, kind: type[SlateView]) -> SlateView | None:
    """The draw comes first, and then the commitment's own maps."""
    try:
        commitment = drawing.uploaded_commitment(visit)
        assert commitment is not None
        slate = commitment.comparison
        if slate.units is not visit.data.units:  # They were read again, with the columns that the record names.
            visit.data = workspace.remembered("recorded", slate.units, lambda: Data(NoSearchWorkbench(slate.units)))
        with st.container():
            drop_unreadable(visit.bench)
        view = kind(visit, replace(slate, electorate=visit.bench.electorate(replace(slate.settings, **visit.scoring))))
    except InputError as error:
        text.refuse(error)
        drawing.put_away_button(visit.page)
        drawing.ask_for_commitment(visit)
        return None
    with st.container(border=True, key="real-draw"):
        drawing.draw_in_earnest(commitment, _is_zones_only(slate, visit.project))
        _privacy_toggle(slate, visit.project)
        drawing.put_away_button(visit.page)
    with st.container():
        view.headline()
    with st.container(gap="xsmall"):
        view.figures()
    with st.container(gap="xsmall"):
        text.step(1, "The rules", "They are part of the commitment, and so are the strikes.")
        one_map.rules_table(slate)
    _look_and_strike(view, visit.project, None)
    with st.container():
        text.warn(view.caveats())
    return view


def _drop_map_choices_of_others(draft: Draft) -> None:
    """Map 7 of another slate is another map."""
    if st.session_state.setdefault("draft_on_show", id(draft)) != id(draft):
        st.session_state.draft_on_show = id(draft)
        state.put("map", None)
        state.put("pick", None)


def _look_and_strike(view: SlateView, project: Project, draft: Draft | None) -> None:
    """A commitment has no ``draft``, and cannot be changed."""
    comparison = view.comparison
    with st.container(key="slate-maps", gap="xsmall"):
        text.step(2, STEPS[1], "Any of them could be drawn, each as likely as any other.")
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            name = state.choice("Map overlay", "overlay", view.overlay_titles())
            with st.container(horizontal=True, width="content", gap="xsmall"):
                shown = pickers.stepper(comparison)
                if draft:
                    striking.strike_button(comparison, shown, draft)
        overlay = view.overlay(name, shown)
        maps.twin_map(overlay, view.pick)
        pickers.gallery(comparison, shown)
        one_map.panel(view.to_commit, shown, overlay, _is_zones_only(comparison, project))
    with st.container():
        text.card_title("All the maps")
        scores.table_and_plot(comparison, shown, view.fixed_title)
        view.details(shown)
        one_map.added_maps(comparison, draft)
    text.step(3, STEPS[2], "Every chance is an exact count of maps.")
    view.my_place(shown)
    text.step(4, STEPS[3], "A struck map is left out of the draw. The others keep their numbers.")
    view.before_striking()
    striking.strike_panel(comparison, shown, draft)


def _is_zones_only(comparison: Comparison, project: Project) -> bool:
    if comparison.settings.sites is None:
        return False
    return look_like_homes(comparison.units) if project.zones_only is None else project.zones_only


def _privacy_toggle(comparison: Comparison, project: Project) -> None:
    if comparison.settings.sites is None:
        return
    st.session_state.zones_only_box = _is_zones_only(comparison, project)
    st.toggle(
        "Keep the homes private: zones and totals only",
        help="The files to publish then hold no home’s id, location or row, and their zones are blurred. "
        "This is on from the start when the rows look like single homes.",
        key="zones_only_box",
        on_change=lambda: setattr(project, "zones_only", st.session_state.zones_only_box),
    )
