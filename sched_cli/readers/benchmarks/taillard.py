"""Taillard's matrices. After 'jobs machines …' a flow shop has a line of times for each machine. A job shop or an
open shop has a line of times for each job, and then a line of machines for each job.
"""

from collections.abc import Iterator
from typing import Any

from sched_cli.notation import parse
from sched_cli.readers.benchmarks.listing import Found, Line, Listing

_NAMES = {"F": "flow shop", "J": "job shop", "O": "open shop"}


def instances(listing: Listing) -> Iterator[Found]:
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
            listing.notes.append(
                f"read as {_NAMES[shop]}s, with jobs in any order on each machine; --problem changes that"
            )
        name = f"{listing.stem}-{count}" if listing.lines or count > 1 else listing.stem
        yield opening.number, {"name": name, "problem": f"{shop}m||Cmax", "machines": machines, "jobs": rows}


def _has_routes(listing: Listing, jobs: int, machines: int) -> bool:
    if len(listing.lines) <= jobs or len(listing.lines[0].values) != machines:
        return False
    after = listing.lines[jobs]
    return _is_route(after, machines) or after.caption.strip().lower().startswith("machines")


def _is_route(line: Line, machines: int) -> bool:
    return len(line.values) == machines and sorted(line.values) == list(range(1, machines + 1))


def _matrix(listing: Listing, opening: Line, rows: int, columns: int, what: str) -> list[Line]:
    lines = listing.take(rows, opening, what)
    for line in lines:
        if len(line.values) != columns:
            raise listing.error(line.number, f"expected {columns} {what}, but found {len(line.values)}")
    return lines


def _routed_jobs(listing: Listing, opening: Line, asked: str | None) -> tuple[str, list[dict[str, Any]]]:
    jobs, machines = opening.values[:2]
    times, routes = (_matrix(listing, opening, jobs, machines, what) for what in ("times", "machines"))
    for line in routes:
        if not _is_route(line, machines):
            raise listing.error(line.number, f"expected each of the machines 1 to {machines} once")
    # The open shops call their first matrix 'processing times', and the job shops just 'Times'.
    if asked == "J" or (asked is None and "processing" not in times[0].caption.lower()):
        return "J", [{"p": own.values, "route": route.values} for own, route in zip(times, routes)]
    return "O", [
        {"p": [time for _, time in sorted(zip(route.values, own.values))]} for own, route in zip(times, routes)
    ]


def _unrouted_jobs(listing: Listing, opening: Line, asked: str | None) -> list[dict[str, Any]]:
    jobs, machines = opening.values[:2]
    width = len(listing.lines[0].values) if listing.lines else jobs
    if width == machines and (jobs != machines or asked == "O"):
        return [{"p": line.values} for line in _matrix(listing, opening, jobs, machines, "times")]
    by_machine = _matrix(listing, opening, machines, jobs, "times")
    return [{"p": list(times)} for times in zip(*(line.values for line in by_machine))]
