"""Hot loops, written once: compiled by numba for large work, and interpreted on exact numbers otherwise."""

import hashlib
import logging
import threading
from collections.abc import Callable, Iterator
from enum import EnumType
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, Generic, TypeVar

import numpy as np  # not numpy.typing, whose import fails while another thread is importing numpy

from sched_cli.solvers.budget import clock
from sched_cli.timing import HELPERS, Value, inlined, subroutine

__all__ = ["Array", "Kernel", "Value", "inlined", "kernel", "subroutine"]

# Compiled, these hold int64 or float64. Interpreted, every array holds Python objects, indices too.
Array = np.ndarray[Any, np.dtype[Any]]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Function_co = TypeVar("_Function_co", bound=Callable[..., Any], covariant=True)

# No kernel makes an array, so none counts references. That would take a fifth of its time, and more on shared arrays.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

_registered: set[Callable[..., Any]] = set()
_lock = threading.Lock()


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

    from sched_cli.solvers.support.kernels.cache import KernelCache

    _watch_compiler()
    ingredients = _Ingredients(function)
    for helper in ingredients.helpers:
        if helper not in _registered:
            register_jitable(**_OPTIONS, **HELPERS[helper])(helper)
            _registered.add(helper)
    # The name becomes a symbol of the machine code, which must not clash with that of another cached kernel.
    named = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    named.__qualname__ = f"{function.__name__}_{ingredients.digest()}"
    dispatcher = numba.njit(named, nogil=True, **_OPTIONS)
    dispatcher._cache = KernelCache(named.__qualname__)
    return dispatcher


class _Ingredients:
    """All that numba builds into a kernel: its code, its helpers' code, and the values that they name.

    Paths, line numbers and comments are left out, so a kernel stays compiled when only its surroundings change.
    """

    def __init__(self, kernel: FunctionType) -> None:
        self.helpers: list[FunctionType] = []
        self._description = _OPTIONS, self._function(kernel)

    def digest(self) -> str:
        return hashlib.sha256(repr(self._description).encode()).hexdigest()[:16]

    def _function(self, function: FunctionType) -> object:
        names = list(dict.fromkeys(_names_in(function.__code__)))
        cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
        own = self._value((function.__code__, function.__defaults__, cells), names)
        return function.__module__, function.__qualname__, own, self._members(function.__globals__, names)

    def _members(self, namespace: dict[str, Any], names: list[str]) -> object:
        # Leaving out the name that was followed ends the walk among modules that import each other.
        found = [name for name in names if name in namespace]
        return [(name, self._value(namespace[name], [other for other in names if other != name])) for name in found]

    def _value(self, value: Any, names: list[str]) -> object:
        """A description that is equal in every process. `names` are the attributes that the code may read."""
        match value:
            case FunctionType() if value in self.helpers:
                return self.helpers.index(value)
            case FunctionType() if value in HELPERS:
                self.helpers.append(value)
                return HELPERS[value], self._function(value)
            case CodeType():
                instructions = value.co_code, value.co_exceptiontable, self._value(value.co_consts, names)
                return instructions, value.co_names, value.co_varnames, value.co_argcount
            case ModuleType():
                is_library = value.__name__.partition(".")[0] in ("numpy", "math")  # the cache knows their versions
                return value.__name__, None if is_library else self._members(vars(value), names)
            case EnumType():
                return repr(list(value))
            case type():
                defaults = [self._value(default, names) for default in getattr(value, "_field_defaults", {}).values()]
                return repr(value), getattr(value, "_fields", ()), defaults
            case tuple():
                return self._value(type(value), names), [self._value(item, names) for item in value]
            case frozenset() | set():
                return sorted(map(repr, value))
            case np.ndarray():
                return value.dtype, value.shape, value.tobytes()
            case str() | bytes():
                return value
        return repr(value).partition(" at 0x")[0]


def _names_in(code: CodeType) -> Iterator[str]:
    """The globals and the attributes that the code names, in its inner functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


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
