"""The Data page's parts: read a file, show what was understood, and only then use it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.present import overlays
from fairdistrict.read.formats.files import FORMATS, read_table
from fairdistrict.read.load import read_units
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.communities import with_communities
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.sites import read_sites
from fairdistrict.read.table import Upload
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import maps, state, text
from fairdistrict.ui.uploads import file_box, layer_box, remembered, side_file
from fairdistrict.ui.visit import Visit

ROLES = {
    "id": "Id",
    "population": "Population",
    "lon": "Longitude or x",
    "lat": "Latitude or y",
    "communities": "Communities",
}
AUTOMATIC = "Detect"


def choose_units(visit: Visit) -> Units | None:
    """The upload, or else the present data set, with the chosen communities. None if it cannot be read."""
    st.caption(
        f"Upload {FORMATS}: points or polygons, anywhere on Earth. Nothing runs until you have seen the preview."
    )
    left, right = st.columns(2)
    with left:
        file = file_box(
            "Units: people, blocks or precincts",
            "units_file",
            "Zip a shapefile’s parts together.",
        )
    with right:
        areas = file_box(
            "Communities, as polygons (optional)",
            "communities_file",
            "They may overlap, or cover only part of the area.",
        )
    try:
        units = _read(file) if file else visit.bench.units
        if areas:
            with right:
                choice = side_file("community", areas)
            # Data that is already in use has these communities, and must not get them a second time.
            last_key, last_result = st.session_state.get("remembered_areas", (None, None))
            plain = last_key[0] if last_result is units else units
            units = remembered("areas", (plain, choice), lambda: with_communities(plain, choice))
    except InputError as error:
        text.refuse(error)
        return None
    return units


def _read(file: Upload) -> Units:
    layer = layer_box(file, "Layer")
    pickers = st.container()
    with st.expander("Coordinate system, encoding and decimal mark"):
        first, second, third = st.columns(3)
        own: dict[str, Any] = {"persist_state": "session", "placeholder": AUTOMATIC}
        options = ReadOptions(
            layer=layer,
            crs=first.text_input("Coordinate system (--crs), such as EPSG:2263", key=f"crs{hash(file)}", **own) or None,
            encoding=second.text_input("Encoding (--encoding), such as cp1252", key=f"encoding{hash(file)}", **own)
            or None,
            decimal=third.selectbox("Decimal mark (--decimal)", [".", ","], None, key=f"decimal{hash(file)}", **own),
        )
    columns = remembered("columns", (file, options), lambda: list(read_table(file, options.opening).frame.columns))
    chosen: dict[str, str | None] = {}
    for box, (role, label) in zip(pickers.columns(len(ROLES)), ROLES.items(), strict=True):
        chosen[role] = box.selectbox(
            label,
            [*columns, NO_COLUMN],
            None,
            format_func=lambda name: name or "None",
            key=f"{role}{hash((file, layer))}",
            placeholder=AUTOMATIC,
            persist_state="session",
            help=f"The command calls this --{role}.",
        )
    column = chosen.pop("communities")
    communities = None if column is None else SideFile("community", column)
    options = replace(options, **chosen)
    return remembered("units", (file, options, communities), lambda: read_units(file, options, communities))


def headline(units: Units | None) -> None:
    if units is None:
        text.lead("This cannot be used yet. The message below says why, and what to change.")
        return
    grouping, kind = units.grouping, "points" if units.polygons is None else "polygons"
    named = counted(len(grouping.names), grouping.noun, grouping.plural) if grouping else "no named communities"
    text.lead(
        f"{units.source.name} has {counted(len(units), 'unit')} ({kind}), {units.population.sum():,.0f} people "
        f"and {named}. "
        "Files that you upload are seen by no other visitor."
    )


def preview(units: Units) -> None:
    with st.container():
        if columns := units.source.columns:
            text.paragraph(
                "Columns used. " + "; ".join(f"{ROLES[role]}: {column}" for role, column in columns.items()) + "."
            )
        text.warn(units.source.warnings)
        if state.get("data") == state.UPLOAD and st.session_state.own_bench.units is units:
            st.success("This data is in use on every page.")
            st.page_link("pages/compare.py", label="See its districts", icon=":material/map:")
        elif st.session_state.get("units_file") or st.session_state.get("communities_file"):
            st.button("Use this data", type="primary", on_click=_use, args=(units,))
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
