"""schedsolve beside a hand-written CP-SAT model and PyJobShop, on the same generated instances."""

import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.measuring import duration, generated, header, measure, row, scratch, solve

OURS, CP_SAT, PYJOBSHOP = "schedsolve", "CP-SAT", "PyJobShop"
SCRIPTS = {CP_SAT: "cp_sat.py", PYJOBSHOP: "job_shop_library.py"}
LIMIT, LONG_LIMIT = 10, 60
SIZES = [6, 8, 10, 12, 16, 20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 500, 1000, 3000, 10_000, 100_000]


class Case(NamedTuple):
    name: str
    problem: str
    is_hard: bool
    large: int  # the size at which gaps, memory and growth are compared
    has_library_model: bool = False
    options: tuple = ()
    most: int = SIZES[-1]

    @property
    def tools(self):
        return [OURS, CP_SAT, PYJOBSHOP] if self.has_library_model else [OURS, CP_SAT]


DUE_DATES = ("--tardiness", 0.6, "--due-range", 0.4)
CASES = [
    Case("polynomial", "1|CO, Lmax^B<=Q|sum C^A", False, 200, True),
    Case("pseudo-polynomial", "1|CO, sum C^B<=Q|sum C^A", False, 200),
    Case("serial-front", "1|CO, s-batch|P(Lmax^A, sum C^B)", False, 100),
    Case("parallel-front", "1|CO, p-batch|P(Lmax^A, sum C^B)", False, 100, options=("--times", "1..1000")),
    Case("two-agents", "1|CO, Lmax^B<=Q|sum wC^A", True, 100, True, most=300),
    Case("tardiness", "1||sum wT", True, 100, True, DUE_DATES, most=300),
    Case("batch-machine", "1|p-batch, b<n, size_j|Lmax", True, 100, False, DUE_DATES, most=300),
    Case("parallel-machines", "P3||sum wT", True, 100, True, DUE_DATES, most=300),
    Case("job-shop", "J10||Cmax", True, 20, True, most=12),
]


@cache
def instance(case, jobs):
    return generated(case.problem, jobs, *case.options)


@cache
def attempt(case, tool, jobs):
    """The tool's result, with its peak memory. No tool's time includes its imports."""
    path = instance(case, jobs)
    if tool != OURS:
        limit = LONG_LIMIT if tool == CP_SAT and not case.is_hard and jobs < case.large else LIMIT
        run = measure(sys.executable, Path(__file__).parent / "peers" / SCRIPTS[tool], path, limit)
    else:
        options = "--time-limit", LIMIT, "--threads", 2, "--no-schedule"
        run = solve(path, *options)
        # schedsolve imports a solver when it first needs it, so a short run is timed on a second copy.
        if run.results()[0]["seconds"] < LIMIT / 4:
            (twice := scratch("twice.jsonl")).write_text(path.read_text() * 2)
            run = solve(twice, *options)
    assert run.results(), run.messages
    result = run.results()[-1] | {"megabytes": run.megabytes}
    if tool != OURS:
        assert_agreement(attempt(case, OURS, jobs), result, f"{tool} on {case.problem} with {jobs} jobs")
    return result


def value(result):
    return [point["objective"] for point in result["front"]] if "front" in result else result.get("objective")


def assert_agreement(ours, theirs, where):
    if ours["status"] == theirs["status"] == "optimal":
        assert value(ours) == value(theirs), where
    for one, other in (ours, theirs), (theirs, ours):
        if one.get("bound") is not None and other.get("objective") is not None:
            assert one["bound"] <= other["objective"], where


def largest_proved(case, tool, limit):
    """The last size before the first that the tool does not prove in time."""
    proved = 0
    for jobs in SIZES:
        result = attempt(case, tool, jobs) if jobs <= case.most else None
        if not result or result["status"] != "optimal" or result["seconds"] > limit:
            break
        proved = jobs
    return proved


def largest_for_cp_sat(case):
    """With the long limit its time grows so steeply that the sizes between two steps count too."""
    jobs = largest_proved(case, CP_SAT, LONG_LIMIT) or SIZES[0]
    while not case.is_hard and jobs + 1 not in SIZES and attempt(case, CP_SAT, jobs + 1)["status"] == "optimal":
        jobs += 1
    return jobs


def proof_time(result):
    return duration(result["seconds"]) if result["status"] == "optimal" else "no proof"


def standing(result):
    if "front" in result:
        found = f"{len(result['front']):,} points" + ("" if result["status"] == "optimal" else " so far")
    else:
        found = "nothing" if value(result) is None else f"{value(result):,}"
    if result["status"] == "optimal":
        found += f", proved in {duration(result['seconds'])}"
    elif result.get("bound") is not None and result.get("objective"):
        found += f", gap {(result['objective'] - result['bound']) / abs(result['objective']):.1%}"
    return f"{found}, {result['megabytes']:.0f} MB"


def by_tool(case, cell):
    return [cell(tool) if tool in case.tools else "–" for tool in (OURS, CP_SAT, PYJOBSHOP)]


def report(*names):
    cases = [case for case in CASES if not names or case.name in names]
    for table in proved_sizes, times_to_proof, large_instances, growth:
        print(f"\n### {table.__doc__}\n")
        table(cases)


def proved_sizes(cases):
    """The most jobs proved in 10 s"""
    header("problem", OURS, CP_SAT, PYJOBSHOP)
    for case in cases:

        def size(tool, case=case):
            jobs = largest_proved(case, tool, LIMIT)
            return f"{jobs:,}" + " or more" * (jobs == case.most) if jobs else f"under {SIZES[0]}"

        row(f"`{case.problem}`", *by_tool(case, size))


def times_to_proof(cases):
    """Time to a proof, at the largest size that CP-SAT proves"""
    header("problem", "jobs", OURS, CP_SAT, PYJOBSHOP, "CP-SAT / schedsolve")
    for case in cases:
        jobs = largest_for_cp_sat(case)
        results = {tool: attempt(case, tool, jobs) for tool in case.tools}
        ratio = results[CP_SAT]["seconds"] / results[OURS]["seconds"]
        times = by_tool(case, lambda tool, results=results: proof_time(results[tool]))
        row(f"`{case.problem}`", jobs, *times, f"{ratio:,.0f}" if ratio > 10 else f"{ratio:.2f}")


def large_instances(cases):
    """The value after 10 s, the gap to the tool's own bound, and peak memory"""
    header("problem", "jobs", OURS, CP_SAT, PYJOBSHOP)
    for case in cases:
        cells = by_tool(case, lambda tool, case=case: standing(attempt(case, tool, case.large)))
        row(f"`{case.problem}`", case.large, *cells)


def growth(cases):
    """schedsolve at ten times the size"""
    header("problem", "jobs", "time", "memory")
    for case in cases:
        jobs = largest_proved(case, OURS, LIMIT)
        sizes = (jobs // 10, jobs) if jobs >= 100 else (jobs, 10 * jobs)
        small, large = (attempt(case, OURS, size) for size in sizes)
        memory = f"{small['megabytes']:.0f} to {large['megabytes']:.0f} MB"
        row(f"`{case.problem}`", "{:,} to {:,}".format(*sizes), f"{proof_time(small)} to {proof_time(large)}", memory)
