"""The Slate page's steps, in the order of a commission's meeting."""

from dataclasses import replace

import streamlit as st

from fairdistrict.errors import counted
from fairdistrict.present import overlays, slate_page
from fairdistrict.present import slate as sentences
from fairdistrict.present.caveats import plan_notes
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.study.commitment import Commitment
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import maps, results, state, text
from fairdistrict.ui.slate import drawing, making, pickers, place, plans, rules, scores, stepping, striking
from fairdistrict.ui.slate.choices import with_strikes
from fairdistrict.ui.visit import Visit

CLASSIC = "none"
"""The value of ``beside`` that asks for no plan of the data, and so for the classic map."""


def slate_in_hand(visit: Visit, commitment: Commitment | None) -> Comparison | None:
    """The uploaded commitment's slate, or that of the chosen rules. None until there is one."""
    if commitment:
        settings = commitment.comparison.settings
        with st.container(horizontal=True, vertical_alignment="center"):
            text.paragraph(
                f"These are the maps of the commitment that you uploaded, whose fingerprint starts with "
                f"{commitment.sha256[:12]}. Its rules and strikes are fixed."
            )
            drawing.put_away_button(key="put_away_above")
        columns = replace(settings, votes=state.get("votes"), group=state.get("group"))
        return replace(commitment.comparison, electorate=visit.bench.electorate(columns))
    settings = with_strikes(visit.bench, rules.choose_rules(visit))
    return visit.bench.compare(settings) if making.slate_is_made(visit.bench, settings) else None


def no_answer_yet() -> None:
    text.lead(
        f"{slate_page.WHAT_IT_IS} One of them is drawn in public, so nobody picks who loses. Set the rules, and "
        "make one. That takes from seconds to a few minutes."
    )


def plans_beside(visit: Visit, comparison: Comparison) -> dict[str, GivenPlan]:
    """Only a plan with as many districts makes a fair comparison."""
    on_offer, k = plans.plans_on_offer(visit.bench), comparison.settings.k
    uploaded = on_offer.get(plans.UPLOADED)
    if uploaded and uploaded.plan.k != k:
        size = counted(uploaded.plan.k, "district")
        text.warn([f"{uploaded.name} has {size}, so it is not shown beside a slate of {k:,}, or held against it."])
    return {key: given for key, given in on_offer.items() if given.plan.k == k}


def beside_key(on_offer: dict[str, GivenPlan]) -> str:
    wishes = [state.get("beside"), state.get("current"), plans.UPLOADED, state.get("plan"), *on_offer, CLASSIC]
    return next(key for key in wishes if key in on_offer or key == CLASSIC)


def legal_warnings(comparison: Comparison, on_offer: dict[str, GivenPlan]) -> None:
    given = comparison.given
    # Showing the classic map must not hide what the slate would take away from the plan in force.
    against = comparison if given or not on_offer else replace(comparison, given=next(iter(on_offer.values())))
    for warning in slate_page.legal_warnings(against):
        st.warning(text.literal(warning), icon=":material/gavel:")


def figures(comparison: Comparison) -> None:
    given = comparison.given
    fixed = slate_page.plan_title(given) if given else f"Map {slate_of(comparison).classic} alone"
    results.cards(slate_page.figures(comparison), fixed, "The slate")
    limits = [slate_page.NO_LEGAL_CHECK, *plan_notes(comparison)]
    text.small_print([" ".join(sentences.risks(comparison)), *sentences.moves(comparison), " ".join(limits)])


def twin_maps(comparison: Comparison, on_offer: dict[str, GivenPlan], row: int, locked: bool) -> int:
    """Returns the number of the map on show."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        name = state.choice("Map overlay", "overlay", overlays.overlay_titles(comparison))
        with st.container(horizontal=True, width="content", gap="xsmall"):
            shown = stepping.stepper(comparison)
            if not locked:
                striking.strike_button(comparison, shown)
    overlay = overlays.named_overlay(comparison, name, row, number=shown)
    left, right = overlay.sides
    if comparison.given:
        left = replace(left, title=slate_page.plan_title(comparison.given), subtitle="One fixed map")
    maps.twin_map(replace(overlay, sides=(left, right)), place.pick)
    pickers.gallery(slate_of(comparison), shown)
    if on_offer:
        _choose_beside(on_offer)
    return shown


def _choose_beside(on_offer: dict[str, GivenPlan]) -> None:
    titles = {key: slate_page.plan_title(given) for key, given in on_offer.items()}
    titles[CLASSIC] = "The slate’s classic map"
    st.session_state.beside_box = beside_key(on_offer)
    with st.sidebar:
        st.selectbox(
            "Compare the slate with",
            list(titles),
            format_func=titles.__getitem__,
            help="The classic map is the one that would be chosen from the slate without a lottery.",
            key="beside_box",
            on_change=lambda: state.put("beside", st.session_state.beside_box),
        )


def all_maps(comparison: Comparison, shown: int) -> None:
    scores.table_and_plot(comparison, shown, slate_page.plan_title(comparison.given) if comparison.given else "")


def before_you_quote(comparison: Comparison) -> None:
    st.subheader("Before you quote this", anchor=False)
    text.small_print([sentences.variety(comparison), *slate_page.small_print(comparison)])
    with st.expander("What the figures mean"):
        text.small_print(f"{figure.label}: {figure.meaning}" for figure in slate_page.figures(comparison))
