"""Committing to a slate, rehearsing its draw, and drawing in earnest from the files that were published."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import streamlit as st

from fairdistrict.errors import InputError, counted
from fairdistrict.export.thumbnail import thumbnails
from fairdistrict.methods.slate.slate import Slate, number_ranges
from fairdistrict.options.checks import plain_seed
from fairdistrict.projects.file import project_in, published
from fairdistrict.projects.project import Project
from fairdistrict.read.table import Upload
from fairdistrict.seeds import plain_form, seed_notes, spelled_out
from fairdistrict.study.commitment import Commitment, open_commitment
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.record import sealed_part
from fairdistrict.study.seal import announced_key
from fairdistrict.study.slate import slate_of
from fairdistrict.study.zones_only import look_like_homes
from fairdistrict.ui import downloads, state, text, workspace
from fairdistrict.ui.forms import upload_box
from fairdistrict.ui.slate import pickers
from fairdistrict.ui.visit import Visit
from fairdistrict.ui.workspace import Published, remembered

BY_SEED, BY_BALL = "A public seed", "A numbered ball"


@dataclass(frozen=True)
class Draw:
    seed: str | None
    pick: int | None
    number: int

    def __str__(self) -> str:
        return f"the seed “{spelled_out(self.seed or '')}”" if self.pick is None else f"ball {self.pick}"


def uploaded_commitment(visit: Visit) -> Commitment | None:
    """The commitment that the visitor uploaded. Raises InputError if it does not hold."""
    if visit.published is None:
        return None
    files, units = visit.published.files, visit.data.units
    opened = remembered("commitment", (files, units), lambda: open_commitment(files, units))
    # Once it is drawn from, the page's maps say which of them was drawn.
    draws = _real_draws(opened)
    if opened.is_result:
        return replace(opened, comparison=opened.as_recorded())
    return replace(opened, comparison=opened.drawn(draws[0].seed, draws[0].pick)) if draws else opened


def _real_draws(commitment: Commitment) -> list[Draw]:
    return workspace.current().real_draws.setdefault(commitment.sha256, [])


def commit_and_rehearse(comparison: Comparison, project: Project, zones_only: bool) -> None:
    """With ``zones_only``, the files name no unit."""
    left, right = st.columns([3, 2], border=True)
    with left:
        _commit(comparison, project, zones_only)
    with right:
        _rehearse(comparison)


def _commit(comparison: Comparison, project: Project, zones_only: bool) -> None:
    text.card_title("Before the day: commit")
    draft, slate = project.draft, slate_of(comparison)
    st.session_state.seed_source_box = draft.seed_source or ""
    st.text_input(
        "Where will the seed come from, and how will it be written?",
        placeholder="Numbered balls, drawn at the meeting of 3 May",
        help="Name something that nobody can know or steer beforehand. These words become part of the fingerprint.",
        key="seed_source_box",
        on_change=lambda: setattr(draft, "seed_source", st.session_state.seed_source_box.strip() or None),
    )
    _fingerprint(remembered("seal", (slate.maps, comparison.settings), lambda: sealed_part(comparison)))
    st.caption(
        f"It seals {counted(len(slate.maps), 'map')}, {counted(len(slate.struck), 'strike')}, the rules and "
        "the words above. Publish it, with the files, before the seed is known."
        + ("" if draft.seed_source else " Without those words, nothing shows that nobody chose the seed.")
    )
    carries_data = not zones_only and st.checkbox(
        "Put the data in the zip, with all its columns, so that draw day takes one upload",
        not look_like_homes(comparison.units) or project.setup.is_public,
        key=f"carries_data{comparison.units.sha256}",
        persist_state="session",
    )
    more = published(project) if carries_data else {}
    downloads.bundle_row(comparison, "commitment", "Download the commitment", zones_only, more)


def _fingerprint(record: Mapping[str, Any]) -> None:
    key = announced_key(record)
    st.html(f'<p class="fd-fingerprint"><span>Fingerprint ({key})</span><code>{escape(record[key])}</code></p>')


def _rehearse(comparison: Comparison) -> None:
    text.card_title("Try it: a rehearsal")
    slate = slate_of(comparison)
    earlier: list[Draw] = remembered("rehearsals", (slate.maps, *slate.struck), list)
    draws = _draw_form("rehearsal", "Rehearse the draw", slate, earlier)
    if draws:
        words = f"With {draws[-1]}, the draw would give map {draws[-1].number}. Nothing is decided."
        _outcome("rehearsal", "Rehearsal only", words)


def ask_for_commitment(visit: Visit) -> None:
    """The box for the published files. It says why, if those that it has do not hold."""
    commitments = workspace.current().commitments

    def keep(files: list[Upload]) -> None:
        try:
            carried = project_in(files)
        except InputError as error:
            st.session_state.commitment_problem = error
            return
        # Files that come one by one add up.
        earlier = visit.published.files if visit.published and not visit.published.project else ()
        by_name = {file.name: file for file in (carried.draft.stored if carried else (*earlier, *files))}
        commitments[visit.page] = Published(tuple(by_name.values()), carried)
        state.put("map", None)
        pickers.scroll_to("h1")

    with st.container(border=True, key="real-draw"):
        text.card_title("On the day: the real draw", anchor="draw")
        label = "The published commitment: its zip, or summary.json with the files beside it"
        upload_box(label, "commitment", keep, several=True)
        st.caption(
            "The real draw starts from the files that everyone has seen. If they do not carry their data, "
            "choose it first, or open your project."
        )
        if "commitment_problem" in st.session_state:
            text.refuse(st.session_state.pop("commitment_problem"))


def draw_in_earnest(commitment: Commitment, zones_only: bool) -> None:
    text.card_title("On the day: the real draw", anchor="draw")
    comparison = commitment.comparison
    slate, source = slate_of(comparison), comparison.settings.seed_source
    text.paragraph(
        f"The commitment holds: its {counted(len(slate.maps), 'map')}, {counted(len(slate.struck), 'strike')} and this "
        "data all match its fingerprint. Read the fingerprint aloud, and compare it with the one that was published."
    )
    _fingerprint(commitment.record)
    if source is not None:
        text.paragraph(f"The seed’s source, as committed: {source}")
    with st.container():
        text.warn(commitment.warnings)
    recorded = None
    if commitment.is_result:
        settings, number = comparison.settings, comparison.fair_number
        assert number is not None
        recorded = Draw(settings.seed, settings.pick, number)
        _announce(slate, number, f"With {recorded}, the draw gave map {number}.")
    draws = _draw_form("real", "Draw the map", slate, _real_draws(commitment))
    if draws and draws[-1] != recorded:
        _result(commitment, draws, zones_only)


def _result(commitment: Commitment, draws: list[Draw], zones_only: bool) -> None:
    first, last = draws[0], draws[-1]
    drawn = f"With {last}, the draw gives map {last.number}."
    if commitment.is_result or last != first:
        earlier = "These files are already a result"
        if not commitment.is_result:
            earlier = f"This commitment was already drawn here, with {first}, which gave map {first.number}"
        _outcome("rehearsal", "Drawn again: not the result", f"{drawn} {earlier}. Only one draw counts.")
    else:
        vouching = " Only those who watched can vouch for the ball." if last.pick else " Anyone can check it."
        _announce(slate_of(commitment.comparison), last.number, drawn + vouching)
    if not commitment.is_result:
        if last == first:
            result = commitment.drawn(first.seed, first.pick)
            downloads.bundle_row(result, "result", f"Download the result: map {first.number}", zones_only)
        else:
            st.caption(
                f"To download the result, draw with {first} again. If that was mistyped, say so in public, and draw "
                "with the command: fairdistrict draw."
            )


def put_away_button(page: str) -> None:
    def put_away() -> None:
        workspace.current().commitments.pop(page, None)
        state.put("map", None)

    st.button("Put this commitment away", icon=":material/close:", type="tertiary", on_click=put_away)


def _draw_form(kind: str, label: str, slate: Slate, draws: list[Draw]) -> list[Draw]:
    """Adds each draw to ``draws``. Returns them, or none if what was last typed is refused."""
    way = st.radio("Draw by", (BY_SEED, BY_BALL), horizontal=True, key=f"{kind}_way", label_visibility="collapsed")
    box, problem = f"{kind}_{way}", f"{kind}_problem"

    def submit() -> None:
        try:
            draw = (_by_ball if way == BY_BALL else _by_seed)(slate, st.session_state[box])
        except InputError as error:
            st.session_state[problem] = error
            return
        draws.append(draw)
        state.put("map", draw.number)
        state.put("playing", False)
        if kind == "real":
            pickers.scroll_to(".st-key-real-draw .fd-outcome")

    with st.form(f"{kind}_form", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            asked = "number on the ball" if way == BY_BALL else "seed"
            st.text_input(f"The {asked}" if kind == "real" else f"A trial {asked}", key=box, autocomplete="off")
            st.form_submit_button(label, type="primary" if kind == "real" else "secondary", on_click=submit)
        if way == BY_BALL:
            st.caption(f"Load the balls numbered {number_ranges(slate.remaining)}.")
        else:
            st.caption("Type it exactly as agreed. Capitals count, but extra spaces and invisible characters do not.")
    if problem in st.session_state:
        text.refuse(st.session_state.pop(problem))
        return []
    if draws:
        text.warn(list(seed_notes(draws[-1].seed)))
    return draws


def _by_ball(slate: Slate, typed: str) -> Draw:
    if not re.fullmatch(r"[0-9]{1,9}", typed.strip()):
        raise InputError(f"“{typed}” is no ball’s number. Type its digits, such as 17.")
    return Draw(None, int(typed), slate.drawn("", int(typed)))


def _by_seed(slate: Slate, typed: str) -> Draw:
    if not plain_form(typed):
        raise InputError("The seed is blank. Type it first.")
    seed = plain_seed(typed)
    return Draw(seed, None, slate.drawn(seed))


def _announce(slate: Slate, number: int, words: str) -> None:
    """Large enough for the back of the room."""
    maps = slate.maps
    [picture] = remembered("result", (maps, number), lambda: thumbnails(maps.plan(1), [maps.plan(number)]))
    st.html(
        f'<div class="fd-outcome fd-result" role="status"><div><b>The result: map {number}</b><p>{escape(words)}</p>'
        f'</div><img src="{picture}" alt="Map {number}"></div>'
    )


def _outcome(kind: str, title: str, words: str) -> None:
    st.html(f'<div class="fd-outcome fd-{kind}" role="status"><b>{escape(title)}</b><p>{escape(words)}</p></div>')
