"""Gives a command its flags from the options' declarations. Typer reads them from a function's signature."""

import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeVar

import typer

from fairdistrict.methods import METHODS
from fairdistrict.options.option import Option

Command = TypeVar("Command", bound=Callable[..., Any])


def with_flags(options: Iterable[Option], required: Iterable[str] = ()) -> Callable[[Command], Command]:
    """The command gets their values in its ``**options``: None for each one that was not given."""

    def decorate(command: Command) -> Command:
        own = [each for each in inspect.signature(command).parameters.values() if each.kind != each.VAR_KEYWORD]
        parameters = [*own, *(_parameter(option, option.name in required) for option in options)]
        vars(command)["__signature__"] = inspect.Signature(parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def full_help(option: Option) -> str:
    """What ``--help`` and the manual say of an option."""
    notes = [option.help]
    if option.name == "method":
        notes.append(f"One of: {', '.join(METHODS)}.")
    if option.repeatable:
        notes.append("Repeatable.")
    if option.default not in (None, ()):
        notes.append(f"By default {option.default}.")
    return " ".join(notes)


def _parameter(option: Option, is_required: bool) -> inspect.Parameter:
    kind: Any = list[option.kind] if option.repeatable else option.kind  # type: ignore[name-defined]
    flags = [option.flag, *([f"--{option.name}"] if len(option.name) == 1 else [])]
    metavar = None if option.kind is bool else option.metavar
    annotation = Annotated[kind | None, typer.Option(*flags, help=full_help(option), metavar=metavar)]
    default = inspect.Parameter.empty if is_required else None
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
