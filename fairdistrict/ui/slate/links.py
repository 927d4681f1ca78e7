"""How a URL names a slate, and the ways from other pages to the Slate page."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from fairdistrict.errors import counted
from fairdistrict.methods.slate.bundled import BUNDLED_DATA, BUNDLED_K
from fairdistrict.methods.slate.rules.file import bundled_names
from fairdistrict.options.lottery import DEFAULT_MAPS, EXAMPLE_SEED
from fairdistrict.projects.inputs import SLATE_METHOD, NoSlateYet
from fairdistrict.projects.project import Draft, Project, Strike
from fairdistrict.projects.setup import HEADING, Setup, bundled_rules
from fairdistrict.study.comparison import Comparison
from fairdistrict.ui import state, text, workspace

SLATE_PAGE, SCHOOLS_PAGE = "pages/slate.py", "pages/schools.py"
EQUAL_ENOUGH = 0.1
"""The spread that US courts usually accept in local and state districts."""
OF_DISTRICTS = {"slate_k": "k", **{name: name for name in ("maps", "max_spread", "protect", "current")}}
OF_SCHOOLS = {"today": "current"} | {
    name: name for name in ("maps", "max_spread", "min_fill", "max_fill", "max_detour", "max_trip")
}
"""The parameters of a URL that are rules, with their names in a rules file."""
IN_A_LINK = tuple(dict.fromkeys([*OF_DISTRICTS, *OF_SCHOOLS, "rules", "closed", "strike", "seed_source"]))
NOT_IN_THE_LINK = (
    "This link was copied from a slate whose rules do not fit in a link, so it shows another. "
    "Ask for the saved project, or the published draft, and open that."
)


def follow(page: str) -> None:
    """At the start of a visit. A link's slate goes on top of the visitor's own, which stay as earlier drafts."""
    space, name = workspace.current(), state.project_name(page)
    linked = {name: state.get(name) for name in IN_A_LINK}
    if _as_written(name, linked) in space.own_links or name == workspace.UPLOAD:
        return
    if linked["rules"] == state.PRIVATE_RULES:
        st.session_state.link_problems.append(NOT_IN_THE_LINK)
        state.put("map", None)
        return
    names = OF_SCHOOLS if name == workspace.SCHOOLS else OF_DISTRICTS
    rules = {rule: linked[parameter] for parameter, rule in names.items() if linked[parameter] is not None}
    is_seeded = page != "Schools" and state.get("method") == SLATE_METHOD and state.get("seed") != EXAMPLE_SEED
    names_a_draw = state.get("pick") or is_seeded
    names_maps = bool(rules or linked["strike"] or linked["closed"] or state.get("map") or names_a_draw)
    inputs: dict[str, Any] = {"closed": linked["closed"]} if linked["closed"] else {}
    if name != workspace.SCHOOLS:
        inputs = {"data": name}
        # Before a slate had a k of its own, a link's k was the slate's.
        is_of_a_slate = names_maps or page == "Slate" or state.get("method") == SLATE_METHOD
        k = state.get("k") if is_of_a_slate and "k" in st.query_params else None
        if k and (names_maps or (name, k) != (BUNDLED_DATA, BUNDLED_K)):
            rules.setdefault("k", k)
    if linked["rules"]:
        rules = bundled_rules(linked["rules"]) | rules
    elif rules or names_maps:
        # Such a link means the maps that it always has: those of no rules file, and of no other numbering.
        rules |= {"today": ""} if name != workspace.SCHOOLS else {"maps": rules.get("maps", DEFAULT_MAPS)}
    if rules or names_maps or linked["seed_source"]:
        strikes = dict.fromkeys(linked["strike"], Strike())
        space.project(name).take_up(Draft(Setup(inputs, rules), strikes, linked["seed_source"]))


def mirror(name: str) -> None:
    """Has the URL name the project's slate, as far as a link can."""
    space = workspace.current()
    values = {parameter: state.PARAMETERS[parameter].default for parameter in IN_A_LINK}
    if name in space.projects and space.projects[name].setup.is_public:
        values |= _link_to(space.projects[name].draft, OF_SCHOOLS if name == workspace.SCHOOLS else OF_DISTRICTS)
    elif name == workspace.SCHOOLS and name in space.projects:
        values["rules"] = state.PRIVATE_RULES
    for parameter, value in values.items():
        state.put(parameter, value)
    space.own_links.add(_as_written(name, values))


def _link_to(draft: Draft, names: dict[str, str]) -> dict[str, Any]:
    setup = draft.setup

    def beyond_a_link(rules: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in rules.items() if name not in (*names.values(), *HEADING) and value != ""}

    bundled: dict[str | None, Mapping[str, Any]] = {None: {}, **{name: bundled_rules(name) for name in bundled_names()}}
    # A link can change an option of a bundled file, but cannot take one out.
    alike = [
        name
        for name, rules in bundled.items()
        if beyond_a_link(rules) == beyond_a_link(setup.rules) and set(rules) - set(HEADING) <= set(setup.rules)
    ]
    if setup.named_files or not alike:
        return {"rules": state.PRIVATE_RULES}
    written = {parameter: str(setup.rules[rule]) for parameter, rule in names.items() if rule in setup.rules}
    written = {parameter: words for parameter, words in written.items() if words or parameter == "today"}
    values = {parameter: state.parsed(parameter, words) for parameter, words in written.items()}
    if None in values.values():
        return {"rules": state.PRIVATE_RULES}
    decided = {"strike": tuple(sorted(draft.strikes)), "seed_source": draft.seed_source}
    return values | decided | {"closed": setup.inputs.get("closed", []), "rules": alike[0]}


def _as_written(name: str, values: dict[str, Any]) -> str:
    return repr((name, values))


def to_the_slate_page(missing: NoSlateYet, project: Project) -> None:
    """In place of a page that needs a slate, when there is none."""

    def use(rules: dict[str, Any]) -> None:
        project.take_up(Draft(Setup(project.setup.inputs, rules)))

    text.lead(f"{missing} A search takes a while, so it starts only at the press of a button.")
    with st.container(horizontal=True):
        if st.button("Make one on the Slate page", type="primary", icon=":material/ballot:"):
            if project.setup.rules.get("k") != missing.k:
                use({"k": missing.k})
            st.switch_page(SLATE_PAGE)
        if project.setup.inputs == {"data": BUNDLED_DATA}:
            st.button(f"Use the ready slate of {BUNDLED_K} districts", on_click=use, args=({},))


def from_compare(comparison: Comparison) -> None:
    """Beside unequal populations, or beside one map of a slate."""
    if comparison.settings.sites:
        return
    if comparison.slate:
        link(f"This is one of {counted(len(comparison.slate.remaining), 'map')}. See them all on the Slate page.")
    elif max(comparison.fixed.spread, comparison.fair.spread) > EQUAL_ENOUGH:
        link("Populations this unequal could not be adopted. For equal districts, see the Slate page.")


def link(label: str) -> None:
    st.page_link(SLATE_PAGE, label=label, icon=":material/ballot:")
