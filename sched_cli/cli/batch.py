"""Runs `solve` and `pareto` over a stream of instances, from each document to what is printed of it."""

import gc
import os
import signal
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from sched_cli.cli.main import set_up_process
from sched_cli.cli.messages import INTERNAL_FAULT_PREFIX, ExitCode, describe, error_lines, exit_code, say
from sched_cli.cli.output import LINE_FORMATS, destination, require_writable, whole_file
from sched_cli.cli.progress import Progress
from sched_cli.model.errors import InputError
from sched_cli.model.result import Result, Status, pick
from sched_cli.model.task import Task
from sched_cli.readers import Document, ReadOptions, read
from sched_cli.render.csv_results import csv_header, result_csv
from sched_cli.render.json_results import result_json
from sched_cli.render.terminal import Terminal
from sched_cli.render.text import counted
from sched_cli.runner.options import SolveOptions
from sched_cli.runner.preparation import prepare
from sched_cli.runner.solving import solve_task
from sched_cli.solvers.budget import Listener, interrupt


class Report(NamedTuple):
    status: Status
    code: ExitCode
    text: str  # without a final line break
    messages: list[str]  # for standard error
    picture: bytes | None = None
    timetable: bytes | None = None


@dataclass(frozen=True)
class Reporter:
    """Solves a document and renders its result. It runs in the workers, so it must be picklable."""

    options: SolveOptions
    format: str
    terminal: Terminal | None = None  # for the format 'table'
    with_schedule: bool = True
    point: int | None = None
    picture_format: str | None = None
    with_fingerprint: bool = False  # for a file that --resume can continue
    timetable_format: str | None = None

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

    def lost(self, document: Document, cause: str) -> Report:
        cure = "if memory ran out, lower --jobs or --memory-limit"
        return self._failure(document, f"{INTERNAL_FAULT_PREFIX}the worker on {document.name} died {cause}; {cure}")

    def _failure(self, document: Document, message: str) -> Report:
        text = self._text(Result(instance=document.name, status=Status.ERROR, message=message))
        return Report(Status.ERROR, exit_code(Status.ERROR, message), text, [*document.notes, *error_lines(message)])

    def _report(self, result: Result, task: Task, notes: list[str]) -> Report:
        lines = [*notes, *(f"warning: {result.instance}: {warning}" for warning in result.warnings)]
        code, point, picture = exit_code(result.status, result.message), self.point, None
        # A wrong number is no reason to throw a front away.
        if point is not None and code is ExitCode.FOUND and point > (result.count or 0):
            cure = f"the front has {result.count}" if result.front else "the answer is one schedule, not a front"
            lines.append(f"error: {result.instance}: there is no point {point}: {cure}")
            code, point = ExitCode.BAD_INPUT, None
        if self.picture_format and (result.schedule or result.rejected or result.front):
            picture = _draw(result, task, self.picture_format, point)
        elif self.picture_format:
            lines.append(f"warning: {result.instance}: there is no schedule, so no picture is written")
        timetable = self._timetable(result, task, point, lines) if self.timetable_format else None
        if not self.with_schedule:
            for solution in (result, *(result.front or ())):
                solution.schedule = None
        return Report(result.status, code, self._text(result, task, point), lines, picture, timetable)

    def _timetable(self, result: Result, task: Task, point: int | None, lines: list[str]) -> bytes | None:
        from sched_cli.render.timetable import Timetable

        if not (result.schedule or result.rejected or result.front):
            lines.append(f"warning: {result.instance}: there is no schedule, so no timetable is written")
            return None
        if result.front and not (point := point or result.picked):
            point = pick(result.front, "knee") + 1
            lines.append(f"{result.instance}: the timetable is that of point {point}, the knee; --point takes another")
        timetable = Timetable(result, task, point)
        return timetable.as_csv() if self.timetable_format == "csv" else timetable.as_workbook()

    def _text(self, result: Result, task: Task | None = None, point: int | None = None) -> str:
        """Without a task the result is an error, which people read on standard error alone."""
        if self.terminal:
            from sched_cli.render.terminal.result import result_text

            return result_text(self.terminal, result, task, point) if task else ""
        digest = None
        if self.with_fingerprint:
            from sched_cli.cli.resume import fingerprint

            digest = fingerprint(task, self.options) if task else ""
        if self.format == "csv":
            return result_csv(result, digest)
        return result_json(result, pretty=self.format == "json", fingerprint=digest)


@dataclass(frozen=True)
class Batch:
    """One run of the command: what to read, how to solve it and where the results go."""

    paths: Sequence[str]
    reading: ReadOptions
    reporter: Reporter
    workers: int = 1
    cluster: str | None = None
    output: Path | None = None
    resume: bool = False
    plot: Path | None = None
    timetable: Path | None = None

    def run(self) -> ExitCode:
        began, documents, reporter = time.monotonic(), read(self.paths, self.reading), self.reporter
        statuses: Counter[Status] = Counter()
        code, kept_bytes = ExitCode.FOUND, 0
        if self.resume and self.output:
            from sched_cli.cli.resume import earlier_run

            earlier = earlier_run(self.output, reporter.format, documents, reporter.options)
            documents, kept_bytes = earlier.remaining, earlier.kept_bytes
            statuses, code = earlier.statuses, earlier.code
            reporter = replace(reporter, with_fingerprint=earlier.takes_fingerprints)
        kept = statuses.total()
        header = csv_header(reporter.with_fingerprint) if reporter.format == "csv" else ""
        with ExitStack() as resources:
            write = resources.enter_context(destination(self.output, reporter.format, kept_bytes, header))
            progress = resources.enter_context(Progress(self._count))
            progress.done = kept
            for report in self._reports(reporter, documents, progress, resources):
                with progress.finishing_one():
                    say(report.messages)
                    if report.text:
                        write(report.text)
                    if report.picture and self.plot:
                        code = max(code, self._save("--plot", self.plot, report.picture, progress.done))
                    if report.timetable and self.timetable:
                        code = max(code, self._save("--schedule", self.timetable, report.timetable, progress.done))
                statuses[report.status] += 1
                code = max(code, report.code)
        if statuses.total() > 1 or kept:
            say([_summary(statuses, kept, time.monotonic() - began)])
        if interrupt.is_set() and self.output and reporter.format in LINE_FORMATS:
            say(["interrupted; the same command with --resume carries on"])
        return ExitCode.INTERRUPTED if interrupt.is_set() else code

    def _reports(
        self, reporter: Reporter, documents: Iterator[Document], progress: Progress, resources: ExitStack
    ) -> Iterator[Report]:
        if self.workers == 1 and self.cluster is None:
            return _one_by_one(reporter, documents, progress)
        from sched_cli.runner.pools import Pool, in_order

        pool: Pool[Document, Report]
        if self.cluster is None:
            from sched_cli.runner.pools.processes import ProcessPool

            pool = ProcessPool(self.workers, reporter, set_up_process)
        else:
            from sched_cli.runner.pools.cluster import ClusterPool

            pool = ClusterPool(self.cluster, self.workers, reporter)
        resources.enter_context(closing(pool))
        signal.signal(signal.SIGINT, _stop_gracefully)
        return in_order(pool, documents, reporter.lost)

    def _count(self) -> int | None:
        """How many instances there are, if all come from files: only those can be read twice."""
        if all(os.path.isfile(path) or os.path.isdir(path) for path in self.paths) and "-" not in self.paths:
            return sum(1 for _ in read(self.paths, self.reading))
        return None

    def _save(self, option: str, named: Path, content: bytes, number: int) -> ExitCode:
        """Write the option's file for the instance with this number. A failure is reported, and costs no result."""
        path = named if number == 1 else named.with_stem(f"{named.stem}-{number}")
        try:
            require_writable(option, path, self.paths)
            with whole_file(path) as file:
                file.write(content)
        except InputError as error:
            say(error_lines(str(error)))
            return ExitCode.BAD_INPUT
        if number > 1:
            say([f"the {'picture' if option == '--plot' else 'timetable'} of instance {number} is {path}"])
        return ExitCode.FOUND


def _draw(result: Result, task: Task, format: str, point: int | None) -> bytes:
    if format == "html":
        from sched_cli.render.report import report

        return report(result, task, point)
    from sched_cli.render.figures import picture

    return picture(result, task, format, point)


def _one_by_one(reporter: Reporter, documents: Iterator[Document], progress: Progress) -> Iterator[Report]:
    is_awaiting_input = True

    def on_ctrl_c(*_: object) -> None:
        if is_awaiting_input:  # no search has to be stopped
            raise KeyboardInterrupt
        _stop_gracefully()

    signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        for document in documents:
            is_awaiting_input = False
            yield reporter(document, progress.update)
            if interrupt.is_set():
                return
            is_awaiting_input = True
    except KeyboardInterrupt:
        interrupt.set()


def _stop_gracefully(*_: object) -> None:
    """The first Ctrl-C asks for the best so far; the second stops at once."""
    interrupt.set()
    signal.signal(signal.SIGINT, signal.default_int_handler)


def _summary(statuses: Counter[Status], kept: int, seconds: float) -> str:
    counts = ", ".join(f"{statuses[status]:,} {status}" for status in Status if statuses[status])
    earlier = f" ({kept:,} from the earlier run)" if kept else ""
    return f"{counted(statuses.total(), 'instance')}{earlier} in {seconds:.1f} s: {counts}"
