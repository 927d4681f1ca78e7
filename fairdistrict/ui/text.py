"""Words on a page. Anything that may hold users' text goes through here, and stays text."""

import re
from collections.abc import Iterable, Sequence
from html import escape

import streamlit as st

from fairdistrict.options.lottery import PLAN
from fairdistrict.options.reading import READING
from fairdistrict.options.study import STUDY

ESTIMATING = "The maps are ready. Their chances are being estimated from many draws."
JOINER = "\u2060"
# Streamlit makes links, icons and arrows even of escaped text, unless an invisible joiner breaks them up.
_SEAMS = re.compile(r"(?<=:)(?=[^\s\d]|\w+:)|(?<=\w@)|(?<=www)(?=\.)|(?<=[-<>])(?=[>=]|-\s)|(?<=<)(?=-)", re.I)
LABELS = {
    "k": "Districts",
    "lon": "Longitude or x",
    "lat": "Latitude or y",
    "crs": "Coordinate system",
    "decimal": "Decimal mark",
    "blank_population": "Read a blank population as 0",
    "join": "A table to join by id",
    "within": "An area to keep",
    "max_spread": "Greatest spread, %",
    "min_fill": "Fill at least, %",
    "max_fill": "Fill at most, %",
    "max_detour": "Detour at most, %",
    "max_trip": "Longest trip",
    "current": "Stay near",
    "today": "Today’s map",
    "capacity": "Seats",
    "distances": "Table of trips",
    "trip_column": "The column of trips",
    "trip_unit": "Their unit",
    "travel": "Students travel by",
    "votes": "Two parties’ votes",
    "group": "Groups",
    "seed_source": "Source of the seed",
    "slate": "Upload an ensemble",
    "slate_graph": "For JSON lines, the graph",
    "pick": "A numbered ball",
    "method": "Lottery method",
    "psi": "Fairness (ψ)",
    "delta_km": "Scale in km (δ)",
    "zones_only": "Keep the homes private",
}
"""The box that stands for an option, where that is not called just as the option is."""
DETAILS = {"column": "Its column of names or ids", "layer": "Layer", "crs": "Coordinate system"}
_OPTIONS = {*LABELS, *STUDY, *(option.name for option in (*READING, *PLAN)), "blocks", "format"}
_FLAG = re.compile(r"(?<![\w'‘“\"/.-])(?:--([a-z]+(?:-[a-z]+)*)|-(k))(?![\w-]|\.\w)( ''| zero)?")


def label_of(name: str) -> str:
    _, _, detail = name.rpartition("_")
    return LABELS.get(name) or DETAILS.get(detail) or name.replace("_", " ").capitalize()


def without_flags(words: str) -> str:
    """The library's remedies name the command's flags. On a page they name its boxes."""

    def box(match: re.Match[str]) -> str:
        name = (match[1] or match[2]).replace("-", "_")
        if name not in _OPTIONS:
            return match[0]
        return f"“{label_of(name).removesuffix(', %')}”" + " as “None”" * (match[3] == " ''")

    named = _FLAG.sub(box, words)
    return re.sub(r"\b([Pp])ass(?= “)", lambda verb: "Set" if verb[1] == "P" else "set", named)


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
    st.html(f'<ul class="fd-notes">{"".join(f"<li>{escape(without_flags(note))}</li>" for note in notes)}</ul>')


def step(number: int, title: str, hint: str = "") -> None:
    """The heading of one step of a page."""
    aside = f"<span>{escape(hint)}</span>" if hint else ""
    heading = f'<i aria-hidden="true">{number}</i><h2>{escape(title)}</h2>'
    st.html(f'<div class="fd-step" id="step-{number}">{heading}{aside}</div>')


def card_title(words: str, anchor: str = "") -> None:
    named = f' id="{anchor}"' if anchor else ""
    st.html(f'<h3 class="fd-card-title"{named}>{escape(words)}</h3>')


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> None:
    """A few rows of text. The first column names the row, and the others hold figures."""

    def cells(tag: str, row: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row)}</tr>"

    body = "".join(cells("td", row) for row in rows)
    st.html(f'<table class="fd-table"><caption>{escape(caption)}</caption>{cells("th", headings)}{body}</table>')


def across(headings: Sequence[str], columns: Iterable[Sequence[str]]) -> None:
    """A small table with its headings down the side, to save height. On a narrow screen they are on top."""

    def group(cells: Sequence[str], is_heading: bool = False) -> str:
        roles = ["columnheader"] * len(cells) if is_heading else ["rowheader", *["cell"] * (len(cells) - 1)]
        spans = (f'<span role="{role}">{escape(cell)}</span>' for role, cell in zip(roles, cells, strict=True))
        return f'<div role="row">{"".join(spans)}</div>'

    st.html(f'<div class="fd-across" role="table">{group(headings, True)}{"".join(map(group, columns))}</div>')


def warn(notes: Iterable[str]) -> None:
    if listed := [literal(without_flags(note)) for note in notes]:
        st.warning(listed[0] if len(listed) == 1 else "\n".join(f"- {note}" for note in listed))


def refuse(error: Exception) -> None:
    st.error(literal(without_flags(str(error))))
