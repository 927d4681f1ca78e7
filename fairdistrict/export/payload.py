"""What the browser's twin map is sent: the geometry once, then a small frame for each change.

A payload is zlib over: the header's length in four bytes, the header as JSON, then the arrays that it lists.
"""

import hashlib
import json
import zlib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fairdistrict.geo.communities import Communities
from fairdistrict.geo.units import Units
from fairdistrict.present import colors
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.overlays import Overlay, shown_community

CERTAIN, NO_DATA = 10_000, 65_535
MICRODEGREES = 1e6
STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


@dataclass(frozen=True)
class Payload:
    key: str
    content: bytes


def pack(header: dict[str, Any], arrays: dict[str, np.ndarray], level: int = 3) -> bytes:
    listed = {name: [array.dtype.name, array.size] for name, array in arrays.items()}
    text = json.dumps({**header, "arrays": listed}, allow_nan=False).encode()
    body = b"".join(array.astype(array.dtype.newbyteorder("<")).tobytes() for array in arrays.values())
    return zlib.compress(len(text).to_bytes(4, "little") + text + body, level)


def web_file(name: str) -> str:
    return (files("fairdistrict.export") / "web" / name).read_text(encoding="utf-8")


def map_script() -> str:
    """The twin map as one module. It defines ``TwinMap``, ``unpack`` and ``receive``."""
    return "\n".join(
        web_file(name) for name in ("payload.js", "lines.js", "labels.js", "legend.js", "layers.js", "twin_map.js")
    )


@cache
def deck_payload() -> Payload:
    """deck.gl, from pydeck's wheel, so that maps need no network and no JavaScript build."""
    spec = find_spec("pydeck")
    assert spec and spec.origin
    script = (Path(spec.origin).parent / "nbextension/static/index.js").read_bytes()
    return Payload("deck", pack({"key": "deck"}, {"script": np.frombuffer(script, np.uint8)}, level=1))


_geometries: WeakKeyDictionary[Units, Payload] = WeakKeyDictionary()


def geometry_payload(units: Units) -> Payload:
    if units not in _geometries:
        _geometries[units] = _geometry(units)
    return _geometries[units]


def _geometry(units: Units) -> Payload:
    canvas = canvas_of(units)
    borders, drawn = canvas.borders, canvas.unit
    community = (
        shown_community(Communities(units, units.grouping))[drawn] if units.grouping else np.full(len(drawn), -1)
    )
    vertices = np.round(borders.vertices * MICRODEGREES).astype(np.int32)
    header = {
        "ids": units.ids[drawn].tolist(),
        "communities": list(units.grouping.names) if units.grouping else [],
        "landmarks": [(name, float(canvas.near(np.array(lon))), lat) for name, lon, lat in units.source.landmarks],
        "credit": units.source.credit,
        "note": canvas.note,
    }
    arrays = {
        "steps": np.diff(vertices, axis=0, prepend=np.zeros((1, 2), np.int32)),  # Small numbers compress better.
        "across": borders.across,
        "ringStarts": borders.ring_starts.astype(np.int32),
        "polygonStarts": borders.polygon_starts.astype(np.int32),
        "polygonCell": borders.polygon_cell.astype(np.int32),
        "points": np.column_stack([canvas.near(units.lon[drawn]), units.lat[drawn]]).astype(np.float32),
        "people": np.bincount(canvas.of_unit, units.population).astype(np.float64),
        "community": community.astype(np.int32),
    }
    key = hashlib.sha256(pack(header, arrays, 0)).hexdigest()
    return Payload(key, pack({**header, "key": key}, arrays))


def frame_payload(overlay: Overlay, tiles: str = STREET_TILES) -> bytes:
    units, canvas = overlay.units, canvas_of(overlay.units)
    arrays: dict[str, np.ndarray] = {}
    for position, side in enumerate(overlay.sides):
        arrays[f"labels{position}"] = side.plan.labels[canvas.unit].astype(np.int16)
        if side.chances is not None:
            # Rounding must not show a small chance as none, or a great one as certain.
            steps = np.clip(side.chances * CERTAIN, side.chances > 0, CERTAIN - (side.chances < 1 - 1e-9))
            arrays[f"chances{position}"] = np.nan_to_num(steps, nan=NO_DATA).round().astype(np.uint16)
        if side.outlined is not None:
            arrays[f"outlined{position}"] = side.outlined.astype(np.int32)
    header = {
        "geometry": geometry_payload(units).key,
        "sides": [
            {
                "title": side.title,
                "subtitle": side.subtitle,
                "titles": side.plan.titles,
                "numbers": [str(district) for district in side.plan.districts],
                "colors": [colors.DISTRICTS[color] for color in side.colors],
                "draws": side.draws,
            }
            for side in overlay.sides
        ],
        "legend": overlay.legend,
        "outlineLegend": overlay.outline_legend,
        "scale": {
            "ramps": colors.RAMPS,
            "power": colors.RAMP_POWER,
            "ticks": colors.RAMP_TICKS,
            "noData": colors.NO_DATA,
        },
        "pins": [[float(canvas.near(units.lon[unit])), units.lat[unit]] for unit in overlay.marked],
        "sites": [(name, float(canvas.near(np.array(lon))), lat) for name, lon, lat in overlay.sites],
        "focus": None if overlay.focus is None else hashlib.sha256(overlay.focus.tobytes()).hexdigest(),
        "tiles": tiles,
    }
    return pack(header, arrays)
