"""The plant model at size: every problem of its conformance cases, and a planner's workbook."""

import json
import re
from collections import Counter
from datetime import datetime, time, timedelta
from itertools import permutations
from random import Random

from openpyxl import Workbook

from tests.benchmarks.measuring import SHARED, duration, generated, header, row, scratch, solve

_MONDAY = datetime(2026, 3, 2, 6)


def problems(limit="5", part="1", parts="1"):
    cases = map(json.loads, (SHARED / "conformance" / "plant.jsonl").read_text().splitlines())
    strings = list(dict.fromkeys(case["instance"]["problem"] for case in cases))[int(part) - 1 :: int(parts)]
    statuses, longest, largest = Counter(), 0, 0
    for string in strings:
        is_shop = string[0] in "FJO"
        problem = re.sub(
            r"^(FF|FJ|[FJO])[0-9mc]*", lambda found: found[1] + ("4" if found[1] == "FF" else "10"), string
        )
        run = solve(generated(problem, 50 if is_shop else 200), "--time-limit", limit, "--no-schedule")
        (result,) = run.results()
        statuses[result["status"]] += 1
        longest, largest = max(longest, run.seconds), max(largest, run.megabytes)
        lacks_bound = isinstance(result.get("objective"), int | float) and result["bound"] is None
        if result["status"] not in ("optimal", "feasible") or lacks_bound or run.seconds > float(limit) + 2:
            print(f"- missed: `{problem}`, {result['status']} after {run.seconds:.1f} s", flush=True)
    counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    print(f"{len(strings)} problems under {limit} s: {counts}. At most {longest:.1f} s and {largest:.0f} MB.")


def workbook():
    header("orders", "operations", "limit", "status", "whole command", "outside the solver", "memory")
    for orders, limit in (500, 30), (5_000, 10):
        options = "--goal", "tardiness", "--time-limit", limit, "--no-schedule", "--schedule", scratch("plan.xlsx")
        run = solve(_orders(orders), *options)
        (result,) = run.results()
        times = duration(run.seconds), duration(run.seconds - result["seconds"])
        row(f"{orders:,}", f"{5 * orders:,}", f"{limit} s", result["status"], *times, f"{run.megabytes:.0f} MB")


def _orders(count):
    """Five steps each on 20 machines, in eight families. 500 orders fill about three months of one shift."""
    random, book, days = Random(1), Workbook(write_only=True), 90 * count / 500
    machines, families = [f"Cell {number}" for number in range(1, 21)], list("ABCDEFGH")
    releases = [_MONDAY + timedelta(days=int(random.uniform(0, 0.8 * days))) for _ in range(count)]
    sheets = {
        "Orders": [
            ("Order", "Family", "Release", "Due"),
            *(
                (f"O{order}", random.choice(families), release, release + timedelta(days=random.randint(4, 14)))
                for order, release in enumerate(releases)
            ),
        ],
        "Routing": [
            ("Order", "Step", "Machine", "Duration (min)"),
            *(
                (f"O{order}", step, machine, random.randint(30, 300))
                for order in range(count)
                for step, machine in enumerate(random.sample(machines, 5), 1)
            ),
        ],
        "Changeovers": [
            ("From", "To", "Time (min)"),
            *((*pair, random.randint(5, 40)) for pair in permutations(families, 2)),
        ],
        "Shifts": [("Days", "From", "To"), ("Mon-Fri", time(6), time(14))],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for cells in rows:
            sheet.append(cells)
    book.save(path := scratch(f"orders-{count}.xlsx"))
    return path
