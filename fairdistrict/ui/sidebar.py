"""The settings that every page shares."""

import secrets
from pathlib import Path

import streamlit as st

from fairdistrict.cluster.lotteries import PRESETS
from fairdistrict.cluster.solvers import SOLVERS
from fairdistrict.errors import counted
from fairdistrict.limits import MAX_K
from fairdistrict.methods import METHODS, all_methods, method_named
from fairdistrict.methods.method import Method
from fairdistrict.options.lottery import PSI_GRID
from fairdistrict.read.sources.datasets import catalog
from fairdistrict.ui import state, workspace
from fairdistrict.ui.slate import links
from fairdistrict.ui.visit import Visit
from fairdistrict.wording import psi_text

USUAL_MOST_K = 100
PSI_HELP = (
    "How far the lottery lets borders wander, as a share of a district’s radius. A larger ψ (psi) makes neighbors "
    "less likely to be separated, and districts less compact. Tight, Medium and Exact are the paper’s three settings."
)
SOLVER_TITLES = {
    "best": "Nearly optimal",
    "gonzalez": "Farthest first (Gonzalez)",
    "gonzalez-plus": "Farthest first, best start",
    "scr": "Scoring (Scr)",
}


def sidebar(page: str) -> None:
    """The data set, and the settings that matter on this page."""
    if "link_problems" not in st.session_state:
        state.read_link()
        links.follow(page)
    state.start(page)
    st.html(Path(__file__).with_name("style.css"))
    with st.sidebar:
        st.header("FairDistrict", anchor=False)
        published = workspace.current().commitments.get(page)
        if page != "Schools" and not (published and published.project):  # These have data of their own.
            _data_set()
        # A slate's rules are on its page, and an audit knows its method only once it has a plan.
        if page not in ("Slate", "Schools", "Audit"):
            lottery(Visit(page))


def _data_set() -> None:
    titles = ({state.UPLOAD: "Your own data"} if state.UPLOAD in workspace.current().projects else {}) | catalog()
    st.selectbox(
        "Data set",
        list(titles),
        format_func=titles.__getitem__,
        on_change=state.forget_data_choices,
        help=(
            "Type to search. Tracts and block groups are downloaded from the Census Bureau. The Data page "
            "takes your own files."
        ),
        **state.kept("data"),
    )


def lottery(visit: Visit) -> None:
    """An audit takes its k from the plan, and keeps a method and a ψ of its own."""
    auditing, has_ensemble, sites = visit.given is not None, visit.ensemble is not None, visit.sites
    prefix, method = "audit_" if auditing else "", method_named(visit.method)
    if st.session_state.get("sliders_for") != (method.name, bool(sites)):
        # The slider may be new, and must then be told its value. Telling it on every run would undo quick moves.
        st.session_state.sliders_for = method.name, bool(sites)
        state.put("k", state.get("k"))
    if auditing:
        st.caption("An audit draws as many districts as the plan has.")
    elif sites:
        st.caption(f"One district for each of {counted(len(sites), 'fixed site')}.")
        st.button("Remove the sites", on_click=visit.project.side_files.pop, args=("sites_in_use", None))
    elif "maps" not in method.takes:
        _k_slider()
    if "psi" in method.takes and not has_ensemble:
        in_km = "delta_km" in method.takes and not auditing and state.get("delta_km") is not None
        psi_slider("Fairness (ψ)", f"{prefix}psi", disabled=in_km, marked=method.odds.guaranteed)
    binding = state.kept("method")
    if auditing:  # Until the visitor chooses, the box shows a method that the URL does not name.
        st.session_state.audit_box = method.name
        binding = {"key": "audit_box", "on_change": lambda: state.put("audit_method", st.session_state.audit_box)}
    st.selectbox(
        "Lottery method",
        list(METHODS),
        format_func=lambda name: method_named(name).title,
        disabled=has_ensemble,
        help="\n\n".join(f"**{each.title}**, or `{each.name}`: {each.summary}." for each in all_methods()),
        **binding,
    )
    st.caption("The plan is held against your uploaded ensemble." if has_ensemble else f"{method.summary}.")
    if "maps" in method.takes and not has_ensemble:
        links.link("Its districts, rules and strikes")
    st.text_input(
        "Seed",
        help="Any text. It picks the draw: the same seed always gives the same map.",
        on_change=state.put,
        args=("pick", None),
        **state.kept("seed"),
    )
    st.button("Draw again", on_click=_draw_again, type="primary", width="stretch")
    st.caption("Redraw to explore. Drawing until a map pleases voids the guarantee.")
    with st.expander("More settings"):
        _more_settings(method, auditing, bool(sites))


def _k_slider() -> None:
    # Once widened, the slider stays so, or it would rescale under the hand that moves it.
    st.session_state.wide_k = st.session_state.get("wide_k") or state.get("k") > USUAL_MOST_K
    st.slider("Districts (k)", 1, MAX_K if st.session_state.wide_k else USUAL_MOST_K, **state.kept("k"))


def _draw_again() -> None:
    state.put("seed", secrets.token_hex(3))
    state.put("pick", None)


def psi_slider(label: str, name: str, disabled: bool = False, marked: bool = True) -> None:
    """Logarithmic, with the paper's presets marked. A ψ from a link that lies between two stops gets its own."""
    own = st.session_state.setdefault(f"{name}_stop", state.get(name))
    stops = sorted({*PSI_GRID, own})
    st.select_slider(label, stops, format_func=psi_text, help=PSI_HELP, disabled=disabled, **state.kept(name))
    if not marked:  # The paper's names are for its own lottery: beside estimates, "Exact" would mislead.
        return
    marks = (
        f'<span style="left:{stops.index(psi) / (len(stops) - 1):.1%}">{title}</span>' for title, psi in PRESETS.items()
    )
    st.html(f'<div class="fd-presets" aria-hidden="true">{"".join(marks)}</div>')


def _more_settings(method: Method, auditing: bool, has_sites: bool) -> None:
    st.selectbox(
        "Classic solver",
        list(SOLVERS),
        format_func=lambda name: SOLVER_TITLES.get(name, name),
        disabled=not method.uses_solver or (has_sites and not auditing),
        help="How the classic centers are found. All but the first are the paper’s.",
        **state.kept("solver"),
    )
    st.number_input(
        "Scale in km (δ), in place of ψ",
        0.001,
        20_000.0,
        None,
        step=0.5,
        format="%g",
        disabled="delta_km" not in method.takes or auditing,
        help="Two people 1 km apart are separated with a chance of at most 1 in δ. Clear the box to use ψ again.",
        **state.kept("delta_km"),
    )
    # This box must not mirror the slider: a late echo of it would undo a quick move.
    st.number_input(
        f"Any k up to {MAX_K:,}",
        1,
        MAX_K,
        None,
        key="typed_k",
        on_change=lambda: state.put("k", st.session_state.typed_k or state.get("k")),
        disabled=auditing or has_sites or "maps" in method.takes,
    )
    st.number_input(
        "Draws behind estimates",
        10,
        state.MOST_DRAWS,
        step=50,
        help="More draws give smaller errors, and take longer.",
        **state.kept("draws"),
    )
