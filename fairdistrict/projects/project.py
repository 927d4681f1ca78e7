"""A project and its drafts. Changing a rule starts a new draft, so that no slate or strike is ever lost by it."""

from dataclasses import dataclass, field, replace
from typing import Any

from fairdistrict.errors import InputError
from fairdistrict.methods.settings import Settings
from fairdistrict.projects.inputs import Data, Inputs, NoSlateYet
from fairdistrict.projects.setup import FoundSlate, Setup, ready_slate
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
    has_own_rules: bool = False
    """Whether somebody set them, rather than a link or the defaults."""

    @property
    def has_work(self) -> bool:
        """Whether it has maps or strikes that would not come back by themselves."""
        return bool(self.stored or (self.found and (self.strikes or not self.found.is_bundled)))

    def slate(self, data: Data) -> FoundSlate | None:
        if self.found is None and self.stored:
            opened = open_commitment(self.stored, data.units).comparison
            self.found = FoundSlate.of(opened.base, opened.settings)
            self.strikes = {number: self.strikes.get(number, Strike()) for number in opened.settings.strike}
            self.seed_source, self.stored = opened.settings.seed_source, ()
        if self.found is None:
            self.found = ready_slate(self.setup, data)
        return self.found

    def settings(self, data: Data, **changes: Any) -> Settings:
        """Those of its commitment. ``changes`` must not bear on the maps."""
        found = self.slate(data)
        settings = found.settings if found else self.setup.settings(data)
        return replace(settings, **{"strike": tuple(sorted(self.strikes)), "seed_source": self.seed_source} | changes)

    def comparison(self, data: Data, **changes: Any) -> Comparison:
        found, settings = self.slate(data), self.settings(data, **changes)
        if found is None:
            raise NoSlateYet(settings.k)
        return found.bench.compare(settings)


@dataclass(eq=False)
class Project:
    drafts: list[Draft]
    """The one in hand, and then the earlier ones."""
    notes: str = ""
    scoring: dict[str, Any] = field(default_factory=dict)
    """The options ``votes`` and ``group``."""
    side_files: dict[str, Any] = field(default_factory=dict)
    """Those that decide no slate, such as a plan to audit, with what is said about reading them."""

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
        alike = next((draft for draft in self.drafts if draft.setup.key == setup.key), None)
        draft = alike or Draft(setup, seed_source=left.seed_source)
        draft.setup, draft.has_own_rules = setup, bool(parts["rules"]) if "rules" in parts else left.has_own_rules
        self.drafts = [
            draft,
            *(each for each in self.drafts if each is not draft and (each is not left or left.has_work)),
        ]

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
