"""The rules of a slate, as a row of controls."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.limits import MAX_K
from fairdistrict.methods.settings import Settings
from fairdistrict.options.checks import share
from fairdistrict.options.lottery import DEFAULT_MAPS, DEFAULT_MAX_SPREAD
from fairdistrict.options.sites import DEFAULT_MAX_DETOUR, MOST_FILL
from fairdistrict.present.schools import closings
from fairdistrict.present.slate_page import plan_title, protection_titles
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.study import school_example
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.schools import zone_columns
from fairdistrict.ui import state, text
from fairdistrict.ui.slate import plans
from fairdistrict.ui.slate.school_files import SchoolData
from fairdistrict.ui.slate.search import slate_is_made
from fairdistrict.ui.slate.shelf import SLATE_METHOD, NoSearchWorkbench, shelve, slate_key, with_strikes
from fairdistrict.ui.uploads import remembered
from fairdistrict.ui.visit import Visit

AFRESH = ""
SPREAD = "The largest district’s population minus the smallest’s, as a share of an equal one’s. 0 is within one person."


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

    def stay_near(key: str) -> str | None:
        if key != AFRESH:
            state.put("k", on_offer[key].plan.k)
        return key or None

    with controls:
        st.number_input("Districts", 1, MAX_K, width=125, **_box("k", settings.k))
        _percent_box("Greatest spread, %", "max_spread", DEFAULT_MAX_SPREAD, 99, SPREAD)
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
        _maps_box()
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


def choose_school_rules(data: SchoolData) -> Settings:
    """The settings of a commitment under the chosen rules, with no strikes."""
    with st.container(horizontal=True, vertical_alignment="bottom", key="rules"):
        limits = _limits(data.trips)
        column = _column_of_today(data)
        trips = _open_schools(data.trips)
    if state.get("closed"):
        text.paragraph(closings(state.get("closed")))
    units = data.bench.units
    today = remembered("zones_today", (units, column), lambda: _today(units, column))
    seed_source = state.get("seed_source")
    return Settings(
        len(trips.sites), method=SLATE_METHOD, trips=trips, current=today, seed_source=seed_source, **limits
    )


def _today(units: Units, column: str) -> GivenPlan | None:
    return None if column == AFRESH else read_plan(units, SideFile("current", column))


def _limits(trips: Trips) -> dict[str, Any]:
    if trips.sites.capacity is None:
        limits = _percent_box("Greatest spread, %", "max_spread", DEFAULT_MAX_SPREAD, 99, SPREAD)
    else:
        most = MOST_FILL * 100 - 1
        limits = _percent_box("Fill at most, %", "max_fill", 1, most, "Of each school’s seats, in every map.")
        limits |= _percent_box("Fill at least, %", "min_fill", 0, most, "Of each school’s seats, in every map.")
    meaning = (
        "How much longer a map’s mean trip may be than the shortest on the slate. Less makes more students’ schools "
        "certain; more spreads the borders, so that the same neighbors are not always the ones separated."
    )
    limits |= _percent_box("Detour at most, %", "max_detour", DEFAULT_MAX_DETOUR, 99, meaning)
    longest = _box("max_trip", state.get("max_trip"), lambda length: length or None)
    label = text.literal(f"Longest trip, {trips.unit}")
    st.number_input(label, 0.0, value=None, step=0.5, format="%g", placeholder="Any", width=140, **longest)
    _maps_box()
    return limits | {name: state.get(name) for name in ("max_trip", "maps")}


def _percent_box(label: str, name: str, usual: float, most: int, meaning: str) -> dict[str, float | None]:
    def as_share(percent: float) -> float | None:
        chosen = share(label, f"{percent}%", below=MOST_FILL)
        return None if chosen == usual else chosen

    chosen = usual if state.get(name) is None else state.get(name)
    shown = float(min(round(chosen * 100, 10), most))
    st.number_input(
        label, 0.0, float(most), step=1.0, format="%g", width=140, help=meaning, **_box(name, shown, as_share)
    )
    return {name: state.get(name)}


def _column_of_today(data: SchoolData) -> str:
    """Until the visitor chooses, a column that holds the schools' names is taken for today's zones."""
    likely, others = remembered("zone_columns", data.trips, lambda: zone_columns(data.trips))
    offered = [*likely, AFRESH, *others]
    chosen = state.get("today") if state.get("today") in offered else offered[0]
    st.selectbox(
        "Today’s zones",
        offered,
        format_func=lambda column: column or "None: start afresh",
        width=210,
        help="A column of the homes that names each one’s school. The maps then move as few students as they can.",
        **_box("today", chosen, str),
    )
    return chosen


def _open_schools(trips: Trips) -> Trips:
    names = trips.sites.names
    closed = [name for name in names if name in state.get("closed")][: len(names) - 1]
    state.put("closed", closed)

    def toggle(name: str) -> None:
        state.put("closed", sorted({*closed} ^ {name}))

    with st.popover("Close a school", icon=":material/school:"):
        st.caption("Untick a school to close it. Its students must then move.")
        for position, name in enumerate(names):
            key, is_open = f"school_open_{position}", name not in closed
            st.session_state[key] = is_open
            is_last = is_open and len(closed) == len(names) - 1
            st.checkbox(text.literal(name), key=key, disabled=is_last, on_change=toggle, args=(name,))
    kept = [position for position, name in enumerate(names) if name not in closed]
    return remembered("open_schools", (trips, *kept), lambda: trips.take(kept) if closed else trips)


def shelve_if_ready(data: SchoolData, bench: NoSearchWorkbench, settings: Settings) -> None:
    """Under its default rules, the example needs no search."""
    if not data.is_example or bench.has_slate(settings):
        return
    for file, rules in school_example.ready_rules(data.trips).items():
        if slate_key(rules) == slate_key(settings):
            shelve(data.bench, rules, school_example.ready_base(bench.units, file, rules))


def _maps_box() -> None:
    maps = _box("maps", state.get("maps") or DEFAULT_MAPS, lambda count: None if count == DEFAULT_MAPS else count)
    st.number_input("Maps", 1, state.MOST_MAPS, step=10, width=125, **maps)


def slate_under(bench: NoSearchWorkbench, settings: Settings) -> Comparison | None:
    """The slate of these rules, with its strikes. None until the visitor has had it made."""
    struck = with_strikes(bench, settings)
    return bench.compare(struck) if slate_is_made(bench, struck) else None
