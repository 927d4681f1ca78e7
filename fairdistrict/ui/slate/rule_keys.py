"""A box for each thing that a rule's key can hold. A new kind of rule needs no code here."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Grouping
from fairdistrict.methods.slate.rules.keys import FEWEST, MOST, OF_A_FILE, Holds, Key
from fairdistrict.methods.slate.rules.sources import Sources, grouping_from
from fairdistrict.options.sites import MOST_FILL
from fairdistrict.present import choosing
from fairdistrict.present.overlays import Overlay
from fairdistrict.projects.inputs import Data
from fairdistrict.projects.project import Project
from fairdistrict.read import census
from fairdistrict.read.table import Upload
from fairdistrict.ui import maps, text, workspace
from fairdistrict.ui.forms import Form, upload_box

MOST_LISTED = 5_000
"""More ids than this would make a list slow, and so they are typed or clicked."""
NOT_SET = "Not set"


@dataclass(frozen=True)
class Box:
    """One key of one rule, or one option."""

    form: Form
    key: Key
    project: Project
    data: Data
    label: str

    @property
    def value(self) -> Any:
        """In its standard form. A file's mistake shows as an empty box, and the refusal says what it is."""
        with suppress(InputError):
            if (given := self.form.get(self.key.name)) is not None:
                return self.key.check(given)
        return None

    def bind(self, shown: Any, to_value: Callable[[Any], Any] = lambda value: value, part: str = "") -> dict[str, Any]:
        return self.form.bind(self.key.name, shown, to_value, part)

    def put(self, value: Any) -> None:
        self.form.put({self.key.name: value})

    @property
    def columns(self) -> list[str]:
        return list(self.data.units.attributes.columns)

    @property
    def placeholder(self) -> str:
        return "Choose one" if self.key.required else "None"


def key_boxes(form: Form, keys: Sequence[Key], project: Project, data: Data) -> None:
    names_a_file = any(key.names_a_file and str(form.get(key.name)) in project.setup.files for key in keys)
    columns = st.columns(2)
    narrow = 0
    for key in keys:
        if key in OF_A_FILE and not names_a_file and form.get(key.name) is None:
            continue
        box = Box(form, key, project, data, f"{key.help.removesuffix('.')} ({key.name})")
        if key.holds in WITH_A_MAP:
            WITH_A_MAP[key.holds](box)
            continue
        columns = st.columns(2, vertical_alignment="bottom") if narrow and narrow % 2 == 0 else columns
        with columns[narrow % 2]:
            PLAIN[key.holds](box)
        narrow += 1


def _words(box: Box) -> None:
    box.form.text(box.key.name, box.label, placeholder="")


def _flag(box: Box) -> None:
    st.checkbox(box.label, **box.bind(bool(box.value), lambda is_on: is_on or None))


def _count(box: Box) -> None:
    st.number_input(box.label, 0, MOST, None, placeholder=NOT_SET, **box.bind(box.value))


def _number(box: Box) -> None:
    shown = None if box.value is None else float(box.value)
    st.number_input(box.label, 0.0, None, None, 0.05, "%g", placeholder=NOT_SET, **box.bind(shown))


def percent_box(box: Box, **options: Any) -> None:
    shown = None if box.value is None else float(round(box.value * 100, 10))
    most = 100.0 * (MOST_FILL if box.key.holds is Holds.FILL else 1)
    binding = box.bind(shown, lambda percent: None if percent is None else f"{percent:.10g}%")
    options = options or {"placeholder": NOT_SET, "icon": ":material/percent:"}
    st.number_input(box.label, 0.0, most, None, 1.0, "%g", **options, **binding)


def _typed(words: str | None) -> Any:
    """A number where the words are one."""
    words = (words or "").strip()
    if re.fullmatch(r"\d{1,9}(\.\d+)?", words):
        return float(words) if "." in words else int(words)
    return words or None


def _cuts(box: Box) -> None:
    shown = None if box.value is None else str(box.value)
    choices = list(dict.fromkeys([FEWEST, shown or FEWEST]))
    hint = "Choose fewest, or type a number"
    st.selectbox(box.label, choices, None, placeholder=hint, accept_new_options=True, **box.bind(shown, _typed))


def _capacity(box: Box) -> None:
    st.text_input(box.label, **box.bind(str(box.form.get(box.key.name, "")), _typed))


def _counts(box: Box) -> None:
    def read(words: str) -> list[Any] | None:
        return [_typed(each) for each in words.replace(",", " ").split()] or None

    given = box.form.get(box.key.name, [])
    shown = ", ".join(map(str, given)) if isinstance(given, list) else str(given)
    st.text_input(box.label, placeholder="Such as 1, 1, 2", **box.bind(shown, read))


def _column(box: Box) -> None:
    box.form.select(box.key.name, box.columns, box.label, placeholder=box.placeholder)


def _two_columns(box: Box) -> None:
    given = box.form.get(box.key.name, "/")
    pair = box.value or [*str(given).split("/", 1), ""][:2]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for side, label in enumerate((box.label, "of the whole")):

            def join(column: str | None, side: int = side) -> str:
                return "/".join(column or "" if place == side else each for place, each in enumerate(pair))

            choices = list(dict.fromkeys([*box.columns, *filter(None, pair)]))
            st.selectbox(
                label, choices, None, placeholder="Choose one", **box.bind(pair[side] or None, join, f"{side}")
            )


def column_or_file(box: Box, first: Sequence[str] = (), **options: Any) -> None:
    """``first`` are the likeliest choices."""

    def take(files: list[Upload]) -> None:
        box.project.change(files={**box.project.setup.files, files[0].name: files[0]})
        box.put(files[0].name)

    choices = [*first, *box.project.setup.files]
    if box.key.holds is Holds.COLUMN_OR_FILE:
        has_counties = box.key.name == "by" and census.county_codes(box.data.units.ids) is not None
        choices += [*["county"] * has_counties, *box.columns]
    with st.container(
        horizontal=True, vertical_alignment="bottom", gap="xsmall", width=options.pop("width", "stretch")
    ):
        box.form.select(box.key.name, choices, box.label, **{"placeholder": box.placeholder} | options)
        # A key that changes with the file gives a new popover, which starts closed.
        key = f"{box.form.key}_{box.key.name}"
        with st.popover("Upload", key=f"{key}_popover{hash(tuple(box.project.setup.files))}"):
            upload_box(f"A file for “{text.label_of(box.key.name)}”", key, take)


def _communities(box: Box) -> None:
    layer, chosen = _layer(box), box.value if isinstance(box.value, list) else []
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _several(box, layer.names if layer else [], chosen, disabled=box.value is True or layer is None)
        st.checkbox("All of them", **box.bind(box.value is True, lambda is_on: is_on or None, "all"))
        is_on_map = _map_toggle(box, layer is not None and box.value is not True)
    if is_on_map and layer:
        _community_map(box, layer, chosen, lambda names: box.put(names or None))


def _two_sets(box: Box) -> None:
    given, layer = box.form.get(box.key.name), _layer(box)
    is_pair = isinstance(given, list) and len(given) == 2 and all(isinstance(side, list) for side in given)
    sides = box.value or (given if is_pair else [[], []])
    for side, label in enumerate((box.label, "On the other side")):

        def both(names: list[str], side: int = side) -> list[list[str]] | None:
            changed = [names if place == side else each for place, each in enumerate(sides)]
            return changed if any(changed) else None

        with st.container(horizontal=True, vertical_alignment="bottom"):
            _several(box, layer.names if layer else [], sides[side], label, both, f"{side}", disabled=layer is None)
            is_on_map = _map_toggle(box, layer is not None, f"{side}")
        if is_on_map and layer:
            _community_map(box, layer, sides[side], lambda names, both=both: box.put(both(names)), f"{side}")  # type: ignore[misc]


def _districts(box: Box) -> None:
    plan, chosen = _plan(box), box.value or []
    labels = list(map(str, plan.districts)) if plan else []
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _several(box, labels, chosen, disabled=plan is None)
        is_on_map = _map_toggle(box, plan is not None)
    if is_on_map and plan:

        def pick(row: int) -> None:
            if plan.labels[row] >= 0:
                box.put(_toggled(chosen, labels[plan.labels[row]]) or None)

        _map(box, choosing.districts(plan, chosen), pick)


def _units(box: Box) -> None:
    units, chosen = box.data.units, box.value or []
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _several(box, units.ids.tolist() if len(units) <= MOST_LISTED else [], chosen, accept_new_options=True)
        is_on_map = _map_toggle(box, True)
    if is_on_map:
        _map(box, choosing.places(units, chosen), lambda row: box.put(_toggled(chosen, units.ids[row]) or None))


def _two_places(box: Box) -> None:
    given, units = box.form.get(box.key.name), box.data.units
    ends = [*(given if isinstance(given, list) else []), "", ""][:2]

    def read(words: str) -> Any:
        degrees = re.fullmatch(r"\s*\[?(-?\d+\.?\d*)\s*,\s*(-?\d+\.?\d*)\]?\s*", words)
        return [float(each) for each in degrees.groups()] if degrees else words.strip()

    with st.container(horizontal=True, vertical_alignment="bottom"):
        for side, label in enumerate((box.label, "The other end")):

            def both(words: str, side: int = side) -> list[Any]:
                return [read(words) if place == side else each for place, each in enumerate(ends)]

            shown = ", ".join(map(str, ends[side])) if isinstance(ends[side], list) else str(ends[side])
            st.text_input(label, placeholder="An id, or longitude, latitude", **box.bind(shown, both, f"{side}"))
        is_on_map = _map_toggle(box, True)
    if is_on_map:
        overlay = choosing.places(units, [end for end in ends if isinstance(end, str)])
        _map(
            box,
            overlay,
            lambda row: box.put([ends[0], units.ids[row]] if ends[1] == "" != ends[0] else [units.ids[row], ""]),
        )


def _several(
    box: Box,
    known: Sequence[str],
    chosen: Sequence[Any],
    label: str = "",
    to_value: Callable[[list[str]], Any] = lambda names: names or None,
    part: str = "",
    **options: Any,
) -> None:
    shown = list(map(str, chosen))
    binding = box.bind(shown, to_value, part)
    choices = list(dict.fromkeys([*known, *shown]))
    st.multiselect(label or box.label, choices, placeholder="Type to search", select_all=False, **options, **binding)


def _toggled(chosen: Sequence[str], name: str) -> list[str]:
    return [each for each in chosen if each != name] if name in chosen else [*chosen, name]


def _map_toggle(box: Box, is_possible: bool, part: str = "") -> bool:
    key = f"{box.form.key}_{box.key.name}{part}_on_map"
    return st.toggle("Choose on the map", disabled=not is_possible, key=key) and is_possible


def _map(box: Box, overlay: Overlay, pick: Callable[[int], None], part: str = "") -> None:
    def picked(unit: str) -> None:
        if (row := box.data.units.row_of(unit)) is not None:
            pick(row)

    maps.twin_map(overlay, picked, key=f"{box.form.key}_{box.key.name}{part}_map")


def _community_map(
    box: Box, layer: Grouping, chosen: list[str], put: Callable[[list[str]], None], part: str = ""
) -> None:
    overlay, of_unit = choosing.communities(box.data.units, layer, chosen)

    def pick(row: int) -> None:
        if of_unit[row] >= 0:
            put(_toggled(chosen, layer.names[of_unit[row]]))

    _map(box, overlay, pick, part)


def _layer(box: Box) -> Grouping | None:
    return _read(box, "by", lambda sources, values: grouping_from(sources.units, sources.layer(values, "by")))


def _plan(box: Box) -> Plan | None:
    rules = box.project.setup.rules
    today = "today" if rules.get("today") else "current"
    of_today = {"plan": rules.get(today) or None, "column": rules.get(f"{today}_column")}
    of_today |= {"sheet": rules.get(f"{today}_layer"), "crs": rules.get(f"{today}_crs")}
    return _read(box, "plan", lambda sources, values: sources.plan(values, "plan").plan, of_today)


def _read(
    box: Box, name: str, read: Callable[[Sources, Mapping[str, Any]], Any], usual: Mapping[str, Any] | None = None
) -> Any:
    """What the rule's key of this name names, to choose from. None until that can be read."""
    files, given = box.project.setup.files, box.form.read() if box.form.get(name) else usual or {}
    values = {key: given[key] for key in (name, "column", "sheet", "crs") if isinstance(given.get(key), str)}
    if name not in values:
        return None
    key = (box.data.units, files.get(values[name]), *values.items())
    try:
        return workspace.remembered(
            f"{box.form.key} {name}", key, lambda: read(Sources(box.data.units, 0, files.get), values)
        )
    except InputError:
        return None  # The rule's refusal says why.


PLAIN: dict[Holds, Callable[[Box], None]] = {
    Holds.TEXT: _words,
    Holds.FLAG: _flag,
    Holds.COUNT: _count,
    Holds.CUTS: _cuts,
    Holds.COUNTS: _counts,
    Holds.NUMBER: _number,
    Holds.SCORE: _number,
    Holds.SHARE: percent_box,
    Holds.FILL: percent_box,
    Holds.COLUMN: _column,
    Holds.TWO_COLUMNS: _two_columns,
    Holds.CAPACITY: _capacity,
    Holds.COLUMN_OR_FILE: column_or_file,
    Holds.FILE: column_or_file,
}
WITH_A_MAP: dict[Holds, Callable[[Box], None]] = {
    Holds.COMMUNITIES: _communities,
    Holds.TWO_SETS_OF_COMMUNITIES: _two_sets,
    Holds.DISTRICTS: _districts,
    Holds.UNITS: _units,
    Holds.TWO_PLACES: _two_places,
}
"""These take the whole width."""
