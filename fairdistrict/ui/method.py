"""The Method page's parts."""

import streamlit as st

from fairdistrict.cluster.lotteries.lottery import ticket_from_seed
from fairdistrict.options.lottery import DEFAULT_METHOD
from fairdistrict.paper import figure_one
from fairdistrict.paper.plots import PLOTS, stored_command, stored_results
from fairdistrict.study.closeup import pairs_by_distance
from fairdistrict.ui import charts, state, text
from fairdistrict.ui.circles import growing_circles
from fairdistrict.ui.sidebar import psi_slider
from fairdistrict.ui.slate import links
from fairdistrict.ui.visit import Visit
from fairdistrict.wording import distance, psi_text


def idea() -> None:
    psi = state.get("figure_psi")
    text.lead(
        "The most compact way to make two districts of these eleven points splits the four close neighbors in "
        "the middle, "
        f"every time. At ψ = {psi_text(psi)} the lottery splits them with a chance of "
        f"{figure_one.middle_split_probability(psi):.1%} (exact)."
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
    picture, together = growing_circles(psi, ticket)
    left.image(
        picture,
        f"The paper’s Figure 1. In this draw the four {'stay together' if together else 'are split'}.",
        width="stretch",
    )


def guarantees() -> None:
    left, right = st.columns(2, border=True)
    with left:
        st.subheader("What is guaranteed", anchor=False)
        st.markdown(
            "R is the classic plan’s largest radius, and δ = ψR. "
            "For growing circles (**carve**) and sliding borders (**shift**):\n"
            "- Two people a distance d apart are separated with a chance of at most 1 − exp(−d/δ), which is "
            "below d/δ.\n"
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
            "- **Anything, for balanced.** Its populations are within about 0.6%, and its chances only estimates.\n"
            "- **Fairness to parties or races,** or lawfulness."
        )


def slate() -> None:
    st.subheader("The slate: a lottery that can be adopted", anchor=False)
    left, right = st.columns(2, border=True)
    with left:
        st.markdown(
            "No public body binds itself to a map that it has not seen, or to unequal districts. So a slate lists "
            "every possible outcome beforehand.\n"
            "1. A search finds many maps, each with connected districts within a population limit.\n"
            "2. It chooses them **together**: whoever has lost in many maps so far weighs more in the next.\n"
            "3. The maps are published with a fingerprint. Some can be struck first.\n"
            "4. One is drawn, by numbered balls or by a public seed. Of the numbers *i* in the draw, the one whose "
            "SHA-256 of “*i*:seed” is lowest wins."
        )
    with right:
        st.markdown(
            "- **Every chance is an exact count,** such as “split in 7 of the 100 maps”. Unlike the paper’s, it is "
            "not bounded by distance.\n"
            "- **The aims conflict.** Keeping communities whole puts the lines on their borders again and again, "
            "so some neighbors lose in most maps.\n"
            "- **Whoever makes or strikes the maps has power.** Strike all but one, and you have chosen it.\n"
            "- **The maps are no sample of all lawful maps.** The search sees neither race nor party, and checks "
            "neither the Voting Rights Act nor any state’s rules."
        )
        links.link("See a slate")


def under_the_bound(visit: Visit) -> None:
    st.subheader("The bound, on the data that is loaded", anchor=False)
    settings = visit.settings
    if not settings.algorithm.odds.guaranteed:
        chosen, settings = settings, visit.settings_under(DEFAULT_METHOD, settings.sites)
        st.caption(f"“{chosen.algorithm.title}” has no bound, so this shows “{settings.algorithm.title}”.")
    comparison = visit.bench.compare(settings)
    pairs = pairs_by_distance(comparison)
    text.paragraph(
        f"{len(pairs):,} pairs of places in {comparison.units.source.name}, under “{settings.algorithm.title}” "
        f"with δ = {distance(comparison.odds.delta_km or 0)}."
    )
    charts.show(
        charts.under_bound(pairs), "Each pair's exact chance of separation against its distance, under the bound", 340
    )


def reproduced_plots() -> None:
    st.subheader("The paper’s experiments, reproduced", anchor=False)
    st.markdown(
        "Brubach, Chakrabarti, Dickerson, Khuller, Srinivasan and Tsepenekas, *A Pairwise Fair and "
        "Community-preserving "
        "Approach to k-Center Clustering*, ICML 2020. Gonz1, Gonz+ and Scr are classic solvers; Tight, Medium "
        "and Exact "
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
