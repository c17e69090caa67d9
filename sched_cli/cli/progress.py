"""The live line on a terminal: how many instances are done, and the incumbent and the bound of the current one."""

import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sched_cli.cli.messages import has_terminal, put
from sched_cli.model.numbers import Number, is_infinite
from sched_cli.render.text import short_number
from sched_cli.solvers.budget import interrupt

_FIRST_DELAY = 0.7
_TICK = 0.2
_BAR_WIDTH = 20


class Progress:
    """`count` gives the number of instances, or None; it is called in the background, and only for long work."""

    def __init__(self, count: Callable[[], int | None]) -> None:
        self.done = 0
        self._count = count
        self._total: int | None = None
        self._incumbent: Number | None = None
        self._bound: Number | None = None
        self._began = time.monotonic()
        self._lock = threading.Lock()
        self._is_over = threading.Event()
        self._is_drawn = False

    def __enter__(self) -> "Progress":
        if has_terminal():
            threading.Thread(target=self._tick, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_over.set()
            self._erase()

    def update(self, incumbent: Number | None, bound: Number | None) -> None:
        if incumbent is not None and not is_infinite(incumbent):
            self._incumbent = incumbent if self._incumbent is None else min(incumbent, self._incumbent)
        if bound is not None and not is_infinite(bound):
            self._bound = bound if self._bound is None else max(bound, self._bound)

    @contextmanager
    def finishing_one(self) -> Iterator[None]:
        """Keeps the line out of the way while a result is printed."""
        with self._lock:
            self._erase()
            self.done += 1
            self._incumbent = self._bound = None
            yield

    def _tick(self) -> None:
        if self._is_over.wait(_FIRST_DELAY):
            return
        threading.Thread(target=lambda: setattr(self, "_total", self._count()), daemon=True).start()
        while not self._is_over.wait(_TICK):
            with self._lock:
                if not self._is_over.is_set():
                    self._draw()

    def _draw(self) -> None:
        parts = []
        if interrupt.is_set():
            parts.append("stopping (Ctrl-C again gives up the result)")
        elif self._total and self._total > 1:
            filled = _BAR_WIDTH * min(self.done, self._total) // self._total
            parts.append(f"[{'#' * filled:.<{_BAR_WIDTH}}] {self.done:,} of {self._total:,}")
        else:
            parts.append(f"{self.done:,} done" if self.done else "solving")
        named = ("best", self._incumbent), ("bound", self._bound)
        parts += [f"{name} {short_number(value)}" for name, value in named if value is not None]
        parts.append(f"{time.monotonic() - self._began:.0f} s")
        self._write(", ".join(parts)[: shutil.get_terminal_size().columns - 1])

    def _erase(self) -> None:
        if self._is_drawn:
            self._write("")

    def _write(self, line: str) -> None:
        put(f"\r\x1b[K{line}")
        self._is_drawn = bool(line)
