"""The homes, the schools and the trips between them: a visitor's own, or else the example."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from fairdistrict.caching import Memory
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.trips import Trips
from fairdistrict.options.sites import WAYS_TO_TRAVEL
from fairdistrict.read.formats.files import read_table
from fairdistrict.read.load import read_units
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.site_options import read_site_options
from fairdistrict.read.table import Upload
from fairdistrict.study import school_example
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import downloads, text
from fairdistrict.ui.uploads import file_box, layer_box, remembered

STRAIGHT, ROADS, TABLE = "Straight lines", "Along roads", "From a table"
HOME_COLUMNS = {"population": "Students in each row", "id": "Id", "lon": "Longitude or x", "lat": "Latitude or y"}
OF_STUDENTS = ("students", "pupils", "children")

_example = Memory(1)
"""Shared by all visitors, so nothing that they upload is ever put with it."""


@dataclass(frozen=True, eq=False)
class SchoolData:
    bench: Workbench
    trips: Trips
    """To every school, open or not."""
    is_example: bool = False


def choose_data() -> SchoolData | None:
    """None while an upload is unfinished or cannot be read."""
    with st.expander("Use your own homes and schools", icon=":material/upload:"):
        st.caption(
            "Your files go to the computer that runs this dashboard, and no other visitor is shown them. "
            "For students’ addresses, run it on a computer of your own."
        )
        for_homes, for_schools, for_trips = st.columns(3)
        with for_homes:
            bench = _attempt(_homes)
        with for_schools:
            schools = _school_options()
        with for_trips:
            ways = _trip_options()
    has_homes = st.session_state.get("homes_file") or bench is not None
    if not has_homes and not schools:
        return _example.recall(None, _example_data)
    missing = {"the homes": not has_homes, "the schools": not schools, "the roads or the table": ways is None}
    if any(missing.values()):
        st.info(f"Now add {' and '.join(name for name, lacks in missing.items() if lacks)}.")
    if isinstance(bench, InputError):
        text.refuse(bench)
    if not isinstance(bench, Workbench) or not schools or ways is None:
        return None
    key = (bench, *schools.items(), *ways.items())
    trips = remembered("school_trips", key, lambda: _attempt(read_site_options, bench.units, **schools, **ways))
    if isinstance(trips, InputError):
        text.refuse(trips)
        return None
    return SchoolData(bench, trips)


def _attempt(read: Any, *arguments: Any, **keywords: Any) -> Any:
    """A refusal is returned, so that the other boxes are still drawn, and it shows even if they are folded away."""
    try:
        return read(*arguments, **keywords)
    except InputError as error:
        return error


def _example_data() -> SchoolData:
    units = school_example.example_units()
    return SchoolData(Workbench(units), school_example.example_trips(units), is_example=True)


def _homes() -> Workbench | None:
    file = file_box("Homes", "homes_file", "A row for each student, home or block, with its location.")
    if file is None:
        downloads.download("The example’s homes", school_example.HOMES.name, school_example.HOMES.read_bytes)
        if "own_bench" not in st.session_state:
            return None
        is_wanted = st.checkbox("Use the units from the Data page", key="homes_from_data", persist_state="session")
        return st.session_state.own_bench if is_wanted else None
    layer = layer_box(file, "Layer of the homes")
    opening = ReadOptions(layer=layer).opening
    columns = remembered("home_columns", (file, layer), lambda: list(read_table(file, opening).frame.columns))
    # The readers look for a total population, and on this page it is the students who need seats.
    students = next((position for position, name in enumerate(columns) if name.casefold() in OF_STUDENTS), None)
    boxes = {"population": st.container()}
    details = st.popover("Other columns of the homes")
    chosen = {
        role: boxes.get(role, details).selectbox(
            label,
            [*columns, NO_COLUMN],
            students if role == "population" else None,
            format_func=lambda name, role=role: name or ("One each" if role == "population" else "None"),
            **_about(file, f"{role}{layer}"),
        )
        for role, label in HOME_COLUMNS.items()
    }
    crs = details.text_input("Coordinate system of the homes (--crs)", **_about(file, "crs"))
    options = ReadOptions(layer=layer, crs=crs or None, **chosen)
    bench = remembered("homes", (file, options), lambda: Workbench(read_units(file, options)))
    units = bench.units
    text.paragraph(f"{counted(len(units), 'row')}, with {counted(round(units.population.sum()), 'student')}.")
    return bench


def _school_options() -> dict[str, Any]:
    file = file_box("Schools", "schools_file", "A row for each school, with its name, location and capacity.")
    if file is None:
        downloads.download("The example’s schools", school_example.SCHOOLS.name, school_example.SCHOOLS.read_bytes)
        return {}
    layer = layer_box(file, "Layer of the schools")
    capacity = st.text_input("Seats: a column, or one number for all", **_about(file, "capacity"))
    with st.popover("Other columns of the schools"):
        column = st.text_input("The schools’ names (--sites-column)", **_about(file, "names"))
        crs = st.text_input("Coordinate system of the schools (--sites-crs)", **_about(file, "sites_crs"))
    typed = {"capacity": capacity, "sites_column": column, "sites_crs": crs}
    return {"sites": file, "sites_layer": layer} | _given(typed)


def _trip_options() -> dict[str, Any] | None:
    """None if the chosen way still lacks its file."""
    way = st.radio("Trips", (STRAIGHT, ROADS, TABLE), horizontal=True, key="trip_way", persist_state="session")
    if way == STRAIGHT:
        return {}
    if way == ROADS:
        file = file_box("Roads", "roads_file", "An OpenStreetMap extract (.osm.pbf or .osm), or a GIS file of lines.")
        if file is None:
            return None
        travel = st.selectbox("Students travel by", WAYS_TO_TRAVEL, key="travel", persist_state="session")
        with st.popover("If the roads are a GIS file"):
            layer = st.text_input("Their layer (--roads-layer)", **_about(file, "roads_layer"))
            crs = st.text_input("Their coordinate system (--roads-crs)", **_about(file, "roads_crs"))
        return {"roads": file, "travel": travel} | _given({"roads_layer": layer, "roads_crs": crs})
    file = file_box("Table of trips", "distances_file", "A row for each home and school, or a matrix with ids.")
    if file is None:
        return None
    column = st.text_input("The column of trips", **_about(file, "trip_column"))
    unit = st.text_input("Their unit, such as min", **_about(file, "trip_unit"))
    return {"distances": file} | _given({"trip_column": column, "trip_unit": unit})


def _about(file: Upload, name: str) -> dict[str, Any]:
    """Arguments for a box that says something of one file, and starts empty for the next."""
    return {"key": f"schools_{name}{hash(file)}", "placeholder": "Detect", "persist_state": "session"}


def _given(typed: dict[str, str | None]) -> dict[str, str]:
    return {name: words for name, words in typed.items() if words}
