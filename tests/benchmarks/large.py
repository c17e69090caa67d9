"""Large instances of problems that have a fast method."""

import json

from tests.benchmarks.measuring import SHARED, duration, generated, header, row, scratch, solve

CASES = SHARED / "conformance" / "large.jsonl"
FRONTS = [(f"1|CO, s-batch|P(Lmax^A, {other})", jobs) for other in ("Lmax^B", "sum C^B") for jobs in (100, 200)]


def fronts():
    header("front", "jobs", "points", "solved and checked", "whole command", "memory")
    for problem, jobs in FRONTS:
        run = solve(generated(problem, jobs))
        (result,) = run.results()
        assert result["status"] == "optimal"
        times = duration(result["seconds"]), duration(run.seconds)
        row(f"`{problem}`", jobs, result["count"], *times, f"{run.megabytes:.0f} MB")


def fast_cases():
    """Each instance with its epsilon; none if the conformance cases are not beside the checkout."""
    cases = map(json.loads, CASES.read_text().splitlines()) if CASES.exists() else ()
    return [(case["instance"], case.get("epsilon", 0)) for case in cases if not case["case"].startswith("hard-")]


def cases():
    if not CASES.exists():
        print("The conformance cases are not beside the checkout.")
        return
    header("problem", "jobs", "solver", "status", "whole command", "memory")
    for instance, epsilon in fast_cases():
        (path := scratch("case.json")).write_text(json.dumps(instance))
        run = solve(path, "--epsilon", epsilon)
        (result,) = run.results()
        figures = result["solver"], result["status"], duration(run.seconds), f"{run.megabytes:.0f} MB"
        row(f"`{instance['problem']}`", f"{len(instance['jobs']):,}", *figures)
