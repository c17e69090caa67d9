"""Marks functions for numba without importing it. It is imported when a kernel first has large work."""

import logging
import threading
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, TypeVar

import numpy as np  # not numpy.typing, whose import fails while another thread is importing numpy

from sched_cli.solvers.budget import clock

# Compiled, these hold int64 or float64. Interpreted, every array holds Python objects, indices too.
Array = np.ndarray[Any, np.dtype[Any]]
Value = Any

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Function_co = TypeVar("_Function_co", bound=Callable[..., Any], covariant=True)

_helpers: dict[Callable[..., Any], dict[str, bool]] = {}
_registered: set[Callable[..., Any]] = set()
_lock = threading.Lock()


def inlined(function: _Function) -> _Function:
    """A small helper of kernels. It may neither make an array nor return one, and so counts no references."""
    _helpers[function] = {"_nrt": False, "forceinline": True}
    return function


def subroutine(function: _Function) -> _Function:
    """Like `inlined`, for a helper that is too long to copy into each caller."""
    # Numba would otherwise pass `forceinline` on from a caller.
    _helpers[function] = {"_nrt": False, "forceinline": False}
    return function


class Kernel(Generic[_Function_co]):
    """A function that `Mode.run` starts. Its first argument is an alarm: once `alarm[0]` is true it must return."""

    def __init__(self, function: _Function_co) -> None:
        self.interpreted = function
        self._compiled: _Function_co | None = None

    @property
    def compiled(self) -> _Function_co:
        with _lock:
            if self._compiled is None:
                self._compiled = _compile(self.interpreted)
            return self._compiled


def kernel(function: _Function) -> Kernel[_Function]:
    return Kernel(function)


def _compile(function: Any) -> Any:
    import numba
    from numba.extending import register_jitable

    _watch_compiler()
    helpers = list(_helpers_of(function, set()))
    for helper in set(helpers) - _registered:
        register_jitable(error_model="numpy", no_cfunc_wrapper=True, **_helpers[helper])(helper)
        _registered.add(helper)
    # Numba's cache sees a change only in the kernel's own file, so the name carries a digest of its helpers' files.
    files = sorted({Path(helper.__code__.co_filename) for helper in helpers})
    named = FunctionType(function.__code__, function.__globals__, function.__name__, function.__defaults__)
    named.__qualname__ = f"{function.__name__}_{zlib.crc32(b''.join(file.read_bytes() for file in files)):08x}"
    try:
        return numba.njit(named, cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    except RuntimeError:  # no folder can be written
        return numba.njit(named, nogil=True, error_model="numpy", no_cfunc_wrapper=True)


def _helpers_of(function: Any, seen: set[str]) -> Iterator[Any]:
    for name in function.__code__.co_names:
        helper = function.__globals__.get(name)
        if (
            isinstance(helper, FunctionType)
            and helper in _helpers
            and (key := f"{helper.__module__}.{name}") not in seen
        ):
            seen.add(key)
            yield helper
            yield from _helpers_of(helper, seen)


@cache
def _watch_compiler() -> None:
    """Announce compilation, and stop the clock for it. Loading from the cache raises no such event."""
    from numba.core import event

    depth = 0

    def on_start(_: object, compilation: Any) -> None:
        nonlocal depth
        if not depth:
            name = compilation.data["dispatcher"].py_func.__name__.strip("_").replace("_", " ")
            logging.getLogger("schedsolve").info("compiling the kernel '%s'; this is needed only once", name)
        depth += 1
        clock.pause()

    def on_end(*_: object) -> None:
        nonlocal depth
        depth -= 1
        clock.resume()

    event.register("numba:compile", type("Watcher", (event.Listener,), {"on_start": on_start, "on_end": on_end})())
