"""Caches that visitors' threads can share. A thread waits for another only if both want the very same value."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, Self, TypeVar, overload
from weakref import WeakValueDictionary

Value = TypeVar("Value")


class _Locks:
    """One lock for each key, which lasts only while some thread holds it or waits for it."""

    def __init__(self) -> None:
        self._locks: WeakValueDictionary[Hashable, threading.Lock] = WeakValueDictionary()
        self._guard = threading.Lock()

    def of(self, key: Hashable) -> threading.Lock:
        with self._guard:
            return self._locks.setdefault(key, threading.Lock())


class cached_property(Generic[Value]):
    """A property that is computed once for each instance.

    On Python 3.11 the standard library's holds one lock for the whole class, so that one visitor's data set would
    make all others wait; from 3.12 it holds none, so that two visitors would both do the same long work.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self._name = compute.__name__
        self._locks = _Locks()
        self.__doc__ = compute.__doc__

    @overload
    def __get__(self, instance: None, owner: type | None = None) -> Self: ...

    @overload
    def __get__(self, instance: object, owner: type | None = None) -> Value: ...

    def __get__(self, instance: object, owner: type | None = None) -> Self | Value:
        if instance is None:
            return self
        # Python looks in the instance's own dictionary first, so a stored value never comes this way again.
        stored = vars(instance)
        with self._locks.of(id(instance)):
            if self._name not in stored:
                stored[self._name] = self._compute(instance)
            return stored[self._name]


class Memory:
    """Keeps the ``size`` values that were used most recently."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._makers = _Locks()
        self._lock = threading.Lock()

    def recall(self, key: Hashable, make: Callable[[], Value]) -> Value:
        with self._makers.of(key):
            with self._lock:
                if key in self._values:
                    self._values.move_to_end(key)
                    return self._values[key]
            value = make()
            with self._lock:
                self._values[key] = value
                while len(self._values) > self._size:
                    self._values.popitem(last=False)
            return value
