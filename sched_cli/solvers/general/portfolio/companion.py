"""Local search in a thread of its own, beside an exact method."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search.search import Search

# A search that has not begun would first load its compiler, so a method that ends within this time is left alone.
_LONGEST_DELAY, _DELAY_SHARE = 1.0, 0.15
_PATIENCE_FACTOR = 10  # it has a core to spare


@contextmanager
def searching_alongside(
    search: Search, after_round: Callable[[], None] = lambda: None
) -> Iterator[Callable[[float, Budget], None]]:
    """Yields a function that waits until the search has spent so many steps, has ended, or the given budget has.

    The search leaves one thread to the method, except while the method waits for it.
    """
    beside = replace(search.budget, threads=max(1, search.budget.threads - 1))
    is_wanted, is_over, progress = threading.Event(), threading.Event(), threading.Condition()
    awaited = 0.0

    def work() -> None:
        try:
            is_wanted.wait(0 if search.spent else min(_LONGEST_DELAY, _DELAY_SHARE * beside.remaining()))
            while not (is_over.is_set() or search.has_stalled(_PATIENCE_FACTOR * search.patience)):
                if not search.advance(search.budget if search.spent < awaited else beside):
                    break
                after_round()
                with progress:
                    progress.notify_all()
        finally:
            with progress:
                is_over.set()
                progress.notify_all()

    def wait_for(steps: float, budget: Budget) -> None:
        nonlocal awaited
        with progress:
            awaited = steps
            while search.spent < steps and not (is_over.is_set() or budget.expired()):
                is_wanted.set()
                progress.wait()

    with ThreadPoolExecutor(1) as thread:
        working = thread.submit(work)
        try:
            yield wait_for
        finally:
            is_over.set()
            is_wanted.set()
    working.result()
