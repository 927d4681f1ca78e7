"""A stored record as a method sees it: its contents, the files beside it, and the list of checks made so far."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from fairdistrict.read.formats.files import File
from fairdistrict.version import EARLIER_RELEASES, __version__

BORDERS, COMMUNITIES, CURRENT, TRIPS = "adjacency", "communities", "current", "trips"
"""What a claim can rest on, named as in the record's fingerprints."""
TODAY, RULES = "today", "rules"
DRAW = "draw"
"""In doubt where the very plan that a seed gives may have changed since."""
RELEASE = "release"
"""A claim rests on the release if a later one may rightly work it out in another way."""


@dataclass
class Checks:
    """Each of a record's claims ends in exactly one list. Only ``differences`` make a replay fail."""

    checked: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    """Those of ``not_checked`` that keep the record from being verified."""
    doubts: set[str] = field(default_factory=set)
    """Whatever is missing, or is not as it was when the record was made."""

    def expect(self, claim: str, holds: bool | np.bool_, problem: str) -> bool:
        if holds:
            self.checked.append(claim)
        else:
            self.differences.append(problem)
        return bool(holds)

    def skip(self, claim: str, reason: str) -> None:
        """The reason says how to supply what is missing, where that can be done."""
        self.note(claim, reason)
        self.missing.append(self.not_checked[-1])

    def note(self, claim: str, reason: str) -> None:
        """For what no record can show, or what none of its figures needs."""
        self.not_checked.append(f"{claim}: {reason}")


@dataclass(frozen=True)
class Stored:
    record: Mapping[str, Any]
    folders: Sequence[Path] = ()
    """Where side files are looked for: beside the record, and beside the input."""
    held: Mapping[str, File] = field(default_factory=dict)
    """Side files that were handed over, by name."""
    checks: Checks = field(default_factory=Checks)
    own_folder: Path | None = None
    """The record's, if it is a file."""
    is_thorough: bool = False
    """Whether to make the slow checks too, which a draw has no time for."""

    @property
    def base(self) -> Mapping[str, Any]:
        return self.record["base"]

    @property
    def version(self) -> str:
        return committing_version(self.record)

    @property
    def by_this_release(self) -> bool:
        return self.version == __version__

    @property
    def is_sealed(self) -> bool:
        return "seal_sha256" in self.record

    def find(self, name: str) -> File | None:
        return next(iter(self.find_all(name)), None)

    def find_all(self, name: str) -> list[File]:
        """The side files so called. Only the name's last part counts, so that a record cannot point anywhere else."""
        if name in self.held:
            return [self.held[name]]
        last_part = PureWindowsPath(name).name
        paths = [folder / last_part for folder in self.folders]
        return [path for path in paths if last_part not in ("", "..") and path.exists()]

    def excuse(self, rests_on: Iterable[str]) -> str:
        """Why an honest claim that rests on these things might fail here. Blank if it could not."""
        doubted = sorted(self.checks.doubts.intersection(rests_on))
        if doubted:
            return f"that takes the {' and the '.join(map(called, doubted))} of the run"
        if RELEASE in rests_on and self.version in EARLIER_RELEASES:
            return f"this release finds otherwise. Replay it with FairDistrict {self.version}, which made it"
        return ""

    def judge(self, claim: str, holds: bool | np.bool_, problem: str, rests_on: Iterable[str]) -> bool:
        """A claim that fails is a difference, unless it has an excuse. Then it is not checked."""
        if holds or not (excuse := self.excuse(rests_on)):
            return self.checks.expect(claim, holds, problem)
        self.checks.skip(claim, excuse)
        return False

    def expect_of_this_release(self, claim: str, holds: bool | np.bool_, problem: str) -> bool:
        """For what a search, an estimate or a reader gives, which another release may rightly do in another way."""
        return self.judge(claim, holds, problem, [RELEASE])


def called(name: str) -> str:
    """What a fingerprint is of, in words."""
    return {BORDERS: "borders", CURRENT: "current plan", TODAY: "map in force"}.get(name, name)


def committing_version(record: Mapping[str, Any]) -> str:
    """The release that found the base. A draw may have been made by a later one."""
    return record.get("committed_with", record["version"])


def close(recorded: Any, derived: Any, within: float = 1e-9) -> bool:
    """Whether numbers, or lists of them, agree but for rounding. Null agrees with NaN."""
    one, other = np.array(recorded, dtype=float), np.array(derived, dtype=float)
    return one.shape == other.shape and np.allclose(one, other, rtol=1e-6, atol=within, equal_nan=True)
