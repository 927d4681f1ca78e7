"""The twin map for print."""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fairdistrict.export.fonts import add_missing_fonts
from fairdistrict.export.printed_map import FAINT_INK, INK, LITERAL, Box, PrintedMap
from fairdistrict.geo.borders import COAST
from fairdistrict.geo.units import Units
from fairdistrict.present import residents
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.caveats import fine_print
from fairdistrict.present.colors import DISTRICTS, NO_DATA, RAMP_POWER, RAMP_TICKS, RAMPS, WATER
from fairdistrict.present.narrative import describe, sentence
from fairdistrict.present.overlays import Overlay, Side
from fairdistrict.study.comparison import Comparison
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
            page.savefig(document if file_format == "pdf" else output, format=file_format, dpi=300)


def to_picture(comparison: Comparison, overlay: Overlay) -> bytes:
    """Both maps, with a legend, a scale bar, the settings and the data's credit."""
    return printed(map(_figure, [comparison], [overlay]), "png")


def _figure(comparison: Comparison, overlay: Overlay) -> Figure:
    units = comparison.units
    figure = Figure(figsize=(12, 8.5), facecolor="white")
    # The usual sentence is about the classic map and the draw, which these do not show.
    is_unusual = comparison.shown is not None or overlay.sides[0].plan is comparison.today
    standing = f"{residents.title(comparison)}. {residents.standing(comparison)}"
    headline = standing if is_unusual else sentence(comparison)
    figure.text(0.03, 0.97, textwrap.fill(headline, 125), va="top", size=12.5, color=INK, **LITERAL)
    draw_twin(figure, overlay, top=0.88)
    credit = f" Data: {units.source.credit}." if units.source.credit else ""
    area = f" within {units.source.options['within']}" if units.source.options.get("within") else ""
    settings = describe(comparison.settings, comparison.shown)
    footer = [
        f"{residents.title(comparison)}{area}. FairDistrict: {settings}.{credit}",
        *fine_print(comparison),
        canvas_of(units).note,
    ]
    figure.text(0.03, 0.02, textwrap.fill(" ".join(footer), 205), size=7.5, color=FAINT_INK, linespacing=1.4, **LITERAL)
    return figure


def draw_twin(figure: Figure, overlay: Overlay, top: float) -> None:
    """Both sides with their titles, from ``top`` down to a legend in the lowest fifth of the page."""
    for position, side in enumerate(overlay.sides):
        left, plan = 0.03 + 0.48 * position, side.plan
        figure.text(left, top, side.title, size=15, weight="bold", color=INK, **LITERAL)
        facts = (
            f"{plan.drawn} districts, largest radius {distance(plan.radius)}, population spread {spread(plan.spread)}"
        )
        caption = facts if side.chances is None else side.subtitle
        figure.text(left, top - 0.023, caption, size=9.5, color=FAINT_INK, **LITERAL)
        sheet = whole_map(figure, (left, 0.2, 0.46, top - 0.24), overlay.units)
        _draw_side(sheet, side, overlay.units)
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
    sheet.add_frame((WATER["light"], 0.55) if units.polygons is None and units.source.outline is not None else "none")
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
    if side.chances is None and side.plan.k <= MOST_NUMBERED:
        for district, spot in canvas.middles(side.plan.labels[canvas.unit], units.plane.project).items():
            size = 8 if side.plan.k <= 60 else 6
            sheet.write(str(side.plan.districts[district])[:12], spot, size, (0, 1, -1), weight="bold")
    sheet.name_places(overlay.sites or units.source.landmarks, 40, are_sites=bool(overlay.sites))
    for unit in overlay.marked:
        sheet.mark(units.points[unit], "o", 7, "white")


def _draw_legend(figure: Figure, overlay: Overlay) -> None:
    fair = overlay.sides[-1]
    handles: list[Any] = []
    if fair.chances is not None:
        bar = figure.colorbar(
            ScalarMappable(PowerNorm(RAMP_POWER, 0, 1), RAMP),
            figure.add_axes((0.03, 0.135, 0.4, 0.018)),
            orientation="horizontal",
        )
        bar.set_ticks(RAMP_TICKS, labels=[f"{tick:.0%}" for tick in RAMP_TICKS], size=8)
        bar.ax.set_title(overlay.legend, size=9, loc="left")
        handles.append(Line2D([], [], color=INK, linewidth=0.5, label="District border"))
        if np.isnan(fair.chances).any():
            handles.append(Patch(color=NO_DATA["light"], label="Nothing to measure"))
    elif fair.plan.k <= MOST_LEGEND_ENTRIES and overlay.sides[0].colors is fair.colors:
        names = (
            [f"{number} {name[:18]}" for number, name in enumerate(fair.plan.names, 1)]
            if fair.plan.names
            else fair.plan.titles
        )
        handles += [Patch(color=DISTRICTS[color], label=name) for color, name in zip(fair.colors, names, strict=True)]
    else:
        handles += [Patch(color=DISTRICTS[0], label="A district: colors repeat, but never side by side")]
        handles += [Line2D([], [], color=INK, linewidth=0.8, label="District border")]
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
