"""The rules of a slate, as a form."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_K
from fairdistrict.options.checks import share
from fairdistrict.options.lottery import DEFAULT_MAPS, DEFAULT_MAX_SPREAD
from fairdistrict.options.sites import DEFAULT_MAX_DETOUR, MOST_FILL
from fairdistrict.present.schools import closings
from fairdistrict.present.slate_page import plan_title, protection_titles
from fairdistrict.projects.inputs import Data
from fairdistrict.projects.project import Project
from fairdistrict.projects.setup import PUBLISHED, plans_in_columns
from fairdistrict.study.schools import zone_columns
from fairdistrict.ui import state, text, workspace
from fairdistrict.ui.forms import Form, upload_box

SPREAD = "The largest district’s population minus the smallest’s, as a share of an equal one’s. 0 is within one person."
FILL = "Of each school’s seats, in every map."
DETOUR = (
    "How much longer a map’s mean trip may be than the shortest on the slate. Less makes more students’ schools "
    "certain; more spreads the borders, so that the same neighbors are not always the ones separated."
)
PROTECT = (
    "Keeping communities whole puts the lines on their borders, again and again, so the people along those borders "
    "lose in many maps. Protecting them moves the lines, and splits more communities."
)


@contextmanager
def form(project: Project, data: Data) -> Iterator[None]:
    """Shows the rules, and then any refusal that comes from using them."""
    options = Form("rules", lambda: project.setup.rules, lambda rules: project.change(rules=rules))
    if PUBLISHED in project.setup.rules:
        with st.container(horizontal=True, vertical_alignment="center"):
            text.paragraph("These are the maps of a published draft. You can strike more, but its rules are fixed.")
            st.button("Set other rules", on_click=lambda: project.change(rules={}))
    else:
        with st.container(horizontal=True, vertical_alignment="bottom", key="rules"):
            (_school_options if data.trips else _district_options)(options, project, data)
    try:
        yield
    except InputError as error:
        text.refuse(error)


def _district_options(options: Form, project: Project, data: Data) -> None:
    st.number_input("Districts", 1, MAX_K, width=125, **options.bind("k", options.get("k")))
    _percent_box(options, "max_spread", DEFAULT_MAX_SPREAD, 99, SPREAD)
    titles = protection_titles(data.units)
    protect = options.bind("protect", options.get("protect", "both") if len(titles) > 1 else "neighbors")
    st.selectbox(
        "Protect",
        list(titles),
        format_func=titles.__getitem__,
        disabled=len(titles) == 1,
        width=250,
        help=PROTECT,
        **protect,
    )
    _maps_box(options)
    plans = plans_in_columns(data.bench, (options.get("current"),))
    options.select(
        "current",
        [*plans, *project.setup.files],
        format_func=lambda name: plan_title(plans[name]) if name in plans else name,
        placeholder="No, start afresh",
        width=190,
        help="The maps then move as few people from that plan as they can.",
    )
    with st.popover("Upload today’s map", icon=":material/upload:", type="tertiary"):
        upload_box(
            "Today’s plan: an assignment file (id and district), or the districts’ polygons",
            "today",
            lambda files: Form.of("", project.side_files).put({"plan": files[0]}),
        )


def _school_options(options: Form, project: Project, data: Data) -> None:
    trips = data.trips
    assert trips is not None
    if trips.sites.capacity is None:
        _percent_box(options, "max_spread", DEFAULT_MAX_SPREAD, 99, SPREAD)
    else:
        _percent_box(options, "max_fill", 1, MOST_FILL * 100 - 1, FILL)
        _percent_box(options, "min_fill", 0, MOST_FILL * 100 - 1, FILL)
    _percent_box(options, "max_detour", DEFAULT_MAX_DETOUR, 99, DETOUR)
    longest = options.bind("max_trip", options.get("max_trip"), lambda length: length or None)
    label = text.literal(f"Longest trip, {trips.unit}")
    st.number_input(label, 0.0, value=None, step=0.5, format="%g", placeholder="Any", width=140, **longest)
    _maps_box(options)
    likely, others = workspace.remembered("zone columns", trips, lambda: zone_columns(trips))
    options.select(
        "current",
        [*likely, "", *others],
        "Today’s zones",
        format_func=lambda column: column or "None: start afresh",
        width=210,
        help="A column of the homes that names each one’s school. The maps then move as few students as they can.",
    )
    _closings(project, trips.sites.names)


def _percent_box(options: Form, name: str, usual: float, most: int, meaning: str) -> None:
    label, given = text.label_of(name), options.get(name)
    shown = None if given is None else float(min(round(share(label, given, below=MOST_FILL) * 100, 10), most))
    binding = options.bind(name, shown, lambda percent: None if percent is None else f"{percent:.10g}%")
    st.number_input(
        label, 0.0, float(most), None, 1.0, "%g", placeholder=f"{usual * 100:g}", width=150, help=meaning, **binding
    )


def _maps_box(options: Form) -> None:
    maps = options.bind(
        "maps", options.get("maps", DEFAULT_MAPS), lambda count: None if count == DEFAULT_MAPS else count
    )
    st.number_input("Maps", 1, state.MOST_MAPS, step=10, width=125, **maps)


def _closings(project: Project, names: tuple[str, ...]) -> None:
    inputs = Form("schools", lambda: project.setup.inputs, lambda changed: project.change(inputs=changed))
    closed = [name for name in names if name in inputs.get("closed", ())]

    def toggle(name: str) -> None:
        inputs.put({"closed": sorted({*inputs.get("closed", ())} ^ {name}) or None})

    with st.popover("Close a school", icon=":material/school:"):
        st.caption("Untick a school to close it. Its students must then move.")
        for position, name in enumerate(names):
            key, is_open = f"school_open_{position}", name not in closed
            st.session_state[key] = is_open
            is_last = is_open and len(closed) == len(names) - 1
            st.checkbox(text.literal(name), key=key, disabled=is_last, on_change=toggle, args=(name,))
    if closed:
        text.paragraph(closings(closed))
