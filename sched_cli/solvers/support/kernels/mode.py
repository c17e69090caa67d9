"""How a kernel runs: compiled or interpreted, on exact numbers or on floats."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Any, ClassVar, Concatenate, ParamSpec, TypeVar

import numpy as np

from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.solvers.budget import Budget, OutOfTime, clock, interrupt
from sched_cli.solvers.support.kernels import Array, Kernel, Value

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# Kernels may add a few such numbers, or a few infinities, without overflow.
LARGEST_WHOLE = 2**58
WHOLE_INFINITY = 2**60
LARGEST_FLOAT = 1e290

# In steps of a kernel. Loading numba takes as long as interpreting the first many.
_WORTH_COMPILING = 300_000
_WORTH_FLOATS_FOR_FRACTIONS = 1_000_000
_WORTH_FLOATS_FOR_INTEGERS = 10_000_000
# After so many seconds of interpreting, small work has added up to large work.
_PATIENCE = 2.0
_POLL_SECONDS = 0.02
_LOOK_SECONDS = 0.001


@dataclass(frozen=True)
class Mode:
    budget: Budget
    compiled: bool
    floating: bool

    _seconds_interpreted: ClassVar[float] = 0.0

    @classmethod
    def choose(cls, budget: Budget, work: float, largest: Number, *, whole: bool = True) -> "Mode":
        """The mode for so many steps on numbers up to `largest`, which are all integers if `whole`."""
        is_forced = budget.path == "compiled"
        if budget.path == "interpreted":
            return cls(budget, compiled=False, floating=False)
        if whole and largest <= LARGEST_WHOLE:
            return cls(budget, is_forced or work > _WORTH_COMPILING or cls._seconds_interpreted > _PATIENCE, False)
        is_slow = is_forced or work > (_WORTH_FLOATS_FOR_INTEGERS if whole else _WORTH_FLOATS_FOR_FRACTIONS)
        floating = is_slow and budget.floats_allowed and largest < LARGEST_FLOAT
        return cls(budget, compiled=floating, floating=floating)

    @classmethod
    def for_floats(cls, budget: Budget, work: float) -> "Mode":
        """The mode for numbers that are floats in any case."""
        return cls(budget, cls.choose(budget, work, 0).compiled, floating=True)

    @property
    def infinity(self) -> Value:
        """Above every real value. Compare with it; an exact number cannot always be added to it."""
        return WHOLE_INFINITY if self.compiled and not self.floating else INFINITY

    def number(self, value: Number) -> Value:
        """A number as the kernel holds it. One too large for that can only be a deadline or a limit."""
        if self.floating:
            return to_float(value)
        return int(max(-WHOLE_INFINITY, min(value, WHOLE_INFINITY))) if self.compiled else value

    def numbers(self, values: Any) -> Array:
        """An array of times or costs, from a list or a list of lists."""
        array = np.array(values, dtype=object)
        if self.compiled or self.floating:
            array = np.frompyfunc(self.number, 1, 1)(array).astype(self._number_type)
        return array

    def indices(self, values: Any) -> Array:
        return np.array(values, dtype=np.int64).astype(self._index_type)

    def number_zeros(self, *shape: int) -> Array:
        return np.zeros(shape, dtype=self._number_type)

    def index_zeros(self, *shape: int) -> Array:
        return np.zeros(shape, dtype=self._index_type)

    @property
    def _number_type(self) -> type:
        return object if not self.compiled else np.float64 if self.floating else np.int64

    @property
    def _index_type(self) -> type:
        return np.int64 if self.compiled else object

    def run(
        self,
        kernel: Kernel[Callable[Concatenate[Array, _Arguments], _Result]],
        /,
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> _Result:
        """Run the kernel with an alarm that goes off when the budget expires. Ctrl-C while compiling is OutOfTime."""
        if self.compiled:
            return self._watched(lambda alarm: kernel.compiled(alarm, *arguments, **keywords))
        began = clock.now()
        alarm: Any = _Alarm(self.budget)
        result = kernel.interpreted(alarm, *arguments, **keywords)
        Mode._seconds_interpreted += clock.now() - began
        return result

    def _watched(self, call: Callable[[Array], _Result]) -> _Result:
        """Compiled code sees neither the clock nor Ctrl-C, so it runs in a thread while this one watches for both."""
        alarm = np.full(1, self.budget.expired(), dtype=np.int64)
        results: list[_Result] = []
        errors: list[BaseException] = []

        def work() -> None:
            try:
                results.append(call(alarm))
            except BaseException as error:
                errors.append(error)

        worker = threading.Thread(target=work, daemon=True)
        worker.start()
        try:
            while worker.is_alive():
                worker.join(_POLL_SECONDS)
                alarm[0] = self.budget.expired()
                if interrupt.is_set() and clock.is_paused:
                    raise OutOfTime
        finally:
            alarm[0] = True
        if errors:
            raise errors[0]
        return results[0]


class _Alarm:
    """Asks the budget only now and then, since kernels read it in tight loops."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._next_look, self._has_rung = budget, 0.0, False

    def __getitem__(self, _: int) -> bool:
        if (now := perf_counter()) >= self._next_look:
            self._next_look, self._has_rung = now + _LOOK_SECONDS, self._budget.expired()
        return self._has_rung
