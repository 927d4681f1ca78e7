"""The blurred zones for print, as PNG or PDF."""

import textwrap

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from fairdistrict.export.picture import printed
from fairdistrict.export.printed_map import FAINT_INK, INK, LABEL, LITERAL
from fairdistrict.geo.plans import Plan
from fairdistrict.present import narrative, story
from fairdistrict.present.zones_drawing import ZonesDrawing
from fairdistrict.present.zones_only import blurring_note, credits
from fairdistrict.study.zones_only import ZonesOnly


def to_zones_picture(private: ZonesOnly, file_format: str) -> bytes:
    return printed(map(_figure, [private]), file_format)


def _figure(private: ZonesOnly) -> Figure:
    comparison, drawing = private.comparison, ZonesDrawing(private)
    figure = Figure(figsize=(12, 8.5), facecolor="white")
    stage = story.stage_sentences(comparison)[0]
    figure.text(0.03, 0.97, textwrap.fill(stage, 125), va="top", size=12.5, color=INK, **LITERAL)
    sides = {
        comparison.fixed_name.capitalize(): comparison.fixed,
        f"Fair: {narrative.fair_called(comparison)}": comparison.fair,
    }
    for position, (title, plan) in enumerate(sides.items()):
        figure.text(0.03 + 0.48 * position, 0.88, title, size=15, weight="bold", color=INK)
        _draw(figure.add_axes((0.03 + 0.48 * position, 0.1, 0.46, 0.76)), drawing, plan)
    settings = f"FairDistrict: {comparison.units.source.name}, {narrative.describe(comparison.settings)}."
    footer = textwrap.fill(f"{blurring_note(private)} {settings} {credits(comparison)}", 180)
    figure.text(0.03, 0.02, footer, size=8.5, color=FAINT_INK, linespacing=1.4, **LITERAL)
    return figure


def _draw(axes: Axes, drawing: ZonesDrawing, plan: Plan) -> None:
    for zone in drawing.zones(plan):
        rings = shapely.get_rings(shapely.get_parts(zone.shape))
        outline = Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))
        axes.add_patch(PathPatch(outline, facecolor=zone.color, edgecolor=INK, linewidth=0.6))
        if plan.names:
            axes.plot(*zone.anchor, "s", color=INK, markersize=3)
        size = 8 if plan.k <= 30 else 5
        axes.annotate(zone.title[:30], zone.anchor, (0, 4), textcoords="offset points", size=size, **LABEL)
    axes.autoscale()
    axes.set_aspect("equal")
    axes.set_axis_off()
