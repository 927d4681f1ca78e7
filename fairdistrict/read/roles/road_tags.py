"""Who may use an OpenStreetMap way, and in which direction.

The rules are those of the OpenStreetMap wiki's pages Key:access, Key:oneway and Key:oneway:bicycle. Each kind of
highway has a default, and the most specific access tag overrides it. Defaults differ by country; these are broad ones.
"""

from collections.abc import Mapping
from dataclasses import dataclass

STREETS = frozenset(
    {"trunk", "primary", "secondary", "tertiary", "trunk_link", "primary_link", "secondary_link", "tertiary_link"}
    | {"unclassified", "residential", "living_street", "service", "road"}
)
MOTORWAYS = frozenset({"motorway", "motorway_link"})
TRAILS = frozenset({"track", "path", "cycleway"})
FOOTWAYS = frozenset({"footway", "pedestrian", "steps", "bridleway", "corridor", "platform", "elevator", "crossing"})
UNBUILT = frozenset({"proposed", "planned", "construction", "abandoned", "disused", "razed", "no"})
KNOWN_HIGHWAYS = STREETS | MOTORWAYS | TRAILS | FOOTWAYS | UNBUILT | {"busway", "bus_guideway", "raceway"}

OPEN = frozenset({"yes", "designated", "official", "permissive", "destination", "dismount", "discouraged"})
CLOSED = frozenset(
    {"no", "private", "use_sidepath", "permit", "customers", "delivery", "agricultural", "forestry", "military"}
    | {"emergency", "psv", "bus"}
)
FORWARD = frozenset({"yes", "true", "1"})
BACKWARD = frozenset({"-1", "reverse"})
KNOWN_ONE_WAYS = FORWARD | BACKWARD | {"no", "false", "0", "reversible", "alternating"}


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


def directions(tags: Mapping[str, str], travel: str) -> tuple[bool, bool]:
    """Whether a way may be traveled in the direction it is drawn, and against it."""
    forward, backward = _one_way(tags, travel)
    return forward and _is_open(tags, travel, ":forward"), backward and _is_open(tags, travel, ":backward")


def _is_open(tags: Mapping[str, str], travel: str, direction: str) -> bool:
    rules, highway = TRAVELS[travel], tags.get("highway")
    if highway in UNBUILT:
        return False
    by_default = highway in rules.highways and (travel == "drive" or tags.get("motorroad") != "yes")
    for key in (*rules.own_keys, *rules.general_keys):
        values = set(tags.get(key + direction, tags.get(key, "")).replace(" ", "").split(";"))
        if values & OPEN:
            return by_default or key in rules.own_keys
        if values & CLOSED:
            return False
    return by_default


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
