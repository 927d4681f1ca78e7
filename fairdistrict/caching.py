"""Caches that visitors' threads can share. A thread waits for another only if both want the very same value."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock, RLock
from typing import Any, Generic, Self, TypeVar, overload
from weakref import WeakValueDictionary

Value = TypeVar("Value")


class _Locks:
    """One lock for each key, which lasts only while some thread holds it or waits for it.

    The locks are reentrant, so a value that by mistake depends on itself raises a RecursionError and does not hang.
    """

    def __init__(self) -> None:
        self._locks: WeakValueDictionary[Hashable, RLock] = WeakValueDictionary()
        self._guard = Lock()

    def of(self, key: Hashable) -> RLock:
        with self._guard:
            return self._locks.setdefault(key, RLock())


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

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name  # The function's own name may differ: a lambda's is the same for all.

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
        self._lock = Lock()

    def recall(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """The value kept for this key, or else the one that ``make`` returns. A failure is not kept."""
        # The key's lock is held while the value is made, but the lock on all values only for a moment.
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
