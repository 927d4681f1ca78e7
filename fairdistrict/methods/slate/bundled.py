"""Slates that come ready made, for New York's 51 council districts, so that the dashboard can open on one.

The one under the city's rules has the very maps that the search finds. The three without rules are never built again,
since published links name their maps by number. Each file says which units and rules it is for, and is passed over
for any others.
"""

import json
import lzma
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from fairdistrict.geo.units import Units
from fairdistrict.hashing import arrays_sha256, json_sha256
from fairdistrict.methods.method import Base
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.base import SlateBase
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.rules.book import Rulebook
from fairdistrict.methods.slate.slate import Making
from fairdistrict.paths import DATA

BUNDLED_DATA, BUNDLED_K = "nyc", 51


def bundled_file(settings: Settings) -> Path:
    return DATA / f"{BUNDLED_DATA}-slate-{settings.protect if settings.rules is None else 'rules'}.xz"


def packed(base: Base, settings: Settings) -> bytes:
    """A file's content: a line of JSON, then a byte for each unit in each map.

    The bytes run unit by unit, since neighboring units have nearly the same row, which compresses to almost nothing.
    """
    assert isinstance(base, SlateBase)
    header = json.dumps({"for": _purpose(base.units, settings), **asdict(base.making)})
    return lzma.compress(f"{header}\n".encode() + base.maps.labels.T.astype(np.uint8).tobytes(), preset=9)


def bundled_base(units: Units, settings: Settings) -> Base | None:
    """The ready-made slate for these settings, if there is one."""
    is_plain = settings.method == "slate" and not (settings.sites or settings.current or settings.slate)
    if not is_plain or units.source.name != BUNDLED_DATA or not bundled_file(settings).exists():
        return None
    line, _, body = lzma.decompress(bundled_file(settings).read_bytes()).partition(b"\n")
    making = json.loads(line)
    if making.pop("for") != _purpose(units, settings):
        return None
    labels = np.frombuffer(body, np.uint8).reshape(len(units), -1).T.astype(np.int16, order="C")
    maps = Maps(Rulebook.of(units, settings), labels)
    return SlateBase(maps, settings.before_strikes(), Making(**making))


def _purpose(units: Units, settings: Settings) -> dict[str, Any]:
    """The communities count too: a visitor may lay their own over the same units."""
    members = units.grouping.members if units.grouping else ()
    purpose = {"units": units.sha256, "communities": json_sha256([arrays_sha256(rows) for rows in members])}
    purpose |= {name: getattr(settings, name) for name in ("k", "maps", "max_spread", "protect")}
    purpose |= {"rules": settings.rules.sha256} if settings.rules else {}
    return purpose | ({"today": settings.today.plan.sha256} if settings.today else {})
