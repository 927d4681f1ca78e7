"""Committing to a slate, rehearsing its draw, and drawing in earnest from the files that were published."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import streamlit as st

from fairdistrict.errors import InputError, counted
from fairdistrict.geo.units import Units
from fairdistrict.methods.slate.slate import Slate, number_ranges
from fairdistrict.options.checks import plain_seed
from fairdistrict.read.table import Upload
from fairdistrict.seeds import plain_form, seed_notes, spelled_out
from fairdistrict.study.commitment import Commitment, open_commitment
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.record import sealed_part
from fairdistrict.study.seal import announced_key
from fairdistrict.study.slate import slate_of
from fairdistrict.ui import downloads, state, text
from fairdistrict.ui.workspace import remembered

BY_SEED, BY_BALL = "A public seed", "A numbered ball"


@dataclass(frozen=True)
class Draw:
    seed: str | None
    pick: int | None
    number: int

    def __str__(self) -> str:
        return f"the seed “{spelled_out(self.seed or '')}”" if self.pick is None else f"ball {self.pick}"


def uploaded_commitment(units: Units, name: str = "commitment") -> Commitment | None:
    """The commitment that the visitor uploaded, if it holds. Call it first: the page should show its maps."""
    files = st.session_state.get(f"{name}_files")
    if not files:
        return None

    def attempt() -> Commitment | InputError:
        try:
            return open_commitment(files, units)
        except InputError as error:
            return error

    opened = remembered(name, (files, units), attempt)
    st.session_state[f"{name}_problem"] = opened if isinstance(opened, InputError) else None
    if isinstance(opened, InputError):
        return None
    # Once it is drawn from, the page's maps say which of them was drawn.
    draws = _real_draws(opened)
    if opened.is_result:
        return replace(opened, comparison=opened.as_recorded())
    return replace(opened, comparison=opened.drawn(draws[0].seed, draws[0].pick)) if draws else opened


def _real_draws(commitment: Commitment) -> list[Draw]:
    """Kept for the whole visit, so that putting a commitment away and uploading it again gives no second draw."""
    return st.session_state.setdefault("real_draws", {}).setdefault(commitment.sha256, [])


def commit_and_draw(
    comparison: Comparison | None, commitment: Commitment | None, name: str = "commitment", zones_only: bool = False
) -> None:
    """``comparison`` is the slate on the page, if there is one. ``name`` tells one page's upload from another's.

    With ``zones_only``, the files name no unit.
    """
    if comparison is not None and commitment is None:
        left, right = st.columns([3, 2], border=True)
        with left:
            _commit(comparison, zones_only)
        with right:
            _rehearse(comparison)
    with st.container(border=True, key="real-draw"):
        text.card_title("On the day: the real draw")
        if commitment is None:
            _ask_for_commitment(name)
        else:
            _draw_in_earnest(commitment, name, zones_only)


def _commit(comparison: Comparison, zones_only: bool) -> None:
    text.card_title("Before the day: commit")
    st.session_state.seed_source_box = state.get("seed_source") or ""
    source = st.text_input(
        "Where will the seed come from, and how will it be written?",
        placeholder="Numbered balls, drawn at the meeting of 3 May",
        help="Name something that nobody can know or steer beforehand. These words become part of the fingerprint.",
        key="seed_source_box",
        on_change=lambda: state.put("seed_source", st.session_state.seed_source_box.strip() or None),
    )
    settings = replace(comparison.settings, seed=None, pick=None, seed_source=source.strip() or None)
    committed = replace(comparison, settings=settings, fair=comparison.base.draw(settings))
    slate = slate_of(committed)
    _fingerprint(sealed_part(committed))
    st.caption(
        f"It seals {counted(len(slate.maps), 'map')}, {counted(len(slate.struck), 'strike')}, the limits and "
        "the words above. Publish it, with the files, before the seed is known."
        + ("" if settings.seed_source else " Without those words, nothing shows that nobody chose the seed.")
    )
    downloads.bundle_row(committed, "commitment", "Download the commitment", zones_only)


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


def _ask_for_commitment(name: str) -> None:
    def keep() -> None:
        files = st.session_state[f"{name}_uploader"]
        st.session_state[f"{name}_files"] = tuple(Upload(file.name, file.getvalue()) for file in files)
        state.put("map", None)

    in_the_box = st.file_uploader(
        "The published commitment: its zip, or summary.json with maps.csv.gz",
        accept_multiple_files=True,
        key=f"{name}_uploader",
        on_change=keep,
    )
    st.caption("The real draw starts from the files that everyone has seen. Choose the data that they were made from.")
    if st.session_state.get(f"{name}_files") and st.session_state.get(f"{name}_problem"):
        text.refuse(st.session_state[f"{name}_problem"])
        if not in_the_box:  # The files outlive the box, which is empty after a visit to another page.
            put_away_button(name)


def _draw_in_earnest(commitment: Commitment, name: str, zones_only: bool) -> None:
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
        _outcome("result", f"The result: map {number}", f"With {recorded}, the draw gave map {number}.")
    draws = _draw_form("real", "Draw the map", slate, _real_draws(commitment))
    if draws and draws[-1] != recorded:
        _result(commitment, draws, zones_only)
    put_away_button(name)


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
        _outcome("result", f"The result: map {last.number}", drawn + vouching)
    if not commitment.is_result:
        if last == first:
            result = commitment.drawn(first.seed, first.pick)
            downloads.bundle_row(result, "result", f"Download the result: map {first.number}", zones_only)
        else:
            st.caption(
                f"To download the result, draw with {first} again. If that was mistyped, say so in public, and draw "
                "with the command: fairdistrict draw."
            )


def put_away_button(name: str = "commitment", key: str = "put_away") -> None:
    def put_away() -> None:
        st.session_state.pop(f"{name}_files", None)
        state.put("map", None)

    st.button("Put this commitment away", key=key, icon=":material/close:", type="tertiary", on_click=put_away)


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


def _outcome(kind: str, title: str, words: str) -> None:
    st.html(f'<div class="fd-outcome fd-{kind}" role="status"><b>{escape(title)}</b><p>{escape(words)}</p></div>')
