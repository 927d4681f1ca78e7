"""The rules of a slate, as a row of controls."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from fairdistrict.limits import MAX_K
from fairdistrict.methods.settings import Settings
from fairdistrict.options.checks import share
from fairdistrict.options.lottery import DEFAULT_MAPS, DEFAULT_MAX_SPREAD
from fairdistrict.present.slate_page import plan_title, protection_titles
from fairdistrict.ui import state
from fairdistrict.ui.slate import plans
from fairdistrict.ui.slate.shelf import SLATE_METHOD
from fairdistrict.ui.visit import Visit

AFRESH = ""


def choose_rules(visit: Visit) -> Settings:
    """The settings of a commitment under the chosen rules, with no strikes."""
    bench = visit.bench
    row = st.container(horizontal=True, vertical_alignment="bottom", key="rules")
    controls, upload = row.container(horizontal=True, width="content"), row.container(width="content")
    with upload, st.popover("Upload today’s map", icon=":material/upload:", type="tertiary"):
        plans.upload_box(bench)
    on_offer = plans.plans_on_offer(bench, "current")
    _start_with([given.plan.k for given in on_offer.values()])
    settings = visit.settings_under(SLATE_METHOD, seed=None)
    assert settings.max_spread is not None

    def stay_near(key: str) -> str | None:
        if key != AFRESH:
            state.put("k", on_offer[key].plan.k)
        return key or None

    with controls:
        st.number_input("Districts", 1, MAX_K, width=125, **_box("k", settings.k))
        st.number_input(
            "Greatest spread, %",
            0.0,
            99.0,
            step=1.0,
            format="%g",
            width=150,
            help="The largest district’s population minus the smallest’s, as a share of an equal one’s. "
            "0 means within one person.",
            **_box("max_spread", min(round(settings.max_spread * 100, 10), 99.0), _as_share),
        )
        titles = protection_titles(bench.units)
        st.selectbox(
            "Protect",
            list(titles),
            format_func=titles.__getitem__,
            disabled=len(titles) == 1,
            width=250,
            help="Keeping communities whole puts the lines on their borders, again and again, so the people along "
            "those borders lose in many maps. Protecting them moves the lines, and splits more communities.",
            **_box("protect", settings.protect if settings.protect in titles else "neighbors"),
        )
        st.number_input("Maps", 1, state.MOST_MAPS, step=10, width=125, **_box("maps", settings.maps, _unless_usual))
        st.selectbox(
            "Stay near today’s map",
            [AFRESH, *on_offer],
            format_func=lambda key: plan_title(on_offer[key]) if key else "No, start afresh",
            width=190,
            help="The maps then move as few people from it as they can.",
            **_box("current", state.get("current") or AFRESH, stay_near),
        )
    return settings


def _start_with(sizes_of_plans: list[int]) -> None:
    """A data set's first slate has as many districts as its own plan, unless a link or another page says otherwise."""
    if "k_for_the_slate" in st.session_state:
        state.put("k", st.session_state.pop("k_for_the_slate"))
    elif not st.session_state.get("k_is_settled") and sizes_of_plans:
        state.put("k", sizes_of_plans[0])
    st.session_state.k_is_settled = True


def _box(name: str, value: Any, to_choice: Callable[[Any], Any] = lambda value: value) -> dict[str, Any]:
    """Arguments for a control that shows a choice in its own way, or with its default filled in."""
    key = f"{name}_rule"
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: state.put(name, to_choice(st.session_state[key]))}


def _as_share(percent: float) -> float | None:
    chosen = share("The greatest spread", f"{percent}%")
    return None if chosen == DEFAULT_MAX_SPREAD else chosen


def _unless_usual(maps: int) -> int | None:
    return None if maps == DEFAULT_MAPS else maps
