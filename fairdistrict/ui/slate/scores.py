"""Every map's scores, as a table and as a scatter plot. Choosing a map in either puts it on show."""

from typing import Any

import pandas as pd
import streamlit as st

from fairdistrict.present import display
from fairdistrict.scores import scores_for
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_table
from fairdistrict.ui import charts, state, text

HEIGHT = 318
NO_SCORES = ("map", "struck", "copy_of", "plan_sha256")
SHORT_HEADINGS = {"population_spread": "Spread", "communities_split": "Splits", "polsby_popper": "Compactness"}
COLUMNS_FIRST = ["map", "struck", "copy_of", "population_spread", "communities_split", "polsby_popper"]
FIRST_FOR_SITES = ["map", "struck", "copy_of", "mean_trip", "longest_trip", "moved"]
IN_THE_DRAW, STRUCK = "In the draw", "Struck"


def table_and_plot(comparison: Comparison, shown: int, fixed_title: str = "") -> None:
    """``fixed_title`` names the plan that the slate is held against, if that is none of its own maps."""
    table, columns = display.shown(slate_table(comparison).drop(columns="plan_sha256"), comparison)
    shares = {"moved", *(name for name, score in scores_for(comparison.electorate).items() if score.is_share)}
    left, right = st.columns(2)
    with left:
        _table(table, columns, shares, shown)
    with right:
        titles = {name: column.heading for name, column in columns.items() if name not in NO_SCORES}
        with st.container(horizontal=True, gap="xsmall"):
            across, up = _axis("Across", "across", titles), _axis("Up", "up", titles)
        points = pd.DataFrame({"map": table["map"], "x": table[across], "y": table[up]})
        points["kind"] = table.struck.map({0: IN_THE_DRAW, 1: STRUCK})
        own = comparison.scores.loc[comparison.fixed_name]
        if fixed_title and {across, up} <= set(own.index):
            points.loc[len(points)] = [0, own[across], own[up], fixed_title]
        axes = [{"title": titles[name], "format": ".3~%" if name in shares else ",.4~r"} for name in (across, up)]
        _plot(points, axes, shown)


def _table(table: pd.DataFrame, columns: dict[str, display.Column], shares: set[str], shown: int) -> None:
    def choose() -> None:
        rows = st.session_state.slate_table["selection"]["rows"]
        if rows:
            state.put("map", rows[0] + 1)

    # Formats that the browser applies: styling every cell here would take longer than all the rest of a step.
    config: dict[str, Any] = {
        name: st.column_config.NumberColumn(
            SHORT_HEADINGS.get(name, column.heading),
            help=text.literal(column.meaning or "") or None,
            format="percent" if name in shares else "%.3f" if table[name].dtype.kind == "f" else "localized",
            pinned=name == "map",
        )
        for name, column in columns.items()
    }
    config["struck"] = st.column_config.TextColumn("Struck")
    unused = [name for name in ("struck", "copy_of") if not table[name].fillna(0).any()]
    first = [name for name in (FIRST_FOR_SITES if "mean_trip" in table else COLUMNS_FIRST) if name in table]
    st.session_state.slate_table = {"selection": {"rows": [shown - 1]}}
    st.dataframe(
        table.assign(struck=table.struck.map({0: "", 1: "yes"})),
        height=HEIGHT + 56,
        row_height=28,
        hide_index=True,
        column_order=[name for name in dict.fromkeys([*first, *table]) if name not in unused],
        column_config=config,
        placeholder="",
        key="slate_table",
        on_select=choose,
        selection_mode="single-row",
    )


def _axis(label: str, name: str, titles: dict[str, str]) -> str:
    chosen = state.get(name)
    st.session_state[f"{name}_box"] = chosen if chosen in titles else state.PARAMETERS[name].default
    return st.selectbox(
        f"{label} the plot",
        list(titles),
        format_func=lambda score: f"{label}: {titles[score]}",
        label_visibility="collapsed",
        key=f"{name}_box",
        on_change=lambda: state.put(name, st.session_state[f"{name}_box"]),
    )


def _plot(points: pd.DataFrame, axes: list[dict[str, str]], shown: int) -> None:
    """Written as Vega-Lite, since Altair's checks alone would take a third of the time that a step may."""

    def choose() -> None:
        for point in st.session_state.slate_plot["selection"].get("chosen", [])[:1]:
            if point.get("map"):
                state.put("map", int(point["map"]))

    others = [kind for kind in points.kind.unique() if kind not in (IN_THE_DRAW, STRUCK)]
    kinds = [IN_THE_DRAW, STRUCK, *others]
    legend = {"orient": "top", "title": None, "labelLimit": 240, "offset": 4, "symbolStrokeWidth": 0}
    is_shown = f"datum.map === {shown}"
    spec = {
        "mark": {"type": "point", "filled": True, "cursor": "pointer", "opacity": 0.85, "stroke": "currentColor"},
        "params": [{"name": "chosen", "select": {"type": "point", "fields": ["map"], "toggle": False}}],
        "encoding": {
            **{
                field: {"field": field, "type": "quantitative", "scale": {"zero": False, "padding": 16}, "axis": axis}
                for field, axis in zip("xy", axes, strict=True)
            },
            "color": _by_kind(kinds, [charts.BLUE, charts.GRAY, charts.ORANGE], legend),
            "shape": _by_kind(kinds, ["circle", "cross", "diamond"], legend),
            "size": {"condition": {"test": f"{is_shown} || !datum.map", "value": 260}, "value": 60},
            "strokeWidth": {"condition": {"test": is_shown, "value": 2.5}, "value": 0},
            "order": {"condition": {"test": is_shown, "value": 1}, "value": 0},
            "tooltip": [
                {"field": "name", "title": "Map"},
                *({"field": field, "type": "quantitative", **axis} for field, axis in zip("xy", axes, strict=True)),
            ],
        },
        "padding": {"top": 4, "bottom": 4, "left": 4, "right": 10},
    }
    named = points.assign(name=points["map"].astype("str").where(points["map"] > 0, points.kind))
    description = "Two scores of every map. Click a point to see its map."
    st.vega_lite_chart(named, spec, height=HEIGHT, width="stretch", key="slate_plot", on_select=choose, alt=description)


def _by_kind(kinds: list[str], looks: list[str], legend: dict[str, Any]) -> dict[str, Any]:
    return {"field": "kind", "type": "nominal", "scale": {"domain": kinds, "range": looks}, "legend": legend}
