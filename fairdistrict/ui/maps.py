"""The twin map in Streamlit, and the choice of its overlay."""

import os
from collections.abc import Callable
from pathlib import Path

import streamlit as st

from fairdistrict.export.payload import (
    STREET_TILES,
    frame_payload,
    geometry_payload,
    map_script,
    web_file,
)
from fairdistrict.geo.units import Units
from fairdistrict.present import overlays
from fairdistrict.present.overlays import Overlay
from fairdistrict.progress import report
from fairdistrict.study import tables
from fairdistrict.study.comparison import Comparison
from fairdistrict.ui import state, text
from fairdistrict.ui.delivery import deliver
from fairdistrict.ui.visit import Visit

EXPLANATIONS = {
    "districts": "The first map is fixed. The fair one is one draw of the lottery: try “Draw again”.",
    "risk": "A fixed border parts the neighbors along it for certain. The lottery spreads that risk thin.",
    "fractured": "A fixed map splits each for certain, or not at all. The fair map shades each by its chance.",
    "here": "Click any place on either map to see who could end up in another district.",
}

_MAP_SCRIPT = map_script() + Path(__file__).with_name("mount.js").read_text(encoding="utf-8")
_MAP_STYLE = web_file("twin_map.css")


def twin_map(overlay: Overlay, on_pick: Callable[[str], None] | None = None) -> None:
    """``on_pick`` gets the id of a unit that was clicked."""
    report("Drawing the maps")
    mount = st.components.v2.component("fairdistrict_map", js=_MAP_SCRIPT, css=_MAP_STYLE, isolate_styles=False)
    deliver(geometry_payload(overlay.units))

    def picked() -> None:
        if on_pick and isinstance(unit := st.session_state.twin_map.get("pick"), str):
            on_pick(unit)

    tiles = os.environ.get("FAIRDISTRICT_TILES", STREET_TILES)
    mount(data=frame_payload(overlay, tiles), key="twin_map", on_pick_change=picked)


def overlay_maps(visit: Visit) -> Overlay:
    """The four overlays, with the same figures as a table on request."""
    comparison = visit.comparison
    with st.container(horizontal=True, vertical_alignment="center"):
        name = state.choice("Map overlay", "overlay", overlays.overlay_titles(comparison))
        shown = name if visit.has_odds else "districts"
        st.html(f'<p class="fd-hint">{EXPLANATIONS[name] if shown == name else text.ESTIMATING}</p>')
    place, below = st.container(), st.container()
    with below:
        here = place_box(comparison) if name == "here" else 0
    overlay = overlays.named_overlay(comparison, shown, here)
    with place:
        twin_map(overlay, lambda unit: state.put("here", unit) if name == "here" else None)
    if st.toggle("Show this map as a table", disabled=not visit.has_odds) and visit.has_odds:
        if name == "here":
            table = tables.from_unit_table(comparison, here)
        else:
            table = tables.communities_table(comparison) if name == "fractured" else tables.units_table(comparison)
        st.dataframe(table, hide_index=True, placeholder="")
    return overlay


def place_box(comparison: Comparison) -> int:
    """The pinned unit's row. Its id can be typed, for those who do not click."""
    units, start = comparison.units, overlays.telling_unit(comparison)
    typed = st.text_input(
        "Pinned place: click the map, or type a unit’s id",
        placeholder=units.ids[start],
        width=360,
        **state.kept("here"),
    )
    rows = known_rows(units, [typed] if typed else [])
    return rows[0] if rows else start


def known_rows(units: Units, ids: list[str]) -> list[int]:
    rows = {unit: units.row_of(unit.strip()) for unit in ids}
    text.warn(
        f"There is no unit “{unit}”. Ids in this data look like {units.ids[0]}."
        for unit, row in rows.items()
        if row is None
    )
    return [row for row in rows.values() if row is not None]
