"""The Trade-off page's chart of all the methods, and of the plans in the data."""

from collections.abc import Iterator
from string import ascii_uppercase

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from fairdistrict.errors import InputError, counted
from fairdistrict.geo.communities import Communities
from fairdistrict.methods import all_methods
from fairdistrict.methods.method import Method
from fairdistrict.methods.slate.bundled import BUNDLED_DATA, BUNDLED_K
from fairdistrict.options.lottery import AUDIT_PSI, DEFAULT_METHOD, PROTECTIONS
from fairdistrict.present.caveats import PLAN_NOTES
from fairdistrict.present.slate_page import plan_title, protection_titles
from fairdistrict.present.tradeoff import overview_row
from fairdistrict.projects.inputs import SLATE_METHOD
from fairdistrict.projects.project import Draft
from fairdistrict.projects.setup import Setup, plans_in_columns
from fairdistrict.study import overview
from fairdistrict.study.overview import Measures
from fairdistrict.study.prepared import adopt_prepared
from fairdistrict.ui import charts, state, text
from fairdistrict.ui.slate import links
from fairdistrict.ui.slate.links import EQUAL_ENOUGH
from fairdistrict.ui.visit import Visit
from fairdistrict.wording import psi_text, spread

FIXED, LOTTERY = "One fixed map", "A lottery"

Entry = tuple[str, str, Measures]


def all_methods_chart(visit: Visit) -> None:
    bench, slates = visit.bench, _slates(visit)
    k = slates[0].settings(visit.data).k if slates else state.get("k")
    paper = visit.settings_under(DEFAULT_METHOD, k=k)
    communities = bench.communities(paper)
    ready = "" if k == state.get("k") else ", the number for which slates are ready"
    text.paragraph(
        f"Every method at {counted(k, 'district')}{ready}. The lower left is best: few {communities.grouping.plural} "
        "split, and no close neighbors who must lose. The two aims conflict."
    )
    classic = ("Classic map, the most compact", FIXED, overview.of_plan(bench.base(paper).classic, communities))
    chart, notes = st.container(), st.container()
    with notes:
        entries = [*_plans(visit, k, communities), classic, *_lotteries(visit, k, communities)]
        entries += _of_slates(visit, slates, communities)
    with chart:
        _show(entries, communities.grouping.plural)


def _slates(visit: Visit) -> list[Draft]:
    """The visitor's and the bundled ones, as far as they have as many districts as the first."""
    drafts, inputs = visit.drafts_with_slates(), visit.project.setup.inputs
    if inputs == {"data": BUNDLED_DATA}:
        drafts += [Draft(Setup(inputs, {"k": BUNDLED_K, "protect": protect})) for protect in PROTECTIONS]
    by_setup = {draft.setup.key: draft for draft in reversed(drafts)}
    sizes = {draft: draft.settings(visit.data).k for draft in drafts if draft in by_setup.values()}
    return [draft for draft, k in sizes.items() if k == sizes[drafts[0]]]


def _plans(visit: Visit, k: int, communities: Communities) -> Iterator[Entry]:
    plans = plans_in_columns(visit.bench, (state.get("plan"),)).values()
    for given in plans:
        size = "" if given.plan.k == k else f" ({counted(given.plan.k, 'district')})"
        yield plan_title(given) + size, FIXED, overview.of_plan(given.plan, communities)
    keys = [(visit.bench.units.source.name, given.name) for given in plans]
    text.small_print(PLAN_NOTES[key] for key in keys if key in PLAN_NOTES)


def _lotteries(visit: Visit, k: int, communities: Communities) -> Iterator[Entry]:
    for method in all_methods():
        if method.name == SLATE_METHOD:
            continue
        try:
            settings = visit.settings_under(method.name, k=k, delta_km=None, psi=_psi(method))
            title = method.title + (f", ψ = {psi_text(settings.psi)}" if settings.psi else "")
            adopt_prepared(visit.bench, settings)
            yield title, LOTTERY, overview.of_lottery(visit.bench, settings, communities)
        except InputError as error:
            text.warn([f"{method.title} is left out. {error}"])


def _psi(method: Method) -> float:
    """The slider's. A method without the paper's guarantee has a scale of its own, and gets that of an audit."""
    return state.get("psi") if method.odds.guaranteed or method.name == state.get("method") else AUDIT_PSI


def _of_slates(visit: Visit, drafts: list[Draft], communities: Communities) -> Iterator[Entry]:
    if not drafts:
        links.link("No slate has been made for this data. Make one, and it joins the chart.")
    titles = protection_titles(visit.bench.units)
    for draft in drafts:
        found, settings = draft.slate(visit.data), draft.settings(visit.data)
        assert found is not None
        protected = titles.get(settings.protect or "", titles["neighbors"]).lower()
        title = f"Slate, protecting {protected}" if settings.protect else "Slate of published maps"
        if rules := draft.setup.rules.get("rule"):
            title += f", under {counted(len(rules), 'rule')}"
        yield title, LOTTERY, overview.of_lottery(found.bench, settings, communities)


def _show(entries: list[Entry], plural: str) -> None:
    rows = [
        {
            "letter": letter,
            "title": title,
            "kind": kind,
            "splits": measures.splits,
            "pair": measures.worst_close_pair,
            "spread": spread(measures.spread),
            "is_equal": measures.spread <= EQUAL_ENOUGH,
        }
        for letter, (title, kind, measures) in zip(ascii_uppercase, entries, strict=False)
    ]
    left, right = st.columns(2, gap="large")
    with left:
        charts.show(_chart(pd.DataFrame(rows), plural), "Splits against the worst close pair, for every method", 440)
        st.caption(f"Beside each mark is its population spread. A pale mark’s is above {EQUAL_ENOUGH:.0%}.")
    with right:
        headings = ["", "Splits", "Worst pair", "Spread"]
        listed = [
            [f"{row['letter']}. {title}", *overview_row(own)]
            for row, (title, _, own) in zip(rows, entries, strict=True)
        ]
        text.table(headings, listed)
        st.caption(
            "A lottery’s splits and spread are means over its maps. Figures are exact, but for those with ± or "
            "“about”, which are estimated from sampled draws."
        )


def _labels_above(points: pd.DataFrame) -> pd.Series:
    """Marks at one height take turns, as the fixed maps do at 100%. A mark just under another has its label below."""
    takes_turn = points.groupby("pair").splits.rank(method="first") % 2 == 1
    across, up = (np.subtract.outer(values, values) for values in (points.splits.to_numpy(), points.pair.to_numpy()))
    is_just_under = (np.abs(across) < 0.08 * points.splits.max()) & (up < 0) & (up > -0.12)
    return takes_turn & ~is_just_under.any(axis=1)


def _chart(points: pd.DataFrame, plural: str) -> alt.LayerChart:
    points["is_above"] = _labels_above(points)
    base = alt.Chart(points).encode(
        x=alt.X("splits:Q", title=f"{plural.capitalize()} split, expected", scale=alt.Scale(padding=24, domainMin=0)),
        y=alt.Y(
            "pair:Q",
            title="Worst chance that close neighbors are separated",
            axis=alt.Axis(format="%", values=[0, 0.25, 0.5, 0.75, 1]),
            scale=alt.Scale(domain=[0, 1.1], nice=False),
        ),
        tooltip=[
            alt.Tooltip("title:N", title="What"),
            alt.Tooltip("splits:Q", title="Splits", format=".1f"),
            alt.Tooltip("pair:Q", title="Worst pair", format=".1%"),
            alt.Tooltip("spread:N", title="Spread"),
        ],
    )
    kinds = [FIXED, LOTTERY]
    color = alt.Color("kind:N", scale=alt.Scale(domain=kinds, range=[charts.ORANGE, charts.BLUE]), legend=charts.LEGEND)
    shape = alt.Shape("kind:N", scale=alt.Scale(domain=kinds, range=["square", "circle"]), legend=charts.LEGEND)
    marks = base.mark_point(filled=True, size=420).encode(
        color=color, shape=shape, opacity=alt.condition("datum.is_equal", alt.value(1), alt.value(0.35))
    )
    letters = base.mark_text(fontWeight="bold", color="currentColor").encode(text="letter:N")
    spreads = base.mark_text(dy=alt.expr("datum.is_above ? -18 : 19"), color="currentColor").encode(text="spread:N")
    return marks + letters + spreads
