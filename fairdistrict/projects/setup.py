"""All that decides a slate's maps, and the slates that need no search."""

import re
import tomllib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PureWindowsPath
from typing import Any

import tomlkit

from fairdistrict.api.choices import settings_from, units_under_rules, unread_settings, with_rules_file
from fairdistrict.caching import Memory
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.bundled import BUNDLED_DATA, BUNDLED_K, bundled_base
from fairdistrict.methods.slate.rules.file import BUNDLED, RulesFile
from fairdistrict.options.lottery import DEFAULT_MAPS
from fairdistrict.projects.inputs import (
    OF_SITES,
    SLATE_METHOD,
    Data,
    Inputs,
    NoSearchWorkbench,
    is_example,
    listed_name,
)
from fairdistrict.read.columns import matching
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.sources.bundled import NEW_YORK_PLANS
from fairdistrict.read.table import Upload
from fairdistrict.study import school_example
from fairdistrict.study.schools import zone_columns
from fairdistrict.study.workbench import Workbench

HEADING = ("title", "organizer", "contact")
"""The keys of a rules file that decide no map."""
PUBLISHED = "published"
"""In place of all rules, with a fingerprint: the slate is a published draft's, which has rules of its own."""
USUAL = {"maps": DEFAULT_MAPS, "protect": "both"}
MOST_PLAN_COLUMNS = 6


@dataclass(frozen=True, eq=False)
class Setup:
    inputs: Inputs
    rules: Mapping[str, Any] = field(default_factory=dict)
    """As a rules file has them. Where the data suggests a plan, "" says that none is wanted."""
    files: Mapping[str, Upload] = field(default_factory=dict)
    """Those that the rules may name."""
    _read: Memory = field(default_factory=partial(Memory, 1), init=False, repr=False)

    @property
    def named_files(self) -> dict[str, Upload]:
        names = {name for text in _texts(self.rules) for name in (text, PureWindowsPath(text).name)}
        return {name: file for name, file in self.files.items() if name in names}

    @property
    def key(self) -> Hashable:
        """The same for two setups that give the same maps, however their shares are written."""
        deciding = {name: value for name, value in self.document.items() if name not in HEADING}
        return _frozen([self.inputs, USUAL | deciding, self.named_files])

    @property
    def is_public(self) -> bool:
        """Whether its data is open to every visitor."""
        return is_example(self.inputs) or listed_name(self.inputs) is not None

    def with_defaults(self, data: Data, usual_k: int) -> "Setup":
        """Rules that do not say take the data's own plan for today's."""
        if PUBLISHED in self.rules:
            return self
        if is_example(self.inputs) and not self.rules:
            return replace(self, rules=bundled_rules(school_example.RULES))
        if data.trips is not None:
            if "current" in self.rules or "today" in self.rules:
                return self
            likely = zone_columns(data.trips)[0]
            return replace(self, rules={**self.rules, "current": likely[0] if likely else ""})
        if "k" in self.rules or self.rules.get("rule"):
            return self
        if not self.rules and listed_name(self.inputs) == BUNDLED_DATA:
            ruled = replace(self, rules=bundled_rules(BUNDLED_DATA))
            return ruled if ready_slate(ruled, data) else replace(self, rules={"k": BUNDLED_K})
        plan = next(iter(plans_in_columns(data.bench).values()), None)
        usual = {"k": plan.plan.k, "today": plan.name} if plan else {"k": usual_k}
        return replace(self, rules={**usual, **self.rules})

    @property
    def document(self) -> dict[str, Any]:
        """The rules as their file has them, without what is said of reading a plan that is no longer named."""
        unnamed = tuple(name for name in ("today", "current") if not self.rules.get(name))
        return {name: value for name, value in self.rules.items() if not name.startswith(unnamed)}

    def rules_file(self) -> str:
        return tomlkit.dumps(self.document)

    def read(self, data: Data) -> tuple[Units, Settings]:
        """The units, which the rules may give communities, and the settings of a commitment with no strikes."""
        return self._read.recall((data.bench, data.trips), lambda: self._units_and_settings(data))

    def settings(self, data: Data) -> Settings:
        return self.read(data)[1]

    def _units_and_settings(self, data: Data) -> tuple[Units, Settings]:
        document, trips = self.document, self.open_trips(data)
        if misplaced := [name for name in document if name in OF_SITES]:
            raise InputError(f"These rules set {listing(misplaced)}, for school zones. Use them on the Schools page.")
        if trips:
            # The boxes for these are hidden, as they mean nothing for these schools.
            idle = ("k", "max_spread") if trips.sites.capacity else ("k", "min_fill", "max_fill")
            document = {name: value for name, value in document.items() if name not in idle}
        file = RulesFile.of(document, self.files)
        options = with_rules_file({"rules": file, "method": SLATE_METHOD})
        units = units_under_rules(data.units, options)
        options |= {name: self.inputs.get(name) for name in OF_SITES}
        options |= {
            "trips": trips if trips is None or units is data.units else replace(trips, units=units),
            "rules": file if file.entries else None,
        }
        unread_settings(options | {"k": options.get("k") or 1} if trips else options, auditing=False)
        return units, settings_from(units, options)

    def open_trips(self, data: Data) -> Trips | None:
        """The trips to the sites that stay open."""
        if data.trips is None:
            return None
        closed = self.inputs.get("closed", [])
        kept = [position for position, name in enumerate(data.trips.sites.names) if name not in closed]
        if not kept:
            raise InputError("Every school is closed. Open at least one.")
        return data.trips if len(kept) == len(data.trips.sites) else data.trips.take(kept)


@dataclass(frozen=True, eq=False)
class FoundSlate:
    """Maps, with the settings that they were found or reopened under."""

    bench: Workbench
    settings: Settings
    is_bundled: bool = False

    @classmethod
    def of(cls, base: Base, settings: Settings, is_bundled: bool = False) -> "FoundSlate":
        # A workbench of its own, since an opened file's maps must never reach another visitor under the same settings.
        return cls(NoSearchWorkbench(base.units, base), settings, is_bundled)


class _NotReady(Exception):
    """Keeps a memory from remembering that there was no slate."""


_ready = Memory(6)
"""Slates of public data, for all visitors: a link to one that was just searched for needs no second search."""


def ready_slate(setup: Setup, data: Data) -> FoundSlate | None:
    def bundled() -> FoundSlate:
        units, settings = setup.read(data)
        base = _example_base(data, settings) if data.trips else bundled_base(units, settings)
        if base is None:
            raise _NotReady
        return FoundSlate.of(base, settings, is_bundled=True)

    try:
        return _ready.recall((data.bench, setup.key), bundled) if setup.is_public else None
    except _NotReady:
        return None


def search(setup: Setup, data: Data) -> FoundSlate:
    units, settings = setup.read(data)
    found = FoundSlate.of(settings.algorithm.find_base(units, settings), settings)
    if setup.is_public and not setup.named_files:
        _ready.recall((data.bench, setup.key), lambda: found)
    return found


def _example_base(data: Data, settings: Settings) -> Base | None:
    assert data.trips is not None
    for file, ready in school_example.ready_rules(data.trips).items():
        heading: dict[str, Any] = dict.fromkeys(HEADING)
        plans = [each.current.name if each.current else None for each in (settings, ready)]
        if plans[0] == plans[1] and replace(settings, current=None, **heading) == replace(ready, current=None):
            return school_example.ready_base(data.units, file, ready)
    return None


def bundled_rules(name: str) -> dict[str, Any]:
    """``name`` is one of ``bundled_names``."""
    return tomllib.loads((BUNDLED / f"{name}.toml").read_text(encoding="utf-8"))


def plans_in_columns(bench: Workbench, also: tuple[str | None, ...] = ()) -> dict[str, GivenPlan]:
    """The columns that look like plans, the likeliest first, and ``also`` these, if they are columns."""

    def read(column: str) -> GivenPlan | None:
        try:
            return read_plan(bench.units, SideFile("plan", column))
        except InputError:
            return None  # It was only named like a plan.

    columns = [column for column in bench.units.attributes if column not in bench.units.source.columns.values()]
    likely = [column for column in NEW_YORK_PLANS if column in columns] + matching(columns, "district")
    wanted = [*likely[:MOST_PLAN_COLUMNS], *(column for column in columns if column in also)]
    plans = {column: bench.figures.recall(("plan", column), partial(read, column)) for column in wanted}
    return {column: plan for column, plan in plans.items() if plan}


def _texts(value: Any) -> list[str]:
    if isinstance(value, Mapping | list):
        return [text for each in (value.values() if isinstance(value, Mapping) else value) for text in _texts(each)]
    return [value] if isinstance(value, str) else []


def _frozen(value: Any) -> Hashable:
    if isinstance(value, Mapping):
        return frozenset((name, _frozen(each)) for name, each in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    if isinstance(value, str) and re.fullmatch(r"\d+(\.\d+)? ?%", value):
        return round(float(value[:-1]) / 100, 12)
    return value
