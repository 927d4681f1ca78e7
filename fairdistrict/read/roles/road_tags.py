"""Who may use an OpenStreetMap way, and in which direction.

The rules are those of the OpenStreetMap wiki's pages Key:access, Key:oneway and Key:oneway:bicycle. Each kind of
highway has a default, and the most specific access tag overrides it. Defaults differ by country; these are broad ones.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from fairdistrict.geo.roads import Use

STREETS = frozenset(
    {"trunk", "primary", "secondary", "tertiary", "trunk_link", "primary_link", "secondary_link", "tertiary_link"}
    | {"unclassified", "residential", "living_street", "service", "road"}
)
MOTORWAYS = frozenset({"motorway", "motorway_link"})
TRAILS = frozenset({"track", "path", "cycleway"})
FOOTWAYS = frozenset({"footway", "pedestrian", "steps", "bridleway", "corridor", "platform", "elevator", "crossing"})
UNBUILT = frozenset({"proposed", "planned", "construction", "abandoned", "disused", "razed", "no"})
KNOWN_HIGHWAYS = STREETS | MOTORWAYS | TRAILS | FOOTWAYS | UNBUILT | {"busway", "bus_guideway", "raceway"}

MAJOR = frozenset({"motorway", "trunk", "primary", "secondary", "tertiary"})
DRIVES = frozenset({"driveway", "drive-through"})

Access = Literal["open", "local", "private", "closed"]
"""A local way is public, but not for through traffic. Like a private one, it serves those who start or end on it."""
PRIVATE = frozenset({"private", "permit", "customers"})
LEVELS: dict[Access, frozenset[str]] = {
    "open": frozenset({"yes", "designated", "official", "permissive", "dismount", "discouraged"}),
    "local": frozenset({"destination", "residents"}),
    "private": PRIVATE,
    "closed": frozenset(
        {"no", "use_sidepath", "delivery", "agricultural", "forestry", "military", "emergency", "psv", "bus"}
    ),
}
FORWARD = frozenset({"yes", "true", "1"})
BACKWARD = frozenset({"-1", "reverse"})


@dataclass(frozen=True)
class Travel:
    highways: frozenset[str]
    """The kinds of highway that are open unless a tag says otherwise."""
    own_keys: tuple[str, ...]
    """Access keys for this way of traveling, most specific first. They can open any highway, or close it."""
    general_keys: tuple[str, ...]
    """Those for everyone. They can close a highway, but ``access=yes`` puts no walker on a motorway."""


TRAVELS = {
    "walk": Travel(STREETS | TRAILS | FOOTWAYS, ("foot",), ("access",)),
    "bike": Travel(STREETS | TRAILS, ("bicycle",), ("vehicle", "access")),
    "drive": Travel(STREETS | MOTORWAYS, ("motorcar", "motor_vehicle"), ("vehicle", "access")),
}
_ACCESS_KEYS = {key for rules in TRAVELS.values() for key in (*rules.own_keys, *rules.general_keys)}
KEYS = frozenset(
    {"highway", "service", "bridge", "tunnel", "motorroad", "junction", "oneway"}
    | {"cycleway", "cycleway:left", "cycleway:right"}
    | {form.format(key) for key in _ACCESS_KEYS for form in ("{}", "{}:forward", "{}:backward", "oneway:{}")}
)
"""All the tags that are heeded."""


def use_of(tags: Mapping[str, str], travel: str) -> int:
    """What a way is to a traveler, as the flags of ``Use``."""
    return _use_of(frozenset(tag for tag in tags.items() if tag[0] in KEYS), bool(tags.get("name")), travel)


@lru_cache(4096)  # An extract has many ways, and few sets of the tags that matter.
def _use_of(pairs: frozenset[tuple[str, str]], is_named: bool, travel: str) -> int:
    tags = dict(pairs)
    highway = tags.get("highway", "")
    forward, backward = access(tags, travel)
    is_street = highway in STREETS - {"service"}
    is_built = highway in KNOWN_HIGHWAYS - UNBUILT
    is_private = tags.get("access") in (*PRIVATE, "no") or tags.get("service") in DRIVES
    is_fenced = highway in MOTORWAYS or highway.endswith("_link") or tags.get("motorroad") == "yes"
    is_level = all(tags.get(key, "no") == "no" for key in ("bridge", "tunnel"))
    flags = {
        Use.FORWARD: forward != "closed",
        Use.BACKWARD: backward != "closed",
        Use.PRIVATE: "open" not in (forward, backward),
        Use.FRONTAGE: is_level and not is_fenced,
        Use.STREET: is_street,
        Use.ON_MAP: (is_street or highway in MOTORWAYS or (is_named and is_built)) and not is_private,
        Use.MAJOR: highway in MAJOR,
    }
    use = sum(flag for flag, holds in flags.items() if holds)
    return int(use) if use & (Use.BOTH_WAYS | Use.ON_MAP) else 0


def is_gate(tags: Mapping[str, str], travel: str) -> bool:
    """Whether a barrier is a gate that only some may pass."""
    rules = TRAVELS[travel]
    said = next((tags[key] for key in (*rules.own_keys, *rules.general_keys) if key in tags), "")
    return tags["barrier"].endswith("gate") and said in (*PRIVATE, "no")


def access(tags: Mapping[str, str], travel: str) -> tuple[Access, Access]:
    """Who may travel a way in the direction it is drawn, and against it."""
    forward, backward = _one_way(tags, travel)
    return (
        _access(tags, travel, ":forward") if forward else "closed",
        _access(tags, travel, ":backward") if backward else "closed",
    )


def _access(tags: Mapping[str, str], travel: str, direction: str) -> Access:
    rules, highway = TRAVELS[travel], tags.get("highway")
    if highway in UNBUILT:
        return "closed"
    by_default = highway in rules.highways and (travel == "drive" or tags.get("motorroad") != "yes")
    for key in (*rules.own_keys, *rules.general_keys):
        values = set(tags.get(key + direction, tags.get(key, "")).replace(" ", "").split(";"))
        for level, known in LEVELS.items():
            if values & known:
                return level if by_default or key in rules.own_keys else "closed"
    if not by_default:
        return "closed"
    is_a_drive = tags.get("service") in DRIVES or (travel == "drive" and tags.get("service") == "parking_aisle")
    return "local" if is_a_drive else "open"


def _one_way(tags: Mapping[str, str], travel: str) -> tuple[bool, bool]:
    # The plain tag binds vehicles only.
    keys = [f"oneway:{key}" for key in TRAVELS[travel].own_keys] + ([] if travel == "walk" else ["oneway"])
    key = next((key for key in keys if key in tags), None)
    if travel == "bike" and key != "oneway:bicycle" and _has_contraflow_lane(tags):
        return True, True
    if key is None:
        is_implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
        return True, travel == "walk" or not is_implied
    if tags[key] == "reversible":  # Its direction changes with the hour, so no trip can count on it.
        return False, False
    return tags[key] not in BACKWARD, tags[key] not in FORWARD


def _has_contraflow_lane(tags: Mapping[str, str]) -> bool:
    return any(tags.get(key, "").startswith("opposite") for key in ("cycleway", "cycleway:left", "cycleway:right"))
