"""Lets a page watch a search's maps come in, without the search knowing who watches."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from fairdistrict.cluster.arrays import Ints

_watcher: ContextVar[Callable[[Ints], None] | None] = ContextVar("map_watcher", default=None)


def announce(unit_labels: Ints) -> None:
    watcher = _watcher.get()
    if watcher:
        watcher(unit_labels)


@contextmanager
def watching(watcher: Callable[[Ints], None]) -> Iterator[None]:
    """``watcher`` gets each valid map as it is found. Not every one of them ends up on the slate."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
