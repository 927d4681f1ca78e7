"""What the browser's twin map is sent: the geometry once, then a small frame for each change.

A payload is zlib over: the header's length in four bytes, the header as JSON, then the arrays that it lists.
"""

import hashlib
import json
import os
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely

from fairdistrict.cluster.arrays import Floats
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.roads import Streets
from fairdistrict.geo.shapes import Shapes, unwrapped
from fairdistrict.geo.units import DECIMALS, Grouping, Units
from fairdistrict.geo.voronoi import components
from fairdistrict.geo.water import has_own_shore
from fairdistrict.present import colors
from fairdistrict.present.canvas import NEAR, canvas_of
from fairdistrict.present.overlays import Overlay, Side, shown_community
from fairdistrict.wording import ROUNDING

CERTAIN, NO_DATA = 50_000, 65_535
"""A frame holds chances as whole steps up to CERTAIN: fine enough to give back a count over the most maps allowed."""
VERTEX_DECIMALS = 6
STREET_TOLERANCE, STREET_GAP = 3e-5, 0.005
"""In degrees: a street is drawn to within 3 m, and is still the same one after a gap of 500 m."""
PUBLIC_GEOCODER = "https://nominatim.openstreetmap.org"
STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
MAP_SCRIPTS = (
    *("dom", "wording", "payload", "geometry", "search", "finder"),
    *("colors", "annotations", "panel", "twin_map"),
)


@dataclass(frozen=True)
class Payload:
    """Something large, which the browser keeps under its key."""

    key: str
    content: bytes


def pack(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], level: int = 3) -> bytes:
    """The bytes that ``unpack`` in payload.js reads. ``level`` is zlib's."""
    listed = {name: [array.dtype.name, array.size] for name, array in arrays.items()}
    text = json.dumps({**header, "arrays": listed}, allow_nan=False).encode()
    body = b"".join(array.astype(array.dtype.newbyteorder("<")).tobytes() for array in arrays.values())
    return zlib.compress(len(text).to_bytes(4, "little") + text + body, level)


def web_files(*paths: str) -> str:
    """Files of the web folder, one after the other. Joined scripts share one scope, and so need no build step."""
    folder = files("fairdistrict.export") / "web"
    return "\n".join(folder.joinpath(*path.split("/")).read_text(encoding="utf-8") for path in paths)


def map_script() -> str:
    """The twin map as one module. It defines ``TwinMap``, ``unpackFrame`` and ``receive``."""
    return web_files(*(f"map/{name}.js" for name in MAP_SCRIPTS))


def map_style() -> str:
    return web_files("map/twin_map.css")


@cache
def deck_payload() -> Payload:
    """deck.gl, from pydeck's wheel, so that maps need no network and no JavaScript build."""
    spec = find_spec("pydeck")
    assert spec and spec.origin
    script = (Path(spec.origin).parent / "nbextension/static/index.js").read_bytes()
    return Payload("deck", pack({"key": "deck"}, {"script": np.frombuffer(script, np.uint8)}, level=1))


_geometries: WeakKeyDictionary[Units, Payload] = WeakKeyDictionary()


def geometry_payload(units: Units) -> Payload:
    """The drawn cells, and every unit with its communities, so that the browser can find any of them."""
    if units not in _geometries:
        _geometries[units] = _geometry(units)
    return _geometries[units]


def _geometry(units: Units) -> Payload:
    canvas = canvas_of(units)
    borders = canvas.borders
    grouping = units.grouping or Grouping([], Groups.from_lists([]))
    header = {
        "ids": units.ids.tolist(),
        "communities": list(grouping.names),
        "noun": grouping.noun,
        "landmarks": _named_points(units, units.source.landmarks),
        "towns": canvas.towns,
        "townsBeside": canvas.towns_beside,
        # Where the units are the ZIP areas, their ids find them.
        "zips": [code for code in canvas.zip_codes if units.row_of(code[0]) is None],
        "shoreSpots": _shore_spots(units),
        "endsAtShore": has_own_shore(units),
        "middleLongitude": canvas.middle_longitude,
        "coarse": canvas.coarse,
        "credit": units.source.credit,
        "note": canvas.note,
    }
    indices = {
        "vertexSteps": _steps(borders.vertices, VERTEX_DECIMALS),
        "waterSteps": _steps(canvas.water.vertices, VERTEX_DECIMALS),
        "waterStarts": canvas.water.ring_starts,
        "across": borders.across,
        "ringStarts": borders.ring_starts,
        "polygonStarts": borders.polygon_starts,
        "polygonCell": borders.polygon_cell,
        "cellUnit": canvas.unit,
        "unitCell": canvas.of_unit,
        "unitCommunity": shown_community(Communities(units, grouping)),
        "memberStarts": grouping.members.starts,
        "members": grouping.members.members,
    }
    arrays = {name: values.astype(np.int32) for name, values in indices.items()}
    # To the last decimal, since the report works out exact chances from the distances.
    arrays["unitSteps"] = _steps(np.column_stack([canvas.near(units.lon), units.lat]), DECIMALS)
    arrays["unitPeople"] = units.population.astype(np.float64)
    key = hashlib.sha256(pack(header, arrays, level=0)).hexdigest()
    return Payload(key, pack({**header, "key": key}, arrays))


def _steps(degrees: Floats, decimals: int) -> Floats:
    """Points as whole steps from each to the next, since small numbers compress better."""
    return np.diff(np.round(degrees * 10**decimals), axis=0, prepend=0)


def _named_points(units: Units, points: Iterable[tuple[str, float, float]]) -> list[tuple[str, float, float]]:
    canvas = canvas_of(units)
    return [(name, float(canvas.near(np.array(lon))), lat) for name, lon, lat in points]


def _shore_spots(units: Units) -> list[list[float]]:
    """Each cell with open water in it, and the spot on its land for a label, if it has land."""
    canvas = canvas_of(units)
    wet = np.flatnonzero(units.water.wet[units.cells.of_unit[canvas.unit]])
    return [[int(cell), *(spot[np.isfinite(spot)].round(5))] for cell, spot in zip(wet, canvas.spots[wet], strict=True)]


def frame_payload(overlay: Overlay, geocoder: Mapping[str, Any] | None = None) -> bytes:
    """One overlay, in a few bytes a cell. ``geocoder`` holds its name and its last answer, if there is one."""
    units, canvas = overlay.units, canvas_of(overlay.units)
    arrays: dict[str, np.ndarray] = {}
    for position, side in enumerate(overlay.sides):
        arrays[f"labels{position}"] = side.plan.labels[canvas.unit].astype(np.int16)
        if side.chances is not None:
            arrays[f"chances{position}"] = chance_steps(side.chances)
        if side.outlined is not None:
            arrays[f"outlined{position}"] = side.outlined.astype(np.int32)
    header = {
        "geometry": geometry_payload(units).key,
        "sides": [_side_header(side) for side in overlay.sides],
        "legend": overlay.legend,
        "outlineLegend": overlay.outline_legend,
        "scale": {
            "ramps": colors.RAMPS,
            "power": colors.RAMP_POWER,
            "ticks": colors.RAMP_TICKS,
            "noData": colors.NO_DATA,
            "water": colors.WATER,
        },
        "pins": [[float(canvas.near(units.lon[unit])), units.lat[unit]] for unit in overlay.marked],
        "sites": _named_points(units, overlay.sites),
        "routes": [_route(units, route) for route in overlay.routes],
        # The browser needs to know only whether the focus has changed, to zoom again.
        "focus": None if overlay.focus is None else hashlib.sha256(overlay.focus.tobytes()).hexdigest(),
        "tiles": os.environ.get("FAIRDISTRICT_TILES", STREET_TILES),
        "geocoder": geocoder,
    }
    return pack(header, arrays)


def _route(units: Units, route: shapely.LineString) -> list[float]:
    lon, lat = shapely.get_coordinates(route).T
    return np.column_stack([canvas_of(units).near(lon), lat]).round(VERTEX_DECIMALS).ravel().tolist()


def geocoder_url() -> str:
    """The Nominatim server in FAIRDISTRICT_GEOCODER, or nothing if that is set and empty."""
    url = os.environ.get("FAIRDISTRICT_GEOCODER", PUBLIC_GEOCODER).strip()
    return url if "://" in url or not url else f"https://{url}"


def streets_payload(streets: Streets, units: Units) -> bytes:
    """The streets round these units, to draw and to find. Those of one name are one street if they lie close."""
    canvas = canvas_of(units)
    lines = unwrapped(streets.lines, canvas.middle_longitude)
    kept = shapely.intersects(lines, shapely.box(*canvas.box).buffer(NEAR / 3))
    table = pd.DataFrame({"name": streets.names[kept], "is_major": streets.is_major[kept].astype(int)})
    # Joined end to end, so that a name has long stretches to be written along.
    groups = table.groupby(["name", "is_major"])
    order = np.argsort(groups.ngroup().to_numpy(), kind="stable")
    joined = shapely.line_merge(shapely.multilinestrings(lines[kept][order], indices=groups.ngroup().to_numpy()[order]))
    simple = shapely.simplify(joined, STREET_TOLERANCE, preserve_topology=False)
    lines, group = shapely.get_parts(simple, return_index=True)
    table = groups.size().index.to_frame(index=False).iloc[group]
    names, code = table.name.to_numpy(), pd.factorize(table.name)[0]

    named = np.flatnonzero(names != "")
    close = named[shapely.STRtree(lines[named]).query(lines[named], "dwithin", STREET_GAP)]
    part = components(len(lines), close[:, code[close[0]] == code[close[1]]].T)
    street = np.full(len(lines), -1)
    street[named] = pd.factorize(part[named])[0]
    own_lines = list(Groups.from_labels(street, street.max(initial=-1) + 1))
    header = {
        "names": [names[rows[0]] for rows in own_lines],
        "middles": [_middle_of(lines[rows]) for rows in own_lines],
    }
    arrays = {
        "steps": _steps(shapely.get_coordinates(lines), 5).astype(np.int32),
        "starts": np.append(0, np.cumsum(shapely.get_num_coordinates(lines))).astype(np.int32),
        "streetOfLine": street.astype(np.int32),
        "isMajor": table.is_major.to_numpy(np.uint8),
    }
    return pack(header, arrays, level=6)


def _middle_of(lines: Shapes) -> list[float]:
    street = shapely.MultiLineString(list(lines))
    return shapely.get_coordinates(shapely.shortest_line(street, street.centroid))[0].round(5).tolist()


def chance_steps(chances: Floats) -> np.ndarray:
    """Chances in two bytes each. Rounding never shows a small one as none, or a great one as certain."""
    least = chances > 0
    most = CERTAIN - (chances < 1 - ROUNDING)
    steps = np.clip(chances * CERTAIN, least, most)
    return np.nan_to_num(steps, nan=NO_DATA).round().astype(np.uint16)


def _side_header(side: Side) -> dict[str, Any]:
    return {
        "title": side.title,
        "subtitle": side.subtitle,
        "titles": side.plan.titles,
        "numbers": [str(district) for district in side.plan.districts],
        "colors": [colors.DISTRICTS[color] for color in side.colors],
        "status": side.status,
        "draws": side.draws,
    }
