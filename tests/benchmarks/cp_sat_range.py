"""Where CP-SAT's claims hold: seeded tasks of every model and magnitude, each judged by exhaustive search."""

import random
from collections import Counter
from fractions import Fraction
from unittest.mock import patch

from sched_cli.solvers.general.cp_sat import CpSat
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from tests.benchmarks.measuring import header, row
from tests.solvers.cp_sat.differential import PROBLEMS, decimal_task, large_task, trial

BITS = [16, 26, 31, 40, 53]  # each row has the models whose largest sum has at most so many
ROUNDED = "rounded"
SECONDS = 0.3  # for a task; one that takes longer is judged by its bound


def report(rounds=60):
    """Each round has a task of every problem. The run fails on a false claim with the shipped settings."""
    seeds = range(int(rounds) * len(PROBLEMS))
    shipped = _tally(seeds)
    with patch.object(Parameters, "largest_presolved", Parameters.largest_cost):
        presolved = _tally(seeds)
    header("largest sum", "tasks", "proved", "false claims", "with presolve throughout: tasks", "false claims")
    for size in [*BITS, ROUNDED]:
        counts = [shipped[size, "tasks"], shipped[size, "proved"], shipped[size, "false"]]
        name = size if size == ROUNDED else f"below 2^{size}"
        row(name, *(f"{count:,}" for count in (*counts, presolved[size, "tasks"], presolved[size, "false"])))
    assert not any(shipped[size, "false"] for size in [*BITS, ROUNDED]), "CP-SAT made a false claim"


def _tally(seeds):
    counts = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        if CpSat().objection(task := _task(seed, rng)) is None:
            result = trial(task, rng.random() < 0.5, SECONDS)
            size = next(bits for bits in BITS if result.bits <= bits) if result.is_exact else ROUNDED
            counts.update({(size, "tasks"): 1, (size, "proved"): result.is_proved, (size, "false"): bool(result.fault)})
    return counts


def _task(seed, rng):
    problem = PROBLEMS[seed % len(PROBLEMS)]
    if rng.random() < 0.1:
        return decimal_task(problem, seed, Fraction(1, rng.choice([60, 60, 1440, 10**9 + 7])))
    time_bits = rng.randint(1, 40)
    return large_task(problem, seed, time_bits, rng.choice([2, rng.randint(0, 48 - time_bits)]))
