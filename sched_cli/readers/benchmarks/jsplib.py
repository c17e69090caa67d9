"""Job shops as JSPLIB and OR-Library list them: 'jobs machines', then for each job its pairs 'machine time'."""

import re
from collections.abc import Iterator

from sched_cli.readers.benchmarks.listing import Found, Listing


def instances(listing: Listing) -> Iterator[Found]:
    count = 0
    while listing.lines:
        opening, jobs, machines = listing.size()
        if opening.values[2:]:
            raise listing.error(opening.number, "expected only the number of jobs and the number of machines")
        lines = listing.take(jobs, opening, "jobs")
        visited = {machine for line in lines for machine in line.values[::2]}
        first = 1 if min(visited) >= 1 and max(visited) == machines else 0
        for line in lines:
            if len(line.values) % 2 or not all(0 <= machine - first < machines for machine in line.values[::2]):
                wanted = f"pairs of a machine, from {first} to {machines - 1 + first}, and a time"
                raise listing.error(line.number, f"expected {wanted}")
        count += 1
        named = re.findall(r"(?im)^[#\s]*instance\s+(\S+)\s*$", opening.caption)
        name = named[-1] if named else f"{listing.stem}-{count}" if listing.lines or count > 1 else listing.stem
        rows = [{"p": line.values[1::2], "route": [m + 1 - first for m in line.values[::2]]} for line in lines]
        yield opening.number, {"name": name, "problem": "Jm||Cmax", "machines": machines, "jobs": rows}
