"""Replies to a stream of questions, in order, each as soon as it is ready and with few of them in memory."""

import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Generic, Protocol, TypeVar

from sched_cli.solvers.budget import interrupt

Question = TypeVar("Question")
Reply = TypeVar("Reply")
Reply_co = TypeVar("Reply_co", covariant=True)

# So many questions for each worker may be ahead of the oldest unanswered one, so that a slow one stalls nobody.
_LEAD = 64
_POLL_SECONDS = 0.1


class WorkerLost(Exception):
    """The process that had the question died."""


class Pending(Protocol[Reply_co]):
    def result(self, timeout: float) -> Reply_co:
        """Raises TimeoutError, WorkerLost, or CancelledError for a question that an interruption left unanswered."""


class Pool(ABC, Generic[Question, Reply]):
    """Workers that each apply one function to a question."""

    size: int

    @abstractmethod
    def submit(self, question: Question) -> Pending[Reply]: ...

    @abstractmethod
    def hurry(self) -> None:
        """Pass an interruption on. It may be called more than once."""

    @abstractmethod
    def close(self) -> None: ...


def in_order(
    pool: Pool[Question, Reply], questions: Iterable[Question], if_lost: Callable[[Question, str], Reply]
) -> Iterator[Reply]:
    """The pool's replies. A thread reads the questions, so that input that is slow to come holds no reply back."""
    line: queue.Queue[tuple[Question, Pending[Reply]] | BaseException | None] = queue.Queue(_LEAD * pool.size)

    def feed() -> None:
        try:
            for question in questions:
                if interrupt.is_set():
                    break
                line.put((question, pool.submit(question)))
            line.put(None)
        except BaseException as error:
            line.put(error)

    threading.Thread(target=feed, daemon=True).start()
    while (entry := _next_in(line)) is not None:
        if isinstance(entry, BaseException):
            raise entry
        question, pending = entry
        try:
            yield _awaited(pool, pending)
        except WorkerLost as loss:
            yield if_lost(question, str(loss))
        except CancelledError:
            return


def _next_in(line: "queue.Queue[Reply]") -> Reply | None:
    while True:
        try:
            return line.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            if interrupt.is_set():
                return None


def _awaited(pool: Pool[Question, Reply], pending: Pending[Reply]) -> Reply:
    while True:
        if interrupt.is_set():
            pool.hurry()
        try:
            return pending.result(_POLL_SECONDS)
        except TimeoutError:
            continue
