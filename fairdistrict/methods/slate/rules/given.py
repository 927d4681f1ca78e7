"""The rules of a file, read against a data set."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fairdistrict.caching import cached_property
from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.hashing import json_sha256
from fairdistrict.methods.slate.rules import rule_class
from fairdistrict.methods.slate.rules.file import RulesFile
from fairdistrict.methods.slate.rules.rule import Rule
from fairdistrict.methods.slate.rules.sources import Sources, grouping_from

SITES_ONLY = "It is for the zones of sites, such as schools. Give the sites, or leave this rule out."
BLIND = " The search of districts never sees race or party."


@dataclass(frozen=True, eq=False)
class GivenRules:
    """Equal to any others that ask the same of the same units, so that a slate is searched for only once."""

    name: str
    rules: tuple[Rule, ...]
    warnings: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Rule]:
        return iter(self.rules)

    @property
    def options(self) -> dict[str, str]:
        return {"rules": self.name}

    @cached_property
    def sha256(self) -> str:
        return json_sha256([[rule.kind, rule.values, rule.facts, rule.worked_out] for rule in self.rules])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GivenRules) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    @property
    def replace_default_spread(self) -> bool:
        return any(rule.replaces_default_spread(self.rules) for rule in self.rules)


def read_rules(file: RulesFile, sources: Sources) -> GivenRules:
    warnings = list(file.warnings)
    for entry in file.entries:
        kind = rule_class(entry.kind)
        with file.explaining(entry):
            if kind.needs_sites and sources.sites is None:
                raise InputError(SITES_ONLY + (BLIND if entry.kind == "balance" else ""))
            facts = kind.read(entry.values, sources)
        rule = kind(sources.units, entry.place, entry.recorded, facts)
        sources.earlier.append(rule)
        warnings += [f"In {rule.called}: {warning}" for warning in sources.warnings]
        sources.warnings.clear()
    return GivenRules(file.name, tuple(sources.earlier), tuple(warnings))


def with_last_layer(units: Units, file: RulesFile) -> Units:
    """Data that names no communities gets those of the rules' last layer."""
    layers = [entry for entry in file.entries if rule_class(entry.kind).is_layer]
    if units.grouping is not None or not layers:
        return units
    with file.explaining(layers[-1]):
        return with_layer(units, Sources(units, 0, file.find).layer(layers[-1].values, "by"))


def with_layer(units: Units, layer: Mapping[str, Any]) -> Units:
    source = replace(units.source, columns={**units.source.columns, "communities": layer["name"]})
    return replace(units, source=source, grouping=grouping_from(units, layer))
