"""How rules are stored with a record and found again, so that a draw or a replay needs only the folder and the input.

summary.json lists each rule with its limits and a hash. What the rules found in columns and files goes beside it, by
unit, with today's map, the current plan and any communities that came from a file.
"""

import gzip
import json
from collections.abc import Mapping
from typing import Any

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.hashing import json_sha256
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.rules import KINDS, rule_class
from fairdistrict.methods.slate.rules.book import Rulebook
from fairdistrict.methods.slate.rules.given import GivenRules, with_layer
from fairdistrict.methods.slate.rules.rule import DECIMALS, Rule
from fairdistrict.methods.slate.rules.sources import Sources, layer_facts, plan_facts, plan_from
from fairdistrict.methods.stored import RELEASE, RULES, Stored, called, close
from fairdistrict.read.formats.files import gunzip
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.slates.contents import content_of
from fairdistrict.read.sources.congress import is_plan_name

RULES_FILE = "rules.json.gz"
PLANS = ("today", "current")
NOT_KEYS = ("kind", "sentence", "limits", "worked_out", "facts_sha256", "sha256")
"""What an entry of the record has beside the rule's own keys."""
PUBLIC_OF_A_RULE = ("sentence", "sha256")
"""All that a zones-only folder says of a rule."""


def rules_record(book: Rulebook) -> dict[str, Any]:
    """The keys of summary.json. The seal covers ``rules_sha256``, and each of those hashes covers one rule's entry."""
    entries = [_entry(book, rule) for rule in book.written]
    return {"rules": entries, "rules_sha256": [entry["sha256"] for entry in entries]}


def _entry(book: Rulebook, rule: Rule) -> dict[str, Any]:
    limits = [limit for each, limit in book.limits if each is rule and limit.limit is not None]
    entry = {
        "kind": rule.kind,
        **rule.values,
        "sentence": rule.sentence(),
        "limits": {limit.measure: round(float(limit.limit or 0), DECIMALS) for limit in limits},
        **({"worked_out": dict(rule.worked_out)} if rule.worked_out else {}),
        "facts_sha256": json_sha256(rule.facts),
    }
    return entry | {"sha256": _sha256(entry)}


def _sha256(entry: Mapping[str, Any]) -> str:
    return json_sha256({key: value for key, value in entry.items() if key != "sha256"})


def rules_file(units: Units, settings: Settings) -> bytes:
    content: dict[str, Any] = {"rules": [rule.facts for rule in settings.rules or ()]}
    content |= {name: plan_facts(given) for name in PLANS if (given := getattr(settings, name))}
    origin = units.source.columns.get("communities")
    if units.grouping is not None and origin not in units.attributes.columns:
        content["communities"] = layer_facts(units, units.grouping, origin or "communities")
    # With no time in it, the same rules give the same bytes.
    return gzip.compress(json.dumps(content, ensure_ascii=False).encode(), compresslevel=5, mtime=0)


def _content(stored: Stored) -> dict[str, Any] | None:
    file = stored.find(RULES_FILE)
    if file is None:
        return None
    try:
        packed = content_of(file)
        return dict(json.loads(gunzip(RULES_FILE, packed) if packed.startswith(b"\x1f\x8b") else packed))
    except (InputError, ValueError, TypeError, OSError, EOFError, RecursionError):
        return {}


def with_stored_communities(stored: Stored, units: Units) -> Units | None:
    """The units with the communities that are stored beside the record, if there are such."""
    has_file = stored.record["settings"].get("rules") or stored.record["settings"].get("today")
    layer = (_content(stored) or {}).get("communities") if has_file else None
    return with_layer(units, layer) if layer and units.sha256 == stored.record["input"]["sha256"] else None


def stored_rules(stored: Stored, units: Units) -> dict[str, Any]:
    """The fields of Settings for the rules and the plans. Whatever cannot be had again is put in doubt."""
    record, checks = stored.record, stored.checks
    entries, settings = record.get("rules", []), record["settings"]
    is_private = any("kind" not in entry for entry in entries)
    hashes = [entry["sha256"] if set(entry) <= set(PUBLIC_OF_A_RULE) else _sha256(entry) for entry in entries]
    if hashes != record.get("rules_sha256", []):
        checks.differences.append("The record's rules are not those that were sealed: one was altered or removed.")
        checks.doubts.add(RULES)
        return {}
    if not (entries or settings.get("rules") or settings.get("today")):
        return {}
    content = _content(stored)
    plans = {name: facts for name, facts in (content or {}).items() if name in PLANS}
    fields: dict[str, Any] = {name: _plan(facts, units, settings, name) for name, facts in plans.items()}
    if is_private:
        checks.skip("the rules", "this record has only their hashes. Replay the private one, which has the same seal")
        checks.doubts.add(RULES)
    elif content is None:
        checks.skip("the rules and today’s map", f"{RULES_FILE} is not beside the record. Put it there")
        checks.doubts.add(RULES)
    elif not checks.expect(
        f"the rules, and what {RULES_FILE} holds for them, are those that were sealed",
        [json_sha256(facts) for facts in content.get("rules", [None])] == [each["facts_sha256"] for each in entries],
        f"{RULES_FILE} is not the file that was committed.",
    ):
        checks.doubts.add(RULES)
    elif entries or settings.get("rules"):
        rules = [
            _rule(units, place, *each) for place, each in enumerate(zip(entries, content["rules"], strict=True), 1)
        ]
        fields["rules"] = GivenRules(settings.get("rules") or "the rules", tuple(rules))
    return fields


def _rule(units: Units, place: int, entry: Mapping[str, Any], facts: Mapping[str, Any]) -> Rule:
    if entry["kind"] not in KINDS:
        raise InputError(f"The record has a rule of the kind {entry['kind']!r}, which is new. Upgrade FairDistrict.")
    values = {key: value for key, value in entry.items() if key not in NOT_KEYS}
    return rule_class(entry["kind"])(units, place, values, facts, entry.get("worked_out", {}))


def _plan(facts: Mapping[str, Any], units: Units, settings: Mapping[str, Any], role: str) -> GivenPlan:
    options = {key: settings.get(key) for key in (role, f"{role}_column", f"{role}_layer", f"{role}_crs")}
    return GivenPlan(facts["name"], plan_from(units, facts), (), (), options)


def verify_rules(stored: Stored, book: Rulebook, settings: Settings) -> None:
    """The recorded limits must follow from the rules; and what is stored for them, from the input's own columns."""
    units, sites = book.units, book.trips.sites if book.trips else None
    for rule, recorded in zip(book.written, stored.record.get("rules", ()), strict=False):
        limits, worked_out = recorded["limits"], _entry(book, rule)["limits"]
        rests_on = {name for each, limit in book.limits if each is rule for name in limit.rests_on}
        agree = limits.keys() == worked_out.keys() and all(close(limits[name], worked_out[name]) for name in limits)
        problem = f"The limits recorded for {rule.called} do not follow from it."
        stored.judge(f"the limits of {rule.called}", agree, problem, rests_on)
        if any(is_plan_name(value) for value in rule.values.values()):
            continue  # It would be downloaded.
        try:
            facts = rule.read(rule.values, Sources(units, book.k, lambda name: None, settings.in_force, sites))
        except InputError:
            stored.checks.note(f"what {rule.called} found in its file", f"the copy in {RULES_FILE} was used")
            continue
        problem = f"What is stored for {rule.called} is not what the input gives."
        is_same = json_sha256(facts) == recorded["facts_sha256"]
        stored.judge(f"the input gives what is stored for {rule.called}", is_same, problem, {*rests_on, RELEASE})
    for role in PLANS:
        given = getattr(settings, role)
        if given and given.name in units.attributes.columns:
            is_same = read_plan(units, SideFile(role, given.name)).plan.sha256 == given.plan.sha256
            problem = f"The stored {called(role)} is not the one in the input’s column {given.name!r}."
            stored.expect_of_this_release(f"the {called(role)} is the input’s", is_same, problem)
