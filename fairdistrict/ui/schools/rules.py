"""The rules of a slate of school zones: which schools stay open, how full they may get, and how far students go."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.settings import Settings
from fairdistrict.options.checks import share
from fairdistrict.options.lottery import DEFAULT_MAPS, DEFAULT_MAX_SPREAD
from fairdistrict.options.sites import DEFAULT_MAX_DETOUR, MOST_FILL
from fairdistrict.present.schools import closings
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.study import school_example
from fairdistrict.study.schools import zone_columns
from fairdistrict.ui import state, text
from fairdistrict.ui.schools.files import SchoolData
from fairdistrict.ui.slate.shelf import SLATE_METHOD, ShelfBench, shelve, slate_key
from fairdistrict.ui.uploads import remembered

AFRESH = ""


def choose_rules(data: SchoolData) -> Settings:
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
        meaning = "The largest zone’s students minus the smallest’s, as a share of an equal one’s."
        limits = _percent_box("Greatest spread, %", "max_spread", DEFAULT_MAX_SPREAD, 99, meaning)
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
    maps = _box("maps", state.get("maps") or DEFAULT_MAPS, lambda count: None if count == DEFAULT_MAPS else count)
    st.number_input("Maps", 1, state.MOST_MAPS, step=10, width=90, **maps)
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


def _box(name: str, value: Any, to_choice: Callable[[Any], Any]) -> dict[str, Any]:
    key = f"school_{name}"
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: state.put(name, to_choice(st.session_state[key]))}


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


def shelve_if_ready(data: SchoolData, bench: ShelfBench, settings: Settings) -> None:
    """Under its default rules, the example needs no search."""
    if not data.is_example or bench.has_slate(settings):
        return
    for file, rules in school_example.ready_rules(data.trips).items():
        if slate_key(rules) == slate_key(settings):
            shelve(data.bench, rules, school_example.ready_base(bench.units, file, rules))
