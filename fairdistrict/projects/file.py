"""A project as one zip. docs/files.md describes it, and every later release must open it.

A slate is stored as the files of its commitment, which have that promise already. A published commitment holds the
same project.json, so that it opens with its data and its rules.
"""

import io
import json
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import Any

from fairdistrict.errors import InputError, listing
from fairdistrict.export import outputs
from fairdistrict.options.study import STUDY
from fairdistrict.projects.inputs import Reader, check_inputs
from fairdistrict.projects.project import Draft, Project, Strike
from fairdistrict.projects.setup import Setup
from fairdistrict.read.formats.content import is_zip
from fairdistrict.read.table import Upload, check_bytes
from fairdistrict.version import __version__

FORMAT = 1
INDEX = "project.json"
DATA_FOLDER = "data"
MOST_DRAFTS = 100
SIDE_FILES = ("plan", "ensemble", "ensemble_graph", "sites")

Makers = Mapping[str, Callable[[], bytes]]


def zipped(makers: Makers) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, make in makers.items():
            archive.writestr(name, make())
    return packed.getvalue()


def saved(project: Project, reader: Reader) -> bytes:
    packer = _Packer()
    drafts = [
        packer.draft(draft, packer.folder(f"slates/{number}", _slate_files(draft, reader)))
        for number, draft in enumerate(project.drafts, 1)
    ]
    choices = {"notes": project.notes, "scoring": project.scoring, "zones_only": project.zones_only}
    return zipped(packer.finished(drafts=drafts, side_files=packer.values(project.side_files), **choices))


def published(project: Project) -> Makers:
    """What a commitment's zip needs besides its own files to open by itself. Notes and earlier drafts stay private."""
    packer = _Packer()
    return packer.finished(drafts=[packer.draft(Draft(project.setup), ".")], scoring=project.scoring)


def _slate_files(draft: Draft, reader: Reader) -> Makers:
    if draft.found is None:
        return {file.name: _giving(file.content) for file in draft.stored}
    comparison = draft.comparison(reader.data(draft.setup.inputs))
    return outputs.makers(comparison, (), lambda: outputs.summary_of(comparison))


def _giving(content: bytes) -> Callable[[], bytes]:
    return lambda: content


class _Packer:
    """Gathers a zip's members. A file that several drafts use is stored once."""

    def __init__(self) -> None:
        self._members: dict[str, Callable[[], bytes]] = {}
        self._paths: dict[Upload, str] = {}

    def folder(self, path: str, files: Makers) -> str | None:
        self._members |= {f"{path}/{name}": make for name, make in files.items()}
        return path if files else None

    def draft(self, draft: Draft, slate_folder: str | None) -> dict[str, Any]:
        return {
            "inputs": self.values(draft.setup.inputs),
            "rules": draft.setup.rules,
            "files": [self._file(file) for file in draft.setup.named_files.values()],
            "slate": slate_folder,
            "strikes": [{"map": number, **asdict(strike)} for number, strike in sorted(draft.strikes.items())],
            "seed_source": draft.seed_source,
        }

    def values(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self._file(value) if isinstance(value, Upload) else value for name, value in values.items()}

    def _file(self, file: Upload) -> dict[str, str]:
        if file not in self._paths:
            # Under its own name where that is safe, since the command finds a record's side files by name.
            name = re.sub(r'[\x00-\x1f/\\:*?"<>|]|^\.', "_", file.name) or "file"
            is_taken = f"{DATA_FOLDER}/{name}".casefold() in map(str.casefold, self._members)
            self._paths[file] = f"{DATA_FOLDER}{f'-{len(self._paths)}' if is_taken else ''}/{name}"
            self._members[self._paths[file]] = _giving(file.content)
        return {"name": file.name, "path": self._paths[file]}

    def finished(self, **index: Any) -> Makers:
        written = json.dumps({"format": FORMAT, "version": __version__, **index}, indent=2, ensure_ascii=False)
        return {INDEX: _giving(f"{written}\n".encode()), **self._members}


def read_project_file(path: Path) -> Project:
    try:
        check_bytes(path.name, path.stat().st_size)
        file = Upload(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give a file that “Save project” wrote.") from None
    project = project_in([file])
    if project is None:
        raise InputError(
            f"{path.name} has no {INDEX}. Give a file that “Save project” wrote, or a commitment that carries its data."
        )
    return project


def project_in(files: Iterable[Upload]) -> Project | None:
    """The project in the first zip that has one. Its slates are checked when they are first looked at."""
    for file in files:
        with _explaining_damage(file.name):
            if archive := _Archive.of(file):
                return archive.project()
    return None


@contextmanager
def _explaining_damage(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (EOFError, RuntimeError, OSError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"{name} cannot be unzipped ({error}). Download or copy it again.") from None
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"{name} is an incomplete or damaged project ({type(error).__name__}: {error}). Use an unedited copy."
        ) from None


@dataclass
class _Archive:
    name: str
    members: Mapping[PurePosixPath, Callable[[], bytes]]
    """By their paths from project.json. A path is only ever looked up here, so none can lead out of the zip."""

    @classmethod
    def of(cls, file: Upload) -> "_Archive | None":
        if not is_zip(file.content):
            return None
        archive = zipfile.ZipFile(io.BytesIO(file.content))
        check_bytes(file.name, sum(entry.file_size for entry in archive.infolist()))
        entries = {_path(entry.filename): entry for entry in archive.infolist() if not entry.is_dir()}
        # Whoever unzips a project and zips it again often adds a folder round it.
        indexes = [path for path in entries if path.name == INDEX and "__MACOSX" not in path.parts]
        if not indexes:
            return None
        root = min(indexes, key=lambda path: len(path.parts)).parent
        inside = {path.relative_to(root): entry for path, entry in entries.items() if path.is_relative_to(root)}
        return cls(file.name, {path: cache(partial(archive.read, entry)) for path, entry in inside.items()})

    def project(self) -> Project:
        index = json.loads(self.members[_path(INDEX)]())
        if index["format"] != FORMAT:
            raise InputError(
                f"{self.name} has format {listing([index['format']])}, and this release reads {FORMAT}. "
                "Upgrade FairDistrict."
            )
        if not 0 < len(index["drafts"]) <= MOST_DRAFTS:
            raise ValueError(f"a project has from 1 to {MOST_DRAFTS} drafts")
        given = index.get("scoring", {})
        scoring = {name: STUDY[name].check(given[name]) for name in ("votes", "group") if given.get(name)}
        side_files = self._values(index.get("side_files", {}))
        if not all(isinstance(value, Upload if name in SIDE_FILES else str) for name, value in side_files.items()):
            raise ValueError("a side file is not in the project")
        drafts = [self._draft(each) for each in index["drafts"]]
        return Project(
            drafts, _text(index.get("notes", "")), scoring, side_files, True if index.get("zones_only") else None
        )

    def _draft(self, draft: Mapping[str, Any]) -> Draft:
        inputs = self._values(draft["inputs"])
        check_inputs(inputs)
        files = {file.name: file for file in map(self._file, draft["files"])}
        strikes = {int(each["map"]): Strike(_text(each["by"]), _text(each["why"])) for each in draft["strikes"]}
        # What the rules read is stored with the slate, but a plan to stay near may be there only by its name.
        current = {name: file for name, file in files.items() if name == draft["rules"].get("current")}
        stored = () if draft["slate"] is None else tuple((current | self._folder(draft["slate"])).values())
        rules = dict(draft["rules"])
        if "rule" in rules:
            rules["rule"] = [dict(table) for table in rules["rule"]]
        seed_source = _text(draft["seed_source"] or "") or None
        return Draft(Setup(inputs, rules, files), strikes, seed_source, stored=stored, has_own_rules=True)

    def _values(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self._file(value) if isinstance(value, dict) else value for name, value in values.items()}

    def _file(self, entry: Mapping[str, str]) -> Upload:
        path = _path(entry["path"])
        if path not in self.members:
            raise InputError(f"{self.name} does not hold {listing([path])}, which it names. Use an unedited copy.")
        return Upload(_text(entry["name"]), self.members[path]())

    def _folder(self, folder: str) -> dict[str, Upload]:
        inside = {path.name: read for path, read in self.members.items() if path.parent == _path(folder)}
        if outputs.SUMMARY not in inside:
            raise InputError(f"{self.name} lacks the {outputs.SUMMARY} of a slate. Use an unedited copy.")
        return {name: Upload(name, read()) for name, read in inside.items() if name != INDEX}


def _path(name: str) -> PurePosixPath:
    """The same however the computer that zipped it writes separators and accents."""
    return PurePosixPath(unicodedata.normalize("NFC", name).replace("\\", "/"))


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{listing([value])} is no text")
    return value
