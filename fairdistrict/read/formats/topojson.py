"""TopoJSON. Each stretch of border is stored once, as an arc, and a shape lists the arcs that go round it."""

from typing import Any

import numpy as np

from fairdistrict.cluster.arrays import Floats
from fairdistrict.read.crs import WGS84
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.geojson import declared_crs, features_table
from fairdistrict.read.table import Table, check_bytes, check_rows, choose_layer

_LISTS_AROUND_A_LINE = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_BYTES_A_VERTEX = 16


def read(content: Content) -> Table:
    objects = content.member("objects")
    layer = objects[choose_layer(content.name, list(objects), content.opening.layer)]
    members = layer["geometries"] if layer["type"] == "GeometryCollection" else [layer]
    check_rows(content.name, len(members))
    topology = _Topology(content)
    # An arc can be listed any number of times, so a small file could describe vast shapes.
    check_bytes(content.name, _BYTES_A_VERTEX * topology.vertices(members))
    features = [{**member, "geometry": topology.geometry(member)} for member in members]
    table = features_table(content.name, features, declared_crs(content))
    # The format names no CRS, and is often projected.
    if table.crs is None and topology.farthest <= 360:
        table.crs = WGS84
    return table


class _Topology:
    def __init__(self, content: Content) -> None:
        transform = content.member("transform") or {}
        self.scale = np.array(transform.get("scale", (1, 1)), float)
        self.shift = np.array(transform.get("translate", (0, 0)), float)
        self.farthest = 0.0
        self.arcs = []
        for arc in content.member("arcs") or []:
            positions = np.array([position[:2] for position in arc], float).reshape(-1, 2)
            # With a transform, each position but the first is a step from the one before.
            self.arcs.append(self._placed(positions.cumsum(axis=0) if transform else positions))

    def _placed(self, positions: Floats) -> Floats:
        placed = positions * self.scale + self.shift
        self.farthest = max(self.farthest, np.abs(placed).max(initial=0))
        return placed

    def _arc(self, index: int) -> Floats:
        return self.arcs[index] if index >= 0 else self.arcs[~index][::-1]

    def vertices(self, part: Any) -> int:
        if isinstance(part, dict):
            return self.vertices(part.get("arcs") or part.get("geometries") or [])
        return sum(map(self.vertices, part)) if isinstance(part, list) else len(self._arc(part))

    def geometry(self, member: dict[str, Any]) -> dict[str, Any] | None:
        """As GeoJSON has it."""
        kind = member.get("type")
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": [self.geometry(part) for part in member["geometries"]]}
        if kind in ("Point", "MultiPoint"):
            return {"type": kind, "coordinates": self._placed(np.array(member["coordinates"], float)[..., :2]).tolist()}
        if kind in _LISTS_AROUND_A_LINE:
            return {"type": kind, "coordinates": self._lines(member["arcs"], _LISTS_AROUND_A_LINE[kind])}
        return None

    def _lines(self, arcs: list[Any], depth: int) -> Any:
        if depth:
            return [self._lines(inner, depth - 1) for inner in arcs]
        if not arcs:
            return []
        # Each arc starts where the last one ended.
        return np.concatenate([self._arc(arcs[0])[:1], *(self._arc(index)[1:] for index in arcs)])


FORMAT = Format((".topojson", ".json"), lambda content: content.member("type") == "Topology", read, has_layers=True)
