"""The rules of a slate, as a form."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fairdistrict.errors import InputError, counted
from fairdistrict.limits import MAX_K
from fairdistrict.methods.slate.rules import KINDS, rule_class
from fairdistrict.methods.slate.rules.keep_whole import KeepWhole
from fairdistrict.methods.slate.rules.keys import NAME, OF_A_FILE, Holds, Key
from fairdistrict.options.lottery import DEFAULT_MAPS, DEFAULT_MAX_SPREAD
from fairdistrict.options.sites import DEFAULT_MAX_DETOUR
from fairdistrict.present.schools import closings
from fairdistrict.present.slate_page import plan_title, protection_titles
from fairdistrict.projects.inputs import Data
from fairdistrict.projects.project import Project
from fairdistrict.projects.setup import HEADING, PUBLISHED, plans_in_columns
from fairdistrict.read.table import Upload
from fairdistrict.study.schools import zone_columns
from fairdistrict.ui import downloads, state, text, workspace
from fairdistrict.ui.forms import Form, upload_box
from fairdistrict.ui.slate.rule_keys import Box, column_or_file, key_boxes, percent_box

SPREAD = "The largest district’s population minus the smallest’s, as a share of an equal one’s. 0 is within one person."
TODAY = (
    "The map in force. It stands beside the slate and gives the districts their numbers, but does not pull the search."
)
CURRENT = "The maps then move as few people from this plan as they can."
FILL = "Of each school’s seats, in every map."
DETOUR = (
    "How much longer a map’s mean trip may be than the shortest on the slate. Less makes more students’ schools "
    "certain; more spreads the borders, so that the same neighbors are not always the ones separated."
)
PROTECT = (
    "Keeping communities whole puts the lines on their borders, again and again, so the people along those borders "
    "lose in many maps. Protecting them moves the lines, and splits more communities."
)


OPEN = "rule_open"


@contextmanager
def form(project: Project, data: Data) -> Iterator[None]:
    """Shows the rules, and then any refusal that comes from using them, at the rule that it is about."""
    options = Form("rules", lambda: project.setup.rules, lambda rules: project.change(rules=rules))
    slots: list[DeltaGenerator] = []
    if PUBLISHED in project.setup.rules:
        with st.container(horizontal=True, vertical_alignment="center"):
            text.paragraph("These are the maps of a published draft. You can strike more, but its rules are fixed.")
            st.button("Set other rules", on_click=lambda: project.change(rules={}))
    else:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="rules"):
            (_school_options if data.trips else _district_options)(options, project, data)
        _plan_details(options, project)
        with st.container(gap="xsmall", key="rule-list"):
            slots = _rule_list(options, project, data)
        with st.container(horizontal=True, gap="xsmall"):
            _add_button(options, data)
            _heading_boxes(options)
            _rules_file(project)
    with st.container():
        if problem := st.session_state.pop("rules_file_problem", None):
            text.refuse(problem)
    try:
        yield
        if project.draft.found is None:  # A slate tells them where it is committed to.
            settings = project.setup.settings(data)
            read = (settings.rules, settings.today, settings.current)
            text.warn(dict.fromkeys(warning for each in read if each for warning in each.warnings))
            if settings.today and settings.today.plan.k != settings.k and not data.trips:
                _offer_todays_size(options, settings.today.plan.k, settings.k)
    except InputError as error:
        _refuse(error, slots, _tables(options))


def _offer_todays_size(options: Form, todays: int, asked: int) -> None:
    """A body may well change its size, but more often the box was overlooked."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(f"Today’s map has {counted(todays, 'district')}, and the slate would have {asked:,}.")
        st.button(f"Make it {todays:,}", on_click=options.put, args=({"k": todays},))


def _refuse(error: InputError, slots: list[DeltaGenerator], tables: list[dict[str, Any]]) -> None:
    places = [place for place in getattr(error, "places", ()) if 1 <= place <= len(slots)]
    with slots[places[0] - 1] if places else st.container():
        # A rule that was only just added is no mistake.
        if places and _lacks_a_key(tables[places[0] - 1]):
            st.info(text.literal(text.without_flags(f"Now fill in this rule. {str(error).partition(': ')[2]}")))
        else:
            text.refuse(error)
    for place in places[1:]:
        slots[place - 1].error(f"This rule cannot be kept together with rule {places[0]}. The message there says why.")


def _lacks_a_key(table: dict[str, Any]) -> bool:
    keys = rule_class(table["kind"]).keys if table.get("kind") in list(KINDS) else ()
    # Some rules need one key or another, and so require none. One that needs none is refused for a real reason.
    is_blank = set(table) == {"kind"} and len([key for key in keys if key not in OF_A_FILE]) > 1
    return is_blank or any(key.required and key.name not in table for key in keys)


def _tables(options: Form) -> list[dict[str, Any]]:
    return list(options.get("rule", []))


def _rule_list(options: Form, project: Project, data: Data) -> list[DeltaGenerator]:
    """Only an open rule's boxes are drawn. Returns a place under each rule."""
    sentences, slots = _sentences(project, data), []
    for place, table in enumerate(_tables(options)):
        kind = rule_class(table["kind"]) if table.get("kind") in list(KINDS) else None
        title = table.get("name") or (kind.title if kind else table.get("kind"))
        label = f"**{text.literal(f'{place + 1}. {title}')}** — {text.literal(sentences.get(place + 1, ''))}"
        label = label.removesuffix(" — ")
        # Its label changes as it is edited, which must not close it.
        key = f"{OPEN}{place}"
        st.session_state[key] = st.session_state.get(OPEN) == place
        folder = st.expander(label, key=key, on_change=partial(_note_open, place))
        if folder.open:
            with folder:
                if kind:
                    key_boxes(_rule_form(options, place), (*kind.keys, NAME), project, data)
                _rule_buttons(options, place)
        slots.append(st.container())
    return slots


def _note_open(place: int) -> None:
    st.session_state[OPEN] = place if st.session_state[f"{OPEN}{place}"] else None


def _sentences(project: Project, data: Data) -> dict[int | str, str]:
    try:
        rules = project.draft.settings(data, strike=()).rules or ()
    except InputError:
        return {}
    return {rule.place: rule.sentence_for(data.trips) for rule in rules}


def _rule_form(options: Form, place: int) -> Form:
    kind = _tables(options)[place]["kind"]

    def read() -> dict[str, Any]:
        return next(iter(_tables(options)[place:]), {})

    def save(table: dict[str, Any]) -> None:
        tables = _tables(options)
        if read().get("kind") == kind:  # Another tab may have moved it.
            options.put({"rule": [*tables[:place], table, *tables[place + 1 :]]})

    return Form(f"rule{place}{kind}", read, save)


def _rule_buttons(options: Form, place: int) -> None:
    def move(to: int | None) -> None:
        tables = _tables(options)
        moved = tables[place : place + 1]
        del tables[place : place + 1]
        options.put({"rule": (tables if to is None else [*tables[:to], *moved, *tables[to:]]) or None})
        st.session_state[OPEN] = to

    is_last = place == len(_tables(options)) - 1
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.button("Move up", icon=":material/arrow_upward:", disabled=place == 0, on_click=move, args=(place - 1,))
        st.button("Move down", icon=":material/arrow_downward:", disabled=is_last, on_click=move, args=(place + 1,))
        st.button("Remove this rule", icon=":material/delete:", on_click=move, args=(None,))
        if _tables(options)[place].get("kind") == KeepWhole.kind:
            st.caption("An earlier layer of communities outranks a later one.")


def _add_button(options: Form, data: Data) -> None:
    def add(kind: str) -> None:
        options.put({"rule": [*_tables(options), {"kind": kind}]})
        st.session_state[OPEN] = len(_tables(options)) - 1

    # A key that changes with each new rule gives a new popover, which starts closed.
    menu = st.popover("Add a rule", icon=":material/add:", key=f"add{len(_tables(options))}", on_change="rerun")
    if menu.open:
        with menu, st.container(gap=None):
            for kind in map(rule_class, KINDS):
                if data.trips or not kind.needs_sites:
                    st.button(kind.title, type="tertiary", on_click=add, args=(kind.kind,))


def _heading_boxes(options: Form) -> None:
    with st.popover("Title and contact", icon=":material/badge:", key="heading"):
        st.caption("These head every report, and change no map.")
        for name, example in zip(
            HEADING, ("City Council, 2032", "The Districting Commission", "An address or a phone number"), strict=True
        ):
            options.text(name, placeholder=example, width=360)


def _rules_file(project: Project) -> None:
    def take(files: list[Upload]) -> None:
        try:
            project.take_rules_file(files)
        except InputError as error:
            st.session_state.rules_file_problem = error
        st.session_state.rules_files_taken = st.session_state.get("rules_files_taken", 0) + 1

    key = f"rules_file{st.session_state.get('rules_files_taken', 0)}"
    with st.popover("Rules file", icon=":material/description:", key=key):
        downloads.download("Download these rules", "rules.toml", lambda: project.setup.rules_file().encode())
        upload_box("Upload a rules file (.toml), with any files that it names", "rules_file", take, several=True)


def _option(options: Form, name: str, holds: Holds, project: Project, data: Data, label: str = "") -> Box:
    return Box(options, Key(name, holds, ""), project, data, label or text.label_of(name))


def _district_options(options: Form, project: Project, data: Data) -> None:
    option = partial(_option, options, project=project, data=data)
    k = option("k", Holds.COUNT).value
    st.number_input("Districts", 1, MAX_K, None, width=90, **options.bind("k", k if k and k <= MAX_K else None))
    has_rules = bool(options.get("rule"))
    usual = "Default" if has_rules else f"{DEFAULT_MAX_SPREAD * 100:g}"
    percent_box(option("max_spread", Holds.SHARE), placeholder=usual, width=140, help=SPREAD)
    titles = protection_titles(data.units, has_layers=has_rules)
    protect = (
        options.get("protect") if options.get("protect") in list(titles) else "both" if len(titles) > 1 else "neighbors"
    )
    st.selectbox(
        "Protect",
        list(titles),
        format_func=titles.__getitem__,
        disabled=len(titles) == 1,
        width=245,
        help=PROTECT,
        **options.bind("protect", protect),
    )
    _maps_box(option("maps", Holds.COUNT))
    titles = {column: plan_title(plan) for column, plan in plans_in_columns(data.bench).items()}
    naming: dict[str, Any] = {"format_func": lambda column: titles.get(column, column)}
    column_or_file(option("today", Holds.COLUMN_OR_FILE), list(titles), help=TODAY, width=300, **naming)
    # Any file that was uploaded for today's map or for a rule is on offer here too.
    choices = [*titles, *project.setup.files, *data.units.attributes]
    options.select("current", choices, placeholder="No", help=CURRENT, width=165, **naming)


def _plan_details(options: Form, project: Project) -> None:
    """What may have to be said about reading an uploaded plan."""
    uploaded = [name for name in ("today", "current") if str(options.get(name)) in project.setup.files]
    with st.container():
        for name in uploaded:
            title = text.literal(f"If something in {options.get(name)} is not found")
            with st.expander(title, type="compact"), st.container(horizontal=True):
                for detail in ("column", "layer", "crs"):
                    options.text(f"{name}_{detail}")


def _school_options(options: Form, project: Project, data: Data) -> None:
    trips, option = data.trips, partial(_option, options, project=project, data=data)
    assert trips is not None
    if trips.sites.capacity is None:
        percent_box(
            option("max_spread", Holds.SHARE), placeholder=f"{DEFAULT_MAX_SPREAD * 100:g}", width=150, help=SPREAD
        )
    else:
        percent_box(option("max_fill", Holds.FILL), placeholder="100", width=125, help=FILL)
        percent_box(option("min_fill", Holds.FILL), placeholder="0", width=125, help=FILL)
    percent_box(option("max_detour", Holds.SHARE), placeholder=f"{DEFAULT_MAX_DETOUR * 100:g}", width=150, help=DETOUR)
    longest = options.bind("max_trip", option("max_trip", Holds.NUMBER).value, lambda length: length or None)
    label = text.literal(f"Longest trip, {trips.unit}")
    st.number_input(label, 0.0, value=None, step=0.5, format="%g", placeholder="Any", width=115, **longest)
    _maps_box(option("maps", Holds.COUNT))
    likely, others = workspace.remembered("zone columns", trips, lambda: zone_columns(trips))
    _todays_zones(options, [*likely, "", *project.setup.files, *others])
    _closings(project, trips.sites.names)


def _todays_zones(options: Form, choices: list[str]) -> None:
    """The zones are ``current`` where the maps stay near them, and otherwise only ``today``."""
    zones, stays_near = options.get("today") or options.get("current") or "", not options.get("today")

    def save(values: dict[str, Any]) -> None:
        name = "current" if values["stays_near"] or not values["zones"] else "today"
        options.put({"today": None, "current": None, name: values["zones"]})

    both = Form(
        "rules", lambda: {"zones": zones, "stays_near": stays_near}, lambda values: save({"zones": ""} | values)
    )
    meaning = "A column of the homes that names each one’s school."
    both.select("zones", choices, "Today’s zones", format_func=lambda name: name or "None", width=190, help=meaning)
    meaning = "The maps then move as few students as they can."
    st.checkbox("Stay near them", disabled=not zones, help=meaning, **both.bind("stays_near", stays_near))


def _maps_box(box: Box) -> None:
    binding = box.bind(
        min(box.value or DEFAULT_MAPS, state.MOST_MAPS), lambda count: None if count == DEFAULT_MAPS else count
    )
    st.number_input("Maps", 1, state.MOST_MAPS, step=10, width=70, **binding)


def _closings(project: Project, names: tuple[str, ...]) -> None:
    inputs = Form("schools", lambda: project.setup.inputs, lambda changed: project.change(inputs=changed))
    closed = [name for name in names if name in inputs.get("closed", ())]

    def toggle(name: str) -> None:
        inputs.put({"closed": sorted({*inputs.get("closed", ())} ^ {name}) or None})

    with st.popover("Close a school", icon=":material/school:"):
        st.caption("Untick a school to close it. Its students must then move.")
        for position, name in enumerate(names):
            key, is_open = f"school_open_{position}", name not in closed
            st.session_state[key] = is_open
            is_last = is_open and len(closed) == len(names) - 1
            st.checkbox(text.literal(name), key=key, disabled=is_last, on_change=toggle, args=(name,))
    if closed:
        text.paragraph(closings(closed))
