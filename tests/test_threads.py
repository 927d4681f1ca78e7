"""Visitors share one process. Events fix the order of each step; time limits serve only to end a failure."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from fairdistrict.caching import Memory, cached_property
from fairdistrict.progress import listening
from tests.conftest import ROOT
from tests.samples import loaded, town

PATIENCE = 30


class Gate:
    """Holds each thread that calls it until it is opened."""

    def __init__(self):
        self.reached, self.opened = threading.Event(), threading.Event()

    def __call__(self, *_):
        self.reached.set()
        self.opened.wait()


@contextmanager
def held_at(gate, work):
    """Runs ``work`` in a thread as far as the gate. Yields its future, and a pool for a second thread."""
    with ThreadPoolExecutor(2) as pool:
        try:
            held = pool.submit(work)
            assert gate.reached.wait(PATIENCE)
            yield held, pool
        finally:
            gate.opened.set()


def test_long_work_on_one_data_set_does_not_hold_up_another():
    slow, quick, gate = loaded(town(seed=1)), loaded(town(40, seed=2)), Gate()

    def find_neighbors_slowly():
        with listening(gate):  # The progress report comes from the middle of the work, with its locks held.
            return slow.neighbors

    with held_at(gate, find_neighbors_slowly) as (held, pool):
        neighbors = pool.submit(lambda: quick.neighbors).result(PATIENCE)
        assert len(neighbors.places) == 40
        assert not held.done()
    assert len(held.result().places) == 60


def test_making_one_remembered_value_does_not_hold_up_another():
    memory, gate = Memory(2), Gate()
    with held_at(gate, lambda: memory.recall("slow", gate)) as (held, pool):
        assert pool.submit(memory.recall, "quick", lambda: 7).result(PATIENCE) == 7
        assert not held.done()


def as_property(make):
    """A function that fetches what ``make`` returns through a cached property."""

    class Holder:
        value = cached_property(lambda self: make())

    holder = Holder()
    return lambda: holder.value


def in_memory(make):
    memory = Memory(1)
    return lambda: memory.recall("key", make)


each_cache = pytest.mark.parametrize("cached", [as_property, in_memory])


@each_cache
def test_two_threads_that_want_one_value_make_it_once(cached, monkeypatch):
    gate, second_arrived = Gate(), threading.Event()

    class WatchedLock:
        """Tells when a thread has to wait for it."""

        def __init__(self):
            self._lock = threading.Lock()

        def __enter__(self):
            if not self._lock.acquire(blocking=False):
                second_arrived.set()
                self._lock.acquire()

        def __exit__(self, *_):
            self._lock.release()

    def make():
        made.append(object())
        if len(made) > 1:
            second_arrived.set()
        gate()
        return made[-1]

    monkeypatch.setattr("fairdistrict.caching.RLock", WatchedLock)
    made, fetch = [], cached(make)
    with held_at(gate, fetch) as (first, pool):
        second = pool.submit(fetch)
        assert second_arrived.wait(PATIENCE)
    assert len(made) == 1
    assert first.result() is second.result() is made[0]


@each_cache
def test_work_that_one_visitor_interrupts_is_done_for_the_next(cached):
    answers = []
    fetch = cached(answers.pop)
    with pytest.raises(IndexError):
        fetch()
    answers.append(7)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(fetch).result(PATIENCE) == 7
    assert fetch() == 7


@each_cache
def test_a_value_that_depends_on_itself_fails_and_does_not_hang(cached):
    fetch = cached(lambda: fetch())
    with pytest.raises(RecursionError):
        fetch()


def test_memory_drops_the_value_that_was_used_longest_ago():
    memory, made = Memory(2), []
    for key in "abacab":
        memory.recall(key, lambda key=key: made.append(key))
    assert made == list("abcb")


def test_no_module_uses_the_standard_librarys_cached_property():
    standard = re.compile(r"functools\.cached_property|from functools import .*cached_property")
    modules = (ROOT / "fairdistrict").rglob("*.py")
    users = [path.name for path in modules if standard.search(path.read_text("utf-8"))]
    assert not users, "Use fairdistrict.caching.cached_property, which locks one value at a time."
