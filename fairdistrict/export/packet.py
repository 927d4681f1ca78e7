"""map.pdf: one map as a packet for a meeting. It has an overview with the rules, and then a page for each district."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fairdistrict.export.editions import Edition, districts_of
from fairdistrict.export.picture import draw_twin, map_of, printed
from fairdistrict.export.printed_map import BOLDER, FAINT_INK, INK, LITERAL, POINTS_AN_INCH, PrintedMap
from fairdistrict.geo.borders import COAST
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.shapes import areas_only
from fairdistrict.present import one_map, overlays, residents
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.colors import DISTRICTS
from fairdistrict.present.overlays import Overlay
from fairdistrict.present.residents import Section, Words
from fairdistrict.progress import report

PAGE = (11, 8.5)
"""Inches: a sheet of letter paper on its side."""
MARGIN, BOTTOM = 0.04, 0.07
TEXT_WIDTH = 0.56
"""A generous mean for the letters of running text, as a share of the font's size."""
ELSEWHERE, COMMUNITY_INK, TODAY_INK = "#ecebe6", "#6a2c91", "#c2410c"
MOST_COLUMNS, MOST_NAMES = 8, 12
OPACITY = 0.8
"""Of a district on its own page. Any paler, and a blue one looks like the water beside it."""


def to_packet(edition: Edition, overlay: Overlay, summary: Mapping[str, Any]) -> bytes:
    """Of the fair map. The first page shows ``overlay``."""
    words = edition.words(summary)
    title = f"{textwrap.shorten(words.title, 120)} · {residents.map_called(edition.comparison)}"
    sites = edition.table("sites") if "sites" in edition.table_names else None
    facts = one_map.districts(edition.comparison, edition.plan_table("fair"), sites)
    overview = _overview(edition, overlay, words, facts, summary)
    return printed(_numbered(title, overview, _DistrictPages(edition, facts).pages()), "pdf")


def _numbered(title: str, *parts: Iterator[Figure]) -> Iterator[Figure]:
    """A page that is handed round alone must still say which map it is of."""
    for number, page in enumerate((page for part in parts for page in part), 1):
        page.text(MARGIN, 0.03, title, size=8, color=FAINT_INK, **LITERAL)
        page.text(1 - MARGIN, 0.03, f"{number}", size=8, color=FAINT_INK, ha="right")
        yield page


class _Column:
    """Text that runs down a page from ``top``, and goes on to further pages where it must."""

    def __init__(self, left: float, width: float, top: float = 1 - MARGIN, page: Figure | None = None) -> None:
        self.left, self.width, self.top, self.pages = left, width, top, [page or Figure(figsize=PAGE)]

    def write(self, text: str, size: float = 9.5, **style: Any) -> None:
        # A long paragraph is set a few lines at a time, so that it can go on to the next page.
        lines = textwrap.wrap(text, self._letters(1, size * (BOLDER if style.get("weight") else 1)))
        for first in range(0, len(lines), 8):
            self._row([" ".join(lines[first : first + 8])], [1], size, **style)

    def section(self, section: Section, size: float = 9.5) -> None:
        if not (section.paragraphs or section.rows):
            return
        # A heading is never the last thing on a page, nor parted from the start of its table.
        self._make_room(0.18 if section.rows and section.paragraphs else 0.1)
        if section.title:
            self.top -= 0.012
            self.write(section.title, 12, weight="bold")
        for paragraph in section.paragraphs:
            self.write(paragraph, size)
        if section.rows:
            self._table(section.headings, section.rows)

    def _table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """A column is as wide as its longest cell, or its heading's longest word. Long cells give way, and wrap."""
        longest = np.array(
            [max(map(len, column)) for column in zip(*(row for row in rows if len(row) > 1), strict=True)]
        )
        longest_word = np.array([max(map(len, heading.split()), default=0) for heading in headings] or [0])
        least = np.maximum(np.minimum(longest, 16), 1.2 * longest_word) + 3
        wanted, room = np.maximum(longest + 3, least), self._letters(1, 8.5)
        spare = np.clip((room - least.sum()) / max((wanted - least).sum(), 1), 0, 1)
        letters = least + spare * (wanted - least)
        shares = letters / max(letters.sum(), room / 1.6)
        page = None
        for row in rows:
            self._make_room(0.045 if len(row) > 1 else 0.1)
            if headings and page is not self.pages[-1]:
                self._row(headings, shares, 8.5, weight="bold")
                page = self.pages[-1]
            if len(row) == 1:
                self._row(row, [shares.sum()], 8.5, is_ruled=True, style="italic")
            else:
                self._row(row, shares, 8.5, is_ruled=True)

    def _letters(self, share: float, size: float) -> int:
        return max(int(share * self.width * PAGE[0] * POINTS_AN_INCH / (TEXT_WIDTH * size)), 4)

    def letters_left(self, size: float) -> float:
        """About how many fit on this page below a heading, with ragged lines."""
        lines = (self.top - BOTTOM - 0.07) * PAGE[1] * POINTS_AN_INCH / (1.37 * size)
        return max(0.85 * lines * self._letters(1, size), 0)

    def _make_room(self, height: float) -> None:
        if self.top - height < BOTTOM:
            self.pages.append(Figure(figsize=PAGE))
            self.top = 1 - MARGIN

    def _row(self, cells: Sequence[str], shares: Any, size: float, is_ruled: bool = False, **style: Any) -> None:
        boldness = BOLDER if style.get("weight") else 1
        wrapped = [
            textwrap.wrap(cell, self._letters(share, size * boldness) - (len(cells) > 1))
            for cell, share in zip(cells, shares, strict=True)
        ]
        height = (1.3 * max(1, *map(len, wrapped)) + 0.45) * size / POINTS_AN_INCH / PAGE[1]
        self._make_room(height)
        page, edges = self.pages[-1], self.left + self.width * np.append(0, np.cumsum(shares))
        if is_ruled:
            page.add_artist(Line2D(edges[[0, -1]], [self.top + 0.004] * 2, color="#d5d9e0", linewidth=0.4))
        for left, lines in zip(edges, wrapped, strict=False):
            page.text(left, self.top, "\n".join(lines), size=size, va="top", **{"color": INK, **LITERAL, **style})
        self.top -= height


def _overview(
    edition: Edition, overlay: Overlay, words: Words, facts: pd.DataFrame, summary: Mapping[str, Any]
) -> Iterator[Figure]:
    comparison = edition.comparison
    cover = _Column(0.03, 0.94)
    cover.write(textwrap.shorten(words.title, 130), 20, weight="bold")
    cover.write(textwrap.shorten(" · ".join(words.byline), 280), color=FAINT_INK)
    cover.write(residents.standing(comparison), 11)
    cover.write(words.blurring)
    draw_twin(cover.pages[0], edition, overlay, top=cover.top - 0.03)
    yield cover.pages[0]

    rules = words.rules if edition.is_private else residents.rules(comparison, comparison.fair_number)
    text = _Column(MARGIN, 1 - 2 * MARGIN)
    for section in (
        *rules,
        one_map.scores(comparison, edition.scores(), edition.is_private),
        Section("", words.must_know),
        *_in_widths(*one_map.about_districts(comparison, edition.is_private), facts),
        *words.changes,
        one_map.the_draw(comparison, words, summary),
    ):
        text.section(section)
    text.section(Section("Fine print", [*words.notes, *words.credits]), size=8)
    yield from text.pages


def _shortened(names: str, letters: int) -> str:
    """A list with semicolons, which ends by saying how many were left out."""
    if len(names) <= letters:
        return names
    kept = names[: max(letters - 15, 0)].count(";") or 1
    parts = names.split(";")
    return names if kept >= len(parts) else f"{';'.join(parts[:kept])}; and {len(parts) - kept:,} more."


def _in_widths(title: str, note: str, table: pd.DataFrame) -> Iterator[Section]:
    """A wide table as several, each of which repeats the first column."""
    for left in range(1, table.shape[1], MOST_COLUMNS):
        part = table.iloc[:, [0, *range(left, min(left + MOST_COLUMNS, table.shape[1]))]]
        opening = (title, [note]) if left == 1 else (f"{title}, continued", [])
        yield Section(*opening, list(part.columns), part.to_numpy().tolist())


class _DistrictPages:
    """What the pages of all the districts share is worked out once."""

    def __init__(self, edition: Edition, facts: pd.DataFrame) -> None:
        self.comparison = comparison = edition.comparison
        self.overlay, self.facts, self.is_private = districts_of(edition), facts.iloc[:, 1:], edition.is_private
        self.units, self.plan = self.overlay.units, self.overlay.sides[1].plan
        self.canvas, project = canvas_of(self.units), self.units.plane.project
        self.vertices = project(self.canvas.borders.vertices)
        self.shapes = areas_only(shapely.transform(np.array(self.plan.shapes), project))
        self.lands = areas_only(shapely.difference(self.shapes, shapely.transform(self.units.water.shape, project)))
        whole = shapely.union_all(self.lands)
        self.outline = whole.simplify(np.sqrt(whole.envelope.area) / 300)
        self.is_named = self.units.grouping is not None
        if self.is_named:
            self.cell_community = overlays.shown_community(comparison.communities)[self.canvas.unit]
        today = overlays.todays_labels(comparison)
        if today is not None:  # Not by site, or each site would be taken to stand in its own zone today.
            today = edition.drawn(Plan(comparison.units, today, range(self.plan.k))).labels
        self.todays_labels = today
        self.streets = comparison.base.trips.streets if comparison.base.trips else None

    def pages(self) -> Iterator[Figure]:
        for district in np.flatnonzero(self.comparison.fair.population > 0).tolist():
            report("Drawing the districts' pages", district / self.plan.k)
            page = Figure(figsize=PAGE)
            _Column(MARGIN, 0.62, page=page).write(textwrap.shorten(self.plan.titles[district], 38), 20, weight="bold")
            if not self.shapes[district].is_empty:
                self._draw_map(page, district)
                self._draw_locator(page, district)
            yield from self._write_facts(page, district)

    def _write_facts(self, page: Figure, district: int) -> list[Figure]:
        column = _Column(0.68, 1 - MARGIN - 0.68, 0.755, page)
        column.section(Section("", rows=[[str(name), text] for name, text in self.facts.iloc[district].items()]))
        if self.is_private:
            return column.pages
        for section in one_map.origins(self.comparison, district):
            column.section(section)
        for section in one_map.communities_in(self.comparison, district):
            # A long list is set small and then cut short, so that the district keeps to one page.
            size = 8 if sum(map(len, section.paragraphs)) < column.letters_left(8) else 6.5
            share = min(column.letters_left(size) / sum(map(len, section.paragraphs)), 1)
            shorter = [_shortened(paragraph, int(share * len(paragraph))) for paragraph in section.paragraphs]
            column.section(replace(section, paragraphs=shorter), size)
        return column.pages

    def _color(self, district: int) -> str:
        return DISTRICTS[self.overlay.sides[1].colors[district]]

    def _draw_map(self, page: Figure, district: int) -> None:
        land = self.shapes[district] if self.lands[district].is_empty else self.lands[district]
        sheet = map_of(page, (MARGIN, 0.11, 0.62, 0.79), self.units, land.bounds, margin=0.09)
        in_view = np.flatnonzero(shapely.intersects(self.shapes, shapely.box(*sheet.low, *sheet.high)))
        for other in in_view:
            sheet.fill(self.shapes[other], (self._color(district), OPACITY) if other == district else ELSEWHERE)
        label = "This zone" if self.overlay.sites else "This district"
        keys: list[Any] = [Patch(facecolor=(self._color(district), OPACITY), edgecolor=INK, label=label)]
        if self.streets:
            sheet.trace(self.streets.lines[~self.streets.is_major], "white", 0.3)
            sheet.trace(self.streets.lines[self.streets.is_major], "white", 1.1)
        borders = self.canvas.borders
        if self.is_named:
            sheet.stroke(
                self.vertices, borders.rim(self.cell_community) & (borders.across != COAST), COMMUNITY_INK, 0.4
            )
            noun = self.comparison.communities.grouping.noun
            keys.append(Line2D([], [], color=COMMUNITY_INK, linewidth=0.6, label=f"{noun.capitalize()} border"))
        for other in in_view:
            sheet.fill(
                self.shapes[other], "none", INK if other == district else FAINT_INK, 1.5 if other == district else 0.6
            )
        if self.todays_labels is not None and (self.todays_labels == district).any():
            is_today = np.where(self.todays_labels[self.canvas.unit] == district, 0, -1)
            sheet.stroke(self.vertices, borders.rim(is_today) & (borders.across != COAST), TODAY_INK, 1)
            keys.append(Line2D([], [], color=TODAY_INK, linewidth=1, label="Its border today"))
        sheet.flood(self.units.water.shape)
        sheet.add_scale_bar()
        self._write_names(sheet, district)
        legend = page.legend(
            handles=keys, loc="upper left", bbox_to_anchor=(MARGIN - 0.01, 0.11), ncols=3, frameon=False
        )
        for text in legend.get_texts():
            text.set(fontsize=8, parse_math=False)

    def _write_names(self, sheet: PrintedMap, district: int) -> None:
        canvas, project = self.canvas, self.units.plane.project
        labels, in_view = self.plan.labels[canvas.unit], sheet.shows(project(np.nan_to_num(canvas.spots)))
        sheet.name_places(self.overlay.sites, MOST_NAMES, are_sites=True)
        if not self.overlay.sites:
            for other, spot in canvas.middles(labels, project, in_view & (labels != district)).items():
                sheet.write(str(self.plan.districts[other]), spot, 11, weight="bold")
        if self.is_named:
            middles = canvas.middles(self.cell_community, project, labels == district)
            people = (
                pd.Series(self.units.population[canvas.unit] * (labels == district)).groupby(self.cell_community).sum()
            )
            for community in people[list(middles)].nlargest(MOST_NAMES).index:
                name = self.comparison.communities.names[community]
                sheet.write(name, middles[community], 7.5, (0, 1, -1), weight="bold")
        if self.streets:
            sheet.name_streets(self.streets, MOST_NAMES)
        sheet.name_places([*self.units.source.landmarks, *canvas.towns], MOST_NAMES)

    def _draw_locator(self, page: Figure, district: int) -> None:
        whole = self.shapes[district] if self.outline.is_empty else self.outline
        sheet = PrintedMap(page, (0.68, 0.775, 1 - MARGIN - 0.68, 0.185), self.units.plane, whole.bounds)
        sheet.fill(whole, ELSEWHERE, FAINT_INK, 0.3)
        sheet.fill(self.lands[district], self._color(district), INK, 0.7)
