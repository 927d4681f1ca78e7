"""What an option is."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from enum import IntEnum
from typing import Any, TypeVar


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


# Options are written into docstrings, so that help(compare) and `fairdistrict run --help` cannot drift apart.

Function = TypeVar("Function", bound=Callable[..., Any])


def documents(options: Iterable[Option]) -> Callable[[Function], Function]:
    """Puts a Parameters entry for each of the function's options where its docstring says ``{options}``."""
    by_name = {option.name: option for option in options}

    def decorate(function: Function) -> Function:
        keywords = inspect.signature(function).parameters
        entries = [_entry(by_name[name]) for name in keywords if name in by_name]
        function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("{options}", "\n".join(entries))
        return function

    return decorate


def _entry(option: Option) -> str:
    kind = option.python_type or option.kind.__name__
    if option.repeatable and not option.python_type:
        kind = f"{kind} or list of {kind}"
    default = "optional" if option.default in (None, ()) else f"default={option.default!r}"
    meaning = textwrap.fill(option.help, 116, initial_indent="    ", subsequent_indent="    ")
    return f"{option.name} : {kind}, {default}\n{meaning}"
