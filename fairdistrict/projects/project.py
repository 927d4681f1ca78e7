"""A project and its drafts. Changing a rule starts a new draft, so that no slate or strike is ever lost by it."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from fairdistrict.caching import Memory
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.rules.file import RulesFile
from fairdistrict.options.study import STUDY
from fairdistrict.projects.inputs import OF_SITES, OF_UNITS, Data, Inputs, NoSlateYet
from fairdistrict.projects.setup import HEADING, PUBLISHED, FoundSlate, Setup, ready_slate
from fairdistrict.read.roles.slates import GivenSlate, read_slate
from fairdistrict.read.table import Upload
from fairdistrict.study.commitment import open_commitment
from fairdistrict.study.comparison import Comparison

MOST_SLATES = 10


@dataclass(frozen=True)
class Strike:
    by: str = ""
    why: str = ""


@dataclass(eq=False)
class Draft:
    """One setup, with its slate once it has one, and what was decided about that."""

    setup: Setup
    strikes: dict[int, Strike] = field(default_factory=dict)
    """By the map's number."""
    seed_source: str | None = None
    found: FoundSlate | None = None
    stored: tuple[Upload, ...] = ()
    """The slate as the files of a commitment, until it is first looked at."""
    added: tuple[GivenSlate, ...] = ()
    """Maps that were made elsewhere. Once the slate is stored, those that joined it are among its own."""
    has_own_rules: bool = False
    """Whether somebody set them, rather than a link or the defaults."""
    _joined: Memory = field(default_factory=partial(Memory, 1), init=False, repr=False)

    @property
    def has_work(self) -> bool:
        """Whether it has maps or strikes that would not come back by themselves."""
        return bool(self.stored or (self.found and (self.strikes or self.added or not self.found.is_bundled)))

    def slate(self, data: Data) -> FoundSlate | None:
        if self.found is None and self.stored:
            opened = open_commitment(self.stored, data.units).comparison
            self.found, said = FoundSlate.of(opened.base, opened.settings), opened.settings.strike_reason
            reasons = {number: Strike(by, why) for numbers, by, why in said for number in numbers}
            # The record strikes a struck map's copies too, which nobody did by name.
            asked = opened.settings.origin.record["settings"]["strike"] if opened.settings.origin else ()
            self.strikes = {number: reasons.get(number, Strike()) for number in asked}
            self.seed_source, self.stored = opened.settings.seed_source, ()
        if self.found is None:
            self.found = ready_slate(self.setup, data)
        return self.found

    def settings(self, data: Data, **changes: Any) -> Settings:
        """Those of its commitment. ``changes`` must not bear on the maps."""
        found = self.slate(data)
        settings = found.settings if found else self.setup.settings(data)
        strikes = sorted(self.strikes.items())
        own: dict[str, Any] = {
            "strike": tuple(number for number, _ in strikes),
            "strike_reason": tuple(((number,), said.by, said.why) for number, said in strikes if said.by and said.why),
            "seed_source": self.seed_source,
        }
        if PUBLISHED not in self.setup.rules:
            own |= {name: self.setup.rules.get(name) for name in HEADING}
        if self.added:
            own["add_maps"] = self._joined.recall(self.added, partial(_together, settings.add_maps, *self.added))
        return replace(settings, **own | changes)

    def add_maps(self, files: Iterable[Upload]) -> None:
        assert self.found is not None
        units, k = self.found.bench.units, self.found.settings.k
        given = [read_slate(units, file) for file in files]
        for each in given:
            if each.k != k:
                raise InputError(f"{each.name} has {counted(each.k, 'district')}, not {k:,}. No map was added.")
        self.added = (*self.added, *given)

    def take_back_maps(self) -> None:
        """Those of the last file, so that no other map's number changes."""
        assert self.found is not None
        *earlier, _ = self.added
        settings = replace(self.found.settings, strike=(), add_maps=_together(self.found.settings.add_maps, *earlier))
        slate = self.found.bench.base(settings).slate
        assert slate is not None
        self.added = tuple(earlier)
        self.strikes = {number: said for number, said in self.strikes.items() if number <= len(slate.maps)}

    def comparison(self, data: Data, **changes: Any) -> Comparison:
        found, settings = self.slate(data), self.settings(data, **changes)
        if found is None:
            raise NoSlateYet(settings.k)
        return found.bench.compare(settings)


def _together(*files: GivenSlate | None) -> GivenSlate | None:
    given = [each for each in files if each]
    if len(given) < 2:
        return next(iter(given), None)
    return replace(
        given[0],
        name="the uploads",
        labels=np.vstack([each.labels for each in given]),
        own=all(each.own for each in given),
        district_names=tuple(names for each in given for names in each.district_names),
        map_names=tuple(origin for each in given for origin in each.origins),
        is_of_several_files=True,
        warnings=tuple(warning for each in given for warning in each.warnings),
    )


@dataclass(eq=False)
class Project:
    drafts: list[Draft]
    """The one in hand, and then the earlier ones."""
    notes: str = ""
    scoring: dict[str, Any] = field(default_factory=dict)
    """The options ``votes`` and ``group``."""
    side_files: dict[str, Any] = field(default_factory=dict)
    """Those that decide no slate, such as a plan to audit, with what is said about reading them."""
    zones_only: bool | None = None
    """Whether downloads keep the homes private. None leaves that to how the data looks."""

    @classmethod
    def of(cls, inputs: Inputs) -> "Project":
        return cls([Draft(Setup(inputs))])

    @property
    def draft(self) -> Draft:
        return self.drafts[0]

    @property
    def setup(self) -> Setup:
        return self.draft.setup

    @property
    def has_work(self) -> bool:
        return bool(self.notes) or any(draft.has_work or draft.has_own_rules for draft in self.drafts)

    def change(self, **parts: Any) -> None:
        """Changes the setup's inputs, rules or files. Going back to an earlier setup brings back its slate."""
        left, setup = self.draft, replace(self.setup, **parts)
        by_worth = sorted(self.drafts, key=lambda draft: not draft.has_work)
        alike = next((draft for draft in by_worth if draft.setup.key == setup.key), None)
        draft = alike or Draft(setup, seed_source=left.seed_source)
        draft.setup, draft.has_own_rules = setup, bool(parts["rules"]) if "rules" in parts else left.has_own_rules
        self.drafts = [
            draft,
            *(each for each in self.drafts if each is not draft and (each is not left or left.has_work)),
        ]

    def take_rules_file(self, uploads: list[Upload]) -> None:
        """A rules file with any files that it names, or only more such files. None is looked for on this computer."""
        inputs = dict(self.setup.inputs)
        tomls = [file for file in uploads if file.name.lower().endswith((".toml", ".toml.txt"))]
        if len(tomls) > 1:
            raise InputError(f"There are several rules files: {listing(file.name for file in tomls)}. Give only one.")
        files = {**self.setup.files, **{file.name: file for file in uploads if file not in tomls}}
        if not tomls:
            if not {file.name for file in uploads} <= set(replace(self.setup, files=files).named_files):
                raise InputError("The name of a rules file ends in .toml, and the rules name none of these files.")
            return self.change(files=files)
        held = {file.name: file for file in inputs.values() if isinstance(file, Upload)} | files
        read = RulesFile.of(tomls[0], held)
        rules = tomllib.loads(read.text)
        if isinstance(rules.get("rule"), dict):
            rules["rule"] = [rules["rule"]]
        if "sites" in inputs:  # The Schools page's own boxes hold these.
            for name in set(rules) & {*OF_SITES, *OF_UNITS}:
                inputs[name] = read.options[name] if isinstance(read.options[name], Upload) else str(rules[name])
                del rules[name]
        scoring = {name: STUDY[name].check(rules.pop(name)) for name in ("votes", "group") if name in rules}
        seed_source = rules.pop("seed_source", None)
        # A whole set of rules is replaced at once, and so the old one is kept even if it has no slate yet.
        self.take_up(Draft(self.setup, seed_source=self.draft.seed_source))
        self.change(inputs=inputs, rules=rules if "today" in rules else {"current": ""} | rules, files=held)
        self.scoring, self.draft.seed_source = self.scoring | scoring, seed_source or self.draft.seed_source

    def take_up(self, draft: Draft) -> None:
        """Puts an earlier draft in hand, or one from a link or a file."""
        earlier = (each for each in self.drafts if each is not draft and (each.has_work or each.has_own_rules))
        self.drafts = [draft, *earlier]

    def delete(self, draft: Draft) -> None:
        self.drafts = [self.draft, *(each for each in self.drafts[1:] if each is not draft)]

    def check_room(self) -> None:
        if sum(draft.has_work for draft in self.drafts) >= MOST_SLATES:
            raise InputError(f"A project keeps {MOST_SLATES} slates. Delete an earlier one first.")

    def add_slate(self, setup: Setup, found: FoundSlate) -> None:
        """The rules may have changed during the search, and then its slate is an earlier draft's."""
        waiting = (draft for draft in self.drafts if draft.setup.key == setup.key and not draft.has_work)
        if draft := next(waiting, None):
            draft.found = found
        else:
            self.drafts = [*self.drafts, Draft(setup, found=found, has_own_rules=True)]
