"""Blurred zones laid out flat, with their colors and labels, for a picture or a page."""

from dataclasses import dataclass

import numpy as np
import shapely

from fairdistrict.geo.plans import Plan
from fairdistrict.present.colors import DISTRICTS, district_colors
from fairdistrict.study.zones_only import ZonesOnly


@dataclass(frozen=True)
class Zone:
    title: str
    people: float
    color: str
    shape: shapely.Geometry
    """In km."""
    anchor: tuple[float, float]
    """Its site, or else a point inside it."""


class ZonesDrawing:
    def __init__(self, private: ZonesOnly) -> None:
        self._blurred = private.zones
        self._colors = district_colors(private.comparison.classic, private.comparison.fair)

    def zones(self, plan: Plan) -> list[Zone]:
        """Those that have a shape."""
        project = self._blurred.plane.project
        shapes = shapely.transform(np.array(self._blurred.shapes(plan)), project)
        anchors = shapely.points(project(self._blurred.sites)) if plan.names else shapely.point_on_surface(shapes)
        # An audited plan numbers its districts in its own way.
        colors = self._colors if isinstance(plan.districts, range) else district_colors(plan)
        return [
            Zone(title, people, DISTRICTS[color], shape, (anchor.x, anchor.y))
            for title, people, color, shape, anchor in zip(
                plan.titles, plan.population, colors, shapes, anchors, strict=True
            )
            if not shape.is_empty
        ]
