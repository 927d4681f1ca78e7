"""The Data page's parts: read a place or a file, show what was understood, and only then use it."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.present import overlays
from fairdistrict.read.formats.files import FORMATS, read_table
from fairdistrict.read.load import read_input, with_plan_column
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.communities import with_communities
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.sites import read_sites
from fairdistrict.read.roles.units import NO_POPULATION, NO_POPULATION_FOR_AREAS
from fairdistrict.read.sources.datasets import dataset_title
from fairdistrict.read.table import Upload
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import maps, state, text
from fairdistrict.ui.place_picker import Place, place_picker
from fairdistrict.ui.uploads import file_box, layer_box, remembered, side_file
from fairdistrict.ui.visit import Visit

Value = TypeVar("Value")

ROLES = {
    "id": "Id",
    "lon": "Longitude or x",
    "lat": "Latitude or y",
    "population": "Population",
    "communities": "Communities",
}
AUTOMATIC = "Detect"
PRIVACY = (
    "Your file goes to the computer that runs this dashboard, and no other visitor is shown it. It may pass through a "
    "temporary file there, which is deleted once it is read. After you close the tab it can stay in that computer’s "
    "memory until the dashboard is restarted."
)


def choose_units(visit: Visit) -> Units | None:
    """The upload or the chosen place, or else the present data set. None if it cannot be read."""
    st.subheader("Any place in the United States", anchor=False)
    place = place_picker()
    beside_picker = st.container()
    st.subheader("Or your own files", anchor=False)
    st.caption(f"Upload {FORMATS}: points or polygons, anywhere on Earth. {PRIVACY}")
    boxes = [*st.columns(2), *st.columns(2)]
    with boxes[0]:
        file = file_box("Units: people, blocks or precincts", "units_file", "Zip a shapefile’s parts together.")
    with boxes[1]:
        table = file_box(
            "A table to join by id (optional)",
            "join_file",
            "Its columns are added to the units, and can be their population. A download from data.census.gov works.",
        )
        join = _join(table) if table else None
    with boxes[2]:
        areas = file_box(
            "Communities (optional)",
            "communities_file",
            "Polygons, which may overlap or cover only part of the area, or a table of ids and names.",
        )
        communities = side_file("community", areas) if areas else None
    with boxes[3]:
        border = file_box("An area to keep (optional)", "within_file", "Only the units inside its polygons are kept.")
        within = _within(border) if border else None

    if file:
        st.session_state.pop("place", None)
    elif not place and (join or within) and state.get("data") != state.UPLOAD:
        place = st.session_state.place = Place(state.get("data"))
    source = file or place
    problem = None
    try:
        units = _units(visit, source, join, within, communities)
    except InputError as error:
        problem = error
    # The answer appears next to what the visitor last did.
    with beside_picker if place and not (file or join or within or communities) else st.container():
        if problem:
            text.refuse(problem)
            return None
        _findings(units, is_new=bool(source or communities))
    return units


def _units(
    visit: Visit,
    source: Upload | Place | None,
    join: SideFile | None,
    within: SideFile | None,
    communities: SideFile | None,
) -> Units:
    if source is None and (join or within):
        raise InputError("Choose a place, or upload the units again, to join a table to them or to keep an area.")
    units = _read(source, join, within) if source else visit.bench.units
    if communities is None:
        return units
    # Data that is already in use has these communities, and must not get them a second time.
    last_key, last_result = st.session_state.get("remembered_areas", (None, None))
    plain = last_key[0] if last_result is units else units
    return remembered("areas", (plain, communities), lambda: with_communities(plain, communities))


def _join(file: Upload) -> SideFile:
    layer = layer_box(file, "Layer (--join-layer)")
    with st.expander("If its ids are not found"):
        column = _text_box("The column of ids (--join-column)", file)
    return SideFile("join", file, column, layer)


def _within(file: Upload) -> SideFile:
    layer = layer_box(file, "Layer (--within-layer)")
    with st.expander("If its coordinate system is not found"):
        crs = _text_box("Coordinate system (--within-crs)", file)
    return SideFile("within", file, None, layer, crs)


def _text_box(label: str, file: Upload) -> str | None:
    return st.text_input(label, key=f"{label}{hash(file)}", persist_state="session", placeholder=AUTOMATIC) or None


def _read(source: Upload | Place, join: SideFile | None, within: SideFile | None) -> Units:
    """Ids and locations are chosen among the input's own columns, and the rest among the joined ones too."""
    place = source if isinstance(source, Place) else None
    if place and place.area and within:
        raise InputError("Both a place and an area to keep are chosen. Remove the file, or choose the whole state.")
    if place and place.needs_area and not within:
        raise InputError("For blocks, choose a county, city or school district, and press Go again.")
    layer = None if isinstance(source, Place) else layer_box(source, "Layer")
    boxes = iter(st.columns(3 if place else len(ROLES)))
    more = st.container()

    def picker(role: str, columns: Sequence[str]) -> str | None:
        return next(boxes).selectbox(
            ROLES[role],
            [*columns, NO_COLUMN],
            None,
            format_func=lambda name: name or "None",
            key=f"{role}{hash((source, layer))}",
            placeholder=AUTOMATIC,
            persist_state="session",
            help=f"The command calls this --{role}.",
        )

    options = ReadOptions()
    if isinstance(source, Upload):
        with more:
            options = _how_to_open(source, layer)
        opening = options.opening
        own = remembered("columns", (source, options), lambda: list(read_table(source, opening).frame.columns))
        options = replace(options, id=picker("id", own), lon=picker("lon", own), lat=picker("lat", own))
        choices: Any = (source, options, join, within)
    else:
        choices = (source.dataset, options, join, within or source.area)
    opened = _attempted("input", choices, lambda: read_input(*choices))

    columns = list(opened.table.frame.columns)
    population, column = picker("population", columns), picker("communities", columns)
    blanks_are_zero = more.checkbox(
        "Read a blank population as 0 (--blank-population zero)", key=f"blanks{hash(source)}", persist_state="session"
    )
    chosen = replace(options, population=population, blank_population="zero" if blanks_are_zero else None)
    communities = None if column is None else SideFile("community", column)
    congress = place.congress if place else None

    def finished() -> Units:
        units = opened.units(chosen, communities)
        return with_plan_column(units, congress, "CD119") if congress else units

    return _attempted("units", (choices, chosen, communities, congress), finished)


def _attempted(name: str, key: Hashable, make: Callable[[], Value]) -> Value:
    """Remembers a refusal too, so that a download that failed is not tried again at every click."""

    def outcome() -> Value | InputError:
        try:
            return make()
        except InputError as error:
            return InputError(str(error))

    result = remembered(name, key, outcome)
    if isinstance(result, InputError):
        raise InputError(str(result))
    return result


def _how_to_open(file: Upload, layer: str | None) -> ReadOptions:
    with st.expander("Coordinate system, encoding and decimal mark"):
        first, second, third = st.columns(3)
        with first:
            crs = _text_box("Coordinate system (--crs), such as EPSG:2263", file)
        with second:
            encoding = _text_box("Encoding (--encoding), such as cp1252", file)
        decimal = third.selectbox(
            "Decimal mark (--decimal)",
            [".", ","],
            None,
            key=f"decimal{hash(file)}",
            persist_state="session",
            placeholder=AUTOMATIC,
        )
    return ReadOptions(layer=layer, crs=crs, encoding=encoding, decimal=decimal)


def _alarms(units: Units) -> list[str]:
    return [warning for warning in units.source.warnings if warning in (NO_POPULATION, NO_POPULATION_FOR_AREAS)]


def headline(units: Units | None) -> None:
    if units is None:
        text.lead("This cannot be used yet. The message below says why, and what to change.")
        return
    grouping, kind = units.grouping, "points" if units.polygons is None else "polygons"
    named = counted(len(grouping.names), grouping.noun, grouping.plural) if grouping else "no named communities"
    people = "no populations" if _alarms(units) else f"{units.population.sum():,.0f} people"
    title, area = dataset_title(units.source.name), units.source.options.get("within")
    subject = f"{title}, within {area}," if area else f"{title}," if "," in title else title
    text.lead(f"{subject} has {counted(len(units), 'unit')} ({kind}), {people} and {named}.")


def _findings(units: Units, is_new: bool) -> None:
    alarms = _alarms(units)
    for alarm in alarms:
        st.error(text.literal(f"{alarm} On this page, such a table goes under “A table to join by id”."))
    if columns := units.source.columns:
        used = {ROLES[role]: [text.literal(columns[role])] for role in ROLES if role in columns}
        st.table(pd.DataFrame(used, index=["Column used"]), width="content")
    text.warn(warning for warning in units.source.warnings if warning not in alarms)
    if state.get("data") == state.UPLOAD and st.session_state.own_bench.units is units:
        st.success("This data is in use on every page.")
        st.page_link("pages/compare.py", label="See its districts", icon=":material/map:")
    elif is_new:
        st.button("Use this data", type="primary", on_click=_use, args=(units,))


def preview(units: Units) -> None:
    maps.twin_map(overlays.preview(units))
    with st.expander("The first rows, as they were read"):
        st.dataframe(units.attributes.head(100).astype("str"), hide_index=True, placeholder="")


def _use(units: Units) -> None:
    st.session_state.own_bench = Workbench(units)
    state.forget_data_choices()
    state.put("data", state.UPLOAD)
    if state.get("k") >= len(units.places):
        state.put("k", max(1, len(units.places) // 2))


def choose_sites() -> None:
    st.subheader("Fixed sites", anchor=False)
    st.caption(
        "If the centers already exist, as schools do, upload them: a name and a location for each. Districts "
        "take their names."
    )
    if file := file_box("Sites (optional)", "sites_file"):
        choice = side_file("sites", file)
        sites = remembered("sites", choice, lambda: read_sites(choice))
        text.paragraph(f"{counted(len(sites), 'site')}: {listing(sites.names)}.")
        text.warn(sites.warnings)
        if st.session_state.get("sites") == sites:
            st.success("These sites are in use on every page.")
        else:
            st.button("Use these sites", type="primary", on_click=state.put, args=("sites", sites))
