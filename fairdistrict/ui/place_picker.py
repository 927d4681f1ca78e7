"""Choosing a ready-made data set on the Data page: a state, a place in it, and a kind of unit."""

from typing import Any

import streamlit as st

from fairdistrict.read.sources import areas, bundled
from fairdistrict.read.sources.areas import Area
from fairdistrict.read.sources.datasets import FAMILIES
from fairdistrict.ui import text, workspace
from fairdistrict.ui.forms import Form

KEPT: dict[str, Any] = {"persist_state": "session"}


def place_picker(form: Form, stale: list[str]) -> None:
    """Its button puts the place into the form, and takes out the ``stale`` values."""
    state_box, area_box, kind_box, button_box = st.columns([3, 4, 3, 2], vertical_alignment="bottom")
    states = bundled.states().sort_values("name").set_index("name")
    state_name = state_box.selectbox("State", states.index, None, key="place_state", placeholder="Choose one", **KEPT)
    fips = states.fips[state_name] if state_name else ""
    offered, problems = workspace.remembered("areas_of_state", fips, lambda: _areas(fips))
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
    needs_area = family.is_large and not area_name and not form.get("within")
    notes = [f"{family.about}."]
    if not family.is_bundled:
        wait = ", which can take minutes" if family.is_large else ""
        notes.append(f"They are downloaded once{wait}.")
    if state_name and needs_area:
        notes.append("For blocks, choose a county, city or school district.")
    st.caption(text.literal(" ".join([*notes, family.terms])))
    if problems:
        text.warn([f"Some cities or school districts are missing from the list. {problems[0]}"])

    def ask() -> None:
        code = states.code[state_name]
        congress = f"congress:{code}" if with_congress else None
        form.put(dict.fromkeys(stale) | {"data": family.name(code), "area": area_name, "congress": congress})
        workspace.current().reader.try_again()  # A download may have failed.

    button_box.button("Go", type="primary", width="stretch", disabled=not state_name or needs_area, on_click=ask)


def _areas(fips: str) -> tuple[dict[str | None, Area], list[str]]:
    problems: list[str] = []
    return ({area.name: area for area in areas.areas_of(fips, problems)} if fips else {}), problems
