"""What a solver may spend, and how it hears that it must stop."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.schedule import Schedule

DEFAULT_MEMORY = 4 * 2**30

Listener = Callable[[Number | None, Number | None], None]


class Incumbent(NamedTuple):
    """The best known schedule for a minimum. It keeps every limit."""

    value: Number
    schedule: Schedule


class OutOfTime(Exception):
    """Leaves a solver that has nothing to show."""


class _Clock:
    """Seconds that stand still while a kernel is compiled."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = self._lost = 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._lost

    @property
    def is_paused(self) -> bool:
        return bool(self._pauses)

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._lost += time.perf_counter() - self._paused_at


clock = _Clock()
interrupt = threading.Event()  # set on Ctrl-C; every budget then counts as spent


@dataclass(frozen=True)
class Budget:
    ends_at: float = INFINITY  # by `clock`
    epsilon: Number | None = None  # a minimum within 1 + epsilon of a proved bound will do
    seed: int = 0
    memory: int = DEFAULT_MEMORY  # in bytes
    threads: int = 1
    floats_allowed: bool = True  # in place of exact numbers that grow too long
    path: Literal["compiled", "interpreted"] | None = None  # None: by the size of the work
    listener: Listener | None = None
    heuristic: Callable[[float], Incumbent | None] | None = None  # see `incumbent`
    # By solver, its claim that a schedule has contradicted. All budgets that derive from this one share it.
    refuted: dict[str, str] = field(default_factory=dict, compare=False)
    _cancellations: tuple[threading.Event, ...] = field(default=(), repr=False)

    def remaining(self) -> float:
        """The seconds left, perhaps infinitely many."""
        if interrupt.is_set() or any(event.is_set() for event in self._cancellations):
            return 0
        return max(0, self.ends_at - clock.now())

    def expired(self) -> bool:
        return not self.remaining()

    def check(self) -> None:
        if self.expired():
            raise OutOfTime

    def reserve(self, size: float) -> None:
        """Call this before taking so many bytes in all."""
        if size > self.memory:
            raise MemoryError

    def report(self, incumbent: Number | None = None, bound: Number | None = None) -> None:
        """Tell whoever watches of a better schedule's objective, or of a better proved lower bound."""
        if self.listener is not None:
            self.listener(incumbent, bound)

    def incumbent(self, steps: float = 0) -> Incumbent | None:
        """A schedule to beat or to start from. A solver that proves it optimal returns it.

        A heuristic may be running alongside. Ask again with the steps of work spent so far to get what it had found
        after as many, which does not depend on the clock.
        """
        return None if self.heuristic is None else self.heuristic(steps)

    def distrust(self, solver: str, claim: str) -> None:
        """The solver may be several, as in "smith+lawler"."""
        self.refuted.setdefault(solver, claim)

    def trusts(self, solver: str) -> bool:
        return not any(solver in names.split("+") for names in self.refuted)

    def share(self, fraction: float) -> "Budget":
        """A budget for this part of the time that is left."""
        return replace(self, ends_at=min(self.ends_at, clock.now() + fraction * self.remaining()))

    def until(self, event: threading.Event) -> "Budget":
        """A budget that also ends when the event is set."""
        return replace(self, _cancellations=(*self._cancellations, event))

    def starting_from(self, incumbent: Incumbent) -> "Budget":
        """A budget that offers this schedule as the one to beat."""
        return replace(self, heuristic=lambda _: incumbent)

    def for_subproblem(self) -> "Budget":
        """A budget for another question: it wants the exact answer, and its progress is not the task's."""
        return replace(self, epsilon=None, listener=None, heuristic=None)
