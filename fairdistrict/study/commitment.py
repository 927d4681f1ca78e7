"""A slate's commitment as it is handed over on the day: a zip, or its files one by one."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath
from typing import Any

from fairdistrict.errors import InputError, listing
from fairdistrict.geo.units import Units
from fairdistrict.methods import all_methods
from fairdistrict.options.lottery import EXAMPLE_SEED
from fairdistrict.read.roles.slates.contents import is_archive
from fairdistrict.read.table import Upload, check_bytes
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.drawing import draw_from
from fairdistrict.study.record import RESULT
from fairdistrict.study.reopening import open_record, recorded_seed
from fairdistrict.study.zones_only import look_like_homes

SUMMARY = "summary.json"


@dataclass(frozen=True, eq=False)
class Commitment:
    """A record that was checked against its maps and its data."""

    comparison: Comparison
    record: Mapping[str, Any]
    warnings: tuple[str, ...]

    @property
    def sha256(self) -> str:
        """Of its base, which is all that decides a draw."""
        return self.record["base_sha256"]

    @property
    def is_result(self) -> bool:
        return self.record.get("stage") == RESULT

    @property
    def is_of_homes(self) -> bool:
        """Whether it zones what look like students' homes, which its files must not give away."""
        return self.comparison.settings.sites is not None and look_like_homes(self.comparison.units)

    def as_recorded(self) -> Comparison:
        """A result's own draw."""
        return self.drawn(recorded_seed(self.record), self.record["settings"]["pick"])

    def drawn(self, seed: str | None, pick: int | None) -> Comparison:
        return _with_seed(self.comparison, seed, pick)


def open_commitment(files: Iterable[Upload], units: Units) -> Commitment:
    """Makes every check that ``fairdistrict draw`` makes, and refuses as it does."""
    held = _by_own_name(file for each in files for file in _unzipped(each))
    if SUMMARY not in held:
        raise InputError(f"There is no {SUMMARY} among these files: {listing(held)}. Add the commitment’s own.")
    stored = open_record(held[SUMMARY], units, held)
    _, example = draw_from(stored, units, EXAMPLE_SEED, None)
    if example.slate is None:
        raise InputError("This record is of a lottery that has no slate. Draw from it with `fairdistrict draw`.")
    return Commitment(_with_seed(example, None, None), stored.record, tuple(stored.checks.warnings))


def _with_seed(comparison: Comparison, seed: str | None, pick: int | None) -> Comparison:
    settings = comparison.settings.with_seed(seed, pick)
    return replace(comparison, settings=settings, fair=comparison.base.draw(settings))


def _unzipped(file: Upload) -> list[Upload]:
    try:
        if not is_archive(file.content):
            return [file]
        archive = zipfile.ZipFile(io.BytesIO(file.content))
        check_bytes(file.name, sum(entry.file_size for entry in archive.infolist()))
        entries = [entry for entry in archive.infolist() if not entry.is_dir() and "__MACOSX" not in entry.filename]
        if not any(_own_name(entry.filename) == SUMMARY for entry in entries):
            return [file]  # Such as the zipped shapefile of today's plan.
        return [Upload(entry.filename, archive.read(entry)) for entry in entries]
    except (EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"{file.name} cannot be unzipped ({error}). Download it again.") from None


def _by_own_name(files: Iterable[Upload]) -> dict[str, Upload]:
    held: dict[str, Upload] = {}
    for file in files:
        name = _own_name(file.name)
        if name in held and held[name].content != file.content:
            raise InputError(f"There are two different files called {name}. Give those of one commitment only.")
        held[name] = Upload(name, file.content)
    return held


def _own_name(path: str) -> str:
    """Browsers save a second download as "summary (1).json" or "maps.csv (1).gz", and some unpack a .gz."""
    name = PureWindowsPath(path).name
    for own in (SUMMARY, *(each for method in all_methods() for each in method.file_names)):
        stem, suffix = own.split(".")[:2]
        is_numbered = re.fullmatch(rf"{stem}[ (\d)-]*\.{suffix}[ (\d)-]*(\.gz)?", name, re.IGNORECASE)
        if is_numbered:
            return own
    return name
