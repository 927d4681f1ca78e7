"""report.html where the homes are private: blurred zones, totals, and a check of the draw against the maps' hashes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from jinja2 import Environment, StrictUndefined

from fairdistrict.export.payload import web_files
from fairdistrict.present import narrative, story
from fairdistrict.present.display import for_reading
from fairdistrict.present.zones_drawing import Zone, ZonesDrawing
from fairdistrict.present.zones_only import NOT_SAFE, blurring_note, credits, public_findings
from fairdistrict.progress import report
from fairdistrict.study.seal import announced_key, for_the_page
from fairdistrict.study.zones_only import ZonesOnly

WIDTH = 1000
"""The longer side of the drawing, whose coordinates are whole numbers."""
SCRIPTS = ("map/dom.js", "report/sha256.js", "report/fingerprints.js", "zones/zones.js")
TABLE_TITLES = {"sites": "Totals by site", "districts": "Totals by zone", "slate": "The maps"}


def to_zones_report(private: ZonesOnly, summary: Mapping[str, Any]) -> bytes:
    """``summary`` is the record that is published with it."""
    comparison = private.comparison
    maps, shown = _maps(private)
    sheet = _Sheet(next(iter(maps.values())))
    tables = {title: private.table(name) for name, title in TABLE_TITLES.items() if name in private.table_names}
    shown_apart = NOT_SAFE, blurring_note(private)
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(web_files("zones/report.html"))
    return template.render(
        name=comparison.units.source.name,
        summary=summary,
        stage=story.stage_sentences(comparison),
        findings=public_findings(private),
        notes=[
            *(note for note in summary["warnings"] if note not in shown_apart),
            *comparison.base.fine_print(comparison.settings),
        ],
        tables={title: for_reading(table, comparison) for title, table in tables.items()},
        credits=credits(comparison),
        settings=narrative.describe(comparison.settings),
        hashed=for_the_page(summary),
        announced=announced_key(summary),
        unsafe=None if comparison.slate else NOT_SAFE,
        blurring=blurring_note(private),
        size=sheet.size,
        titles=list(maps),
        shown=shown,
        maps=[[sheet.drawn(zone) for zone in zones] for zones in maps.values()],
        has_sites=comparison.settings.sites is not None,
        style=web_files("report/report.css", "zones/zones.css"),
        script=web_files(*SCRIPTS),
    ).encode()


def _maps(private: ZonesOnly) -> tuple[dict[str, list[Zone]], int]:
    """Every map of a slate, or else the classic and the fair one, by title; and the position of the fair one."""
    comparison, drawing = private.comparison, ZonesDrawing(private)
    slate, fair_is = comparison.slate, "an example" if comparison.is_example else "drawn"
    if slate is None or comparison.fair_number is None:
        plans = {"The classic map": comparison.classic, f"The fair map ({fair_is})": comparison.fair}
        return {title: drawing.zones(plan) for title, plan in plans.items()}, 1
    roles = dict.fromkeys(slate.struck, " (struck)") | {slate.classic: " (the choice without a lottery)"}
    roles[comparison.fair_number] = f" ({fair_is})"
    maps = {}
    for number in range(1, len(slate.maps) + 1):
        report("Blurring the maps", number / len(slate.maps))
        maps[f"Map {number}{roles.get(number, '')}"] = drawing.zones(slate.maps.plan(number))
    return maps, comparison.fair_number - 1


class _Sheet:
    """From km to the drawing's own coordinates, which run from the top left."""

    def __init__(self, zones: list[Zone]) -> None:
        west, south, east, north = shapely.total_bounds([zone.shape for zone in zones])
        self.corner, self.scale = np.array([west, north]), WIDTH / max(east - west, north - south)
        self.size = self._placed(np.array([east, south]))

    def _placed(self, points: np.ndarray) -> list[Any]:
        return ((points - self.corner) * (self.scale, -self.scale)).round().astype(int).tolist()

    def drawn(self, zone: Zone) -> dict[str, Any]:
        rings = shapely.get_rings(shapely.get_parts(zone.shape.simplify(0.5 / self.scale)))
        points = (" ".join(f"{x},{y}" for x, y in self._placed(np.array(ring.coords))) for ring in rings)
        return {
            "title": zone.title,
            "people": f"{zone.people:,.0f}",
            "color": zone.color,
            "anchor": self._placed(np.array(zone.anchor)),
            "path": "".join(f"M{ring}Z" for ring in points),
        }
