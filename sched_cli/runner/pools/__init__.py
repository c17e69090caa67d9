"""Many instances at a time, on processes or on a cluster, with the results in the order of the input."""

import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, Generic, TypeVar

from sched_cli.solvers.budget import interrupt

Item = TypeVar("Item")
Output = TypeVar("Output")

# So many items for each worker may be ahead of the oldest unfinished one, so that a slow one stalls nobody.
_READ_AHEAD = 64
_POLL_SECONDS = 0.1


class WorkerLost(Exception):
    """The process that had the item died."""


class Pool(ABC, Generic[Item, Output]):
    """Workers that each apply one function to an item."""

    size: int

    @abstractmethod
    def submit(self, item: Item) -> Any:
        """A future for the item's output."""

    def result(self, future: Any, timeout: float) -> Output:
        """Raises TimeoutError, WorkerLost, or CancelledError for an item that an interruption left undone."""
        output: Output = future.result(timeout)
        return output

    @abstractmethod
    def interrupt(self) -> None:
        """Pass an interruption on. It may be called more than once."""

    @abstractmethod
    def close(self) -> None: ...


def in_order(
    pool: Pool[Item, Output], items: Iterable[Item], if_lost: Callable[[Item, str], Output]
) -> Iterator[Output]:
    """The pool's outputs. A thread reads the items, so that input that is slow to come holds no output back."""
    submitted: queue.Queue[tuple[Item, Any] | BaseException | None] = queue.Queue(_READ_AHEAD * pool.size)

    def feed() -> None:
        try:
            for item in items:
                if interrupt.is_set():
                    break
                submitted.put((item, pool.submit(item)))
            submitted.put(None)
        except BaseException as error:
            submitted.put(error)

    threading.Thread(target=feed, daemon=True).start()
    while (entry := _next_in(submitted)) is not None:
        if isinstance(entry, BaseException):
            raise entry
        item, future = entry
        try:
            yield _wait_for(pool, future)
        except WorkerLost as loss:
            yield if_lost(item, str(loss))
        except CancelledError:
            return


def _next_in(submitted: "queue.Queue[Output]") -> Output | None:
    while True:
        try:
            return submitted.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            if interrupt.is_set():
                return None


def _wait_for(pool: Pool[Item, Output], future: Any) -> Output:
    while True:
        if interrupt.is_set():
            pool.interrupt()
        with suppress(TimeoutError):
            return pool.result(future, _POLL_SECONDS)
