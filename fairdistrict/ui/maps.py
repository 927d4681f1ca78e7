"""The twin map in Streamlit, and the choice of its overlay."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.export.payload import frame_payload, geometry_payload, map_script, map_style
from fairdistrict.geo.units import Units
from fairdistrict.present import overlays
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.overlays import Overlay
from fairdistrict.progress import report
from fairdistrict.study import tables
from fairdistrict.study.comparison import Comparison
from fairdistrict.ui import state, text
from fairdistrict.ui.delivery import deliver
from fairdistrict.ui.geocoder import Geocoder, chosen_geocoder
from fairdistrict.ui.visit import Visit

EXPLANATIONS = {
    "districts": "The first map is fixed. The fair one is one draw of the lottery: try “Draw again”.",
    "risk": "A fixed border parts the neighbors along it for certain. The lottery spreads that risk thin.",
    "fractured": "A fixed map splits each for certain, or not at all. The fair map shades each by its chance.",
    "here": "Click or find any place to see who could end up in another district.",
}
SLATE_EXPLANATIONS = {
    "districts": "The first map is fixed. The second is one of the slate’s maps.",
    "fractured": "A fixed map splits each for certain, or not at all. The slate shades each by how often it is split.",
}

_MAP_SCRIPT = map_script() + Path(__file__).with_name("mount.js").read_text(encoding="utf-8")
_MAP_STYLE = map_style()


def twin_map(overlay: Overlay, on_pick: Callable[[str], None] | None = None, key: str = "twin_map") -> None:
    """Draw an overlay, with "Find a place". ``on_pick`` gets the id of a unit that was clicked or found."""
    report("Drawing the maps")
    mount = st.components.v2.component("fairdistrict_map", js=_MAP_SCRIPT, css=_MAP_STYLE, isolate_styles=False)
    deliver(geometry_payload(overlay.units))
    geocoder = chosen_geocoder()

    def picked() -> None:
        unit = st.session_state[key].get("pick")
        if on_pick and isinstance(unit, str):
            on_pick(unit)

    def asked() -> None:
        question = st.session_state[key].get("address")
        if geocoder and isinstance(question, dict):
            answer = _look_up(geocoder, str(question.get("address")), overlay.units)
            st.session_state[f"{key}_answer"] = answer | {"ticket": str(question.get("ticket"))}

    # The answer to an address rides on the next frame. The map then picks its unit, as for any found place.
    offer = {"name": geocoder.name, "answer": st.session_state.get(f"{key}_answer")} if geocoder else None
    mount(data=frame_payload(overlay, offer), key=key, on_pick_change=picked, on_address_change=asked)


def _look_up(geocoder: Geocoder, address: str, units: Units) -> dict[str, Any]:
    """The places that match, or the problem. They are remembered for this visitor alone: an address is private."""
    known = st.session_state.setdefault("known_addresses", {})
    question = (address, canvas_of(units).box)
    try:
        if question not in known:
            known[question] = geocoder.find(*question)
    except InputError as error:
        return {"places": [], "problem": str(error)}
    return {"places": known[question]}


def overlay_maps(visit: Visit, *, fixed: str | None = None, number: int | None = None) -> Overlay:
    """The four overlays, with the same figures as a table on request.

    ``fixed`` names the plan on the left, and ``number`` the slate's map on the right, as in ``named_overlay``.
    """
    comparison = visit.comparison
    with st.container(horizontal=True, vertical_alignment="center"):
        name = state.choice("Map overlay", "overlay", overlays.overlay_titles(comparison))
        shown = name if visit.has_odds else "districts"
        explanations = EXPLANATIONS | (SLATE_EXPLANATIONS if comparison.slate else {})
        st.html(f'<p class="fd-hint">{explanations[name] if shown == name else text.ESTIMATING}</p>')
    # The map keeps its position among the page's elements, and so its view, whether or not a warning follows it.
    place, below = st.container(), st.container()
    with below:
        here = pinned_row(comparison) if name == "here" else 0
    overlay = overlays.named_overlay(comparison, shown, here, fixed=fixed, number=number)
    with place:
        twin_map(overlay, partial(state.put, "here"))
    if st.toggle("Show this map as a table", disabled=not visit.has_odds) and visit.has_odds:
        if name == "here":
            table = tables.from_unit_table(comparison, here)
        else:
            table = tables.communities_table(comparison) if name == "fractured" else tables.units_table(comparison)
        st.dataframe(table, hide_index=True, placeholder="")
    return overlay


def place_box(comparison: Comparison) -> int:
    """The pinned unit's row. Its id can be typed, for those who do not click."""
    st.text_input(
        "Pinned place: click the map, or type a unit’s id",
        placeholder=comparison.units.ids[overlays.telling_unit(comparison)],
        width=360,
        **state.kept("here"),
    )
    return pinned_row(comparison)


def pinned_row(comparison: Comparison) -> int:
    """The row of the unit that the visitor chose or, until they choose, of one that shows the idea well."""
    chosen = state.get("here")
    rows = known_rows(comparison.units, [chosen] if chosen else [])
    return rows[0] if rows else overlays.telling_unit(comparison)


def known_rows(units: Units, ids: list[str]) -> list[int]:
    """The rows of these ids, with a warning for each that the data does not have."""
    rows = {unit: units.row_of(unit.strip()) for unit in ids}
    text.warn(
        f"There is no unit “{unit}”. Ids in this data look like {units.ids[0]}."
        for unit, row in rows.items()
        if row is None
    )
    return [row for row in rows.values() if row is not None]
