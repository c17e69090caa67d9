"""From orders to times. The `rule` places one operation or batch; kernels call it, and so does the exact `floor`.

The marks here name the functions that kernels may call. Those stay plain Python, so calling them loads no numba.
"""

from collections.abc import Callable
from typing import Any, TypeVar

Value = Any  # a time or a cost: exact, or a compiled kernel's int64 or float64

_Function = TypeVar("_Function", bound=Callable[..., Any])

HELPERS: dict[Callable[..., Any], dict[str, bool]] = {}  # with their options for numba


def inlined(function: _Function) -> _Function:
    """A small helper of kernels. Like them, it may neither make an array nor return one."""
    HELPERS[function] = {"forceinline": True}
    return function


def subroutine(function: _Function) -> _Function:
    """Like `inlined`, for a helper that is too long to copy into each caller."""
    # Numba would otherwise pass `forceinline` on from a caller.
    HELPERS[function] = {"forceinline": False}
    return function
