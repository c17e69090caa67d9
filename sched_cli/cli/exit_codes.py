"""Over many instances, the highest code counts."""

from enum import IntEnum

from sched_cli.model.result import Status


class ExitCode(IntEnum):
    FOUND = 0
    INFEASIBLE = 1  # or, for `check`, invalid
    BAD_INPUT = 2
    NOTHING_FOUND = 3
    INTERNAL_FAULT = 4
    INTERRUPTED = 130


INTERNAL_FAULT_PREFIX = "internal fault: "
_CODES = {Status.INFEASIBLE: ExitCode.INFEASIBLE, Status.UNKNOWN: ExitCode.NOTHING_FOUND}


def exit_code(status: Status, message: str | None) -> ExitCode:
    if status is Status.ERROR:
        return ExitCode.INTERNAL_FAULT if (message or "").startswith(INTERNAL_FAULT_PREFIX) else ExitCode.BAD_INPUT
    return _CODES.get(status, ExitCode.FOUND)
