"""The excess over the best known values, on an even sample of each public data set."""

import json
from fractions import Fraction
from statistics import mean

from tests.benchmarks.measuring import SHARED, header, row, scratch, solve

SETS = (
    *("flowshop", "flowshop-sumc", "flowshop-nowait", "jobshop-hard", "flexible", "project"),
    *("setups-wt", "unrelated-setups", "common-due", "wt-geiger"),
)


def report(sample="3", limit="10"):
    header("set", "instances", "mean excess", "worst", "proved", "memory")
    for name in SETS:
        cases = list(map(json.loads, (SHARED / "data" / f"{name}.jsonl").read_text().splitlines()))
        count = min(int(sample), len(cases))
        excesses, proved, largest = [], 0, 0
        for case in (cases[(2 * part + 1) * len(cases) // (2 * count)] for part in range(count)):
            (path := scratch("case.json")).write_text(json.dumps(case["instance"]))
            run = solve(path, "--time-limit", limit, "--no-schedule")
            (result,), known = run.results(), Fraction(case["expected"]["at_most"])
            excesses.append(float(100 * (result["objective"] - known) / max(1, abs(known))))
            proved, largest = proved + (result["status"] == "optimal"), max(largest, run.megabytes)
        figures = f"{mean(excesses):.2f} %", f"{max(excesses):.2f} %", proved, f"{largest:.0f} MB"
        row(f"`{name}`", f"{count} of {len(cases)}", *figures)
