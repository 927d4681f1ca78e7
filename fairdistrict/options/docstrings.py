"""Writes options into docstrings, so that ``help(compare)`` and ``fairdistrict run --help`` cannot drift apart."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from fairdistrict.options.option import Option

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
