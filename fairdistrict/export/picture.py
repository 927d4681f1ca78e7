"""The twin map for print."""

import io
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fairdistrict.export.editions import Edition
from fairdistrict.export.fonts import add_missing_fonts
from fairdistrict.export.printed_map import FAINT_INK, INK, LITERAL, Box, PrintedMap
from fairdistrict.geo.borders import COAST
from fairdistrict.geo.units import Units
from fairdistrict.geo.water import has_own_shore
from fairdistrict.present import residents
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.captions import TODAY
from fairdistrict.present.caveats import fine_print
from fairdistrict.present.colors import DISTRICTS, NO_DATA, RAMP_POWER, RAMP_TICKS, RAMPS, WATER
from fairdistrict.present.narrative import describe, sentence
from fairdistrict.present.overlays import Overlay, Side
from fairdistrict.wording import distance, spread

OUTLINE = "#0077bb"
SHADES = 64
MOST_LEGEND_ENTRIES = 26
MOST_NUMBERED = 150
RAMP = LinearSegmentedColormap.from_list("chance", RAMPS["light"], SHADES)

_drawing_lock = threading.Lock()  # Matplotlib's font cache is not safe across threads.


def printed(pages: Iterable[Figure], file_format: str) -> bytes:
    """A PDF of the pages, or a PNG of a single one at 300 dots an inch. They are made as they are taken."""
    output, pages = io.BytesIO(), iter(pages)
    document = PdfPages(output, metadata={"CreationDate": None})
    while True:
        # Page by page, so that a long packet keeps no other visitor waiting.
        with _drawing_lock, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            page = next(pages, None)
            if page is None:
                document.close()
                return output.getvalue()
            add_missing_fonts(page)
            if file_format == "pdf":
                document.savefig(page)
            else:
                page.savefig(output, format=file_format, dpi=300)


def to_picture(edition: Edition, overlay: Overlay, summary: Callable[[], Mapping[str, Any]]) -> bytes:
    """Both maps, with a legend, a scale bar, the settings and the data's credit."""
    comparison = edition.comparison
    title = residents.title(comparison, overlay.units)
    # The usual sentence is about the classic map and the draw, and has distances.
    is_usual = not edition.is_private and comparison.shown is None and overlay.sides[0].title != TODAY[0]
    headline = sentence(comparison) if is_usual else f"{title}. {residents.standing(comparison)}"
    within = comparison.units.source.options.get("within")
    footer = [
        f"{title}{f' within {within}' if within else ''}.",
        f"FairDistrict: {describe(comparison.settings, comparison.shown)}.",
        *residents.credit_lines(comparison),
        *(summary()["warnings"][:2] if edition.is_private else fine_print(comparison)),
        canvas_of(overlay.units).note,
    ]

    def pages() -> Iterator[Figure]:
        figure = Figure(figsize=(12, 8.5), facecolor="white")
        figure.text(0.03, 0.97, textwrap.fill(headline, 125), va="top", size=12.5, color=INK, **LITERAL)
        draw_twin(figure, edition, overlay, top=0.88)
        small: dict[str, Any] = {"size": 7.5, "color": FAINT_INK, "linespacing": 1.4, **LITERAL}
        figure.text(0.03, 0.02, textwrap.fill(" ".join(footer), 205), **small)
        yield figure

    return printed(pages(), "png")


def draw_twin(figure: Figure, edition: Edition, overlay: Overlay, top: float) -> None:
    """Both sides with their titles, from ``top`` down to a legend in the lowest fifth of the page."""
    for position, side in enumerate(overlay.sides):
        left, plan, caption = 0.03 + 0.48 * position, side.plan, side.subtitle
        if side.chances is None and not edition.is_private:
            radius = distance(plan.radius)
            caption = f"{plan.drawn} districts, largest radius {radius}, population spread {spread(plan.spread)}"
        figure.text(left, top, side.title, size=15, weight="bold", color=INK, **LITERAL)
        figure.text(left, top - 0.023, caption, size=9.5, color=FAINT_INK, **LITERAL)
        sheet = whole_map(figure, (left, 0.2, 0.46, top - 0.24), overlay.units)
        _draw_side(sheet, side, overlay.units)
        if edition.comparison.base.trips and (streets := edition.comparison.base.trips.streets):
            sheet.trace(streets.lines[streets.is_major], "white", 0.4)
        sheet.add_scale_bar()
        _draw_marks(sheet, overlay, side)
    _draw_legend(figure, overlay)


def whole_map(figure: Figure, place: Box, units: Units) -> PrintedMap:
    """An empty map that holds all the units."""
    vertices = units.plane.project(canvas_of(units).borders.vertices)
    return map_of(figure, place, units, [*vertices.min(axis=0), *vertices.max(axis=0)])


def map_of(figure: Figure, place: Box, units: Units, bounds: Iterable[float], margin: float = 0.03) -> PrintedMap:
    sheet = PrintedMap(figure, place, units.plane, bounds, margin)
    # Cells that were cut to an outline end at the shore, so the water is what shows between them.
    sheet.add_frame((WATER["light"], 0.55) if has_own_shore(units) else "none")
    return sheet


def _draw_side(sheet: PrintedMap, side: Side, units: Units) -> None:
    canvas = canvas_of(units)
    borders, labels = canvas.borders, side.plan.labels[canvas.unit]
    vertices = units.plane.project(borders.vertices)
    if side.chances is None:
        fills, palette = np.append(side.colors, -1)[labels], list(DISTRICTS)
    else:
        fills = np.nan_to_num((SHADES - 1) * side.chances**RAMP_POWER, nan=-1).round().astype(int)
        palette = [RAMP(shade) for shade in range(SHADES)]  # type: ignore[misc]
    for fill in np.unique(fills):
        color = [*palette, NO_DATA["light"]][fill]
        sheet.fill_rings(borders, vertices, fills[borders.cell] == fill, color, color, 0.15)
    sheet.stroke(vertices, borders.across == COAST, FAINT_INK, 0.25)
    sheet.stroke(vertices, borders.rim(labels) & (borders.across != COAST), INK, 0.7 if side.chances is None else 0.25)
    if side.outlined is not None:
        sheet.stroke(vertices, borders.rim(side.outlined - 1), OUTLINE, 0.7)
    sheet.flood(units.water.shape)


def _draw_marks(sheet: PrintedMap, overlay: Overlay, side: Side) -> None:
    units, canvas = overlay.units, canvas_of(overlay.units)
    if side.chances is None and side.plan.k <= MOST_NUMBERED and not overlay.sites:
        for district, spot in canvas.middles(side.plan.labels[canvas.unit], units.plane.project).items():
            size = 8 if side.plan.k <= 60 else 6
            sheet.write(str(side.plan.districts[district])[:12], spot, size, (0, 1, -1), weight="bold")
    sheet.name_places(overlay.sites or units.source.landmarks, 40, are_sites=bool(overlay.sites))
    for unit in overlay.marked:
        sheet.mark(units.points[unit], "o", 7, "white")


def _draw_legend(figure: Figure, overlay: Overlay) -> None:
    fair, district = overlay.sides[-1], "Zone" if overlay.sites else "District"
    handles: list[Any] = []
    if fair.chances is not None:
        bar = figure.colorbar(
            ScalarMappable(PowerNorm(RAMP_POWER, 0, 1), RAMP),
            figure.add_axes((0.03, 0.135, 0.4, 0.018)),
            orientation="horizontal",
        )
        bar.set_ticks(RAMP_TICKS, labels=[f"{tick:.0%}" for tick in RAMP_TICKS], size=8)
        bar.ax.set_title(overlay.legend, size=9, loc="left")
        handles.append(Line2D([], [], color=INK, linewidth=0.5, label=f"{district} border"))
        if np.isnan(fair.chances).any():
            handles.append(Patch(color=NO_DATA["light"], label="Nothing to measure"))
    elif fair.plan.k <= MOST_LEGEND_ENTRIES and overlay.sides[0].colors is fair.colors:
        names = [name[:20] for name in fair.plan.names] if fair.plan.names else fair.plan.titles
        handles += [Patch(color=DISTRICTS[color], label=name) for color, name in zip(fair.colors, names, strict=True)]
    else:
        handles += [Patch(color=DISTRICTS[0], label=f"A {district.lower()}: colors repeat, but never side by side")]
        handles += [Line2D([], [], color=INK, linewidth=0.8, label=f"{district} border")]
    if overlay.outline_legend:
        handles.append(Line2D([], [], color=OUTLINE, label=overlay.outline_legend))
    if not overlay.units.water.shape.is_empty:
        handles.append(Patch(color=WATER["light"], label="Open water"))
    left = 0.025 if fair.chances is None else 0.5
    columns = 7 if fair.plan.names else 9
    legend = figure.legend(
        handles=handles, loc="upper left", bbox_to_anchor=(left, 0.19), ncols=columns, frameon=False, fontsize=8
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
