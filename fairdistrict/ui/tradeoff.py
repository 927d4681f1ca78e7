"""The Trade-off page's parts."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.export.thumbnail import thumbnails
from fairdistrict.limits import MAX_K
from fairdistrict.methods import all_methods
from fairdistrict.methods.settings import Settings
from fairdistrict.options.lottery import DEFAULT_METHOD
from fairdistrict.present.tradeoff import choice_of_k_sentence, cost_sentence, curve_status
from fairdistrict.progress import report
from fairdistrict.projects.inputs import NoSlateYet
from fairdistrict.study import tradeoff
from fairdistrict.study.tradeoff import Point
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import charts, state, text
from fairdistrict.ui.communities import community_box
from fairdistrict.ui.downloads import download
from fairdistrict.ui.visit import Visit
from fairdistrict.wording import distance, estimate, percent, psi_text, spread

GALLERY = 6
REDRAW_SECONDS = 1.2


def headline(visit: Visit) -> None:
    try:
        text.lead(cost_sentence(visit.lottery_bench, visit.settings))
    except NoSlateYet:
        text.lead("No slate has been made under these rules yet. The other methods can be compared without one.")


def _with_a_psi(visit: Visit) -> Settings:
    """The visitor's settings or, if their method has no ψ to vary, the same under the paper's."""
    settings = visit.settings
    if "psi" in settings.algorithm.takes:
        return settings
    instead = visit.settings_under(DEFAULT_METHOD, settings.sites)
    st.caption(f"“{settings.algorithm.title}” has no ψ, so this shows “{instead.algorithm.title}”.")
    return instead


def psi_curves(visit: Visit) -> None:
    settings = _with_a_psi(visit)
    # Methods with one classic plan share one chart.
    own_base = settings.algorithm.base_key(settings)
    methods = [method.name for method in all_methods() if method.base_key(settings) == own_base]
    plural = visit.bench.communities(settings).grouping.plural
    _legend_note(settings)
    panels = {
        "Neighbors: fairness against radius": ("radius_km", "worst_close_pair"),
        f"The worst-off of the {plural}, against radius": ("radius_km", "worst_community"),
        "Radius": ("psi", "radius_km"),
        f"{plural.capitalize()} split": ("psi", "expected_splits"),
        "A large ψ buys fairness partly with fewer districts" if len(methods) > 1 else "Districts drawn": (
            "psi",
            "districts",
        ),
        "Population spread": ("psi", "population_spread"),
    }
    _curves(visit.bench, settings, tradeoff.along_psi(visit.bench, settings, methods), panels, tradeoff.table)


def k_curves(visit: Visit) -> None:
    bench, settings = visit.bench, _with_a_psi(visit)
    plural = bench.communities(settings).grouping.plural
    st.markdown(
        "The paper claims that under the lottery nobody can choose k to hurt a community. Here is a test of it."
    )
    verdict = st.empty()
    chosen = community_box(bench.compare(settings))
    _legend_note(settings)
    panels = {} if chosen is None else {"The one that you chose": ("k", "chosen")}
    panels |= {
        "Neighbors": ("k", "worst_close_pair"),
        f"The worst-off of the {plural}": ("k", "worst_community"),
        f"{plural.capitalize()} split": ("k", "expected_splits"),
        "Radius": ("k", "radius_km"),
        "Districts drawn": ("k", "districts"),
        "Population spread": ("k", "population_spread"),
    }

    def tabulate(points: list[Point]) -> pd.DataFrame:
        table = tradeoff.table(points)
        return table if chosen is None else table.assign(chosen=[point.chances[chosen] for point in points])

    ks = tradeoff.nearby_ks(settings.k, min(MAX_K, len(bench.units.places)))
    points = _curves(bench, settings, tradeoff.along_k(bench, settings, ks), panels, tabulate)
    with verdict:
        text.paragraph(choice_of_k_sentence(points, plural, settings.algorithm.odds.exact))


def _legend_note(settings: Settings) -> None:
    draws = settings.algorithm.curve_draws
    st.caption(
        f"Chances are {curve_status(settings)}. Radius, districts and spread are estimated, as "
        f"means of {draws} draws; bars and bands hold the middle 80% of the radii. "
        "The gray ring is the present setting."
    )


def _curves(
    bench: Workbench,
    settings: Settings,
    arriving: Iterator[Point],
    panels: dict[str, tuple[str, str]],
    tabulate: Callable[[list[Point]], pd.DataFrame],
) -> list[Point]:
    """Charts that fill in as their points arrive."""
    present = tabulate([tradeoff.lottery_point(bench, settings, bench.communities(settings))])
    slots = []
    for position, title in enumerate(panels):
        if position % 2 == 0:
            columns = st.columns(2)
        card = columns[position % 2].container(border=True)
        card.markdown(f"**{title}**")
        slots.append(card.empty())

    def redraw() -> None:
        for slot, (title, (x, y)) in zip(slots, panels.items(), strict=True):
            with slot:
                charts.show(charts.curves(tabulate(points), x, y, present), title)

    points: list[Point] = []
    due = time.monotonic() + REDRAW_SECONDS / 4
    for point in arriving:
        points.append(point)
        if time.monotonic() > due:
            redraw()
            due = time.monotonic() + REDRAW_SECONDS
    redraw()
    with st.expander("These charts as a table"):
        st.dataframe(table := tabulate(points), hide_index=True, placeholder="")
        download("This table (CSV)", "tradeoff.csv", partial(to_csv, table))
    return points


def chooser(visit: Visit) -> None:
    bench, settings = visit.bench, _with_a_psi(visit)
    communities = bench.communities(settings)
    goals = {"budget": "The fairest within a radius budget", "whole": f"Keep one {communities.grouping.noun} whole"}
    goal = st.radio("Goal", list(goals), format_func=goals.__getitem__, **state.kept("goal"))
    if goal == "budget":
        usual = max(float(f"{1.5 * bench.base(settings).classic.radius:.2g}"), 0.001)
        label = "The most that the largest radius may average, km"
        budget = (
            st.number_input(
                label,
                0.001,
                40_000.0,
                None,
                format="%g",
                step=0.5,
                placeholder=f"{usual:g}",
                width=360,
                **state.kept("budget_km"),
            )
            or usual
        )
        psi, aim = (
            tradeoff.fairest_within(bench, settings, budget),
            f"keeps the mean largest radius within {distance(budget)}",
        )
    else:
        chosen = community_box(bench.compare(settings))
        least = st.slider("Least chance of staying whole, %", 1, 100, width=420, **state.kept("whole_percent"))
        if chosen is None:
            return
        psi = tradeoff.smallest_keeping_whole(bench, settings, chosen, least / 100)
        aim = f"keeps {communities.names[chosen]} whole with a chance of {least}% or more"
    with st.container(border=True):
        if psi is None:
            text.warn([f"No ψ on the slider {aim}. Ask for less, or try another k or method."])
            return
        advised = replace(settings, psi=psi, delta_km=None)
        text.paragraph(
            f"ψ = {psi_text(psi)} is the {'fairest' if goal == 'budget' else 'smallest'} setting that {aim}."
        )
        if goal == "whole" and chosen is not None:
            whole = 1 - tradeoff.lottery_point(bench, advised, communities).chances[chosen]
            shown = percent(whole) if settings.algorithm.odds.exact else estimate(whole)
            text.paragraph(f"Its chance of staying whole is then {shown} ({curve_status(settings)}).")
        text.paragraph(cost_sentence(bench, advised))
        st.button("Use this ψ", type="primary", on_click=_apply, args=(advised,), disabled=advised == visit.settings)


def _apply(advised: Settings) -> None:
    state.put("method", advised.method)
    state.put("psi", advised.psi)
    state.put("delta_km", None)


def gallery(visit: Visit) -> None:
    base, settings = visit.lottery_bench.base(visit.settings), visit.settings
    st.caption("Other maps that this same lottery could draw. Drawing until a map pleases voids its odds.")
    report("Drawing the gallery")
    plans = [base.draw(settings.with_seed(f"{settings.drawing_seed}/{number}")) for number in range(1, GALLERY + 1)]
    columns = [column for _ in range(GALLERY // 3) for column in st.columns(3, border=True)]
    for column, plan, picture in zip(columns, plans, thumbnails(base.classic, plans), strict=True):
        caption = f"{plan.drawn} districts, radius {distance(plan.radius)}, spread {spread(plan.spread)}"
        column.image(picture, caption, width="stretch")
