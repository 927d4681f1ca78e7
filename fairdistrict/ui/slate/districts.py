"""What the Slate page says of a slate of districts."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fairdistrict.errors import InputError, counted
from fairdistrict.present import overlays, slate_page
from fairdistrict.present import slate as sentences
from fairdistrict.present.caveats import plan_notes
from fairdistrict.present.overlays import Overlay
from fairdistrict.projects.inputs import SLATE_METHOD, side_file
from fairdistrict.projects.setup import plans_in_columns
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.study import closeup
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import maps, results, state, text, workspace
from fairdistrict.ui.electorate import choose_electorate
from fairdistrict.ui.slate import pickers
from fairdistrict.ui.slate.page import SlateView
from fairdistrict.ui.visit import Visit

CLASSIC = "none"
"""The value of ``beside`` that asks for no plan of the data, and so for the classic map."""


class DistrictsView(SlateView):
    def __init__(self, visit: Visit, slate: Comparison) -> None:
        self.bench, self.to_commit = visit.bench, slate
        self.on_offer = _plans_beside(visit, slate)
        given = self.on_offer.get(_beside_key(self.on_offer))
        self.comparison = replace(slate, given=given)
        self.fixed_title = slate_page.plan_title(given) if given else ""
        self.row, self.community = _chosen_place(self.comparison)

    @staticmethod
    def before_the_search(visit: Visit, answer: DeltaGenerator) -> None:
        with answer:
            text.lead(
                f"{slate_page.WHAT_IT_IS} One of them is drawn in public, so nobody picks who loses. Set the rules, "
                "and make one. That takes from seconds to a few minutes."
            )

    def headline(self) -> None:
        text.lead(slate_page.headline(self.comparison))

    def figures(self) -> None:
        comparison = self.comparison
        fixed = self.fixed_title or f"Map {slate_of(comparison).classic} alone"
        if measures := slate_page.measure_by_measure(comparison):
            rows = [(each.label, each.fixed, each.fair) for each in measures]
            text.across(["Exact", fixed, "The slate, at worst"], rows)
        results.cards(slate_page.figures(comparison), fixed, "The slate")
        limits = [slate_page.NO_LEGAL_CHECK, *plan_notes(comparison)]
        text.small_print([" ".join(sentences.risks(comparison)), *sentences.moves(comparison), " ".join(limits)])

    def overlay_titles(self) -> dict[str, str]:
        moves = {"moves": "Who moves"} if slate_of(self.comparison).maps.book.moved_from else {}
        return overlays.overlay_titles(self.comparison) | moves

    def overlay(self, name: str, shown: int) -> Overlay:
        overlay = overlays.named_overlay(self.comparison, name, self.row, number=shown)
        left, right = overlay.sides
        if self.fixed_title and name != "moves":
            left = replace(left, title=self.fixed_title, subtitle="One fixed map")
        return replace(overlay, sides=(left, right))

    def pick(self, unit: str) -> None:
        state.put("here", unit)
        state.put("community", None)

    def details(self, shown: int) -> None:
        if self.on_offer:
            _choose_beside(self.on_offer)

    def before_striking(self) -> None:
        choose_electorate(self.bench)
        with st.container():
            # Showing the classic map must not hide what the slate would take away from the plan in force.
            given = self.comparison.given or next(iter(self.on_offer.values()), None)
            against = self.comparison if given is self.comparison.given else replace(self.comparison, given=given)
            for sentence in sentences.seats(against):
                text.statement(sentence)
            for warning in slate_page.legal_warnings(against):
                st.warning(text.literal(warning), icon=":material/gavel:")

    def my_place(self, shown: int) -> None:
        _my_place(self.comparison, shown, self.row, self.community)

    def caveats(self) -> list[str]:
        return slate_page.own_caveats(self.to_commit)

    def small_print(self) -> list[str]:
        return slate_page.small_print(self.comparison)

    def meanings(self) -> dict[str, str]:
        return {figure.label: figure.meaning for figure in slate_page.figures(self.comparison)}


def _plans_beside(visit: Visit, slate: Comparison) -> dict[str, GivenPlan]:
    """By key, the likeliest first. Only a plan with as many districts makes a fair comparison.

    A link names a plan only by its key here, so it can never name a file on the server.
    """
    units, k = slate.units, slate.settings.k
    named = [slate.settings.today, slate.settings.current]
    if audited := side_file(visit.project.side_files, "plan"):
        with suppress(InputError):  # The Audit page says why.
            named.append(workspace.remembered("plan", (units, audited), lambda: read_plan(units, audited)))
    plans = {given.name: given for given in named if given}
    for given in plans.values():
        if given.plan.k != k:
            size = counted(given.plan.k, "district")
            text.warn([f"{given.name} has {size}, so it is not shown beside a slate of {k:,}, or held against it."])
    # The rules may have given the units their communities.
    bench = (
        visit.bench
        if units is visit.bench.units
        else workspace.remembered("with layers", units, lambda: Workbench(units))
    )
    columns = plans_in_columns(bench, (state.get("plan"), state.get("beside")))
    for column in sorted(columns, key=lambda column: column != state.get("plan")):
        plans.setdefault(column, columns[column])
    return {key: given for key, given in plans.items() if given.plan.k == k}


def _beside_key(on_offer: dict[str, GivenPlan]) -> str:
    wishes = [state.get("beside"), *on_offer, CLASSIC]
    return next(key for key in wishes if key in on_offer or key == CLASSIC)


def _choose_beside(on_offer: dict[str, GivenPlan]) -> None:
    titles = {key: slate_page.plan_title(given) for key, given in on_offer.items()}
    titles[CLASSIC] = "The slate’s classic map"
    st.session_state.beside_box = _beside_key(on_offer)
    with st.sidebar:
        st.selectbox(
            "Compare the slate with",
            list(titles),
            format_func=titles.__getitem__,
            help="The classic map is the one that would be chosen from the slate without a lottery.",
            key="beside_box",
            on_change=lambda: state.put("beside", st.session_state.beside_box),
        )


def _chosen_place(comparison: Comparison) -> tuple[int, int | None]:
    """The home's row and its community, if it has one. Until the visitor chooses, they are an example."""
    communities, population = comparison.communities, comparison.units.population
    state.keep_among("community", communities.names)
    name = state.get("community")
    if name is None:
        row = maps.pinned_row(comparison)
        community = int(overlays.shown_community(communities)[row])
        return row, community if community >= 0 else None
    community = list(communities.names).index(name)
    members, home = communities.members[community], comparison.units.row_of(state.get("here"))
    if len(members) == 0:  # A polygon of the visitor's own may hold no unit.
        return maps.pinned_row(comparison), community
    if home is None or home not in members:
        home = int(members[population[members].argmax()])
    return home, community


def _my_place(comparison: Comparison, shown: int, row: int, community: int | None) -> None:
    communities, slate = comparison.communities, slate_of(comparison)
    left, right = st.columns([3, 2], gap="large")
    with left:
        is_chosen = state.get("community") is not None or state.get("here")
        st.session_state.community_rule = communities.names[community] if is_chosen and community is not None else None
        st.selectbox(
            f"Choose a {communities.grouping.noun}, or click or find a home on the maps above",
            communities.names,
            None,
            placeholder="Type to search",
            key="community_rule",
            on_change=_choose_community,
        )
        words = slate_page.community_sentence(comparison, community)
        text.statement(words if is_chosen else f"For example: {words}")
        if community is not None and not communities.too_small[community]:
            pickers.dots("dots", slate, shown, slate.maps.pieces(communities)[:, community] > 1, ("whole", "split"))
            st.caption("A blue dot is a map that keeps it whole, and an orange square one that splits it. Click one.")
        with st.container(horizontal=True):
            st.button("Shade the map from this home", on_click=_show_from, args=(comparison.units.ids[row],))
            if st.button(f"See all {communities.grouping.plural}", type="tertiary"):
                state.put("method", SLATE_METHOD)
                st.switch_page("pages/neighborhoods.py")
    with right:
        company = closeup.Company.of(comparison, row)
        text.paragraph(slate_page.company_sentence(company))
        headings = [communities.grouping.noun.capitalize(), "Chance"]
        text.table(headings, slate_page.company_rows(company), "A resident’s chance of sharing its district")


def _choose_community() -> None:
    state.put("community", st.session_state.community_rule)
    state.put("here", "")


def _show_from(unit: str) -> None:
    state.put("here", unit)
    state.put("overlay", "here")
    pickers.go_to_the_maps()
