"""One map on paper: areas, lines, water, names that keep clear of each other, and a scale bar. All lengths are km."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Bbox, BboxTransform, TransformedBbox

from fairdistrict.cluster.arrays import Bools, Floats
from fairdistrict.geo.borders import Borders
from fairdistrict.geo.plane import Plane
from fairdistrict.geo.roads import Streets
from fairdistrict.geo.shapes import areas_only
from fairdistrict.present.colors import WATER

INK, FAINT_INK = "#1d2433", "#5b6474"
LITERAL: dict[str, Any] = {"parse_math": False}
"""Users' text stays text, dollar signs and all."""
LABEL: dict[str, Any] = {
    **{"color": INK, "ha": "center", "va": "center", **LITERAL},
    "bbox": {"boxstyle": "square,pad=0.08", "facecolor": "#ffffffb0", "edgecolor": "none"},
}
BOLDER = 1.15
LETTER_WIDTH = 0.58
"""As a share of the font's size. Measuring each text would take longer than drawing the map."""
POINTS_AN_INCH = 72
LETTERS_A_LINE = 24

Box = tuple[float, float, float, float]


class PrintedMap:
    """Fills ``place``, a box in shares of the figure, with at least the area in ``bounds``.

    It draws straight on the figure. Matplotlib's axes take longer to set up than a whole page of a packet.
    """

    def __init__(self, figure: Figure, place: Box, plane: Plane, bounds: Iterable[float], margin: float = 0.03) -> None:
        self.figure, self.plane = figure, plane
        low, high = np.reshape(list(bounds), (2, 2))
        size = figure.get_size_inches() * place[2:] * POINTS_AN_INCH
        self.km_a_point = float(((high - low) / size).max()) * (1 + 2 * margin) or 0.001
        self.low, self.high = ((low + high + side * size * self.km_a_point) / 2 for side in (-1, 1))
        self._frame = TransformedBbox(Bbox.from_bounds(*place), figure.transFigure)
        self._transform = BboxTransform(Bbox([self.low, self.high]), self._frame)
        self._taken = np.empty((0, 4))
        self._written: set[str] = set()

    def add_frame(self, background: Any) -> None:
        frame = Rectangle(tuple(self.low), *(self.high - self.low), fc=background, ec="#c9ced6", lw=0.5)
        frame.set_transform(self._transform)
        self.figure.add_artist(frame)

    def shows(self, points: Floats) -> Bools:
        return ((points > self.low) & (points < self.high)).all(axis=1)

    def fill(self, shape: shapely.Geometry, color: Any, edge: str = "none", width: float = 0, **style: Any) -> None:
        """Only what is in view is kept, and no finer than print can show, or a packet would be huge."""
        if shape.is_empty:
            return
        spare = 5 * self.km_a_point
        shown = shapely.clip_by_rect(shape, *(self.low - spare), *(self.high + spare))
        shown = areas_only(np.array([shown.simplify(self.km_a_point / 5, preserve_topology=False)]))
        borders = Borders(shown)
        self.fill_rings(borders, borders.vertices, np.ones(len(borders.vertices), bool), color, edge, width, **style)

    def fill_rings(
        self, borders: Borders, vertices: Floats, chosen: Bools, color: Any, edge: Any, width: float, **style: Any
    ) -> None:
        """The chosen vertices' rings as one path, so that no seams show between them."""
        codes = np.full(len(vertices), Path.LINETO, np.uint8)
        codes[borders.ring_starts[:-1]], codes[borders.ring_starts[1:] - 1] = Path.MOVETO, Path.CLOSEPOLY
        if chosen.any():
            self._draw(Path(vertices[chosen], codes[chosen]), fc=color, ec=edge, lw=width, **style)

    def stroke(self, vertices: Floats, segments: Bools, color: str, width: float) -> None:
        """The segments that run from each chosen vertex to the next."""
        starts = np.flatnonzero(segments)
        ends = np.stack([vertices[starts], vertices[starts + 1]], axis=1)
        ends = ends[((ends.max(axis=1) > self.low) & (ends.min(axis=1) < self.high)).all(axis=1)]
        if len(ends):
            path = Path(ends.reshape(-1, 2), np.tile([Path.MOVETO, Path.LINETO], len(ends)))
            self._draw(path, fill=False, ec=color, lw=width, capstyle="round")

    def trace(self, lines: np.ndarray, color: str, width: float) -> None:
        """Lines in longitude and latitude."""
        degrees, line = shapely.get_coordinates(lines, return_index=True)
        self.stroke(self.plane.project(degrees), np.diff(line, append=-1) == 0, color, width)

    def flood(self, water: shapely.Geometry) -> None:
        """Paints open water, given in longitude and latitude, over what is there."""
        flat = shapely.transform(water, self.plane.project)
        self.fill(flat, WATER["light"], WATER["light"], 0.8)
        self.fill(flat, "none", FAINT_INK, 0.3)

    def _draw(self, path: Path, **style: Any) -> None:
        patch = PathPatch(path, joinstyle="round", transform=self._transform, **style)
        self.figure.add_artist(patch).set_clip_box(self._frame)

    def mark(self, point: Floats, marker: str = "s", size: float = 3, color: str = INK) -> None:
        style: dict[str, Any] = {"marker": marker, "markersize": size, "markerfacecolor": color, "color": INK}
        self.figure.add_artist(Line2D(point[:1], point[1:], transform=self._transform, **style))

    def write(
        self, text: str, point: Floats, size: float, rises: Iterable[float] = (0,), angle: float = 0, **style: Any
    ) -> bool:
        """Writes at the first height, in lines above the point, that is free. Says whether there was one."""
        boldness = BOLDER if style.get("weight") else 1
        lines = [text] if angle else textwrap.wrap(text, LETTERS_A_LINE, max_lines=3, placeholder="…") or [""]
        letters = max(map(len, lines))
        upright = np.array([LETTER_WIDTH * boldness * letters + 0.3, 1.3 * len(lines)]) * size * self.km_a_point / 2
        half = upright * abs(np.cos(angle)) + upright[::-1] * abs(np.sin(angle))
        for rise in rises:
            x, y = middle = point + np.array([0, 2 * rise * half[1]])
            low, high = middle - half, middle + half
            touches = ((low < self._taken[:, 2:]) & (high > self._taken[:, :2])).all(axis=1)
            if self.shows(np.array([low, high])).all() and not touches.any():
                self._taken = np.vstack([self._taken, [*low, *high]])
                style |= {"size": size, "rotation": np.degrees(angle), "transform": self._transform}
                self.figure.text(x, y, "\n".join(lines), **LABEL, **style)
                self._written.add(text)
                return True
        return False

    def name_streets(self, streets: Streets, most: int) -> None:
        """The longest of the main streets, each along its longest stretch."""
        named = np.flatnonzero(streets.is_major & (streets.names != ""))
        ends = (shapely.get_coordinates(shapely.get_point(streets.lines[named], end)) for end in (0, -1))
        start, end = map(self.plane.project, ends)
        lengths = np.hypot(*(end - start).T) * self.shows((start + end) / 2)
        stretches = pd.DataFrame({"name": streets.names[named], "km": lengths}).query("km > 0").groupby("name").km
        for name in stretches.sum().sort_values(ascending=False, kind="stable").index[: 3 * most]:
            row = stretches.get_group(name).idxmax()
            across, up = (end - start)[row] * (np.sign(end[row, 0] - start[row, 0]) or 1)
            if most > 0:
                most -= self.write(name[:30], (start[row] + end[row]) / 2, 6, angle=np.arctan2(up, across))

    def name_places(self, places: Iterable[tuple[str, float, float]], most: int, are_sites: bool = False) -> None:
        places = list(places)
        points = self.plane.project(np.array([place[1:] for place in places]).reshape(-1, 2))
        for row in np.flatnonzero(self.shows(points)):
            if are_sites:
                self.mark(points[row])
            if most > 0 and places[row][0] not in self._written:
                rises = (0.8, -0.8, 1.8, -1.8) if are_sites else (0, 1, -1)
                most -= self.write(places[row][0], points[row], 7, rises, style="italic")

    def add_scale_bar(self) -> None:
        quarter = float(self.high[0] - self.low[0]) / 5
        length = max(step for step in 10 ** np.floor(np.log10(quarter)) * np.array([1, 2, 5]) if step <= quarter)
        right, bottom = self.high[0] - 8 * self.km_a_point, self.low[1] + 8 * self.km_a_point
        self._draw(Path([(right - length, bottom), (right, bottom)]), ec=INK, lw=2, zorder=3)
        self.write(f"{length:g} km", np.array([right - length / 2, bottom]), 8, (0.8,))
