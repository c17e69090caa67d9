"""Runs `solve` and `pareto` over a stream of instances."""

import os
import signal
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from sched_cli.cli import messages
from sched_cli.cli.destination import LINE_FORMATS, destination
from sched_cli.cli.files import require_writable, whole_file
from sched_cli.cli.main import set_up_process
from sched_cli.cli.messages import ExitCode
from sched_cli.cli.progress import Progress
from sched_cli.cli.reports import Report, Reporter
from sched_cli.model.errors import InputError
from sched_cli.model.result import Status
from sched_cli.readers import Document, ReadOptions, read
from sched_cli.render.numerals import counted
from sched_cli.solvers.budget import interrupt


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

    def run(self) -> ExitCode:
        began, documents, reporter = time.monotonic(), read(self.paths, self.reading), self.reporter
        statuses: Counter[Status] = Counter()
        code, kept_bytes = ExitCode.FOUND, 0
        if self.resume and self.output:
            from sched_cli.cli.resume import earlier_run

            earlier = earlier_run(self.output, reporter.format, documents, reporter.options)
            documents, statuses, code, kept_bytes = (
                earlier.remaining,
                earlier.statuses,
                earlier.code,
                earlier.kept_bytes,
            )
            reporter = replace(reporter, with_fingerprint=earlier.takes_fingerprints)
        kept = statuses.total()
        with ExitStack() as resources:
            write = resources.enter_context(destination(self.output, reporter.format, kept_bytes, reporter.header))
            progress = resources.enter_context(Progress(self._count))
            progress.done = kept
            for report in self._reports(reporter, documents, progress, resources):
                with progress.finishing_one():
                    messages.say(report.messages)
                    if report.text:
                        write(report.text)
                    if report.picture:
                        code = max(code, self._save(report.picture, progress.done))
                statuses[report.status] += 1
                code = max(code, report.code)
        if statuses.total() > 1 or kept:
            messages.say([_summary(statuses, kept, time.monotonic() - began)])
        if interrupt.is_set() and self.output and reporter.format in LINE_FORMATS:
            messages.say(["interrupted; the same command with --resume carries on"])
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

    def _save(self, picture: bytes, number: int) -> ExitCode:
        """Write the picture of the instance with this number. A failure is reported, and costs no result."""
        assert self.plot is not None
        path = self.plot if number == 1 else self.plot.with_stem(f"{self.plot.stem}-{number}")
        try:
            require_writable("--plot", path, self.paths)
            with whole_file(path) as file:
                file.write(picture)
        except InputError as error:
            messages.say(messages.error_lines(str(error)))
            return ExitCode.BAD_INPUT
        if number > 1:
            messages.say([f"the picture of instance {number} is {path}"])
        return ExitCode.FOUND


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
