"""The Method page's parts."""

from dataclasses import replace

import numpy as np
import streamlit as st

from fairdistrict.cluster.tickets import ticket_from_seed
from fairdistrict.paper import figure_one
from fairdistrict.paper.plots import PLOTS, stored_command, stored_results
from fairdistrict.study.closeup import pairs_by_distance
from fairdistrict.study.settings import BALANCED
from fairdistrict.study.wording import distance, psi_text
from fairdistrict.ui import charts, state, text
from fairdistrict.ui.sidebar import psi_slider
from fairdistrict.ui.visit import Visit

TURN_SECONDS = 1.2


def idea() -> None:
    psi = state.get("figure_psi")
    text.lead(
        "The most compact way to make two districts of these eleven points splits the four close neighbors in the middle, "
        f"every time. At ψ = {psi_text(psi)} the lottery splits them with a chance of {figure_one.middle_split_probability(psi):.1%} (exact)."
    )
    left, right = st.columns([3, 2], gap="large")
    with right:
        st.markdown(
            "1. Find the most compact districts: a **center** (square) and a **circle** (dashed) for each.\n"
            "2. Put the centers in a random order.\n"
            "3. In its turn, each circle **grows by a random amount** and takes everyone in it who is still free.\n\n"
            "A border now lands in any one spot only rarely, so close neighbors seldom fall on opposite sides. "
            "The price is larger, less even districts."
        )
        psi_slider("How far circles grow, on average (ψ)", "figure_psi")
        st.button(
            "Grow the circles again",
            on_click=lambda: state.put("figure_draw", st.session_state.get("figure_draw", 0) + 1),
        )
    ticket = ticket_from_seed(f"{state.get('seed')}/{st.session_state.get('figure_draw', 0)}", 2)
    picture, together = _growing_circles(psi, ticket)
    left.image(
        picture,
        f"The paper’s Figure 1. In this draw the four {'stay together' if together else 'are split'}.",
        width="stretch",
    )


def _growing_circles(psi: float, ticket: np.ndarray) -> tuple[str, bool]:
    lottery = figure_one.lottery(psi)
    (order, radii), labels = lottery.circles(ticket), lottery.draw(ticket[None])[0]
    colors, points = (charts.BLUE, charts.ORANGE), figure_one.POINTS * (1, -1)
    shapes = []
    for turn, center in enumerate(order):
        (x, y), color, start = points[lottery.classic.centers[center]], colors[center], lottery.classic.radii[center]
        begin = 0.4 + turn * TURN_SECONDS
        shapes += [
            f'<circle cx="{x}" cy="{y}" r="{start}" fill="none" stroke="{charts.GRAY}" stroke-width=".04" stroke-dasharray=".2"/>',
            f'<circle cx="{x}" cy="{y}" r="{radii[center]}" fill="{color}" fill-opacity=".13" stroke="{color}" stroke-width=".05">'
            f'<set attributeName="r" to="{start}" dur="{begin}s"/>'
            f'<animate attributeName="r" from="{start}" to="{radii[center]}" begin="{begin}s" dur="{TURN_SECONDS}s"/></circle>',
            f'<text x="{x}" y="{y + 0.95}" fill="{color}" font-size=".5" font-family="sans-serif" text-anchor="middle">{("first", "second")[turn]}</text>',
        ]
    for row, ((x, y), label) in enumerate(zip(points, labels, strict=True)):
        taken = 0.4 + (list(order).index(label) + 1) * TURN_SECONDS
        half, corner = (0.24, 0) if row in lottery.classic.centers else (0.16, 0.16)
        shapes.append(
            f'<rect x="{x - half}" y="{y - half}" width="{2 * half}" height="{2 * half}" rx="{corner}" fill="{colors[label]}">'
            f'<set attributeName="fill" to="{charts.GRAY}" dur="{taken}s"/></rect>'
        )
    picture = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="-2 -5.6 16 10.2" width="800" height="510">{"".join(shapes)}</svg>'
    return picture, len(set(labels[figure_one.MIDDLE])) == 1


def guarantees() -> None:
    left, right = st.columns(2, border=True)
    with left:
        st.subheader("What is guaranteed", anchor=False)
        st.markdown(
            "R is the classic plan’s largest radius, and δ = ψR. For **carve** and **shift**:\n"
            "- Two people a distance d apart are separated with a chance of at most 1 − exp(−d/δ), which is below d/δ.\n"
            "- A community of width D ends in more than t pieces with a chance of at most (1 − exp(−D/δ))ᵗ. "
            "It need not be known in advance.\n"
            "- With a chance of at least 1 − ε, everyone is within R + δ·ln(k/ε) of their center. "
            "For **shift** it is R + δ(L + ln L), where L = ln(2k/ε)."
        )
    with right:
        st.subheader("What is not", anchor=False)
        st.markdown(
            "- **Fewer splits.** At a small ψ the lottery splits about as many communities. Nobody is picked to lose.\n"
            "- **Any one map.** The odds cover one draw from a seed that nobody chose.\n"
            "- **k connected districts of equal population.** Some come out empty or in parts.\n"
            "- **Anything, for balanced.** It has equal populations, and only estimated chances.\n"
            "- **Fairness to parties or races,** or lawfulness."
        )


def under_the_bound(visit: Visit) -> None:
    st.subheader("The bound, on the data that is loaded", anchor=False)
    settings = visit.settings
    if settings.method == BALANCED:
        st.caption("The balanced method has no bound, so this shows carve.")
        settings = replace(settings, method="carve")
    comparison = visit.bench.compare(settings)
    pairs = pairs_by_distance(comparison)
    text.paragraph(
        f"{len(pairs):,} pairs of places in {comparison.units.source.name}, under {settings.method} with δ = {distance(comparison.odds.delta_km or 0)}."
    )
    charts.show(
        charts.under_bound(pairs), "Each pair's exact chance of separation against its distance, under the bound", 340
    )


def reproduced_plots() -> None:
    st.subheader("The paper’s experiments, reproduced", anchor=False)
    st.markdown(
        "Brubach, Chakrabarti, Dickerson, Khuller, Srinivasan and Tsepenekas, *A Pairwise Fair and Community-preserving "
        "Approach to k-Center Clustering*, ICML 2020. Gonz1, Gonz+ and Scr are classic solvers; Tight, Medium and Exact "
        "are the lottery at ψ = 1/16, 1/4 and 1. Lower is better on every plot. Separation ratios are exact; the "
        "lottery’s radii and pieces are estimated. These results were made by:"
    )
    st.code(stored_command(), language=None, wrap_lines=True)
    for experiment, title in {
        "pmed": "40 benchmark graphs from OR-Library",
        "adult": "1,000 people from UCI Adult",
    }.items():
        st.markdown(f"**{title}**")
        plots, results = [plot for plot in PLOTS if plot.experiment == experiment], stored_results(experiment)
        for column, plot in zip(st.columns(len(plots), border=True), plots, strict=True):
            with column:
                charts.show(charts.paper_plot(plot, results), plot.name, 360)
