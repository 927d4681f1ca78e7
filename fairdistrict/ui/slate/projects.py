"""Saving and opening a project, its notes, and its earlier slates."""

import re
from functools import partial

import streamlit as st

from fairdistrict.errors import InputError, counted
from fairdistrict.limits import hours_kept
from fairdistrict.projects import file
from fairdistrict.projects.inputs import is_example
from fairdistrict.projects.project import Draft, Project
from fairdistrict.projects.setup import PUBLISHED, Setup
from fairdistrict.read.table import Upload
from fairdistrict.study.commitment import open_commitment
from fairdistrict.study.zones_only import look_like_homes
from fairdistrict.ui import downloads, text, workspace
from fairdistrict.ui.forms import upload_box
from fairdistrict.ui.slate.links import SCHOOLS_PAGE, SLATE_PAGE

OPENING = "files_to_open"
HOLDS_HOMES = (
    "The saved project holds where students or households live. Keep it as safe as the roster, and never publish it."
)


def sidebar(project: Project) -> None:
    """The buttons go in the sidebar, and what they have to ask goes here."""
    space = workspace.current()
    with st.sidebar, st.container(gap="xsmall", key="project"):
        text.card_title("Your project")
        _save_button(project, "Save project")
        if any(_holds_homes(draft) for draft in project.drafts):
            st.warning(HOLDS_HOMES, icon=":material/lock:")
        with st.popover("Open project", icon=":material/folder_open:", key=f"open{st.session_state.get('opened', 0)}"):
            label = "A saved project, or a published draft: its zip, or summary.json with the files beside it"
            upload_box(label, "project", _ask_to_open, several=True)
        with st.popover("Notes" + " •" * bool(project.notes), icon=":material/edit_note:", key="notes"):
            _notes(project)
        hours = hours_kept()
        until = "it stops" if space.opened_as else f"{hours:g} hour{'s' * (hours != 1)} after your last visit"
        st.caption(f"A reload loses nothing. This server keeps your work until {until}. Save it to keep it longer.")
    with st.container():
        if OPENING in st.session_state:
            _open(project, st.session_state[OPENING])


def _save_button(project: Project, label: str) -> None:
    title = re.sub(r"\W+", "-", str(project.setup.rules.get("title", ""))).strip("-")[:60] or "project"
    save = partial(file.saved, project, workspace.current().reader)
    downloads.download(label, f"{title}.fairdistrict.zip", save, key=label)


def _notes(project: Project) -> None:
    st.session_state.project_notes = project.notes
    st.text_area(
        "Notes. They are saved with the project, and never published.",
        height=220,
        width=480,
        key="project_notes",
        on_change=lambda: setattr(project, "notes", st.session_state.project_notes),
    )
    with st.expander("On a shared computer"):
        st.caption("This erases every project and upload of this browser from the server. Save first.")
        st.button("Forget all my work", on_click=workspace.current().clear, icon=":material/delete:")


def _holds_homes(draft: Draft) -> bool:
    """Any file on the Schools page may be a roster, even one with a row for each block."""
    inputs = draft.setup.inputs
    if not isinstance(inputs.get("data"), Upload):
        return False
    return "sites" in inputs or (draft.found is not None and look_like_homes(draft.found.bench.units))


def _ask_to_open(files: list[Upload]) -> None:
    st.session_state[OPENING] = files
    st.session_state.opened = st.session_state.get("opened", 0) + 1  # A new popover, which starts closed.


def _open(in_hand: Project, files: list[Upload]) -> None:
    space = workspace.current()
    try:
        opened = workspace.remembered("opening", tuple(files), lambda: _checked(files, in_hand))
    except InputError as error:
        del st.session_state[OPENING]
        text.refuse(error)
        return
    name = workspace.project_name(opened.setup.inputs)
    there = space.projects.get(name)
    if there and PUBLISHED in opened.setup.rules:
        there.take_up(opened.draft)
    elif there is None or not there.has_work or _agrees_to_replace(there):
        space.projects[name] = opened
    else:
        return
    del st.session_state[OPENING]
    del space.last_results["opening"]
    space.commitments.clear()
    st.session_state.data_to_show = name
    st.switch_page(SCHOOLS_PAGE if name == workspace.SCHOOLS else SLATE_PAGE)


def _checked(files: list[Upload], in_hand: Project) -> Project:
    """A project that does not hold must not take the place of one that does."""
    reader = workspace.current().reader
    opened = file.project_in(files)
    if opened is None:
        # The command's drafts carry no data, and nor do those of private homes.
        sha256 = open_commitment(files, reader.data(in_hand.setup.inputs).units).sha256
        opened = Project([Draft(Setup(in_hand.setup.inputs, {PUBLISHED: sha256}), stored=tuple(files))])
    if opened.draft.stored:
        opened.draft.slate(reader.data(opened.setup.inputs))
    return opened


def _agrees_to_replace(project: Project) -> bool:
    slates = [draft for draft in project.drafts if draft.has_work]
    strikes = sum(len(draft.strikes) for draft in slates)
    with st.container(border=True):
        text.statement(
            f"The file would take the place of the project that is open here, with its rules, its notes, "
            f"{counted(len(slates), 'slate')} and {counted(strikes, 'strike')}."
        )
        with st.container(horizontal=True):
            _save_button(project, "Save the open one first")
            st.button("Cancel", on_click=st.session_state.pop, args=(OPENING,))
            return st.button("Replace it", type="primary")


def earlier_drafts(project: Project) -> None:
    earlier = project.drafts[1:]
    if not earlier:
        return
    is_waiting = project.draft.found is None and any(draft.has_work for draft in earlier)
    title = f"Kept from earlier rules: {counted(len(earlier), 'draft')}"
    with st.expander(title, is_waiting, icon=":material/history:"):
        for draft in earlier:
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                text.paragraph(_described(draft, project.setup))
                st.button("Go back to it", key=f"back{id(draft)}", on_click=project.take_up, args=(draft,))
                with st.popover("Delete", type="tertiary", key=f"asking{id(draft)}"):
                    st.button("Delete it for good", key=f"delete{id(draft)}", on_click=project.delete, args=(draft,))


def _described(draft: Draft, in_hand: Setup) -> str:
    has_slate = draft.found or draft.stored
    what = f"A slate with {counted(len(draft.strikes), 'strike')}" if has_slate else "Rules without a slate"
    setup = draft.setup
    if PUBLISHED in setup.rules:
        return f"{what}: the published draft whose fingerprint starts with {str(setup.rules[PUBLISHED])[:12]}."
    differences = [
        counted(len(setup.rules.get(name, ())), "rule") + ", not all as now"
        if name == "rule"
        else f"{text.label_of(name).removesuffix(', %').lower()}: {setup.rules.get(name) or 'not set'}"
        for name in dict.fromkeys([*setup.rules, *in_hand.rules])
        if setup.rules.get(name) != in_hand.rules.get(name)
    ]
    if setup.inputs != in_hand.inputs:
        differences.insert(0, "the example" if is_example(setup.inputs) else "other data, or other closed schools")
    return f"{what}. It had {'; '.join(differences)}." if differences else f"{what}, under these same rules."
