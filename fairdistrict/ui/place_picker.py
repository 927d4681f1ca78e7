"""Choosing a ready-made data set on the Data page: a state, a place in it, and a kind of unit."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from fairdistrict.read.sources import areas, bundled
from fairdistrict.read.sources.areas import Area
from fairdistrict.read.sources.datasets import FAMILIES
from fairdistrict.ui import text
from fairdistrict.ui.uploads import forget_file, remembered

KEPT: dict[str, Any] = {"persist_state": "session"}


@dataclass(frozen=True)
class Place:
    """Both come from lists that the server made, so a visitor can never name one of its files."""

    dataset: str
    area: Area | None = None
    congress: str | None = None
    """The name of a plan to add as a column."""
    needs_area: bool = False
    """Whether it is too large to use unless a file of polygons cuts it down."""


def place_picker() -> Place | None:
    """The place that the visitor last asked for with the button."""
    state_box, area_box, kind_box, button_box = st.columns([3, 4, 3, 2], vertical_alignment="bottom")
    states = bundled.states().sort_values("name").set_index("name")
    state_name = state_box.selectbox("State", states.index, None, key="place_state", placeholder="Choose one", **KEPT)
    fips = states.fips[state_name] if state_name else ""
    offered, problems = remembered("areas_of_state", fips, lambda: _areas(fips))
    area_name = area_box.selectbox(
        "County, city or school district",
        list(offered),
        None,
        key=f"place_area{fips}",
        placeholder="The whole state",
        disabled=not state_name,
        **KEPT,
    )
    families = {family.noun[0].upper() + family.noun[1:]: family for family in FAMILIES}
    family = families[kind_box.selectbox("Kind of unit", list(families), key="place_kind", **KEPT)]
    with_congress = not family.is_bundled and st.checkbox(
        "Add the congressional districts of 2024, to audit them", key="place_congress", **KEPT
    )

    # Most states have too many blocks to draw in a browser.
    needs_area = family.is_large and not area_name and not st.session_state.get("within_file")
    notes = [f"{family.about}."]
    if not family.is_bundled:
        wait = ", which can take minutes" if family.is_large else ""
        notes.append(f"They are downloaded once{wait}.")
    if state_name and needs_area:
        notes.append("For blocks, choose a county, city or school district.")
    st.caption(text.literal(" ".join([*notes, family.terms])))
    if problems:
        text.warn([f"Some cities or school districts are missing from the list. {problems[0]}"])

    is_ready = bool(state_name) and not needs_area
    place = None
    if is_ready:
        code = states.code[state_name]
        congress = f"congress:{code}" if with_congress else None
        place = Place(family.name(code), offered.get(area_name), congress, family.is_large and not area_name)
    button_box.button("Go", type="primary", width="stretch", disabled=not is_ready, on_click=_ask_for, args=(place,))
    return st.session_state.get("place")


def _areas(fips: str) -> tuple[dict[str | None, Area], list[str]]:
    problems: list[str] = []
    return ({area.name: area for area in areas.areas_of(fips, problems)} if fips else {}), problems


def _ask_for(place: Place) -> None:
    st.session_state.place = place
    forget_file("units_file")
    # Pressing the button again tries again, after a download has failed.
    for slot in ("remembered_input", "remembered_units"):
        st.session_state.pop(slot, None)
