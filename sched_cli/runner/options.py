"""How an instance is to be solved."""

import os
from dataclasses import dataclass

from sched_cli.model.numbers import INFINITY, Number
from sched_cli.solvers.budget import DEFAULT_MEMORY, Budget, Listener, clock

DEFAULT_TIME_LIMIT = 60.0
MAX_SEED = 2**63 - 1
# No engine gains from more.
_MOST_THREADS = 8


@dataclass(frozen=True)
class SolveOptions:
    solver: str | None = None
    time_limit: float = DEFAULT_TIME_LIMIT  # in seconds; 0 lifts it
    memory_limit: int = DEFAULT_MEMORY  # in bytes
    epsilon: Number | None = None
    seed: int = 0
    threads: int | None = None  # None: every core
    strict: bool = False
    pick: str | None = None
    front_of: tuple[str, ...] | None = None  # the agents whose front replaces γ; empty for every criterion

    def budget(self, listener: Listener | None = None) -> Budget:
        """A budget that begins now."""
        return Budget(
            ends_at=clock.now() + self.time_limit if self.time_limit else INFINITY,
            epsilon=self.epsilon or None,
            seed=self.seed,
            memory=self.memory_limit,
            threads=self.threads or min(cores(), _MOST_THREADS),
            listener=listener,
        )


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
