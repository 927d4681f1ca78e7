"""Runs jobs on all cores, and hands their results back in a fixed order, so that the cores cannot change a result."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Generic, Self, TypeVar

from fairdistrict.cluster.arrays import cores

AHEAD = 8
"""How many jobs are under way at once. Each is planned without the results of the others, on any number of cores."""

Result = TypeVar("Result")


class _Stopped(Exception):
    """Ends a job whose result nobody is waiting for."""


class Workers(Generic[Result]):
    """A context in which jobs run. ``waiting`` is called often on the calling thread, and may raise to stop them."""

    def __init__(self, waiting: Callable[[], None], in_parallel: bool) -> None:
        self._waiting, self._caller = waiting, threading.current_thread()
        self._pool = ThreadPoolExecutor(min(cores(), AHEAD) if in_parallel else 1, "slate")
        self._stopping = threading.Event()
        self._warm = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._pool.shutdown(cancel_futures=True)

    def check(self) -> None:
        """Jobs call this often, so that they end soon after the search does."""
        if self._stopping.is_set():
            raise _Stopped
        if threading.current_thread() is self._caller:
            self._waiting()

    def results(self, jobs: Iterator[Callable[[], Result]]) -> Iterator[Result]:
        """Each job's result, in order. A job is asked for only once the result ``AHEAD`` before it has been used."""
        under_way: deque[Future[Result]] = deque()
        for job in jobs:
            if not self._warm:
                # The very first job may have to compile its loops, and only this thread can be interrupted in that.
                self._warm = True
                yield job()
                continue
            under_way.append(self._pool.submit(job))
            if len(under_way) == AHEAD:
                yield self._result(under_way.popleft())
        while under_way:
            yield self._result(under_way.popleft())

    def _result(self, future: Future[Result]) -> Result:
        self._waiting()
        while not wait([future], timeout=0.2).done:
            self._waiting()
        return future.result()
