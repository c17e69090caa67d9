"""A pool of processes in which one that dies loses only the item that it had."""

import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from multiprocessing.connection import Connection, wait
from typing import Any

from sched_cli.runner.pools import Item, Output, Pool, WorkerLost
from sched_cli.solvers.budget import interrupt

# Forking is not safe beside threads.
_CONTEXT = multiprocessing.get_context("spawn")


class ProcessPool(Pool[Item, Output]):
    """Make it in the main thread. `work` and `set_up`, which each process runs first, must be picklable."""

    def __init__(self, size: int, work: Callable[[Item], Output], set_up: Callable[[], None]) -> None:
        self.size, self._work, self._set_up = size, work, set_up
        self._waiting: queue.SimpleQueue[tuple[Item, Future[Output]]] = queue.SimpleQueue()
        # Closing the one end of this pipe tells all workers at once to stop searching.
        self._alarm, self._alarm_sender = _CONTEXT.Pipe(duplex=False)
        self._is_closed = False
        # A child inherits this, and so cannot die of Ctrl-C while it starts.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self._workers = [self._start() for _ in range(size)]
        finally:
            signal.signal(signal.SIGINT, handler)
        for index in range(size):
            threading.Thread(target=self._feed_worker, args=(index,), daemon=True).start()

    def submit(self, item: Item) -> Future[Output]:
        future: Future[Output] = Future()
        self._waiting.put((item, future))
        return future

    def interrupt(self) -> None:
        self._alarm_sender.close()

    def close(self) -> None:
        self._is_closed = True
        for process, _ in self._workers:
            process.kill()

    def _start(self) -> tuple[Any, Connection]:
        ours, theirs = _CONTEXT.Pipe()
        process = _CONTEXT.Process(target=_serve, args=(theirs, self._alarm, self._work, self._set_up), daemon=True)
        process.start()
        theirs.close()
        return process, ours

    def _feed_worker(self, index: int) -> None:
        """A thread for each worker hands it one item after another."""
        while True:
            item, future = self._waiting.get()
            try:
                future.set_result(self._run_on(index, item))
            except BaseException as error:
                future.set_exception(error)

    def _run_on(self, index: int, item: Item) -> Output:
        if interrupt.is_set() or self._is_closed:
            raise CancelledError
        if not self._workers[index][0].is_alive():
            self._workers[index] = self._start()
        process, connection = self._workers[index]
        try:
            connection.send(item)
            output: Output = connection.recv()
        except (EOFError, OSError):
            process.join()
            code = process.exitcode or 0
            raise WorkerLost(f"of signal {-code}" if code < 0 else f"with exit code {code}") from None
        return output


def _serve(connection: Connection, alarm: Connection, work: Callable[[Any], Any], set_up: Callable[[], None]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_watch_parent, args=(alarm,), daemon=True).start()
    set_up()
    try:
        while True:
            connection.send(work(connection.recv()))
    except (EOFError, OSError):
        return


def _watch_parent(alarm: Connection) -> None:
    """Stop searching when the parent says so, and never outlive it."""
    wait([alarm])
    interrupt.set()
    if parent := multiprocessing.parent_process():
        parent.join()
    os._exit(1)
