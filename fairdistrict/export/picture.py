"""The twin map for print, as PNG or PDF."""

import io
import textwrap
import threading
import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from fairdistrict.cluster.arrays import Floats
from fairdistrict.export.fonts import add_missing_fonts
from fairdistrict.geo.borders import COAST
from fairdistrict.present.canvas import Canvas, canvas_of
from fairdistrict.present.caveats import fine_print
from fairdistrict.present.colors import DISTRICTS, NO_DATA, RAMP_POWER, RAMP_TICKS, RAMPS
from fairdistrict.present.narrative import describe, sentence
from fairdistrict.present.overlays import Overlay, Side
from fairdistrict.study.comparison import Comparison
from fairdistrict.wording import distance, spread

INK, FAINT_INK, OUTLINE = "#1d2433", "#5b6474", "#0077bb"
SHADES = 64
MOST_LEGEND_ENTRIES = 26
RAMP = LinearSegmentedColormap.from_list("chance", RAMPS["light"], SHADES)
LITERAL: dict[str, Any] = {"parse_math": False}
HALO: dict[str, Any] = {"path_effects": [withStroke(linewidth=2, foreground="white")], "clip_on": True, **LITERAL}

drawing_lock = threading.Lock()  # Matplotlib's font cache is not safe across threads.


def to_picture(comparison: Comparison, overlay: Overlay, file_format: str) -> bytes:
    """Both maps, with a legend, a scale bar, the settings and the data's credit, at 300 dots an inch."""
    with drawing_lock, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = _figure(comparison, overlay)
        add_missing_fonts(figure)
        figure.savefig(output := io.BytesIO(), format=file_format, dpi=300)
    return output.getvalue()


def _figure(comparison: Comparison, overlay: Overlay) -> Figure:
    units, canvas = comparison.units, canvas_of(comparison.units)
    vertices = units.plane.project(canvas.borders.vertices)
    figure = Figure(figsize=(12, 8.5), facecolor="white")
    figure.text(0.03, 0.97, textwrap.fill(sentence(comparison), 125), va="top", size=12.5, color=INK, **LITERAL)
    for position, side in enumerate(overlay.sides):
        axes = figure.add_axes((0.03 + 0.48 * position, 0.2, 0.46, 0.64))
        plan = side.plan
        figure.text(0.03 + 0.48 * position, 0.88, side.title, size=15, weight="bold", color=INK)
        facts = (
            f"{plan.drawn} districts, largest radius {distance(plan.radius)}, population spread {spread(plan.spread)}"
        )
        caption = facts if side.chances is None else side.subtitle
        figure.text(0.03 + 0.48 * position, 0.857, caption, size=9.5, color=FAINT_INK, **LITERAL)
        _draw_side(axes, side, canvas, vertices)
        _draw_marks(axes, overlay, side, canvas)
        _draw_scale_bar(axes, vertices)
    _draw_legend(figure, overlay)
    credit = f" Data: {units.source.credit}." if units.source.credit else ""
    area = f" within {units.source.options['within']}" if units.source.options.get("within") else ""
    footer = [
        f"FairDistrict: {units.source.name}{area}, {describe(comparison.settings)}.{credit}",
        *fine_print(comparison),
        canvas.note,
    ]
    figure.text(0.03, 0.02, textwrap.fill(" ".join(footer), 205), size=7.5, color=FAINT_INK, linespacing=1.4, **LITERAL)
    return figure


def _draw_side(axes: Axes, side: Side, canvas: Canvas, vertices: Floats) -> None:
    borders, labels = canvas.borders, side.plan.labels[canvas.unit]
    if side.chances is None:
        fills, palette = np.append(side.colors, -1)[labels], list(DISTRICTS)
    else:
        fills = np.nan_to_num((SHADES - 1) * side.chances**RAMP_POWER, nan=-1).round().astype(int)
        palette = [RAMP(shade) for shade in range(SHADES)]  # type: ignore[misc]
    codes = np.full(len(vertices), Path.LINETO, np.uint8)
    codes[borders.ring_starts[:-1]], codes[borders.ring_starts[1:] - 1] = Path.MOVETO, Path.CLOSEPOLY
    # One path for each color, so that no seams show between its cells.
    for fill in np.unique(fills):
        chosen, color = fills[borders.cell] == fill, [*palette, NO_DATA["light"]][fill]
        axes.add_artist(PathPatch(Path(vertices[chosen], codes[chosen]), fc=color, ec=color, lw=0.15))

    def stroke(segments: np.ndarray, color: str, width: float) -> None:
        starts = np.flatnonzero(segments)
        lines = np.stack([vertices[starts], vertices[starts + 1]], axis=1)
        axes.add_collection(LineCollection(list(lines), colors=color, linewidths=width, capstyle="round"))

    stroke(borders.across == COAST, FAINT_INK, 0.25)
    stroke(borders.rim(labels) & (borders.across != COAST), INK, 0.7 if side.chances is None else 0.25)
    if side.outlined is not None:
        stroke(borders.rim(side.outlined - 1), OUTLINE, 0.7)
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    margin = (high - low).max() / 50
    axes.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - 3 * margin, high[1] + margin), aspect="equal")
    axes.set_axis_off()


def _draw_marks(axes: Axes, overlay: Overlay, side: Side, canvas: Canvas) -> None:
    units = overlay.units
    taken: list[Floats] = []
    room = np.ptp(axes.get_xlim()) * np.array([0.07, 0.025])
    if side.chances is None and side.plan.k <= 100:
        labels, points = side.plan.labels[canvas.unit], units.points[canvas.unit]
        for district in np.unique(labels[labels >= 0]):
            inside = points[labels == district]
            taken.append(inside[np.square(inside - (inside.min(axis=0) + inside.max(axis=0)) / 2).sum(axis=1).argmin()])
            text = str(side.plan.districts[district])[:12]
            axes.text(
                taken[-1][0], taken[-1][1], text, size=8, weight="bold", color=INK, ha="center", va="center", **HALO
            )
    for name, lon, lat in (overlay.sites or units.source.landmarks)[:40]:
        point = units.plane.project(np.array([[lon, lat]]))[0]
        if overlay.sites:
            axes.plot(*point, "s", color=INK, markersize=3)
        for rise in (0.6, -1, 1.6, -2):
            spot = point + room * (0, rise)
            if all((np.abs(spot - other) > room).any() for other in taken):
                taken.append(spot)
                axes.text(
                    spot[0], spot[1], name[:30], size=7, style="italic", color=INK, ha="center", va="center", **HALO
                )
                break
    for unit in overlay.marked:
        axes.plot(*units.points[unit], "o", markerfacecolor="white", markeredgecolor=INK, markersize=7)


def _draw_scale_bar(axes: Axes, vertices: Floats) -> None:
    quarter = float(np.ptp(vertices, axis=0).max()) / 4
    length = max(step for step in 10 ** np.floor(np.log10(quarter)) * np.array([1, 2, 5]) if step <= quarter)
    right, bottom = axes.get_xlim()[1], axes.get_ylim()[0] + quarter / 25
    axes.plot([right - length, right], [bottom, bottom], color=INK, linewidth=2, solid_capstyle="butt", clip_on=False)
    axes.annotate(
        f"{length:g} km", (right - length / 2, bottom), (0, 4), textcoords="offset points", ha="center", size=8
    )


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
    left = 0.025 if fair.chances is None else 0.5
    columns = 7 if fair.plan.names else 9
    legend = figure.legend(
        handles=handles, loc="upper left", bbox_to_anchor=(left, 0.175), ncols=columns, frameon=False, fontsize=8
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
