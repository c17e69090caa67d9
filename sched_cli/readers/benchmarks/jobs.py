"""The formats of jobs with one operation each: on one machine, on unrelated machines, and in projects."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sched_cli.model.errors import InputError
from sched_cli.model.numbers import Number
from sched_cli.model.typed_numbers import typed_number
from sched_cli.readers.benchmarks.listing import Found, Line, Listing

_WEIGHTS = range(1, 11)  # as OR-Library draws them
_SET_JOBS = "give the number of jobs in an instance, as in --set jobs=40"
_SET_H = "give its share of the total time, as in --set h=0.2; the published values are for 0.2, 0.4, 0.6 and 0.8"
_WTSDS_COLUMNS = {"p": "Process Times", "w": "Weights", "d": "Duedates"}


def weighted_tardiness(listing: Listing) -> Iterator[Found]:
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


def _job_count(listing: Listing, values: list[int]) -> int:
    """By --set jobs, else by the file's name, else by where the weights stand."""
    if (stated := listing.setting("jobs")) is not None:
        if not re.fullmatch(r"[1-9][0-9]{0,8}", stated):
            raise InputError(f"--set jobs={stated} is no count; {_SET_JOBS}")
        return int(stated)
    if named := re.match(r"(?i)wt_?([1-9][0-9]{0,8})", listing.stem):
        return int(named[1])
    if len(fitting := fitting_job_counts(values)) != 1:
        raise InputError(f"the file does not show where an instance ends; if it is in this format, {_SET_JOBS}")
    return fitting[0]


def fitting_job_counts(values: list[int]) -> list[int]:
    """Those under which all weights are in their range."""
    return [
        jobs
        for jobs in range(1, len(values) // 3 + 1)
        if len(values) % (3 * jobs) == 0
        if all(
            value in _WEIGHTS for first in range(jobs, len(values), 3 * jobs) for value in values[first : first + jobs]
        )
    ]


def common_due_date(listing: Listing) -> Iterator[Found]:
    """OR-Library's sch (Biskup and Feldmann, 2001): a count of instances, and for each a count of lines 'p v w'."""
    instances = _counted_instances(listing)
    share = _due_date_share(listing)
    for number, (opening, lines) in enumerate(instances, 1):
        due = math.floor(share * sum(line.values[0] for line in lines))
        jobs = [dict(zip("pvw", line.values), d=due) for line in lines]
        yield opening.number, {"name": f"{listing.stem}-{number}", "problem": "1||sum vE + sum wT", "jobs": jobs}


def _counted_instances(listing: Listing) -> list[tuple[Line, list[Line]]]:
    start = Line(1, [], "")
    (count,) = listing.take(start, 1, "counts of instances", 1)
    instances = []
    for _ in range(count.values[0]):
        (opening,) = listing.take(count, 1, "counts of jobs", 1)
        instances.append((opening, listing.take(opening, opening.values[0], "numbers for a job", 3)))
    listing.require_end()
    return instances


def _due_date_share(listing: Listing) -> Number:
    if (stated := listing.setting("h")) is None:
        raise InputError(f"the format orlib-sch leaves the common due date open; {_SET_H}")
    try:
        return typed_number(stated)
    except ValueError:
        raise InputError(f"--set h={stated} is no number; for the common due date, {_SET_H}") from None


def tardiness_with_setups(listing: Listing) -> Iterator[Found]:
    """Cicirello's wtsds: times, weights and due dates, then lines 'before after setup' in which -1 is the start."""
    head, mark, body = listing.text.partition("Begin Problem Specification")
    if not mark or not (size := re.search(r"Problem Size:\s*(\d{1,9})", head)):
        raise listing.error(1, "expected the lines 'Problem Size:' and 'Begin Problem Specification'")
    listing.text = "\n" * head.count("\n") + body
    opening, jobs, columns = Line(head.count("\n") + 1, [], ""), int(size[1]), {}
    for key, caption in _WTSDS_COLUMNS.items():
        lines = listing.take(opening, jobs, caption.lower(), 1)
        if lines and caption not in lines[0].caption:
            raise listing.error(lines[0].number, f"expected '{caption}:' before this line, after {jobs} numbers")
        columns[key] = [line.values[0] for line in lines]
    lines = listing.take(opening, max(jobs * jobs, len(listing.lines)), "numbers for a setup", 3)
    times = {(line.values[0], line.values[1]): line.values[2] for line in lines}
    try:
        rows = [[0 if i == j else times[i, j] for j in range(jobs)] for i in range(-1, jobs)]
    except KeyError as pair:
        raise listing.error(lines[0].number, f"the setups lack the pair {pair}") from None
    setups = {"initial_setup": rows[0], "setup_times": rows[1:]}
    yield 1, {"name": listing.stem, "problem": "1|s_jk|sum wT", **setups, "jobs": columns}


def unrelated_with_setups(listing: Listing) -> Iterator[Found]:
    """Vallada and Ruiz's (2011): for each job its pairs 'machine time', then a matrix of setups for each machine."""
    listing.text = re.sub(r"(?m)^[ \t]*M\d+[ \t]*$", "machine", listing.text)
    if not listing.lines:
        return
    opening, jobs, machines = listing.size()
    if listing.lines and listing.lines[0].values == [machines]:
        listing.lines.popleft()
    lines = listing.take(opening, jobs, "numbers for a job", 2 * machines)
    for line in lines:
        if line.values[::2] != list(range(machines)):
            raise listing.error(line.number, f"expected a time after each of the machines 0 to {machines - 1}")
    setups = [[line.values for line in listing.take(opening, jobs, "setups", jobs)] for _ in range(machines)]
    listing.require_end()
    rows = [{"p": line.values[1::2]} for line in lines]
    problem = f"R{machines}|s_jk|Cmax"
    yield opening.number, {"name": listing.stem, "problem": problem, "setup_times": setups, "jobs": rows}


def project(listing: Listing) -> Iterator[Found]:
    """PSPLIB's single-mode projects (Kolisch and Sprecher, 1997). A job's id is its number in the file."""
    activities, capacities = _parsed_project(listing)
    names = [f"R{number}" for number in range(1, len(capacities) + 1)]
    jobs = {}
    for index, activity in enumerate(activities):
        (mode,) = activity.modes
        if mode.duration or 0 < index < len(activities) - 1:  # the first and the last only mark the start and the end
            needs = {name: need for name, need in zip(names, mode.demands) if need}
            jobs[index] = {"id": str(index + 1), "p": mode.duration, "needs": needs}
    arcs = [[str(job + 1), str(after + 1)] for job in jobs for after in activities[job].successors if after in jobs]
    data = {"problem": "Pinf|prec, res|Cmax", "resources": dict(zip(names, capacities)), "precedence": arcs}
    yield 1, {"name": listing.stem, **data, "jobs": list(jobs.values())}


def _parsed_project(listing: Listing) -> tuple[list[Any], list[int]]:
    from psplib import parse_psplib

    with TemporaryDirectory() as folder:  # the library reads only files
        path = Path(folder, "project.sm")
        path.write_bytes(listing.text.encode("ascii", "replace"))
        try:
            found = parse_psplib(path)
        except (ValueError, IndexError):
            sections = "PRECEDENCE RELATIONS, REQUESTS/DURATIONS and RESOURCEAVAILABILITIES"
            raise listing.error(1, f"expected PSPLIB's sections {sections}, with a line for each job") from None
    activities, resources = found.activities, found.resources
    if any(len(own.modes) != 1 for own in activities) or not all(own.renewable for own in resources):
        raise InputError("several modes and nonrenewable resources are not supported; give a single-mode .sm file")
    # The library passes over a line of the wrong length, and a successor that is no job.
    rows = [(number, line.split()) for number, line in enumerate(listing.text.split("\n"), 1)]
    rows = [(number, words) for number, words in rows if words and all(map(str.isdecimal, words))]
    count = len(activities)
    for index, (number, words) in enumerate(rows[-2 * count - 1 : -1]):
        successors = activities[index].successors if index < count else []
        width = 3 + (int(words[2]) if index < count else len(resources))
        if len(words) != width or int(words[0]) != index % count + 1 or max(successors, default=0) >= count:
            raise listing.error(number, f"expected job {index % count + 1} of {count}, in {width} numbers")
    return activities, [own.capacity for own in resources]
