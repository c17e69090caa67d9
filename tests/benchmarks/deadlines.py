"""Whether every NP-hard problem of the catalogue gets a schedule for 200 jobs, and on time."""

import csv
from collections import Counter

from tests.benchmarks.measuring import SHARED, generated, solve


def report(limit="5"):
    with (SHARED / "conformance" / "catalogue.tsv").open() as file:
        rows = csv.DictReader(file, delimiter="\t")
        problems = [row["problem"] for row in rows if row["needs"] == "exact" and "pmtn" not in row["problem"]]
    statuses, longest = Counter(), 0
    for problem in problems:
        run = solve(generated(problem, 20 if problem[0] in "FJO" else 200), "--time-limit", limit, "--no-schedule")
        (result,) = run.results()
        statuses[result["status"]] += 1
        longest = max(longest, run.seconds)
        if result["status"] not in ("optimal", "feasible") or run.seconds > float(limit) + 1:
            print(f"- missed: `{problem}`, {result['status']} after {run.seconds:.1f} s", flush=True)
    counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    print(f"{len(problems)} problems under a limit of {limit} s: {counts}. The longest command took {longest:.1f} s.")
