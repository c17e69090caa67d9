"""The command as a whole: start-up, large files, long streams, cores and the first run."""

import sys
from statistics import median

from tests.benchmarks.measuring import duration, generated, header, measure, row, scratch, solve
from tests.command import COMMAND

POLYNOMIAL = "1|CO, Lmax^B<=Q|sum C^A"
# With their numbers of jobs. Between them they reach the largest kernels.
FIRST_RUNS = {
    "1|CO, s-batch|P(Lmax^A, Lmax^B)": 100,
    "1|CO, s-batch, CF|P(Lmax^A, sum C^B)": 40,
    "1|CO, p-batch|P(fmax^A, sum T^B)": 100,
    "1|CO, sum C^B<=Q|sum T^A": 40,
    "P2|CO, sum C^B<=Q|sum C^A": 30,
    "1||sum wT": 40,
    "1|CO, sum wC^B<=Q|sum wT^A": 40,
    "1|p_j=a_j+b_j t|sum wC": 20,
    "P3|r_j|sum wT": 40,
    "J10||Cmax": 15,
}


def report():
    header("what", "measured")
    start_up()
    large_files()
    long_streams()
    cores()
    first_runs()


def start_up():
    small = generated(POLYNOMIAL, 10, "--format", "yaml")
    small = small.rename(small.with_suffix(".yaml"))
    imports = [sys.executable, "-c", "import click, pydantic, yaml, numpy, rich.console"]
    pairs = [(measure(*COMMAND, "solve", small).seconds, measure(*imports).seconds) for _ in range(15)]
    ours, libraries = map(median, zip(*pairs))
    row("Solve and draw 10 jobs", f"{duration(ours)}: {ours / libraries:.2f} times the import of the libraries alone")


def large_files():
    for jobs in 10_000, 100_000, 1_000_000:
        run = solve(path := generated(POLYNOMIAL, jobs), "--format", "json")
        assert '"status": "optimal"' in run.output.read_text()
        row(f"{jobs:,} jobs, JSON to checked JSON", f"{duration(run.seconds)}, {run.megabytes:.0f} MB")
        if jobs == 100_000:
            row(f"{jobs:,} jobs, drawn in the terminal", duration(solve(path, "--format", "table").seconds))


def long_streams():
    for count in 10_000, 50_000:
        run = solve(generated(POLYNOMIAL, 10, "--count", count))
        assert f"{count:,} optimal" in run.messages
        row(f"{count:,} instances of 10 jobs", f"{count / run.seconds:,.0f} a second, {run.megabytes:.0f} MB")


def cores():
    for problem, jobs, count in (POLYNOMIAL, 10_000, 80), ("1|CO|P(sum C^A, Lmax^B)", 60, 80):
        path = generated(problem, jobs, "--count", count)
        one, two = (solve(path, "--jobs", workers).seconds for workers in (1, 2))
        what = f"{count} instances of `{problem}`, {jobs:,} jobs, with `--jobs 1` and `2`"
        row(what, f"{duration(one)} and {duration(two)}: {one / two:.2f} times")


def first_runs():
    for problem, jobs in FIRST_RUNS.items():
        cache = scratch(f"cache {problem}")
        run = measure(*COMMAND, "solve", generated(problem, jobs), "--time-limit", 1, NUMBA_CACHE_DIR=str(cache))
        kernels = run.messages.count("compiling")
        row(
            f"First run of `{problem}`, {jobs} jobs", f"{duration(run.seconds)}, {kernels} kernel{'s' * (kernels != 1)}"
        )
