"""A rules file: TOML with options at the top, and then a [[rule]] table for each rule. A dict may stand in for one."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import Any, TypeAlias

from fairdistrict.errors import InputError, listing
from fairdistrict.methods.slate.rules import KINDS, rule_class
from fairdistrict.methods.slate.rules.keys import NAME, suggestion
from fairdistrict.methods.slate.rules.rule import RuleError
from fairdistrict.methods.slate.rules.sources import Finder
from fairdistrict.options.option import Option
from fairdistrict.options.reading import READING
from fairdistrict.options.study import STUDY
from fairdistrict.paths import DATA
from fairdistrict.read.formats.encoding import decode
from fairdistrict.read.formats.files import File, file_name
from fairdistrict.read.roles.side_files import NotAFile
from fairdistrict.read.table import Upload

BUNDLED = DATA / "rules"
NEVER_IN_A_FILE = (
    "seed",
    "pick",
    "strike",
    "strike_reason",
    "format",
    "formats",
    "out",
    "zones_only",
    "blocks",
    "rules",
)
OPTIONS = {option.name: option for option in (*STUDY.values(), *READING) if option.name not in NEVER_IN_A_FILE}
MOST_BYTES = 5_000_000

_WORD_PROCESSORS = (b"PK\x03\x04", b"{\\rtf", b"\xd0\xcf\x11\xe0")
_TOKENS = re.compile(r""""(?:[^"\\\n“”]|\\.)*"|'[^'\n]*'|#.*|[“”„"]([^"“”\n]*)[“”"]|[‘’]([^\n]*?)’(?!\w)|([^\S\n ])""")
"""Text in straight quotes and comments, which stay as they are; then text in curly quotes, and odd spaces."""

RulesSource: TypeAlias = "File | Mapping[str, Any] | RulesFile"


@dataclass(frozen=True)
class Entry:
    """One rule, with its keys checked but no column or file read."""

    place: int
    kind: str
    values: Mapping[str, Any]

    @property
    def recorded(self) -> dict[str, Any]:
        """Files go by their names alone, since their folders are nobody else's business once a record is published."""
        files = [key.name for key in rule_class(self.kind).keys if key.names_a_file and key.name in self.values]
        return {**self.values, **{key: PureWindowsPath(file_name(self.values[key])).name for key in files}}


@dataclass(frozen=True, eq=False)
class RulesFile:
    name: str
    find: Finder
    options: Mapping[str, Any] = field(default_factory=dict)
    """By keyword, with the files that they name found."""
    entries: tuple[Entry, ...] = ()
    warnings: tuple[str, ...] = ()
    text: str = ""

    @classmethod
    def of(cls, source: RulesSource, held: Mapping[str, File] | None = None) -> "RulesFile":
        """From a path, the name of a bundled file, an upload or a dict.

        The files that it names are looked for beside it, or for a dict in the working folder. For an upload, and
        whenever files are ``held``, they are looked for among those alone.
        """
        if isinstance(source, RulesFile):
            return source
        find: Finder = partial(_among, held or {})
        if isinstance(source, Mapping):
            return cls("the rules", partial(_beside, Path()) if held is None else find)._with(source)
        if not isinstance(source, str | PathLike | Upload):
            raise InputError(f"rules must be a file’s path or a dict, not a value of type {type(source).__name__}.")
        if isinstance(source, Upload):
            name, content = source.name, source.content
        else:
            path = _path_of(source)
            name, content = path.name, _content_of(path)
            find = partial(_beside, path.parent) if held is None else find
        warnings: list[str] = []
        text, document = _parsed(name, content, warnings)
        return cls(name, find, warnings=tuple(warnings), text=text)._with(document)

    @property
    def implied_k(self) -> int | None:
        return next(filter(None, (rule_class(entry.kind).implied_k(entry.values) for entry in self.entries)), None)

    def _with(self, document: Mapping[str, Any]) -> "RulesFile":
        options = {}
        for key, value in document.items():
            if key != "rule" and value is not None:
                with self.explaining(None, key):
                    options[key] = self._option(key, value)
        tables = document.get("rule") or []
        tables = [tables] if isinstance(tables, Mapping) else tables
        if not isinstance(tables, Sequence) or not all(isinstance(table, Mapping) for table in tables):
            raise RuleError(f"In {self.name}, each rule must be a table that begins with the line [[rule]].")
        entries = tuple(self._entry(place, table) for place, table in enumerate(tables, 1))
        return replace(self, options=options, entries=entries)

    def _option(self, key: str, value: Any) -> Any:
        if key in NEVER_IN_A_FILE and not (key == "rules" and isinstance(value, list | Mapping)):
            raise InputError(f"{key} never stands in a rules file, which is settled before the draw. Take it out.")
        if key not in OPTIONS:
            is_of_a_rule = key == "kind" or any(key == each.name for kind in KINDS for each in rule_class(kind).keys)
            remedy = "Put the line [[rule]] above it." if is_of_a_rule else suggestion(key, ["rule", *OPTIONS])
            raise InputError(f"There is no option {key!r}. {remedy}")
        if key == "method" and value != "slate":
            raise InputError(f"Rules are kept by a slate, not by the method {value!r}. Leave that line out.")
        option = OPTIONS[key]
        if option.kind in (int, float) and isinstance(value, str):
            with suppress(ValueError):  # A number in quotes is still that number.
                value = option.kind(value)
        option.check(value)
        needs_text = option in READING or option.metavar in ("FILE", "COLUMN|FILE") or option.name.endswith("_column")
        if needs_text and key not in ("slate", "add_maps") and not isinstance(value, str | PathLike | Upload):
            raise InputError(f'{key} must be text in quotes, such as {key} = "{option.metavar}", not {value!r}.')
        return self._found(option, value) if "FILE" in option.metavar and isinstance(value, str) else value

    def _found(self, option: Option, name: str) -> File:
        file = self.find(name) if name else None
        if file is None and option.metavar == "FILE":
            raise InputError(f"There is no file {name!r}. Put it beside the rules file, or upload it too.")
        return file or NotAFile(name)

    def _entry(self, place: int, table: Mapping[str, Any]) -> Entry:
        kind = table.get("kind")
        with self.explaining(Entry(place, "", {}), "kind"):
            if kind is None:
                raise InputError(f'It has no kind. Add a line such as kind = "keep_whole". {suggestion("", KINDS)}')
            if not isinstance(kind, str) or kind not in KINDS:
                raise InputError(f"There is no kind {kind!r}. {suggestion(str(kind), KINDS)}")
        keys = {key.name: key for key in (*rule_class(kind).keys, NAME)}
        values: dict[str, Any] = {}
        entry = Entry(place, kind, values)
        for name, value in table.items():
            with self.explaining(entry, name):
                if name not in keys and name != "kind":
                    remedy = "An option goes above the first [[rule]]." if name in OPTIONS else suggestion(name, keys)
                    raise InputError(f"It has no key {name!r}. {remedy}")
                if name != "kind" and value is not None:
                    values[name] = keys[name].check(value)
        missing = next((key for key in keys.values() if key.required and key.name not in values), None)
        if missing:
            with self.explaining(entry):
                raise InputError(f"It needs the key {missing.name}. {missing.help}")
        return entry

    @contextmanager
    def explaining(self, entry: Entry | None, key: str = "") -> Iterator[None]:
        """Gives a mistake its place."""
        try:
            yield
        except InputError as error:
            line = self._line_of(entry.place if entry else 0, key)
            rule = "" if entry is None else f", rule {entry.place}" + (f" ({entry.kind})" if entry.kind else "")
            place = f"{self.name}{rule}{f', line {line}' if line else ''}"
            raise RuleError(f"In {place}: {error}", [entry.place] if entry else []) from error

    def _line_of(self, place: int, key: str) -> int | None:
        """That of a key in a rule, or else of the rule's heading. The options at the top are rule 0."""
        found, rules_so_far = None, 0
        for number, line in enumerate(self.text.splitlines(), 1):
            is_heading = bool(re.match(r"\s*\[\[\s*rule\s*\]\]", line))
            rules_so_far += is_heading
            if rules_so_far == place and (is_heading or (key and re.match(rf"\s*\[*{re.escape(key)}\s*[=\]]", line))):
                found = number
        return found


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def _path_of(source: str | PathLike[str]) -> Path:
    path = Path(source).expanduser()
    if isinstance(source, str) and source.lower() in bundled_names() and not path.is_file():
        return BUNDLED / f"{source.lower()}.toml"
    return path


def _content_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        raise RuleError(
            f"Cannot read the rules file {path}: {error.strerror}. Give the path of one, or the name of a bundled one: "
            f"{listing(bundled_names())}."
        ) from None


def _beside(folder: Path, name: str) -> File | None:
    try:
        path = folder / Path(name.replace("\\", "/")).expanduser()
        is_a_data_folder = path.is_dir() and (path.suffix.lower() == ".gdb" or name.endswith(("/", "\\")))
        return path if path.is_file() or is_a_data_folder else None
    except (OSError, RuntimeError, ValueError):  # Too long for a path, or it begins with the ~ of nobody's home.
        return None


def _among(held: Mapping[str, File], name: str) -> File | None:
    by_name = {file_name(key): file for key, file in held.items()}
    return held.get(name) or by_name.get(PureWindowsPath(name).name)


def _parsed(name: str, content: bytes, warnings: list[str]) -> tuple[str, dict[str, Any]]:
    if content.startswith(_WORD_PROCESSORS):
        raise RuleError(f"{name} is a word processor’s document or a zip. Save it as plain text, in UTF-8.")
    if len(content) > MOST_BYTES:
        raise RuleError(f"{name} is too large for a rules file. Check that it is the right file.")
    try:
        text = decode(name, content, None, warnings)
    except InputError:
        raise RuleError(f"{name} is not plain text. Save it as plain text, in UTF-8.") from None
    warnings[:] = [warning.replace("pass --encoding", "save it as UTF-8") for warning in warnings]
    text = re.sub(r"\r\n?", "\n", text)
    text = re.sub(r"(?m)^```(toml)?[ \t]*$", "", text)  # It was copied from the manual with its fences.
    if not text.strip():
        raise RuleError(f"{name} is empty. Check that it was saved, and is the right file.")
    try:
        return text, tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError):
        text = _TOKENS.sub(_straightened, text)
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise RuleError(_syntax_error(name, text, str(error))) from None
    warnings.append(f"{name} has curly quotes or odd spaces, which were read as plain ones.")
    return text, document


def _straightened(token: re.Match[str]) -> str:
    double, single, space = token.groups()
    if space is not None:
        return " "
    return token[0] if double is None and single is None else f'"{single if double is None else double}"'


def _syntax_error(name: str, text: str, error: str) -> str:
    lines, number = text.split("\n"), re.search(r"at line (\d+)", error)
    line = lines[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
    if re.search(r"=\s*[\d.]+\s*%", line):
        remedy = 'A percentage needs quotes, as in "5%".'
    elif "\\" in line:
        remedy = "Write a path with / in place of \\."
    elif "overwrite" in error or "twice" in error:
        remedy = "Each key may stand only once in a rule, and each rule begins with the line [[rule]]."
    else:
        remedy = (
            'Each line is [[rule]] or key = value. Text needs quotes, as in by = "county"; true and numbers do not.'
        )
    return f"{name} cannot be read: {error}, in {line.strip()[:80]!r}. {remedy}"
