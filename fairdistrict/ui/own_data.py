"""The Data page's parts: read a place or a file, show what was understood, and only then use it."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.limits import hours_kept
from fairdistrict.present import overlays
from fairdistrict.projects.inputs import Inputs, side_file
from fairdistrict.projects.project import Project
from fairdistrict.read.formats.files import FORMATS, read_table
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.sites import read_sites
from fairdistrict.read.roles.units import NO_POPULATION, NO_POPULATION_FOR_AREAS
from fairdistrict.read.sources.datasets import dataset_title
from fairdistrict.read.table import Upload
from fairdistrict.ui import maps, state, text, workspace
from fairdistrict.ui.forms import Form
from fairdistrict.ui.place_picker import place_picker
from fairdistrict.ui.slate import links
from fairdistrict.ui.visit import Visit

ROLES = ("id", "lon", "lat", "population", "communities")
OF_THE_FILE = (*ROLES[:4], "crs", "encoding", "decimal", "blank_population")


def choose_units(visit: Visit) -> Units | None:
    """The upload or the chosen place, or else the present data set. None if it cannot be read."""
    space, name, in_use = workspace.current(), state.get("data"), visit.project.setup.inputs

    def save(inputs: dict[str, Any]) -> None:
        is_other_data = inputs.get("data") != form.get("data")
        stale = ["communities"] if is_other_data and isinstance(inputs.get("communities"), str) else []
        space.trying[name] = {key: value for key, value in inputs.items() if key not in stale}
        if "data" not in inputs:
            space.trying[name]["data"] = name if name != state.UPLOAD else state.PARAMETERS["data"].default

    form = Form("data", lambda: space.trying.get(name, in_use), save)
    st.subheader("Any place in the United States", anchor=False)
    place_picker(form, [*OF_THE_FILE, "layer"])
    beside_picker = st.container()
    st.subheader("Or your own files", anchor=False)
    st.caption(
        f"Upload {FORMATS}: points or polygons, anywhere on Earth. Your file goes to the computer that runs this "
        "dashboard, and no other visitor is shown it. It may pass through a temporary file there, and is kept in "
        f"memory until {hours_kept():g} hours after your last visit."
    )
    has_files = any([*_file_boxes(form)])
    problem = None
    try:
        _column_boxes(form)
        units = space.reader.bench(form.read()).units
    except InputError as error:
        problem = error
    # The answer appears next to what the visitor last did.
    with st.container() if has_files or form.read() == in_use else beside_picker:
        if problem:
            text.refuse(problem)
            return None
        _findings(units)
        if form.read() != in_use:
            st.button("Use this data", type="primary", on_click=_use, args=(form.read(), units))
        elif name == state.UPLOAD:
            st.success("This data is in use on every page.")
            with st.container(horizontal=True):
                links.link("Make a slate that could be adopted")
                st.page_link("pages/compare.py", label="See the paper’s lottery on it", icon=":material/map:")
    return units


def _file_boxes(form: Form) -> Iterator[Upload | None]:
    boxes = [*st.columns(2), *st.columns(2)]
    with boxes[0]:
        details = (*OF_THE_FILE, "area", "congress")
        yield form.file("data", "Units: people, blocks or precincts", "Zip a shapefile’s parts.", details, "layer")
    with boxes[1]:
        yield form.side_file(
            "join",
            "A table to join by id (optional)",
            "Its columns are added to the units, and can be their population. A download from data.census.gov works.",
            asks="column",
        )
    with boxes[2]:
        yield form.side_file(
            "communities",
            "Communities (optional)",
            "Polygons, which may overlap or cover only part of the area, or a table of ids and names.",
            "community",
        )
    with boxes[3]:
        yield form.side_file(
            "within", "An area to keep (optional)", "Only the units inside its polygons are kept.", asks="crs"
        )


def _column_boxes(form: Form) -> None:
    """Ids and locations are chosen among the input's own columns, and the rest among the joined ones too."""
    file = form.get("data")
    boxes = iter(st.columns(len(ROLES) if isinstance(file, Upload) else 3))

    def picker(role: str, columns: Sequence[str]) -> None:
        with next(boxes):
            form.select(role, [*columns, NO_COLUMN], format_func=lambda name: name or "None")

    if isinstance(file, Upload):
        with st.expander("Coordinate system, encoding and decimal mark"), st.container(horizontal=True):
            form.text("crs", help="Such as EPSG:2263.")
            form.text("encoding", help="Such as cp1252.")
            form.select("decimal", [".", ","])
        own = columns_of(form.read())
        for role in ROLES[:3]:
            picker(role, own)
    columns = list(workspace.current().reader.table(form.read()).table.frame.columns)
    picker("population", columns)
    if not isinstance(form.get("communities"), Upload):
        picker("communities", columns)
    blanks = form.bind("blank_population", "blank_population" in form.read(), lambda is_on: "zero" if is_on else None)
    st.checkbox(text.label_of("blank_population"), **blanks)


def columns_of(inputs: Inputs) -> list[str]:
    """Those of the uploaded file itself."""
    options = ReadOptions(**{name: inputs.get(name) for name in ("layer", "crs", "encoding", "decimal")})
    file = inputs["data"]
    return workspace.remembered("columns", (file, options), lambda: list(read_table(file, options.opening).frame))


def _alarms(units: Units) -> list[str]:
    return [warning for warning in units.source.warnings if warning in (NO_POPULATION, NO_POPULATION_FOR_AREAS)]


def headline(units: Units | None, visit: Visit) -> None:
    if units is None:
        text.lead("This cannot be used yet. The message below says why, and what to change.")
        return
    grouping, kind = units.grouping, "points" if units.polygons is None else "polygons"
    named = counted(len(grouping.names), grouping.noun, grouping.plural) if grouping else "no named communities"
    people = "no populations" if _alarms(units) else f"{units.population.sum():,.0f} people"
    title, area = dataset_title(units.source.name), units.source.options.get("within")
    subject = f"{title}, within {area}," if area else f"{title}," if "," in title else title
    text.lead(f"{subject} has {counted(len(units), 'unit')} ({kind}), {people} and {named}.")
    in_use = visit.project.setup.inputs
    if workspace.current().trying.get(state.get("data"), in_use) != in_use:
        st.caption("It is not in use yet. Check it below, and then press **Use this data**.")


def _findings(units: Units) -> None:
    alarms = _alarms(units)
    for alarm in alarms:
        st.error(text.literal(text.without_flags(alarm)))
    if columns := units.source.columns:
        used = {text.label_of(role): [text.literal(columns[role])] for role in ROLES if role in columns}
        st.table(pd.DataFrame(used, index=["Column used"]), width="content")
    text.warn(warning for warning in units.source.warnings if warning not in alarms)


def preview(units: Units) -> None:
    maps.twin_map(overlays.preview(units))
    with st.expander("The first rows, as they were read"):
        st.dataframe(units.attributes.head(100).astype("str"), hide_index=True, placeholder="")


def _use(inputs: Inputs, units: Units) -> None:
    """Rules that somebody set stay, since the new file may only correct the old. Its slates stay as earlier drafts."""
    space, name = workspace.current(), workspace.project_name(inputs)
    space.trying.clear()
    project = space.projects.setdefault(name, Project.of(inputs))
    if project.setup.inputs != inputs:
        project.change(inputs=inputs, **{} if project.draft.has_own_rules else {"rules": {}})
        project.side_files.clear()
    state.forget_data_choices()
    state.put("data", name)
    if state.get("k") >= len(units.places):
        state.put("k", max(1, len(units.places) // 2))


def choose_sites(visit: Visit) -> None:
    st.subheader("Fixed sites", anchor=False)
    st.caption(
        "If the centers already exist, as schools do, upload them: a name and a location for each. Districts "
        "take their names."
    )
    form = Form.of("fixed", visit.project.side_files)
    form.file("sites", "Sites (optional)", details=("sites_column", "sites_crs", "sites_in_use"), layer="sites_layer")
    if choice := side_file(form.read(), "sites"):
        with st.expander("If something in it is not found"):
            form.text("sites_column", disabled="sites_in_use" in form.read())
            form.text("sites_crs", disabled="sites_in_use" in form.read())
        sites = workspace.remembered("sites", choice, lambda: read_sites(choice))
        text.paragraph(f"{counted(len(sites), 'site')}: {listing(sites.names)}.")
        text.warn(sites.warnings)
        if "sites_in_use" in form.read():
            st.success("These sites are in use on every page.")
        else:
            st.button("Use these sites", type="primary", on_click=form.put, args=({"sites_in_use": "yes"},))
