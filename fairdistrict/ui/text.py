"""Words on a page. Anything that may hold users' text goes through here, and stays text."""

import re
from collections.abc import Iterable, Sequence
from html import escape

import streamlit as st

ESTIMATING = "The maps are ready. Their chances are being estimated from many draws."
JOINER = "\u2060"
# Streamlit makes links, icons and arrows even of escaped text, unless an invisible joiner breaks them up.
_SEAMS = re.compile(r"(?<=:)(?=[^\s\d]|\w+:)|(?<=\w@)|(?<=www)(?=\.)|(?<=[-<>])(?=[>=]|-\s)|(?<=<)(?=-)", re.I)


def literal(words: str) -> str:
    """Markdown that shows these words as they are."""
    words = _SEAMS.sub(JOINER, " ".join(words.split()))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", words)


def lead(words: str) -> None:
    st.html(f'<p class="fd-lead">{escape(words)}</p>')


def statement(words: str) -> None:
    """A finding further down a page."""
    st.html(f'<p class="fd-statement">{escape(words)}</p>')


def paragraph(words: str) -> None:
    st.html(f'<p class="fd-paragraph">{escape(words)}</p>')


def small_print(notes: Iterable[str]) -> None:
    st.html(f'<ul class="fd-notes">{"".join(f"<li>{escape(note)}</li>" for note in notes)}</ul>')


def step(number: int, title: str, hint: str = "") -> None:
    """The heading of one step of a page."""
    aside = f"<span>{escape(hint)}</span>" if hint else ""
    st.html(f'<div class="fd-step"><i aria-hidden="true">{number}</i><h2>{escape(title)}</h2>{aside}</div>')


def card_title(words: str) -> None:
    st.html(f'<h3 class="fd-card-title">{escape(words)}</h3>')


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> None:
    """A few rows of text. The first column names the row, and the others hold figures."""

    def cells(tag: str, row: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row)}</tr>"

    body = "".join(cells("td", row) for row in rows)
    st.html(f'<table class="fd-table"><caption>{escape(caption)}</caption>{cells("th", headings)}{body}</table>')


def warn(notes: Iterable[str]) -> None:
    if listed := [literal(note) for note in notes]:
        st.warning(listed[0] if len(listed) == 1 else "\n".join(f"- {note}" for note in listed))


def refuse(error: Exception) -> None:
    st.error(literal(str(error)))
