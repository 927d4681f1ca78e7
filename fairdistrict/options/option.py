"""What an option is."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from enum import IntEnum
from typing import Any


class Decides(IntEnum):
    """The earliest step of a run that an option changes. Each step rests on those before it."""

    UNITS = 1
    BASE = 2
    LOTTERY = 3
    DRAW = 4
    REPORT = 5


def as_given(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Option:
    """``name`` is the Python keyword, the key in summary.json and the URL parameter. With dashes, it is the flag."""

    name: str
    help: str
    metavar: str = "TEXT"
    kind: type = str
    """What the command and the URL turn the text into."""
    default: Any = None
    """The value where none is given. ``help`` says what None stands for."""
    check: Callable[[Any], Any] = as_given
    """Returns a given value in its standard form, or raises an InputError."""
    decides: Decides = Decides.REPORT
    repeatable: bool = False
    python_type: str = ""
    """For the docstring, where ``kind`` does not say it all."""
    needs: str = ""
    """Another option, without which this one means nothing and is refused."""

    @property
    def flag(self) -> str:
        return f"-{self.name}" if len(self.name) == 1 else f"--{self.name.replace('_', '-')}"


def setting(help: str, metavar: str = "TEXT", kind: type = str, **details: Any) -> Any:
    """Declares an option as a field of a dataclass, which gives it its name. The arguments are Option's."""
    return field(default=details.get("default"), metadata={"help": help, "metavar": metavar, "kind": kind, **details})


def options_of(choices: type) -> tuple[Option, ...]:
    """The options that a dataclass declares with :func:`setting`."""
    return tuple(Option(each.name, **each.metadata) for each in fields(choices) if each.metadata)


def side_file_options(kind: str, holds: str, needs: str = "") -> tuple[Option, ...]:
    """The options that say how to read a second file, such as --plan-column, --plan-layer and --plan-crs."""
    return (
        Option(f"{kind}_column", f"The column of that file that holds {holds}.", "COLUMN", needs=needs),
        Option(f"{kind}_layer", "That file's layer or sheet, if it has several.", "NAME", needs=needs),
        Option(f"{kind}_crs", "That file's coordinate system, such as EPSG:2263.", "CODE", needs=needs),
    )
