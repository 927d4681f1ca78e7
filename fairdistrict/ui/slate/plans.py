"""The plans that a slate can stand beside, or stay near: those among the data's columns, and an uploaded one.

A link names a plan only by its key here, so it can never name a file on the server.
"""

from dataclasses import replace

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.read.columns import matching
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.sources.bundled import NEW_YORK_PLANS
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import state, text
from fairdistrict.ui.uploads import file_box, remembered, side_file

UPLOADED = "uploaded plan"
MOST_COLUMNS = 6


def plans_on_offer(bench: Workbench, kind: str = "plan") -> dict[str, GivenPlan]:
    """By key, the likeliest first. ``kind`` is "plan" or "current", which is what a record will call it."""
    columns = [column for column in bench.units.attributes if column not in bench.units.source.columns.values()]
    chosen = [column for column in columns if column in (state.get("plan"), state.get("current"))]
    likely = [column for column in NEW_YORK_PLANS if column in columns] + matching(columns, "district")
    plans = {column: _of_column(bench, column, kind) for column in [*likely[:MOST_COLUMNS], *chosen]}
    plans = {UPLOADED: _uploaded(bench, kind)} | plans
    return {key: plan for key, plan in plans.items() if plan}


def current_plan(bench: Workbench) -> GivenPlan | None:
    """Today's plan, if the visitor asks to stay near it."""
    if state.get("current") is None:
        return None
    plans = plans_on_offer(bench, "current")
    state.keep_among("current", plans)
    return plans.get(state.get("current"))


def upload_box(bench: Workbench) -> None:
    """The Audit page shows the same file."""
    file = file_box("Today’s plan: an assignment file (id and district), or the districts’ polygons", "plan_file")
    if file is None:
        return
    st.session_state.plan_choice = side_file("plan", file)
    try:
        _read_upload(bench, "plan")
    except InputError as error:
        text.refuse(error)


def _of_column(bench: Workbench, column: str, kind: str) -> GivenPlan | None:
    def read() -> GivenPlan | None:
        try:
            return read_plan(bench.units, SideFile(kind, column))
        except InputError:
            return None  # It was only named like a plan.

    return bench.figures.recall((kind, column), read)


def _uploaded(bench: Workbench, kind: str) -> GivenPlan | None:
    try:
        return _read_upload(bench, kind) if st.session_state.get("plan_file") else None
    except InputError:
        return None  # The box that took the file says why.


def _read_upload(bench: Workbench, kind: str) -> GivenPlan:
    file, choice = st.session_state.plan_file, st.session_state.get("plan_choice")
    wanted = replace(choice, kind=kind) if choice and choice.source == file else SideFile(kind, file)
    return remembered(f"slate_{kind}", (bench.units, wanted), lambda: read_plan(bench.units, wanted))
