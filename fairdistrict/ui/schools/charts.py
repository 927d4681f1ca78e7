"""The Schools page's two charts."""

import json
from typing import Any

import altair as alt
import pandas as pd

from fairdistrict.ui.charts import BLUE, GRAY, LEGEND, ORANGE

PALE_BLUE, RED = "#8cc0e6", "#d1495b"
RANGE, SEATS = "Range over the maps", "Seats"
ROW_HEIGHT = 26


def seats(table: pd.DataFrame, shown: str, baseline: str) -> Any:
    """A bar of students for each school, with a line for its range, a stroke at its seats and a mark for today."""
    colors = {shown: PALE_BLUE, RANGE: BLUE, SEATS: RED, baseline: ORANGE}
    if table.seats.isna().all():
        del colors[SEATS]
    titles = {"students": shown, "fewest": "Fewest", "most": "Most", "seats": SEATS, "baseline": baseline}
    tooltip = [alt.Tooltip(f"{name}:Q", title=title, format=",.0f") for name, title in titles.items()]
    rows = alt.Chart(table).encode(
        alt.Y("school:N", sort=None, title=None, axis=alt.Axis(labelLimit=170, labelOverlap=False)),
        tooltip=[alt.Tooltip("school:N", title="School"), *tooltip],
    )
    scale = alt.Scale(domain=list(colors), range=list(colors.values()))
    legend = alt.Legend(orient="top", title=None, columns={"expr": "width < 440 ? 2 : 4"}, symbolOpacity=1)

    def layer(chart: Any, column: str, series: str) -> Any:
        named = chart.transform_calculate(series=json.dumps(series))
        return named.encode(alt.X(f"{column}:Q", title="Students"), alt.Color("series:N", scale=scale, legend=legend))

    layers = [
        layer(rows.mark_bar(size=16), "students", shown),
        layer(rows.mark_rule(strokeWidth=5), "fewest", RANGE).encode(x2="most:Q"),
        layer(rows.mark_point(shape="diamond", filled=True, size=60, opacity=1), "baseline", baseline),
    ]
    if SEATS in colors:
        layers.append(layer(rows.mark_tick(thickness=2.5, size=22, opacity=1), "seats", SEATS))
    return alt.layer(*layers)


def trips(bands: pd.DataFrame, unit: str) -> Any:
    series = list(dict.fromkeys(bands.series))
    scale = alt.Scale(domain=series, range=[ORANGE, BLUE][-len(series) :])
    return (
        alt.Chart(bands)
        .mark_bar()
        .encode(
            alt.X("band:N", sort=None, title=f"Trip, {unit}", axis=alt.Axis(labelAngle=-40, tickColor=GRAY)),
            alt.XOffset("series:N", sort=series),
            alt.Y("share:Q", title="Share of the students", axis=alt.Axis(format="%")),
            alt.Color("series:N", scale=scale, legend=LEGEND),
            tooltip=[alt.Tooltip("band:N", title="Trip"), alt.Tooltip("share:Q", title="Students", format=".1%")],
        )
    )
