"""How a command says how it fared: its lines on standard error, and its exit code."""

import logging
import os
import sys
import traceback
from collections.abc import Iterable
from enum import IntEnum
from typing import TextIO

from sched_cli.model.errors import InputError, InternalError
from sched_cli.model.result import Status
from sched_cli.render.text import plain

INTERNAL_FAULT_PREFIX = "internal fault: "
DEBUG_VARIABLE = "SCHEDSOLVE_DEBUG"
_CLEAR_LINE = "\r\x1b[K"


class ExitCode(IntEnum):
    """Over many instances, the highest code counts."""

    FOUND = 0
    INFEASIBLE = 1  # or, for `check`, invalid
    BAD_INPUT = 2
    NOTHING_FOUND = 3
    INTERNAL_FAULT = 4
    INTERRUPTED = 130


def exit_code(status: Status, message: str | None) -> ExitCode:
    if status is Status.ERROR:
        return ExitCode.INTERNAL_FAULT if (message or "").startswith(INTERNAL_FAULT_PREFIX) else ExitCode.BAD_INPUT
    return {Status.INFEASIBLE: ExitCode.INFEASIBLE, Status.UNKNOWN: ExitCode.NOTHING_FOUND}.get(status, ExitCode.FOUND)


def say(lines: Iterable[str]) -> None:
    if text := "".join(f"{plain(line)}\n" for line in lines):
        # The progress line may stand there, drawn by this process or by its parent.
        put(_CLEAR_LINE * has_terminal() + text)


def put(text: str) -> None:
    """A message that nobody can read must not cost a result."""
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except OSError:
        discard_output(sys.stderr)


def discard_output(stream: TextIO) -> None:
    """Send the rest to nowhere. Python would otherwise fail again when it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def has_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def describe(error: Exception) -> str:
    """An error's message. Anything but bad input is an internal fault."""
    if isinstance(error, InputError):
        return str(error)
    if os.environ.get(DEBUG_VARIABLE):
        traceback.print_exception(error)
    cause = str(error) if isinstance(error, InternalError) else f"{type(error).__name__}: {error}"
    return (
        f"{INTERNAL_FAULT_PREFIX}{cause}. Please report it, with the instance; {DEBUG_VARIABLE}=1 shows where it arose"
    )


def error_lines(message: str) -> list[str]:
    """Indented lines point at a column of the line above, and keep their distance from the margin."""
    return [line if line.startswith(" ") else f"error: {line}" for line in message.split("\n")]


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say([("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()])


def show_log_messages() -> None:
    logger = logging.getLogger("schedsolve")
    logger.handlers, logger.propagate = [_Handler()], False
    logger.setLevel(logging.INFO)
