"""The keys of a rule: what each holds, and how a value from a file is checked."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from numbers import Real
from os import PathLike
from typing import Any

from fairdistrict.errors import InputError, listing
from fairdistrict.options import checks
from fairdistrict.options.sites import MOST_FILL
from fairdistrict.read.table import Upload
from fairdistrict.wording import loosely

FEWEST = "fewest"
MOST = 1_000_000


class Holds(Enum):
    """A form shows a control for each of these, so a new rule needs no code there."""

    TEXT = auto()
    FLAG = auto()
    COUNT = auto()
    CUTS = auto()
    """A count, or "fewest"."""
    COUNTS = auto()
    """One for each district."""
    NUMBER = auto()
    SHARE = auto()
    SCORE = auto()
    """From 0 to 1."""
    FILL = auto()
    """A share that may be over 1."""
    COLUMN = auto()
    TWO_COLUMNS = auto()
    """Written PART/WHOLE."""
    CAPACITY = auto()
    """A column of the sites, or one number for all."""
    COLUMN_OR_FILE = auto()
    FILE = auto()
    COMMUNITIES = auto()
    """Names in the rule's ``by``, or true for all."""
    TWO_SETS_OF_COMMUNITIES = auto()
    DISTRICTS = auto()
    """Labels in the rule's ``plan``, or else in today's."""
    UNITS = auto()
    TWO_PLACES = auto()
    """Each a unit's id, or [lon, lat]."""


@dataclass(frozen=True)
class Key:
    name: str
    holds: Holds
    help: str
    required: bool = False

    @property
    def names_a_file(self) -> bool:
        return self.holds in (Holds.FILE, Holds.COLUMN_OR_FILE)

    def check(self, value: Any) -> Any:
        """The value in its standard form, which is plain JSON but for files that Python gave as objects."""
        return _CHECKS[self.holds](self.name, value)


NAME = Key("name", Holds.TEXT, "What to call this rule in reports.")
OF_A_FILE = (
    Key("column", Holds.TEXT, "The column of that file that holds the names, in place of the one detected."),
    Key("sheet", Holds.TEXT, "That file's sheet or layer, if it has several."),
    Key("crs", Holds.TEXT, "That file's coordinate system, such as EPSG:2263."),
)


def suggestion(wanted: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known names, or else some of them."""
    by_loose_name = {loosely(name): name for name in known}
    near = difflib.get_close_matches(loosely(wanted), by_loose_name, 3)
    near = near or difflib.get_close_matches(f"{loosely(wanted)} county", by_loose_name, 3, 0.85)
    if near:
        return f"Did you mean {' or '.join(repr(by_loose_name[name]) for name in near)}?"
    return f"Choose among: {listing(by_loose_name.values(), 20)}."


def positions_of(wanted: Sequence[str], known: Sequence[str], what: str) -> list[int]:
    """Where each name is among those known. Case, spacing and a last word "County" count only if they must."""
    exact = {name: position for position, name in enumerate(known)}
    positions = []
    for name in wanted:
        spellings = loosely(name), f"{loosely(name)} county"
        alike = [exact[name]] if name in exact else [exact[each] for each in known if loosely(each) in spellings]
        if len(alike) != 1:
            raise InputError(f"There is no {what} {name!r}. {suggestion(name, known)}")
        positions.append(alike[0])
    return positions


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, without quotes, not {value!r}.")
    return value


def _count(name: str, value: Any, least: int = 0) -> int:
    is_quoted = isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,9}\s*", value)
    is_whole = isinstance(value, float) and value.is_integer()
    return checks.whole_number(name, int(value) if is_quoted or is_whole else value, least, MOST)


def _cuts(name: str, value: Any) -> int | str:
    if isinstance(value, str) and value.strip().lower() == FEWEST:
        return FEWEST
    return _count(f'{name}, unless it is "{FEWEST}",', value)


def _share(name: str, value: Any) -> float:
    is_everything = isinstance(value, str) and value.replace(" ", "") == "100%"
    return 1.0 if is_everything else _quoting_advice(checks.share, name, value, 1)


def _quoting_advice(check: Callable[[str, Any, float], float], name: str, value: Any, below: float) -> float:
    """In a file, a percentage needs quotes."""
    try:
        return check(name, value, below)
    except InputError as error:
        raise InputError(re.sub(r"(or|write) ([\d.]+%)", r'\1 "\2"', str(error))) from None


def _column_or_file(name: str, value: Any) -> Any:
    return value if isinstance(value, PathLike | Upload) else checks.filled_text(name, value)


def _names(name: str, value: Any) -> list[str]:
    items = checks.several(value)
    if not items or any(isinstance(item, bool) for item in items):
        raise InputError(f'{name} must be a list of names, such as ["A", "B"], not {value!r}.')
    return list(dict.fromkeys(checks.filled_text(f"Each entry of {name}", item) for item in items))


def _two(name: str, value: Any, example: str) -> tuple[Any, ...]:
    items = checks.several(value)
    if len(items) != 2:
        raise InputError(f"{name} must be a list of two, such as {example}, not {value!r}.")
    return items


def _two_sets(name: str, value: Any) -> list[list[str]]:
    return [_names(name, side) for side in _two(name, value, '[["A", "B"], ["C"]]')]


def _two_places(name: str, value: Any) -> list[Any]:
    return [_place(name, end) for end in _two(name, value, '["id1", "id2"] or [[-76.4, 39.0], [-76.3, 38.9]]')]


def _place(name: str, value: Any) -> str | list[float]:
    if not isinstance(value, list | tuple):
        return checks.filled_text(f"Each id of {name}", value)
    degrees = [float(each) if isinstance(each, Real) else math.nan for each in value]
    if len(degrees) != 2 or not (abs(degrees[0]) <= 180 and abs(degrees[1]) <= 90):
        raise InputError(f"A point in {name} is [longitude, latitude], such as [-76.4, 39.0], not {value!r}.")
    return degrees


_CHECKS: dict[Holds, Callable[[str, Any], Any]] = {
    Holds.TEXT: checks.filled_text,
    Holds.FLAG: _flag,
    Holds.COUNT: _count,
    Holds.CUTS: _cuts,
    Holds.COUNTS: lambda name, value: [_count(f"Each entry of {name}", each, 1) for each in checks.several(value)],
    Holds.NUMBER: checks.positive_number,
    Holds.SHARE: _share,
    Holds.SCORE: _share,
    Holds.FILL: lambda name, value: _quoting_advice(checks.share, name, value, MOST_FILL),
    Holds.COLUMN: checks.filled_text,
    Holds.TWO_COLUMNS: lambda name, value: list(checks.two_columns(name, value, "/", '"LOW_INCOME/STUDENTS"')),
    Holds.CAPACITY: lambda name, value: value if isinstance(value, str) else checks.positive_number(name, value),
    Holds.COLUMN_OR_FILE: _column_or_file,
    Holds.FILE: _column_or_file,
    Holds.COMMUNITIES: lambda name, value: value if isinstance(value, bool) else _names(name, value),
    Holds.TWO_SETS_OF_COMMUNITIES: _two_sets,
    Holds.DISTRICTS: _names,
    Holds.UNITS: _names,
    Holds.TWO_PLACES: _two_places,
}
