"""What a commitment's two hashes cover. docs/public-draw.md states them."""

from collections.abc import Mapping
from typing import Any

from fairdistrict.hashing import json_sha256
from fairdistrict.methods import method_named
from fairdistrict.methods.stored import committing_version

DESCRIBING_KEYS = ("rules_sha256", "columns_seen", "added_maps")
SEALED_KEYS = ("base_sha256", "fingerprints", "sites", "trip_unit", *DESCRIBING_KEYS)
"""The keys of summary.json that are sealed as they stand. A result repeats those of its commitment.

Each is made in ``record.sealed_part``. It must also be among ``publishable.RECORD_KEYS``, so whatever could give a
home away is sealed by way of a hash.
"""
SEALED_SETTINGS = (
    *("max_spread", "min_fill", "max_fill", "max_detour", "max_trip", "protect", "travel"),
    *("title", "organizer", "contact", "strike_reason"),
)
"""Those that limit, steer or explain a map. The ones that decide the draw itself are in base_sha256."""
BEYOND_THE_BASE = (
    "the rules and limits on the maps, the communities, borders, trips, capacities and today’s plan, the title, the "
    "reasons for strikes, and whether the maps were searched for, given or added"
)
"""What the seal covers and base_sha256 does not, in words."""


def committed(record: Mapping[str, Any]) -> dict[str, Any]:
    """All that decides the draw, but for the seed."""
    settings = record["settings"]
    deciding = method_named(settings["method"]).committed
    return {
        "base": record["base"],
        "input": record["input"]["sha256"],
        "settings": {name: settings[name] for name in deciding},
    }


def base_sha256(record: Mapping[str, Any]) -> str:
    return json_sha256(committed(record))


def sealed(record: Mapping[str, Any]) -> dict[str, Any]:
    """All that a reader of the commitment relies on. What is absent is left out, so that more can be sealed later."""
    settings = record["settings"]
    return {
        **{key: record[key] for key in SEALED_KEYS if key in record},
        "settings": {name: settings[name] for name in SEALED_SETTINGS if settings.get(name) is not None},
        "origin": "given" if settings.get("slate") else "searched",
        "version": committing_version(record),
    }


def seal_sha256(record: Mapping[str, Any]) -> str:
    return json_sha256(sealed({**record, "base_sha256": base_sha256(record)}))


def for_the_page(record: Mapping[str, Any]) -> dict[str, Any]:
    """What a report hashes again. web/report/fingerprints.js reads it."""
    is_sealed = "seal_sha256" in record
    return {"committed": committed(record), "sealed": sealed(record) if is_sealed else None, "beyond": BEYOND_THE_BASE}


def announced_key(record: Mapping[str, Any]) -> str:
    """Which of its hashes is the fingerprint to announce: the seal, unless it was committed before there were any."""
    return "seal_sha256" if "seal_sha256" in record else "base_sha256"
