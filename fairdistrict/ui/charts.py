"""Altair charts. Each takes a table from the study or paper packages, and computes nothing."""

from itertools import cycle
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from fairdistrict.methods import METHODS
from fairdistrict.paper.plots import AXES, SERIES, Plot
from fairdistrict.scores import Score

BLUE, ORANGE, TEAL, PURPLE, GRAY = "#2288cc", "#e0761f", "#22aa88", "#aa66cc", "#8890a0"
METHOD_COLORS = {"classic": ORANGE, **dict(zip(METHODS, cycle([BLUE, TEAL, PURPLE, "#cc4477", "#997722"])))}
AUDITED = "The audited plan"
TITLES = {
    "psi": "Fairness (ψ)",
    "k": "Districts asked for (k)",
    "radius_km": "Largest radius, km",
    "worst_close_pair": "Worst chance, close neighbors",
    "worst_community": "Worst chance of a split",
    "chosen": "Chance of a split",
    "expected_splits": "Expected number split",
    "districts": "Districts drawn",
    "population_spread": "Population spread",
}
SHARES = ("worst_close_pair", "worst_community", "chosen", "population_spread")
LEGEND = alt.Legend(
    orient="top",
    title=None,
    labelLimit=300,
    columns={"expr": "width < 420 ? 3 : 6"},
    symbolOpacity=1,
    padding=0,
    offset=10,
)


def show(chart: Any, description: str, height: int = 320) -> None:
    st.altair_chart(
        chart.properties(height=height, padding={"top": 4, "bottom": 4, "left": 4, "right": 10}),
        width="stretch",
        alt=description,
    )


def _colors(field: str, colors: dict[str, str]) -> alt.Color:
    return alt.Color(f"{field}:N", scale=alt.Scale(domain=list(colors), range=list(colors.values())), legend=LEGEND)


def _chance_axis(field: str, title: str) -> alt.Y:
    return alt.Y(f"{field}:Q", title=title, axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1]))


def gains(table: pd.DataFrame, plural: str) -> Any:
    tooltip = [
        alt.Tooltip("name:N", title="Name"),
        *(alt.Tooltip(f"{side}:Q", title=side.capitalize(), format=".1%") for side in ("classic", "fair")),
    ]
    base = alt.Chart(table.reset_index(names="rank").assign(plan="Classic")).encode(
        x=alt.X(
            "rank:Q",
            title=f"All {plural}, one line each",
            axis=alt.Axis(labels=False, ticks=False, grid=False),
            scale=alt.Scale(nice=False, padding=6),
        ),
        tooltip=tooltip,
    )
    palette = {"Classic": GRAY, "Better off": BLUE, "Worse off": ORANGE, "No change": TEAL}
    lottery = base.encode(y=_chance_axis("fair", "Chance of a split"), color=_colors("outcome", palette))
    classic = base.mark_square(size=18, opacity=1).encode(y="classic:Q", color=_colors("plan", palette))
    return lottery.mark_rule(opacity=0.35).encode(y2="classic:Q") + classic + lottery.mark_circle(size=28, opacity=1)


def pieces(table: pd.DataFrame, counted: bool = False) -> Any:
    status = "Exact" if counted else "Estimated"
    palette = {status: BLUE} | ({"Bound": ORANGE} if table.bound.notna().any() else {})
    tooltip = [alt.Tooltip(f"{field}:Q", format=".1%") for field in ("exactly", "at_least", "std_error", "bound")]
    base = alt.Chart(table.assign(bars=status, ticks="Bound")).encode(
        x=alt.X("pieces:O", title="At least this many pieces", axis=alt.Axis(labelAngle=0)), tooltip=tooltip
    )
    bars = base.mark_bar(size=30).encode(y=_chance_axis("at_least", "Chance"), color=_colors("bars", palette))
    return bars + base.mark_tick(thickness=3, size=42, opacity=1).encode(y="bound:Q", color=_colors("ticks", palette))


def curves(table: pd.DataFrame, x: str, y: str, present: pd.DataFrame) -> Any:
    """A line for each method, the classic plan, and a ring round the present setting."""
    palette = {name: METHOD_COLORS.get(name, GRAY) for name in table.method.unique()}
    table = table.dropna(subset=y)
    if x == "psi":
        ticks = alt.Axis(
            values=[1 / 64, 1 / 16, 1 / 4, 1, 4],
            labelExpr="datum.value < 1 ? '1/' + round(1 / datum.value) : datum.value",
        )
        across = alt.X("psi:Q", title=TITLES[x], scale=alt.Scale(type="log", base=2, domain=[1 / 64, 4]), axis=ticks)
    else:
        across = alt.X(
            f"{x}:Q",
            title=TITLES[x],
            scale=alt.Scale(zero=False, padding=12),
            axis=alt.Axis(tickMinStep=1 if x == "k" else 0),
        )
    scale = alt.Scale(type="sqrt", domain=[0, 1]) if y == "worst_close_pair" else alt.Scale()
    axis = (
        alt.Axis(format="%", values=[0, 0.01, 0.05, 0.1, 0.25, 0.5, 1] if y == "worst_close_pair" else alt.Undefined)
        if y in SHARES
        else alt.Axis()
    )
    up, color = alt.Y(f"{y}:Q", title=TITLES[y], scale=scale, axis=axis), _colors("method", palette)
    tooltip = [
        alt.Tooltip("method:N", title="Method"),
        *(
            alt.Tooltip(f"{field}:Q", title=TITLES[field], format=".1%" if field in SHARES else ".3~f")
            for field in dict.fromkeys(["psi", x, y])
        ),
    ]
    classic = table.method == "classic"
    lines = alt.Chart(table if x == "k" else table[~classic]).encode(x=across, y=up, color=color, tooltip=tooltip)
    layers = [lines.mark_line(point=True).encode(order=f"{'k' if x == 'k' else 'psi'}:Q")]
    if x == "radius_km":
        layers.insert(0, lines.mark_rule(opacity=0.3).encode(x="radius_low_km:Q", x2="radius_high_km:Q"))
        layers.append(
            alt.Chart(table[classic])
            .mark_square(size=130, opacity=1)
            .encode(x=across, y=up, color=color, tooltip=tooltip)
        )
    elif x == "psi":
        layers.append(alt.Chart(table[classic]).mark_rule(strokeDash=[5, 4], size=2).encode(y=up, color=color))
    if y == "radius_km":
        layers.insert(
            0,
            lines.mark_area(opacity=0.15).encode(
                y=alt.Y("radius_low_km:Q", title=TITLES[y], stack=None), y2="radius_high_km:Q"
            ),
        )
    ring = alt.Chart(present).mark_point(size=260, color=GRAY, strokeWidth=2.5, opacity=1).encode(x=across, y=up)
    return alt.layer(*layers, ring)


def among_maps(histogram: pd.DataFrame, score: Score, audited: float, maps: str) -> Any:
    """``maps`` is what the bars count, such as "Draws"."""
    palette = {maps: BLUE, AUDITED: ORANGE}
    if score.is_count:
        axis = alt.Axis(tickCount=6, tickMinStep=1, format="d")
    else:
        axis = alt.Axis(tickCount=5, format="~%" if score.is_share else alt.Undefined)
    across = alt.X("start:Q", title=None, scale=alt.Scale(zero=False, nice=False, padding=14), axis=axis)
    bars = (
        alt.Chart(histogram[histogram.maps > 0].assign(kind=maps, none=0))
        .mark_rect(stroke="white", strokeWidth=0.5, strokeOpacity=0.5)
        .encode(
            x=across,
            x2="end:Q",
            y=alt.Y("maps:Q", title=maps, axis=alt.Axis(tickMinStep=1)),
            y2="none:Q",
            color=_colors("kind", palette),
            tooltip=alt.Tooltip("maps:Q", title=maps),
        )
    )
    mark = alt.Chart(pd.DataFrame({"start": [audited], "kind": AUDITED})).mark_rule(size=3)
    return bars + mark.encode(x=across, color=_colors("kind", palette), tooltip=alt.value(score.text(audited)))


def ranked_boxes(table: pd.DataFrame, maps: str) -> Any:
    """For each rank of district: a box of the maps' shares, and a dot for the audited plan's."""
    palette = {maps: BLUE, AUDITED: ORANGE}
    fields = ["audited", "greatest", "upper_quartile", "median", "lower_quartile", "least"]
    tooltip = [alt.Tooltip(f"{field}:Q", title=field.replace("_", " ").capitalize(), format=".1%") for field in fields]
    across = alt.Axis(labelAngle=0, labelOverlap=True)
    base = alt.Chart(table.assign(boxes=maps, dots=AUDITED)).encode(
        x=alt.X("rank:O", title="Districts, from the lowest share to the highest", axis=across), tooltip=tooltip
    )

    def up(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", title="Share", axis=alt.Axis(format="%"), scale=alt.Scale(zero=False, padding=10))

    of_maps, width = base.encode(color=_colors("boxes", palette)), alt.RelativeBandSize(0.6)
    return alt.layer(
        alt.Chart(pd.DataFrame({"half": [0.5]})).mark_rule(color=GRAY, strokeDash=[5, 4]).encode(y=up("half")),
        of_maps.mark_rule().encode(y=up("least"), y2="greatest:Q"),
        of_maps.mark_bar(width=width, opacity=0.45).encode(y=up("lower_quartile"), y2="upper_quartile:Q"),
        of_maps.mark_tick(width=width, thickness=2, opacity=1).encode(y=up("median")),
        base.mark_circle(size=70 if len(table) < 60 else 20, opacity=1).encode(
            y=up("audited"), color=_colors("dots", palette)
        ),
    )


def under_bound(pairs: pd.DataFrame) -> Any:
    palette = {"A pair of places (exact)": BLUE, "The bound": ORANGE}
    base = alt.Chart(pairs.assign(dots="A pair of places (exact)", line="The bound")).encode(
        x=alt.X("distance_km:Q", title="Distance, km")
    )
    dots = base.mark_circle(size=14, opacity=0.5).encode(
        y=_chance_axis("probability", "Chance of separation"), color=_colors("dots", palette)
    )
    return dots + base.mark_line(size=2.5).encode(y="bound:Q", color=_colors("line", palette))


def paper_plot(plot: Plot, results: pd.DataFrame) -> Any:
    points = plot.points(results)
    palette = {name: color for name, (color, _) in SERIES.items() if name in set(points.series)}
    chart = alt.Chart(points).encode(
        x=alt.X(f"{plot.x}:Q", title=AXES[plot.x], scale=alt.Scale(zero=False)),
        y=alt.Y(f"{plot.y}:Q", title=AXES[plot.y], scale=alt.Scale(type="log" if plot.logarithmic else "linear")),
        color=_colors("series", palette),
        tooltip=["instance:N", "k:Q", "series:N", alt.Tooltip(f"{plot.y}:Q", format=".3f")],
    )
    return chart.mark_line(point=True) if plot.x == "k" else chart.mark_circle(size=45, opacity=0.85)
