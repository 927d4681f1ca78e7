"""A visitor's choices. They outlive page changes, and are mirrored in the URL so that a link reopens the view."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from fairdistrict.cluster.solvers import SOLVERS
from fairdistrict.limits import MAX_K, MAX_MAPS
from fairdistrict.methods import METHODS
from fairdistrict.methods.slate.rules.file import bundled_names
from fairdistrict.options.lottery import (
    AUDIT_PSI,
    DEFAULT_DRAWS,
    DEFAULT_METHOD,
    DEFAULT_PSI,
    EXAMPLE_SEED,
)
from fairdistrict.options.option import Option
from fairdistrict.options.study import CHOICES, STUDY
from fairdistrict.read.sources.datasets import catalog
from fairdistrict.ui import text, workspace
from fairdistrict.ui.workspace import SCHOOLS, UPLOAD

PRIVATE_RULES = "private"
"""What a link says of rules that it cannot carry."""
GONE = (
    "This link is to uploaded data, which this server does not hold for you: an upload is private to the browser that "
    "made it, and is forgotten after a while. If you have the saved project, press Open project on the Slate page."
)
IN_NO_LINK = ("title", "organizer", "contact", "strike_reason")
"""Whoever writes a link must not put words in a commission's mouth."""
MOST_DRAWS = 1_000
MOST_MAPS = 500


def _written(value: Any) -> str:
    return json.dumps(value) if isinstance(value, list | tuple) else str(value)


def _with_commas(items: Sequence[Any]) -> str:
    """As the command takes it, unless that would be read back as something else."""
    words = [str(item) for item in items]
    return json.dumps(items) if any("," in word or word.startswith("[") for word in words) else ",".join(words)


@dataclass(frozen=True)
class Parameter:
    default: Any
    parse: Callable[[str], Any] = str
    allows: Callable[[Any], bool] = lambda value: True
    needs: str = ""
    write: Callable[[Any], str] = _written


def _one_of(default: str | None, options: Collection[str]) -> Parameter:
    return Parameter(default, str, options.__contains__, f"one of {', '.join(options)}")


def _between(default: float | None, least: float, most: float, kind: type = float) -> Parameter:
    needs = f"a {'whole ' * (kind is int)}number from {least:g} to {most:g}"
    return Parameter(default, _fraction if kind is float else kind, lambda value: least <= value <= most, needs)


def _fraction(written: str) -> float:
    top, _, bottom = written.partition("/")
    return float(top) / float(bottom or 1)


def _texts() -> Parameter:
    return Parameter(
        [],
        json.loads,
        lambda value: isinstance(value, list) and all(isinstance(each, str) for each in value),
        "a JSON list of texts",
    )


def _declared(option: Option) -> Parameter:
    """A link's text is checked as the command's would be."""
    needs = f"written as in the manual ({option.metavar})"
    return Parameter(option.default, lambda written: option.check(_read(option, written)), needs=needs)


def _read(option: Option, written: str) -> Any:
    holds_several = option.repeatable or option.name == "votes"
    return json.loads(written) if holds_several and written.startswith("[") else option.kind(written)


PARAMETERS = {
    # Every plain option is a parameter. Those named below have limits or defaults of the dashboard's own.
    **{option.name: _declared(option) for option in CHOICES if option.name not in IN_NO_LINK},
    # Only names from the catalog: a URL must never name a file on the server.
    "data": Parameter(
        "nyc",
        str.lower,
        lambda name: name == UPLOAD or name in catalog(),
        "a data set such as nyc or zip:tx",
    ),
    "k": _between(13, 1, MAX_K, int),
    "slate_k": _between(None, 1, MAX_K, int),
    "rules": _one_of(None, (*bundled_names(), PRIVATE_RULES)),
    "psi": _between(DEFAULT_PSI, 0.001, 16),
    "method": _one_of(DEFAULT_METHOD, METHODS),
    "seed": Parameter(EXAMPLE_SEED),
    "solver": _one_of("best", SOLVERS),
    "delta_km": _between(None, 0.001, 20_000),
    "draws": _between(DEFAULT_DRAWS, 10, MOST_DRAWS, int),
    "maps": _between(None, 1, MOST_MAPS, int),
    "strike": replace(_declared(STUDY["strike"]), write=_with_commas),
    "votes": replace(_declared(STUDY["votes"]), write=_with_commas),
    "map": _between(None, 1, MAX_MAPS, int),
    # These two, like "plan", are looked up among the data's columns, and never opened as files.
    "current": Parameter(None),
    "beside": Parameter(None),
    "today": Parameter(None),
    "closed": _texts(),
    "across": Parameter("communities_split"),
    "up": Parameter("polsby_popper"),
    "overlay": _one_of("districts", ("districts", "risk", "fractured", "here", "moves", "doubt")),
    "here": Parameter(""),
    "tally": _texts(),
    "define": _one_of("named", ("named", "circle", "places")),
    "community": Parameter(None),
    "radius_km": _between(None, 0.001, 20_000),
    "picked": _texts(),
    "section": _one_of("psi", ("methods", "psi", "k", "choose", "gallery")),
    "goal": _one_of("budget", ("budget", "whole")),
    "budget_km": _between(None, 0.001, 40_000),
    "whole_percent": _between(90, 1, 100, int),
    "plan": Parameter(None),
    "audit_psi": _between(AUDIT_PSI, 0.001, 16),
    "audit_method": _one_of(None, METHODS),
    "figure_psi": _between(DEFAULT_PSI, 0.001, 16),
}
ALWAYS_IN_URL = ("data", "k", "psi", "method", "seed")
OF_THE_DATA: tuple[str, ...] = ("here", "tally", "community", "radius_km", "picked", "budget_km", "plan", "delta_km")
OF_THE_DATA += ("beside", "map", "pick")


def read_link() -> None:
    """Once, at the start of a visit. After that the URL follows the choices."""
    space = workspace.current()
    problems = [problem for name in PARAMETERS if (problem := _adopt(name))]
    if "data" not in st.query_params:
        in_use = [name for name in (UPLOAD, space.opened_as) if name in space.projects and name != SCHOOLS]
        put("data", next(iter(in_use), get("data")))
    if get("data") == UPLOAD and UPLOAD not in space.projects:
        problems = [GONE]
        for name in PARAMETERS:
            put(name, PARAMETERS[name].default)
    st.session_state.link_problems = problems


def start(page: str) -> None:
    """Before any widget is drawn."""
    if st.session_state.get("as_linked", _as_url()) != _as_url():
        st.session_state.link_problems = []
    if name := st.session_state.pop("data_to_show", None):
        forget_data_choices()
        put("data", get("data") if name == SCHOOLS else name)
    if get("data") == UPLOAD and UPLOAD not in workspace.current().projects:
        forget_data_choices()
        put("data", PARAMETERS["data"].default)
        st.session_state.link_problems = [GONE]
        st.session_state.pop("as_linked", None)
    if st.session_state.get("last_page") != page:
        # On another page a widget is a new one, and would start from its own default unless it is told the choice.
        for name in PARAMETERS:
            put(name, get(name))
        st.session_state.update(last_page=page, playing=False)


def project_name(page: str) -> str:
    return SCHOOLS if page == "Schools" else get("data")


def mirror() -> None:
    """Write the choices into the URL."""
    url = _as_url()
    st.session_state.setdefault("as_linked", url)
    if url != st.query_params.to_dict():
        st.query_params.from_dict(url)


def _adopt(name: str) -> str | None:
    parameter = PARAMETERS[name]
    put(name, parameter.default)
    if (written := st.query_params.get(name)) is None:
        return None
    if (value := parsed(name, written)) is not None:
        put(name, value)
        return None
    instead = f"{parameter.default} is used instead" if parameter.default else "it is left out"
    return f"The link has {name} = “{written[:60]}”, but {name} must be {parameter.needs}, so {instead}."


def parsed(name: str, written: str) -> Any:
    """None if a link may not say that."""
    parameter = PARAMETERS[name]
    try:
        return value if parameter.allows(value := parameter.parse(written)) else None
    except (TypeError, ValueError, ZeroDivisionError, RecursionError):
        return None


def _as_url() -> dict[str, str]:
    chosen = {name: get(name) for name in PARAMETERS}
    return {
        name: PARAMETERS[name].write(value)
        for name, value in chosen.items()
        if value is not None and (name in ALWAYS_IN_URL or value != PARAMETERS[name].default)
    }


def get(name: str) -> Any:
    return st.session_state.get(name, PARAMETERS[name].default)


def put(name: str, value: Any) -> None:
    """Change a choice. Allowed in a callback, or before its widget is drawn."""
    st.session_state[name] = value


def kept(name: str) -> dict[str, Any]:
    """Arguments that tie a widget to a choice."""
    return {"key": name, "persist_state": "session"}


def keep_among(name: str, options: Collection[str]) -> None:
    """Drop what a link or an earlier data set chose but this one does not offer, and say so."""
    value = get(name)
    chosen = value if isinstance(value, list) else [] if value is None else [value]
    if unknown := [each for each in chosen if each not in options]:
        put(name, [each for each in chosen if each in options] if isinstance(value, list) else None)
        say_dropped(f"This view has no {name} “{unknown[0]}”. Choose another.")


def say_dropped(why: str) -> None:
    """The choice is gone by the next run, so the page repeats this if that run comes only to refine estimates."""
    st.session_state.setdefault("dropped", []).append(why)
    text.warn([why])


def choice(label: str, name: str, titles: Mapping[str, str]) -> str:
    """A row of buttons, of which exactly one is on."""
    if get(name) not in titles:  # Another page offers more.
        put(name, next(iter(titles)))
    st.segmented_control(
        label,
        list(titles),
        format_func=titles.__getitem__,
        required=True,
        label_visibility="collapsed",
        wrap=True,
        **kept(name),
    )
    return get(name)


def forget_data_choices() -> None:
    """Drop the choices that make sense for one data set only."""
    for name in OF_THE_DATA:
        put(name, PARAMETERS[name].default)
