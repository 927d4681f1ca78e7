"""The homes, the schools and the trips between them: a visitor's own, or else the example."""

from contextlib import suppress
from typing import Any

import streamlit as st

from fairdistrict.errors import InputError, counted
from fairdistrict.options.sites import WAYS_TO_TRAVEL
from fairdistrict.projects.inputs import OF_UNITS, is_example
from fairdistrict.projects.project import Project
from fairdistrict.read.options import NO_COLUMN
from fairdistrict.read.table import Upload
from fairdistrict.study import school_example
from fairdistrict.ui import downloads, own_data, text, workspace
from fairdistrict.ui.forms import Form

STRAIGHT, ROADS, TABLE = "Straight lines", "Along roads", "From a table"
OF_EACH_WAY = {
    STRAIGHT: (),
    ROADS: ("roads", "travel", "roads_layer", "roads_crs"),
    TABLE: ("distances", "trip_column", "trip_unit"),
}
OF_STUDENTS = ("students", "pupils", "children")
OF_ANY_DATA = ("maps", "max_spread", "min_fill", "max_fill", "max_detour", "max_trip")
"""The rules that name no column."""


def choose_files(project: Project) -> bool:
    """Says whether all are there."""

    def save(inputs: dict[str, Any]) -> None:
        before, rules = project.setup.inputs, project.setup.rules
        project.zones_only = project.zones_only or None  # Other homes may be private, though these were not.
        if "data" in inputs and inputs["data"] != before.get("data"):
            inputs = _counting_students(inputs)
        if is_example(before) == is_example(inputs) and project.draft.has_own_rules:
            return project.change(inputs=inputs)
        project.change(
            inputs=inputs,
            rules={} if is_example(inputs) else {name: rules[name] for name in OF_ANY_DATA if name in rules},
        )
        project.draft.has_own_rules = False

    form = Form("schools", lambda: project.setup.inputs, save)
    with st.expander("Use your own homes and schools", icon=":material/upload:"):
        st.caption(
            "Your files go to the computer that runs this dashboard, and no other visitor is shown them. "
            "For students’ addresses, run it on a computer of your own."
        )
        for_homes, for_schools, for_trips = st.columns(3)
        with for_homes, suppress(InputError):  # The page says why, even if these boxes are folded away.
            _homes(form)
        with for_schools:
            _schools(form)
        with for_trips:
            has_trips = _trips(form)
    given = form.read()
    missing = {"the homes": "data" not in given, "the schools": "sites" not in given}
    missing["the roads or the table"] = not has_trips
    if is_example(given) or not any(missing.values()):
        return True
    st.info(f"Now add {' and '.join(name for name, lacks in missing.items() if lacks)}.")
    if "data" in given:
        workspace.current().reader.bench(given)
    return False


def _counting_students(inputs: dict[str, Any]) -> dict[str, Any]:
    """The readers look for a total population, and on this page it is the students who need seats."""
    with suppress(InputError):
        for column in own_data.columns_of(inputs) if isinstance(inputs["data"], Upload) else ():
            if column.casefold() in OF_STUDENTS:
                return {"population": column} | inputs
    return inputs


def _homes(form: Form) -> None:
    details = [name for name in OF_UNITS if name not in ("data", "layer")]
    if not form.file("data", "Homes", "A row for each student, home or block, with its location.", details, "layer"):
        downloads.download("The example’s homes", school_example.HOMES.name, school_example.HOMES.read_bytes)
        if own := workspace.current().projects.get(workspace.UPLOAD):
            st.button("Use the units from the Data page", on_click=form.put, args=(own.setup.inputs,))
        if "data" in form.read():
            st.button("Remove those units", on_click=form.put, args=(dict.fromkeys(OF_UNITS),))
        return
    columns = [*own_data.columns_of(form.read()), NO_COLUMN]
    form.select("population", columns, "Population: students in each row", format_func=lambda name: name or "One each")
    with st.popover("Other columns of the homes"):
        for role in ("id", "lon", "lat"):
            form.select(role, columns, format_func=lambda name: name or "None")
        form.text("crs")
    units = workspace.current().reader.bench(form.read()).units
    text.paragraph(f"{counted(len(units), 'row')}, with {counted(round(units.population.sum()), 'student')}.")


def _schools(form: Form) -> None:
    details = ("capacity", "sites_column", "sites_crs", "closed")
    explanation = "A row for each school, with its name, location and capacity."
    if not form.file("sites", "Schools", explanation, details, "sites_layer"):
        downloads.download("The example’s schools", school_example.SCHOOLS.name, school_example.SCHOOLS.read_bytes)
        return
    form.select(
        "capacity",
        [NO_COLUMN],
        "Seats: type a column, or one number for all",
        format_func=lambda name: name or "None",
        accept_new_options=True,
    )
    with st.popover("Other columns of the schools"):
        form.text("sites_column")
        form.text("sites_crs")


def _trips(form: Form) -> bool:
    """Says whether the chosen way has its file."""

    def change_way() -> None:
        form.put(dict.fromkeys([*OF_EACH_WAY[ROADS], *OF_EACH_WAY[TABLE]]))

    for way in (ROADS, TABLE):
        if OF_EACH_WAY[way][0] in form.read():
            st.session_state.trip_way = way
    way = st.radio(
        "Trips", list(OF_EACH_WAY), horizontal=True, key="trip_way", on_change=change_way, persist_state="session"
    )
    if way == ROADS:
        explanation = "An OpenStreetMap extract (.osm.pbf or .osm), or a GIS file of lines."
        if form.file("roads", "Roads", explanation, OF_EACH_WAY[ROADS][1:]):
            form.select("travel", WAYS_TO_TRAVEL, placeholder=WAYS_TO_TRAVEL[0])
            with st.popover("If the roads are a GIS file"):
                form.text("roads_layer")
                form.text("roads_crs")
    if way == TABLE:
        explanation = "A row for each home and school, or a matrix with ids."
        if form.file("distances", "Table of trips", explanation, OF_EACH_WAY[TABLE][1:]):
            form.text("trip_column")
            form.text("trip_unit", help="Such as min.")
    return way == STRAIGHT or OF_EACH_WAY[way][0] in form.read()
