"""The excess over the best known values beside PyJobShop's, on an even sample of each public data set."""

import json
import sys
from pathlib import Path
from statistics import mean

from tests.benchmarks.measuring import SHARED, header, measure, row, scratch, solve

SETS = (
    *("flowshop", "flowshop-sumc", "flowshop-nowait", "jobshop-hard", "flexible", "project"),
    *("setups-wt", "unrelated-setups", "wt-geiger", "common-due"),
)
LIBRARY = Path(__file__).parent / "peers" / "job_shop_library.py"
BEYOND_LIBRARY = {"common-due"}  # a job there has one weight for earliness and tardiness


def report(sample="3", limit="10", *names):
    header("set", "instances", "schedsolve", "PyJobShop")
    for name in names or SETS:
        cases = list(map(json.loads, (SHARED / "data" / f"{name}.jsonl").read_text().splitlines()))
        count, ours, theirs = min(int(sample), len(cases)), [], []
        for case in (cases[(2 * part + 1) * len(cases) // (2 * count)] for part in range(count)):
            (path := scratch("case.json")).write_text(json.dumps(case["instance"]))
            ours.append(_standing(solve(path, "--time-limit", limit, "--threads", 2, "--no-schedule"), case))
            if name not in BEYOND_LIBRARY:
                theirs.append(_standing(measure(sys.executable, LIBRARY, path, limit), case))
        row(f"`{name}`", f"{count} of {len(cases)}", _summary(ours), _summary(theirs) if theirs else "–")


def _standing(run, case):
    """The excess in per cent, or None without a schedule; whether it is proved; and the memory."""
    assert run.results(), run.messages
    (result,), known = run.results(), case["expected"]["at_most"]
    assert (result.get("bound") or 0) <= known, case["case"]
    excess = None if result.get("objective") is None else 100 * (result["objective"] - known) / max(1, abs(known))
    return excess, result["status"] == "optimal", run.megabytes


def _summary(standings):
    excesses, proofs, sizes = zip(*standings)
    found = [excess for excess in excesses if excess is not None]
    parts = [f"{mean(found):.2f} %"] if found else []
    parts += [f"{len(excesses) - len(found)} without a schedule"] if None in excesses else []
    return ", ".join([*parts, f"{sum(proofs)} proved", f"{max(sizes):.0f} MB"])
