"""The Neighborhoods page's parts: choosing a community, its details, and all of them together."""

from functools import partial

import numpy as np
import streamlit as st

from fairdistrict.errors import counted
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.present import overlays
from fairdistrict.present.caveats import too_small_note
from fairdistrict.present.narrative import closeup_sentence
from fairdistrict.study import closeup, tables
from fairdistrict.study.closeup import Closeup
from fairdistrict.study.comparison import Comparison
from fairdistrict.ui import charts, maps, results, state, text
from fairdistrict.ui.downloads import download
from fairdistrict.ui.visit import Visit
from fairdistrict.wording import distance

COLUMNS = [
    "name",
    "population",
    "pieces_classic",
    "pieces_fair",
    "probability",
    "std_error",
    "bound",
    "expected_pieces",
]
COLUMNS += ["share_outside_classic", "share_outside_fair", "effective_splits_classic", "effective_splits_fair"]


def community_box(comparison: Comparison) -> int | None:
    """The position of the community that the visitor chose, here or on another page."""
    communities = comparison.communities
    state.keep_among("community", communities.names)
    label = f"Choose a {communities.grouping.noun}"
    name = st.selectbox(
        label, communities.names, None, placeholder="Type to search", width=420, **state.kept("community")
    )
    return None if name is None else list(communities.names).index(name)


def explorer(visit: Visit) -> None:
    comparison = visit.comparison
    ways = {
        "named": f"A listed {comparison.communities.grouping.noun}",
        "circle": "A place and a radius",
        "places": "Several places",
    }
    way = state.choice("Community", "define", ways)
    with st.container(horizontal=True):
        chosen = {"named": _named, "circle": _circle, "places": _places}[way](comparison)
    if chosen is None:
        overlay = (
            overlays.fractured(comparison) if visit.has_odds and way == "named" else overlays.districts(comparison)
        )
    elif way == "places":  # Zooming in on the first place would hide the second.
        overlay = overlays.pinned(overlays.districts(comparison), chosen.community.members[0])
    else:
        overlay = overlays.focused(
            overlays.districts(comparison), chosen.community.members[0], chosen.community.names[0]
        )
    with st.container():
        if chosen and visit.has_odds:
            text.paragraph(closeup_sentence(chosen))
        else:
            st.caption("Click the map to choose. Any group of people can be a community: it need not be on a list.")
    maps.twin_map(overlay, partial(_pick, comparison, way))
    with st.container():
        if chosen and visit.has_odds and not chosen.community.too_small[0]:
            _details(chosen)


def _named(comparison: Comparison) -> Closeup | None:
    communities = comparison.communities
    chosen = community_box(comparison)
    return (
        None if chosen is None else Closeup.of_rows(comparison, communities.names[chosen], communities.members[chosen])
    )


def _circle(comparison: Comparison) -> Closeup:
    units, row = comparison.units, maps.place_box(comparison)
    usual = max(float(f"{comparison.classic.radius / 4:.2g}"), 0.001)
    radius = (
        st.number_input(
            "Radius, km",
            0.001,
            20_000.0,
            None,
            step=0.5,
            format="%g",
            placeholder=f"{usual:g}",
            width=160,
            **state.kept("radius_km"),
        )
        or usual
    )
    name = f"Within {distance(radius)} of {units.ids[row]}"
    return Closeup.of_rows(comparison, name, units.within(int(units.places.of_unit[row]), radius))


def _places(comparison: Comparison) -> Closeup | None:
    label = "Picked places: click the map, or type units’ ids"
    picked = st.multiselect(label, state.get("picked"), accept_new_options=True, width=640, **state.kept("picked"))
    units = comparison.units
    rows = np.array(maps.known_rows(units, picked), dtype=int)
    # An uninhabited unit stands for the inhabited one that it goes with.
    rows = np.where(units.population[rows] > 0, rows, units.places.unit[units.places.of_unit[rows]])
    return Closeup.of_rows(comparison, "Your selection", rows) if len(rows) else None


def _pick(comparison: Comparison, way: str, unit: str) -> None:
    if way == "circle":
        state.put("here", unit)
    elif way == "places":
        picked = state.get("picked")
        state.put("picked", [other for other in picked if other != unit] if unit in picked else [*picked, unit])
    elif (row := comparison.units.row_of(unit)) is not None:
        community = overlays.shown_community(comparison.communities)[row]
        state.put("community", comparison.communities.names[community] if community >= 0 else None)


def _details(chosen: Closeup) -> None:
    left, right = st.columns(2, border=True)
    with left:
        st.subheader("Its pieces", anchor=False)
        results.show_table(chosen.pieces(), chosen.comparison)
    with right:
        st.subheader("How many pieces it could be in", anchor=False)
        odds = chosen.comparison.odds
        charts.show(
            charts.pieces(chosen.distribution(), odds.counted),
            "The chance of each number of pieces, and its bound",
            250,
        )
        sampled = f"Estimated from {odds.draws:,} draws. Point at a bar for its standard error."
        st.caption(f"Exact, counted over {counted(odds.draws, 'map')}." if odds.counted else sampled)


def gains_chart(comparison: Comparison) -> None:
    st.subheader("Who gains, and who loses", anchor=False)
    st.caption(
        "Each line runs from a community’s fate under the classic map, 0 or 100%, to a dot at its chance under "
        "the lottery."
    )
    chart = charts.gains(closeup.gains_and_losses(comparison), comparison.communities.grouping.plural)
    charts.show(chart, "Each community's chance of a split under the classic plan and the lottery", 340)


def community_table(visit: Visit) -> None:
    comparison = visit.comparison
    st.subheader(f"All {comparison.communities.grouping.plural}", anchor=False)
    whole = tables.communities_table(comparison)
    query = st.text_input("Search by name", width=360)
    found = whole[whole.name.str.contains(query, case=False, regex=False)].sort_values("probability", ascending=False)

    def choose() -> None:
        if rows := st.session_state.community_table.selection.rows:
            state.put("community", found.name.iloc[rows[0]])
            state.put("define", "named")

    results.show_table(found[COLUMNS], comparison, key="community_table", on_select=choose, selection_mode="single-row")
    st.caption(
        "Tick a row to see it on the maps above, or click a heading to sort. A blank chance means fewer than two "
        "inhabited units."
    )
    text.small_print(too_small_note(comparison))
    download("This table (CSV)", "communities.csv", partial(to_csv, whole))
