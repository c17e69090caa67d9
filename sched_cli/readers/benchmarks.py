"""The text formats of public benchmark libraries, and how each is known by its content."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile
from pathlib import PurePath
from typing import Any, NamedTuple

from sched_cli.model.errors import Fault, InputError
from sched_cli.notation import parse
from sched_cli.readers.document import DataDocument
from sched_cli.readers.options import ReadOptions

_Found = tuple[int, dict[str, Any]]  # an instance's first line and its data
_HEAD = 20_000  # characters that tell a format
_WIDE = 10  # numbers in a line; a table without headings has fewer
_TAILLARD = r"(?im)^[ \t]*\d+[ \t,;]+\d[\d \t,;]*\n\s*(?:processing )?times[ \t:,;]*$"
_UNREAD = {"PSPLIB's": r"jobs \(incl\. supersource", "Cicirello's": r"Begin (?:Problem Specification|Generator Param)"}
_WEIGHTS = range(1, 11)  # as OR-Library draws them
_SET_JOBS = "give the number of jobs in an instance, as in --set jobs=40"
_SHOP_NAMES = {"F": "flow shop", "J": "job shop", "O": "open shop"}


class _Line(NamedTuple):
    number: int
    values: list[int]
    caption: str  # the text since the last line of numbers


class _Listing:
    """A benchmark file as lines of whole numbers, with the text between them. Its reader takes them from the front."""

    def __init__(self, text: str, source: str, options: ReadOptions) -> None:
        self.source, self.options = source, options
        self.stem = PurePath(source).stem.strip("<>")
        self.notes: list[str] = []
        self.lines: deque[_Line] = deque()
        caption: list[str] = []
        for number, line in enumerate(text.split("\n"), 1):
            words = line.partition("#")[0].split()
            if words and all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in words):
                self.lines.append(_Line(number, [int(word) for word in words], "\n".join(caption)))
                caption = []
            elif words and not re.search(r"[^\W\d]{2}", line) and re.search(r"\d", line):
                raise self.error(number, f"expected whole numbers with spaces between them, not '{line.strip()[:40]}'")
            elif line.strip():
                caption.append(line)

    def error(self, line: int, message: str) -> InputError:
        return InputError(Fault(f"{message}; mend the file, or check --from", place=f"{self.source}, line {line}"))

    def size(self) -> tuple[_Line, int, int]:
        """The line that opens a shop, with its numbers of jobs and machines."""
        line = self.lines.popleft()
        if len(line.values) < 2 or min(line.values[:2]) < 1:
            raise self.error(line.number, "expected the number of jobs and the number of machines")
        return line, line.values[0], line.values[1]

    def take(self, opening: _Line, count: int, what: str, width: int | None = None) -> list[_Line]:
        if len(self.lines) < count:
            raise self.error(opening.number, f"expected {count} lines of {what}, but only {len(self.lines)} follow")
        lines = [self.lines.popleft() for _ in range(count)]
        for line in lines:
            if width not in (None, len(line.values)):
                raise self.error(line.number, f"expected {width} {what}, but found {len(line.values)}")
        return lines

    def name(self, number: int) -> str:
        """Of the instance that has just been taken."""
        return f"{self.stem}-{number}" if self.lines or number > 1 else self.stem


def benchmark_documents(format: str, text: str, source: str, options: ReadOptions) -> list[DataDocument]:
    """The whole file is read first: a misfit at its end shows that its start was misread too."""
    listing = _Listing(text, source, options)
    if options.source_format is None:
        listing.notes.append(f"read as the benchmark format {format}; --from names another")
    read = {"orlib-wt": _weighted_tardiness, "jsplib": _jsplib, "taillard": _taillard}[format]
    documents = [DataDocument(source, listing.options, data, line) for line, data in read(listing)]
    for note in listing.notes if documents else ():
        documents[0].note(note)
    return documents


def benchmark_format(text: str) -> str | None:
    """None for what may be a table. Raises InputError for what is neither a table nor in a format that is read."""
    head = text[:_HEAD].rpartition("\n")[0] if len(text) > _HEAD else text
    for name, mark in _UNREAD.items():
        if re.search(mark, head):
            raise InputError(f"the file is in {name} benchmark format, which is not read; write it as YAML or a table")
    if re.search(_TAILLARD, head):
        return "taillard"
    lines = [words for line in head.split("\n") if (words := line.partition("#")[0].split())]
    size, first_job = next((pair for pair in pairwise(lines) if _are_numbers(pair[0])), ([], []))
    if len(size) == 2 < len(first_job) and _are_numbers(first_job) and size[1] == f"{len(first_job) / 2:g}":
        return "jsplib"
    widths = [len(words) for words in takewhile(_are_numbers, lines)]
    may_have_headings = len(widths) < 3 or head.lstrip().startswith("#")
    if may_have_headings or (len(set(widths)) == 1 and widths[0] < _WIDE):
        return None
    if re.fullmatch(r"(?:\s*+[0-9]{1,18}+(?![0-9]))*+\s*", text):
        counts = _fitting_job_counts([int(word) for word in text.split()])
        if len(counts) == 1 and counts[0] >= _WIDE:
            return "orlib-wt"
    cure = "if it is in a format that --from offers, name that; a table needs a line of headings"
    raise InputError(f"these lines of numbers do not show their format; {cure}")


def _are_numbers(words: list[str]) -> bool:
    return all(word.replace(".", "", 1).isdecimal() for word in words)


def _jsplib(listing: _Listing) -> Iterator[_Found]:
    """JSPLIB's and OR-Library's job shops: 'jobs machines', then for each job its pairs 'machine time'."""
    count = 0
    while listing.lines:
        opening, jobs, machines = listing.size()
        if opening.values[2:]:
            raise listing.error(opening.number, "expected only the number of jobs and the number of machines")
        lines = listing.take(opening, jobs, "jobs")
        visited = {machine for line in lines for machine in line.values[::2]}
        first = 1 if min(visited) >= 1 and max(visited) == machines else 0
        for line in lines:
            if len(line.values) % 2 or not all(0 <= machine - first < machines for machine in line.values[::2]):
                wanted = f"pairs of a machine, from {first} to {machines - 1 + first}, and a time"
                raise listing.error(line.number, f"expected {wanted}")
        count += 1
        named = re.findall(r"(?im)^[#\s]*instance\s+(\S+)\s*$", opening.caption)
        name = named[-1] if named else listing.name(count)
        rows = [{"p": line.values[1::2], "route": [m + 1 - first for m in line.values[::2]]} for line in lines]
        yield opening.number, {"name": name, "problem": "Jm||Cmax", "machines": machines, "jobs": rows}


def _taillard(listing: _Listing) -> Iterator[_Found]:
    """After 'jobs machines …' a flow shop has a line of times for each machine.

    A job shop or an open shop has a line of times for each job, and then a line of machines for each job.
    """
    asked = parse(listing.options.problem).environment if listing.options.problem else None
    count = 0
    while listing.lines:
        opening, jobs, machines = listing.size()
        if _has_routes(listing, jobs, machines):
            shop, rows = _routed_jobs(listing, opening, asked)
        else:
            shop, rows = "F", _unrouted_jobs(listing, opening, asked)
        count += 1
        if count == 1 and asked is None:
            order = "with jobs in any order on each machine"
            listing.notes.append(f"read as {_SHOP_NAMES[shop]}s, {order}; --problem changes that")
        data = {"name": listing.name(count), "problem": f"{shop}m||Cmax", "machines": machines, "jobs": rows}
        yield opening.number, data


def _has_routes(listing: _Listing, jobs: int, machines: int) -> bool:
    if len(listing.lines) <= jobs or len(listing.lines[0].values) != machines:
        return False
    after = listing.lines[jobs]
    is_captioned = after.caption.strip().lower().startswith("machines")
    return is_captioned or _is_route(after, machines, 0) or _is_route(after, machines, 1)


def _is_route(line: _Line, machines: int, first: int) -> bool:
    return len(line.values) == machines and sorted(line.values) == list(range(first, first + machines))


def _routed_jobs(listing: _Listing, opening: _Line, asked: str | None) -> tuple[str, list[dict[str, Any]]]:
    jobs, machines = opening.values[:2]
    times, orders = (listing.take(opening, jobs, what, machines) for what in ("times", "machines"))
    first = 0 if 0 in orders[0].values else 1
    for line in orders:
        if not _is_route(line, machines, first):
            raise listing.error(line.number, f"expected each of the machines from {first} once")
    rows = [{"p": own.values, "route": [m + 1 - first for m in line.values]} for own, line in zip(times, orders)]
    # The open shops call their first matrix 'processing times', and the job shops just 'Times'.
    if asked == "J" or "processing" not in times[0].caption.lower():
        return "J", rows
    return "O", [{"p": [time for _, time in sorted(zip(row["route"], row["p"]))]} for row in rows]


def _unrouted_jobs(listing: _Listing, opening: _Line, asked: str | None) -> list[dict[str, Any]]:
    jobs, machines = opening.values[:2]
    width = len(listing.lines[0].values) if listing.lines else jobs
    if width == jobs == machines:
        listing.notes.append(f"each line of a square matrix is read as a {'job' if asked == 'O' else 'machine'}")
    if width == machines and (jobs != machines or asked == "O"):
        return [{"p": line.values} for line in listing.take(opening, jobs, "times", machines)]
    by_machine = listing.take(opening, machines, "times", jobs)
    return [{"p": list(times)} for times in zip(*(line.values for line in by_machine))]


def _weighted_tardiness(listing: _Listing) -> Iterator[_Found]:
    """OR-Library's: for each instance n times, n weights and n due dates. The file does not give n."""
    values = [value for line in listing.lines for value in line.values]
    lines = [line.number for line in listing.lines for _ in line.values]
    if not values:
        return
    jobs = _job_count(listing, values)
    if len(values) % (3 * jobs):
        raise InputError(f"{len(values):,} numbers are no whole number of instances of {jobs} jobs; {_SET_JOBS}")
    listing.notes.append(f"read as {len(values) // (3 * jobs)} × {jobs} jobs: times, then weights, then due dates")
    for number, first in enumerate(range(0, len(values), 3 * jobs), 1):
        columns = {key: values[first + part * jobs : first + (part + 1) * jobs] for part, key in enumerate("pwd")}
        yield lines[first], {"name": f"{listing.stem}-{number:03}", "problem": "1||sum wT", "jobs": columns}


def _job_count(listing: _Listing, values: list[int]) -> int:
    """By --set jobs, else by the file's name, else by where the weights stand."""
    settings = dict(listing.options.settings)
    if (stated := settings.pop("jobs", None)) is not None:
        listing.options = replace(listing.options, settings=settings)
        if not re.fullmatch(r"[1-9][0-9]{0,8}", str(stated)):
            raise InputError(f"--set jobs={stated} is no count; {_SET_JOBS}")
        return int(stated)
    if named := re.match(r"(?i)wt_?([1-9][0-9]{0,8})", listing.stem):
        return int(named[1])
    if len(fitting := _fitting_job_counts(values)) != 1:
        raise InputError(f"the file does not show where an instance ends; if it is in this format, {_SET_JOBS}")
    return fitting[0]


def _fitting_job_counts(values: list[int]) -> list[int]:
    """Those under which all weights are in their range."""
    return [
        jobs
        for jobs in range(1, len(values) // 3 + 1)
        if len(values) % (3 * jobs) == 0
        if all(
            value in _WEIGHTS for first in range(jobs, len(values), 3 * jobs) for value in values[first : first + jobs]
        )
    ]
