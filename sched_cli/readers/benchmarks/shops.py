"""The formats of shops: JSPLIB's, Taillard's and the flexible job shops of Brandimarte (1993)."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from sched_cli.notation import parse
from sched_cli.readers.benchmarks.listing import Found, Line, Listing

_SHOP_NAMES = {"F": "flow shop", "J": "job shop", "O": "open shop"}


def jsplib(listing: Listing) -> Iterator[Found]:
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


def taillard(listing: Listing) -> Iterator[Found]:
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


def _has_routes(listing: Listing, jobs: int, machines: int) -> bool:
    if len(listing.lines) <= jobs or len(listing.lines[0].values) != machines:
        return False
    after = listing.lines[jobs]
    is_captioned = after.caption.strip().lower().startswith("machines")
    return is_captioned or _is_route(after, machines, 0) or _is_route(after, machines, 1)


def _is_route(line: Line, machines: int, first: int) -> bool:
    return len(line.values) == machines and sorted(line.values) == list(range(first, first + machines))


def _routed_jobs(listing: Listing, opening: Line, asked: str | None) -> tuple[str, list[dict[str, Any]]]:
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


def _unrouted_jobs(listing: Listing, opening: Line, asked: str | None) -> list[dict[str, Any]]:
    jobs, machines = opening.values[:2]
    width = len(listing.lines[0].values) if listing.lines else jobs
    if width == jobs == machines:
        listing.notes.append(f"each line of a square matrix is read as a {'job' if asked == 'O' else 'machine'}")
    if width == machines and (jobs != machines or asked == "O"):
        return [{"p": line.values} for line in listing.take(opening, jobs, "times", machines)]
    by_machine = listing.take(opening, machines, "times", jobs)
    return [{"p": list(times)} for times in zip(*(line.values for line in by_machine))]


def flexible_job_shop(listing: Listing) -> Iterator[Found]:
    """After 'jobs machines …' a line for each job, with the pairs 'machine time' of each of its operations."""
    # The third number, the mean number of choices, is often a decimal.
    listing.text = re.sub(r"\A(\s*\d+[ \t]+\d+)[ \t]+[\d.,]+", r"\1", listing.text)
    if not listing.lines:
        return
    opening, jobs, machines = listing.size()
    lines = listing.take(opening, jobs, "jobs")
    listing.require_end()
    routes = [_choices_in(listing, line) for line in lines]
    first = 0 if any(0 in choices for route in routes for choices in route) else 1
    for line, route in zip(lines, routes):
        if not all(0 <= machine - first < machines for choices in route for machine in choices):
            raise listing.error(line.number, f"expected machines from {first} to {machines - 1 + first}")
    rows = [{"operations": [{m + 1 - first: time for m, time in own.items()} for own in route]} for route in routes]
    yield opening.number, {"name": listing.stem, "problem": f"FJ{machines}||Cmax", "jobs": rows}


def _choices_in(listing: Listing, line: Line) -> list[dict[int, int]]:
    from fjsplib.read import parse_job_line

    count, *rest = line.values
    with suppress(IndexError):
        # The library counts machines from 0, and passes over numbers that are missing or left over.
        pairs = parse_job_line(line.values) if 0 < count < len(rest) else []
        route = [{machine + 1: time for machine, time in own} for own in pairs]
        if route and all(route) and sum(1 + 2 * len(choices) for choices in route) == len(rest):
            return route
    wanted = "a number of operations, and for each a number of machines and so many pairs of a machine and a time"
    raise listing.error(line.number, f"expected {wanted}")
