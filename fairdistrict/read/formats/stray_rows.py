"""Rows below a header that are not data: a second header, totals and footnotes.

A row is left out only if it both reads like one of those and fails to fit the data around it, and a warning names
it. A row that has coordinates is never left out here, and the id of a known unit never reads like one of those.
"""

import math
import re
from collections.abc import Container, Sequence
from typing import Any

from fairdistrict.read.columns import lookup, matching
from fairdistrict.read.table import MISSING, cell_text, distinct_names

TOTAL = re.compile(
    r"(?i)\W*(((grand|sub|[\w .'’-]{1,40} )-? ?)?totals?|totals? (for|of|all|\().*|sum|summe|gesamt|insgesamt|totale"
    r"|all( units)?|(state|county|city)-?wide)\W*"
)
_NOTE = re.compile(
    r"(?i)[*†‡#©¹²³]|((data )?sources?|(foot)?notes?|fonte|fuente|quelle)\b|(prepared|generated|exported|updated) "
)
_NUMBER = re.compile(r"""=?["']?[+−-]?[\d.,]*\d[\d.,'’\s]*([eE][+-]?\d+)?[°%"]?""")
_WORDS = re.compile(r"[^\W\d_]{2}")
_RULE = re.compile(r"[-–—=_`~*]+")
_LAST_ROWS = 40
_SAMPLE = 200


def stray_rows(
    header: Sequence[Any], body: Sequence[Sequence[Any]], named: Sequence[str], known_ids: Container[str]
) -> dict[int, str]:
    """The positions of the rows that are not data, each with what it is."""
    data = _Data(distinct_names(header), body, named)
    found = {position: "a repeat of the header" for position, row in enumerate(body) if row == header}
    if len(body) > 1 and data.is_second_header(0):
        found[0] = "a second header"
    end = data.start_of_notes(known_ids)
    for position in (0, end - 1):
        if _RULE.fullmatch("".join(data.texts(position))):
            found[position] = "a rule"
    found |= dict.fromkeys(range(end, len(body)), "notes")
    for position in range(end):
        # To look at every cell of a large file would be slow, and subtotals are labeled on the left.
        cells = body[position] if position < 2 or position >= end - _LAST_ROWS else body[position][:2]
        is_labeled = any(
            _is_total(cell) and cell not in known_ids for at, cell in enumerate(cells) if at not in data.categories
        )
        if (is_labeled or position == end - 1) and position not in found and data.is_totals(position, end, is_labeled):
            found[position] = "totals"
    return found if len(found) < len(body) else {}


def _is_total(cell: Any) -> bool:
    return isinstance(cell, str) and not cell[-2:].isdigit() and TOTAL.fullmatch(cell) is not None


def _is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def _count(text: str) -> float:
    """A number's digits, whatever marks group them. Counts have no decimals."""
    return float(re.sub(r"\D", "", text)[:300]) if _is_number(text) else 0


class _Data:
    """What the rows of a file are usually like."""

    def __init__(self, columns: list[str], body: Sequence[Sequence[Any]], named: Sequence[str]) -> None:
        self.body, self.width = body, len(columns)
        sample = [self.texts(position) for position in range(0, len(body), math.ceil(len(body) / _SAMPLE))]
        # Notes are mostly of one cell, and in a short file they could outnumber the data.
        sample = [row for row in sample if sum(map(bool, row)) > 1] or sample
        self.numeric = [
            column for column in range(self.width) if 2 * sum(_is_number(row[column]) for row in sample) >= len(sample)
        ]
        # A column such as "Sex" can say Total on every row.
        self.categories = {
            column for column in range(self.width) if 2 * sum(_is_total(row[column]) for row in sample) > len(sample)
        }
        locating = [*matching(columns, "lon"), *matching(columns, "lat"), *(lookup(columns, name) for name in named)]
        self.locating = {columns.index(column) for column in locating if column}
        self.shapes = [columns.index(column) for column in matching(columns, "geometry")]

    def texts(self, position: int) -> list[str]:
        row = [cell_text(cell) for cell in self.body[position]]
        return row + [""] * (self.width - len(row))

    def is_located(self, row: list[str]) -> bool:
        return sum(_is_number(row[column]) for column in self.locating) > 1 or any(row[at] for at in self.shapes)

    def is_second_header(self, position: int) -> bool:
        """Labels or units of measure under the names: words wherever the data has numbers."""
        row = self.texts(position)
        if "Geography" in row or "Geographic Area Name" in row:  # data.census.gov
            return not self.is_located(row)
        over_numbers = [row[column] for column in self.numeric if not re.fullmatch(MISSING, row[column])]
        has_words = any(_WORDS.search(text) and not re.search(r"\d{5}", text) for text in over_numbers)
        return len(over_numbers) > 1 and has_words and not any(map(_is_number, row)) and not self.is_located(row)

    def start_of_notes(self, known_ids: Container[str]) -> int:
        """The first of the rows at the end that are sentences, or the number of rows if there are none."""
        start = len(self.body)
        for position in reversed(range(max(1, start - _LAST_ROWS), start)):
            row = self.texts(position)
            filled = [text for text in row if text]
            is_marked = _NOTE.match(filled[0]) is not None if filled else False
            is_sentence = bool(filled) and len(filled[0].split()) > (2 if len(filled) == 1 else 5)
            # An unquoted comma spreads a note over several cells, but does not fill the columns of numbers.
            fits = len(filled) > 1 and len(row) == self.width and all(_is_number(row[at]) for at in self.numeric)
            is_of_a_unit = bool(filled) and filled[0] in known_ids
            if is_of_a_unit or self.is_located(row) or (fits and not (is_marked and ":" in filled[0])):
                break
            if (is_marked and _WORDS.search(" ".join(filled))) or (is_sentence and not any(map(_is_number, row))):
                start = position
            elif len(filled) > 1:
                break
        return start

    def is_totals(self, position: int, end: int, is_labeled: bool) -> bool:
        """Called a total and unlike the data or equal to its sum; or without a label, and both."""
        row = self.texts(position)
        if self.is_located(row):
            return False
        if is_labeled and not all(_is_number(row[column]) for column in self.numeric):
            return True
        if not is_labeled and (row[0] or end < 4):
            return False
        others = [other for other in range(end) if other != position]
        is_at_an_end = position < 2 or position >= end - 2
        return is_at_an_end and any(
            0 < _count(row[column]) == sum(_count(self._text(other, column)) for other in others)
            for column in self.numeric
        )

    def _text(self, position: int, column: int) -> str:
        row = self.body[position]
        return cell_text(row[column]) if column < len(row) else ""
