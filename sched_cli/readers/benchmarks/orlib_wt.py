"""OR-Library's weighted tardiness: for each instance n times, n weights and n due dates. The file does not give n."""

import re
from collections.abc import Iterator
from dataclasses import replace

from sched_cli.model.errors import InputError
from sched_cli.readers.benchmarks.listing import Found, Listing

_WEIGHTS = range(1, 11)  # as the library draws them
_CURE = "give the number of jobs in an instance, as in --set jobs=40"


def instances(listing: Listing) -> Iterator[Found]:
    values = [value for line in listing.lines for value in line.values]
    lines = [line.number for line in listing.lines for _ in line.values]
    if not values:
        return
    jobs = _job_count(listing, values)
    if len(values) % (3 * jobs):
        raise InputError(f"{len(values):,} numbers are no whole number of instances of {jobs} jobs; {_CURE}")
    listing.notes.append(f"read as {len(values) // (3 * jobs)} × {jobs} jobs: times, then weights, then due dates")
    for number, first in enumerate(range(0, len(values), 3 * jobs), 1):
        columns = {key: values[first + part * jobs : first + (part + 1) * jobs] for part, key in enumerate("pwd")}
        yield lines[first], {"name": f"{listing.stem}-{number:03}", "problem": "1||sum wT", "jobs": columns}


def _job_count(listing: Listing, values: list[int]) -> int:
    """By --set jobs, else by the file's name, else the one count under which all weights are in their range."""
    settings = dict(listing.options.settings)
    if (stated := settings.pop("jobs", None)) is not None:
        listing.options = replace(listing.options, settings=settings)
        if not re.fullmatch(r"[1-9][0-9]{0,8}", str(stated)):
            raise InputError(f"--set jobs={stated} is no count; {_CURE}")
        return int(stated)
    if named := re.match(r"(?i)wt_?([1-9][0-9]{0,8})", listing.stem):
        return int(named[1])
    fitting = [
        jobs
        for jobs in range(1, len(values) // 3 + 1)
        if len(values) % (3 * jobs) == 0
        if all(
            value in _WEIGHTS for first in range(jobs, len(values), 3 * jobs) for value in values[first : first + jobs]
        )
    ]
    if len(fitting) != 1:
        raise InputError(f"the file does not say where one instance ends; {_CURE}")
    return fitting[0]
