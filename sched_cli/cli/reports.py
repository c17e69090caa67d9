"""One document to all that is printed of it. This is what a worker process does."""

import gc
from dataclasses import dataclass
from typing import NamedTuple

from sched_cli.cli.messages import INTERNAL_FAULT_PREFIX, ExitCode, describe, error_lines, exit_code
from sched_cli.model.errors import InputError
from sched_cli.model.result import Result, Status
from sched_cli.model.task import Task
from sched_cli.readers import Document
from sched_cli.render.terminal import Terminal
from sched_cli.runner.options import SolveOptions
from sched_cli.runner.preparation import prepare
from sched_cli.runner.solving import solve_task
from sched_cli.solvers.budget import Listener


class Report(NamedTuple):
    status: Status
    code: ExitCode
    text: str  # without a final line break
    messages: list[str]  # for standard error
    picture: bytes | None = None


@dataclass(frozen=True)
class Reporter:
    """Solves a document and renders its result. It is sent to the workers, so it must be picklable."""

    options: SolveOptions
    format: str
    terminal: Terminal | None = None  # for the format 'table'
    with_schedule: bool = True
    point: int | None = None
    picture_format: str | None = None
    with_fingerprint: bool = False  # for a file that --resume can continue

    def __call__(self, document: Document, listener: Listener | None = None) -> Report:
        """Raises nothing: one bad instance must not cost the others their results."""
        if gc.get_count()[1]:  # a collection ran during an earlier instance, and what it spared may be garbage now
            gc.collect(1)
        try:
            task = prepare(document.instance(), self.options.front_of)
            return self._report(solve_task(task, self.options, document.name, listener), task, document.notes)
        except InputError as error:
            return self._failure(document, str(document.locate(error)))
        except Exception as error:
            return self._failure(document, f"{describe(error)} ({document.name})")

    @property
    def header(self) -> str:
        """The line that stands above all results, if the format has one."""
        if self.format != "csv":
            return ""
        from sched_cli.render.csv_results import csv_header

        return csv_header(self.with_fingerprint)

    def lost(self, document: Document, cause: str) -> Report:
        cure = "if memory ran out, lower --jobs or --memory-limit"
        return self._failure(document, f"{INTERNAL_FAULT_PREFIX}the worker on {document.name} died {cause}; {cure}")

    def _failure(self, document: Document, message: str) -> Report:
        result = Result(instance=document.name, status=Status.ERROR, message=message)
        text = "" if self.terminal else self._for_scripts(result)
        return Report(Status.ERROR, exit_code(Status.ERROR, message), text, [*document.notes, *error_lines(message)])

    def _report(self, result: Result, task: Task, notes: list[str]) -> Report:
        messages = [*notes, *(f"warning: {result.instance}: {warning}" for warning in result.warnings)]
        code, point, picture = exit_code(result.status, result.message), self.point, None
        # A wrong number is no reason to throw a front away.
        if point is not None and code is ExitCode.FOUND and point > (result.count or 0):
            cure = f"the front has {result.count}" if result.front else "the answer is one schedule, not a front"
            messages.append(f"error: {result.instance}: there is no point {point}: {cure}")
            code, point = ExitCode.BAD_INPUT, None
        if self.picture_format and (result.schedule or result.front):
            from sched_cli.render.figures import picture as draw

            picture = draw(result, task, self.picture_format, point)
        elif self.picture_format:
            messages.append(f"warning: {result.instance}: there is no schedule, so no picture is written")
        if not self.with_schedule:
            for solution in (result, *(result.front or ())):
                solution.schedule = None
        text = _drawn(self.terminal, result, task, point) if self.terminal else self._for_scripts(result, task)
        return Report(result.status, code, text, messages, picture)

    def _for_scripts(self, result: Result, task: Task | None = None) -> str:
        digest = None
        if self.with_fingerprint:
            from sched_cli.cli.resume import fingerprint

            digest = fingerprint(task, self.options) if task else ""
        if self.format == "csv":
            from sched_cli.render.csv_results import result_csv

            return result_csv(result, digest)
        from sched_cli.render.json_results import result_json

        return result_json(result, pretty=self.format == "json", fingerprint=digest)


def _drawn(terminal: Terminal, result: Result, task: Task, point: int | None) -> str:
    from sched_cli.render.terminal.result import result_text
    from sched_cli.render.terminal.screen import Screen

    return result_text(Screen(terminal), result, task, point)
