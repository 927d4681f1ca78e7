"""Array types, compilation and chunking, shared by the numerical code."""

import os
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

BLOCK_CELLS = 1 << 19
"""Entries in one block of distances: 4 MB, so that no n × k matrix is ever held."""

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a hot loop. It releases the GIL, and does its sums in one order on any number of threads."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # Neither the installation nor the user's cache folder can be written to.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """Compile a step of a hot loop, which only compiled functions call. It may not make arrays.

    It is copied into its caller and counts no references, which would otherwise take longer than the step itself.
    """
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def chunks(count: int, width: int, cells: int = BLOCK_CELLS) -> Iterator[slice]:
    """Slices of ``count`` rows, each small enough that rows × ``width`` fits in one block."""
    step = max(1, cells // max(1, width))
    for start in range(0, count, step):
        yield slice(start, min(start + step, count))


def sums_by(labels: Ints, values: Floats, count: int = 0) -> Floats:
    """The sum of the values for each label from 0, in at least ``count`` entries."""
    return cast(Floats, np.bincount(labels, values, count))


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
