"""Large instances of problems that have a fast method."""

import json

from tests.benchmarks.measuring import SHARED, duration, generated, header, row, scratch, solve

CASES = SHARED / "conformance" / "large.jsonl"


def fronts():
    header("front", "jobs", "points", "solved and checked", "whole command", "memory")
    for criteria in "Lmax^A, Lmax^B", "Lmax^A, sum C^B":
        for jobs in 100, 200:
            run = solve(generated(problem := f"1|CO, s-batch|P({criteria})", jobs))
            (result,) = run.results()
            assert result["status"] == "optimal"
            times = duration(result["seconds"]), duration(run.seconds)
            row(f"`{problem}`", jobs, result["count"], *times, f"{run.megabytes:.0f} MB")


def cases():
    if not CASES.exists():
        print("The conformance cases are not beside the checkout.")
        return
    header("problem", "jobs", "solver", "status", "whole command", "memory")
    for case in map(json.loads, CASES.read_text().splitlines()):
        if not case["case"].startswith("hard-"):
            (path := scratch("case.json")).write_text(json.dumps(instance := case["instance"]))
            run = solve(path, "--epsilon", case.get("epsilon", 0))
            (result,) = run.results()
            figures = result["solver"], result["status"], duration(run.seconds), f"{run.megabytes:.0f} MB"
            row(f"`{instance['problem']}`", f"{len(instance['jobs']):,}", *figures)
