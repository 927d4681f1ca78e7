"""Small, quick pictures of plans, for showing many at once."""

import io
from base64 import b64encode

import numpy as np
from matplotlib.colors import to_rgba_array
from PIL import Image, ImageDraw

from fairdistrict.geo.plans import Plan
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.colors import DISTRICTS, district_colors

PIXELS = 520


def thumbnails(classic: Plan, draws: list[Plan]) -> list[str]:
    """A picture of each draw, in the colors that it has beside the classic plan.

    They are data URLs, so that a picture of someone's upload never gets an address on the server.
    """
    canvas = canvas_of(classic.units)
    borders = canvas.borders
    points = classic.units.plane.project(borders.vertices) * (1, -1)
    points = (points - points.min(axis=0)) * (PIXELS - 1) / np.ptp(points, axis=0).max()
    image = Image.new("I", (int(points[:, 0].max()) + 1, int(points[:, 1].max()) + 1), -1)
    pen, outer = ImageDraw.Draw(image), borders.polygon_starts[:-1]
    corners = points.ravel().tolist()
    # Holes are not cut, so polygons that have them go underneath.
    for polygon in np.argsort(-np.diff(borders.polygon_starts), kind="stable").tolist():
        start, end = borders.ring_starts[outer[polygon] : outer[polygon] + 2]
        pen.polygon(corners[2 * start : 2 * end], fill=int(borders.polygon_cell[polygon]))
    cells, palette = np.asarray(image), (to_rgba_array(DISTRICTS) * 255).astype(np.uint8)

    pictures = []
    for plan in draws:
        labels = np.append(plan.labels[canvas.unit], -1)[cells]
        picture = palette[district_colors(classic, plan)][labels]
        for axis in (0, 1):
            beside = np.roll(labels, 1, axis)
            picture[(labels != beside) & (beside >= 0)] = (29, 36, 51, 255)
        picture[labels < 0] = 0
        Image.fromarray(picture).save(png := io.BytesIO(), "png", compress_level=2)
        pictures.append(f"data:image/png;base64,{b64encode(png.getvalue()).decode()}")
    return pictures
