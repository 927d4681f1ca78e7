"""A stored record as a method sees it: its contents, the files beside it, and the list of checks made so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from fairdistrict.read.formats.files import File
from fairdistrict.version import __version__


@dataclass
class Checks:
    """Each of a record's claims ends in exactly one list. Only ``differences`` make a replay fail."""

    checked: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def expect(self, claim: str, holds: bool | np.bool_, problem: str) -> bool:
        if holds:
            self.checked.append(claim)
        else:
            self.differences.append(problem)
        return bool(holds)

    def skip(self, claim: str, reason: str) -> None:
        self.not_checked.append(f"{claim}: {reason}")


@dataclass(frozen=True)
class Stored:
    record: Mapping[str, Any]
    folders: Sequence[Path] = ()
    """Where side files are looked for: beside the record, and beside the input."""
    held: Mapping[str, File] = field(default_factory=dict)
    """Side files that were handed over, by name."""
    checks: Checks = field(default_factory=Checks)

    @property
    def base(self) -> Mapping[str, Any]:
        return self.record["base"]

    @property
    def by_this_release(self) -> bool:
        return self.record["version"] == __version__

    def find(self, name: str) -> File | None:
        return next(iter(self.find_all(name)), None)

    def find_all(self, name: str) -> list[File]:
        """The side files so called. Only the name's last part counts, so that a record cannot point anywhere else."""
        if name in self.held:
            return [self.held[name]]
        last_part = PureWindowsPath(name).name
        paths = [folder / last_part for folder in self.folders]
        return [path for path in paths if last_part not in ("", "..") and path.exists()]

    def expect_of_this_release(self, claim: str, holds: bool | np.bool_, problem: str) -> bool:
        """For what a search or an estimate gives, which another release may rightly do in another way."""
        if holds or self.by_this_release:
            return self.checks.expect(claim, holds, problem)
        version = self.record["version"]
        self.checks.skip(claim, f"this release finds otherwise. Replay it with FairDistrict {version}, which made it")
        return False


def close(recorded: Any, derived: Any, within: float = 1e-9) -> bool:
    """Whether numbers, or lists of them, agree but for rounding. Null agrees with NaN."""
    one, other = np.array(recorded, dtype=float), np.array(derived, dtype=float)
    return one.shape == other.shape and np.allclose(one, other, rtol=1e-6, atol=within, equal_nan=True)
