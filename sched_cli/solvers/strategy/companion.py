"""Local search in a thread of its own, beside an exact method."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

from sched_cli.solvers.local.search import Search


@contextmanager
def searching_alongside(
    search: Search, patience: float, after_round: Callable[[], None] = lambda: None
) -> Iterator[Callable[[float], None]]:
    """Search on all threads but one. Yields a function that waits until so many steps are spent, or no more will be."""
    is_over, progress = threading.Event(), threading.Condition()
    budget = replace(search.budget, threads=max(1, search.budget.threads - 1))

    def work() -> None:
        try:
            while not (is_over.is_set() or search.has_stalled(patience)) and search.advance(budget):
                after_round()
                with progress:
                    progress.notify_all()
        finally:
            with progress:
                is_over.set()
                progress.notify_all()

    def wait_for(steps: float) -> None:
        with progress:
            progress.wait_for(lambda: search.spent >= steps or is_over.is_set())

    with ThreadPoolExecutor(1) as thread:
        working = thread.submit(work)
        try:
            yield wait_for
        finally:
            is_over.set()
    working.result()
