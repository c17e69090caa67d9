"""The instances of the default sections, solved in turn by an earlier commit and by this code."""

import io
import json
import subprocess
import tarfile

from tests.benchmarks import comparison, large, shops
from tests.benchmarks.command_line import POLYNOMIAL
from tests.benchmarks.measuring import duration, generated, header, row, scratch, solve
from tests.command import ROOT

SLOWER, MOST_RUNS = 1.1, 4
# By the name of a case in the comparison with CP-SAT: a small size, and the largest that is proved quickly.
PROVED = {
    "pseudo-polynomial": (13, 1_000),
    "parallel-front": (13, 500),
    "two-agents": (20, 100),
    "tardiness": (12, 100),
    "batch-machine": (8, 20),
    "parallel-machines": (12, 50),
    "job-shop": (12,),
}


def report(commit="c47a4ff"):
    """Times scatter, so a case that seems slower is run again, and each side keeps its best time."""
    archive = subprocess.run(["git", "archive", commit, "sched_cli"], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(earlier := scratch("release"), filter="data")
    header("what", f"`{commit}`", "this code", "ratio")
    for what, path, *options in _cases():
        pairs = []
        while len(pairs) < MOST_RUNS:
            pairs.append([_seconds(root, path, options) for root in (earlier, ROOT)])
            before, now = map(min, zip(*pairs))
            if now <= SLOWER * before and sum(pair[0] for pair in pairs) > 2:
                break
        row(what, duration(before), duration(now), f"{now / before:.2f}")


def _seconds(root, path, options):
    run = solve(path, *options, PYTHONPATH=str(root), PYTHONSAFEPATH="1")  # or the current folder's code would run
    assert run.output.stat().st_size, run.messages
    return run.seconds


def _cases():
    yield "solve and draw 10 jobs", generated(POLYNOMIAL, 10), "--format", "table"
    for jobs in 10_000, 100_000:
        yield f"{jobs:,} jobs to JSON", (path := generated(POLYNOMIAL, jobs)), "--format", "json"
    yield "100,000 jobs, drawn", path, "--format", "table"
    yield "5,000 instances of 10 jobs", generated(POLYNOMIAL, 10, "--count", 5_000)
    yield "20 instances of 10,000 jobs, `--jobs 2`", generated(POLYNOMIAL, 10_000, "--count", 20), "--jobs", 2
    for problem, jobs in large.FRONTS:
        yield f"`{problem}`, {jobs} jobs", generated(problem, jobs)
    for instance, epsilon in large.fast_cases():
        (path := scratch("case.json")).write_text(json.dumps(instance))
        yield f"`{instance['problem']}`, {len(instance['jobs']):,} jobs", path, "--epsilon", epsilon
    for case in comparison.CASES:
        for jobs in PROVED.get(case.name, ()):
            yield f"`{case.problem}`, {jobs:,} jobs", comparison.instance(case, jobs), "--time-limit", 20
    for problem, jobs in shops.SHOPS.items():
        yield f"10 instances of `{problem}`, {jobs} jobs", generated(problem, jobs, "--count", 10), "--time-limit", 10
