"""How the command talks: results on standard output; progress, warnings and errors on standard error."""

import signal
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from fairdistrict.errors import FairDistrictWarning, InputError
from fairdistrict.progress import listening


def literal(text: object) -> Text:
    """Users' text, with no markup and no control codes that a terminal would obey."""
    return Text("".join(repr(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in str(text)))


def say(text: object, stderr: bool = False) -> None:
    Console(stderr=stderr, soft_wrap=True).print(literal(text))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(*headings, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(literal, row))
    Console(width=None if sys.stdout.isatty() else 160).print(table)


@contextmanager
def refusing() -> Iterator[None]:
    """Turns bad input into a message and exit status 2."""
    try:
        yield
    except InputError as error:
        say(f"Error: {error}", stderr=True)
        raise typer.Exit(2) from None


@contextmanager
def working() -> Iterator[None]:
    """Shows progress and warnings, and refuses bad input."""
    console = Console(stderr=True, soft_wrap=True)
    bar = Progress(TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn(), console=console, transient=True)
    bar.disable = not console.is_terminal
    task = bar.add_task("Starting")
    announced: set[str] = set()

    def show_progress(doing: str, done: float) -> None:
        bar.update(task, description=doing, completed=100 * done)
        if bar.disable and doing not in announced and not doing.startswith("Writing"):
            announced.add(doing)
            console.print(f"{doing}…", highlight=False)

    def show_warning(message: Any, *_: Any, **__: Any) -> None:
        console.print(literal(f"Warning: {message}"))

    # Being told to stop then cleans up as Ctrl-C does.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with refusing(), warnings.catch_warnings(), bar, listening(show_progress):
            warnings.simplefilter("always", FairDistrictWarning)
            warnings.showwarning = show_warning
            yield
    finally:
        signal.signal(signal.SIGTERM, previous)
