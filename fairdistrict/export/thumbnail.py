"""Small, quick pictures of plans, for showing many at once.

They are data URLs, so that a picture of someone's upload never gets an address on the server.
"""

import io
from base64 import b64encode
from collections.abc import Iterable
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np
from PIL import Image, ImageDraw

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.colors import DISTRICTS, WATER, colors_near, district_colors

PIXELS, SMALL_PIXELS = 520, 220
BORDER, NOTHING, OPEN_WATER = range(len(DISTRICTS), len(DISTRICTS) + 3)
FLOODED = -2
PALETTE = bytes.fromhex("".join(color[1:] for color in (*DISTRICTS, "#1d2433", "#000000", WATER["light"])))

_rasters: WeakKeyDictionary[Units, dict[int, Ints]] = WeakKeyDictionary()


def thumbnails(classic: Plan, draws: Iterable[Plan]) -> list[str]:
    """A picture of each draw, in the colors that it has beside the classic plan."""
    return [_picture(plan, district_colors(classic, plan), PIXELS) for plan in draws]


def small_pictures(preferred: Ints, plans: Iterable[Plan]) -> list[str]:
    """For a gallery of a slate's maps, whose districts keep these colors where they can."""
    return [_picture(plan, colors_near(preferred, plan), SMALL_PIXELS) for plan in plans]


def _unit_of_each_pixel(units: Units, pixels: int) -> Ints:
    """−1 where there is none, and FLOODED on open water."""
    canvas = canvas_of(units)
    borders = canvas.borders
    flat = units.plane.project(borders.vertices) * (1, -1)

    def placed(degrees: Floats) -> Floats:
        return (units.plane.project(degrees) * (1, -1) - flat.min(axis=0)) * (pixels - 1) / np.ptp(flat, axis=0).max()

    points = placed(borders.vertices)
    image = Image.new("I", (int(points[:, 0].max()) + 1, int(points[:, 1].max()) + 1), -1)
    pen, outer = ImageDraw.Draw(image), borders.polygon_starts[:-1]
    corners = points.ravel().tolist()
    # Holes are not cut, so polygons that have them go underneath.
    for polygon in np.argsort(-np.diff(borders.polygon_starts), kind="stable").tolist():
        start, end = borders.ring_starts[outer[polygon] : outer[polygon] + 2]
        pen.polygon(corners[2 * start : 2 * end], fill=int(borders.polygon_cell[polygon]))
    # The water goes on a sheet of its own, so that its holes, the islands, show what is under them.
    flood = Image.new("1", image.size)
    water, pen = canvas.water, ImageDraw.Draw(flood)
    corners = placed(water.vertices).ravel().tolist()
    for ring, (start, end) in enumerate(pairwise(water.ring_starts)):
        pen.polygon(corners[2 * start : 2 * end], fill=int(ring in water.polygon_starts))
    return np.where(np.asarray(flood), FLOODED, np.append(canvas.unit, -1)[np.asarray(image)])


def _picture(plan: Plan, colors: Ints, pixels: int) -> str:
    rasters = _rasters.setdefault(plan.units, {})
    if pixels not in rasters:
        rasters[pixels] = _unit_of_each_pixel(plan.units, pixels)
    labels = np.append(plan.labels, [-1, -1])[rasters[pixels]]
    inks = colors[labels].astype(np.uint8)
    for axis in (0, 1):
        beside = np.roll(labels, 1, axis)
        inks[(labels != beside) & (beside >= 0)] = BORDER
    inks[labels < 0] = NOTHING
    inks[rasters[pixels] == FLOODED] = OPEN_WATER
    image, png = Image.fromarray(inks), io.BytesIO()
    image.putpalette(PALETTE)
    image.save(png, "png", transparency=NOTHING)
    return f"data:image/png;base64,{b64encode(png.getvalue()).decode()}"
